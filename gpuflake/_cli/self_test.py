"""`gpuflake doctor --test`: each engine on this device against the numpy twin, and how long it takes."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gpuflake._errors import Error
from gpuflake._render.picture import render

_CHECKED_SIZE, _TIMED_SIZE, _BLOCK = (160, 96), (1280, 720), 8
_MOST_DIFFERENCE = 6  # Levels of 255, between blocks of pixels: chaos makes single ones differ.
_SEAHORSE = "-0.7436438870371587,0.1318259042053120"
_TRIALS: dict[str, tuple[str, dict[str, Any]]] = {
    "Escape time": ("mandelbrot", {}),
    "Zoom 1e8": ("mandelbrot", {"center": _SEAHORSE, "zoom": "1e8", "iterations": 3000}),
    "Zoom 1e100": ("mandelbrot", {"center": "0,1", "zoom": "1e100"}),
    "Newton": ("newton-cubic", {}),
    "Map": ("de-jong", {"points": 5_000_000}),
    "IFS": ("barnsley-fern", {"points": 5_000_000}),
    "Flow": ("lorenz", {"points": 2_000_000}),
    "L-system": ("dragon", {}),
    "Terrain": ("terrain", {"depth": 5}),
    "Quaternion": ("quaternion-julia", {}),
}


class Verdict(NamedTuple):
    topic: str
    passed: bool
    detail: str


def self_test() -> Iterator[Verdict]:
    for topic, (preset, options) in _TRIALS.items():
        try:
            yield Verdict(topic, *_try(preset, options))
        except Error as error:
            yield Verdict(topic, False, str(error))


def _try(preset: str, options: dict[str, Any]) -> tuple[bool, str]:
    ours, truth = (render(preset, backend=way, size=_CHECKED_SIZE, aa=1, **options).rgb for way in ("gpu", "cpu"))
    difference = np.abs(_blocks(ours) - _blocks(truth)).mean()
    began = time.perf_counter()
    render(preset, backend="gpu", size=_TIMED_SIZE, aa=1, **options)
    timing = "{}x{} in {:.3f} s".format(*_TIMED_SIZE, time.perf_counter() - began)
    return bool(difference < _MOST_DIFFERENCE), f"{difference:4.1f} levels from numpy; {timing}"


def _blocks(rgb: np.ndarray) -> np.ndarray:
    return rgb.reshape(len(rgb) // _BLOCK, _BLOCK, -1, _BLOCK, 3).mean((1, 3))
