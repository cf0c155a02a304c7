"""The period-doubling cascade of a real family, and Feigenbaum's constants from it."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from gpuflake._formula.critical import zeros
from gpuflake._formula.differentiate import derivative
from gpuflake._formula.evaluate import SCALAR, evaluator
from gpuflake._formula.split import real_parts
from gpuflake._formula.tree import ZERO
from gpuflake._scene.orbit.bifurcation import Bifurcation
from gpuflake._scene.orbit.rule import X, Z
from gpuflake._scene.parameters import as_floats, as_real_floats

_DOUBLINGS = 10


class _NoCascade(Exception):
    pass


def period_doubling(system: Bifurcation) -> dict[str, Any]:
    """The values of t at which the period doubles, with delta and alpha. Empty if there is no such cascade."""
    if system.rule.step[1] is not ZERO:
        return {}
    for ends in (system.span, system.span[::-1]):
        try:
            return _Family(system).cascade(*ends)
        except (_NoCascade, ArithmeticError, ValueError):
            continue
    return {}


class _Family:
    """x ← f(x, t). Between two doublings lies a superstable cycle, one that holds the critical point."""

    def __init__(self, system: Bifurcation) -> None:
        (f,), values = real_parts(system.rule.step[:1]), system.rule.values
        self._step = evaluator([f, derivative(f, X)], [X, Z], as_real_floats(values), SCALAR)
        self._bend = evaluator(
            [derivative(f, X), derivative(derivative(f, X), X)], [X, Z], as_real_floats(values), SCALAR
        )
        found = zeros(derivative(f, X), X, {**as_floats(values), Z: sum(system.span) / 2})
        if not (real := [point.real for point in found if abs(point.imag) < 1e-9]):
            raise _NoCascade
        self._guess = min(real, key=lambda x: abs(x - system.first_z()))

    def cascade(self, first: float, last: float) -> dict[str, Any]:
        centres: list[float] = []
        for level in range(_DOUBLINGS + 1):
            centres.append(self._next_superstable(2**level, centres, first, last))
        forks = [
            _bisect(partial(self._past_doubling, period=2**level), low, low + 0.9 * (high - low))
            for level, (low, high) in enumerate(pairwise(centres))
        ]
        delta = (forks[-2] - forks[-3]) / (forks[-1] - forks[-2])
        wide, narrow = (self._miss(centres[level], 2 ** (level - 1)) for level in (_DOUBLINGS - 1, _DOUBLINGS))
        onset = forks[-1] + (forks[-1] - forks[-2]) / (delta - 1)
        return {"period_doubling": forks, "chaos_from": onset, "delta": delta, "alpha": abs(wide / narrow)}

    def _next_superstable(self, period: int, known: list[float], first: float, last: float) -> float:
        begin = known[-1] if known else first
        end = begin + 0.6 * (known[-1] - known[-2]) if len(known) > 1 else last
        trials = np.linspace(begin, end, 60 if len(known) > 1 else 400)[1:].tolist()
        sign = self._miss(trials[0], period) > 0
        for low, high in pairwise(trials):
            if (self._miss(high, period) > 0) != sign:
                return _bisect(lambda t: self._miss(t, period), low, high)
        raise _NoCascade

    def _critical(self, t: float) -> float:
        x = self._guess
        for _ in range(8):
            slope, bend = self._bend(x, t)
            x -= slope / bend if slope else 0
        return x

    def _after(self, x: float, t: float, steps: int) -> tuple[float, float]:
        gain = 1.0
        for _ in range(steps):
            x, slope = self._step(x, t)
            gain *= slope
        return x, gain

    def _miss(self, t: float, steps: int) -> float:
        return self._after(critical := self._critical(t), t, steps)[0] - critical

    def _past_doubling(self, t: float, period: int) -> float:
        """The cycle's multiplier plus 1, which is 0 where it doubles."""
        x = self._critical(t)
        for _ in range(7):
            image, gain = self._after(x, t, period)
            x -= (image - x) / (gain - 1)
        return gain + 1


def _bisect(function: Callable[[float], float], low: float, high: float) -> float:
    sign = function(low) > 0
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if (function(middle) > 0) == sign else (low, middle)
    return (low + high) / 2
