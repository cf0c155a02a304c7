"""Critical points: where a parameter picture starts its orbits, and where a deep zoom changes reference."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from gpuflake._formula.differentiate import derivative, is_holomorphic
from gpuflake._formula.evaluate import evaluator
from gpuflake._formula.tree import ZERO, Node, const, pair

_GUESSES = np.append(0, np.outer([0.2, 0.6, 1.3, 3], np.exp(1j * np.arange(0.1, 6.3, 0.7))))


def critical_points(step: Node, z: Node, values: Mapping[Node, complex]) -> list[complex]:
    """Zeros of d step / dz, nearest to the origin first."""
    if not is_holomorphic(step, z):
        return []
    slope = derivative(step, z)
    evaluate, guesses = evaluator([slope, derivative(slope, z)], [z], values), _GUESSES
    with np.errstate(all="ignore"):
        for _ in range(80):
            first, second = evaluate(guesses)
            guesses = np.where(first == 0, guesses, guesses - first / second)
        found = guesses[(abs(evaluate(guesses)[0] + 0 * guesses) < 1e-12) & (abs(guesses) < 20)]
    distinct: list[complex] = []
    for point in sorted(
        map(complex, found), key=lambda point: (round(abs(point), 4), -round(point.real, 4), -point.imag)
    ):
        if all(abs(point - other) > 1e-3 for other in distinct):
            distinct.append(point)
    return distinct


def as_fraction(point: complex) -> Node:
    """A found point as a constant: a simple fraction if it is near one."""
    parts = []
    for part in (point.real, point.imag):
        simple = Fraction(part).limit_denominator(100)
        parts.append(const(simple if abs(simple - part) < 1e-7 else Fraction(part)))
    return parts[0] if parts[1] is ZERO else pair(*parts)
