"""Ultra Fractal's .ugr: many gradients, each a cycle of 400 places with colours at some."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gpuflake._errors import InputError, require_range
from gpuflake._formats.blocks import Block, blocks
from gpuflake._formats.entries import PALETTE, Entry, LineError, Notes, at_line
from gpuflake._formats.palettes.colours import showing, stops
from gpuflake._scene.numbers import to_int
from gpuflake._scene.scene import Scene

_PLACES = 400


def read(text: str, path: Path) -> Iterator[Entry]:
    for block in blocks(text, quotes=True):
        if any(re.search(r"(?:^|\s)gradient:", line, re.IGNORECASE) for _, line in block.lines):
            yield block.entry(PALETTE, _scene)


def _scene(block: Block, notes: Notes) -> Scene:
    nodes: dict[int, int] = {}
    section, place = "", None
    for line, word in block.assignments():
        key, equals, value = word.lower().partition("=")
        if not equals and key.endswith(":"):
            section = key
        elif section == "gradient:":
            with at_line(line):
                if key == "index" and place is None:
                    place = to_int(value, "index") % _PLACES
                elif key == "color" and place is not None:
                    # Some writers keep an alpha byte above the blue one.
                    require_range("color", packed := to_int(value, "color"), -(2**31), 2**32)
                    nodes[place], place = packed, None
                elif key in ("index", "color"):
                    raise InputError("index and color must come in pairs")
                elif (key, value) == ("smooth", "yes"):
                    notes.append("ignored smooth=yes: the colours are joined by straight lines")
                elif key == "rotation" and to_int(value, "rotation"):
                    notes.append(f"ignored {word}: the colours stand at their own indices")
    if place is not None or not nodes:
        raise LineError(block.line, "the gradient needs pairs of index and color")
    channels = [[packed >> shift & 255 for packed in nodes.values()] for shift in (0, 8, 16)]
    rgb = [np.interp(range(_PLACES), list(nodes), channel, period=_PLACES) for channel in channels]
    return showing(stops(np.transpose(rgb) / 255))
