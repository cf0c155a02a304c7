"""Fractal dimensions: by counting boxes, and from the scales of self-similar copies."""

from collections.abc import Sequence

import numpy as np


def box_dimension(points: np.ndarray) -> tuple[float, float]:
    """The slope of log(boxes hit) against log(boxes a side), and its standard error."""
    finest = 7 if points[:, 2:].any() else 9
    unit = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)
    cells = np.minimum(unit * 2**finest, 2**finest - 1).astype(np.int64)
    octaves, counts = np.arange(finest, finest - 6 + (finest < 9), -1), []
    for _ in octaves:
        _, distinct = np.unique(cells @ (1 << 16 * np.arange(cells.shape[1])), return_index=True)
        cells = cells[distinct] >> 1
        counts.append(len(cells))
    (slope, _), covariance = np.polyfit(octaves, np.log2(counts), 1, cov=True)
    return float(slope), float(np.sqrt(covariance[0, 0]))


def similarity_dimension(matrices: np.ndarray) -> float | None:
    """The D for which the scales to the power D sum to 1, if every matrix shrinks all lengths alike."""
    stretches = np.linalg.svd(matrices, compute_uv=False)
    if stretches.max() >= 0.9999 or np.ptp(stretches, axis=1).max() > 1e-3:
        return None
    return dimension_of_scales(stretches[:, 0].tolist())


def dimension_of_scales(scales: Sequence[float]) -> float:
    low, high = 0.0, 1000.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(scale**middle for scale in scales) > 1 else (low, middle)
    return low
