"""Where a field is sampled, and for how long. The GPU and its numpy twin both follow this."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpuflake._scene.engine import Job
from gpuflake._scene.field import MOST_ITERATIONS
from gpuflake._scene.view import Size, View, pixel_offset

PROBE_SIDE = 64


@dataclass(frozen=True)
class Grid:
    """One sample in each pixel of a view, all shifted alike from the pixels' centres."""

    view: View
    size: Size
    jitter: complex = 0

    def directions(self, cols: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """From the view's centre to these samples, in view heights."""
        return self.corner + cols * self.across + rows * self.down

    @property
    def corner(self) -> complex:
        return self.view.to_plane(pixel_offset(0.5 + self.jitter.real, 0.5 + self.jitter.imag, self.size))

    @property
    def across(self) -> complex:
        return self.view.to_plane(1 / self.size[1])

    @property
    def down(self) -> complex:
        return self.view.to_plane(-1j / self.size[1])

    @property
    def fineness(self) -> float:
        """The samples are 2^-fineness apart."""
        return self.view.depth - 2 - math.log2(min(abs(self.across), abs(self.down)))


def jitters(count: int) -> list[complex]:
    """Evenly spread places in a pixel, its centre first: the rank-1 lattice with the widest gaps."""

    def lattice(stride: int) -> list[complex]:
        return [complex(math.remainder(k / count, 1), math.remainder(k * stride / count, 1)) for k in range(count)]

    strides = [stride for stride in range(1, count + 1) if math.gcd(stride, count) == 1]
    return max(map(lattice, strides), key=lambda places: min(map(abs, places[1:]), default=0))


def find_limit(view: View, size: Size, count: Callable[[Grid, int], Job[np.ndarray]], least: int = 0) -> Job[int]:
    """The iteration limit that a view needs: raise it until a coarse grid stops showing late escapes.

    `count` gives the grid's escape counts under a limit, negative where there was no escape.
    """
    shrink = PROBE_SIDE / max(size)
    grid = Grid(view, (max(1, round(size[0] * shrink)), max(1, round(size[1] * shrink))))
    decades = max(0.0, view.depth * math.log10(2))
    limit = max(least, 1000 * 2 ** round(math.log2(1 + decades / 2)))
    most_unseen = 1000 * (1 + decades) ** 2  # How long to wait for a first escape.
    while limit < min(256 * most_unseen, MOST_ITERATIONS / 4):
        counts = yield from count(grid, limit)
        escaped = counts >= 0
        if escaped.all():
            return max(limit, min(4 * int(counts.max()), MOST_ITERATIONS))
        if np.mean(counts > limit // 4) < 0.004 if escaped.any() else limit > most_unseen:
            break
        limit *= 4
    return limit
