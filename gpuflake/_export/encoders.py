"""Writing frames as a film."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from importlib import import_module
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gpuflake._errors import Error, InputError, missing_extra, notices
from gpuflake._formats import png
from gpuflake._formats.files import check_writable, writing
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import Size

# The container, the codec and its settings.
_CODECS = {
    ".mp4": ("mp4", "libx264", {"crf": "17", "preset": "fast"}),
    ".webm": ("webm", "libvpx-vp9", {"crf": "24", "b": "0", "cpu-used": "4", "row-mt": "1"}),
}
_MOST_GIF_PIXELS = 600_000_000  # All its frames are held in memory, to choose one palette for them.
_BT709 = 1


def check_film(path: Path, size: Size, frames: int) -> None:
    suffix = path.suffix.lower()
    if is_folder(path):
        if path.is_file():
            raise InputError(f"cannot write frames into {path}: it is a file")
        return check_writable(path.with_name(path.name + "-"))
    if suffix not in (*_CODECS, ".gif"):
        raise InputError(
            f"cannot write {path}: a film's name ends in .mp4, .webm or .gif, or has no ending for a folder"
        )
    if suffix in _CODECS and not _has_av():
        raise missing_extra(f"A {suffix} film", "video")
    if suffix in _CODECS and (codec := _CODECS[suffix][1]) not in import_module("av").codecs_available:
        raise Error(f"a {suffix} film needs the {codec} encoder, which this build of PyAV lacks; try another format")
    if suffix == ".gif" and frames * size[0] * size[1] > _MOST_GIF_PIXELS:
        raise InputError(f"a GIF may have {_MOST_GIF_PIXELS:,} pixels in all; make it smaller or shorter, or an .mp4")
    check_writable(path)


def _has_av() -> bool:
    try:
        return bool(import_module("av"))
    except ImportError:
        return False


def is_folder(path: Path) -> bool:
    return not path.suffix or path.is_dir()


def write_folder(folder: Path, frames: Iterable[np.ndarray], scene_of: Callable[[int], Scene]) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise Error(f"cannot make {folder}: {error.strerror}") from None
    for index, frame in enumerate(frames):
        with writing(folder / f"frame-{index:05}.png") as file:
            png.write(file, scene_of(index), frame)


def write_film(file: BinaryIO, suffix: str, frames: Iterable[np.ndarray], size: Size, fps: Fraction) -> None:
    if suffix == ".gif":
        return _write_gif(file, list(map(np.copy, frames)), fps)
    import av

    container_name, codec, settings = _CODECS[suffix]
    padding = [side % 2 * (suffix == ".mp4") for side in size]
    if any(padding):
        notices.warning("Players need even sides in an .mp4, so the last row or column is repeated")
    try:
        with av.open(file, "w", container_name, options={"fflags": "+bitexact"}) as container:
            stream: Any = container.add_stream(codec, fps, options=settings)
            stream.width, stream.height, stream.pix_fmt = size[0] + padding[0], size[1] + padding[1], "yuv420p"
            context = stream.codec_context
            context.colorspace = context.color_primaries = context.color_trc = _BT709
            for rgb in frames:
                frame = av.VideoFrame.from_ndarray(np.pad(rgb, ((0, padding[1]), (0, padding[0]), (0, 0)), "edge"))
                container.mux(stream.encode(frame.reformat(format="yuv420p", dst_colorspace="ITU709")))
            container.mux(stream.encode())
    except av.FFmpegError as error:
        raise Error(f"the film could not be encoded; its frames are kept: {error}") from None


def _write_gif(file: BinaryIO, frames: list[np.ndarray], fps: Fraction) -> None:
    from PIL import Image

    colours = Image.fromarray(np.vstack(frames[:: 1 + len(frames) // 16])).quantize(256)
    first, *rest = (Image.fromarray(frame).quantize(palette=colours, dither=Image.Dither.NONE) for frame in frames)
    moments = np.rint(np.arange(len(frames) + 1) * 100 / float(fps))  # A GIF counts in hundredths of a second.
    first.save(file, "GIF", save_all=True, append_images=rest, duration=(10 * np.diff(moments)).tolist(), loop=0)
