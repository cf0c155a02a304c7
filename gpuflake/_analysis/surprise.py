"""A search for parameters whose orbit is bounded and chaotic."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from gpuflake._errors import Error
from gpuflake._formula.evaluate import evaluator
from gpuflake._scene.orbit.maps import Map
from gpuflake._scene.orbit.rule import RANDOM, STATE
from gpuflake._scene.parameters import as_floats

_CANDIDATES, _HIDDEN, _MEASURED = 1500, 300, 400
_LEAST_EXPONENT = 0.04
_NUDGE = 1e-7
_GRID = 24

# Where a formula has too few dials, the general quadratic map has plenty.
_QUADRATIC = "a + b x + c x^2 + d x y + f y + g y^2; h + j x + k x^2 + l x y + m y + n y^2"


def strange_map(system: Map, seed: int | None = None) -> Map:
    """The same map with other parameters if any can be found, or else a quadratic one."""
    rng = np.random.default_rng(seed)
    quadratic = Map(_QUADRATIC, dict.fromkeys("abcdfghjklmn", Decimal("0.3")), lift=system.dimensions == 3)
    for family in (replace(system, draw="attractor", starts=((0.1, 0.05, 0.1),), hide=1000), *[quadratic] * 4):
        if found := _search(family, rng):
            return found
    raise Error("No strange attractor turned up; try again")


def _search(system: Map, rng: np.random.Generator) -> Map | None:
    rule = system.rule
    dials = [leaf for leaf in rule.parameters if leaf.real]
    if len(dials) < 2:
        return None
    values = rng.uniform(-1, 1, (len(dials), _CANDIDATES)) * (1.2 if len(dials) > 8 else rng.uniform(1, 3, _CANDIDATES))
    values = values.round(3)
    step = evaluator(rule.step, [*STATE, RANDOM, *dials], as_floats(rule.values))
    # Each candidate has a walker, and a shadow beside it whose drift gives the Lyapunov exponent.
    points = np.array(rule.starts[0])[:, None, None] + np.array([[0], [_NUDGE]]) + np.zeros(_CANDIDATES)
    growth, visited = np.zeros(_CANDIDATES), []
    with np.errstate(all="ignore"):
        for count in range(_HIDDEN + _MEASURED):
            points = np.array(np.broadcast_arrays(*step(*points, rng.random(), *values), points[0])[:3])
            gap = points[:, 1] - points[:, 0]
            stretch = np.linalg.norm(gap, axis=0) / _NUDGE
            points[:, 1] = points[:, 0] + gap / stretch
            if count >= _HIDDEN:
                growth += np.log(stretch) / _MEASURED
                visited.append(points[:2, 0])
        orbits = np.array(visited).transpose(2, 0, 1)
        chaotic = np.flatnonzero((growth > _LEAST_EXPONENT) & (growth < 0.7) & (abs(orbits) < 100).all(axis=(1, 2)))
    shapely = [index for index in chaotic if _cells_visited(orbits[index]) > 4 * _GRID]
    if not shapely:
        return None
    found = {leaf.name: Decimal(f"{value:g}") for leaf, value in zip(dials, values[:, shapely[0]], strict=True)}
    return replace(system, parameters={**system.parameters, **found})


def _cells_visited(orbit: np.ndarray) -> int:
    """Lines and loops cross few cells of a grid laid over them."""
    cells = (orbit - orbit.min(axis=0)) / (np.ptp(orbit, axis=0).max() + 1e-9) * _GRID
    return len(np.unique(cells.astype(int), axis=0))
