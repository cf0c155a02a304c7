"""Which part of the plane is shown. The centre is exact; only offsets from it are floats."""

import cmath
import math
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._scene.numbers import EXACT, ROUGH, Point

Size = tuple[int, int]

LEAST_ZOOM, MOST_ZOOM = Decimal("1e-12"), Decimal("1e100000")
_FARTHEST_CENTER = Decimal("1e15")
_FILLED = 0.9  # The share of the frame that a fitted figure takes.
_GUARD_DIGITS = 9  # Moves are rounded this many places below the view's height.


@dataclass(frozen=True)
class View:
    """A view 4/zoom high. An *offset* is a complex number in view heights: right + i·up from the middle."""

    center: Point = field(default_factory=Point)
    zoom: Decimal = Decimal(1)
    rotate: float = 0.0
    stretch: float = 1.0
    skew: float = 0.0
    # Left, right, bottom, top of what to keep in frame as the size changes. Empty: still to be measured.
    fit: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if not LEAST_ZOOM <= self.zoom <= MOST_ZOOM:
            raise InputError(f"zoom must lie between {LEAST_ZOOM:e} and {MOST_ZOOM:e}, not {quoted(self.zoom)}")
        if max(self.center.x.copy_abs(), self.center.y.copy_abs()) > _FARTHEST_CENTER:
            raise InputError(f"center must lie within {_FARTHEST_CENTER:e} of the origin")
        require_range("rotate", self.rotate, -1e6, 1e6)
        require_range("the size of stretch", abs(self.stretch), 1e-9, 1e9)
        require_range("skew", self.skew, -89.9, 89.9)
        if self.fit and not (len(self.fit) == 4 and all(abs(edge) < 1e12 for edge in self.fit)):
            raise InputError("fit must be [left, right, bottom, top], each within 1e12 of the origin")

    @property
    def height(self) -> Decimal:
        return ROUGH.divide(4, self.zoom)

    @property
    def depth(self) -> float:
        """log2 of the zoom, which stays a small number however deep the view is."""
        return log2(self.zoom)

    def to_plane(self, offset: complex) -> complex:
        """The direction in the plane, still in view heights, of an offset on the screen."""
        across = offset.real / self.stretch + offset.imag * math.tan(math.radians(self.skew))
        return (across + 1j * offset.imag) * cmath.rect(1, -math.radians(self.rotate))

    def to_screen(self, direction: complex) -> complex:
        upright = direction * cmath.rect(1, math.radians(self.rotate))
        return (upright.real - upright.imag * math.tan(math.radians(self.skew))) * self.stretch + 1j * upright.imag

    def point_at(self, offset: complex) -> Point:
        direction = self.to_plane(offset)
        finest = Decimal((0, (1,), self.height.adjusted() - _GUARD_DIGITS))
        steps = (ROUGH.multiply(Decimal(part), self.height) for part in (direction.real, direction.imag))
        return self.center.plus(*(EXACT.quantize(step, finest) for step in steps)) if offset else self.center

    def offset_of(self, point: Point) -> complex:
        return self.to_screen(complex(*(float(ROUGH.divide(part, self.height)) for part in point.minus(self.center))))

    def panned(self, offset: complex) -> "View":
        """The view whose middle is at this offset."""
        center = self.point_at(offset)
        return replace(self, center=center, fit=None) if offset and abs(complex(center)) < _FARTHEST_CENTER else self

    def zoomed(self, octaves: float, about: complex = 0) -> "View":
        """Magnified by 2^octaves, keeping the point at an offset where it is."""
        zoom = ROUGH.multiply(self.zoom, ROUGH.power(2, Decimal(octaves)))
        zoom = min(max(zoom, LEAST_ZOOM), MOST_ZOOM)
        return replace(self.panned(about), zoom=zoom, fit=None).panned(-about)

    def fitted(self, size: Size, fill: bool = False, hidden: float = 0) -> "View":
        """Showing all of `fit`, clear of the `hidden` share of the width on the left; stretched if it is to `fill`."""
        if not self.fit:
            return self
        left, right, bottom, top = self.fit
        aspect = size[0] / size[1]
        room = aspect * (1 - hidden)
        if fill:
            height = max(top - bottom, 1e-12)
            view = replace(self, stretch=float(f"{np.clip(room * height / max(right - left, 1e-12), 1e-9, 1e9):.9g}"))
        else:
            diagonals = [self.to_screen(complex(right - left, way * (top - bottom))) for way in (1, -1)]
            view, height = self, max(*(max(abs(d.real) / room, abs(d.imag)) for d in diagonals), 1e-12) / _FILLED
        middle = complex(left + right, bottom + top) / 2 - view.to_plane(aspect * hidden / 2) * height
        places = max(0, 7 - math.floor(math.log10(min(height, height / abs(view.stretch)))))
        center = Point(*(Decimal(f"{part:.{places}f}") for part in (middle.real, middle.imag)))
        return replace(view, center=center, zoom=max(Decimal(f"{4 / height:.7g}"), LEAST_ZOOM))

    def turned(self, degrees: float) -> "View":
        return replace(self, rotate=round(math.remainder(self.rotate + degrees, 360), 6))


def log2(value: Decimal) -> float:
    exponent = value.adjusted()
    return exponent * math.log2(10) + math.log2(ROUGH.scaleb(value, -exponent))


def pixel_offset(col: float, row: float, size: Size) -> complex:
    """The offset of a position counted in pixels from the top left corner. Pixel centres are at halves."""
    width, height = size
    return ((col - width / 2) + 1j * (height / 2 - row)) / height
