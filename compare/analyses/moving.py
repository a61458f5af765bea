"""Moving axles: peaks, amplification and histories, at each speed and station."""

from collections.abc import Sequence
from dataclasses import replace
from math import tau

import numpy as np

from ... import analytic, fem
from ...fem.mesh import Elements
from ...model import InputError, MovingResult, Published
from ...model.arrays import Floats
from ...model.layout import moving_stations
from ...model.results import Progress
from ..charts import Chart, Panel, Series, thinned
from ..programs.job import Answer, Job
from ..programs.listing import Listing, Samples
from ..result import CaseRecord
from ..rows import Target
from .interface import FLOOR, Analysis, Dataset, Pairs

At = tuple[int, int]
"""The indices of a speed and a station."""
_MOST_INSTANTS, _MOST_STATIONS = 4000, 3


class MovingAnalysis(Analysis[MovingResult]):
    name = "moving"
    reference = "moving loads from the exact influence line and exact modes, with closed-form time responses"
    is_smooth = False

    def _exactly(self, progress: Progress | None) -> MovingResult:
        return analytic.moving(self.beam, self.settings, progress=progress)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> MovingResult:
        return fem.moving(self.beam, self.settings, mesh, **self.formulation, progress=progress)

    @property
    def doubt(self) -> float:
        return float(np.max(self.exact.truncation_error if self.exact.truncation_error is not None else 0))

    @property
    def largest_deflection(self) -> float:
        return float(self.exact.static_deflection.max())

    @property
    def highest(self) -> tuple[float, float]:
        return 0.0 if self.case.modal else tau * self.exact.acceleration_cutoff, 1.0

    def rough_seconds(self) -> float:
        return super().rough_seconds() + len(self.settings.speed) * (1.0 if self.beam.has_shear else 0.1)

    def _target(self, quantity: str, reference: float, scale: float, at: At, note: str) -> Target:
        exact = self.exact
        doubt = 0.0 if exact.truncation_error is None or quantity == "peak_acceleration" else exact.truncation_error[at]
        place = {"speed": float(exact.speeds[at[0]]), "x": float(exact.stations[at[1]])}
        return Target(
            analysis=self.name,
            quantity=quantity,
            reference=float(reference),
            scale=float(scale or 1),
            doubt=float(doubt),
            note=note,
            speed=place["speed"],
            x=place["x"],
        )

    def peak(self, at: At) -> Target:
        peaks = self.exact.peak_deflection
        note = f"reference from {self.exact.modes} exact modes; truncation error about {self.doubt:.0e} at most"
        return self._target("peak_deflection", peaks[at], _floored(peaks, at), at, note)

    def amplification(self, at: At) -> Target | None:
        """None at a station that does not move. As a ratio, it takes the floor of either deflection."""
        value, critical, crawl = self.exact.amplification[at], self.exact.critical_speed, self.exact.static_deflection
        if not np.isfinite(value):
            return None
        scale = max(value * FLOOR * crawl.max(), _floored(self.exact.peak_deflection, at)) / crawl[at[1]]
        return self._target("amplification", value, scale, at, f"critical speed {critical:.6g} m/s" if critical else "")

    def history(self, at: At, trial: Floats, exact: Floats) -> tuple[Target, float]:
        """The exact and the trial deflection at the instant when they differ most."""
        instant, scale = np.argmax(np.abs(trial - exact)), _floored(self.exact.peak_deflection, at)
        note = "history: the largest difference at any instant, over the peak"
        return self._target("history", exact[instant], scale, at, note), float(trial[instant])

    def pairs(self, trial: MovingResult, *, shapes: bool = True) -> Pairs:
        exact, stride = self.exact, trial.time.shape[1] // _MOST_INSTANTS + 1
        for speed in range(len(exact.speeds)):
            history = _deflection(exact, speed, trial.time[speed, ::stride])
            for station in range(len(exact.stations)):
                at = (speed, station)
                yield self.peak(at), trial.peak_deflection[at]
                if amplification := self.amplification(at):
                    yield amplification, trial.amplification[at]
                yield self.history(at, trial.deflection[speed, station, ::stride], history[station])
                if self.settings.acceleration_cutoff:
                    peaks, note = (
                        exact.peak_acceleration,
                        f"acceleration of the modes up to {exact.acceleration_cutoff:.6g} Hz",
                    )
                    yield (
                        self._target("peak_acceleration", peaks[at], _floored(peaks, at), at, note),
                        trial.peak_acceleration[at],
                    )

    def published(self, entry: Published) -> Target:
        exact = self.exact
        speeds = np.flatnonzero(np.isclose(exact.speeds, entry.speed or exact.speeds, rtol=1e-6, atol=0))
        stations = np.flatnonzero(np.abs(exact.stations - (entry.x or 0)) <= 1e-6 * self.beam.length)
        if len(speeds) != 1 or not len(stations):
            raise InputError("give x as one of moving.stations, and speed as one of moving.speed")
        at = (int(speeds[0]), int(stations[0]))
        if entry.quantity == "peak_deflection":
            return self.peak(at)
        target = self.amplification(at)
        if target is None:
            raise InputError("this station does not move, so it has no amplification; choose another")
        if entry.quantity == "amplification":
            return target
        middle = self.settings.replace(speed=exact.speeds[at[0]], stations=[self.beam.length / 2])
        factor = float(exact.peak_deflection[at] / analytic.moving(self.beam, middle).static_deflection[0])
        return replace(target, quantity=entry.quantity, reference=factor, scale=factor)

    def describe(self, record: CaseRecord, trial: MovingResult | None) -> None:
        exact, settings = self.exact, self.settings
        record.facts |= {
            "critical_speed": exact.critical_speed,
            "acceleration_cutoff": exact.acceleration_cutoff,
            "exact_modes": exact.modes,
            "truncation_error": self.doubt,
        }
        if trial:
            record.facts["steps"] = trial.steps
            record.notes.append(
                f"Newmark, {trial.steps} steps, beta = {settings.beta:g}, gamma = {settings.gamma:g}; "
                f"acceleration cut-off {exact.acceleration_cutoff:.5g} Hz"
            )

    def charts(self, trial: MovingResult | None) -> list[Chart]:
        exact, panels = self.exact, []
        speed, station = np.unravel_index(np.argmax(exact.peak_deflection), exact.peak_deflection.shape)
        sides = [("exact", exact), *([("FE", trial)] if trial else [])]
        for name, unit in (("deflection", "m"), ("moment", "N*m"), ("velocity", "m/s"), ("acceleration", "m/s^2")):
            curves = {label: thinned(side.time[speed], getattr(side, name)[speed, station]) for label, side in sides}
            series = [Series.of(label, "trial" if n else "exact", *curves[label]) for n, label in enumerate(curves)]
            panels.append(Panel(name, "time [s]", name, series, unit, down=True))
        caption = (
            f"Histories at x = {exact.stations[station]:.6g} m and {exact.speeds[speed]:.6g} m/s, where the deflection "
            f"is largest. Acceleration holds the modes up to {exact.acceleration_cutoff:.5g} Hz."
        )
        charts = [Chart("history", caption, panels)]
        if len(exact.speeds) > 1 and np.isfinite(exact.amplification).any():
            order, series = np.argsort(exact.speeds), []
            for group, n in enumerate(np.flatnonzero(exact.static_deflection)[:_MOST_STATIONS]):
                for label, side in sides:
                    name, values = f"{label}, x = {exact.stations[n]:.4g} m", side.amplification[order, n]
                    series.append(
                        Series.of(name, "exact" if side is exact else "points", exact.speeds[order], values, group)
                    )
            critical = exact.critical_speed
            if critical and critical < 1.5 * exact.speeds.max():
                height = [np.nanmin(exact.amplification), np.nanmax(exact.amplification)]
                series.append(Series.of("critical speed", "guide", [critical] * 2, height))
            caption = "Amplification against speed." + (
                f" The critical speed is {critical:.6g} m/s." if critical else ""
            )
            charts.append(
                Chart("amplification", caption, [Panel("amplification", "speed [m/s]", "amplification", series)])
            )
        return charts

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        stations = tuple(moving_stations(self.beam, self.settings).tolist())
        steps = self.settings.steps or fem.moving(self.beam, self.settings, mesh).steps
        return [replace(job, stations=stations, speed=speed, steps=steps) for speed in self.settings.speed]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        if answer.time is None or answer.history is None:
            raise ValueError("the answer lacks time, history")
        time = np.asarray(answer.time, float)
        if not (np.diff(time.ravel(), prepend=-1e-300) > 0).all():
            raise ValueError("time must rise from 0")
        return {"time": [(max(time.size, 2),)], "history": [(len(job.stations), time.size)]}

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        for speed, answer in enumerate(answers):
            exact = _deflection(self.exact, speed, np.asarray(answer.time))
            for station, trial in enumerate(np.asarray(answer.history)):
                yield self.peak((speed, station)), float(np.abs(trial).max())
                yield self.history((speed, station), trial, exact[station])

    def dataset(self, listing: Listing) -> Dataset:
        speed, last = listing.speed or self.settings.speed[0], max(samples.at.max() for samples in listing.samples)
        after = max(last - self.settings.window(self.beam.length, speed) + self.settings.after, 0)
        stations = [samples.station for samples in listing.samples]
        crossing = self.settings.replace(speed=speed, stations=stations, after=after, steps=_MOST_INSTANTS)
        return _Histories(MovingAnalysis(self.case.replace(moving=crossing, published=())), listing)


