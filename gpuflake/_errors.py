"""The errors a user can meet, and the channel for notices."""

import difflib
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

notices = logging.getLogger("gpuflake")


class Error(Exception):
    """Something failed for a reason that the message explains."""


class InputError(Error, ValueError):
    """A scene, file, formula or option is wrong."""

    key = ""  # The dotted key at fault, where it came from a table.

    def blaming(self, key: str) -> "InputError":
        """The same error, put down to this key unless a nearer one is known."""
        self.key = self.key or key
        return self


class DeviceError(Error):
    """OpenGL, or a display, is missing or refused the work."""


@contextmanager
def errors_as_notices() -> Iterator[None]:
    """For the window, where a refused action is told about and life goes on."""
    try:
        yield
    except Error as error:
        notices.warning("%s", error)


@contextmanager
def each_notice_once() -> Iterator[None]:
    """For a job of many pieces, which would all say the same."""
    said: set[str] = set()

    def is_new(record: logging.LogRecord) -> bool:
        new = record.getMessage() not in said
        said.add(record.getMessage())
        return new

    notices.addFilter(is_new)
    try:
        yield
    finally:
        notices.removeFilter(is_new)


def missing_extra(feature: str, extra: str) -> Error:
    return Error(f'{feature} needs the {extra} extra. In the gpuflake checkout, run: pip install ".[{extra}]"')


def quoted(value: object, most: int = 60) -> str:
    """A user's value for a message, cut so that a huge one cannot flood the terminal."""
    text = str(value)
    return repr(text if len(text) <= most else text[:most] + "...")


def unknown(what: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that is not among the known ones, with the likeliest meaning."""
    choices = list(known)
    if close := difflib.get_close_matches(name[:100].lower(), choices, n=1):
        hint = f"; did you mean {close[0]!r}?"
    else:
        hint = f"; choose from {', '.join(choices)}" if 0 < len(choices) <= 12 else ""
    return InputError(f"unknown {what} {quoted(name)}{hint}")


def require_range(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse a setting outside its range. None stands for a setting left automatic."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}, not {quoted(value)}")
