"""The default time step: it is halved until that no longer changes the answer."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from .peaks import peak_change

# Changes on halving the step that keep a peak within 0.1%, and a whole history within 0.5%.
PEAK_SETTLED, HISTORY_SETTLED = 3e-4, 1e-3
# A round of up to so many steps reads them all. A longer one reads only so many instants, and so costs no more.
EVERY_STEP, INSTANTS = 32_000, 2000
FINE_STEPS = 4096 * INSTANTS
"""So many that the time step plays no part."""
DENSE_SAMPLES = 64_000
"""A peak is read from at least so many of the steps."""


class Peaks(NamedTuple):
    """With how much more could hide between the steps. They may move `slack` times as much as a deflection's."""

    values: Floats
    hidden: Floats | float = 0.0
    slack: float = 1.0


class Summary(NamedTuple):
    """What two solutions are compared by: deflections at equal instants, and peaks, the deflection's first."""

    deflection: Floats
    peaks: list[Peaks]

    def drift_from(self, coarser: "Summary") -> float:
        stride = (self.deflection.shape[-1] - 1) // (coarser.deflection.shape[-1] - 1)
        apart = np.abs(self.deflection[..., ::stride] - coarser.deflection).max(axis=-1)
        return peak_change(self.peaks[0].values, self.peaks[0].values, apart)

    def peak_change_from(self, coarser: "Summary") -> float:
        pairs = zip(coarser.peaks, self.peaks, strict=True)
        return max(peak_change(old.values, new.values, new.hidden) / new.slack for old, new in pairs)


class Halving(NamedTuple):
    """`least_settled` rounds must leave the peaks alone. The history then gets until round `most_settled`."""

    most_steps: float
    least_settled: int = 1
    most_settled: float = np.inf

    def settle(self, summary: Callable[[int], Summary], steps: int) -> tuple[int, float]:
        """The steps of the last round, and how far that moved the peaks. Undamped high modes may never settle."""
        coarse, settled, moved = summary(steps), 0, 0.0
        while 2 * steps <= self.most_steps:
            steps *= 2
            fine = summary(steps)
            moved = fine.peak_change_from(coarse)
            settled = settled + 1 if moved < PEAK_SETTLED else 0
            if settled >= self.least_settled and fine.drift_from(coarse) < HISTORY_SETTLED:
                break
            if settled >= self.most_settled:
                break
            coarse = fine
        return steps, moved


def fewest_steps(summary: Callable[[int], Summary], accuracy: float) -> int:
    """By bisection among the doublings of `EVERY_STEP`: the fewest that give the history of `FINE_STEPS`."""
    counts = [EVERY_STEP << n for n in range((FINE_STEPS // EVERY_STEP).bit_length())]

    def is_enough(steps: int) -> bool:
        return summary(steps).drift_from(summary(FINE_STEPS)) < accuracy

    return counts[0] if is_enough(counts[0]) else counts[bisect_left(counts, True, 1, len(counts) - 1, key=is_enough)]
