"""Fractint's escape-time and Newton types, as formulas."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._formats.fractint.settings import Settings
from gpuflake._scene.field import MOST_ITERATIONS, Field
from gpuflake._scene.numbers import Point, to_int
from gpuflake._scene.parameters import Number

Corners = tuple[float, float, float, float]


class Type(NamedTuple):
    """In `step`, F and G are the two functions, p is the first pair of params, and q the second."""

    step: str
    pixel: str  # "c": c is the pixel, and z starts at `start` + p. "z": z starts at the pixel, and c is p.
    corners: Corners = (-2, 2, -1.5, 1.5)
    params: tuple[float, float, float, float] = (0, 0, 0, 0)
    bailout: float = 4  # Of the square of abs z.
    start: str = "c"


_OFF_CENTRE, _WIDE, _WIDER = (-2.5, 1.5, -1.5, 1.5), (-4, 4, -3, 3), (-8, 8, -6, 6)
_MAGNET_1 = "((z^2+c-1)/(2*z+c-2))^2"
_MAGNET_2 = "((z^3+3*(c-1)*z+(c-1)*(c-2))/(3*z^2+3*(c-2)*z+(c-1)*(c-2)+1))^2"
_BARNSLEY_1, _BARNSLEY_2 = "(z-sign(re(z)))*c", "(z-sign(im(z*c)))*c"
_BARNSLEY_3 = "z^2-1+c*(re(z)-abs(re(z)))/2"
_EITHER = "((1-sign(abs(z)^2-re(q)))*F(z)+(1+sign(abs(z)^2-re(q)))*G(z))/2"

TYPES = {
    "mandel": Type("z^2+c", "c", _OFF_CENTRE),
    "julia": Type("z^2+c", "z", params=(0.3, 0.6, 0, 0)),
    "mandel4": Type("z^4+c", "c"),
    "julia4": Type("z^4+c", "z", params=(0.6, 0.55, 0, 0)),
    "manzpower": Type("z^q+c", "c", params=(0, 0, 2, 0)),
    "julzpower": Type("z^q+c", "z", params=(0.3, 0.6, 2, 0)),
    "manzzpwr": Type("z^z+z^q+c", "c", _OFF_CENTRE, (0, 0, 2, 0)),
    "julzzpwr": Type("z^z+z^q+c", "z", params=(-0.3, 0.3, 2, 0)),
    "mandellambda": Type("c*z*(1-z)", "c", (-3, 5, -3, 3), start="0.5"),
    "lambda": Type("c*z*(1-z)", "z", (-1.5, 2.5, -1.5, 1.5), (0.85, 0.6, 0, 0)),
    "mandelfn": Type("c*F(z)", "c", _WIDER, bailout=64),
    "lambdafn": Type("c*F(z)", "z", _WIDE, (1, 0.4, 0, 0), 64),
    "manfn+zsqrd": Type("F(z)+z^2+c", "c", _OFF_CENTRE),
    "julfn+zsqrd": Type("F(z)+z^2+c", "z", params=(-0.5, 0.5, 0, 0)),
    "manfn+exp": Type("F(z)+exp(z)+c", "c", _WIDER),
    "julfn+exp": Type("F(z)+exp(z)+c", "z", _WIDE),
    "mandel(fn||fn)": Type(f"{_EITHER}+c", "c", _WIDE, (0, 0, 0.5, 0), 64),
    "julia(fn||fn)": Type(f"{_EITHER}+c", "z", _WIDE, (0, 0, 8, 0), 64),
    "manlam(fn||fn)": Type(f"c*{_EITHER}", "c", _WIDE, (0, 0, 10, 0), 64),
    "lambda(fn||fn)": Type(f"c*{_EITHER}", "z", _WIDE, (1, 0.1, 1, 0), 64),
    "fn(z)+fn(pix)": Type("F(z)+q*G(c)", "c", (-3.6, 3.6, -2.7, 2.7), (0, 0, 1, 0), 64),
    "fn(z*z)": Type("F(z^2)", "z", _WIDE),
    "fn*fn": Type("F(z)*G(z)", "z", _WIDE, bailout=64),
    "fn+fn": Type("c*F(z)+q*G(z)", "z", _WIDE, (1, 0, 1, 0), 64),
    "fn*z+z": Type("c*F(z)*z+q*z", "z", _WIDE, (1, 0, 1, 0), 64),
    "sqr(fn)": Type("F(z)^2", "z", _WIDE, bailout=64),
    "sqr(1/fn)": Type("1/F(z)^2", "z", _WIDE, bailout=64),
    "tetrate": Type("c^z", "c"),
    "barnsleym1": Type(_BARNSLEY_1, "c"),
    "barnsleyj1": Type(_BARNSLEY_1, "z", params=(0.6, 1.1, 0, 0)),
    "barnsleym2": Type(_BARNSLEY_2, "c"),
    "barnsleyj2": Type(_BARNSLEY_2, "z", params=(0.6, 1.1, 0, 0)),
    "barnsleym3": Type(_BARNSLEY_3, "c"),
    "barnsleyj3": Type(_BARNSLEY_3, "z", params=(0.1, 0.36, 0, 0)),
    "magnet1m": Type(_MAGNET_1, "c", _WIDE, bailout=100, start="0"),
    "magnet1j": Type(_MAGNET_1, "z", _WIDER, bailout=100),
    "magnet2m": Type(_MAGNET_2, "c", (-1.5, 3.7, -1.95, 1.95), bailout=100, start="0"),
    "magnet2j": Type(_MAGNET_2, "z", _WIDER, bailout=100),
    **dict.fromkeys(("newton", "newtbasin"), Type("z^p-1", "newton", params=(3, 0, 0, 0))),
    **dict.fromkeys(("complexnewton", "complexbasin"), Type("z^p-q", "newton", params=(3, 0, 1, 0))),
}

_FUNCTIONS = {
    **{name: f"{name}(#)" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "conj")},
    "cosxx": "conj(cos(#))",
    "cotan": "(1/tan(#))",
    "cotanh": "(1/tanh(#))",
    "sqr": "((#)^2)",
    "recip": "(1/(#))",
    "ident": "(#)",
    "flip": "(i*conj(#))",
    "abs": "(abs(re(#))+i*abs(im(#)))",
    "cabs": "abs(#)",
    "zero": "(0)",
    "one": "(1)",
}


def field_of(name: str, settings: Settings) -> tuple[Field, int]:
    """With the number of steps by which our escape counts run ahead of Fractint's."""
    kind = TYPES[name]
    with settings.blamed("maxiter"):
        require_range("maxiter", limit := to_int(settings.text("maxiter", "150"), "maxiter"), 1, 2**31)
    limit = min(limit, MOST_ITERATIONS)
    params = settings.numbers("params", kind.params)
    p, q = Point(*params[:2]), Point(*params[2:4])
    functions = _functions(settings) if "F(" in kind.step else []
    step = re.sub(
        r"([FG])\(([^()]*)\)", lambda call: _FUNCTIONS[functions[call[1] == "G"]].replace("#", call[2]), kind.step
    )
    pixel = _pixel(settings)
    if kind.pixel == "newton":
        return _newton(
            step, p if "q" in step else Point(max(p.x.to_integral_value("ROUND_DOWN"), Decimal(2))), q, pixel, limit
        ), 0
    with settings.blamed("bailout"):
        bailout = float(settings.numbers("bailout", [kind.bailout])[0]) or kind.bailout
        require_range("bailout", bailout, 1e-6, 1e18)
    step = _with_whole_power(step, "q", q)
    parameters: dict[str, Number] = {"q": q} if _uses(step, "q") else {}
    system = Field(step, start="0", iterations=limit, bailout=math.sqrt(bailout), parameters=parameters)
    if name.startswith("magnet"):
        system = replace(system, converge=0.001, target=Point(Decimal(1)))
    if name in ("mandelfn", "lambdafn"):
        system = _escaping_sideways(system, functions[0], settings)
    return _placed(system, kind, p, pixel)


