"""TOML files, told apart by what they hold: our own scenes, and the locations of Fraktaler 3."""

import re
from pathlib import Path

from gpuflake._errors import InputError
from gpuflake._formats.entries import Entry, LineError
from gpuflake._scene.document import from_table, read_toml

_FRAKTALER_KEYS = {"program", "location", "bailout", "formula", "transform", "image"}


def read(text: str, path: Path) -> list[Entry]:
    table = read_toml(text)
    keys = {key.lower() for key in table}
    if "format" not in keys and "system" not in keys and keys & _FRAKTALER_KEYS:
        from gpuflake._formats.locations import f3

        return f3.read(text, path)
    try:
        scene = from_table(table)
    except InputError as error:
        raise located(error, text) from None
    name = path.stem if scene.name == "untitled" else scene.name
    return [Entry(name, scene.family, lambda _: scene, about=scene.about)]


def located(error: InputError, text: str) -> InputError:
    """The error with the line of the key that it blames. TOML parsers do not keep lines, so it is searched for."""
    wanted, table, nearest = error.key.lower(), "", None
    for number, line in enumerate(text.lower().split("\n") if wanted else (), start=1):
        key, equals, _ = re.sub(r"""[\s"']""", "", line[:200].partition("#")[0]).partition("=")
        if key.startswith("[") and not equals:
            table = key.strip("[]") + "."
        elif equals and (table + key).removeprefix(".") == wanted:
            return LineError(number, error)
        elif equals and wanted.startswith(f"{table}{key}."):
            nearest = number
        if table == f"{wanted}." and not nearest:
            nearest = number
    return LineError(nearest, error) if nearest else error
