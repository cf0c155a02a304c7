"""L-systems, in two dialects, read into the moves of a turtle."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple

from gpuflake._errors import InputError, quoted, require_range
from gpuflake._scene.figure.base import Figure

MOST_CHARACTERS = 50_000

_COMMANDS = {"letters": "+-[]", "fractint": "+-[]|!/\\@C<>"}
_NUMBERED = re.compile(r"([/\\@C<>])(IQ|QI|I|Q|)([0-9.]*)|(.)", re.DOTALL)


class Token(NamedTuple):
    """A symbol, or a command with its number."""

    sign: str
    is_symbol: bool = False
    number: Decimal = Decimal(0)
    modifiers: str = ""  # Q takes the number's square root, and I its reciprocal.


@dataclass(frozen=True)
class LSystem(Figure):
    """The formula holds the rules, as in "A=A-B; B=A+B".

    In the dialect "letters", capitals draw a step and small letters only expand, by their capital's rule.
    """

    kind: ClassVar[str] = "lsystem"

    formula: str
    axiom: str = "A"
    angle: Decimal = Decimal(90)
    divisions: int | None = None  # If given, the angle is a full turn over this.
    heading: Decimal = Decimal(0)
    dialect: Literal["letters", "fractint"] = "letters"
    origin: tuple[float, float] = (0.0, 0.0)
    unit: float = 1.0
    trim: float = 0.0  # The share cut from both ends of each step, to round the corners.
    fill: bool = False

    def __post_init__(self) -> None:
        require_range("the length of the rules", len(self.formula) + len(self.axiom), 1, MOST_CHARACTERS)
        require_range("angle", float(self.angle), -360, 360)
        require_range("divisions", self.divisions, 1, 3600)
        require_range("heading", float(self.heading), -360, 360)
        require_range("the size of origin", max(map(abs, self.origin)), 0, 1e9)
        require_range("unit", self.unit, 1e-12, 1e9)
        require_range("trim", self.trim, 0, 0.5)
        super().__post_init__()

    @cached_property
    def start(self) -> list[Token]:
        return self._tokens(self.axiom, "the axiom")

    @cached_property
    def rules(self) -> dict[str, list[Token]]:
        texts: dict[str, str] = {}
        for rule in re.split(r"[;\n]" if self.dialect == "fractint" else r"[;,\n]", self.formula):
            rule = "".join(rule.split())
            if not rule:
                continue
            if rule[1:2] != "=" or rule[0].upper() in _COMMANDS[self.dialect]:
                raise InputError(f"a rule is a letter, an equals sign and what replaces it, not {quoted(rule)}")
            texts[rule[0].upper()] = texts.get(rule[0].upper(), "") + rule[2:]
        return {symbol: self._tokens(text, f"the rule for {symbol}") for symbol, text in texts.items()}

    def draws(self, symbol: str) -> bool:
        return symbol in "FD" if self.dialect == "fractint" else symbol.isupper()

    def sizes(self) -> Iterator[int]:
        counts = Counter(token.sign for token in self.start if token.is_symbol)
        made = {symbol: Counter(token.sign for token in rule if token.is_symbol) for symbol, rule in self.rules.items()}
        while True:
            yield sum(count for symbol, count in counts.items() if self.draws(symbol))
            before, counts = counts, Counter()
            for symbol, count in before.items():
                counts.update({child: count * many for child, many in made.get(symbol.upper(), {symbol: 1}).items()})

    def _tokens(self, text: str, where: str) -> list[Token]:
        text = "".join(text.replace("−", "-").split())
        if self.dialect == "fractint":
            tokens = [_fractint_token(*parts) for parts in _NUMBERED.findall(text.upper())]
        elif stray := re.search(r"[^A-Za-z+\-\[\]]", text):
            raise InputError(f"{where} holds {stray[0]!r}; it may have letters, + - [ and ]")
        else:
            tokens = [Token(sign, sign.isalpha()) for sign in text]
        depth = 0
        for token in tokens:
            depth += (token.sign == "[") - (token.sign == "]")
            if depth < 0:
                break
        # An axiom's bracket that is never closed does no harm.
        if depth < 0 or (depth and where != "the axiom"):
            raise InputError(f"the brackets in {where} do not balance")
        return tokens


def _fractint_token(command: str, modifiers: str, digits: str, other: str) -> Token:
    if not command:
        return Token(other, other not in _COMMANDS["fractint"])
    number = Decimal(re.findall(r"^\d*\.?\d*", digits[:30])[0].rstrip(".") or 0)
    if not number and ("I" in modifiers or command == "@"):
        raise InputError(f"{command}{modifiers}{digits} needs a number other than 0")
    return Token(command, False, number, modifiers)