def _floored(peaks: Floats, at: At) -> float:
    """A station's peak, or the floor's share of the largest peak at that speed."""
    return float(max(peaks[at], FLOOR * peaks[at[0]].max()))


def _deflection(result: MovingResult, speed: int, time: Floats) -> Floats:
    if result.deflection_at:
        return result.deflection_at(speed, time)
    return np.array([np.interp(time, result.time[speed], history) for history in result.deflection[speed]])


class _Histories(Dataset):
    analysis: MovingAnalysis
    floor, meshes_to_try = 1.0, 8

    def __init__(self, analysis: MovingAnalysis, listing: Listing) -> None:
        super().__init__(analysis, listing)
        self.curves = [(samples, self.read(analysis.exact, samples)) for samples in listing.samples]

    def read(self, solution: MovingResult, samples: Samples) -> Floats:
        return np.asarray(_deflection(solution, 0, samples.at)[self.listing.samples.index(samples)])

    def pairs(self, *, nearest: bool) -> Pairs:
        exact = self.analysis.exact
        for n, (samples, true) in enumerate(self.curves):
            peak = self.analysis.peak((0, n))
            if not samples.at.min() <= exact.time[0, np.argmax(np.abs(exact.deflection[0, n]))] <= samples.at.max():
                note = "the file's instants miss the true peak, so this is the peak among them"
                peak = replace(peak, reference=float(np.abs(true).max()), note=note)
            yield peak, float(np.abs(samples.values).max())
            yield self.analysis.history((0, n), samples.values, true)

    def chart(self) -> Chart:
        panels = []
        for samples, true in self.curves[:6]:
            series = [
                Series.of("exact", "exact", *thinned(samples.at, true)),
                Series.of("file", "trial", *thinned(samples.at, samples.values)),
            ]
            panels.append(
                Panel("deflection", "time [s]", "deflection", series, "m", f"x = {samples.station:.6g} m", down=True)
            )
        return Chart("history", "The file's history beside the exact one.", panels)
