"""GIMP's .ggr: segments, each blending two colours along a curve."""

import colorsys
import math
from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from gpuflake._errors import InputError, require_range
from gpuflake._formats.entries import Entry, LineError, Notes, at_line
from gpuflake._formats.palettes.colours import sole_entry, stops
from gpuflake._scene.numbers import to_decimal, to_int

MOST_SEGMENTS = 10_000

_SAMPLES = 512
_NARROWEST = 1e-10


class _Segment(NamedTuple):
    left: float
    middle: float
    right: float
    first: list[float]
    last: list[float]
    blend: int
    model: int


def read(text: str, path: Path) -> list[Entry]:
    return sole_entry(path, lambda notes: _palette(text, notes))


def _palette(text: str, notes: Notes) -> tuple[str, ...]:
    numbered = enumerate(map(str.strip, text.lower().split("\n")), start=1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith(("name:", "#", ";"))]
    if len(lines) < 2 or lines[0][1].split() != ["gimp", "gradient"]:
        raise InputError("not a GIMP gradient: it must begin with 'GIMP Gradient' and the number of segments")
    with at_line(lines[1][0]):
        require_range("the number of segments", count := to_int(lines[1][1], "the count"), 1, MOST_SEGMENTS)
        if len(lines) - 2 < count:
            raise InputError(f"{count} segments are promised, and {len(lines) - 2} follow")
    segments: list[_Segment] = []
    for number, line in lines[2 : 2 + count]:
        with at_line(number):
            segments.append(_segment(line))
        if len(segments) > 1 and segments[-1].left < segments[-2].left:
            raise LineError(number, "the segments are out of order")
    if len(lines) > 2 + count:
        notes.append(f"ignored what follows segment {count}, from line {lines[2 + count][0]}")
    if any(min(segment.first[3], segment.last[3]) < 1 for segment in segments):
        notes.append("ignored the transparency")
    lefts, places = [segment.left for segment in segments], [index / _SAMPLES for index in range(_SAMPLES)]
    return stops([_colour(segments[max(bisect_right(lefts, place) - 1, 0)], place) for place in places])


def _segment(line: str) -> _Segment:
    words = line.split()
    if len(words) not in (13, 15):
        raise InputError(f"a segment has 13 or 15 numbers, not {len(words)}")
    numbers = [float(to_decimal(word, "each part of a segment")) for word in words[:11]]
    for place in numbers[:3]:
        require_range("a position", place, -0.001, 1.001)
    for part in numbers[3:]:
        require_range("a colour's part", part, -1, 2)  # GIMP can save colours a little out of gamut.
    require_range("the blend", blend := to_int(words[11], "the blend"), 0, 5)
    require_range("the colour model", model := to_int(words[12], "the colour model"), 0, 2)
    left, middle, right, *parts = (min(max(number, 0), 1) for number in numbers)
    return _Segment(left, middle, right, parts[:4], parts[4:], blend, model)


def _colour(segment: _Segment, place: float) -> tuple[float, ...]:
    share = _share(segment, place)
    if segment.model == 0:
        return tuple(a + (b - a) * share for a, b in zip(segment.first[:3], segment.last[:3], strict=True))
    (hue, *first), (last_hue, *last) = (colorsys.rgb_to_hsv(*end[:3]) for end in (segment.first, segment.last))
    way = 1 if segment.model == 1 else -1
    turn = way * (way * (last_hue - hue) % 1 or 1)
    return colorsys.hsv_to_rgb(
        (hue + turn * share) % 1, *(a + (b - a) * share for a, b in zip(first, last, strict=True))
    )


def _share(segment: _Segment, place: float) -> float:
    """How much of the segment's last colour is in the mix."""
    width = max(segment.right - segment.left, _NARROWEST)
    t = min(max((place - segment.left) / width, 0), 1)
    middle = min(max((segment.middle - segment.left) / width, _NARROWEST), 1 - _NARROWEST)
    linear = min(t / (2 * middle) if t <= middle else 0.5 + (t - middle) / (2 * (1 - middle)), 1)
    return (
        linear,
        t ** (math.log(0.5) / math.log(middle)),
        (1 - math.cos(math.pi * linear)) / 2,
        math.sqrt(1 - (linear - 1) ** 2),
        1 - math.sqrt(1 - linear**2),
        float(t >= middle),
    )[segment.blend]
