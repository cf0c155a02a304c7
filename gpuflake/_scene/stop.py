"""When an orbit is finished. The twin of shaders/field/stop.glsl."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

# abs z > R; Re z > R; Re z < -R; abs Im z > R; or only on overflow.
Escape = Literal["radius", "right", "left", "strip", "none"]
ESCAPES = get_args(Escape)

NOWHERE = 1e30 + 0j  # The point before an orbit's first.

_OVERFLOW = 3.4e38  # As in a float.


@dataclass(frozen=True)
class Stop:
    """Its methods take numbers or arrays."""

    escape: Escape
    bailout: float
    tolerance: float  # An orbit has converged when it comes this near to the target; 0 for never.
    target: complex | None  # By default, its own last point.

    def size(self, z: Any) -> Any:
        """What is compared with the bailout."""
        if self.escape == "radius":
            return abs(z)
        return {"right": z.real, "left": -z.real, "strip": abs(z.imag), "none": 0 * z.real}[self.escape]

    def gap(self, z: Any, last: Any) -> Any:
        return abs(z - (last if self.target is None else self.target))

    def converged(self, z: Any, last: Any) -> Any:
        return (self.gap(z, last) < self.tolerance) & (abs(z) < 1e6)  # Far out, a step can vanish in rounding.

    def is_within(self, z: Any, last: Any = NOWHERE) -> Any:
        if self.escape == "radius" and not self.tolerance:
            return abs(z) <= self.bailout
        return (self.size(z) <= self.bailout) & (abs(z) < _OVERFLOW) & (self.converged(z, last) ^ True)

    def margins(self, points: np.ndarray, last: complex) -> np.ndarray:
        """How far each point of an orbit could be moved without finishing it."""
        margins = self.bailout - self.size(points)
        gaps = self.gap(points, np.append(last, points[:-1]))
        return np.minimum(margins, (gaps - self.tolerance) / 4) if self.tolerance else margins
