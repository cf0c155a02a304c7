"""Escape-time iteration in float64, one step at a time, with no shortcuts."""

from dataclasses import dataclass

import numpy as np

from gpuflake._formula.differentiate import tangent
from gpuflake._formula.evaluate import evaluator
from gpuflake._formula.tree import variable
from gpuflake._reference.shade import Samples, shade
from gpuflake._scene.engine import Engine, Job
from gpuflake._scene.field import PIXEL, C, Field, Z
from gpuflake._scene.parameters import as_floats
from gpuflake._scene.sampling import Grid, find_limit, jitters
from gpuflake._scene.scene import Scene

_SAMPLES_AT_ONCE = 1 << 15
_DZ, _DC, _DPIXEL = variable("_dz"), variable("_dc"), variable("_dpixel")


@dataclass
class _Orbits:
    """The orbits still running. The derivatives have a row for each axis of the plane."""

    index: np.ndarray
    z: np.ndarray
    c: np.ndarray
    dz: np.ndarray
    dc: np.ndarray
    previous: np.ndarray

    def keep(self, chosen: np.ndarray) -> "_Orbits":
        return _Orbits(*(values[..., chosen] for values in vars(self).values()))


def iterate(system: Field, pixels: np.ndarray, limit: int, spacing: float | None = None) -> Job[Samples]:
    """Follow each pixel's orbit. With the samples' spacing, also estimate the distance to the boundary."""
    dynamics, values = system.dynamics, as_floats(system.values)
    firsts = [dynamics.start, dynamics.constant]
    begin = evaluator([*firsts, *(tangent(node, {PIXEL: _DPIXEL}) for node in firsts)], [PIXEL, _DPIXEL], values)
    advance = evaluator([dynamics.step, tangent(dynamics.step, {Z: _DZ, C: _DC})], [Z, C, _DZ, _DC], values)

    axes = np.array([spacing, spacing * 1j] if spacing else [], complex)[:, None]
    flat, rows = np.zeros_like(pixels), np.zeros((len(axes), len(pixels)), complex)
    samples = Samples.undecided(len(pixels))
    with np.errstate(all="ignore"):
        z, c, dz, dc = begin(pixels, axes)
    orbits = _Orbits(np.arange(len(pixels)), z + flat, c + flat, dz + rows, dc + rows, flat.real)
    for n in range(limit + 1):
        with np.errstate(all="ignore"):
            size = abs(orbits.z)
            if (escaped := ~(size <= system.bailout)).any():
                _record(samples, orbits.keep(escaped), n, system.bailout)
                orbits, size = orbits.keep(~escaped), size[~escaped]
            if not len(size):
                break
            orbits.previous = size
            orbits.z[:], orbits.dz[:] = advance(orbits.z, orbits.c, orbits.dz, orbits.dc)
        yield
    return samples


def _record(samples: Samples, escaped: _Orbits, n: int, bailout: float) -> None:
    size = np.fmin(abs(escaped.z), 1e38)
    before, edge, after = (
        np.log(np.log2(1 + np.square(at)).clip(1e-3, 240)) for at in (escaped.previous, bailout, size)
    )
    samples.steps[escaped.index] = n
    samples.fraction[escaped.index] = np.nan_to_num((edge - before) / (after - before)).clip(0, 1) if n else 1
    if len(escaped.dz):
        along_x, along_y = (escaped.dz * np.conj(escaped.z / size)).real
        samples.distance[escaped.index] = np.nan_to_num(size * np.log(size) / np.hypot(along_x, along_y))
        samples.direction[escaped.index] = np.nan_to_num(np.arctan2(along_y, along_x))


class FieldTwin(Engine):
    _samples: Samples
    _light: np.ndarray

    def show(self, scene: Scene) -> None:
        self.scene = scene
        self._light = np.zeros((*scene.size[::-1], 4))
        self.begin(self._draw())

    def data(self) -> dict[str, np.ndarray]:
        return self._samples.data(self.scene.size)

    def light(self) -> np.ndarray:
        return self._light

    def _draw(self) -> Job[None]:
        scene = self.scene
        limit = scene.system_as(Field).iterations or (yield from find_limit(scene.view, scene.size, self._count))
        for layer, jitter in enumerate(jitters(scene.aa)):
            samples = yield from self._sample(Grid(scene.view, scene.size, jitter), limit, share=1 / scene.aa)
            self._light += (shade(samples, scene.colour).reshape(self._light.shape) - self._light) / (layer + 1)
            if layer == 0:
                self._samples = samples

    def _count(self, grid: Grid, limit: int) -> Job[np.ndarray]:
        return (yield from self._sample(grid, limit, share=0)).steps

    def _sample(self, grid: Grid, limit: int, share: float) -> Job[Samples]:
        (width, height), view = grid.size, grid.view
        spacing = float(view.height) / height if self.scene.colour.needs_slope else None
        pieces = []
        for first in range(0, width * height, _SAMPLES_AT_ONCE):
            rows, cols = np.divmod(np.arange(first, min(first + _SAMPLES_AT_ONCE, width * height)), width)
            pixels = complex(view.center) + grid.directions(cols, rows) * float(view.height)
            pieces.append((yield from iterate(self.scene.system_as(Field), pixels, limit, spacing)))
            self.progress += share * len(pixels) / (width * height)
        return Samples(*map(np.concatenate, zip(*pieces, strict=True)))


def orbit(system: Field, pixel: complex, steps: int) -> list[complex]:
    """The first points of one pixel's orbit, up to the first that has escaped."""
    dynamics, values = system.dynamics, as_floats(system.values)
    advance = evaluator([dynamics.step], [Z, C], values)
    with np.errstate(all="ignore"):
        z, c = evaluator([dynamics.start, dynamics.constant], [PIXEL], values)(np.complex128(pixel))
        points = [z]
        while len(points) <= steps and abs(points[-1]) <= system.bailout:
            points += advance(points[-1], c)
    return list(map(complex, points))
