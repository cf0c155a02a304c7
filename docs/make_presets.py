"""Remake the preset browser's thumbnails and docs/presets.md. Name presets to redraw only those."""

import sys
from pathlib import Path

from PIL import Image

from gpuflake import load, render
from gpuflake._scene import presets
from gpuflake._viewer.panel.browser import THUMBNAILS

THUMBNAIL_SIZE, OVERSIZE = (144, 99), 3


def draw_thumbnail(name: str) -> None:
    picture = render(load(name, size=tuple(side * OVERSIZE for side in THUMBNAIL_SIZE), aa=2))
    small = Image.fromarray(picture.rgb).resize(THUMBNAIL_SIZE, Image.Resampling.LANCZOS)
    small.save(THUMBNAILS / f"{name}.jpg", quality=80, optimize=True)


def page() -> str:
    lines = ["# Presets", "", "`gpuflake NAME` opens one, and `gpuflake show NAME` prints it as a scene file to edit."]
    lines += ["`make gallery` writes this page."]
    for family, title in presets.FAMILIES.items():
        lines += ["", f"## {title}", "", "| | Name | About |", "|---|---|---|"]
        for name, _, about in (entry for entry in presets.listings() if entry.family == family):
            picture = f"![](../gpuflake/_viewer/panel/thumbnails/{name}.jpg)"
            lines.append(f"| {picture} | `{name}` | {about.replace('|', '&#124;').replace('*', '&#42;')} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    THUMBNAILS.mkdir(exist_ok=True)
    for name in sys.argv[1:] or presets.names():
        draw_thumbnail(name)
    Path(__file__).with_name("presets.md").write_text(page(), encoding="utf-8")
