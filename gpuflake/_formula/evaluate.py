"""Tree to Python function, over any kind of number that has a table of operations."""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gpuflake._formula.tree import Node, walk

Operations = Mapping[str, Callable[..., Any]]

ELEMENTARY = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")

ARITHMETIC: Operations = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "abs": abs,
    "re": operator.attrgetter("real"),
    "im": operator.attrgetter("imag"),
    "conj": lambda z: z.conjugate(),
}


def _by_parts(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda z: function(z.real) + 1j * function(z.imag) if np.iscomplexobj(z) else function(z)


NUMPY: Operations = {
    **ARITHMETIC,
    **{name: getattr(np, name) for name in ELEMENTARY},
    "const": lambda value: np.float64(value),
    "pi": lambda: np.float64(np.pi),
    "complex": lambda re, im: re + 1j * im,
    "div": np.divide,
    "pow": np.power,
    "arg": np.angle,
    "angle": lambda x, y: np.arctan2(y, x),
    "sign": _by_parts(np.sign),
    "floor": _by_parts(np.floor),
}

# For one real number at a time, which numpy is slow at. Unlike numpy's, these raise where there is no answer.
SCALAR: Operations = {
    **ARITHMETIC,
    **{name: getattr(math, name) for name in ELEMENTARY},
    "const": float,
    "pi": lambda: math.pi,
    "angle": lambda x, y: math.atan2(y, x),
    "sign": lambda x: (x > 0) - (x < 0),
    "floor": math.floor,
}


def evaluator(
    roots: Sequence[Node], inputs: Sequence[Node], fixed: Mapping[Node, Any], operations: Operations = NUMPY
) -> Callable[..., list[Any]]:
    """A function from the inputs' values to the roots' values. What is constant is worked out once, here."""
    places = {leaf: place for place, leaf in enumerate(inputs)}
    known: dict[Node, Any] = {}
    program = []
    for node in walk(roots):
        if node in places:
            continue
        places[node] = len(places)
        if node.op == "var":
            known[node] = fixed[node]
        elif node.op == "const":
            known[node] = operations["const"](node.value)
        elif all(arg in known for arg in node.args):
            with np.errstate(all="ignore"):
                known[node] = operations[node.op](*(known[arg] for arg in node.args))
        else:
            first, *rest = (places[arg] for arg in node.args)
            program.append((places[node], operations[node.op], first, rest[0] if rest else None))
    constants = [known.get(node) for node in places][len(inputs) :]
    results = [places[root] for root in roots]

    def evaluate(*arguments: Any) -> list[Any]:
        values = [*arguments, *constants]
        for place, operation, first, second in program:
            values[place] = operation(values[first]) if second is None else operation(values[first], values[second])
        return [values[place] for place in results]

    return evaluate
