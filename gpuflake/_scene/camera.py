"""The orbit camera. It projects space onto a plane, which the view then pans and zooms like any other."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpuflake._errors import require_range
from gpuflake._scene.view import Size, View

Vector = tuple[float, float, float]

SPHERE_FRAME = (-1.0, 1.0, -1.0, 1.0)  # Where the sphere about the target lands on the plane.


@dataclass(frozen=True)
class Camera:
    """Looks at a sphere, with z up. At azimuth 0 it looks along +y."""

    azimuth: float = 30.0
    elevation: float = 20.0
    distance: float = 4.0  # In radii. The nearer, the stronger the perspective.
    target: Vector = (0.0, 0.0, 0.0)
    radius: float = 1.0

    def __post_init__(self) -> None:
        require_range("camera azimuth", self.azimuth, -1e6, 1e6)
        require_range("camera elevation", self.elevation, -90, 90)
        require_range("camera distance", self.distance, 1.2, 1e4)
        require_range("camera radius", self.radius, 1e-12, 1e12)
        require_range("the size of the camera's target", max(map(abs, self.target)), 0, 1e12)

    def orbited(self, degrees: complex) -> "Camera":
        azimuth = round(math.remainder(self.azimuth + degrees.real, 360), 4)
        return replace(self, azimuth=azimuth, elevation=round(min(max(self.elevation + degrees.imag, -90), 90), 4))

    def axes(self) -> np.ndarray:
        """Rows of unit vectors: right, up, and towards the eye."""
        from pyrr import matrix44

        around, above = math.radians(self.azimuth), math.radians(self.elevation)
        level = np.array([math.sin(around), -math.cos(around), 0])
        eye = math.cos(above) * level + [0, 0, math.sin(above)]
        up = [0, 0, math.cos(above)] - math.sin(above) * level
        return matrix44.create_look_at(eye, np.zeros(3), up, dtype=float)[:3, :3].T


@dataclass(frozen=True)
class Projection:
    """Takes (point - origin, 1) to (column·w, row·w, nearness, w). Nearness runs from 0 at the back to 1."""

    origin: np.ndarray
    matrix: np.ndarray

    @classmethod
    def of(cls, view: View, size: Size, camera: Camera | None) -> "Projection":
        center = complex(view.center)
        if camera is None:
            origin, to_plane = np.array([center.real, center.imag, 0]), np.diag([1.0, 1, 0, 1])
            to_plane[2, 3] = 1
        else:
            right, up, towards = camera.axes() / camera.radius
            origin, w = np.array(camera.target), np.append(-towards / camera.distance, 1)
            across, upward = np.append(right, 0) - center.real * w, np.append(up, 0) - center.imag * w
            to_plane = np.array([across, upward, np.append(towards / 2, 0.5), w])
        x, y = (view.to_screen(axis) * size[1] * min(float(view.zoom), 1e24) / 4 for axis in (1, 1j))
        to_pixels = [[x.real, y.real, 0, size[0] / 2], [-x.imag, -y.imag, 0, size[1] / 2], [0, 0, 1, 0], [0, 0, 0, 1]]
        return cls(origin, np.array(to_pixels) @ to_plane)

    def __call__(self, points: np.ndarray, clip: bool = True) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The columns, rows and nearness of rows of points. Those behind the eye are at NaN."""
        col, row, near, w = ((points - self.origin) @ self.matrix[:, :3].T + self.matrix[:, 3]).T
        w = np.where(w > 0.01, w, np.nan)
        return col / w, row / w, near.clip(0, 1) if clip else near

    def rays(self) -> list[np.ndarray]:
        """Two matrices that take (column, row, 1) to points of its ray, at the front of the sphere and at the back."""
        planes = []
        for near in (1.0, 0.0):
            # Nearness and w are both constant across such a plane.
            linear, shift = self.matrix[:3, :3], self.matrix[:3, 3]
            w = self.matrix[3] @ np.append(np.linalg.solve(linear, [0, 0, near] - shift), 1)
            plane = np.linalg.solve(linear, np.column_stack([[w, 0, 0], [0, w, 0], [0, 0, near] - shift]))
            planes.append(plane + np.outer(self.origin, [0, 0, 1]))
        return planes
