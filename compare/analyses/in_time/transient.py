"""Transient response: the peaks of deflection and moment, and the whole history, at each station."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import tau

import numpy as np

from .... import analytic, fem
from ....fem.beams.mesh import Elements
from ....fem.in_time.time_step import DENSE_SAMPLES
from ....fem.in_time.transients import Transients
from ....fem.stepped import transients_on
from ....model import Case, Fem, InputError, Published, TransientResult
from ....model.arrays import Floats
from ....model.beams.layout import Layout
from ....model.errors import warn
from ....model.results import Progress
from ....model.settings.stations import moving_stations
from ...charts import Chart
from ...coverage import Entry
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...result import CaseRecord
from ...rows import Target, percent
from ..damped import with_base_reversed
from ..interface import FLOOR, Dataset, Pairs
from ..left_out.omission import Omission
from .histories import (
    MOST_INSTANTS,
    Histories,
    between_steps,
    history_panels,
    history_shapes,
    largest_difference,
    peak_among,
    window_covered,
)
from .stepped import AnalysisInTime


class TransientAnalysis(AnalysisInTime[TransientResult]):
    name = "transient"

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "transients from the exact static shape and exact modes, with closed-form time responses"

    def _exactly(self, progress: Progress | None) -> TransientResult:
        return analytic.transient(self.beam, self.settings)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> TransientResult:
        return fem.transient(self.beam, self.settings, mesh, **self.formulation)

    def _on_mesh(self, mesh: Elements, fem: Fem) -> Transients:
        return transients_on(self.beam, self.settings, mesh, fem)

    def _solved(self, solver: Transients, progress: Progress | None) -> TransientResult:
        return solver.solve(DENSE_SAMPLES)

    def _truncation(self, field: str) -> Floats:
        return np.asarray(self.exact.moment_truncation_error if field == "moment" else self.exact.truncation_error)

    @property
    def error_estimate(self) -> float:
        return float(max(self._truncation(field).max() for field in ("deflection", "moment")))

    @property
    def largest_deflection(self) -> float:
        return float(self.exact.peak_deflection.max())

    @property
    def highest(self) -> tuple[float, float]:
        return tau * self.settings.frequency_to_resolve, 1.0

    def rough_seconds(self) -> float:
        return super().rough_seconds() + 1.0

    def peak(self, field: str, station: int) -> Target:
        exact, layout = self.exact, Layout.of(self.beam)
        peaks, error_estimate = getattr(exact, f"peak_{field}"), float(self._truncation(field)[station])
        # A moment that is zero throughout, as at a free end, is judged on the scale that the deflection implies.
        implied = exact.peak_deflection.max() * layout.EI.min() / layout.length**2 if field == "moment" else 0.0
        return Target(
            analysis=self.name,
            quantity=f"peak_{field}",
            reference=float(peaks[station]),
            scale=float(max(peaks[station], FLOOR * max(peaks.max(), implied)) or 1),
            x=float(exact.stations[station]),
            error_estimate=error_estimate,
            note=f"reference from {exact.modes} exact modes; truncation error about {error_estimate:.0e}",
        )

    def _pairs(self, time: Floats, histories: Floats, peaks: Floats, moments: Floats | None) -> Pairs:
        for n, exact in enumerate(_history(self.exact, "deflection", time)):
            yield self.peak("deflection", n), peaks[n]
            if moments is not None:
                yield self.peak("moment", n), moments[n]
            yield largest_difference(self.peak("deflection", n), histories[n], exact)

    def pairs(self, trial: TransientResult, *, shapes: bool = True) -> Pairs:
        kept = slice(None, None, len(trial.time) // (5 * MOST_INSTANTS) + 1)
        return self._pairs(trial.time[kept], trial.deflection[:, kept], trial.peak_deflection, trial.peak_moment)

    def published(self, entry: Published) -> Target:
        at_station = TransientAnalysis(
            self.case.replace(published=(), transient=self.settings.replace(stations=[entry.x]))
        )
        peak = at_station.peak("moment" if "moment" in entry.quantity else "deflection", 0)
        if entry.quantity == "peak_time":
            when = float(at_station.exact.peak_time[0])
            return replace(peak, quantity=entry.quantity, reference=when, scale=when or 1)
        if entry.time is None:
            return peak
        if entry.time > self.settings.duration:
            raise InputError("its time is past transient.duration; lengthen that")
        value = float(_history(at_station.exact, entry.quantity, np.array([entry.time]))[0, 0])
        scale = max(abs(value), FLOOR * peak.scale)
        error_estimate, note = peak.error_estimate * peak.scale / scale, f"at t = {entry.time:g} s"
        return replace(
            peak, quantity=entry.quantity, reference=value, scale=scale, error_estimate=error_estimate, note=note
        )

    def describe(self, record: CaseRecord, trial: TransientResult | None) -> None:
        super().describe(record, trial)
        record.facts |= {"transient_modes": self.exact.modes, "transient_truncation_error": self.error_estimate}
        if trial:
            self.describe_mesh(record, trial)
            record.facts["transient_steps"], settings = trial.steps, self.settings
            record.notes.append(
                f"transient: Newmark, {trial.steps} steps, beta = {settings.beta:g}, gamma = {settings.gamma:g}"
            )
            if (trial.step_error or 0) > 1e-3:
                warn(
                    f"{self.case.name}: at {trial.steps:,} steps, halving the step still moves a peak by "
                    f"{percent(trial.step_error)}, as high modes ring on; add damping, or set transient.steps"
                )

    def left_out(self) -> Iterator[Omission]:
        yield Omission("the static state under weight, and the peaks away from the stations")
        yield from super().left_out()

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if self.exact.peak_deflection.max() < 1e-15 * self.beam.length:
            cure = "put the loads and the stations where the beam can move"
            yield f"transient: the history is zero throughout, at every station; {cure}"

    def charts(self, trial: TransientResult | None) -> list[Chart]:
        exact, panels = self.exact, []
        for name, unit in (("deflection", "m"), ("moment", "N*m")):
            n = int(np.argmax(getattr(exact, f"peak_{name}")))
            trial_history = (trial.time, getattr(trial, name)[n]) if trial else None
            panels += (pair := history_panels(name, unit, (exact.time, getattr(exact, name)[n]), trial_history))
            pair[0].title = f"x = {exact.stations[n]:.6g} m"
        return [Chart("transient", "Deflection and moment in time, each at the station where it is largest.", panels)]

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        steps = self.settings.steps or fem.transient(self.beam, self.settings, mesh).steps
        return [replace(job, stations=tuple(moving_stations(self.beam, self.settings).tolist()), steps=steps)]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        shapes = history_shapes(job, answer)
        return shapes if answer.moment is None else shapes | {"moment": shapes["history"]}

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        time, history, moment = np.asarray(answers[0].time), np.asarray(answers[0].history), answers[0].moment
        moments = None if moment is None else np.abs(np.asarray(moment)).max(axis=1)
        if window_covered(time, self.settings.duration).state == "judged":
            yield from self._pairs(time, history, np.abs(history).max(axis=1), moments)
            return
        for n, exact in enumerate(_history(self.exact, "deflection", time)):
            peak = peak_among(self.peak("deflection", n), self.exact.peak_time[n], time, exact)
            yield peak, np.abs(history[n]).max()
            yield largest_difference(peak, history[n], exact)

    def account_of_answers(self, jobs: Sequence[Job], answers: Sequence[Answer]) -> list[Entry]:
        return [window_covered(np.asarray(answers[0].time), self.settings.duration)]

    def mistaken_cases(self) -> Iterable[tuple[str, Case]]:
        return with_base_reversed(self)

    def dataset(self, listing: Listing) -> Dataset:
        duration = max(self.settings.duration, *(samples.at.max() for samples in listing.samples))
        stations, steps = (
            [samples.station for samples in listing.samples],
            max(MOST_INSTANTS, 2 * len(self.settings.corners[0])),
        )
        settings = self.settings.replace(stations=stations, duration=duration, steps=steps)
        return _Recorded(
            TransientAnalysis(self.case.replace(transient=settings, published=())), listing, self.settings.duration
        )


def _history(result: TransientResult, quantity: str, time: Floats) -> Floats:
    return result.at(quantity, time) if result.at else between_steps(time, result.time, getattr(result, quantity))


class _Recorded(Histories):
    analysis: TransientAnalysis

    def deflection(self, solution: TransientResult, time: Floats) -> Floats:
        return _history(solution, "deflection", time)

    def peak(self, station: int) -> tuple[Target, float]:
        return self.analysis.peak("deflection", station), self.analysis.exact.peak_time[station]
