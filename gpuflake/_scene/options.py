"""The options that override a scene, shared by the command line, the Python API and the window."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from gpuflake._errors import InputError, quoted, unknown
from gpuflake._formula.tree import variables
from gpuflake._scene.document import changed
from gpuflake._scene.numbers import Point, to_number
from gpuflake._scene.scene import Scene

# The part of a scene that each option changes.
_PARTS = {
    "": ("size", "aa"),
    "view": ("center", "zoom", "rotate"),
    "system": ("formula", "start", "julia", "iterations", "bailout", "parameters"),
    "colour": ("palette", "density", "bands", "outline", "light"),
}
OPTIONS = [name for names in _PARTS.values() for name in names]


def with_options(scene: Scene, **options: Any) -> Scene:
    """A copy of the scene with these options applied. An option that is None is left alone."""
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() - OPTIONS:
        raise unknown("option", name, OPTIONS)
    if isinstance(given.get("size"), str):
        given["size"] = _size(given["size"])
    own, view, system, colour = ({name: given[name] for name in names if name in given} for names in _PARTS.values())
    return replace(
        changed(scene, **own),
        view=changed(scene.view, **view),
        system=_changed_system(scene, system) if system else scene.system,
        colour=changed(scene.colour, **colour),
    )


def _size(text: str) -> list[str]:
    sides = re.split(r"\s*[x×]\s*", text.strip().lower())
    if len(sides) != 2:
        raise InputError(f"size is written WIDTHxHEIGHT, as in 1920x1080, not {quoted(text)}")
    return sides


def _changed_system(scene: Scene, settings: dict[str, Any]) -> Any:
    system = scene.system
    for name in settings.keys() - {field.name for field in fields(system)}:
        raise InputError(f"{name} does not apply to {scene.name}, which is of kind {system.kind!r}")
    assigned = settings.get("parameters", {})
    if not isinstance(assigned, Mapping):
        raise InputError(f"parameters must map names to values, not be {quoted(assigned)}")
    if assigned:
        settings["parameters"] = {**system.parameters, **assigned}
    if "start" in settings:
        settings["start"] = _as_formula(settings["start"])
    # A start belongs to its formula, and fixes z where a Julia set would vary it.
    stale = {"start"} if "formula" in settings else set()
    stale |= {"julia"} if "start" in settings else set()
    system = changed(system, unset=stale - settings.keys(), **settings)
    used = {node.name for node in variables(*system.expressions)}
    for name in assigned.keys() - used:
        raise unknown("parameter", name, used & system.parameters.keys())
    return system


def _as_formula(value: Any) -> Any:
    """A start may be a formula, or a point written in any of the usual ways."""
    try:
        number = to_number(value, "start")
    except InputError:
        return value
    return f"{number.x:f}{number.y:+f}i" if isinstance(number, Point) else f"{number:f}"
