"""Scenes as TOML. The dataclasses' fields and types are the format, so a new setting needs no code here."""

import dataclasses
import re
import tomllib
import types
import typing
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from functools import cache
from typing import Any, Literal

from gpuflake._errors import InputError, quoted, unknown
from gpuflake._scene.numbers import Point, decimal_text, to_decimal, to_int, to_number, to_point
from gpuflake._scene.parameters import Number
from gpuflake._scene.scene import Scene

FORMAT = 1

_ALWAYS_WRITTEN = {"system", "formula", "view", "center", "zoom"}
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_hints: Callable[[Any], dict[str, Any]] = cache(typing.get_type_hints)


def to_toml(scene: Scene) -> str:
    import tomli_w

    return tomli_w.dumps({"format": FORMAT, **_encode(scene)})


def from_toml(text: str) -> Scene:
    return from_table(read_toml(text))


def from_table(written: Mapping[str, Any]) -> Scene:
    table = {key.lower(): value for key, value in written.items()}
    version = table.pop("format", None)
    if version is None:
        raise InputError(f"not a gpuflake scene: it has no line 'format = {FORMAT}'")
    if version not in (FORMAT, str(FORMAT)):
        raise InputError(f"scene format {quoted(version)} is not known to this gpuflake, which reads format {FORMAT}")
    scene = decode(Scene, table, "")
    if not {"center", "zoom"} & set(map(str.lower, table.get("view", {}))) and scene.system.has_bounds:
        return dataclasses.replace(scene, view=dataclasses.replace(scene.view, fit=scene.view.fit or ())).fitted()
    return scene


def read_toml(text: str) -> dict[str, Any]:
    """TOML with every digit of its numbers kept."""
    text = re.sub(r"(?m)^```\w*$", "", text)  # Copied from a chat or a forum with its fence.
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"not valid TOML: {str(error)[:200]}") from None


def _encode(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        table = {"kind": value.kind} if hasattr(value, "kind") else {}
        for field in dataclasses.fields(value):
            item = getattr(value, field.name)
            default = field.default_factory() if callable(field.default_factory) else field.default
            if item is not None and (item != default or field.name in _ALWAYS_WRITTEN):
                table[field.name] = _encode(item)
        return table
    if isinstance(value, Mapping):
        return {key: _encode(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_encode(item) for item in value]
    return decimal_text(value) if isinstance(value, Decimal) else value


def decode(kind: Any, value: Any, key: str) -> Any:
    """A value from TOML, an option or a program, as the given type. Errors name the key."""
    origin, members = typing.get_origin(kind), typing.get_args(kind)
    if kind == Number:
        return to_number(value, key)
    if origin in (types.UnionType, typing.Union):
        if type(None) in members and (value is None or value in ("", "auto")):
            return None
        return decode(_member_for([each for each in members if each is not type(None)], value, key), value, key)
    if dataclasses.is_dataclass(kind):
        return _decode_record(kind, _expect(value, Mapping, key, "a table"), key)
    if origin is Mapping:
        items = _expect(value, Mapping, key, "a table").items()
        return {name: decode(members[1], item, f"{key}.{name}") for name, item in items}
    if origin is tuple:
        value = (
            _listed(value, nested=typing.get_origin(members[0]) is tuple) if isinstance(value, str | Decimal) else value
        )
        items = _expect(value, list | tuple, key, "a list")
        kinds = members[:1] * len(items) if members[-1] is ... else members
        if len(items) != len(kinds):
            raise InputError(f"{key} must be a list of {len(kinds)} values, not {len(items)}")
        return tuple(decode(member, item, key) for member, item in zip(kinds, items, strict=True))
    if origin is Literal:
        if str(value).lower() not in members:
            raise unknown(key, str(value), members)
        return str(value).lower()
    if kind is bool:
        return _expect(
            _TRUTHS.get(value.lower(), value) if isinstance(value, str) else value, bool, key, "true or false"
        )
    if kind is str:
        return str(_expect(value, str | int | float | Decimal, key, "text"))
    if kind is float:
        return float(to_decimal(value, key))
    return {int: to_int, Decimal: to_decimal, Point: to_point}[kind](value, key)


def _listed(text: str | Decimal, nested: bool) -> list[str]:
    """A list as typed: its items between commas, or between semicolons if they are lists themselves."""
    return [item for item in str(text).split(";") if item.strip()] if nested else str(text).replace(",", " ").split()


def _expect(value: Any, kind: Any, key: str, description: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"{key} must be {description}, not {quoted(value)}")
    return value


def _member_for(members: list[Any], value: Any, key: str) -> Any:
    """The type in a union that the value means: tables say it with `kind`."""
    if tagged := {member.kind: member for member in members if hasattr(member, "kind")}:
        settings = {name.lower(): item for name, item in _expect(value, Mapping, key, "a table").items()}
        name = str(settings.get("kind", next(iter(tagged)))).lower()
        if name not in tagged:
            raise unknown(f"{key}.kind", name, tagged)
        return tagged[name]
    is_list = isinstance(value, list | tuple)
    return next((member for member in members if (typing.get_origin(member) is tuple) == is_list), members[0])


def _decode_record(kind: Any, table: Mapping[str, Any], key: str) -> Any:
    fields = {field.name: field for field in dataclasses.fields(kind)}
    prefix, settings = f"{key}." if key else "", {}
    for written, value in table.items():
        name = written.lower()
        if name in fields:
            try:
                settings[name] = decode(_hints(kind)[name], value, prefix + name)
            except InputError as error:
                raise error.blaming(prefix + name) from None
        elif not (name == "kind" and hasattr(kind, "kind")):
            raise unknown(f"key in [{key}]" if key else "key", written, fields).blaming(prefix + name)
    for name, field in fields.items():
        if name not in settings and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{prefix}{name} is missing")
    try:
        return kind(**settings)
    except InputError as error:  # A record's complaint names the setting at fault, if there is just one.
        named = [word for word in re.findall(r"\w+", str(error)[:60]) if word in settings]
        raise error.blaming(prefix + named[0] if named else key) from None


def changed(record: Any, unset: Collection[str] = (), **settings: Any) -> Any:
    """A copy of a dataclass with some settings made automatic again, and others decoded and replaced."""
    hints = _hints(type(record))
    for name in settings.keys() - {field.name for field in dataclasses.fields(record)}:
        raise unknown("setting", name, (field.name for field in dataclasses.fields(record)))
    values = {name: decode(hints[name], value, name) for name, value in settings.items()}
    return dataclasses.replace(record, **{name: None for name in unset if name in hints}, **values)
