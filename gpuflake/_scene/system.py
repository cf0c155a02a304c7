"""What every kind of system tells the rest of the program about itself."""

from collections.abc import Collection
from typing import ClassVar

from gpuflake._formula.tree import Node


class BaseSystem:
    kind: ClassVar[str]  # Its name in scene files.
    engine: ClassVar[str]
    has_bounds: ClassVar[bool] = True  # Whether a view can be fitted to it.
    fills_frame: ClassVar[bool] = False  # Whether its axes have unrelated scales, as a diagram's do.

    @property
    def dimensions(self) -> int:
        """3 if it is seen through the camera."""
        return 2

    @property
    def expressions(self) -> list[Node]:
        """Its formulas, whose variables are the parameters in use."""
        return []

    def outdated_by(self, changes: Collection[str]) -> set[str]:
        """The settings that should become automatic again when these others are overridden."""
        return set()
