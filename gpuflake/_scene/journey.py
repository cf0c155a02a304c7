"""A flight from one view to another: out until both are in sight, across, and in again."""

import math
from dataclasses import replace
from decimal import Decimal

from gpuflake._scene.numbers import ROUGH
from gpuflake._scene.view import View, log2


class Journey:
    """Each view on the way is an offset from the nearer end, so both ends are exact at any depth."""

    def __init__(self, origin: View, goal: View) -> None:
        self.origin, self.goal = origin, goal
        self._gap = goal.center.minus(origin.center)
        distance = max(part.copy_abs() for part in self._gap)
        in_sight = 2 - log2(distance) if distance else math.inf  # The depth at which the gap is one view high.
        top = min(origin.depth, goal.depth, in_sight)
        self._out, self._across, self._in = origin.depth - top, 2 ** (top - in_sight), goal.depth - top
        self.length = self._out + self._across + self._in  # In octaves of zoom and heights of pan.

    def at(self, share: float) -> View:
        if not 0 < share < 1 or not self.length:
            return self.origin if share <= 0 else self.goal
        gone = share * self.length
        if gone < self._out + self._across / 2:
            view = self._from(self.origin, gone, self._out, 1)
        else:
            view = self._from(self.goal, self.length - gone, self._in, -1)
        turn = math.remainder(self.goal.rotate - self.origin.rotate, 360)
        return replace(view, rotate=self.origin.rotate + share * turn)

    def _from(self, end: View, gone: float, climb: float, sign: int) -> View:
        """The centre moves in proportion to the view's height, which keeps its speed on the screen even."""
        risen = min(gone, climb)
        whole = (2 - 2**-self._out - 2**-self._in) / math.log(2) + self._across
        covered = ((1 - 2**-risen) / math.log(2) + gone - risen) / whole
        share = ROUGH.multiply(Decimal(sign * covered), ROUGH.power(2, Decimal(risen - climb)))
        return replace(
            end.zoomed(-risen), fit=None, center=end.center.plus(*(ROUGH.multiply(part, share) for part in self._gap))
        )


def ease(share: float) -> float:
    """Start and stop gently."""
    share = min(max(share, 0), 1)
    return share * share * (3 - 2 * share)
