"""The expression tree. Nodes are interned, so a repeated subexpression is one node, computed once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")

_ALWAYS_REAL = {"const", "pi", "re", "im", "abs", "arg"}
_MOST_FOLDED_BITS = 4096
_LARGEST_UNROLLED_POWER = 1024


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """An operation on real or complex values. Build nodes with the operators and functions below."""

    op: str
    args: tuple[Node, ...]
    real: bool
    name: str = ""
    value: Fraction = Fraction(0)

    def __repr__(self) -> str:
        leaf = self.name or (str(self.value) if self.op == "const" else self.op)
        return f"{self.op}({', '.join(map(repr, self.args))})" if self.args else leaf

    def __neg__(self) -> Node:
        if self.op == "const":
            return const(-self.value)
        return self.args[0] if self.op == "neg" else _node("neg", self)

    def __add__(self, other: Node | int) -> Node:
        other = _lift(other)
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        if other.op == "neg":
            return self - other.args[0]
        if self.op == "neg":
            return other - self.args[0]
        return const(self.value + other.value) if _foldable(self, other) else _node("add", self, other)

    def __sub__(self, other: Node | int) -> Node:
        other = _lift(other)
        if self is other:
            return ZERO
        if self is ZERO or other is ZERO or other.op == "neg":
            return self + -other
        return const(self.value - other.value) if _foldable(self, other) else _node("sub", self, other)

    def __mul__(self, other: Node | int) -> Node:
        other = _lift(other)
        if _foldable(self, other):
            return const(self.value * other.value)
        left, right = (other, self) if other.op == "const" else (self, other)
        if left.op == "const" and left.value in (-1, 0, 1):
            return (ZERO, right, -right)[int(left.value)]
        if left.op == "neg" or right.op == "neg":
            return -(-left * right if left.op == "neg" else left * -right)
        if right.op == "mul" and _foldable(left, right.args[0]):
            return (left * right.args[0]) * right.args[1]
        return _node("mul", left, right)

    def __truediv__(self, other: Node | int) -> Node:
        other = _lift(other)
        if other.op == "const" and other.value:
            return self * const(1 / other.value)
        if other.op == "exp":  # Term by term, so that (e^z - 1)/e^z overflows on neither side.
            if self.op in ("add", "sub") and other in self.args:
                return rebuild(self, *(term / other for term in self.args))
            return ONE if self is other else self * call("exp", -other.args[0])
        return ZERO if self is ZERO else _node("div", self, other)

    def __pow__(self, other: Node | int) -> Node:
        other = _lift(other)
        if self is E:
            return call("exp", other)
        if not is_whole_power(other):
            return _node("pow", self, other)
        power = int(other.value)
        if power <= 0:
            return ONE / self**-power if power else ONE
        if power == 1:
            return self
        half = self ** (power // 2)
        return half * half * self if power % 2 else half * half


_interned: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()


def _intern(op: str, args: tuple[Node, ...], real: bool, name: str = "", value: Fraction = Fraction(0)) -> Node:
    key = (op, *map(id, args), real, name, value)  # By id: a key that held its nodes would keep them alive.
    return _interned.setdefault(key, Node(op, args, real, name, value))


def _node(op: str, *args: Node) -> Node:
    return _intern(op, args, op in _ALWAYS_REAL or (op != "complex" and all(arg.real for arg in args)))


def _lift(value: Node | int) -> Node:
    return value if isinstance(value, Node) else const(value)


def _foldable(*nodes: Node) -> bool:
    return all(
        node.op == "const" and (node.value.numerator * node.value.denominator).bit_length() < _MOST_FOLDED_BITS
        for node in nodes
    )


def is_whole_power(exponent: Node) -> bool:
    """Whether raising to this power is done by multiplying."""
    return exponent.op == "const" and exponent.value.denominator == 1 and abs(exponent.value) <= _LARGEST_UNROLLED_POWER


def const(value: Fraction | int) -> Node:
    return _intern("const", (), True, value=Fraction(value))


def variable(name: str, real: bool = False) -> Node:
    return _intern("var", (), real, name)


def pair(re: Node, im: Node) -> Node:
    """The complex number re + i·im."""
    return _node("complex", re, im)


def call(function: str, *args: Node) -> Node:
    first = args[0]
    if first.real and function in ("re", "im", "conj"):
        return ZERO if function == "im" else first
    if first.op == "complex" and function in ("re", "im"):
        return first.args[function == "im"]
    if first is ZERO and function in _AT_ZERO:
        return const(_AT_ZERO[function])
    return _node(function, *args)


_AT_ZERO = {"exp": 1, "cos": 1, "cosh": 1, "sin": 0, "sinh": 0, "tan": 0, "tanh": 0, "abs": 0, "sqrt": 0}
_OPERATORS: dict[str, Callable[..., Node]] = {
    "neg": Node.__neg__,
    "add": Node.__add__,
    "sub": Node.__sub__,
    "mul": Node.__mul__,
    "div": Node.__truediv__,
    "pow": Node.__pow__,
    "complex": pair,
}

ZERO, ONE = const(0), const(1)
PI = _node("pi")
E = call("exp", ONE)
IMAGINARY = pair(ZERO, ONE)


def rebuild(node: Node, *args: Node) -> Node:
    """The node's operation applied to other arguments."""
    if not args:
        return node
    return _OPERATORS[node.op](*args) if node.op in _OPERATORS else call(node.op, *args)


def walk(roots: Iterable[Node]) -> list[Node]:
    """Every node under the roots, once each, arguments before their users."""
    done: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        if waiting := [arg for arg in stack[-1].args if arg not in done]:
            stack += waiting[::-1]
        else:
            done[stack.pop()] = None
    return list(done)


def fold(roots: Iterable[Node], rule: Callable[..., T]) -> list[T]:
    """Work out `rule(node, *results of its arguments)` from the leaves up; return the roots' results."""
    roots = list(roots)
    results: dict[Node, T] = {}
    for node in walk(roots):
        results[node] = rule(node, *(results[arg] for arg in node.args))
    return [results[root] for root in roots]


def substitute(root: Node, replacements: Mapping[Node, Node]) -> Node:
    return fold([root], lambda node, *args: replacements.get(node) or rebuild(node, *args))[0]


def variables(*roots: Node) -> list[Node]:
    return [node for node in walk(roots) if node.op == "var"]


def depends_on(root: Node, *leaves: Node) -> bool:
    return any(node in leaves for node in walk([root]))
