"""The largest magnitude of continuous histories, found by closing in on the best samples."""

from collections.abc import Callable

import numpy as np

from ..model.arrays import Floats

_CANDIDATES = 12
_ZOOM = np.linspace(-1, 1, 13)


def peaks(function: Callable[[Floats], Floats], grid: Floats, sampled: Floats | None = None) -> Floats:
    """`function` gives [row, point]; the sorted `grid` must resolve its ripples and hold its kinks."""
    size = np.abs(function(grid) if sampled is None else sampled)
    best = size.max(axis=1)
    around = np.pad(size, ((0, 0), (1, 1)), mode="edge")
    crests = (size >= around[:, :-2]) & (size >= around[:, 2:]) & (size > 0.98 * best[:, None])
    # A parabola through three samples ranks crests that the grid catches at different phases.
    curvature = np.maximum(2 * size - around[:, :-2] - around[:, 2:], 1e-300)
    lift = np.where(crests, around[:, 2:] - around[:, :-2], 0) ** 2 / (8 * curvature)
    ranked = np.argsort(np.where(crests, -size - lift, 0), axis=1, kind="stable")[:, :_CANDIDATES]
    row, rank = np.nonzero(np.take_along_axis(crests, ranked, axis=1))
    centre, reach = grid[ranked[row, rank]], np.diff(grid).max()
    for _ in range(5 if len(row) else 0):
        points = np.clip(centre[:, None] + reach * _ZOOM, grid[0], grid[-1])
        values = np.abs(function(points.ravel())).reshape(len(size), *points.shape)[row, np.arange(len(row))]
        np.maximum.at(best, row, values.max(axis=1))
        centre, reach = points[np.arange(len(row)), values.argmax(axis=1)], reach / 6
    return np.asarray(best)
