"""The largest magnitude of a stepped history."""

import numpy as np

from ...model.arrays import Floats


def peak_change(before: Floats, after: Floats, hidden: Floats | float) -> float:
    """The most that any peak has moved, or could still hide, as a share of itself or of 1% of the largest."""
    scale = np.maximum(after, 0.01 * after.max()) + 1e-300
    return float((np.maximum(np.abs(after - before), hidden) / scale).max())


def crests(history: Floats) -> tuple[Floats, Floats]:
    """Along the last axis: the peak, and how much more a sharp crest or a jump could hide between the steps.

    The peak is that of a parabola through the top three samples, as far as the curvature on both
    sides bears it out: across a jump or a kink, a parabola would invent up to an eighth of the jump.
    """
    size = np.abs(history)
    top, last = size.argmax(axis=-1)[..., None], size.shape[-1] - 1
    around = np.take_along_axis(size, np.clip(top + np.arange(-2, 3), 0, last), -1)
    before, bend, after = np.moveaxis(-np.diff(around, 2), -1, 0)
    bend = bend * ((top > 0) & (top < last))[..., 0]
    lift = (around[..., 3] - around[..., 1]) ** 2 / (8 * np.where(bend > 0, bend, np.inf))
    ordinary_change = np.sort(np.abs(np.diff(around)))[..., -2]
    peak = around[..., 2] + np.minimum(lift, np.maximum(np.minimum(before, after), 0) / 4)
    return peak, np.minimum(bend / 2, ordinary_change)
