"""Measuring the set of pixels whose orbits never finish."""

from dataclasses import replace

import numpy as np

from gpuflake._render.picture import render
from gpuflake._scene.field import Field
from gpuflake._scene.scene import Scene
from gpuflake._scene.view import View, pixel_offset

_STEPS = 20_000
_SIDES = {"gpu": 1400, "cpu": 400}


def measure_set(scene: Scene, backend: str | None) -> tuple[float | None, np.ndarray]:
    """The area of the whole set by counting pixels (None if it has no end), and points of its boundary."""
    system = replace(scene.system_as(Field), attractor=None, periods=False)
    plain = Scene(system=system, aa=1)
    view = _enclosing(
        replace(plain, size=(256, 256), system=replace(system, iterations=min(system.iterations or 200, 200))), backend
    )
    side = _SIDES[backend or "gpu"]
    steps = (_STEPS if backend != "cpu" else _STEPS // 5) if view else system.iterations
    whole = replace(plain, size=(side, side), view=view or scene.view, system=replace(system, iterations=steps))
    smooth = render(whole, backend=backend).data["smooth"]
    inside = smooth < 0
    # Where the count changes by a step or more between neighbours, the boundary is about a pixel away.
    edge = (inside[1:, 1:] != inside[1:, :-1]) | (inside[1:, 1:] != inside[:-1, 1:])
    edge |= np.hypot(np.diff(smooth[1:], axis=1), np.diff(smooth[:, 1:], axis=0)) > 1.5
    return float(inside.mean()) * float(view.height) ** 2 if view else None, np.argwhere(edge).astype(float)


def _enclosing(scene: Scene, backend: str | None) -> View | None:
    """A square view that holds all that lingers, found by looking from far off and closing in."""
    view = View().zoomed(-4)
    for _ in range(3):
        counts = render(replace(scene, view=view), backend=backend).data["iterations"]
        rim = np.concatenate([counts[0], counts[-1], counts[:, 0], counts[:, -1]])
        if (rim < 0).any():
            return None
        rows, cols = np.nonzero((counts < 0) | (counts > min(np.sort(rim)[len(rim) // 2] + 5, counts.max() - 1)))
        if not len(rows):
            break
        middle = pixel_offset((cols.min() + cols.max() + 1) / 2, (rows.min() + rows.max() + 1) / 2, scene.size)
        view = view.panned(complex(middle)).zoomed(-float(np.log2((max(np.ptp(rows), np.ptp(cols)) + 8) / 256)))
    return view
