"""Everything that can be measured of a scene."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpuflake._analysis.area import measure_set
from gpuflake._analysis.dimension import box_dimension, dimension_of_scales, similarity_dimension
from gpuflake._analysis.doubling import period_doubling
from gpuflake._analysis.lyapunov import lyapunov_spectrum
from gpuflake._analysis.point import point_facts
from gpuflake._errors import require_range
from gpuflake._formats.sources import Source, load
from gpuflake._formula.tree import depends_on
from gpuflake._reference.orbit.survey import survey
from gpuflake._render.engines import check_backend
from gpuflake._scene.engine import finish
from gpuflake._scene.numbers import to_point
from gpuflake._scene.orbit.affine import ChaosGame, Ifs
from gpuflake._scene.orbit.bifurcation import Bifurcation
from gpuflake._scene.orbit.maps import Map
from gpuflake._scene.orbit.rule import RANDOM, STATE, Rule
from gpuflake._scene.scene import Scene

Findings = dict[str, Any]

_POINT_STEPS = 100_000


def analyze(
    scene: Source = "mandelbrot", *, at: Any = None, steps: int = 30, backend: str | None = None, **options: Any
) -> Findings:
    """Measure a scene, with the options of `load`. The result holds only what applies, in types that JSON has.

    With `at`, a point, it tells that point's fate instead, and the first `steps` of its orbit.
    """
    check_backend(backend)
    require_range("steps", steps, 0, 10**6)
    scene = load(scene, **options)
    if at is not None:
        limit = max(getattr(scene.system, "iterations", 0) or 0, _POINT_STEPS)
        return point_facts(scene.system, to_point(at, "at"), steps, limit)
    findings = _MEASURES[scene.system.kind](scene, backend)
    return {name: value for name, value in findings.items() if value is not None}


def boxes(points: np.ndarray) -> Findings:
    return dict(zip(("dimension", "dimension_error"), box_dimension(points), strict=True)) if len(points) else {}


def _of_walkers(rule: Rule) -> Findings:
    found = finish(survey(rule, walkers=4096))
    return {"note": found.trouble} if found.trouble else boxes(found.points)


def _of_field(scene: Scene, backend: str | None) -> Findings:
    area, boundary = measure_set(scene, backend)
    return {"area": area, **boxes(boundary)}


def _of_map(scene: Scene, _: str | None) -> Findings:
    system = scene.system_as(Map)
    spectrum = None if any(depends_on(part, RANDOM) for part in system.parts) else lyapunov_spectrum(system)
    return {"lyapunov": spectrum and spectrum[0], "lyapunov_spectrum": spectrum, **_of_walkers(system.rule)}


def _of_ifs(scene: Scene, _: str | None) -> Findings:
    rule, side = scene.system_as(Ifs).rule, scene.system.dimensions
    assert rule.table
    return {**_of_walkers(rule), "similarity_dimension": similarity_dimension(rule.table.matrices[:, :side, :side])}


def _of_chaos_game(scene: Scene, _: str | None) -> Findings:
    game = scene.system_as(ChaosGame)
    scales = [abs(1 - game.fraction)] * len(set(range(game.poles)) - set(game.forbidden))
    return {
        **_of_walkers(replace(game.rule, plot=STATE)),
        "similarity_dimension": None if game.hole else dimension_of_scales(scales),
    }


_MEASURES: dict[str, Callable[[Scene, str | None], Findings]] = {
    "field": _of_field,
    "map": _of_map,
    "flow": _of_map,
    "ifs": _of_ifs,
    "chaos-game": _of_chaos_game,
    "bifurcation": lambda scene, _: period_doubling(scene.system_as(Bifurcation)),
}
