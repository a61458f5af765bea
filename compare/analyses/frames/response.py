"""Statics and harmonic response of a frame: motions and reactions at nodes, and section forces in members."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import tau
from typing import Any, Self, TypeVar

import numpy as np

from .... import analytic, fem
from ....analytic.frames.harmonics import ExactHarmonicResult
from ....analytic.frames.harmonics import harmonic as exact_harmonic
from ....fem.beams.mesh import Elements
from ....model import InputError, Published, limits
from ....model.arrays import Floats, Ints
from ....model.case import NotABeam
from ....model.errors import located
from ....model.frames.directions import MOTIONS
from ....model.frames.results import QUANTITIES, FrameHarmonicResult, FrameStaticResult, MemberExtreme
from ....model.frames.strands import ALONG_Y, ALONG_Z, ROTATION_OF
from ....model.results import Progress, lag
from ...charts import Chart, Panel, Series
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...result import CaseRecord
from ...rows import UNITS, Setting, Target
from ..damped import DampedAnalysis
from ..interface import FLOOR, Dataset, Pairs
from ..left_out import resonance, shear, stability
from ..left_out.omission import Omission
from .datasets import FrameFields
from .drawings import Drawer
from .on_frame import OnFrame
from .places import Places

Response = TypeVar("Response", bound=FrameStaticResult | FrameHarmonicResult)
MOST_REPORTED = 2000
"""Of nodes, and of members, unless the case names its own."""
_MOST_HARMONIC_ROWS, _MOST_RESONANCES = 100_000, 60


class ResponseAnalysis(OnFrame[Response]):
    def _columns_of_states(self) -> list[dict[str, Setting]]:
        return [{}]

    @property
    def _most_reported(self) -> int:
        return MOST_REPORTED

    @property
    def largest_deflection(self) -> float:
        return float(np.nan_to_num(np.abs(self.exact.motions[..., :3])).max())

    @cached_property
    def reported(self) -> tuple[Ints, Ints]:
        """The nodes and the members. Of too many, the supports and those that move most, or carry most."""
        layout, settings, exact = self.layout, self.settings, self.exact
        if settings.nodes or settings.members:
            named = [layout.node_index[name] for name in dict.fromkeys(settings.nodes)]
            return np.array(named, int), np.array(list(dict.fromkeys(self.frame.members_called(settings.members))), int)
        scales = np.repeat(exact.peaks, 3, axis=1)
        moved = np.nan_to_num(np.abs(exact.motions) / scales[:, None, :6]).max(axis=(0, 2))
        reacting = np.nan_to_num(np.abs(exact.reactions) / scales[:, None, 6:]).max(axis=(0, 2))
        carried = (np.abs(exact.end_forces) / scales[:, None, None, 6:]).max(axis=(0, 2, 3), initial=0)
        nodes, members = (
            np.sort(np.argsort(-own, kind="stable")[: self._most_reported])
            for own in (np.maximum(moved, reacting), carried)
        )
        return np.asarray(nodes), members

    def places(self) -> Iterator[Places]:
        (nodes, members), layout = self.reported, self.layout
        for group, has_value in enumerate((self.exact.is_definite, layout.has_reaction)):
            for component in self.frame.components:
                yield Places(QUANTITIES[6 * group + component], nodes[has_value[nodes, component]])
        for component in self.frame.components:
            own = members if component == 0 else members[~layout.is_bar[members]]
            yield Places(QUANTITIES[12 + component], np.repeat(own, 2), np.outer(layout.lengths[own], [0, 1]).ravel())

    def targets(self, places: Places) -> list[list[Target | None]]:
        """[state][place]; None where the frame settles no value."""
        exact, index = self.exact, QUANTITIES.index(places.quantity)
        values, floors = places.read(exact), FLOOR * exact.peaks[:, 2 * (index >= 6) + (index % 6 >= 3)]
        scales = np.maximum(np.abs(values), floors[:, None])
        rougher = getattr(exact, "rougher", None)
        error_estimates = np.abs(places.read(rougher) - values) / scales if rougher else np.zeros(values.shape)
        if places.x is None:
            names = list(self.frame.nodes)
            where: list[tuple[dict[str, Setting], Any]] = [({"node": names[n]}, None) for n in places.where]
        else:
            where = [
                ({"member": self.frame.spans[n].name}, float(x)) for n, x in zip(places.where, places.x, strict=True)
            ]

        def target(
            own: dict[str, Setting], x: float | None, value: Any, scale: float, error_estimate: float
        ) -> Target | None:
            if np.isnan(scale):
                return None
            phasor = value if isinstance(value, complex) else None
            return Target(
                analysis=self.name,
                quantity=places.quantity,
                reference=value if phasor is None else abs(value),
                scale=scale,
                x=x,
                side=places.side,
                error_estimate=error_estimate,
                phasor=phasor,
                columns=own,
            )

        return [
            [target(columns | own, x, *numbers) for (own, x), *numbers in zip(where, *rows, strict=True)]
            for columns, *rows in zip(
                self._columns_of_states(), values.tolist(), scales.tolist(), error_estimates.tolist(), strict=True
            )
        ]

    @cached_property
    def _table(self) -> list[tuple[Places, list[list[Target | None]]]]:
        return [(places, self.targets(places)) for places in self.places() if len(places.where)]

    def _paired(self, given: Sequence[Any]) -> Pairs:
        """With the values, [state, place], of each entry of the table; or None for one that is not given."""
        for state in range(len(self.exact.states)):
            for (_, targets), values in zip(self._table, given, strict=True):
                if values is not None:
                    pairs = zip(targets[state], values[state].tolist(), strict=True)
                    yield from ((target, value) for target, value in pairs if target)

    def pairs(self, trial: Response, *, shapes: bool = True) -> Pairs:
        return self._paired([places.read(trial) for places, _ in self._table])

    def _published_on(self, entry: Published) -> Target:
        if entry.member is None:
            places = Places(entry.quantity, np.array([self.layout.node_index[str(entry.node)]]))
            index = QUANTITIES.index(entry.quantity)
            if index >= 6 and not self.layout.has_reaction[places.where[0], index - 6]:
                raise InputError(f"no support holds node {entry.node} in {MOTIONS[index - 6]}; name one that is held")
        else:
            places = Places(
                entry.quantity, np.array(self.frame.members_called([entry.member])), np.array([entry.x]), entry.side
            )
        (target,), (left,) = self.targets(places)[0], self.targets(places._replace(side=entry.side or "left"))[0]
        if target is None or left is None:
            raise InputError(f"nothing settles {entry.quantity} at node {entry.node}, so it has no exact value")
        if abs(left.reference - target.reference) > 1e-7 * target.scale:
            raise InputError(f'{entry.quantity} jumps at x = {entry.x:g} m; add side = "left" or "right"')
        return target

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        lead = [len(job.frequencies)] if job.frequencies else []
        nodes = len(self.frame.nodes)
        return {
            "motions": [(*lead, nodes, 6)],
            "reactions": [(*lead, nodes, 6)],
            "section_forces": [(*lead, len(self.frame.spans), 2, 6)],
        }

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        given: list[Any] = []
        lengths, states = self.layout.lengths, len(self.exact.states)
        for places, _ in self._table:
            group, component = divmod(QUANTITIES.index(places.quantity), 6)
            values: Any = (answers[0].motions, answers[0].reactions, answers[0].section_forces)[group]
            if values is None or np.isnan(np.asarray(values)[..., component]).all():
                given.append(None)
            elif places.x is None:
                given.append(np.reshape(values, (states, -1, 6))[:, places.where, component])
            elif np.isin(shares := places.x / lengths[places.where], (0, 1)).all():
                given.append(np.reshape(values, (states, -1, 2, 6))[:, places.where, shares.astype(int), component])
            else:
                given.append(None)
        return self._paired(given)

    def describe(self, record: CaseRecord, trial: Response | None) -> None:
        super().describe(record, trial)
        (nodes, members), frame = self.reported, self.frame
        if not (self.settings.nodes or self.settings.members) and len(nodes) + len(members) < len(frame.nodes) + len(
            frame.spans
        ):
            record.notes.append(
                f"{self.name}: the table has the {len(nodes):,} of {len(frame.nodes):,} nodes and "
                f"{len(members):,} of {len(frame.spans):,} members with the largest values; "
                "name others in nodes and members"
            )
        if np.isnan(self.exact.reactions).any():
            record.notes.append(
                f"{self.name}: where rigid supports hold the same motion twice, their reactions are left out"
            )

    def _error_panel(self, drawer: Drawer, trial: Response, state: int) -> Panel:
        peaks = np.repeat(self.exact.peaks[state], 3)
        motions = (drawer.displacements(trial)[state] - drawer.displacements(self.exact)[state]) / peaks[:6]
        forces = (drawer.forces(trial)[state] - drawer.forces(self.exact)[state]) / peaks[6:]
        return drawer.errors("error", "", np.concatenate([motions, forces], axis=-1))

    def dataset(self, listing: Listing) -> Dataset:
        if self.name != "static":
            raise NotABeam("a plain table of a response is judged only against a beam")
        return FrameFields(self, listing)


_WHERE = "Where the FE error is: each member's largest, in motion or force, as a share of the frame's largest value."


class FrameStatic(ResponseAnalysis[FrameStaticResult]):
    name = "static"
    reference = "statics from each member's differential equations, solved piece by piece to round-off"
    has_inertia = False

    def _exactly(self, progress: Progress | None) -> FrameStaticResult:
        return analytic.static(self.frame)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> FrameStaticResult:
        return fem.static(self.frame, self.count(mesh), **self.formulation)

    @property
    def largest_deflection(self) -> float:
        return max(super().largest_deflection, self.exact.max_deflection.value if self.frame.spans else 0.0)

    def _deflection_of(self, result: FrameStaticResult) -> MemberExtreme:
        """The largest in the members that the case names, or else in all."""
        if not self.settings.members:
            return result.max_deflection
        return result.largest_deflection(np.array(self.frame.members_called(self.settings.members)))

    @cached_property
    def _deflection_target(self) -> Target:
        value, member, x = self._deflection_of(self.exact)
        scale = max(value, FLOOR * float(self.exact.peaks[0, 0]))
        return Target(
            analysis=self.name, quantity="max_deflection", reference=value, scale=scale, x=x, columns={"member": member}
        )

    def pairs(self, trial: FrameStaticResult, *, shapes: bool = True) -> Pairs:
        if self.frame.spans:
            yield self._deflection_target, self._deflection_of(trial).value
        yield from super().pairs(trial)

    def left_out(self) -> Iterator[Omission]:
        second_order = stability.second_order(self.exact)
        # A published benchmark of the linear theory is not meant to stand up.
        yield second_order._replace(warning="") if self.case.published else second_order
        yield from stability.of_members(self.exact, 1.0)
        yield from shear.of_frame(self.exact)
        yield Omission("warping, and yield" if self.frame.in_space else "yield")

    def places(self) -> Iterator[Places]:
        yield from super().places()
        members = self.reported[1][~self.layout.is_bar[self.reported[1]]]
        for kind in (ALONG_Z, ALONG_Y) if self.frame.in_space else (ALONG_Y,):
            if len(members):
                yield from self._at_largest_moments(members, kind)

    def _at_largest_moments(self, members: Ints, kind: int) -> Iterator[Places]:
        """Those that lie inside a member, and are larger than at its ends; at a jump, on the larger side."""
        quantity, exact = QUANTITIES[12 + ROTATION_OF[kind]], self.exact
        x, is_left = exact.largest_moments(members, kind)
        left, right = (Places(quantity, members, x, side).read(exact)[0] for side in ("left", "right"))
        noise, at_ends = (
            1e-9 * exact.peaks[0, 3],
            np.abs(exact.end_forces[0, members, :, ROTATION_OF[kind]]).max(axis=1),
        )
        is_inside, jumps = np.maximum(np.abs(left), np.abs(right)) > at_ends + noise, np.abs(left - right) > noise
        for side, chosen in ((None, ~jumps), ("left", jumps & is_left), ("right", jumps & ~is_left)):
            yield Places(quantity, members[is_inside & chosen], x[is_inside & chosen], side)

    def published(self, entry: Published) -> Target:
        return self._deflection_target if entry.quantity == "max_deflection" else self._published_on(entry)

    def _largest_force(self, quantity: str, drawn: Floats) -> float:
        """Of those that are drawn and those in the table, which has both sides of a jump."""
        in_table = (target for places, (targets,) in self._table if places.quantity == quantity for target in targets)
        return max([float(np.abs(drawn).max()), *(abs(target.reference) for target in in_table if target)])

    def charts(self, trial: FrameStaticResult | None) -> list[Chart]:
        if not self.frame.spans:
            return []
        moments = [places for places, _ in self._table if places.quantity in ("My", "Mz") and places.x is not None]
        through = [(n, x) for places in moments for n, x in zip(places.where, np.asarray(places.x), strict=True)]
        inside = [(n, x) for n, x in through if 0 < x < self.layout.lengths[n]]
        drawer, peaks = Drawer(self.layout, inside), self.exact.peaks[0]
        moved, forces = drawer.displacements(self.exact)[0], drawer.forces(self.exact)[0]
        own_moved, own_forces = (drawer.displacements(trial)[0], drawer.forces(trial)[0]) if trial else (None, None)
        size = self.exact.max_deflection.value
        panels = [drawer.shape("deflection", f"deflected shape: up to {size:.4g} m", moved, own_moved)]
        # A moment is drawn on the side that it puts in tension.
        for component, across, sign in ((5, 1, -1), (4, 2, 1), (3, 1, 1), (0, 1, 1)):
            quantity, values = QUANTITIES[12 + component], sign * forces[..., component]
            if (largest := self._largest_force(quantity, values)) > 1e-6 * peaks[2 + (component > 2)]:
                own = None if own_forces is None else sign * own_forces[..., component]
                panels.append(
                    drawer.diagram(quantity, f"{quantity}: up to {largest:.4g} {UNITS[quantity]}", across, values, own)
                )
        caption = "The deflected shape and the section forces. Moments are drawn on the side in tension."
        charts = [Chart("static", caption, panels)]
        errors = self._error_panel(drawer, trial, 0) if trial else None
        if errors and any(series.group for series in errors.series):
            charts.append(Chart("static error", _WHERE, [errors]))
        return charts


class FrameHarmonic(ResponseAnalysis[FrameHarmonicResult], DampedAnalysis[FrameHarmonicResult]):
    name = "harmonic"
    reference = "harmonic response from each member's exact dynamic stiffness, with no modes left out"

    def _exactly(self, progress: Progress | None) -> FrameHarmonicResult:
        return exact_harmonic(self.frame, self.settings, progress)

    @cached_property
    def _at_resonances(self) -> FrameHarmonicResult | None:
        """Those that lie inside a sweep."""
        if not resonance.is_a_sweep(self.settings):
            return None
        assert isinstance(self.exact, ExactHarmonicResult)
        source = self.exact.source
        hertz = resonance.between(source.resonances(max(self.settings.frequency), _MOST_RESONANCES), self.settings)
        return source.at(hertz) if len(hertz) else None

    def left_out(self) -> Iterator[Omission]:
        nodes = self.reported[0] if len(self.reported[0]) else slice(None)

        def largest_at_nodes(result: FrameHarmonicResult) -> Floats:
            return np.asarray(np.nan_to_num(np.abs(result.motions[:, nodes, :3])).max(axis=(1, 2)))

        def peaks() -> tuple[Floats, Floats]:
            result = self._at_resonances
            return (result.frequency, largest_at_nodes(result)) if result else (np.zeros(0), np.zeros(0))

        yield from resonance.stepped_over(self.settings, float(largest_at_nodes(self.exact).max()), peaks)
        yield Omission("the axial forces of the static loads")
        yield from super().left_out()

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> FrameHarmonicResult:
        return fem.harmonic(self.frame, self.settings, self.count(mesh), **self.formulation)

    def _columns_of_states(self) -> list[dict[str, Setting]]:
        return [{"frequency": hertz} for hertz in self.settings.frequency]

    @property
    def _most_reported(self) -> int:
        return int(np.clip(_MOST_HARMONIC_ROWS // (24 * len(self.settings.frequency)), 4, MOST_REPORTED))

    def refuse_early(self) -> None:
        super().refuse_early()
        settings = self.settings
        places = len(settings.nodes) + len(self.frame.members_called(settings.members))
        with located(file=self.case.file):
            what = f"{len(settings.frequency):,} frequencies at {places:,} nodes and members"
            limits.require_few_rows(12 * places * len(settings.frequency), what, "harmonic.frequency")

    @property
    def highest(self) -> tuple[float, float]:
        return tau * self.settings.frequency_to_resolve, 1.0

    def rough_seconds(self) -> float:
        return super().rough_seconds() * (1 + len(self.settings.frequency) / 10)

    def at(self, frequency: Sequence[float]) -> Self:
        return type(self)(self.case.replace(harmonic=self.settings.replace(frequency=frequency), published=()))

    def published(self, entry: Published) -> Target:
        return self.at([entry.frequency or 0.0])._published_on(entry)

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        return [replace(job, frequencies=self.settings.frequency)]

    def describe(self, record: CaseRecord, trial: FrameHarmonicResult | None) -> None:
        super().describe(record, trial)
        record.notes.append("harmonic: values are amplitudes; the error is the size of the complex difference")

    def charts(self, trial: FrameHarmonicResult | None) -> list[Chart]:
        if not self.frame.spans:
            return self._response_chart(trial)
        exact, drawer = self.exact, Drawer(self.layout)
        state = int(exact.peaks[:, 0].argmax())
        one, own = (result and replace(result, states=[result.states[state]]) for result in (exact, trial))
        assert one is not None
        moved = drawer.displacements(one)[0]
        turn = np.exp(-1j * np.angle(moved[..., :3].flat[np.abs(moved[..., :3]).argmax()]))
        title = f"{exact.frequency[state]:.6g} Hz: up to {np.abs(moved[..., :3]).max():.4g} m"
        shape = drawer.shape(
            "deflection", title, (turn * moved).real, (turn * drawer.displacements(own)[0]).real if own else None
        )
        charts = [Chart("harmonic", "The frame at the frequency, and at the instant, at which it moves most.", [shape])]
        if own:
            alone = self.at([exact.frequency[state]])
            alone.exact = one
            charts.append(Chart("harmonic error", _WHERE, [alone._error_panel(drawer, own, 0)]))
        return [*self._response_chart(trial), *charts]

    def _response_chart(self, trial: FrameHarmonicResult | None) -> list[Chart]:
        exact, nodes = self.exact, self.reported[0]
        sizes = np.abs(exact.motions[:, nodes, :3]).max(axis=0)
        if len(exact.frequency) < 2 or not np.nan_to_num(sizes).any():
            return []
        node, component = np.unravel_index(np.nanargmax(sizes), sizes.shape)
        quantity = MOTIONS[component]

        def curve(*results: FrameHarmonicResult | None) -> tuple[Floats, Floats]:
            hertz, order = np.unique(np.concatenate([each.frequency for each in results if each]), return_index=True)
            return hertz, np.concatenate([each.motions[:, nodes[node], component] for each in results if each])[order]

        sides = [("exact", *curve(exact, self._at_resonances)), *([("FE", *curve(trial))] if trial else [])]
        role: Any = "exact" if len(exact.frequency) > 20 else "points"
        amplitudes, phases = (
            [Series.of(label, "points" if n else role, hertz, part(y), n) for n, (label, hertz, y) in enumerate(sides)]
            for part in (np.abs, lag)
        )
        panels = [
            Panel(quantity, "frequency [Hz]", f"{quantity} amplitude", amplitudes, "m", log_y=True),
            Panel("phase", "frequency [Hz]", "phase lag [degrees]", phases),
        ]
        return [
            Chart("response", f"The response of node {list(self.frame.nodes)[nodes[node]]} against frequency.", panels)
        ]
