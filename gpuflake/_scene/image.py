"""A user's picture, kept inside the scene so that the scene opens anywhere."""

import base64
import io
from functools import lru_cache
from typing import Any, BinaryIO

import numpy as np

from gpuflake._errors import InputError

_LONGEST_SIDE = 1024


def encode(file: BinaryIO) -> str:
    from PIL import ImageOps

    picture = ImageOps.exif_transpose(_opened(file)).convert("RGBA")
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    picture.save(png := io.BytesIO(), "PNG")
    return base64.b64encode(png.getvalue()).decode()


@lru_cache(maxsize=2)
def decode(text: str) -> np.ndarray:
    """Rows of 8-bit RGBA."""
    try:
        picture = _opened(io.BytesIO(base64.b64decode(text)))
    except ValueError:
        raise InputError("image must be a PNG in base64; --image FILE makes one") from None
    picture.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
    return np.asarray(picture.convert("RGBA"))


def _opened(file: BinaryIO) -> Any:
    from PIL import Image

    try:
        picture = Image.open(file, formats=["PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF"])
        picture.load()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise InputError("not a picture that can be read: PNG, JPEG, GIF, BMP, WebP or TIFF") from None
    return picture
