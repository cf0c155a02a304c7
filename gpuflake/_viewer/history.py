"""Back and forward through the scenes at which the user came to rest."""

from dataclasses import replace

from gpuflake._scene.scene import Scene

_MOST_ENTRIES = 500


class History:
    def __init__(self, scene: Scene) -> None:
        self._scenes, self._place = [scene], 0

    def record(self, scene: Scene) -> None:
        current = self._scenes[self._place]
        if replace(current, size=scene.size, colour=scene.colour, aa=scene.aa) == scene:
            self._scenes[self._place] = scene  # The same place, differently dressed.
        else:
            self._scenes = [*self._scenes[: self._place + 1], scene][-_MOST_ENTRIES:]
            self._place = len(self._scenes) - 1

    def step(self, direction: int) -> Scene:
        self._place = min(max(self._place + direction, 0), len(self._scenes) - 1)
        return self._scenes[self._place]
