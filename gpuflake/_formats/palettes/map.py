"""Fractint's .map: a line of red, green and blue for each colour."""

import re
from pathlib import Path

import numpy as np

from gpuflake._errors import InputError, quoted
from gpuflake._formats.entries import Entry, LineError, Notes
from gpuflake._formats.palettes.colours import sole_entry, stops

MOST_COLOURS = 256

_COLOUR = re.compile(r"(\d{1,9})[\s,]+(\d{1,9})[\s,]+(\d{1,9})(?![\d.]|,\d)", re.ASCII)


def read(text: str, path: Path) -> list[Entry]:
    return sole_entry(path, lambda notes: stops(colours(text, notes)))


def colours(text: str, notes: Notes) -> np.ndarray:
    rows: list[list[int]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if not line or line[0] in ";#":
            continue
        if len(rows) == MOST_COLOURS:
            if _COLOUR.match(line):
                notes.append(f"ignored the colours after the first {MOST_COLOURS}")
            break
        if (found := _COLOUR.match(line)) and max(row := [int(part) for part in found.groups()]) < 256:
            rows.append(row)
        elif re.match(r"[-−+.]?\d", line):
            raise LineError(number, f"a colour is three whole numbers from 0 to 255, not {quoted(line)}")
        else:
            notes.append(f"ignored line {number}, which holds no colour")
    if not rows:
        raise InputError("it holds no colours")
    return np.array(rows) / 255
