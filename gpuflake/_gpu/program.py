"""A linked shader program, with uniforms and textures set by name."""

from typing import Any

import moderngl
import numpy as np

_DTYPES = {"f": np.float32, "d": np.float64, "i": np.int32, "I": np.uint32}


class Program:
    def __init__(self, handle: Any, source: str) -> None:
        self.handle = handle
        self._source = source
        self._textures: dict[str, list[Any]] = {}
        self._instances: tuple[Any, Any] | None = None

    def set(self, **uniforms: Any) -> "Program":
        """Give values to uniforms. A complex number is a 2-vector; textures are bound at the next draw."""
        for name, value in uniforms.items():
            if (uniform := self.handle.get(name, None)) is None:
                if name not in self._source:  # Otherwise the compiler found it unused.
                    raise KeyError(f"the shader has no uniform {name}")
            elif isinstance(value[0] if isinstance(value, list) else value, moderngl.Texture):
                self._textures[name] = value if isinstance(value, list) else [value]
            else:
                array = np.atleast_1d(value)
                array = array.astype(complex).view(float) if np.iscomplexobj(array) else array
                with np.errstate(over="ignore"):
                    data = array.astype(_DTYPES[uniform.fmt[-1]]).tobytes()
                size = uniform.element_size * uniform.array_length  # A driver may drop an array's unused end.
                uniform.write(data[:size].ljust(size, b"\0"))
        return self

    def bind_textures(self) -> None:
        first = 0
        for name, textures in self._textures.items():
            uniform = self.handle[name]
            units = range(first, first + uniform.array_length)
            for unit, texture in zip(units, textures, strict=False):
                texture.use(unit)
            uniform.write(np.array(units, np.int32).tobytes())
            first = units.stop
        self._textures = {}  # A cached program must not keep a closed scene's textures alive.

    def draw_quads(self, instances: np.ndarray, layout: str, *attributes: str) -> None:
        """Draw one four-cornered strip for each row of per-instance attributes."""
        if not len(instances):
            return
        if self._instances is None:
            buffer = self.handle.ctx.buffer(reserve=instances.nbytes, dynamic=True)
            content = [(buffer, f"{layout}/i", *attributes)]
            self._instances = buffer, self.handle.ctx.vertex_array(self.handle, content, skip_errors=True)
        buffer, array = self._instances
        buffer.orphan(instances.nbytes)
        buffer.write(np.ascontiguousarray(instances))
        self.bind_textures()
        array.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(instances))
