"""Statics: fields at the stations, reactions, and the largest deflection and moment."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .... import analytic, fem
from ....fem.beams.mesh import Elements
from ....model import InputError, Moment, Published, StaticResult
from ....model.arrays import Floats
from ....model.beams.beam import COINCIDENCE
from ....model.beams.layout import Layout, nearest
from ....model.results import FIELDS, Progress
from ....model.settings.stations import default_stations
from ...charts import Chart, Panel, Series, error_panel
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing, Samples
from ...rows import UNITS, Row, Target
from ..interface import FLOOR, Dataset, Pairs
from ..left_out import shear, stability
from ..left_out.omission import Omission
from ..left_out.unbraced import lengths_of_beam
from ..structures import single_span
from .on_beam import OnBeam


class StaticAnalysis(OnBeam[StaticResult]):
    name = "static"
    has_inertia = False

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "statics from the beam's differential equation, solved piece by piece to round-off"

    def _exactly(self, progress: Progress | None) -> StaticResult:
        return analytic.static(self.beam)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> StaticResult:
        return fem.static(self.beam, mesh, **self.formulation)

    @property
    def stations(self) -> list[float]:
        return list(self.settings.stations) or default_stations(self.beam, moving=False).tolist()

    @property
    def largest_deflection(self) -> float:
        return abs(self.largest("deflection").reference)

    def expected_order(self) -> float | None:
        return None if self.view.is_exact_in_statics else super().expected_order()

    @cached_property
    def peaks(self) -> dict[str, float]:
        """Each field's largest magnitude; for one that is zero throughout, the size that the others imply."""
        peaks = {name: abs(self.exact.largest(name).value) for name in FIELDS}
        peaks["reaction"] = float(np.abs(self.exact.reactions).max(initial=0))
        layout = Layout.of(self.beam)
        span = 1 / max(1 / layout.lengths.max(), (layout.winkler / layout.EI).max() ** 0.25)
        EI = layout.EI.max()
        per_force = dict(zip(peaks, (span**3 / EI, span**2 / EI, span, 1, 1), strict=True))
        force = max(peaks[name] / per_force[name] for name in peaks) or 1.0
        implied = {name: float(force * per_force[name]) for name in peaks}
        return {name: peak if peak > 1e-13 * implied[name] else implied[name] for name, peak in peaks.items()}

    def _target(self, quantity: str, value: float, x: float, side: str | None = None) -> Target:
        scale = float(max(abs(value), FLOOR * self.peaks[quantity.removeprefix("max_").removeprefix("reaction_")]))
        return Target(analysis=self.name, quantity=quantity, reference=float(value), scale=scale, x=float(x), side=side)

    def along(self, quantity: str, stations: Sequence[float] | Floats, within: float = 0.0) -> list[list[Target]]:
        """For each station one target, or its left and right where the quantity jumps `within` that distance."""
        x, edges = np.asarray(stations), self.exact.fields.edges
        first = edges[np.searchsorted(edges, x - within).clip(0, len(edges) - 1)]
        last = edges[np.searchsorted(edges, x + within).clip(0, len(edges) - 1) - 1]
        wide = (last > first) & (last - first <= 2 * within)
        lefts = self.field(self.exact, quantity, np.where(wide, first, x), "left")
        rights = self.field(self.exact, quantity, np.where(wide, last, x), "right")
        return [
            [self._target(quantity, left, x, "left"), self._target(quantity, right, x, "right")]
            if quantity in FIELDS and abs(left - right) > 1e-9 * self.peaks[quantity]
            else [self._target(quantity, right, x)]
            for x, left, right in zip(stations, lefts, rights, strict=True)
        ]

    def field(self, result: StaticResult, quantity: str, x: Floats, side: str) -> Floats:
        """A reaction is zero where there is no support."""
        if quantity in FIELDS:
            return result.at(quantity, x, side)
        at_support = np.isclose(x[:, None], result.supports, rtol=0, atol=3e-9 * self.beam.length)
        return np.asarray(at_support @ self.at_supports(result, quantity))

    def at_supports(self, result: StaticResult, quantity: str) -> Floats:
        """Reactions; or their moments, anticlockwise, which are what the applied couples leave of the moment's jump."""
        if quantity == "reaction":
            return result.reactions
        layout, x = Layout.of(self.beam), result.supports
        gap, joints = COINCIDENCE * layout.length, nearest(layout.x, x)
        left = np.where(x > gap, result.moment(x, "left"), 0)
        right = np.where(x < layout.length - gap, result.moment(x, "right"), 0)
        couples = [load for load in self.beam.loads if isinstance(load, Moment)]
        applied = [sum(load.value for load in couples if abs(load.at - at) <= gap) for at in x]
        return np.where(layout.fixes_rotation[joints] | (layout.rotational[joints] > 0), applied - (right - left), 0.0)

    def reactions(self) -> list[Target]:
        places = sorted(support.at for support in self.beam.supports)
        return [self._target("reaction", *pair) for pair in zip(self.exact.reactions, places, strict=True)]

    def largest(self, field: str, like: float | None = None) -> Target:
        """Where the least and the greatest values are equally large, the one with the sign of `like`."""
        extreme = self.exact.largest(field)
        if like:
            least, greatest = self.exact.fields.extremes(field)
            if abs(least.value + greatest.value) < 1e-4 * abs(extreme.value):
                extreme = least if like < 0 else greatest
        return self._target(f"max_{field}", *extreme)

    def pairs(self, trial: StaticResult, *, shapes: bool = True) -> Pairs:
        stations = self.stations
        for quantity in FIELDS:
            values = {side: trial.at(quantity, stations, side) for side in ("left", "right")}
            for n, sides in enumerate(self.along(quantity, stations)):
                yield from ((target, values[target.side or "right"][n]) for target in sides)
        yield from zip(self.reactions(), trial.reactions, strict=True)
        for field in ("deflection", "moment"):
            target = self.largest(field)
            least, greatest = trial.fields.extremes(field)
            alike, other = (least, greatest) if target.reference < 0 else (greatest, least)
            # The mesh's largest magnitude, with the exact one's sign: the two extremes may be level.
            yield target, float(np.copysign(max(abs(alike.value), abs(other.value)), alike.value))

    def left_out(self) -> Iterator[Omission]:
        yield from shear.of_beam(self.beam, self.exact)
        yield stability.out_of_plane(lengths_of_beam(self.beam, self.exact), 1.0)
        yield Omission("yield, and large deflections")

    def formulas(self) -> list[Row]:
        value = single_span.midspan_deflection(self.beam)
        if value is None:
            return []
        return self.judged([(self.along("deflection", [self.beam.length / 2])[0][0], value)], single_span.MAXIMOV)

    def published(self, entry: Published) -> Target:
        if entry.quantity == "max_deflection_at":
            x = self.exact.max_deflection.x
            return Target(analysis=self.name, quantity=entry.quantity, reference=x, scale=x or self.beam.length)
        if entry.x is None:
            return self.largest(entry.quantity.removeprefix("max_"), entry.si_value)
        if entry.quantity == "reaction":
            near = [t for t in self.reactions() if abs((t.x or 0) - entry.x) <= 1e-6 * self.beam.length]
            if not near:
                raise InputError(f"there is no support at x = {entry.x:g} m; give a support's position")
            return near[0]
        sides = self.along(entry.quantity, [entry.x])[0]
        if len(sides) > 1 and entry.side is None:
            raise InputError(f'{entry.quantity} jumps at x = {entry.x:g} m; add side = "left" or "right"')
        return sides[0] if entry.side == "left" else sides[-1]

    def curve(self, result: StaticResult, quantity: str) -> tuple[Floats, Floats]:
        """Both sides of every edge are sampled, so that a jump is drawn as a jump."""
        edges = self.exact.fields.edges
        edges = edges[:: len(edges) // 2000 + 1]
        even = np.union1d(np.linspace(0, result.fields.edges[-1], 121), edges)
        x = np.concatenate([edges, even])
        y = np.concatenate([result.at(quantity, edges, "left"), result.at(quantity, even)])
        order = np.argsort(x, kind="stable")
        return x[order], y[order]

    def charts(self, trial: StaticResult | None) -> list[Chart]:
        panels = []
        for quantity in ("deflection", "moment", "shear"):
            sides = [Series.of("exact", "exact", *self.curve(self.exact, quantity))]
            panels.append(panel := _panel(quantity, sides))
            if trial:
                sides += [
                    Series.of("FE", "trial", *self.curve(trial, quantity)),
                    *self.view.at_nodes(partial(trial.at, quantity)),
                ]
                x = self.view.through_elements()
                panels.append(
                    error_panel(panel, x, trial.at(quantity, x) - self.exact.at(quantity, x), self.peaks[quantity])
                )
        what = "Deflection, moment and shear, with errors" if trial else "Deflection, moment and shear"
        return [Chart("static", f"{what}. Sagging is drawn down.", panels)]

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        return [replace(job, stations=tuple(self.stations))]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        count = len(job.stations)
        return {**{name: [(count, 2), (count,)] for name in FIELDS}, "reactions": [(len(self.beam.supports),)]}

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        for quantity in FIELDS:
            if (given := getattr(answers[0], quantity)) is not None:
                for sides, values in zip(self.along(quantity, self.stations), given, strict=True):
                    yield from _matched_sides(sides, np.atleast_1d(values).tolist())
        if answers[0].reactions is not None:
            yield from zip(self.reactions(), np.asarray(answers[0].reactions), strict=True)

    def dataset(self, listing: Listing) -> Dataset:
        if not self.beam.is_loaded:
            raise InputError("a static result needs a load, and the case has none; add one", "load", self.case.file)
        return _Fields(self, listing)


def _panel(quantity: str, series: list[Series]) -> Panel:
    return Panel(quantity, "x [m]", quantity, series, UNITS[quantity], down=quantity in FIELDS[:3])


def _matched_sides(targets: list[Target], values: list[float]) -> Pairs:
    """Two values at a jump are its left and right; a lone one is taken for the side that it is nearer."""
    if len(targets) == len(values):
        return zip(targets, values, strict=True)
    if len(targets) == 1:
        return [(targets[0], max(values, key=lambda value: abs(value - targets[0].reference)))]
    return [(min(targets, key=lambda target: abs(target.reference - value)), value) for value in values]


class _Fields(Dataset):
    analysis: StaticAnalysis

    def _snapped(self, x: Floats) -> Floats:
        """A position printed to six digits still means the point of the jump beside it."""
        edges = self.analysis.exact.fields.edges
        closest = edges[nearest(edges, x)]
        return np.where(np.abs(closest - x) <= 5e-6 * edges[-1], closest, x)

    def pairs(self, *, nearest: bool) -> Pairs:
        for samples in self.listing.samples:
            quantity, x, values = samples.quantity, samples.at, samples.values
            if quantity in FIELDS:
                # What a deck puts on one side of a hinge lies a hair to that side.
                beside = self.analysis.along(quantity, self._snapped(x), 3e-9 * self.analysis.beam.length)
                as_given = self.analysis.along(quantity, x.clip(0, self.analysis.beam.length))
            else:
                beside = as_given = self.analysis.along(quantity, self._snapped(x))
            for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(x)) + 1):
                sides = beside[run[0]]
                if len(sides) == 1:
                    yield from ((as_given[n][-1], values[n]) for n in run)
                else:
                    yield from _matched_sides(sides[::-1] if x[0] > x[-1] else sides, values[run].tolist())

    def read(self, solution: StaticResult, samples: Samples) -> Floats:
        x, values = samples.at, samples.values
        left, right = (
            self.analysis.field(solution, samples.quantity, self._snapped(x), side) for side in ("left", "right")
        )
        first, second = np.append(np.diff(x) == 0, False), np.append(False, np.diff(x) == 0)
        nearer = np.abs(left - values) < np.abs(right - values)
        return np.where(np.where(first | second, first != (x[0] > x[-1]), nearer), left, right)

    def chart(self) -> Chart:
        panels, exact = [], self.analysis.exact
        for samples in self.listing.samples:
            quantity, every = samples.quantity, len(samples.at) // 200 + 1
            if quantity in FIELDS:
                true = Series.of("exact", "exact", *self.analysis.curve(exact, quantity))
            else:
                true = Series.of("exact", "points", exact.supports, self.analysis.at_supports(exact, quantity))
            given = Series.of("file", "points", samples.at[::every], samples.values[::every], 1)
            panels.append(_panel(quantity, [true, given]))
        return Chart("static", "The file's values on the exact curves.", panels)
