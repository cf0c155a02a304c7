"""Trees as polynomials in one variable, whose coefficients are trees of the others."""

from itertools import zip_longest

from gpuflake._formula.tree import ONE, ZERO, Node, depends_on, fold

Polynomial = list[Node]  # From the constant term up.

_HIGHEST_DEGREE = 16


class _NotRational(Exception):
    pass


def stationary_polynomial(root: Node, z: Node, order: int = 1) -> Polynomial | None:
    """The numerator of a rational tree's derivative of this order; None if it is not rational, or too long."""
    try:
        top, bottom = fold([root], lambda node, *args: _as_quotient(node, z, *args))[0]
        for power in range(1, order + 1):
            top = _sum(_product(_slope(top), bottom), [-term * power for term in _product(top, _slope(bottom))])
    except _NotRational:
        return None
    return top


def deflated(polynomial: Polynomial, root: Node) -> Polynomial:
    """Divided by z - root."""
    quotient = [polynomial[-1]]
    for term in polynomial[-2:0:-1]:
        quotient.append(term + quotient[-1] * root)
    return quotient[::-1]


def _as_quotient(node: Node, z: Node, *args: tuple[Polynomial, Polynomial]) -> tuple[Polynomial, Polynomial]:
    if node is z or not depends_on(node, z):
        return [ZERO, ONE] if node is z else [node], [ONE]
    (a, b), (c, d) = args[0], args[-1]
    if node.op == "neg":
        return [-term for term in a], b
    if node.op in ("add", "sub"):
        c = c if node.op == "add" else [-term for term in c]
        return (_sum(a, c), b) if b == d else (_sum(_product(a, d), _product(c, b)), _product(b, d))
    if node.op in ("mul", "div"):
        c, d = (c, d) if node.op == "mul" else (d, c)
        return _product(a, c), _product(b, d)
    raise _NotRational


def _sum(left: Polynomial, right: Polynomial) -> Polynomial:
    return [a + b for a, b in zip_longest(left, right, fillvalue=ZERO)]


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) + len(right) > _HIGHEST_DEGREE + 2:
        raise _NotRational
    total: Polynomial = []
    for power, factor in enumerate(left):
        total = _sum(total, [ZERO] * power + [factor * term for term in right])
    return total


def _slope(polynomial: Polynomial) -> Polynomial:
    return [term * power for power, term in enumerate(polynomial)][1:] or [ZERO]
