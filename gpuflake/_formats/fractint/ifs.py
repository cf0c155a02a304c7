"""Fractint's .ifs: affine maps with their chances, flat or in space."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._formats.blocks import Block, blocks
from gpuflake._formats.entries import Entry, LineError, Notes, at_line
from gpuflake._scene.colouring import Colouring
from gpuflake._scene.numbers import to_decimal
from gpuflake._scene.orbit.affine import MOST_MAPS, Ifs
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import View

_SOLID = re.compile(r"\( ?3d ?\)$", re.IGNORECASE)
_Y_UP_TO_Z_UP = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]])


def read(text: str, path: Path) -> Iterator[Entry]:
    for block in blocks(text):
        name, solid = _SOLID.subn("", block.name)
        yield replace(block, name=name.strip()).entry("ifs", partial(_scene, solid=bool(solid)))


def _scene(block: Block, notes: Notes, solid: bool) -> Scene:
    numbers, width = _numbers(block), 13 if solid else 7
    if not numbers or len(numbers) % width:
        raise InputError(f"each map has {width} numbers, and there are {len(numbers)} in all")
    rows = np.reshape(numbers, (-1, width))
    maps, weights = rows[:, :-1], rows[:, -1]
    if solid:
        matrices = _Y_UP_TO_Z_UP @ maps[:, :9].reshape(-1, 3, 3) @ _Y_UP_TO_Z_UP.T
        maps = np.hstack([matrices.reshape(-1, 9), maps[:, 9:] @ _Y_UP_TO_Z_UP.T]) + 0.0
    if weights.min() < 0:
        # A map is picked when the running sum first passes a random number, so a debt falls on the next maps.
        weights = np.diff(np.maximum.accumulate(np.append(0, weights.cumsum()))).round(12)
        notes.append("a map with a negative chance is never picked")
    elif abs(weights.sum() - 1) > 0.05:
        notes.append(f"the chances add up to {weights.sum():.3g}, and were scaled to add up to 1")
    system = Ifs(tuple(map(tuple, maps.tolist())), tuple(weights.tolist()))
    return Scene(family="ifs", system=system, view=View(fit=()), colour=Colouring("meadow"))


def _numbers(block: Block) -> list[float]:
    words, numbers = list(block.words()), []
    has_points = any("." in word for _, word in words)
    for line, word in words:
        if not has_points and re.fullmatch(r"[-+−]?\d*,\d+,?", word):
            raise LineError(line, f"{quoted(word)} may have a decimal comma; write decimals with a point")
        for part in filter(None, word.split(",")):
            with at_line(line):
                numbers.append(float(to_decimal(part, "each part of a map")))
                require_range("each part of a map", numbers[-1], -1e12, 1e12)
            if len(numbers) > 13 * MOST_MAPS:
                raise InputError(f"more than the limit of {MOST_MAPS} maps")
    return numbers
