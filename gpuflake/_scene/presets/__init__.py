"""The scenes that ship with gpuflake: one TOML file each, in a folder named for its family."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from gpuflake._errors import unknown
from gpuflake._scene.document import from_toml, read_toml
from gpuflake._scene.scene import Scene

DEFAULT = "mandelbrot"
FAMILIES = {
    "escape": "Mandelbrot and Julia sets",
    "newton": "Root finding",
    "basin": "Basins of maps",
    "ifs": "Iterated function systems",
    "chaos-game": "Chaos games",
    "inverse": "Inverse iteration",
    "map": "Maps and hopalongs",
    "flow": "Flows",
    "bifurcation": "Bifurcation diagrams",
    "lsystem": "L-systems",
    "recursive": "Recursive figures",
    "random": "Coasts and terrain",
    "solid": "Solids",
}


class Listing(NamedTuple):
    name: str
    family: str
    about: str


@cache
def _paths() -> dict[str, Path]:
    folder = Path(__file__).parent
    return {path.stem: path for family in FAMILIES for path in sorted((folder / family).glob("*.toml"), key=_stem)}


def _stem(path: Path) -> str:
    return path.stem


def names() -> list[str]:
    return list(_paths())


@cache
def listings() -> list[Listing]:
    return [
        Listing(name, path.parent.name, read_toml(path.read_text(encoding="utf-8"))["about"])
        for name, path in _paths().items()
    ]


@cache
def preset(name: str) -> Scene:
    if name not in _paths():
        raise unknown("preset", name, _paths())
    path = _paths()[name]
    return replace(from_toml(path.read_text(encoding="utf-8")), name=name, family=path.parent.name)
