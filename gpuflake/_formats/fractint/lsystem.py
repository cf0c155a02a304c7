"""Fractint's .l: L-systems. The turtle's language is the dialect "fractint" of LSystem."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._formats.blocks import Block, blocks
from gpuflake._formats.entries import Entry, LineError, Notes, at_line
from gpuflake._scene.colouring import Colouring
from gpuflake._scene.figure.lsystem import MOST_CHARACTERS, LSystem
from gpuflake._scene.numbers import to_int
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import View

_ENOUGH_SEGMENTS, _TOO_MANY_SEGMENTS = 3000, 50_000
_DEEPEST = 100  # For figures that grow by a few segments a level, such as spirals.

_STATEMENT = re.compile(r"(ANGLE)\s*=?|(AXIOM)|(\S)\s*=")


def read(text: str, path: Path) -> Iterator[Entry]:
    return (block.entry("lsystem", _scene) for block in blocks(text))


def _scene(block: Block, notes: Notes) -> Scene:
    require_range("the length of the entry", sum(len(text) for _, text in block.lines), 0, MOST_CHARACTERS)
    divisions, axiom, rules = None, "", []
    for line, head, body in _statements(block):
        if head == "ANGLE":
            with at_line(line):
                require_range("Angle", divisions := to_int(body, "Angle, the number of turns in a circle,"), 0, 3600)
        elif head == "AXIOM":
            axiom = body.removeprefix("=")
        elif head in "+-/\\@|!C<>[]":
            notes.append(f"ignored line {line}: the command {head} cannot have a rule")
        else:
            rules.append(f"{head}={body}")
    if not axiom:
        raise InputError("it has no Axiom")
    if not divisions and re.search(r"[-+−|]", axiom + "".join(rules)):
        raise InputError("it turns, but has no Angle")
    system = LSystem("; ".join(rules), axiom, divisions=divisions or None, dialect="fractint", depth=0)
    has_pens = any(token.sign in "C<>" for rule in (system.start, *system.rules.values()) for token in rule)
    return Scene(
        family="lsystem",
        system=replace(system, depth=_telling_depth(system)),
        view=View(fit=()),
        colour=Colouring(by="pen" if has_pens else "path"),
    )


def _statements(block: Block) -> list[tuple[int, str, str]]:
    statements: list[tuple[int, str, str]] = []
    for line, text in block.lines:
        if found := _STATEMENT.match(text := text.upper()):
            statements.append((line, found[found.lastindex or 0], "".join(text[found.end() :].split())))
        elif statements and statements[-1][2].endswith("\\"):
            first, head, body = statements.pop()
            statements.append((first, head, body[:-1] + "".join(text.split())))
        else:
            raise LineError(line, f"expected Angle, Axiom or a rule such as F=F+F, not {quoted(text)}")
    return statements


def _telling_depth(system: LSystem) -> int:
    """The file gives none. Take the first with enough segments to show the figure, short of a solid blot."""
    best, most = 0, 0
    for depth, segments in enumerate(islice(system.sizes(), _DEEPEST + 1)):
        if segments > _TOO_MANY_SEGMENTS and most:
            break
        if segments > most:
            best, most = depth, segments
        if segments >= _ENOUGH_SEGMENTS and depth > 1:
            break
    if not most:
        raise InputError("it draws nothing: there is no F or D at any depth")
    return best
