"""Other programs' ways of turning, mirroring and stretching a view, to and from ours."""

import cmath
import math
from decimal import Decimal
from typing import NamedTuple

from gpuflake._errors import InputError, require_range
from gpuflake._scene.numbers import ROUGH, Point
from gpuflake._scene.view import View


def view_along(center: Point, zoom: Decimal, right: complex, up: complex) -> View:
    """The view in which a step right, or up, on the screen moves by these multiples of itself in the plane."""
    area = (right.conjugate() * up).imag
    if not abs(area) > 1e-30:
        raise InputError("the view has no area")
    level = right / abs(right) * math.copysign(1, area)
    height = (up / level).imag
    return View(
        center,
        _scaled(zoom, 1 / height),
        rotate=_tidy(-math.degrees(cmath.phase(level))),
        stretch=float(f"{height / (right / level).real:.12g}"),
        skew=_tidy(math.degrees(math.atan((up / level).real / height))),
    )


class Polar(NamedTuple):
    """From screen to plane: mirror top and bottom, stretch along an axis and squeeze across it, then turn."""

    mirrored: bool
    octaves: float
    axis: float  # Degrees anticlockwise, as is the turn.
    turn: float

    def view(self, center: Point, zoom: Decimal) -> View:
        require_range("the stretch, in octaves,", self.octaves, -14, 14)
        amount, axis = self.octaves * math.log(2), cmath.rect(1, math.radians(2 * self.axis))
        right, up = (
            (math.cosh(amount) * step + math.sinh(amount) * axis * step.conjugate())
            * cmath.rect(1, math.radians(self.turn))
            for step in (1 + 0j, -1j if self.mirrored else 1j)
        )
        return view_along(center, zoom, right, up)

    @classmethod
    def of(cls, view: View) -> tuple["Polar", Decimal]:
        """With the zoom that goes with it: this kind of stretch keeps areas, and ours keeps heights."""
        right, up = view.to_plane(1), view.to_plane(math.copysign(1, view.stretch) * 1j)
        plain, conjugate = (right - 1j * up) / 2, (right + 1j * up) / 2  # The map is plain·z + conjugate·conj(z).
        scale = abs(view.stretch) ** -0.5
        octaves = _tidy(math.asinh(abs(conjugate) / scale) / math.log(2))
        axis = _tidy(math.degrees(cmath.phase(conjugate / plain)) / 2) if octaves else 0.0
        polar = cls(view.stretch < 0, octaves, axis, _tidy(math.degrees(cmath.phase(plain))))
        return polar, _scaled(view.zoom, 1 / scale)


def _scaled(zoom: Decimal, factor: float) -> Decimal:
    return zoom if abs(factor - 1) < 1e-13 else ROUGH.multiply(zoom, Decimal(factor))


def _tidy(value: float) -> float:
    value = round(value, 10) + 0.0
    return 180.0 if value == -180 else value
