"""Harmonic response: amplitude and phase of the four fields, at each frequency and station."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import tau
from typing import Self

import numpy as np

from .... import analytic, fem
from ....analytic.beams.harmonics import at_other_frequencies, require_steady, resonances, steady_response
from ....fem.beams.mesh import Elements
from ....model import Case, HarmonicResult, InputError, Published, limits
from ....model.arrays import Floats
from ....model.beams.layout import Layout
from ....model.errors import located
from ....model.results import FIELDS, Progress, lag
from ....model.settings.stations import moving_stations
from ...charts import Chart, Panel, Series, error_panel, thinned
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing, Samples
from ...result import CaseRecord
from ...rows import UNITS, Target
from ..damped import DampedAnalysis, with_base_reversed
from ..interface import FLOOR, Cause, Dataset, Pairs
from ..left_out import resonance
from ..left_out.omission import Omission
from ..structures import mesh_of
from .on_beam import OnBeam

_CURVE_POINTS, _MOST_RESONANCES = 120, 100
# How near an undamped curve is drawn to a resonance.
_APPROACH = np.array([-1e-2, -1e-3, 1e-3, 1e-2])


class HarmonicAnalysis(OnBeam[HarmonicResult], DampedAnalysis[HarmonicResult]):
    name = "harmonic"
    is_known_steady = False

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "harmonic response from the beam's exact dynamic stiffness, with no modes left out"

    def _exactly(self, progress: Progress | None) -> HarmonicResult:
        solve = steady_response if self.is_known_steady else analytic.harmonic
        return solve(self.beam, self.settings)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> HarmonicResult:
        return fem.harmonic(self.beam, self.settings, mesh, **self.formulation)

    def refuse_early(self) -> None:
        super().refuse_early()
        with located(file=self.case.file):
            frequencies, stations = len(self.settings.frequency), len(moving_stations(self.beam, self.settings))
            what = f"{frequencies:,} frequencies at {stations:,} stations"
            limits.require_few_rows(frequencies * stations * len(FIELDS), what, "harmonic.frequency")
            require_steady(self.beam, self.settings)
        self.is_known_steady = True

    def parts(self) -> list[Self]:
        (whole,) = super().parts()
        whole.is_known_steady = self.is_known_steady
        return [whole]

    @property
    def error_estimate(self) -> float:
        return 1e-8 if self.settings.damping_ratio else 0.0

    @property
    def largest_deflection(self) -> float:
        return float(self.peaks["deflection"].max())

    @property
    def highest(self) -> tuple[float, float]:
        return tau * self.settings.frequency_to_resolve, 1.0

    def rough_seconds(self) -> float:
        return super().rough_seconds() + 2e-3 * len(self.settings.frequency)

    def at(self, frequency: Iterable[float]) -> "HarmonicAnalysis":
        settings = self.settings.replace(frequency=list(frequency))
        return HarmonicAnalysis(self.case.replace(harmonic=settings, published=()))

    def within(self, frequency: Iterable[float]) -> "HarmonicAnalysis":
        """As `at`, inside our own range, where the exact side has done part of the work already."""
        other = self.at(frequency)
        other.exact = at_other_frequencies(self.exact, np.array(other.settings.frequency))
        return other

    @cached_property
    def peaks(self) -> dict[str, Floats]:
        """Each field's largest amplitude along the beam, [frequency]; if it has none, what the others imply."""
        layout, edges = Layout.of(self.beam), self.exact.fields.edges
        x = np.concatenate([np.linspace(0, layout.length, 81), edges[:: len(edges) // 100 + 1], self.exact.stations])
        peaks = np.array([self.exact.amplitude(name, x).max(axis=1) for name in FIELDS])
        span, EI = layout.lengths.max(), layout.EI.max()
        per_force = np.array([[span**3 / EI], [span**2 / EI], [span], [1]])
        implied = (peaks / per_force).max(axis=0) * per_force + 1e-300
        return dict(zip(FIELDS, np.where(peaks > 1e-11 * implied, peaks, implied), strict=True))

    def targets(self, quantity: str, x: Floats, side: str = "right", *, sided: bool = False) -> list[list[Target]]:
        """[frequency][station]."""
        return [
            [
                Target(
                    analysis=self.name,
                    quantity=quantity,
                    reference=abs(value),
                    scale=max(abs(value), FLOOR * float(peak)),
                    x=place,
                    side=side if sided else None,
                    error_estimate=self.error_estimate,
                    phasor=value,
                    columns={"frequency": hertz},
                )
                for place, value in zip(x.tolist(), values, strict=True)
            ]
            for hertz, peak, values in zip(
                self.settings.frequency, self.peaks[quantity], self.exact.at(quantity, x, side).tolist(), strict=True
            )
        ]

    def _jumps(self, quantity: str, x: Floats) -> Floats:
        apart = np.abs(self.exact.at(quantity, x, "left") - self.exact.at(quantity, x))
        return np.asarray((apart > 1e-7 * self.peaks[quantity][:, None]).any(axis=0))

    def pairs(self, trial: HarmonicResult, *, shapes: bool = True) -> Pairs:
        """By frequency, then field, then station; with both sides of a station where the field jumps."""
        x = self.exact.stations
        by_frequency: list[list[tuple[Target, complex]]] = [[] for _ in self.settings.frequency]
        for quantity in FIELDS:
            jumps = self._jumps(quantity, x)
            sides = ("left", "right") if jumps.any() else ("right",)
            targets = {side: self.targets(quantity, x, side) for side in sides}
            values = {side: trial.at(quantity, x, side).tolist() for side in sides}
            for n, found in enumerate(by_frequency):
                for k in range(len(x)):
                    if jumps[k]:
                        found += [(replace(targets[side][n][k], side=side), values[side][n][k]) for side in sides]
                    else:
                        found.append((targets["right"][n][k], values["right"][n][k]))
        return [pair for found in by_frequency for pair in found]

    def curve(self, x: float) -> list[HarmonicResult]:
        """At frequencies that span those asked for, and hold each resonance peak of the deflection at x."""
        low, high = min(self.settings.frequency), max(self.settings.frequency)
        natural = resonances(self.beam, 1.1 * high, _MOST_RESONANCES)
        natural = natural[(natural > 0) & (natural >= low / 1.1)]
        asked, grid = self.exact.frequency, np.linspace(low, high, _CURVE_POINTS)
        if np.diff(np.sort(asked)).max(initial=0) < 2 * (high - low) / _CURVE_POINTS:
            grid = asked
        if not self.settings.is_damped:
            grid = np.union1d(grid, np.outer(natural, 1 + _APPROACH).clip(low, high))
            is_resonant = np.isclose(grid[:, None], natural, rtol=5e-6, atol=0).any(axis=1)
            return [self.within(grid[~is_resonant]).exact]
        parts = [self.exact]
        added = np.setdiff1d(np.append(grid, np.outer(natural, 1 + np.append(_APPROACH, 0)).clip(low, high)), asked)
        if len(added):
            parts.append(self.within(added).exact)
        grid, values = _along_curve(parts, "deflection", x)
        size = np.abs(values)
        for _ in range(6):  # each crest moves to the top of the parabola through 1/size², which suits a resonance
            n = np.flatnonzero((size[1:-1] > size[:-2] * (1 + 1e-11)) & (size[1:-1] > size[2:] * (1 + 1e-11))) + 1
            if not len(n):
                break
            before, after = grid[n] - grid[n - 1], grid[n + 1] - grid[n]
            fall, rise = ((size[n] / (size[n + way] + 1e-30 * size[n])) ** 2 - 1 for way in (-1, 1))
            step = (fall * after**2 - rise * before**2) / (2 * (fall * after + rise * before))
            if not len(added := np.setdiff1d(grid[n] + np.outer([0.5, 1, 1.5], step).clip(-before, after), grid)):
                break
            grid, order = np.unique(np.append(grid, added), return_index=True)
            parts.append(self.within(added).exact)
            size = np.append(size, parts[-1].amplitude("deflection", x))[order]
        return parts

    def published(self, entry: Published) -> Target:
        x = np.array([entry.x], float)
        if entry.frequency is not None:
            response = self.at([entry.frequency])
            if entry.side is None and response._jumps(entry.quantity, x)[0]:
                raise InputError(f'{entry.quantity} jumps at x = {entry.x:g} m; add side = "left" or "right"')
            return response.targets(entry.quantity, x, entry.side or "right", sided=bool(entry.side))[0][0]
        if not self.settings.is_damped:
            raise InputError("an undamped response has no peak; add damping, or give a frequency")
        hertz, values = _along_curve(self.curve(x[0]), "deflection", x[0])
        peak = self.within([hertz[np.abs(values).argmax()]]).targets("deflection", x)[0][0]
        value = peak.reference if entry.quantity == "peak_deflection" else float(peak.columns["frequency"] or 0)
        return replace(peak, quantity=entry.quantity, reference=value, scale=value or 1, phasor=None)

    def describe(self, record: CaseRecord, trial: HarmonicResult | None) -> None:
        super().describe(record, trial)
        record.notes.append("harmonic: values are amplitudes; the error is the size of the complex difference")

    def left_out(self) -> Iterator[Omission]:
        def largest_at_stations(result: HarmonicResult) -> Floats:
            return np.asarray(result.amplitude("deflection", result.stations).max(axis=1))

        def peaks() -> tuple[Floats, Floats]:
            natural = resonances(self.beam, max(self.settings.frequency), _MOST_RESONANCES)
            hertz = resonance.between(natural, self.settings)
            return hertz, largest_at_stations(self.within(hertz).exact) if len(hertz) else hertz

        yield from resonance.stepped_over(self.settings, float(largest_at_stations(self.exact).max()), peaks)
        yield from super().left_out()

    def charts(self, trial: HarmonicResult | None) -> list[Chart]:
        exact, hertz = self.exact, self.exact.frequency
        size = exact.amplitude("deflection", exact.stations)
        n, station = np.unravel_index(size.argmax(), size.shape)
        along, panels = np.union1d(np.linspace(0, self.beam.length, 201), self.view.through_elements()), []
        one = self.within([hertz[n]])
        solved = trial and one.solve_by_elements(mesh_of(self.case))
        for quantity in ("deflection", "moment"):
            true = one.exact.at(quantity, along)[0]
            series = [Series.of("exact", "exact", *thinned(along, np.abs(true)))]
            panels.append(Panel(quantity, "x [m]", quantity, series, UNITS[quantity]))
            if solved:
                found = solved.at(quantity, along)[0]
                series += [
                    Series.of("FE", "trial", *thinned(along, np.abs(found))),
                    *self.view.at_nodes(partial(_amplitude, solved, quantity)),
                ]
                panels.append(error_panel(panels[-1], along, np.abs(found - true), float(one.peaks[quantity][0])))
        charts = [Chart("harmonic", f"Amplitudes along the beam at {hertz[n]:.6g} Hz, where it moves most.", panels)]
        if np.ptp(hertz) and size.any():
            x = float(exact.stations[station])
            every = slice(None, None, len(hertz) // 60 + 1)
            points = [("FE", hertz[every], trial.deflection(x)[every])] if trial else []
            caption = f"The response at x = {x:.6g} m against frequency, with each resonance in the range."
            charts.insert(0, Chart("response", caption, self.response_panels("deflection", x, points)))
        return charts

    def response_panels(self, quantity: str, x: float, points: list[tuple[str, Floats, Floats]]) -> list[Panel]:
        hertz, values = _along_curve(self.curve(x), quantity, x)
        drawn = [("exact", hertz, values), *points]
        amplitudes, phases = (
            [Series.of(label, "points" if k else "exact", f, part(y)) for k, (label, f, y) in enumerate(curves)]
            for part, curves in ((np.abs, drawn), (lag, [each for each in drawn if np.iscomplexobj(each[2])]))
        )
        return [
            Panel(quantity, "frequency [Hz]", f"{quantity} amplitude", amplitudes, UNITS[quantity], log_y=True),
            Panel("phase", "frequency [Hz]", "phase lag [degrees]", phases),
        ]

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        stations = tuple(moving_stations(self.beam, self.settings).tolist())
        return [replace(job, stations=stations, frequencies=self.settings.frequency)]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        return {name: [(len(job.frequencies), len(job.stations))] for name in FIELDS}

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        for quantity in FIELDS:
            if (given := getattr(answers[0], quantity)) is not None:
                for targets, values in zip(self.targets(quantity, self.exact.stations), given, strict=True):
                    yield from zip(targets, values, strict=True)

    def mistaken_cases(self) -> Iterable[tuple[str, Case]]:
        return with_base_reversed(self)

    def dataset(self, listing: Listing) -> Dataset:
        return _Curves(self.at(np.unique(np.concatenate([samples.at for samples in listing.samples]))), listing)


def _along_curve(parts: list[HarmonicResult], quantity: str, x: float) -> tuple[Floats, Floats]:
    hertz, order = np.unique(np.concatenate([part.frequency for part in parts]), return_index=True)
    return hertz, np.concatenate([part.at(quantity, x) for part in parts])[order]


def _amplitude(result: HarmonicResult, quantity: str, x: Floats) -> Floats:
    return np.asarray(result.amplitude(quantity, x)[0])


class _Curves(Dataset):
    """Samples are complex, or amplitudes alone."""

    analysis: HarmonicAnalysis
    meshes_to_try = 12

    def _rows(self, samples: Samples) -> list[int]:
        return list(np.searchsorted(self.analysis.settings.frequency, samples.at))

    def pairs(self, *, nearest: bool) -> Pairs:
        for samples in self.listing.samples:
            targets = self.analysis.targets(samples.quantity, np.array([samples.station]))
            yield from zip((targets[n][0] for n in self._rows(samples)), samples.values.tolist(), strict=True)

    def read(self, solution: HarmonicResult, samples: Samples) -> Floats:
        values = solution.at(samples.quantity, samples.station or 0.0)[self._rows(samples)]
        return values if np.iscomplexobj(samples.values) else np.abs(values)

    def causes(self, quantity: str) -> Iterable[Cause]:
        values, exact = self.values(quantity), self.values(quantity, self.analysis.exact)
        if not np.iscomplexobj(values):
            return
        scale = np.maximum(np.abs(exact), FLOOR * np.abs(exact).max()) + 1e-300
        lead = "the phase is a lead, and ours a lag"
        yield Cause(float((np.abs(values.conj() - exact) / scale).max()), lead, flips=("phase",))
        opposite = float((np.abs(values.conj() + exact) / scale).max())
        yield Cause(opposite, f"{lead}; and the sign is flipped", flips=("phase", quantity))

    def chart(self) -> Chart:
        first = self.listing.samples[0]
        every = slice(None, None, len(first.at) // 200 + 1)
        panels = self.analysis.response_panels(
            first.quantity, first.station or 0.0, [("file", first.at[every], first.values[every])]
        )
        return Chart("response", f"The file's values on the exact response at x = {first.station:.6g} m.", panels)
