"""A 20-second dive to bench-e14 against drawing each frame, and the memory of a 20000x20000 poster."""

import tempfile
from pathlib import Path

import numpy as np
from common import VIEWS, gpuflake, seconds
from PIL import Image

from gpuflake import load, render
from gpuflake._export.script import script_for

FRAMES, SAMPLED = 600, range(25, 600, 50)


def psnr(picture: np.ndarray, truth: np.ndarray) -> float:
    return 10 * np.log10(255**2 / np.mean((picture.astype(float) - truth) ** 2))


def dive(folder: Path) -> None:
    view = {**VIEWS["bench-e14"], "size": "1280x720"}
    whole = seconds(lambda: gpuflake("video", output=folder / "dive.mp4", seconds=20, fps=30, **view))
    script, direct = script_for(load(**view), None), {}
    each = seconds(lambda: direct.update({index: render(script(index / (FRAMES - 1))).rgb for index in SAMPLED}))
    estimate = each / len(SAMPLED) * FRAMES
    print(f"dive: {whole:.0f} s with encoding; frame by frame about {estimate:.0f} s: {estimate / whole:.1f} times")

    # A tenth of the frames, unencoded, come from the same keys.
    gpuflake("video", output=folder / "frames", seconds=2, fps=30, **view)
    for path in sorted((folder / "frames").iterdir())[10::15]:
        truth = render(path, aa=25).rgb
        ours, plain = psnr(np.asarray(Image.open(path)), truth), psnr(render(path).rgb, truth)
        print(f"  {path.name} against 25 samples a pixel: {ours:.1f} dB; drawn directly with 5: {plain:.1f} dB")


def poster(folder: Path) -> None:
    memory = []
    time = seconds(lambda: memory.append(gpuflake("render", output=folder / "poster.png", size="20000x20000", aa=1)))
    print(f"poster: {time:.0f} s in {memory[0]:.0f} MiB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        poster(Path(scratch))  # First: a child's peak memory starts from its parent's.
        dive(Path(scratch))
