"""Files of `name { body }` entries with `;` comments, as Fractint and Ultra Fractal write them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from gpuflake._formats.entries import Entry, Notes, refusal
from gpuflake._scene.scene import Scene

_QUOTED = re.compile(r'(?<==)"[^"]*"')


@dataclass
class Block:
    name: str
    line: int
    about: str
    lines: list[tuple[int, str]] = field(default_factory=list)  # Numbered, trimmed, and none of them empty.
    closed: bool = False

    def entry(self, family: str, make: Callable[["Block", Notes], Scene]) -> Entry:
        maker = partial(make, self) if self.closed else refusal("it has no closing }")
        return Entry(self.name, family, maker, self.line, self.about)

    def words(self) -> Iterator[tuple[int, str]]:
        """With the line where each begins. A backslash at the end of a line continues it, even inside a word."""
        pieces: list[str] = []
        first = 0
        for number, text in self.lines:
            continued = text.endswith("\\")
            *whole, last = re.split(r"\s+", text.removesuffix("\\"))
            for word in whole if continued else (*whole, last):
                if joined := "".join((*pieces, word)):
                    yield first if pieces else number, joined
                pieces = []
            if continued and last:
                first = first if pieces else number
                pieces.append(last)
        if pieces:
            yield first, "".join(pieces)

    def assignments(self) -> list[tuple[int, str]]:
        """The words, with `key = value` made one."""
        joined: list[tuple[int, str]] = []
        for line, word in self.words():
            first, last = joined[-1] if joined else (0, "=")
            if (word[0] == "=" and "=" not in last) or (line == first and last[-1] == "=" and "=" not in word):
                joined[-1] = first, last + word
            else:
                joined.append((line, word))
        return joined


def blocks(text: str, quotes: bool = False) -> Iterator[Block]:
    """Text between entries is skipped, as are those with no name or named "comment". `quotes` blanks key="text"."""
    return (block for block in _all_blocks(text, quotes) if block.name.lower() not in ("", "comment"))


def _all_blocks(text: str, quotes: bool) -> Iterator[Block]:
    block, above = None, ""
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.replace("{ :", "{ ;", 1)  # A slip of the shift key, which has been copied from post to post.
        code, _, comment = (_QUOTED.sub('""', line) if quotes else line).partition(";")
        if not code.strip():
            continue
        parts = re.split(r"([{}])", code)
        for part, brace in zip(parts[::2], [*parts[1::2], ""], strict=True):
            part = part.strip()
            if brace == "{":
                if block:
                    yield block
                block = Block(part or above, number, comment.strip())
            elif block and part:
                block.lines.append((number, part))
            if block and brace == "}":
                block.closed = True
                yield block
                block = None
            # A name may stand alone above its brace; a sentence there is stray text.
            above = part if not (block or brace) and len(part.split("(")[0].split()) == 1 else ""
    if block:
        yield block
