"""Bilinear approximation: while an offset is small, many steps collapse to z ← A·z + B·c.

A and B are real two by two matrices, so that abs and conj are covered. A skip holds while |z| and |c|
are each under a radius of their own, which makes a table good for every view of its reference.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuflake._deep.form import DeepForm
from gpuflake._deep.stretch import Stretch
from gpuflake._deep.wide import WIDE, Wide
from gpuflake._formula.differentiate import derivative, tangent
from gpuflake._formula.evaluate import evaluator
from gpuflake._formula.split import parts_of
from gpuflake._formula.tree import IMAGINARY, ONE, Node
from gpuflake._scene.field import C, Z

BLOCK = 8  # Steps in the shortest skip.
NEVER = -1e9  # The log2 of a radius that nothing is under.

_TOLERANCE = -24  # The log2 of what may be dropped, relative to what is kept.
_FOLD_MARGIN = 4


@dataclass
class Matrices:
    entries: np.ndarray  # 2 x 2 x count; the largest of each matrix is near 1.
    exponent: np.ndarray

    @classmethod
    def scaled(cls, entries: np.ndarray, exponent: np.ndarray) -> "Matrices":
        largest, shift = np.frexp(abs(entries).max(axis=(0, 1)))
        return cls(np.ldexp(entries, -shift), np.where(largest == 0, NEVER, np.maximum(exponent + shift, NEVER)))

    @classmethod
    def of_columns(cls, parts: list[Wide], count: int) -> "Matrices":
        top = np.broadcast_to(np.maximum.reduce(np.broadcast_arrays(*(part.exponent for part in parts))), count)
        return cls.scaled(np.array([part.over(top) for part in parts]).reshape(2, 2, count).swapaxes(0, 1), top)

    def __getitem__(self, index: Any) -> "Matrices":
        return Matrices(self.entries[..., index], self.exponent[index])

    def __matmul__(self, other: "Matrices") -> "Matrices":
        left, right = self.entries, other.entries
        return Matrices.scaled(left[:, :1] * right[:1] + left[:, 1:] * right[1:], self.exponent + other.exponent)

    def __add__(self, other: "Matrices") -> "Matrices":
        top = np.maximum(self.exponent, other.exponent)
        return Matrices.scaled(np.add(*(each.entries * np.exp2(each.exponent - top) for each in (self, other))), top)

    def stretches(self) -> tuple[np.ndarray, np.ndarray]:
        """The log2 of the least and the most that each matrix lengthens a vector."""
        (a, b), (c, d) = self.entries
        turning, mirroring = np.hypot(a + d, c - b) / 2, np.hypot(a - d, c + b) / 2
        least, most = (np.log2(np.maximum(size, 1e-300)) for size in (abs(turning - mirroring), turning + mirroring))
        return least + self.exponent, most + self.exponent


@dataclass
class Skips:
    a: Matrices
    b: Matrices
    z_radius: np.ndarray  # Both as log2.
    c_radius: np.ndarray

    def __len__(self) -> int:
        return len(self.z_radius)

    def __getitem__(self, index: Any) -> "Skips":
        return Skips(self.a[index], self.b[index], self.z_radius[index], self.c_radius[index])

    def paired(self) -> "Skips":
        """Each two skips as one."""
        first, then = self[0::2], self[1::2]
        z_radius = np.minimum(first.z_radius, then.z_radius - first.a.stretches()[1])
        c_radius = np.minimum.reduce([first.c_radius, then.c_radius, then.z_radius - first.b.stretches()[1]])
        return Skips(then.a @ first.a, then.a @ first.b + then.b, z_radius.clip(NEVER), c_radius.clip(NEVER))

    def padded(self, length: int) -> "Skips":
        """Lengthened with skips that never hold."""
        longer = self[np.minimum(np.arange(length), len(self) - 1)]
        longer.z_radius[len(self) :] = longer.c_radius[len(self) :] = NEVER
        return longer


def chained(parts: list[Skips]) -> Skips:
    def join(arrays: Any) -> np.ndarray:
        return np.concatenate(list(arrays), axis=-1)

    a, b = ([getattr(part, name) for part in parts] for name in "ab")
    matrices = (
        Matrices(join(each.entries for each in group), join(each.exponent for each in group)) for group in (a, b)
    )
    return Skips(next(matrices), next(matrices), join(p.z_radius for p in parts), join(p.c_radius for p in parts))


def single_steps(form: DeepForm, step: Node, stretch: Stretch, constants: Wide, values: dict[Node, Any]) -> Skips:
    """A skip of one step from each point of a stretch. `values` are the parameters and c in doubles."""
    count, columns = len(stretch.points), stretch.columns
    known = dict(
        zip(parts_of(form.constant_leaves), (constants[at] for at in np.ndindex(constants.exponent.shape)), strict=True)
    )
    known |= zip(
        parts_of(form.column_leaves), (columns[:, *at] for at in np.ndindex(columns.exponent.shape[1:])), strict=True
    )

    def log2_size(tree: Node) -> np.ndarray:
        return np.maximum(*(part.log2() for part in evaluator(parts_of([tree]), [], known, WIDE)()))

    def in_doubles(*trees: Node) -> np.ndarray:
        sizes = sum(abs(value) for value in evaluator(trees, [Z], values)(stretch.points))
        return np.nan_to_num(np.log2(sizes + np.zeros(count)), nan=1e3, posinf=1e3, neginf=-1e6)

    with np.errstate(all="ignore"):
        slopes = evaluator(parts_of(form.linear), [], known, WIDE)()
        a, b = Matrices.of_columns(slopes[:4], count), Matrices.of_columns(slopes[4:], count)
        # A step is linear over a length like that to the nearest critical point, or |f'/f''| if less.
        to_critical = columns[:, 0].log2().max(axis=1)
        bend = a.stretches()[0] + 1 - in_doubles(derivative(derivative(step, Z), Z))
        z_radius = _TOLERANCE + np.minimum(to_critical, np.where(to_critical > -20, bend, 0).clip(max=0))
        c_radius = np.full(count, float(_TOLERANCE))
        for tree, named in form.folds:
            room = log2_size(named) + (-_FOLD_MARGIN if tree.real else _TOLERANCE)
            for radius, leaf in ((z_radius, Z), (c_radius, C)):
                speed = in_doubles(tangent(tree, {leaf: ONE}), tangent(tree, {leaf: IMAGINARY}))
                np.minimum(radius, room - speed, out=radius)
    z_radius[to_critical < NEVER / 10] = NEVER
    return Skips(a, b, np.nan_to_num(z_radius, nan=NEVER), c_radius)
