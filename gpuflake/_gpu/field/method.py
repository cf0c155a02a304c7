"""The one place that picks how a grid is iterated, by what the view needs and the device can do."""

import math

from gpuflake._formula import glsl
from gpuflake._gpu.device import Device
from gpuflake._gpu.field.direct import direct_kernel
from gpuflake._gpu.field.kernel import Kernel
from gpuflake._scene.engine import Job
from gpuflake._scene.field import Field
from gpuflake._scene.sampling import Grid

# Significant bits, less the ten that keep rounding under a thousandth of a pixel.
_FLOAT_BITS, _DOUBLE_BITS = 24 - 10, 53 - 10


class Methods:
    def __init__(self, device: Device) -> None:
        self._device = device

    def kernel(self, system: Field, grid: Grid, limit: int, slope: bool) -> Job[Kernel]:
        bits = grid.fineness + math.log2(max(1.0, abs(complex(grid.view.center))))
        doubles = bits > _FLOAT_BITS and self._device.doubles and glsl.runs_in_doubles(*system.expressions)
        yield
        return direct_kernel(self._device, system, grid, slope, doubles)
