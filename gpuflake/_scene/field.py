"""Systems that run one iteration per pixel."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from gpuflake._errors import require_range
from gpuflake._formula.critical import as_fraction, critical_points
from gpuflake._formula.parse import parse_one
from gpuflake._formula.tree import Node, substitute, variable, variables
from gpuflake._scene.numbers import Point
from gpuflake._scene.parameters import Number, Parameters, as_floats, declare, values_of
from gpuflake._scene.system import BaseSystem

MOST_ITERATIONS = 2_000_000_000

Z, C, PIXEL = variable("z"), variable("c"), variable("_pixel")
_JULIA = variable("_julia")


@dataclass(frozen=True)
class Dynamics:
    """A field's formulas as trees. It holds no parameter values, so it is the key to a compiled shader."""

    step: Node  # The next z, from z and c.
    start: Node  # The first z, from the pixel.
    constant: Node  # c, from the pixel.
    start_is_rounded: bool = False  # The start stands for the critical point near it.

    @cached_property
    def parameters(self) -> list[Node]:
        return [node for node in variables(self.step, self.start, self.constant) if node not in (Z, C, PIXEL)]


@dataclass(frozen=True)
class Field(BaseSystem):
    """z ← formula(z, c) until z escapes. The pixel is c, or the first z if `julia` fixes c."""

    kind: ClassVar[str] = "field"
    engine: ClassVar[str] = "field"
    has_bounds: ClassVar[bool] = False

    formula: str = "z^2+c"
    start: str | None = None
    julia: Point | None = None
    iterations: int | None = None
    bailout: float = 100.0
    parameters: Parameters = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_range("iterations", self.iterations, 1, MOST_ITERATIONS)
        require_range("bailout", self.bailout, 1e-6, 1e18)
        _ = self.dynamics  # A system that exists can be drawn.

    @cached_property
    def dynamics(self) -> Dynamics:
        return self._compiled[0]

    @cached_property
    def values(self) -> dict[Node, Number]:
        """The exact value of each of the dynamics' parameters."""
        return self._compiled[1]

    @property
    def expressions(self) -> list[Node]:
        return [self.dynamics.step, self.dynamics.start, self.dynamics.constant]

    def margin(self, z: Any) -> Any:
        """How far a point, or each of an array, is from escaping."""
        return self.bailout - abs(z)

    def is_within(self, z: Any) -> Any:
        return abs(z) <= self.bailout

    def outdated_by(self, changes: Collection[str]) -> set[str]:
        # A start belongs to its formula, and fixes z where a Julia set would vary it.
        return {stale for change, stale in (("formula", "start"), ("start", "julia")) if change in changes}

    @cached_property
    def _compiled(self) -> tuple[Dynamics, dict[Node, Number]]:
        names = {**declare(self.parameters, taken=("z", "c")), "c": C}
        values = values_of(self.parameters)
        step = parse_one(self.formula, {**names, "z": Z})
        start = None if self.start is None else parse_one(self.start, names)
        if self.julia is not None:
            return Dynamics(step, PIXEL, _JULIA), {**values, _JULIA: self.julia}
        if start is None:
            found = critical_points(step, Z, {**as_floats(values), C: 0.3 + 0.4j})
            return Dynamics(step, as_fraction(found[0] if found else 0), PIXEL, bool(found)), values
        return Dynamics(step, substitute(start, {C: PIXEL}), PIXEL), values
