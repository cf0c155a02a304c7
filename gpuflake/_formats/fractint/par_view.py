"""The view of a .par entry, from its corners or from its centre and magnification."""

from decimal import Decimal

from gpuflake._errors import InputError, require_range
from gpuflake._formats.fractint.settings import Settings
from gpuflake._formats.orientation import view_along
from gpuflake._scene.numbers import EXACT, ROUGH, Point
from gpuflake._scene.view import View

_ASPECT = 4 / 3  # Of Fractint's screen. A wider picture shows more at the sides.


def view_of(settings: Settings) -> View | None:
    given = [key for key in ("corners", "center-mag") if settings.text(key)]
    if not given:
        return None
    key = max(given, key=settings.line)
    with settings.blamed(key):
        numbers = settings.numbers(key)
        return from_corners(numbers) if key == "corners" else _from_center(numbers)


def from_corners(numbers: list[Decimal]) -> View:
    if len(numbers) not in (4, 6):
        raise InputError(f"corners has 4 or 6 numbers, not {len(numbers)}")
    left, right, bottom, top, *third = numbers
    corner = Point(*third) if third else Point(left, bottom)
    sides = Point(right, bottom).minus(corner), Point(left, top).minus(corner)
    # Only ratios become floats: the sides themselves may be far too short.
    unit = max(part.copy_abs() for side in sides for part in side) or Decimal(1)
    across, up = (complex(*(float(ROUGH.divide(part, unit)) for part in side)) for side in sides)
    center = Point(*(EXACT.multiply(EXACT.add(*ends), Decimal("0.5")) for ends in ((left, right), (bottom, top))))
    return view_along(center, ROUGH.divide(4, unit), across / _ASPECT, up)


def _from_center(numbers: list[Decimal]) -> View:
    require_range("the number of parts of center-mag", len(numbers), 3, 6)
    x, y, magnification, *rest = numbers
    stretch, rotate, skew = [*map(float, rest), 0.0, 0.0, 0.0][:3]
    if magnification < 0:  # Both sides are reversed.
        rotate += 180
    return View(Point(x, y), EXACT.multiply(2, magnification.copy_abs()), rotate, stretch or 1.0, round(skew, 10) + 0.0)
