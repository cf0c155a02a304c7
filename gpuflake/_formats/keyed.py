"""Lines of `Key: value`, as Kalles Fraktaler writes them."""

import re
from contextlib import AbstractContextManager
from decimal import Decimal

from gpuflake._errors import require_range
from gpuflake._formats.entries import LineError, at_line
from gpuflake._scene.numbers import to_decimal, to_int

_DIGITS = re.compile(r"[0-9.,]+(?:[eE][+-]?[0-9]+)?\\?|[eE][+-]?[0-9]+")


class Keyed:
    """Keys are found in any case. Lines that have none are skipped."""

    def __init__(self, text: str) -> None:
        self._found: dict[str, list[tuple[int, list[str]]]] = {}
        pieces: list[str] | None = None
        for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
            key, colon, value = line.partition(":")
            if colon:
                self._found.setdefault(key.strip().lower(), []).append((number, pieces := [value.strip()]))
            elif pieces is not None and _DIGITS.fullmatch(line):
                pieces.append(line)  # Mail and forums wrap long numbers.
            elif line:
                pieces = None

    def __contains__(self, name: str) -> bool:
        return bool(self.text(name))

    def blamed(self, name: str) -> AbstractContextManager[None]:
        found = self._found.get(name.lower())
        return at_line(found[0][0] if found else None)

    def text(self, name: str) -> str:
        first = None
        for line, pieces in self._found.get(name.lower(), ()):
            value = re.split(r"\s[;#]", "".join(piece.removesuffix("\\") for piece in pieces), maxsplit=1)[0].strip()
            if first not in (None, value):
                raise LineError(line, f"{name} is given again, with another value")
            first = value
        return first or ""

    def exact(self, name: str, default: float) -> Decimal:
        with self.blamed(name):
            return to_decimal(self.text(name) or default, name)

    def number(self, name: str, default: float, low: float = -1e18, high: float = 1e18) -> float:
        with self.blamed(name):
            require_range(name, value := float(self.exact(name, default)), low, high)
        return value

    def whole(self, name: str, default: int, low: float = 0, high: float = 1e21) -> int:
        with self.blamed(name):
            require_range(name, value := to_int(self.text(name) or default, name), low, high)
        return value
