"""The named numbers of a formula, which sliders move without recompiling anything."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

from gpuflake._errors import InputError, quoted
from gpuflake._formula.parse import RESERVED
from gpuflake._formula.split import split
from gpuflake._formula.tree import Node, variable
from gpuflake._scene.numbers import Point

Number = Decimal | Point
Parameters = Mapping[str, Number]

MOST_PARAMETERS = 64


def declare(parameters: Parameters, taken: Collection[str]) -> dict[str, Node]:
    """The parameters as variables of a formula whose own variables have the taken names."""
    if len(parameters) > MOST_PARAMETERS:
        raise InputError(f"a formula may have {MOST_PARAMETERS} parameters, not {len(parameters)}")
    for name, value in parameters.items():
        if name in RESERVED or name in taken or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,30}", name):
            raise InputError(f"{quoted(name)} cannot be the name of a parameter")
        if abs(complex(value)) > 1e30:
            raise InputError(f"parameter {name} must be smaller than 1e30")
    return {name: _leaf(name, value) for name, value in parameters.items()}


def values_of(parameters: Parameters) -> dict[Node, Number]:
    return {_leaf(name, value): value for name, value in parameters.items()}


def _leaf(name: str, value: Number) -> Node:
    return variable(name, real=isinstance(value, Decimal))


def as_floats(values: Mapping[Node, Number]) -> dict[Node, float | complex]:
    return {node: complex(value).real if node.real else complex(value) for node, value in values.items()}


def as_real_floats(values: Mapping[Node, Number]) -> dict[Node, float]:
    """For trees that have been split into real parts."""
    parts = zip(split(values), map(complex, values.values()), strict=True)
    return {leaf: part for leaves, value in parts for leaf, part in zip(leaves, (value.real, value.imag), strict=True)}
