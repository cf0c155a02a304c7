"""One picture as a piece of a film."""

import zlib

import numpy as np

from gpuflake._export.workshop import drawn
from gpuflake._render.annotate import finished_rgb
from gpuflake._render.picture import Progress
from gpuflake._scene.document import from_toml
from gpuflake._scene.view import Size


def make_frame(backend: str | None, progress: Progress | None, text: str, depth: float) -> bytes:
    with drawn(from_toml(text), backend, progress, depth) as engine:
        return zlib.compress(finished_rgb(engine).tobytes(), 1)


def unpacked(piece: bytes, size: Size) -> np.ndarray:
    return np.frombuffer(zlib.decompress(piece), np.uint8).reshape(size[1], size[0], 3)