def _placed(system: Field, kind: Type, p: Point, pixel: str) -> tuple[Field, int]:
    """Say where the pixel goes: in the usual ways where that is exact, since they can be zoomed and edited best."""
    start, with_p = kind.start + "+p" * any(p), {**system.parameters, **({"p": p} if any(p) else {})}
    is_power = re.fullmatch(r"z\^[0-9]+\+c", system.formula)
    if pixel == "w" and is_power and kind.pixel == "z":
        return replace(system, start=None, julia=p), 0
    if pixel == "w" and is_power and not any(p):  # From 0, the first step leads to Fractint's start.
        return replace(system, start=None if system.formula == Field.formula else "0"), 1
    # Fractint does not test the first z, which may lie beyond the bailout and return. So begin at the second.
    if kind.pixel == "z":
        second = _substituted(system.formula, z=pixel, c="p")
        return replace(system, section=f"{second}; p", parameters={**system.parameters, "p": p}), -1
    second = _substituted(system.formula, z=start)
    if pixel == "w":
        return replace(system, start=second, parameters=with_p), -1
    return replace(system, section=f"{_substituted(second, c=pixel)}; {pixel}", parameters=with_p), -1


def _newton(step: str, degree: Point, root: Point, pixel: str, limit: int) -> Field:
    step = _with_whole_power(step, "p", degree)
    parameters: dict[str, Number] = {name: value for name, value in (("p", degree), ("q", root)) if _uses(step, name)}
    return Field(
        step, newton=True, section=f"{pixel}; 0", iterations=limit, escape="none", converge=1e-4, parameters=parameters
    )


