"""Text to tree, by recursive descent.

formula  = {name "=" sum ";"} sum {";" sum}
sum      = product {("+" | "-") product}
product  = signed {("*" | "/") signed | power}      a bare power is an implicit product
signed   = {"+" | "-"} power
power    = atom ["^" signed]
atom     = number | name | function "(" sum ")" | "(" sum ")" | "|" sum "|"
"""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from gpuflake._errors import InputError, quoted
from gpuflake._formula.tree import IMAGINARY, PI, ZERO, E, Node, call, const, fold, is_whole_power, pair

MOST_CHARACTERS = 4000
MOST_NESTING = 60

_COMPLEX_FUNCTIONS = ("abs", "arg", "re", "im", "conj", "sqrt", "exp", "log", "sign", "floor")
FUNCTIONS = (*_COMPLEX_FUNCTIONS, "sin", "cos", "tan", "sinh", "cosh", "tanh")
_ALIASES = {"ln": "log", "sgn": "sign", "real": "re", "imag": "im"}
_CONSTANTS = {"i": IMAGINARY, "pi": PI, "e": E}
RESERVED = frozenset([*FUNCTIONS, *_ALIASES, "i", "pi"])

_TYPOGRAPHY = str.maketrans("−–×·÷", "--**/")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LABEL = re.compile(r"\b(?:[xyz] ?['′]|d[xyz]/dt) *=")  # As in x' = …, which says nothing new.
_DEFINED = re.compile(r"(?:^|;)\s*([A-Za-z][A-Za-z0-9_]*)\s*=")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_RAISED = re.compile(f"[{_SUPERSCRIPTS}]+")


class FormulaError(InputError):
    """A formula cannot be read. The column counts from 0; `missing` is a name that was never defined."""

    def __init__(self, text: str, column: int, reason: str, missing: str = "") -> None:
        first = max(0, column - 50)
        excerpt = re.sub(r"\s", " ", text[first : first + 70])
        super().__init__(f"formula, column {column + 1}: {reason}\n  {excerpt}\n  {' ' * (column - first)}^")
        self.text, self.column, self.reason, self.missing = text, column, reason, missing


class _Token(NamedTuple):
    text: str
    column: int
    number: Fraction | None = None


def parse(text: str, names: Mapping[str, Node], real: bool = False) -> list[Node]:
    """The expressions of a formula. `names` are its variables; in a `real` one, roots and logs stay real."""
    if len(text) > MOST_CHARACTERS:
        raise FormulaError(text, MOST_CHARACTERS, f"longer than {MOST_CHARACTERS} characters")
    expressions = _Parser(text, {**_CONSTANTS, **names}, real).formula()
    if real and not all(expression.real for expression in expressions):
        raise FormulaError(text, 0, "each part between semicolons must be a real number")
    if any(fold(expressions, lambda node, *args: any(args) or abs(node.value) > 10**38)):
        raise FormulaError(text, 0, "a constant is larger than 1e38")
    return expressions


def parse_one(text: str, names: Mapping[str, Node]) -> Node:
    first, *others = parse(text, names)
    if others:
        raise FormulaError(text, text.rstrip("; ").rindex(";"), "only one expression is wanted here")
    return first


def _tokens(source: str, names: Mapping[str, Node]) -> Iterator[_Token]:
    text, column = _LABEL.sub(lambda label: " " * len(label[0]), source.translate(_TYPOGRAPHY)), 0
    words = sorted([*FUNCTIONS, *_ALIASES, *names, *_DEFINED.findall(text)], key=len, reverse=True)
    while column < len(text):
        rest, width = text[column:], 1
        if number := _NUMBER.match(rest):
            exponent, width = int(number[2] or 0), number.end()
            if abs(exponent) > 300 or rest[width : width + 1] == ".":
                raise FormulaError(source, column, "this number is malformed or out of range")
            yield _Token(number[0], column, Fraction(number[1]) * Fraction(10) ** exponent)
        elif run := _WORD.match(rest):
            # A run of letters may be a product, as in 3xy: take the longest name at its head.
            word = next((word for word in words if rest.startswith(word)), None)
            if word is None:
                raise _unknown_name(source, column, run[0])
            width = len(word)
            yield _Token(_ALIASES.get(word, word), column)
        elif raised := _RAISED.match(rest):
            width = raised.end()
            yield _Token("^", column)
            yield _Token(raised[0], column, Fraction("".join(str(_SUPERSCRIPTS.index(digit)) for digit in raised[0])))
        elif rest.startswith("**"):
            width = 2
            yield _Token("^", column)
        elif rest[0] in "+-*/^();|=π":
            yield _Token(rest[0].replace("π", "pi"), column)
        elif rest[0] == ",":
            opened = re.findall(r"([A-Za-z]+)\s*\([^()]*$", text[:column])
            reason = f"{opened[0]} takes one argument" if opened and opened[0] in FUNCTIONS else "unexpected ','"
            raise FormulaError(source, column, f"{reason} (decimals are written with a point)")
        elif not rest[0].isspace():
            raise FormulaError(source, column, f"unexpected {rest[0]!r}")
        column += width
    yield _Token("", len(text))


