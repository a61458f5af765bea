"""A frame's modes and buckling factors."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from math import tau
from typing import Any, TypeVar

import numpy as np

from .... import fem
from ....analytic.frames import solvers as exact_solvers
from ....analytic.frames.spectrum import Factors, Frequencies
from ....fem.beams.mesh import Elements
from ....fem.frames.mesh_convergence import change_in_values, on_settled_mesh
from ....model import Published, limits
from ....model.arrays import Floats, Ints
from ....model.beams.profile import gauss_rule
from ....model.errors import located
from ....model.frames.faults import NoCompression
from ....model.frames.results import FrameBucklingResult, FrameModalResult
from ....model.frames.strands import ROTATION_OF, TWIST, Division, Strands
from ....model.results import Progress
from ...charts import Chart
from ...programs.driving.job import Answer
from ...programs.output.listing import Listing
from ...result import CaseRecord
from ...rows import Target
from ..interface import FLOOR, Dataset, Pairs
from ..left_out import shear, stability
from ..left_out.omission import Omission
from ..left_out.unbraced import lowest_bending_of_bars
from ..modes.effective_mass import ONE_FREQUENCY, first_of_each_cluster, gathered, mass_targets, share_target
from ..modes.spectrum import MOST_SHAPES, SpectrumAnalysis
from .datasets import FrameModeList
from .drawings import Drawer
from .on_frame import OnFrame

Modes = TypeVar("Modes", FrameModalResult, FrameBucklingResult)
AXES = "xyz"
_MOST_COUNTED = 100


class FrameSpectrumAnalysis(OnFrame[Modes], SpectrumAnalysis[Modes]):
    round_off = 2e-11

    def charts(self, trial: Modes | None) -> list[Chart]:
        if not self.frame.spans:
            return self.error_chart(self.values(trial), "FE") if trial else []
        drawer, values = Drawer(self.layout), self.values(self.exact)
        shown = min(MOST_SHAPES, self.settings.modes)
        needed = int(np.count_nonzero(values <= values[shown - 1] * (1 + 1e-3)))
        shapes = drawer.displacements(self.exact.only(np.arange(needed)))
        trials = drawer.displacements(trial.only(np.arange(shown))) if trial else [None] * shown
        panels, differences = [], []
        for mode, own in enumerate(trials):
            shape = shapes[mode]
            if own is not None:
                shape = self._nearest(shapes[np.isclose(values[:needed], values[mode], rtol=1e-5, atol=0)], own)
                reach = self.layout.frame.length ** np.repeat([0, 1], 3)
                differences.append((own - shape)[..., :4] * reach[:4] / np.abs(shape * reach)[..., :4].max())
            panels.append(drawer.shape(f"mode {mode + 1}", f"{mode + 1}: {self.in_words(values[mode])}", shape, own))
        which = f" (the first {shown})" if self.settings.modes > shown else ""
        charts = [Chart(self.chart_kind, f"{self.shapes_name}{which}.", panels)]
        if trial:
            caption = "Where the FE shapes above are furthest from the exact ones, as a share of their largest motion."
            charts += self.error_chart(self.values(trial), "FE")
            charts.append(
                Chart(
                    f"{self.chart_kind} error map", caption, [drawer.errors("error", "", np.stack(differences, axis=1))]
                )
            )
        return charts

    def dataset(self, listing: Listing) -> Dataset:
        return FrameModeList(self, listing)

    def leaves_out(self) -> str:
        return ""

    def _nearest(self, shapes: Floats, own: Floats) -> Floats:
        """Of modes with one eigenvalue, the combination that is nearest this shape."""
        reach = self.layout.frame.length ** np.repeat([0, 1], 3)
        mix = np.linalg.lstsq((shapes * reach)[..., :4].reshape(len(shapes), -1).T, (own * reach)[..., :4].ravel())[0]
        return np.tensordot(mix, shapes, 1) if np.abs(mix).max() > 1e-30 else shapes[0]


class FrameBuckling(FrameSpectrumAnalysis[FrameBucklingResult]):
    name, quantity, chart_kind, shapes_name = "buckling", "load_factor", "buckling", "Buckling shapes"
    reference = (
        "buckling factors from each member's exact stiffness under its axial force, counted and found to round-off"
    )
    needs_stability = has_inertia = False

    @cached_property
    def _spectrum(self) -> Factors:
        try:
            return exact_solvers.factors(self.frame)
        except NoCompression as error:
            raise stability.with_tipping_named(error, self.frame) from None

    def refuse_early(self) -> None:
        super().refuse_early()
        with located(file=self.case.file):
            _ = self._spectrum

    def left_out(self) -> Iterator[Omission]:
        yield from stability.of_members(exact_solvers.first_order(self.frame), float(self.exact.load_factor[0]))
        yield from stability.of_first_order_links(self.frame)
        yield stability.OF_REAL_MEMBERS

    @property
    def available(self) -> float:
        """A truss has only as many as its joints allow."""
        if (self._spectrum.strands.sampled.compression > 0).any() or len(self.frame.spans) > _MOST_COUNTED:
            return limits.MODES
        return max(len(self._spectrum.lowest(limits.MODES)), 1)

    def _lowest(self, count: int, progress: Progress | None = None) -> FrameBucklingResult:
        return exact_solvers.buckling_modes(self._spectrum, count, progress)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> FrameBucklingResult:
        return fem.buckling(self.frame, self.settings.modes, self.count(mesh), **self.formulation)

    def in_words(self, value: float) -> str:
        return f"factor {value:.6g}"

    def leaves_out(self) -> str:
        """Moments matter if a member can twist, and they come near those at which it would tip over."""
        frame, held_rotations = self.frame, defaultdict[str, set[str]](set)
        for support in frame.supports:
            held_rotations[support.node] |= {name for name in support.fixed if name.startswith("r")}
        if not frame.in_space or all(len(held_rotations[node]) >= 2 for node in frame.nodes):
            return ""
        moments = np.abs(exact_solvers.static(frame).end_forces[0, :, :, 3:]).max(axis=(1, 2))
        factor = self.values(self.exact)[-1]
        for span, moment in zip(frame.spans, moments, strict=True):
            own = span.properties.products_at(0.5)
            if span.properties.is_bar:
                continue
            tipping = np.pi * np.sqrt(min(own.EIy, own.EIz) * own.GJ) / frame.length
            if factor * moment > self.case.tolerance_for(self.name) * tipping:
                return "the program counts bending moments too (lateral-torsional buckling), and we only axial force"
        return ""


class FrameModal(FrameSpectrumAnalysis[FrameModalResult]):
    name, quantity, chart_kind, shapes_name = "modal", "omega", "modes", "Mode shapes"
    reference = "frequencies from each member's exact dynamic stiffness, counted (Wittrick and Williams 1971)"

    @cached_property
    def _spectrum(self) -> Frequencies:
        return exact_solvers.frequencies(self.frame, preload=self.settings.preload)

    def _lowest(self, count: int, progress: Progress | None = None) -> FrameModalResult:
        """With two to spare, which show whether the last frequency repeats."""
        return exact_solvers.modes_of(self._spectrum, max(count, int(min(count + 2, self.available))), progress)

    def left_out(self) -> Iterator[Omission]:
        frame, exact = self.frame, self.exact
        yield Omission("warping" if frame.in_space else "modes out of the plane")
        if self.layout.is_bar.any():
            yield self._bending_of_bars()
        if self.settings.preload:
            yield from stability.of_first_order_links(frame)
        elif frame.is_loaded:
            yield Omission("the loads, both as mass and as axial force (preload = true counts that)")
        yield from shear.of_frame(exact.only(np.argmax(exact.omega > 0)))

    def _bending_of_bars(self) -> Omission:
        what, estimate = "a bar's own bending", lowest_bending_of_bars(self.layout)
        if not estimate.factor < self.exact.omega[self.settings.modes - 1]:
            return Omission(what)
        finding = f"{estimate.member} would {estimate.how} at about {estimate.factor / tau:.3g} Hz"
        cure = 'make it a "beam", with its moments released at both ends'
        return Omission(f"{what} ({finding})", f"{finding}, among these modes, but a bar stays straight; {cure}")

    def _on_mesh(self, count: int | None, modes: int) -> FrameModalResult:
        return fem.modal(self.frame, modes, count, preload=self.settings.preload, **self.formulation)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> FrameModalResult:
        """Effective masses settle later than frequencies do, so our own mesh is refined further for them."""
        modes = self.settings.modes
        if mesh is not None or "effective_mass" not in self.settings.quantities:
            return self._on_mesh(self.count(mesh), modes)

        def change(coarser: FrameModalResult, finer: FrameModalResult) -> float:
            first = first_of_each_cluster(finer.omega, ONE_FREQUENCY)
            old, new = ([gathered(masses, first) for masses in own.effective_mass.T] for own in (coarser, finer))
            shares = np.abs(np.subtract(old, new)) / np.maximum(new, FLOOR * self.movable_masses.max())
            return max(change_in_values(coarser.omega, finer.omega), float(shares[:, first < first[-1]].max(initial=0)))

        spare = int(min(modes + 2, self.available))
        settled = on_settled_mesh(self.frame, None, lambda count: self._on_mesh(count, spare), change)
        return self._on_mesh(settled.elements, modes)

    def in_words(self, value: float) -> str:
        return f"{value:.6g} rad/s, {value / tau:.5g} Hz"

    @property
    def available(self) -> float:
        return min(self.case.mode_count or 1, limits.MODES)

    def _scale_of_zero(self) -> float:
        """A rigid-body mode is judged against the first elastic frequency."""
        omega = self.at_least(self.rigid_modes + 1).omega
        return float(next(iter(omega[omega > 0]), 1.0))

    def through(self, omega: float, count: int) -> FrameModalResult:
        """At least so many exact modes, and with them all up to this frequency, unless those are very many."""
        exact = self.at_least(count)
        while exact.omega[-1] <= omega and len(exact.omega) < min(self.available, 2 * count + 60):
            exact = self.at_least(len(exact.omega) + max(4, len(exact.omega) - count))
        return exact

    def pairs(self, trial: FrameModalResult, *, shapes: bool = True) -> Pairs:
        yield from super().pairs(trial)
        if "effective_mass" in self.settings.quantities:
            yield from self._own_mass_pairs(trial)
        if shapes:
            yield from self._macs(trial)

    def _macs(self, trial: FrameModalResult) -> Pairs:
        """A mesh cannot tell apart frequencies closer than its own error, so a shape is projected on all of those."""
        count = len(trial.omega)
        omega = self.at_least(count).omega[:count]
        reach = np.clip(2 * np.abs(trial.omega - omega), 1e-8 * omega, 0.01 * omega)
        exact = self.through(float((omega + reach).max()), count)
        shapes, trials = (self._weighted(result, len(exact.omega)) for result in (exact, trial))
        for mode, shape in enumerate(trials):
            equal = np.flatnonzero(np.abs(exact.omega - omega[mode]) <= reach[mode])
            basis = np.linalg.qr(shapes[equal].T)[0]
            note = f"MAC against the subspace of modes {equal[0] + 1} to {equal[-1] + 1}" if len(equal) > 1 else ""
            target = Target(analysis=self.name, quantity="mac", reference=1.0, scale=1.0, mode=mode + 1, note=note)
            yield target, min(float(np.sum((shape @ basis) ** 2) / (shape @ shape)), 1.0)

    def _weighted(self, result: FrameModalResult, modes: int) -> Floats:
        """Samples whose products sum to about the kinetic energy."""
        layout, strands = self.layout, Strands(self.layout)
        counts = np.ceil(layout.lengths / layout.lengths.sum() * (40 + 4 * modes)).astype(int) + 2
        cut = Division.at_joints(strands, np.zeros(0, int), np.zeros(0))
        cut = cut.split(counts[cut.member])
        own, stretch = cut.sample(np.array([0.5])), cut.kind == 0
        point = (
            np.searchsorted(cut.member[stretch], cut.member)
            + np.arange(len(cut))
            - np.searchsorted(cut.strand, cut.strand)
        )
        weights = np.zeros((np.count_nonzero(stretch), 6))
        weights[:, :3] = (own.mass[:, 0] * cut.lengths)[stretch, None]
        weights[point, cut.kind] = own.mass[:, 0] * cut.lengths
        weights[point[cut.bends], ROTATION_OF[cut.kind[cut.bends]]] = (own.rotary_inertia[:, 0] * cut.lengths)[
            cut.bends
        ]
        along = result.displacements(cut.member[stretch], cut.middles[stretch]) * np.sqrt(weights)
        at_nodes = result.states.u * np.sqrt(layout.point_masses.diagonal())
        return np.hstack([along.reshape(len(along), -1), at_nodes[:, layout.point_masses.diagonal() > 0]])

    @cached_property
    def movable_masses(self) -> Floats:
        """Along each axis: all but the point masses that rigid supports hold still."""
        layout, (xi, weights) = self.layout, gauss_rule(16)
        whole = Strands(layout).whole
        own = whole.only(whole.kind != TWIST)
        by_axis = np.zeros((len(layout.lengths), 3))
        by_axis[own.member, own.kind] = own.sample(xi).mass @ weights * own.lengths
        by_axis[layout.is_bar] = by_axis[layout.is_bar, :1]
        at_nodes = (layout.point_masses.diagonal() * (np.diff(layout.ties.constraint_matrix.indptr) > 0))[
            : layout.first_gap
        ]
        totals = np.einsum("mk,mka->a", by_axis, layout.axes**2) + at_nodes.reshape(-1, 6)[:, :3].sum(axis=0)
        return np.asarray(totals[: 3 if self.frame.in_space else 2])

    def mass_targets(self, count: int, axis: int, closeness: float = ONE_FREQUENCY) -> tuple[list[Target], Ints]:
        """Of at least so many modes, up to the end of a cluster; and each mode's cluster."""
        exact = self.through(self.at_least(count).omega[:count][-1] * (1 + 2 * closeness), count)
        first = first_of_each_cluster(exact.omega, closeness)
        total = self.movable_masses[axis] or self.movable_masses.max() or 1.0
        return mass_targets(exact.effective_mass[:, axis], first, total, direction=AXES[axis]), first

    def _own_mass_pairs(self, trial: FrameModalResult) -> Pairs:
        count = len(trial.omega)
        for axis in range(len(self.movable_masses)):
            targets, first = self.mass_targets(count, axis)
            if (needed := int(np.count_nonzero(first < count))) > len(trial.omega):
                trial = self._on_mesh(trial.elements, needed)
            yield from zip(targets[:count], gathered(trial.effective_mass[:, axis], first), strict=False)

    def mass_pairs(self, numbers: Ints, masses: Floats, axis: int, closeness: float) -> Pairs:
        """Another program's masses of these modes. A cluster counts only if it has them all."""
        targets, first = self.mass_targets(int(numbers.max()), axis, closeness)
        given = np.full(len(first), np.nan)
        given[numbers - 1] = masses
        sums = gathered(given, first)
        return [(targets[n], sums[n]) for n in numbers - 1 if np.isfinite(sums[first[n]])]

    def answer_shapes(self, job: Any, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        shapes = super().answer_shapes(job, answer)
        if "effective_mass" in self.settings.quantities:
            shapes["effective_mass"] = [(*shapes["omega"][0], len(self.movable_masses))]
        return shapes

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        yield from super().answered(answers)
        if answers[0].effective_mass is not None:
            masses = np.asarray(answers[0].effective_mass)[: self.settings.modes]
            for axis, own in enumerate(masses.T):
                yield from self.mass_pairs(np.arange(1, len(own) + 1), own, axis, ONE_FREQUENCY)

    def describe(self, record: CaseRecord, trial: FrameModalResult | None) -> None:
        if self.settings.preload:
            record.notes.append("the modes are those under the axial forces that the loads cause")
        if "effective_mass" not in self.settings.quantities:
            return
        count = self.settings.modes
        for axis, total in enumerate(self.movable_masses):
            share = self.mass_targets(count, axis)[0][count - 1].beside["mass_share"]
            record.facts[f"movable_mass_{AXES[axis]}"] = float(total)
            record.notes.append(
                f"along {AXES[axis].upper()}, the modes up to {count} carry {share:.1%} of {total:.6g} kg"
            )

    def published(self, entry: Published) -> Target:
        if entry.quantity == "omega":
            return super().published(entry)
        mode = entry.mode or 1
        mass = self.mass_targets(mode, AXES.index(entry.direction or "x"))[0][mode - 1]
        return mass if entry.quantity == "effective_mass" else share_target(mass)
