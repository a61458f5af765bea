"""Histories, as moving loads and transients both have them: their error, another program's, and their picture."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ....model import Case
from ....model.arrays import Floats
from ...charts import Chart, Panel, Series, error_panel, thinned
from ...coverage import Entry
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing, Samples
from ...rows import CONVERGED, Row, Target
from ..interface import Analysis, Dataset, Pairs

MOST_INSTANTS = 4000
_SCREEN, _SUSPECTS = 20_000, 2000


def largest_difference(peak: Target, trial: Floats, exact: Floats) -> tuple[Target, float]:
    """The exact and the trial deflection at the instant when they differ most, on the scale of the `peak`."""
    instant, note = np.argmax(np.abs(trial - exact)), "history: the largest difference at any instant, over the peak"
    note = f"{CONVERGED}; {note}" if peak.note.startswith(CONVERGED) else note
    return replace(peak, quantity="history", reference=float(exact[instant]), note=note), float(trial[instant])


def peak_among(peak: Target, when: float, time: Floats, exact: Floats) -> Target:
    """The true peak, which comes at `when`; or, if these instants stop short of it, the peak among them."""
    if time.min() <= when <= time.max():
        return peak
    note = "the instants given miss the true peak, so this is the peak among them"
    return replace(peak, reference=float(np.abs(exact).max()), note=note)


def window_covered(time: Floats, window: float) -> Entry:
    """A history may lack a step or two at either end. Inside, a gap is one far longer than the steps beside it."""
    instants, steps = time, np.diff(time)
    if not (steps > 0).all():
        instants = np.unique(time)
        steps = np.diff(instants)
    padded = np.concatenate([[0], steps, [0]])
    is_gap = steps > np.maximum(5 * np.maximum(padded[:-2], padded[2:]), 0.01 * window)
    gaps = [(instants[n], min(instants[n + 1], window)) for n in np.flatnonzero(is_gap) if instants[n] < window]
    if instants[0] > min(2.01 * padded[1], 0.05 * window):
        gaps.insert(0, (0.0, min(instants[0], window)))
    if window - instants[-1] > max(min(2.01 * padded[-2], 0.05 * window), 1e-6 * window):
        gaps.append((instants[-1], window))
    reason = "there are no values " + " or ".join(f"from {start:.4g} s to {end:.4g} s" for start, end in gaps[:3])
    return Entry.counted("time", float(window - sum(end - start for start, end in gaps)), window, "s", reason)


def history_shapes(job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
    if answer.time is None or answer.history is None:
        raise ValueError("the answer lacks time, history")
    time = np.asarray(answer.time, float)
    if not (np.diff(time.ravel(), prepend=-1e-300) > 0).all():
        raise ValueError("time must rise from 0")
    return {"time": [(max(time.size, 2),)], "history": [(len(job.stations), time.size)]}


def between_steps(time: Floats, steps: Floats, histories: Floats) -> Floats:
    return np.array([np.interp(time, steps, history) for history in histories])


def history_panels(
    name: str, unit: str, exact: tuple[Floats, Floats], trial: tuple[Floats, Floats] | None, *, error: bool = True
) -> list[Panel]:
    """The history, and under it the error at the exact side's instants."""
    panel = Panel(name, "time [s]", name, [Series.of("exact", "exact", *thinned(*exact))], unit, down=True)
    if not trial:
        return [panel]
    panel.series.append(Series.of("FE", "trial", *thinned(*trial)))
    if not error:
        return [panel]
    (time, values), other = exact, np.interp(exact[0], *trial)
    if len(trial[0]) < len(time):  # between a few long steps, the straight line would be the error
        time, values, other = trial[0], np.interp(trial[0], *exact), trial[1]
    return [panel, error_panel(panel, time, other - values, float(np.abs(values).max()))]


class Histories(Dataset):
    """Deflections at the analysis's stations, one for each of the listing's samples."""

    floor, meshes_to_try = 1.0, 8

    @abstractmethod
    def deflection(self, solution: Any, time: Floats) -> Floats: ...

    @abstractmethod
    def peak(self, station: int) -> tuple[Target, float]:
        """With the time when it comes."""

    def __init__(self, analysis: Analysis[Any], listing: Listing, window: float) -> None:
        """`window` is the time that the case asks for."""
        super().__init__(analysis, replace(listing, samples=list(listing.samples)))
        self.windows = [window_covered(samples.at, window) for samples in listing.samples]
        self._latest: tuple[Any, Floats, Floats] | None = None
        for n, samples in enumerate(listing.samples):
            if len(samples.at) > 2 * _SCREEN:
                self.listing.samples[n] = self._screened(samples)
        self.curves = [(samples, self.read(analysis.exact, samples)) for samples in self.listing.samples]

    def _screened(self, samples: Samples) -> Samples:
        """Every row is held against the interpolated exact curve; the furthest from it are kept, to be judged."""
        even = np.linspace(0, len(samples.at) - 1, _SCREEN).astype(int)
        exact = self._at_all_stations(self.analysis.exact, samples.at[even])[self.listing.samples.index(samples)]
        apart = np.abs(samples.values - np.interp(samples.at, samples.at[even], exact))
        suspects = np.append(np.argpartition(-apart, _SUSPECTS)[:_SUSPECTS], np.abs(samples.values).argmax())
        return samples.only(np.union1d(even, suspects))

    def _at_all_stations(self, solution: Any, time: Floats) -> Floats:
        """A file's columns mostly share their instants, so the latest answer is kept."""
        if self._latest is None or self._latest[0] is not solution or not np.array_equal(self._latest[1], time):
            self._latest = solution, time, self.deflection(solution, time)
        return self._latest[2]

    def read(self, solution: Any, samples: Samples) -> Floats:
        return np.asarray(self._at_all_stations(solution, samples.at)[self.listing.samples.index(samples)])

    def pairs(self, *, nearest: bool) -> Pairs:
        for n, (samples, true) in enumerate(self.curves):
            peak = peak_among(*self.peak(n), samples.at, true)
            yield peak, float(np.abs(samples.values).max())
            yield largest_difference(peak, samples.values, true)

    def account(self, case: Case, rows: list[Row]) -> list[Entry]:
        return [min(self.windows, key=lambda entry: entry.judged or 0)]

    def chart(self) -> Chart:
        panels = []
        for samples, true in self.curves[:4]:
            panel, error = history_panels("deflection", "m", (samples.at, true), (samples.at, samples.values))
            panel.series[1].label, panel.title = "file", f"x = {samples.station:.6g} m"
            panels += [panel, error]
        return Chart("history", "The file's history beside the exact one.", panels)
