"""A sweep of one or two settings, drawn as a grid of panels."""

import math
from dataclasses import dataclass
from decimal import Decimal

from gpuflake._errors import InputError, require_range
from gpuflake._scene.view import Size

MOST_PANELS = 1024


@dataclass(frozen=True)
class Panels:
    """One setting runs in reading order; with a second, the first runs across and the second up."""

    across: str
    across_values: tuple[Decimal, ...]
    up: str = ""
    up_values: tuple[Decimal, ...] = ()

    def __post_init__(self) -> None:
        if bool(self.up) != bool(self.up_values):
            raise InputError("panels need both up and up_values, or neither")
        require_range("the number of panels", len(self.across_values) * max(1, len(self.up_values)), 1, MOST_PANELS)

    def settings(self) -> list[list[tuple[str, Decimal]]]:
        """For each panel, in reading order."""
        rows = [[(self.up, value)] for value in reversed(self.up_values)] or [[]]
        return [[(self.across, value), *row] for row in rows for value in self.across_values]

    def cell(self, size: Size) -> Size:
        cols, rows = self._shape(size)
        return max(1, size[0] // cols - _gap(size)), max(1, size[1] // rows - _gap(size))

    def places(self, size: Size) -> list[tuple[int, int]]:
        """The top left corner of each panel."""
        cols, rows = self._shape(size)
        corners = (divmod(index, cols) for index in range(len(self.settings())))
        return [
            (col * size[0] // cols + _gap(size) // 2, row * size[1] // rows + _gap(size) // 2) for row, col in corners
        ]

    def _shape(self, size: Size) -> tuple[int, int]:
        count = len(self.across_values)
        if self.up:
            return count, len(self.up_values)
        # The largest square panels, preferring a grid with no holes.
        shapes = ((cols, math.ceil(count / cols)) for cols in range(1, count + 1))
        return max(
            shapes, key=lambda shape: min(size[0] / shape[0], size[1] / shape[1]) * (count / math.prod(shape)) ** 3
        )


def _gap(size: Size) -> int:
    return min(size) // 240
