"""Critical points: where a parameter picture starts its orbits."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from gpuflake._formula.differentiate import derivative, is_holomorphic
from gpuflake._formula.evaluate import evaluator
from gpuflake._formula.tree import ZERO, Node, const, pair


def critical_point(step: Node, z: Node, c: Node, values: Mapping[Node, complex]) -> Node:
    """The zero of d step / dz nearest to the origin, or the origin if there is none."""
    if not is_holomorphic(step, z):
        return ZERO
    slope = derivative(step, z)
    evaluate = evaluator([slope, derivative(slope, z)], [z], {**values, c: 0.3 + 0.4j})
    guesses = np.append(0, np.outer([0.3, 1, 3], np.exp(1j * np.arange(0.1, 6.3, 0.7))))
    with np.errstate(all="ignore"):
        for _ in range(60):
            first, second = evaluate(guesses)
            guesses = np.where(first == 0, guesses, guesses - first / second)
        found = guesses[abs(evaluate(guesses)[0] + 0 * guesses) < 1e-10]
    if not len(found):
        return ZERO
    nearest = complex(found[abs(found).argmin()])
    re, im = (const(Fraction(part).limit_denominator(10**12)) for part in (nearest.real, nearest.imag))
    return re if im is ZERO else pair(re, im)
