"""The default mesh of a frame: its elements are halved until that no longer changes the answer."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...model import Frame, InputError, limits
from ...model.frames.results import FrameHarmonicResult, FrameStaticResult
from ...model.reading.fields import read_count

Solution = TypeVar("Solution")
# The slowest of the elements converge at order 2, and then a third of the last change is left.
_SETTLED = 1.2e-3
_FLOOR = 0.01
_MOST_IN_A_MEMBER, _MOST_IN_ALL = 1024, 100_000


def read_elements(frame: Frame, elements: int) -> int:
    count = read_count(elements, limits.ELEMENTS, "fem.elements")
    if count * len(frame.spans) > limits.ELEMENTS:
        problem = f"{count:,} in each of {len(frame.spans):,} members are past the limit of {limits.ELEMENTS:,} in all"
        raise InputError(f"{problem}; ask for fewer", "fem.elements")
    return count


def on_settled_mesh(
    frame: Frame, elements: int | None, solve: Callable[[int], Solution], change: Callable[[Solution, Solution], float]
) -> Solution:
    """On the user's mesh, if there is one."""
    if elements is not None:
        return solve(read_elements(frame, elements))
    if not frame.spans:
        return solve(1)
    most = max(4, min(_MOST_IN_A_MEMBER, _MOST_IN_ALL // len(frame.spans)))
    count, coarser = 2, None
    while True:
        try:
            finer = solve(count)
        except InputError as error:
            if error.key != "fem.elements" or 2 * count > most:
                raise
        else:
            if 2 * count > most or (coarser is not None and change(coarser, finer) < _SETTLED):
                return finer
            coarser = finer
        count *= 2


def change_in_values(coarser: np.ndarray, finer: np.ndarray) -> float:
    return float((np.abs(coarser - finer) / np.where(finer > 0, finer, 1)).max())


def change_in_response(
    coarser: FrameStaticResult | FrameHarmonicResult, finer: FrameStaticResult | FrameHarmonicResult
) -> float:
    """The largest, of any motion, reaction or end force, measured as an error is."""
    floors, changes = _FLOOR * np.repeat(finer.peaks, 3, axis=1).reshape(-1, 2, 1, 6), []
    for name, floor in (("motions", floors[:, 0]), ("reactions", floors[:, 1]), ("end_forces", floors[:, 1])):
        old, new = (getattr(result, name).reshape(len(floor), -1, 6) for result in (coarser, finer))
        changes.append(np.nan_to_num(np.abs(old - new) / np.maximum(np.abs(new), floor)).max())
    return float(max(changes))
