"""Tree to GLSL. Only numbers and names chosen here reach a shader, never the user's text."""

import math
from collections.abc import Mapping, Sequence

from gpuflake._formula.split import parts_of
from gpuflake._formula.tree import Node, fold, walk

_INFIX = {"add": "+", "sub": "-", "mul": "*", "div": "/"}
# GLSL leaves these undefined at zero or lets them overflow; common/maths.glsl has safe ones.
_RENAMED = {"sqrt": "root", "log": "logarithm", "tanh": "bounded_tanh"}
_WITH_DOUBLES = {"const", "var", "pi", "neg", "abs", "sign", "floor", "sqrt", *_INFIX}


def statements(outputs: Mapping[str, Node], inputs: Mapping[Node, str], doubles: bool = False) -> str:
    """Code that assigns each output, as a `real2` (or as a `real` if it is one component: "p.x").

    Everything is read before anything is assigned, so an output may also be an input.
    """
    sources: dict[str, str] = {}
    for leaf, source in inputs.items():
        sources |= {leaf.name: source} if leaf.real else {f"{leaf.name}.{xy}": f"{source}.{xy}" for xy in "xy"}
    lines: list[str] = []

    def emit(node: Node, *args: str) -> str:
        if node.op in ("const", "pi"):
            return _literal(math.pi if node.op == "pi" else float(node.value), doubles)
        if node.op == "var":
            value = sources[node.name]
        elif node.op in _INFIX:
            value = f"{args[0]} {_INFIX[node.op]} {args[1]}"
        else:
            value = f"{'-' if node.op == 'neg' else _RENAMED.get(node.op, node.op)}({', '.join(args)})"
        lines.append(f"real t{len(lines)} = {value};")
        return f"t{len(lines) - 1}"

    parts = fold(parts_of(outputs.values()), emit)
    for target, re, im in zip(outputs, parts[::2], parts[1::2], strict=True):
        lines.append(f"{target} = {re};" if target[-2:-1] == "." else f"{target} = real2({re}, {im});")
    return "\n".join(lines)


def array_inputs(array: str, leaves: Sequence[Node]) -> dict[Node, str]:
    """Variables read from the elements of an array of `real2`."""
    return {leaf: f"{array}[{index}]{'.x' if leaf.real else ''}" for index, leaf in enumerate(leaves)}


def cost(*roots: Node) -> int:
    """A rough price of evaluating the roots once, in multiplications."""
    return sum(1 if node.op in _WITH_DOUBLES else 15 for node in walk(parts_of(roots)) if node.args)


def runs_in_doubles(*roots: Node) -> bool:
    """GLSL has no exponentials or trigonometry in double precision."""
    return all(node.op in _WITH_DOUBLES for node in walk(parts_of(roots)))


def _literal(value: float, doubles: bool) -> str:
    return f"({value:.17e}{'LF' if doubles else ''})"


def wide_statements(outputs: Mapping[str, Node], inputs: Mapping[Node, str]) -> str:
    """Like `statements`, in the wide floats of common/wide.glsl. Every input and output is a complex vec4."""
    sources = {
        f"{leaf.name}.{xy}": f"{source}.{pair}"
        for leaf, source in inputs.items()
        for xy, pair in (("x", "xy"), ("y", "zw"))
    }
    lines: list[str] = []

    def emit(node: Node, *args: str) -> str:
        if node.op == "const":
            return f"wide({_literal(float(node.value), False)})"
        value = sources[node.name] if node.op == "var" else f"wide_{node.op}({', '.join(args)})"
        lines.append(f"vec2 t{len(lines)} = {value};")
        return f"t{len(lines) - 1}"

    parts = fold(parts_of(outputs.values()), emit)
    for target, re, im in zip(outputs, parts[::2], parts[1::2], strict=True):
        lines.append(f"{target} = vec4(normalised({re}), normalised({im}));")
    return "\n".join(lines)
