"""The scene: everything needed to draw a picture again."""

from dataclasses import dataclass, field

from gpuflake._errors import InputError, require_range
from gpuflake._scene.colouring import Colouring
from gpuflake._scene.field import Field
from gpuflake._scene.view import Size, View

System = Field

MOST_PIXELS_A_SIDE = 16384
MOST_SAMPLES = 256


@dataclass(frozen=True)
class Scene:
    """An immutable description of a picture. Get one, or a changed copy, from `gpuflake.load`."""

    name: str = "untitled"
    family: str = ""
    about: str = ""
    size: Size = (1280, 720)
    aa: int = 5
    system: System = field(default_factory=Field)
    view: View = field(default_factory=View)
    colour: Colouring = field(default_factory=Colouring)

    def __post_init__(self) -> None:
        if not all(1 <= side <= MOST_PIXELS_A_SIDE for side in self.size):
            raise InputError("size must be 1 to {} pixels a side, not {}x{}".format(MOST_PIXELS_A_SIDE, *self.size))
        require_range("aa", self.aa, 1, MOST_SAMPLES)
