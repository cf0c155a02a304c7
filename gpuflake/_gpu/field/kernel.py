"""The shader that iterates a grid's samples, with its inputs."""

from dataclasses import dataclass
from typing import Any

from gpuflake._gpu.program import Program


@dataclass(frozen=True)
class Kernel:
    program: Program
    uniforms: dict[str, Any]
    state_texels: int
    step_cost: float  # Roughly, in multiplications.
    most_steps: int  # In one pass.
    method: str  # For people to read.
