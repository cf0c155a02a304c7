"""Exact decimal numbers and points, read as people write and paste them."""

import decimal
import re
from decimal import Decimal
from typing import NamedTuple

from gpuflake._errors import InputError, quoted

MOST_DIGITS = 200_000

# Decimal's own operators round to the thread's precision, so all arithmetic goes through these two.
EXACT = decimal.Context(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
ROUGH = decimal.Context(prec=17, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)

_UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_REAL = re.compile(rf"[+-]?{_UNSIGNED}")
_IMAGINARY = re.compile(rf"([+-]?{_UNSIGNED}(?=[+-]))?([+-]?)(?:({_UNSIGNED})?\*?[ij]|[ij]\*?({_UNSIGNED}))")
_TYPOGRAPHY = str.maketrans("−–—‐×·", "----**")


class Point(NamedTuple):
    """A point of the plane, with as many digits as it was given."""

    x: Decimal = Decimal(0)
    y: Decimal = Decimal(0)

    def __complex__(self) -> complex:
        return complex(float(self.x), float(self.y))

    def __str__(self) -> str:
        return f"{decimal_text(self.x)}, {decimal_text(self.y)}"

    def plus(self, x: Decimal, y: Decimal) -> "Point":
        return Point(EXACT.add(self.x, x), EXACT.add(self.y, y))

    def minus(self, other: "Point") -> "Point":
        return Point(EXACT.subtract(self.x, other.x), EXACT.subtract(self.y, other.y))


def decimal_text(value: Decimal) -> str:
    value = EXACT.normalize(value)
    return f"{value:f}" if -7 < value.adjusted() < 6 else f"{value:e}".replace("e+", "e")


def _tidy(value: object) -> str:
    if isinstance(value, int):
        value = Decimal(value)  # Python refuses to print a very long int.
    text = " ".join(str(value).translate(_TYPOGRAPHY).lower().split())
    return re.sub(r" ?[*x] ?10\^", "e", text)


def to_decimal(value: object, what: str) -> Decimal:
    text = _tidy(value)
    if isinstance(value, bool) or not _REAL.fullmatch(text):
        hint = "; write decimals with a point, not a comma" if "," in text else ""
        raise InputError(f"{what} must be a number, not {quoted(text)}{hint}")
    if len(text) > MOST_DIGITS or len(text.partition("e")[2]) > 9 or abs(Decimal(text).adjusted()) > MOST_DIGITS:
        raise InputError(f"{what} is out of range (at most {MOST_DIGITS} digits): {quoted(text)}")
    return Decimal(text)


def to_int(value: object, what: str) -> int:
    number = to_decimal(value, what)
    if number.adjusted() > 20 or number != number.to_integral_value():
        raise InputError(f"{what} must be a whole number below 1e21, not {quoted(number)}")
    return int(number)


def to_number(value: object, what: str) -> Decimal | Point:
    """A real number, or a point if it is written as one: (x, y), "x,y", "x y" or "x+yi"."""
    if isinstance(value, complex):
        value = (value.real, value.imag)
    if not isinstance(value, list | tuple):
        text = _tidy(value).strip("()[] ")
        if parts := _IMAGINARY.fullmatch(text.replace(" ", "")):
            value = (parts[1] or "0", parts[2] + (parts[3] or parts[4] or "1"))
        else:
            value = text.split(";") if ";" in text else re.split(r" ?, ?| ", text)
        if len(value) == 1:
            return to_decimal(value[0], what)
    if len(value) != 2:
        shown = quoted(",".join(map(str, value)))
        raise InputError(f"{what} must be two numbers X,Y (with a decimal point, not a decimal comma), not {shown}")
    return Point(to_decimal(value[0], what), to_decimal(str(value[1]).removesuffix("i"), what))


def to_point(value: object, what: str) -> Point:
    number = to_number(value, what)
    return number if isinstance(number, Point) else Point(number)
