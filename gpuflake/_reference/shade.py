"""A field's raw samples, and their colours. The twin of shaders/field/shade.frag."""

from typing import NamedTuple

import numpy as np

from gpuflake._scene import palette
from gpuflake._scene.colouring import Colouring
from gpuflake._scene.field import Field
from gpuflake._scene.view import Size


class Samples(NamedTuple):
    steps: np.ndarray  # The step at which the orbit escaped, or -1.
    fraction: np.ndarray  # What makes the count continuous, from 0 to 1; 0 if there is none.
    distance: np.ndarray  # To the boundary, in samples.
    direction: np.ndarray  # Away from the boundary, in radians.

    @classmethod
    def undecided(cls, length: int) -> "Samples":
        return cls(np.full(length, -1, np.int32), *np.zeros((3, length)))

    def record(
        self, index: np.ndarray, n: int, last: np.ndarray, z: np.ndarray, slopes: np.ndarray | None, system: Field
    ) -> None:
        """Note that these samples escaped at step n. `slopes` has a row of dz for each axis."""
        size = np.fmin(abs(z), 1e38)
        before, edge, after = (
            np.log(np.log2(1 + np.square(at)).clip(1e-3, 240)) for at in (abs(last), system.bailout, size)
        )
        self.steps[index] = n
        self.fraction[index] = np.nan_to_num((edge - before) / (after - before)).clip(0, 1) if n else 1
        if slopes is not None:
            along_x, along_y = (slopes * np.conj(z / size)).real
            self.distance[index] = np.nan_to_num(size * np.log(size) / np.hypot(along_x, along_y))
            self.direction[index] = np.nan_to_num(np.arctan2(along_y, along_x))

    def data(self, size: Size) -> dict[str, np.ndarray]:
        smooth = np.add(self.steps, self.fraction, dtype=float)
        return {"iterations": self.steps.reshape(size[::-1]), "smooth": smooth.reshape(size[::-1])}


def look_up(colours: np.ndarray, cycles: np.ndarray) -> np.ndarray:
    """The colour at each position on a cyclic palette table."""
    index, between = np.divmod(cycles * len(colours), 1)
    below, above = (colours[(index.astype(int) + step) % len(colours)] for step in (0, 1))
    return below + (above - below) * between[..., None]


def shade(samples: Samples, colouring: Colouring) -> np.ndarray:
    """Linear RGB and coverage for each sample."""
    count = np.maximum(samples.steps + (0.5 if colouring.bands else samples.fraction), 0)
    rgb = look_up(palette.table(colouring.palette), colouring.offset + colouring.density * _cycles(count))
    background = palette.colour(colouring.background)
    if colouring.light:
        facing = np.cos(samples.direction - np.radians(colouring.light_angle))[:, None]
        steepness = colouring.light / (1 + samples.distance[:, None] / 64)
        rgb = rgb * (1 + 0.7 * steepness * facing) + 0.25 * steepness * np.maximum(facing, 0) ** 8 * np.sqrt(rgb)
    if colouring.outline:
        clear = np.clip(samples.distance / colouring.outline, 0, 1)[:, None]
        rgb = background + (rgb - background) * clear
    escaped = (samples.steps >= 0)[:, None]
    return np.hstack([np.where(escaped, np.minimum(rgb, 1), background), escaped])


def _cycles(count: np.ndarray) -> np.ndarray:
    cycles = (np.sqrt(count + 12) - np.sqrt(12)) / 9
    for length, height, onset in ((64, 0.16, 500), (512, 0.14, 8000)):
        wave = 2 * (count % length) / length - 1
        cycles += height * count / (count + onset) * 4 * wave * (abs(wave) - 1)
    return cycles
