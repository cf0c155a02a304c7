"""PNG files that carry their scene.

Written here rather than by Pillow so that rows can be streamed and compressed on every core,
and read here so that opening a poster's scene never decodes its pixels.
"""

import os
import struct
import zlib
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import BinaryIO, NamedTuple

import numpy as np

from gpuflake._errors import InputError
from gpuflake._formats.files import MOST_TEXT_BYTES
from gpuflake._scene.document import from_toml, to_toml
from gpuflake._scene.scene import Scene

SIGNATURE = b"\x89PNG\r\n\x1a\n"

_SCENE_HEADER = b"gpuflake\0\0\0\0\0"  # An iTXt keyword, then: not compressed, no language, no translation.
_BYTES_PER_BLOCK = 1 << 19
_SUBTRACT_LEFT = 1
_ADLER_BASE = 65521


class NoSceneError(InputError):
    """The file is only a picture."""


class Block(NamedTuple):
    """Rows as deflate blocks that can follow any others, with the Adler-32 and the length of what they hold."""

    packed: bytes
    checksum: int
    length: int


def write(file: BinaryIO, scene: Scene, rgb: np.ndarray) -> None:
    write_blocks(file, scene, [compress(rgb)], 8, False)


def write_blocks(file: BinaryIO, scene: Scene, blocks: Iterable[Block], bits: int, transparent: bool) -> None:
    file.write(SIGNATURE)
    _write_chunk(file, b"IHDR", struct.pack(">IIBBBBB", *scene.canvas, bits, 6 if transparent else 2, 0, 0, 0))
    _write_chunk(file, b"sRGB", b"\0")
    _write_chunk(file, b"iTXt", _SCENE_HEADER + to_toml(scene).encode(errors="replace"))
    _write_chunk(file, b"IDAT", b"\x78\x01")  # The zlib header.
    checksum = 1
    for block in blocks:
        checksum = _joined_checksum(checksum, block)
        for first in range(0, len(block.packed), _BYTES_PER_BLOCK):
            _write_chunk(file, b"IDAT", block.packed[first : first + _BYTES_PER_BLOCK])
    _write_chunk(file, b"IDAT", b"\x03\x00" + struct.pack(">I", checksum))  # An empty last block.
    _write_chunk(file, b"IEND", b"")


def compress(band: np.ndarray) -> Block:
    """Rows of RGB or RGBA, in 8 or 16 bits."""
    rows = max(1, _BYTES_PER_BLOCK // band[0].nbytes)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        parts = list(pool.map(_compress, (band[top : top + rows] for top in range(0, len(band), rows))))
    return Block(
        b"".join(part.packed for part in parts), reduce(_joined_checksum, parts, 1), sum(part.length for part in parts)
    )


def _joined_checksum(before: int, block: Block) -> int:
    (high, low), (next_high, next_low) = divmod(before, 1 << 16), divmod(block.checksum, 1 << 16)
    return (high + next_high + block.length * (low - 1)) % _ADLER_BASE << 16 | (low + next_low - 1) % _ADLER_BASE


def read_scene(file: BinaryIO) -> Scene:
    if file.read(8) != SIGNATURE:
        raise InputError("not a PNG file")
    while len(head := file.read(8)) == 8:
        length, kind = struct.unpack(">I4s", head)
        if kind == b"IEND":
            raise NoSceneError("this PNG carries no scene; only those that gpuflake wrote do")
        if kind != b"iTXt" or length > MOST_TEXT_BYTES:
            file.seek(length + 4, os.SEEK_CUR)
            continue
        body, checksum = file.read(length), file.read(4)
        if checksum != struct.pack(">I", zlib.crc32(kind + body)):
            break
        if body.startswith(_SCENE_HEADER):
            return from_toml(body.removeprefix(_SCENE_HEADER).decode(errors="replace"))
    raise InputError("this PNG is damaged or cut short")


def _compress(rows: np.ndarray) -> Block:
    octets = rows.astype(rows.dtype.newbyteorder(">"), copy=False).view(np.uint8)
    height, width, step = octets.shape
    lines = np.empty((height, 1 + width * step), np.uint8)
    lines[:, 0], lines[:, 1 : 1 + step] = _SUBTRACT_LEFT, octets[:, 0]
    for part in range(step):
        np.subtract(octets[:, 1:, part], octets[:, :-1, part], out=lines[:, 1 + step + part :: step])
    plain = lines.tobytes()
    compressor = zlib.compressobj(wbits=-15, strategy=zlib.Z_RLE)
    return Block(compressor.compress(plain) + compressor.flush(zlib.Z_SYNC_FLUSH), zlib.adler32(plain), len(plain))


def _write_chunk(file: BinaryIO, kind: bytes, body: bytes) -> None:
    file.write(struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(body, zlib.crc32(kind))))
