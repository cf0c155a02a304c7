"""Critical points: where a parameter picture starts its orbits, and where a deep zoom changes reference."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpuflake._formula.differentiate import derivative, is_holomorphic
from gpuflake._formula.evaluate import evaluator
from gpuflake._formula.polynomial import deflated, stationary_polynomial
from gpuflake._formula.tree import ZERO, Node, call, const, pair, variable

MOST_STARTS = 4

_GUESSES = np.append(0, np.outer([0.2, 0.6, 1.3, 3], np.exp(1j * np.arange(0.1, 6.3, 0.7))))
_TRIAL_CS = np.array([0.31 + 0.47j, -0.83 + 0.29j])  # Nothing special happens at these.


class Starts(NamedTuple):
    """Critical points as trees of c. Those found as numbers are variables, so that a slider changes no tree."""

    trees: list[Node]
    numbers: dict[Node, complex]


def zeros(function: Node, z: Node, values: Mapping[Node, complex]) -> list[complex]:
    """Zeros of a holomorphic tree, nearest to the origin first."""
    evaluate, guesses = evaluator([function, derivative(function, z)], [z], values), _GUESSES
    with np.errstate(all="ignore"):
        for _ in range(80):
            value, slope = evaluate(guesses)
            guesses, before = np.where(value == 0, guesses, guesses - value / slope), guesses
            if not (abs(guesses - before) > 1e-15).any():
                break
        found = guesses[(abs(evaluate(guesses)[0] + 0 * guesses) < 1e-11) & (abs(guesses) < 20)]
    distinct: list[complex] = []
    for point in sorted(
        map(complex, found), key=lambda point: (round(abs(point), 4), -round(point.real, 4), -point.imag)
    ):
        if all(abs(point - other) > 1e-3 for other in distinct):
            distinct.append(point)
    return distinct


def critical_points(step: Node, z: Node, values: Mapping[Node, complex]) -> list[complex]:
    return zeros(derivative(step, z), z, values) if is_holomorphic(step, z) else []


def as_fraction(point: complex) -> Node:
    """A found point as a constant: a simple fraction if it is near one."""
    re, im = (const(_tidied(part)) for part in (point.real, point.imag))
    return re if im is ZERO else pair(re, im)


def _tidied(value: float) -> Fraction:
    simple = Fraction(value).limit_denominator(100)
    return simple if abs(simple - value) < 1e-7 else Fraction(value)


def find_starts(step: Node, z: Node, c: Node, values: Mapping[Node, complex], solved: Node | None = None) -> Starts:
    """The critical points whose fates vary with c; 0 if there are none. `solved` is the f of a Newton map.

    Those that move with c are found where at most two are left after dividing out the others.
    """
    if not is_holomorphic(step, z):
        return Starts([ZERO], {})
    function, order = (step, 1) if solved is None else (solved, 2)  # A Newton map's free ones are where f'' = 0.
    slope = derivative(function, z) if solved is None else derivative(derivative(function, z), z)
    first, second = (zeros(slope, z, {**values, c: trial}) for trial in _TRIAL_CS)
    fixed = [complex(_tidied(p.real), _tidied(p.imag)) for p in first if any(abs(p - other) < 1e-4 for other in second)]
    numbers = {variable(f"_critical{index}") if point else ZERO: point for index, point in enumerate(fixed)}
    known = {**values, **numbers}
    trees, polynomial = list(numbers), stationary_polynomial(function, z, order)
    if polynomial and len(fixed) < len(first):
        trees += [tree for tree in _moving_roots(polynomial, numbers, c, known) if _is_zero(slope, z, tree, c, known)]
    trees = _with_fates_of_their_own(trees, step, z, c, known)[: MOST_STARTS if polynomial else 1]
    return Starts(trees or [ZERO], {leaf: point for leaf, point in numbers.items() if point})


def _at_trials(trees: list[Node], c: Node, values: Mapping[Node, complex]) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.array([value + 0 * _TRIAL_CS for value in evaluator(trees, [c], values)(_TRIAL_CS)])


def _is_zero(slope: Node, z: Node, tree: Node, c: Node, values: Mapping[Node, complex]) -> bool:
    with np.errstate(all="ignore"):
        return bool(
            np.all(abs(evaluator([slope], [z, c], values)(*_at_trials([tree], c, values), _TRIAL_CS)[0]) < 1e-8)
        )


def _moving_roots(
    polynomial: list[Node], fixed: dict[Node, complex], c: Node, values: Mapping[Node, complex]
) -> list[Node]:
    while len(polynomial) > 1 and abs(_at_trials(polynomial[-1:], c, values)).max() < 1e-12:
        polynomial = polynomial[:-1]
    for tree, point in fixed.items():
        while len(polynomial) > 1 and abs(np.polyval(_at_trials(polynomial, c, values)[::-1], point)).max() < 1e-8:
            polynomial = deflated(polynomial, tree)
    if len(polynomial) == 2:
        return [-polynomial[0] / polynomial[1]]
    if len(polynomial) == 3:
        low, middle, high = polynomial
        discriminant = middle * middle - low * high * 4
        spread = call("sqrt", pair(discriminant, ZERO) if discriminant.real else discriminant)
        return [(spread - middle) / (high * 2), (-spread - middle) / (high * 2)]
    return []


def _with_fates_of_their_own(
    trees: list[Node], step: Node, z: Node, c: Node, values: Mapping[Node, complex]
) -> list[Node]:
    """Without those that land on a fixed point whatever c is, or on the orbit of another."""
    advance = evaluator([step], [z, c], values)
    kept: dict[Node, np.ndarray] = {}
    for tree, point in zip(trees, _at_trials(trees, c, values), strict=True):
        with np.errstate(all="ignore"):
            (once,) = advance(point, _TRIAL_CS)
            (twice,) = advance(once, _TRIAL_CS)
            if not any(np.all(abs(once - other) < 1e-9) for other in (twice, *kept.values())):
                kept[tree] = once
    return list(kept)
