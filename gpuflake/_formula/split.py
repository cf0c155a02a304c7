"""Complex arithmetic spelled out in real numbers, which is all a shader has."""

from collections.abc import Iterable
from fractions import Fraction

from gpuflake._formula.tree import ONE, ZERO, Node, call, const, fold, rebuild, variable

Parts = tuple[Node, Node]

_HALF = const(Fraction(1, 2))


def split(roots: Iterable[Node]) -> list[Parts]:
    """The real and imaginary part of each root. A complex variable z becomes the reals z.x and z.y."""
    return fold(roots, _parts)


def parts_of(roots: Iterable[Node]) -> list[Node]:
    """The same in one list."""
    return [part for parts in split(roots) for part in parts]


def real_parts(roots: Iterable[Node]) -> list[Node]:
    return [re for re, _ in split(roots)]


def _parts(node: Node, *args: Parts) -> Parts:
    if node.op == "var" and not node.real:
        return variable(f"{node.name}.x", real=True), variable(f"{node.name}.y", real=True)
    if node.op == "complex":
        return args[0][0], args[1][0]
    if node.op not in ("arg", "pow") and all(arg.real for arg in node.args):
        return rebuild(node, *(re for re, _ in args)), ZERO
    (x, y), other = args[0], args[-1]
    match node.op:
        case "neg" | "add" | "sub" | "sign" | "floor":
            return rebuild(node, *(re for re, _ in args)), rebuild(node, *(im for _, im in args))
        case "re":
            return x, ZERO
        case "im":
            return y, ZERO
        case "conj":
            return x, -y
        case "abs":
            return call("sqrt", x * x + y * y), ZERO
        case "arg":
            return call("angle", x, y), ZERO
        case "mul":
            return _product((x, y), other)
        case "div":
            return _quotient((x, y), other)
        case "exp":
            return _exp(x, y)
        case "log":
            return _log(x, y)
        case "pow":
            return _exp(*_product(other, (call("log", x), ZERO) if node.args[0].real else _log(x, y)))
        case "sqrt":
            return _exp(*_product((_HALF, ZERO), _log(x, y)))
        case "sin":
            return call("sin", x) * call("cosh", y), call("cos", x) * call("sinh", y)
        case "cos":
            return call("cos", x) * call("cosh", y), -call("sin", x) * call("sinh", y)
        case "sinh":
            return call("sinh", x) * call("cos", y), call("cosh", x) * call("sin", y)
        case "cosh":
            return call("cosh", x) * call("cos", y), call("sinh", x) * call("sin", y)
        case "tan":
            across, up = call("tan", x), call("tanh", y)
            return _quotient((across, up), (ONE, -across * up))
        case "tanh":
            across, up = call("tanh", x), call("tan", y)
            return _quotient((across, up), (ONE, across * up))
    raise AssertionError(node.op)


def _product(left: Parts, right: Parts) -> Parts:
    (a, b), (c, d) = left, right
    return (a * a - b * b, (a + a) * b) if left == right else (a * c - b * d, a * d + b * c)


def _quotient(top: Parts, bottom: Parts) -> Parts:
    c, d = bottom
    if d is ZERO:
        return top[0] / c, top[1] / c
    re, im = _product(top, (c, -d))
    scale = ONE / (c * c + d * d)
    return re * scale, im * scale


def _exp(x: Node, y: Node) -> Parts:
    return call("exp", x) * call("cos", y), call("exp", x) * call("sin", y)


def _log(x: Node, y: Node) -> Parts:
    return _HALF * call("log", x * x + y * y), call("angle", x, y)
