"""An engine as the window uses it: told about motion, and drawn every frame."""

from typing import Any

import numpy as np

from gpuflake._gpu.device import Device
from gpuflake._gpu.engine import GpuEngine
from gpuflake._gpu.warp import draw_patches, whole_screen
from gpuflake._scene.engine import Engine
from gpuflake._scene.sampling import Grid
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import View

REST_SECONDS = 0.12  # Without a change for this long, the scene is at rest.


class Live:
    """Shows an engine's picture as it stands. Engines that can do better in motion have a subclass."""

    samples_made = 0
    survey: tuple[Grid, np.ndarray] | None = None  # In flight over a field: coarse escape counts of the view ahead.

    def __init__(self, device: Device, engine: Engine) -> None:
        self.device, self.engine = device, engine
        self._scene: Scene | None = None
        self._upload: Any = None
        self._uploaded: Scene | None = None

    def show(self, scene: Scene, heading: View | None = None) -> None:
        """Turn to a scene. In flight, `heading` is the view expected in a moment."""
        if scene != self._scene:
            self._scene = scene
            self.engine.show(scene)

    @property
    def done(self) -> bool:
        """Whether the engine holds the finished picture of the scene."""
        return self.engine.done

    @property
    def progress(self) -> float:
        return self.engine.progress

    @property
    def remark(self) -> str:
        """A few words for the status line."""
        return ""

    def work(self, seconds: float) -> None:
        self.engine.work(seconds)

    def draw(self, target: Any) -> None:
        """Draw into the target's viewport."""
        texture = self.engine.texture() if isinstance(self.engine, GpuEngine) else self._from_numpy()
        if texture is not None:
            target.use()
            draw_patches(self.device, texture, [whole_screen(texture.size)], texture.size)

    def _from_numpy(self) -> Any:
        if self.engine.done and self._uploaded != self._scene:
            rgb = self.engine.rgb()
            self._upload = self.device.texture(self.engine.scene.size, "f1", 3, np.ascontiguousarray(rgb))
            self._uploaded = self._scene
        return self._upload
