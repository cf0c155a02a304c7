"""How much a tree's value changes when its variables change a little, without subtracting near equals.

Capitals are the reference's values and lower case the offsets from them. A part of the result that holds
no offset belongs to the reference alone, and is worked out beforehand in high precision.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import factorial
from typing import NamedTuple

from gpuflake._formula.differentiate import derivative, is_holomorphic
from gpuflake._formula.tree import ONE, ZERO, Node, call, const, depends_on, fold, pair, rebuild, walk

_LINEAR = {"neg", "add", "sub", "complex", "re", "im", "conj"}
# f' and whether f'' = f (otherwise -f).
_WAVES = {
    "exp": ("exp", True),
    "sinh": ("cosh", True),
    "cosh": ("sinh", True),
    "sin": ("cos", False),
    "cos": ("sin", False),
}
_SUPPORTED = {*_LINEAR, *_WAVES, "var", "mul", "div", "abs", "sign", "tan", "tanh"}


class _Change(NamedTuple):
    whole: Node
    curved: Node  # What is left without the part that is linear in the offsets. For holomorphic trees only.


def can_perturb(root: Node, *leaves: Node) -> bool:
    """Roots, logarithms and real powers have cuts and singular points that an offset cannot cross."""
    return all(node.op in _SUPPORTED or not depends_on(node, *leaves) for node in walk([root]))


def offset(root: Node, offsets: Mapping[Node, Node]) -> Node:
    """f(X + x) - f(X), where `offsets` gives the x of each variable X that has one."""
    root = fold([root], _without_tangents)[0]
    change = fold([root], lambda node, *args: _change(node, offsets, *args))[0]
    if not (is_holomorphic(root, *offsets) and _may_cancel(root, next(iter(offsets)))):
        return change.whole
    # Near a critical point the linear terms cancel, so they are summed by the reference instead.
    return sum((derivative(root, leaf) * small for leaf, small in offsets.items()), change.curved)


def _without_tangents(node: Node, *args: Node) -> Node:
    if node.op in ("tan", "tanh"):
        return call(node.op.replace("tan", "sin"), *args) / call(node.op.replace("tan", "cos"), *args)
    return rebuild(node, *args)


def _may_cancel(root: Node, leaf: Node) -> bool:
    """Whether the leaf reaches the result by two ways, other than as factors of one power."""

    def base(node: Node, *bases: Node | None) -> Node | None:
        if node is leaf or not any(bases):
            return node if node is leaf else None
        same = node.op == "mul" and bases[0] is bases[1]
        if len(bases) == 2 and all(bases) and not same:
            twice.append(node)
        return bases[0] if same else node

    twice: list[Node] = []
    fold([root], base)
    return bool(twice)


def _change(node: Node, offsets: Mapping[Node, Node], *args: _Change) -> _Change:
    if all(arg.whole is ZERO for arg in args):
        return _Change(offsets.get(node, ZERO), ZERO)
    if node.op in _LINEAR:
        return _Change(*(rebuild(node, *parts) for parts in zip(*args, strict=True)))
    big_p, (p, curved_p), big_q, (q, curved_q) = node.args[0], args[0], node.args[-1], args[-1]
    if node.op == "mul":
        whole = (big_p * 2 + p) * p if big_p is big_q else (big_p + p) * q + big_q * p
        return _Change(whole, big_p * curved_q + big_q * curved_p + p * q)
    if node.op == "div":
        whole = (p - node * q) / (big_q + q)
        return _Change(whole, (curved_p - node * curved_q - whole * q) / big_q)
    if node.op in _WAVES:
        name, hyperbolic = _WAVES[node.op]
        slope = -call(name, big_p) if node.op == "cos" else call(name, big_p)
        even, odd = _tails(p, hyperbolic)
        return _Change(node * even + slope * (p + odd), node * even + slope * (curved_p + odd))
    side = call("sign", big_p + p)
    if node.op == "sign":
        return _Change(side - node, ZERO)
    if big_p.real:
        return _Change(side * p + (side - call("sign", big_p)) * big_p, ZERO)
    return _Change(call("re", call("conj", big_p * 2 + p) * p) / (call("abs", big_p + p) + node), ZERO)


def _tails(p: Node, hyperbolic: bool) -> tuple[Node, Node]:
    """cos p - 1 and sin p - p, or the same of cosh and sinh: by their series where p is small."""
    square = p * p if hyperbolic else -(p * p)
    even = odd = ZERO
    for power in range(10, 0, -2):
        even = (even + const(Fraction(1, factorial(power)))) * square
        odd = (odd + const(Fraction(1, factorial(power + 1)))) * square
    norm = call("re", p) * call("re", p) + call("im", p) * call("im", p)
    small = (ONE + call("sign", ONE / 4 - norm)) / 2
    cosine, sine = (call(name + "h" * hyperbolic, p) for name in ("cos", "sin"))
    return small * even + (ONE - small) * (cosine - 1), small * odd * p + (ONE - small) * (sine - p)


def reference_parts(roots: list[Node], offsets: list[Node], moving: Node) -> tuple[list[Node], list[Node]]:
    """The parts of perturbed trees that the reference must supply: those that vary with `moving`, and constants.

    Products and signs of such parts are left to the shader, since they lose no precision there.
    """
    holds_offset = dict(
        zip(nodes := walk(roots), fold(nodes, lambda node, *args: node in offsets or any(args)), strict=True)
    )
    varying: dict[Node, None] = {}
    constant: dict[Node, None] = {}
    waiting, seen = list(roots), set()
    while waiting:
        node = waiting.pop()
        if node in seen or node.op == "const" or node is pair(ZERO, ONE):
            continue
        seen.add(node)
        exact = node.op in ("neg", "mul", "conj", "sign", "complex") or (node.op == "abs" and node.args[0].real)
        if holds_offset[node]:
            waiting += node.args
        elif not depends_on(node, moving):
            constant[node] = None
        elif exact or (node.op in ("re", "im") and node.args[0] is moving):
            waiting += node.args
        else:
            varying[node] = None
    return list(varying), list(constant)
