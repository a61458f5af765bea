"""The lowest eigenvalues: isolated by counting, so that none is missed or doubled, then polished."""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.results import Progress
from ..equations import Equations
from .count import count_and_determinant

_RESOLUTION = 8 * np.finfo(float).eps


class Spectrum:
    """The eigenvalues of `equations(trial)`, of which `zeros` are zero.

    `ladder` holds ascending trial values, as high as the search may go.
    """

    def __init__(self, equations: Callable[[Floats], Equations], ladder: Floats, zeros: int = 0) -> None:
        self.equations = equations
        self._ladder = ladder
        self._found: Floats = np.zeros(zeros)
        self._trial: Floats = np.zeros(1)
        self._below: Ints = np.array([zeros])
        self._log_det: Floats = np.array([np.nan])

    def lowest(self, count: int, progress: Progress | None = None) -> Floats:
        """The first `count` eigenvalues, or as many as lie under the ladder's top."""
        self._climb(count)
        wanted = np.arange(len(self._found), min(count, self._below[-1]))
        if len(wanted):
            self._found = np.append(self._found, self._polish(wanted, self._isolate(wanted), progress))
        return self._found[:count]

    def evaluate(self, trial: Floats) -> tuple[Ints, Floats]:
        """Counts and determinants at ascending trial values."""
        ends = self.equations(trial[[0, -1]])
        pieces = ends.pieces_needed.max(axis=0).sum()
        chunks = np.array_split(trial, min(len(trial), int(len(trial) * pieces / ends.at_once) + 1))
        below, log_det = zip(*(count_and_determinant(self.equations(part)) for part in chunks), strict=True)
        return np.concatenate(below), np.concatenate(log_det)

    def _record(self, trial: Floats) -> None:
        below, log_det = self.evaluate(trial)
        self._trial, order = np.unique(np.append(self._trial, trial), return_index=True)
        # Within round-off of a root the count may flicker.
        self._below = np.maximum.accumulate(np.append(self._below, below)[order])
        self._log_det = np.append(self._log_det, log_det)[order]

    def _climb(self, count: int) -> None:
        while self._below[-1] < count and len(self._ladder):
            pieces = self.equations(self._ladder[:12]).pieces_needed.sum(axis=1)
            rungs = int(np.cumprod(pieces <= 2 * (pieces[0] + count)).sum())
            self._record(self._ladder[:rungs])
            self._ladder = self._ladder[rungs:]

    def _isolate(self, wanted: Ints) -> Ints:
        """For each root, the trial value just above it: alone in a narrow bracket, or tied to round-off."""
        while True:
            above = np.searchsorted(self._below, wanted, side="right")
            upper, sharing = np.unique(above, return_counts=True)
            low, high = self._trial[upper - 1], self._trial[upper]
            crowded = (self._below[upper] - self._below[upper - 1] > 1) | (low < 0.7 * high)
            split = crowded & (high - low > _RESOLUTION * high) & (high > 1e-200)
            if not split.any():
                return above
            brackets = zip(low[split], high[split], np.maximum(2 * sharing[split], 7) + 2, strict=True)
            self._record(np.concatenate([np.linspace(a, b, n)[1:-1] for a, b, n in brackets]))

    def _polish(self, wanted: Ints, above: Ints, progress: Progress | None) -> Floats:
        """Chandrupatla's (1997) bracketing method on all roots at once, with the count as the sign."""
        roots = np.empty(len(wanted))
        active = np.arange(len(wanted))
        a, b = self._trial[above - 1], self._trial[above]
        offset = self._log_det[above]
        fa, fb = -_bounded_exp(self._log_det[above - 1] - offset), np.ones_like(b)
        with np.errstate(all="ignore"):
            step = fa / (fa - fb)
        while True:
            done = np.abs(b - a) <= _RESOLUTION * np.maximum(a, b) + 1e-200
            roots[active[done]] = np.where(np.abs(fa) < np.abs(fb), a, b)[done]
            if progress:
                progress(len(wanted) - int(np.count_nonzero(~done)), len(wanted))
            if done.all():
                return np.sort(roots)
            active = active[~done]
            a, b, fa, fb, step, offset = (values[~done] for values in (a, b, fa, fb, step, offset))
            least = 0.45 * _RESOLUTION * np.maximum(a, b) / np.abs(b - a)
            x = a + np.clip(np.nan_to_num(step, nan=0.5), least, 1 - least) * (b - a)
            below, log_det = self.evaluate(x)
            fx = np.where(below > wanted[active], 1, -1) * _bounded_exp(log_det - offset)
            same = (fx > 0) == (fa > 0)
            c, fc = np.where(same, a, b), np.where(same, fa, fb)
            a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
            with np.errstate(all="ignore"):
                xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
                inverse_quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                    fc - fb
                )
                step = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), inverse_quadratic, 0.5)


def _bounded_exp(exponent: Floats) -> Floats:
    values: Floats = np.exp(np.clip(exponent, -300, 300))
    return values