def _unknown_name(text: str, column: int, tail: str) -> FormulaError:
    """Report the whole word, although its first letters may have been read as names."""
    head = re.findall("[A-Za-z]*", text[:column][::-1])[0][::-1]
    word = head + tail
    if len(word) > 2 and text[column + len(tail) :].lstrip().startswith("("):
        return FormulaError(text, column - len(head), f"unknown function {quoted(word)}")
    where = f" in {quoted(word)}" if len(word) > 1 else ""
    return FormulaError(text, column, f"{tail[0]!r}{where} is neither a variable nor a parameter with a value", tail[0])


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Node], real: bool) -> None:
        self._text, self._names, self._real = text, dict(names), real
        self._ahead = list(_tokens(text, names))[::-1]
        self._depth = 0
        self._within_bars = False

    def formula(self) -> list[Node]:
        while len(self._ahead) > 2 and self._ahead[-2].text == "=":
            self._define()
        expressions = [self._sum()]
        while self._take(";") and self._ahead[-1].text:
            expressions.append(self._sum())
        if self._ahead[-1].text:
            raise self._error(f"unexpected {quoted(self._ahead[-1].text)}")
        return expressions

    def _define(self) -> None:
        name = self._ahead[-1].text
        if name in self._names or name in RESERVED or not _WORD.fullmatch(name):
            raise self._error(f"{quoted(name)} cannot be defined; write just the right-hand side")
        del self._ahead[-2:]
        self._names[name] = self._sum()
        if not self._take(";"):
            raise self._error("expected ';' after a definition")

    def _sum(self) -> Node:
        total = self._product()
        while sign := self._take("+", "-"):
            total = total + self._product() if sign == "+" else total - self._product()
        return total

    def _product(self) -> Node:
        product = self._signed()
        while True:
            token = self._ahead[-1]
            if self._take("*"):
                product *= self._signed()
            elif self._take("/"):
                if (divisor := self._signed()) is ZERO:
                    raise FormulaError(self._text, token.column, "division by zero")
                product /= divisor
            elif token.number is not None:
                raise self._error("an operator is missing before this number")
            elif token.text == "(" or token.text[:1].isalpha() or (token.text == "|" and not self._within_bars):
                product *= self._power()
            else:
                return product

    def _signed(self) -> Node:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        return -self._power() if negative else self._power()

    def _power(self) -> Node:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise self._error(f"nested more than {MOST_NESTING} deep")
        base = self._atom()
        if self._take("^"):
            exponent = self._signed()
            base = (base if is_whole_power(exponent) else self._promoted(base)) ** exponent
        self._depth -= 1
        return base

    def _atom(self) -> Node:
        token = self._ahead[-1]
        if token.number is not None:
            self._ahead.pop()
            return const(token.number)
        if self._take(*self._names):
            return self._names[token.text]
        if self._take(*FUNCTIONS):
            if not self._take("("):
                raise self._error(f"{token.text} needs its argument in brackets")
            argument = self._enclosed(")")
            return call(token.text, self._promoted(argument) if token.text in ("sqrt", "log") else argument)
        if self._take("("):
            return self._enclosed(")")
        if self._take("|"):
            return call("abs", self._enclosed("|"))
        raise self._error(f"expected a value, not {token.text!r}" if token.text else "a value is missing at the end")

    def _enclosed(self, closer: str) -> Node:
        outer, self._within_bars = self._within_bars, closer == "|"
        inner = self._sum()
        self._within_bars = outer
        if not self._take(closer):
            raise self._error(f"expected {closer!r}")
        return inner

    def _promoted(self, node: Node) -> Node:
        """In a complex formula, a real value that may be negative has complex roots and logarithms."""
        never_negative = node.op in ("abs", "exp", "pi") or (node.op == "const" and node.value >= 0)
        return pair(node, ZERO) if node.real and not (self._real or never_negative) else node

    def _take(self, *texts: str) -> str:
        return self._ahead.pop().text if self._ahead[-1].text in texts else ""

    def _error(self, reason: str) -> FormulaError:
        return FormulaError(self._text, self._ahead[-1].column, reason)
