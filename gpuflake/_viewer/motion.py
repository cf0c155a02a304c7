"""Movement with inertia. It knows nothing of windows: controls push it, and it moves a scene."""

import math
from dataclasses import dataclass, replace

from gpuflake._scene.journey import Journey, ease
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import View

_WHEEL_SECONDS = 0.11  # Time constants: how soon each kind of movement dies away.
_INERTIA_SECONDS = 0.2
_LOOK_AHEAD_SECONDS = 0.35
_STANDSTILL = 0.004


@dataclass(frozen=True)
class Move:
    """A change of viewpoint, or its rate each second."""

    pan: complex = 0  # In view heights.
    zoom: float = 0  # In octaves.
    turn: float = 0  # In degrees.
    orbit: complex = 0  # Of the camera: azimuth + i·elevation, in degrees.

    def __add__(self, other: "Move") -> "Move":
        return Move(self.pan + other.pan, self.zoom + other.zoom, self.turn + other.turn, self.orbit + other.orbit)

    def __mul__(self, factor: float) -> "Move":
        return Move(self.pan * factor, self.zoom * factor, self.turn * factor, self.orbit * factor)

    def __abs__(self) -> float:
        return abs(self.pan) + abs(self.zoom) + (abs(self.turn) + abs(self.orbit)) / 90


class Motion:
    def __init__(self) -> None:
        self.thrust = Move()  # The velocity that held keys and buttons ask for.
        self.focus = 0j  # The offset that zooming keeps in place.
        self.stop()

    def stop(self) -> None:
        self.velocity = Move()
        self._owed = Move()  # Wheel turns still to be paid out.
        self._journey: Journey | None = None
        self._travelled = self._duration = 0.0

    @property
    def moving(self) -> bool:
        return bool(self._journey or abs(self.velocity) or abs(self._owed) or abs(self.thrust))

    def nudge(self, move: Move) -> None:
        """Make this move over the next few frames."""
        self._journey = None
        self._owed += move

    def travel(self, origin: View, goal: View, octaves_per_second: float = 40) -> None:
        self.stop()
        self._journey = Journey(origin, goal)
        self._duration = min(0.4 + self._journey.length / octaves_per_second, 120 / octaves_per_second)

    def advance(self, scene: Scene, seconds: float) -> Scene:
        if abs(self.thrust):
            self._journey = None
        if journey := self._journey:
            self._travelled += seconds
            self._journey = journey if self._travelled < self._duration else None
            return replace(scene, view=journey.at(ease(self._travelled / self._duration)))
        kept = math.exp(-seconds / _INERTIA_SECONDS)
        self.velocity = self.velocity * kept + self.thrust * (1 - kept)
        if abs(self.velocity) < 5 * _STANDSTILL and not abs(self.thrust):
            self.velocity = Move()
        paid = self._owed * (1 if abs(self._owed) < _STANDSTILL else -math.expm1(-seconds / _WHEEL_SECONDS))
        self._owed += paid * -1
        return moved(scene, self.velocity * seconds + paid, self.focus)

    def heading(self, scene: Scene) -> View | None:
        """Where the view will be in a moment, if it is moving."""
        if self._journey:
            return self._journey.at(ease((self._travelled + _LOOK_AHEAD_SECONDS / 3) / self._duration))
        coasting = _LOOK_AHEAD_SECONDS if abs(self.thrust) else _INERTIA_SECONDS
        return moved(scene, self.velocity * coasting + self._owed, self.focus).view if self.moving else None


def moved(scene: Scene, move: Move, focus: complex = 0) -> Scene:
    view = scene.view.panned(move.pan)
    view = view.zoomed(move.zoom, focus) if move.zoom else view
    view = view.turned(move.turn) if move.turn else view
    return replace(scene, view=view, camera=scene.camera.orbited(move.orbit) if move.orbit else scene.camera)
