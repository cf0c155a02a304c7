"""Iterates a batch of tiles to their end, in passes that each take about as long as asked."""

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from gpuflake._gpu.device import Device
from gpuflake._gpu.field.kernel import Kernel
from gpuflake._gpu.field.method import Methods
from gpuflake._gpu.tiles import TILE, draw_tiles, slot_corners
from gpuflake._scene.engine import Job
from gpuflake._scene.field import Field
from gpuflake._scene.sampling import Grid

_STEP_MULTIPLE = 16  # Passes end between blocks, so their lengths never change a result.
_SHORTEST_PASS, _LONGEST_PASS = 0.004, 0.1  # Seconds.


class Solver:
    """One job at a time: starting another abandons the last."""

    def __init__(self, device: Device, time_left: Callable[[], float]) -> None:
        self._device, self._time_left = device, time_left
        self._methods = Methods(device)
        self._per_row = 8 if device.software else 16
        self._size = (self._per_row * TILE,) * 2
        self.outcomes = device.texture(self._size, "i4")
        self.method = ""
        self.samples_made = 0
        self._state: list[Any] = []
        self._pass = 1
        self._seconds_per_tile = 0.002 if device.software else 0.0001
        self._seconds_per_multiplication = 4e-11 if device.software else 2e-12

    def affordable(self, seconds: float) -> int:
        """How many tiles to put in a batch that should take this long."""
        fewest = 4 if self._device.software else 32  # Fewer would leave the device's threads idle.
        return int(np.clip(seconds / self._seconds_per_tile, fewest, self._per_row**2))

    def solve(
        self, system: Field, grid: Grid, limit: int, slope: bool, corners: np.ndarray, extents: np.ndarray
    ) -> Job[np.ndarray]:
        """Iterate these rectangles of the grid. Returns where in `outcomes` each one's samples are."""
        kernel = yield from self._methods.kernel(system, grid, limit, slope)
        self.method = kernel.method
        slots = slot_corners(np.arange(len(corners)), self._per_row)
        tiles = slots, corners, extents
        middle = complex(*grid.size) / 2 - (0.5 + 0.5j) - grid.jitter
        samples = int(extents.prod(axis=1).sum())
        rate = 1 / (samples * kernel.step_cost * self._seconds_per_multiplication)  # Steps a second.
        taken, spent, previous = 0, 0.0, (0, 0, 0.0)
        self._pass += 1
        while taken < limit:
            steps = self._steps_for(rate, kernel)
            began = time.perf_counter()
            active = self._run(kernel, tiles, first_pass=not taken, steps=steps, limit=limit, middle=middle)
            elapsed = time.perf_counter() - began
            spent += min(elapsed, 4 * _LONGEST_PASS)  # A first draw also compiles the shader.
            if not active:
                break
            self._learn_speed(kernel, samples, active, *previous)
            taken, previous = taken + steps, (active, steps, elapsed)
            rate = min(steps / elapsed, 8 * rate)
            yield
        self._seconds_per_tile = math.sqrt(self._seconds_per_tile * spent / len(corners))
        self.samples_made += samples
        return slots

    def counts(self, system: Field, grid: Grid, limit: int) -> Job[np.ndarray]:
        """The escape counts of a grid no larger than a tile."""
        kept = self._seconds_per_tile
        yield from self.solve(system, grid, limit, False, np.zeros((1, 2)), np.array([grid.size]))
        self._seconds_per_tile = kept
        counts = np.empty((*grid.size[::-1], 4), np.int32)
        self._state[0].read_into(counts, viewport=(0, 0, *grid.size), components=4, dtype="i4")
        return counts[..., 0]

    def _steps_for(self, rate: float, kernel: Kernel) -> int:
        steps = min(rate * np.clip(self._time_left(), _SHORTEST_PASS, _LONGEST_PASS), kernel.most_steps)
        return max(1, int(steps) // _STEP_MULTIPLE) * _STEP_MULTIPLE

    def _learn_speed(self, kernel: Kernel, samples: int, survivors: int, active: int, steps: int, spent: float) -> None:
        """Only a pass that most samples survived shows what a step costs."""
        if survivors >= samples / 2 and steps >= 64 and samples >= 4 * TILE**2:
            measured = spent / ((active + survivors) / 2 * steps * kernel.step_cost)
            known = self._seconds_per_multiplication
            self._seconds_per_multiplication = math.sqrt(known * min(measured, 4 * known))

    def _run(self, kernel: Kernel, tiles: tuple[np.ndarray, ...], **uniforms: Any) -> int:
        """Make one pass. Returns how many samples took part."""
        if not self._state or len(self._state[0].color_attachments) != 1 + kernel.state_texels:
            self._state = [self._new_state(kernel.state_texels) for _ in range(2)]
        self._state.reverse()
        old, new = self._state
        kernel.program.set(state=list(old.color_attachments[1:]), this_pass=self._pass, **kernel.uniforms, **uniforms)
        with self._device.query:
            draw_tiles(kernel.program, new, *tiles)
        self._pass += 1
        return self._device.query.samples

    def _new_state(self, texels: int) -> Any:
        state = [self._device.texture(self._size, "u4") for _ in range(texels)]
        return self._device.context.framebuffer([self.outcomes, *state])
