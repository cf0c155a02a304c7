"""What every reader gives: named entries, each made into a scene only when it is wanted."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NoReturn

from gpuflake._errors import InputError, notices, quoted, unknown
from gpuflake._scene.scene import Scene

MOST_ENTRIES = 100_000
PALETTE = "palette"  # The family of an entry that holds only colours. Its scene is the default one, in those colours.

_LONGEST_NAME = 100
_MOST_NOTES = 12

Notes = list[str]  # A line for each setting that changes the picture and was not followed.


class LineError(InputError):
    """A fault whose message begins with its line."""

    def __init__(self, line: int, reason: object) -> None:
        super().__init__(f"line {line}: {reason}")


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    """Give this line to any complaint that has no nearer one."""
    try:
        yield
    except InputError as error:
        if line is None or isinstance(error, LineError):
            raise
        raise LineError(line, error) from None


@dataclass(frozen=True)
class Entry:
    name: str
    family: str
    make: Callable[[Notes], Scene]
    line: int | None = None
    about: str = ""

    @cached_property
    def reason(self) -> str:
        """Why it cannot be drawn; empty if it can."""
        outcome = self._outcome
        return outcome if isinstance(outcome, str) else ""

    @cached_property
    def _outcome(self) -> tuple[Scene, Notes] | str:
        notes: Notes = []
        try:
            with at_line(self.line):
                scene = self.make(notes)
        except InputError as error:
            return str(error)
        if scene.name == Scene.name:
            scene = replace(scene, name=self.name, about=scene.about or self.about)
        return scene, notes


def refusal(reason: str) -> Callable[[Notes], Scene]:
    def refuse(_: Notes) -> NoReturn:
        raise InputError(reason)

    return refuse


class Contents:
    """The entries of one file, under names that are printable and distinct."""

    def __init__(self, path: Path, entries: Iterable[Entry]) -> None:
        self.path = path
        self.entries: list[Entry] = []
        uses: Counter[str] = Counter()
        for entry in entries:
            if len(self.entries) == MOST_ENTRIES:
                raise InputError(f"more than the limit of {MOST_ENTRIES:,} entries")
            name = first = printable(entry.name)[:_LONGEST_NAME] or "untitled"
            while uses[name]:
                uses[first] += 1
                name = f"{first} ({uses[first]})"
            uses[name] = 1
            self.entries.append(replace(entry, name=name, about=printable(entry.about[:200])))
        if not self.entries:
            raise InputError("it holds no entries")

    def choose(self, name: str | None = None) -> Entry:
        """The entry of that name, in any case; without a name, the first that can be drawn."""
        if name is None:
            return next((entry for entry in self.entries if not entry.reason), self.entries[0])
        for spelling in (str, _folded):
            wanted = spelling(str(name))
            if found := next((entry for entry in self.entries if spelling(entry.name) == wanted), None):
                return found
        raise InputError(f"{self.path}: {unknown('entry', str(name), (entry.name for entry in self.entries))}")

    def scene(self, entry: Entry, quietly: bool = False) -> Scene:
        where = f"{self.path}: entry {quoted(entry.name)}" if entry.line else str(self.path)
        if isinstance(outcome := entry._outcome, str):
            raise InputError(f"{where}: {outcome}")
        scene, notes = outcome
        notes = [] if quietly else list(dict.fromkeys(notes))
        for note in notes[:_MOST_NOTES]:
            notices.warning("%s: %s", entry.name, printable(note)[:200])
        if len(notes) > _MOST_NOTES:
            notices.warning("%s: and %d more such notices", entry.name, len(notes) - _MOST_NOTES)
        return scene


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))


def _folded(name: str) -> str:
    import unicodedata

    return unicodedata.normalize("NFC", printable(name)).casefold()  # An accent may be typed as one character or two.
