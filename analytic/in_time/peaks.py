"""The largest magnitude of continuous histories, found by closing in on the best samples."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats

_CANDIDATES = 12
_ZOOM = np.linspace(-1, 1, 13)


# A ripple above this share of a peak could hide it, so the search grid resolves it, up to a size that bounds the time.
_RIPPLE_THAT_MATTERS, _SAMPLES_PER_RIPPLE, _MOST_SAMPLES, _MOST_TERMS = 3e-4, 16, 200_000, 2e7


def ripple_samples(span: float, sampled: Floats, omega: Floats, sizes: Floats) -> int:
    """How many even samples resolve the vibrations that matter; `sizes` is [row, frequency]."""
    matters = (sizes > _RIPPLE_THAT_MATTERS * np.abs(sampled).max(axis=1, keepdims=True)).any(axis=0)
    wanted = _SAMPLES_PER_RIPPLE * span * omega[matters].max(initial=0) / (2 * np.pi)
    return int(min(wanted, _MOST_SAMPLES, _MOST_TERMS / max(len(omega), len(sampled))))


def peaks(function: Callable[[Floats], Floats], grid: Floats, sampled: Floats | None = None) -> tuple[Floats, Floats]:
    """Each row's peak and its place. The sorted `grid` must resolve the function's ripples and hold its kinks."""
    size = np.abs(function(grid) if sampled is None else sampled)
    best, place = size.max(axis=1), grid[size.argmax(axis=1)]
    around = np.pad(size, ((0, 0), (1, 1)), mode="edge")
    crests = (size >= around[:, :-2]) & (size >= around[:, 2:]) & (size > 0.98 * best[:, None])
    # A parabola through three samples ranks crests that the grid catches at different phases.
    curvature = np.maximum(2 * size - around[:, :-2] - around[:, 2:], 1e-300)
    lift = np.where(crests, around[:, 2:] - around[:, :-2], 0) ** 2 / (8 * curvature)
    ranked = np.argsort(np.where(crests, -size - lift, 0), axis=1, kind="stable")[:, :_CANDIDATES]
    row, rank = np.nonzero(np.take_along_axis(crests, ranked, axis=1))
    centre, radius = grid[ranked[row, rank]], np.diff(grid).max()
    for _ in range(5 if len(row) else 0):
        points = np.clip(centre[:, None] + radius * _ZOOM, grid[0], grid[-1])
        values = np.abs(function(points.ravel())).reshape(len(size), *points.shape)[row, np.arange(len(row))]
        np.maximum.at(best, row, values.max(axis=1))
        centre, radius = points[np.arange(len(row)), values.argmax(axis=1)], radius / 6
        highest = values.max(axis=1) == best[row]
        place[row[highest]] = centre[highest]
    return np.asarray(best), place
