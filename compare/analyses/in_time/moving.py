"""Moving axles: peaks, amplification and histories, for each train, direction, speed and station."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import tau
from typing import Any, Self

import numpy as np

from .... import analytic, fem
from ....analytic.beams.modal_model import BeamModalModel
from ....analytic.in_time.readings import require_few_modes_under
from ....analytic.solvers import moving_with_bare
from ....fem.beams.mesh import Elements
from ....fem.in_time.moving_loads import LEAN, THINNED, Crossings
from ....fem.stepped import crossings_on
from ....model import Fem, InputError, Moving, MovingResult, Published, limits
from ....model.arrays import Floats
from ....model.beams.layout import Layout
from ....model.errors import collected, located
from ....model.results import Progress, joined
from ....model.settings.riding import require_rideable
from ....model.settings.stations import moving_stations
from ....model.settings.trains import Passage
from ...charts import Chart
from ...coverage import Entry
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...result import CaseRecord
from ...rows import CONVERGED, Setting, Target
from ..interface import FLOOR, Dataset, Pairs
from ..left_out.omission import Omission
from .histories import (
    MOST_INSTANTS,
    Histories,
    between_steps,
    history_shapes,
    largest_difference,
    peak_among,
    window_covered,
)
from .moving_charts import amplification_chart, crossing_words, envelope_chart, history_chart
from .stepped import AnalysisInTime

At = tuple[int, int]
"""The indices of a crossing and a station."""
_SPEEDS_IN_A_PART = 32


class MovingAnalysis(AnalysisInTime[MovingResult]):
    name = "moving"

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "moving loads from the exact influence line and exact modes, with closed-form time responses"

    is_smooth = False

    def _exactly(self, progress: Progress | None) -> MovingResult:
        return moving_with_bare(self.beam, self.settings, progress, lean=self.is_large)

    @cached_property
    def is_large(self) -> bool:
        """Then only deflections are kept, and the one crossing that is drawn is solved again."""
        return len(self.settings.speed) * len(self.passages) > 4 or len(self.settings.stations) > 16

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> MovingResult:
        return fem.moving(self.beam, self.settings, mesh, **self.formulation, progress=progress, lean=True)

    def _on_mesh(self, mesh: Elements, fem: Fem) -> Crossings:
        return crossings_on(self.beam, self.settings, mesh, fem)

    def _can_settle(self, solver: Crossings) -> bool:
        return super()._can_settle(solver) and not solver.kept.directly

    def _solved(self, solver: Crossings, progress: Progress | None) -> MovingResult:
        return solver.solve(LEAN if self.is_large else THINNED, progress, self.case.tolerance_for(self.name))

    def refuse_early(self) -> None:
        super().refuse_early()
        with located(file=self.case.file):
            self.beam.require_mass()
            require_rideable(Layout.of(self.beam), settings := self.settings)
            if settings.acceleration_cutoff:
                require_few_modes_under(BeamModalModel(self.beam, is_loaded=False), settings.acceleration_cutoff)
            crossings, stations = len(settings.speed) * len(self.passages), len(moving_stations(self.beam, settings))
            what = f"{crossings:,} crossings at {stations:,} stations"
            limits.require_memory(8000.0 * crossings * (stations + 1), what, "moving.speed")
            if crossings * (settings.steps or 0) > limits.STEPS_IN_ALL:
                problem = f"{crossings:,} crossings of so many steps are past the limit of {limits.STEPS_IN_ALL:,}"
                raise InputError(f"{problem}; ask for fewer", "moving.steps")

    def _with(self, settings: Moving) -> Self:
        return type(self)(self.case.replace(moving=settings, published=()))

    def parts(self) -> list[Self]:
        settings = self.settings
        chunks = np.array_split(settings.speed, -(-len(settings.speed) // _SPEEDS_IN_A_PART))
        parts = [self._with(settings.only(passage, speed=chunk)) for passage in settings.passages for chunk in chunks]
        for part in parts:
            part.is_large = self.is_large
        return parts

    def joined(self, solutions: list[MovingResult]) -> MovingResult:
        return joined(solutions, axis=0)

    @cached_property
    def passages(self) -> list[Passage]:
        return list(self.settings.passages)

    def _crossing(self, row: int, **changes: Any) -> Moving:
        passage, speed = divmod(row, len(self.settings.speed))
        alone: Moving = self.settings.only(self.passages[passage], speed=self.settings.speed[speed], **changes)
        return alone

    @property
    def bare(self) -> MovingResult | None:
        """The exact answer for the same forces with no mass, if they have any."""
        return self.exact.bare

    @cached_property
    def error_estimate(self) -> float:
        errors = (self.exact.truncation_error, self.exact.moment_truncation_error)
        return float(max(error.max() for error in errors if error is not None))

    @property
    def largest_deflection(self) -> float:
        return float(self.exact.static_deflection.max())

    @property
    def highest(self) -> tuple[float, float]:
        return 0.0 if self.case.modal else tau * self.exact.acceleration_cutoff, 1.0

    def rough_seconds(self) -> float:
        each = 1.0 if self.beam.has_shear else 0.1
        if self.settings.has_mass:
            each = 2.0
        return super().rough_seconds() + len(self.settings.speed) * len(self.passages) * each

    def _target(self, quantity: str, peaks: Floats, errors: Floats | None, at: At, note: str) -> Target:
        exact = self.exact
        columns: dict[str, Setting] = {"train": exact.trains[at[0]] or None, "direction": exact.directions[at[0]]}
        return Target(
            analysis=self.name,
            quantity=quantity,
            reference=float(peaks[at]),
            scale=float(max(peaks[at], FLOOR * peaks[at[0]].max()) or 1),
            error_estimate=0.0 if errors is None else float(errors[at]),
            note=f"{CONVERGED}; {note}".removesuffix("; ") if self.bare else note,
            speed=float(exact.speeds[at[0]]),
            x=float(exact.stations[at[1]]),
            columns=columns if len(self.passages) > 1 else {},
        )

    @cached_property
    def _peak_note(self) -> str:
        error = np.asarray(self.exact.truncation_error).max()
        return f"reference from {self.exact.modes} exact modes; truncation error about {error:.0e} at most"

    def peak(self, at: At) -> Target:
        exact, note = self.exact, self._peak_note
        if self.bare:
            note += f"; a bare force gives {self.bare.peak_deflection[at]:.6g} m"
        return self._target("peak_deflection", exact.peak_deflection, exact.truncation_error, at, note)

    def peak_moment(self, at: At) -> Target:
        peaks, errors = self.exact.peak_moment, self.exact.moment_truncation_error
        if peaks is None or errors is None:
            raise InputError('peak_moment needs moving.quantities = ["deflection", "moment"]; add it')
        target = self._target("peak_moment", peaks, errors, at, f"truncation error about {errors[at]:.0e}")
        # At a pin or a free end it is zero, and is judged on the scale of an axle on a short span.
        force = max(abs(axle.force) for axle in self.passages[0].axles)
        return replace(target, scale=max(target.scale, 1e-3 * FLOOR * force * self.beam.length))

    def peak_acceleration(self, at: At) -> Target:
        exact, note = self.exact, f"acceleration of the modes up to {self.exact.acceleration_cutoff:.6g} Hz"
        return self._target("peak_acceleration", exact.peak_acceleration, exact.acceleration_error, at, note)

    def amplification(self, at: At) -> Target | None:
        """None at a station that does not move. As a ratio, it takes the floor of either deflection."""
        exact, crawl = self.exact, np.asarray(self.exact.crawl)[at[0]]
        if not crawl[at[1]] > 0:
            return None
        note = f"critical speed {exact.critical_speed:.6g} m/s" if exact.critical_speed else ""
        peak = self._target("amplification", exact.peak_deflection, exact.truncation_error, at, note)
        value = float(peak.reference / crawl[at[1]])
        return replace(peak, reference=value, scale=float(max(value * FLOOR * crawl.max(), peak.scale) / crawl[at[1]]))

    def pairs(self, trial: MovingResult, *, shapes: bool = True) -> Pairs:
        amplification = trial.amplification
        for row in range(len(self.exact.speeds)):
            for station, history in enumerate(_deflection(self.exact, row, trial.time[row])):
                at = (row, station)
                yield (peak := self.peak(at)), trial.peak_deflection[at]
                if ratio := self.amplification(at):
                    yield ratio, amplification[at]
                yield largest_difference(peak, trial.deflection[at], history)
                if self.settings.acceleration_cutoff:
                    yield self.peak_acceleration(at), trial.peak_acceleration[at]
                if trial.peak_moment is not None:
                    yield self.peak_moment(at), trial.peak_moment[at]

    def published(self, entry: Published) -> Target:
        exact = self.exact
        fits = np.isclose(exact.speeds, entry.speed or exact.speeds, rtol=1e-6, atol=0)
        for wanted, names in ((entry.train, exact.trains), (entry.direction, exact.directions)):
            fits &= [name.lower() == (wanted or name).lower() for name in names]
        stations = np.flatnonzero(np.abs(exact.stations - (entry.x or 0)) <= 1e-6 * self.beam.length)
        if fits.sum() != 1 or not len(stations):
            several = ", with its train and direction" if len(self.passages) > 1 else ""
            raise InputError(f"give x as one of moving.stations, and speed as one of moving.speed{several}")
        at = (int(fits.argmax()), int(stations[0]))
        peaks = {"deflection": self.peak, "moment": self.peak_moment, "acceleration": self.peak_acceleration}
        if entry.quantity.startswith("peak_"):
            return peaks[entry.quantity.removeprefix("peak_")](at)
        target = self.amplification(at)
        if target is None:
            raise InputError("this station does not move, so it has no amplification; choose another")
        if entry.quantity == "amplification":
            return target
        middle = self._crossing(at[0], stations=[self.beam.length / 2])
        factor = float(exact.peak_deflection[at] / analytic.moving(self.beam, middle).static_deflection[0])
        return replace(target, quantity=entry.quantity, reference=factor, scale=factor)

    def describe(self, record: CaseRecord, trial: MovingResult | None) -> None:
        super().describe(record, trial)
        exact, settings = self.exact, self.settings
        record.facts |= {
            "critical_speed": exact.critical_speed,
            "acceleration_cutoff": exact.acceleration_cutoff,
            "exact_modes": exact.modes,
            "truncation_error": self.error_estimate,
        }
        if trial:
            self.describe_mesh(record, trial)
            record.facts["steps"] = trial.steps
            most = "up to " if not settings.steps and len(self.parts()) > 1 else ""
            record.notes.append(
                f"Newmark, {most}{trial.steps} steps, beta = {settings.beta:g}, gamma = {settings.gamma:g}; "
                f"acceleration cut-off {exact.acceleration_cutoff:.5g} Hz"
            )
        if self.bare:
            record.facts["converged"] = self.name
            change = exact.peak_deflection.max() / (self.bare.peak_deflection.max() or 1) - 1
            record.notes.append(
                f"riding mass: the reference is converged, not exact (to about {self.error_estimate:.0e}); "
                f"the largest deflection is {change:+.2%} from a bare force's"
            )
        if settings.train and len(exact.speeds) > 1:
            for name, peaks in (("deflection", exact.peak_deflection), ("acceleration", exact.peak_acceleration)):
                row = int(peaks.max(axis=1).argmax())
                record.notes.append(f"the largest {name} comes from {crossing_words(exact, row)}")

    def left_out(self) -> Iterator[Omission]:
        yield Omission("roughness of the track" if self.settings.has_mass else "the vehicle's mass, and rough track")
        yield Omission("the peaks away from the stations" + ", and between the speeds" * (len(self.settings.speed) > 1))
        yield from super().left_out()

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if self.exact.peak_deflection.max() < 1e-15 * self.beam.length:
            cure = "put the loads and the stations where the beam can move"
            yield f"moving: the history is zero throughout, at every station; {cure}"

    def charts(self, trial: MovingResult | None) -> list[Chart]:
        exact, label = self.exact, "converged" if self.bare else "exact"
        row, station = np.unravel_index(np.argmax(exact.peak_deflection), exact.peak_deflection.shape)
        worst = self._crossing(int(row), stations=[exact.stations[station]], quantities=["deflection"])
        drawn, solved, at = exact, trial, (int(row), int(station))
        if self.is_large:
            with collected():  # the run has given its warnings
                drawn, at = moving_with_bare(self.beam, worst, lean=False), (0, 0)
                if trial:
                    kind = self.case.fem.replace(element=trial.element)
                    solved = crossings_on(self.beam, worst.replace(steps=trial.steps), trial.elements, kind).solve(
                        THINNED
                    )
        charts = [history_chart(drawn, solved, drawn.bare, at)]
        if len(exact.speeds) > 1 and (self.passages[1:] or len(self.passages[0].axles) > 4):
            return [envelope_chart(exact, trial, label), *charts]
        if len(exact.speeds) > 1 and np.isfinite(exact.amplification).any():
            charts.append(amplification_chart(exact, trial, label))
        return charts

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        settings, stations = self.settings, tuple(moving_stations(self.beam, self.settings).tolist())
        steps = settings.steps or fem.moving(self.beam, settings, mesh, lean=True).steps
        cases = (
            [self._with(settings.only(passage)).case for passage in self.passages] if self.passages[1:] else [job.case]
        )
        return [
            replace(job, case=case, stations=stations, speed=speed, steps=steps)
            for case in cases
            for speed in settings.speed
        ]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        shapes = history_shapes(job, answer)
        return shapes | {"moment": shapes["history"]} if "moment" in self.settings.quantities else shapes

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        for row, answer in enumerate(answers):
            time = np.asarray(answer.time)
            exact = _deflection(self.exact, row, time)
            is_whole = window_covered(time, self.exact.time[row, -1]).state == "judged"
            for station, trial in enumerate(np.asarray(answer.history)):
                peak = self.peak((row, station))
                if not is_whole:
                    peak = peak_among(peak, self.peak_time((row, station)), time, exact[station])
                yield peak, float(np.abs(trial).max())
                yield largest_difference(peak, trial, exact[station])
                if answer.moment is not None and is_whole:
                    yield self.peak_moment((row, station)), float(np.abs(np.asarray(answer.moment)[station]).max())

    def account_of_answers(self, jobs: Sequence[Job], answers: Sequence[Answer]) -> list[Entry]:
        entries = []
        for job, answer in zip(jobs, answers, strict=True):
            assert job.case.moving is not None and job.speed is not None
            entries.append(window_covered(np.asarray(answer.time), job.case.moving.window(self.beam.length, job.speed)))
        return [entry for entry in entries if entry.state == "missing"] or entries[:1]

    def peak_time(self, at: At) -> float:
        return float(self.exact.time[at[0], np.argmax(np.abs(self.exact.deflection[at]))])

    def dataset(self, listing: Listing) -> Dataset:
        settings = self.settings
        if listing.speed is None and len(settings.speed) > 1:
            raise InputError("the case has several speeds; say which this history is for with --speed")
        if self.passages[1:]:
            raise InputError("a history is of one train going one way; name only those", "moving.train", self.case.file)
        speed, last = listing.speed or settings.speed[0], max(samples.at.max() for samples in listing.samples)
        window = settings.window(self.beam.length, speed)
        stations, after = [samples.station for samples in listing.samples], max(last - window + settings.after, 0)
        recorded = settings.replace(speed=speed, stations=stations, after=after, steps=MOST_INSTANTS)
        return _Recorded(self._with(recorded), listing, window)


def _deflection(result: MovingResult, row: int, time: Floats) -> Floats:
    if time.shape == result.time[row].shape and np.allclose(time, result.time[row], rtol=1e-13, atol=0):
        return np.asarray(result.deflection[row])
    if result.deflection_at:
        return result.deflection_at(row, time)
    return between_steps(time, result.time[row], result.deflection[row])


class _Recorded(Histories):
    analysis: MovingAnalysis

    def deflection(self, solution: MovingResult, time: Floats) -> Floats:
        return _deflection(solution, 0, time)

    def peak(self, station: int) -> tuple[Target, float]:
        return self.analysis.peak((0, station)), self.analysis.peak_time((0, station))
