"""The `key=value` words of one entry in a .par file."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from decimal import Decimal
from pathlib import Path

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._formats.blocks import Block
from gpuflake._formats.entries import Notes, at_line
from gpuflake._scene.numbers import to_decimal

_MOST_PARTS = 10


class Settings:
    """It keeps track of which were read, so that the others can be told about."""

    def __init__(self, block: Block, folder: Path, notes: Notes) -> None:
        self.notes, self._folder = notes, folder
        self._values: dict[str, tuple[int, str]] = {}
        self._read: set[str] = set()
        for line, word in block.assignments():
            key, equals, value = word.partition("=")
            if (key := key.lower()) == "reset":
                self._values.clear()
            elif equals:
                self._values[key] = line, value
            elif re.fullmatch(r"[-+−0-9./][-+−0-9./eE]*", word) and line > block.line and word.strip("-"):
                with at_line(line):
                    raise InputError(f"{quoted(word)} belongs to no setting; a continued line must end in \\")
            else:
                notes.append(f"ignored {quoted(word)} on line {line}, which is no setting")

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def line(self, key: str) -> int:
        return self._values[key][0] if key in self else 0

    def blamed(self, key: str) -> AbstractContextManager[None]:
        return at_line(self.line(key) or None)

    def cased(self, key: str) -> str:
        self._read.add(key)
        return self._values[key][1] if key in self else ""

    def text(self, key: str, default: str = "") -> str:
        return self.cased(key).lower() or default

    def numbers(self, key: str, defaults: Sequence[float] = ()) -> list[Decimal]:
        """The parts between slashes, with defaults for those left empty or out."""
        with self.blamed(key):
            parts = self.text(key).rstrip("/").split("/") if self.text(key) else []
            require_range(f"the number of parts of {key}", len(parts), 0, _MOST_PARTS)
            parts += [""] * (len(defaults) - len(parts))
            fallbacks = [*defaults, *[0] * _MOST_PARTS]
            return [to_decimal(part or fallback, key) for part, fallback in zip(parts, fallbacks, strict=False)]

    def unread(self) -> dict[str, str]:
        return {key: value for key, (_, value) in self._values.items() if key not in self._read}

    def beside(self, name: str, suffix: str) -> Path | None:
        """The file of that name in the .par file's own folder, in any case. Other folders are never searched."""
        name = name.replace("\\", "/").rpartition("/")[2].lower()
        wanted = name if name.endswith(suffix) else name + suffix
        try:
            return next(
                (path for path in self._folder.iterdir() if path.name.lower() == wanted and path.is_file()), None
            )
        except OSError:
            return None