def _escaping_sideways(system: Field, function: str, settings: Settings) -> Field:
    """These types test the part of z that makes their function grow."""
    if function in ("sin", "cos", "cosxx"):
        return replace(system, escape="strip")
    if function == "exp":
        return replace(system, escape="right", bailout=system.bailout**2)
    settings.notes.append(f"the escape test for function={function} is approximated by a circle")
    return replace(system, bailout=system.bailout**2) if function in ("sinh", "cosh") else system


def _functions(settings: Settings) -> list[str]:
    given = [*settings.text("function").split("/")[:2], ""]
    names = [name or default for name, default in zip(given, ("sin", "sqr"), strict=False)]
    with settings.blamed("function"):
        for name in set(names) - _FUNCTIONS.keys():
            raise InputError(f"the function {quoted(name)} is not supported")
    return names


def _pixel(settings: Settings) -> str:
    """The point that a pixel w stands for: itself, or its image under inversion in a circle."""
    numbers = [float(number) for number in settings.numbers("invert")]
    if not numbers or not numbers[0]:
        return "w"
    with settings.blamed("invert"):
        if len(numbers) != 3 or numbers[0] < 0:
            raise InputError("invert is supported only with its radius and centre given")
        require_range("each part of invert", max(map(abs, numbers)), 0, 1e12)
    center = f"({numbers[1]!r}{numbers[2]:+}i)"
    return f"({center}+{numbers[0]!r}/conj(w-{center}))"


def _with_whole_power(step: str, name: str, value: Point) -> str:
    """A whole exponent is written out, which is faster and can be zoomed without limit."""
    whole = not value.y and value.x.copy_abs() <= 1000 and value.x == int(value.x)
    return step.replace(f"^{name}", f"^{int(value.x)}") if whole else step


def _uses(step: str, name: str) -> bool:
    return bool(re.search(rf"\b{name}\b", step))


def _substituted(formula: str, **values: str) -> str:
    bracketed = {name: value if len(value) == 1 else f"({value})" for name, value in values.items()}
    return re.sub(r"\b[zc]\b", lambda name: bracketed.get(name[0], name[0]), formula)
