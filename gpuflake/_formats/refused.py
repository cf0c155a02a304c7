"""Formats that are known but not drawn, so that their entries can be refused by name."""

import html
import re
from collections.abc import Iterator
from pathlib import Path

from gpuflake._formats.blocks import blocks
from gpuflake._formats.entries import Entry, refusal


def read(text: str, path: Path) -> Iterator[Entry]:
    if path.suffix.lower() == ".frm":
        for block in blocks(text):
            yield Entry(block.name, "formula", refusal("Fractint's formula language is not supported"), block.line)
        return
    line, counted = 1, 0
    for tag in re.finditer(r"<flame\b[^<>]*", text, re.IGNORECASE):
        line, counted = line + text.count("\n", counted, tag.start()), tag.start()
        name = re.search(r'\sname="([^"]{0,200})"', tag[0])
        yield Entry(html.unescape(name[1]) if name else "flame", "flame", refusal("flames are not supported"), line)
