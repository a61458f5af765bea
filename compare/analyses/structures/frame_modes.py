"""A frame's modes, as the modal and the buckling analysis see them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from math import tau
from typing import ClassVar

import numpy as np

from ....analytic.frames import solvers as exact_solvers
from ....analytic.frames.spectrum import Factors, Frequencies
from ....model import Case, Frame, limits
from ....model.arrays import Floats
from ....model.beams.profile import gauss_rule
from ....model.frames.directions import AXES
from ....model.frames.faults import NoCompression
from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, RX
from ....model.frames.kinematics import kinematics_of
from ....model.frames.layout import layout_of
from ....model.frames.results import FrameBucklingResult, FrameModalResult
from ....model.frames.strands import ROTATION_OF, STRETCH, TWIST, Division, Strands
from ....model.results import Progress
from ...charts import Chart
from ...rows import Target
from ..left_out import shear, stability
from ..left_out.omission import Omission
from ..left_out.unbraced import lowest_bending_of_bars
from .drawings import Drawer
from .view import ModesView, Shapes

# Of members: a larger truss has more buckling modes than anyone asks for.
_MOST_COUNTED = 100


class FrameModes(ModesView):
    round_off = 2e-11
    references: ClassVar = {
        "modal": "frequencies from each member's exact dynamic stiffness, counted (Wittrick and Williams 1971)",
        "buckling": (
            "buckling factors from each member's exact stiffness under its axial force, counted and found to round-off"
        ),
    }

    def __init__(self, case: Case, frame: Frame) -> None:
        self.case, self.frame, self.layout = case, frame, layout_of(frame)
        self._is_preloaded = bool(case.modal and case.modal.preload)

    @cached_property
    def _frequencies(self) -> Frequencies:
        return exact_solvers.frequencies(self.frame, preload=self._is_preloaded)

    @cached_property
    def _factors(self) -> Factors:
        try:
            return exact_solvers.factors(self.frame)
        except NoCompression as error:
            raise stability.with_tipping_named(error, self.frame) from None

    def vibration(self, count: int, progress: Progress | None) -> FrameModalResult:
        """With two to spare, which show whether the last frequency repeats."""
        spare = int(min(count + 2, self.case.mode_count, limits.MODES))
        return exact_solvers.modes_of(self._frequencies, max(count, spare), progress)

    def buckling(self, count: int, progress: Progress | None) -> FrameBucklingResult:
        return exact_solvers.buckling_modes(self._factors, count, progress)

    @property
    def buckling_modes_available(self) -> float:
        """A truss has only as many as its joints allow."""
        if (self._factors.strands.sampled.compression > 0).any() or len(self.frame.spans) > _MOST_COUNTED:
            return limits.MODES
        return max(len(self._factors.lowest(limits.MODES)), 1)

    def refuse_no_buckling(self) -> None:
        _ = self._factors

    @property
    def rigid_modes(self) -> int:
        return kinematics_of(self.layout).vibrating.rigid

    @cached_property
    def movable_masses(self) -> dict[str | None, float]:
        layout, (xi, weights) = self.layout, gauss_rule(16)
        whole = Strands(layout).whole
        pieces = whole.only(whole.kind != TWIST)
        by_axis = np.zeros((len(layout.lengths), 3))
        by_axis[pieces.member, pieces.kind] = pieces.sample(xi).mass @ weights * pieces.lengths
        by_axis[layout.is_bar] = by_axis[layout.is_bar, :1]
        can_move = np.diff(layout.ties.constraint_matrix.indptr) > 0
        at_nodes = (layout.point_masses.diagonal() * can_move)[: layout.first_gap].reshape(-1, FREEDOMS)
        totals = np.einsum("mk,mka->a", by_axis, layout.axes**2) + at_nodes[:, ALONG_AXES].sum(axis=0)
        return dict(zip(AXES[: 3 if self.frame.in_space else 2], totals.tolist(), strict=False))

    def kinetic_samples(self, solution: FrameModalResult, modes: int) -> Floats:
        layout = self.layout
        counts = np.ceil(layout.lengths / layout.lengths.sum() * (40 + 4 * modes)).astype(int) + 2
        pieces = Division.at_joints(Strands(layout), np.zeros(0, int), np.zeros(0))
        pieces = pieces.split(counts[pieces.member])
        section, is_stretch, bends = pieces.sample(np.array([0.5])), pieces.kind == STRETCH, pieces.bends
        rank = np.arange(len(pieces)) - np.searchsorted(pieces.strand, pieces.strand)
        point = np.searchsorted(pieces.member[is_stretch], pieces.member) + rank
        weights, masses = np.zeros((np.count_nonzero(is_stretch), FREEDOMS)), section.mass[:, 0] * pieces.lengths
        weights[:, ALONG_AXES] = masses[is_stretch, None]
        weights[point, pieces.kind] = masses
        weights[point[bends], ROTATION_OF[pieces.kind[bends]]] = (section.rotary_inertia[:, 0] * pieces.lengths)[bends]
        along = solution.displacements(pieces.member[is_stretch], pieces.middles[is_stretch]) * np.sqrt(weights)
        at_points = layout.point_masses.diagonal()
        return np.hstack([along.reshape(len(along), -1), (solution.states.u * np.sqrt(at_points))[:, at_points > 0]])

    def shape_charts(self, shapes: Shapes) -> tuple[list[Chart], list[Chart]]:
        if not self.frame.spans:
            return [], []
        drawer, shown = Drawer(self.layout), min(len(shapes.titles), shapes.asked)
        values = shapes.values[shapes.values <= shapes.values[shown - 1] * (1 + 1e-3)]
        exact = drawer.displacements(shapes.exact.only(np.arange(len(values))))
        trials = drawer.displacements(shapes.trial.only(np.arange(shown))) if shapes.trial else [None] * shown
        panels, differences = [], []
        for mode, trial in enumerate(trials):
            shape = exact[mode]
            if trial is not None:
                shape = self._nearest(exact[np.isclose(values, values[mode], rtol=1e-5, atol=0)], trial)
                differences.append(self._drawn(trial - shape) / np.abs(self._drawn(shape)).max())
            panels.append(drawer.shape(f"mode {mode + 1}", shapes.titles[mode], shape, trial))
        which = f" (the first {shown})" if shapes.asked > shown else ""
        charts = [Chart(shapes.kind, f"{shapes.name}{which}.", panels)]
        if not differences:
            return charts, []
        caption = "Where the FE shapes above are furthest from the exact ones, as a share of their largest motion."
        return charts, [
            Chart(f"{shapes.kind} error map", caption, [drawer.errors("error", "", np.stack(differences, 1))])
        ]

    def _drawn(self, shapes: Floats) -> Floats:
        """The translations, and the twist as one of the frame's size."""
        return shapes[..., : RX + 1] * [1, 1, 1, self.frame.length]

    def _nearest(self, shapes: Floats, trial: Floats) -> Floats:
        """Of modes with one eigenvalue, the combination that is nearest this shape."""
        mix = np.linalg.lstsq(self._drawn(shapes).reshape(len(shapes), -1).T, self._drawn(trial).ravel())[0]
        return np.tensordot(mix, shapes, 1) if np.abs(mix).max() > 1e-30 else shapes[0]

    def left_out_of_vibration(self, exact: FrameModalResult) -> Iterator[Omission]:
        yield Omission("warping" if self.frame.in_space else "modes out of the plane")
        if self.layout.is_bar.any():
            yield self._bending_of_bars(exact.omega[self.case.modal.modes - 1 if self.case.modal else -1])
        if self._is_preloaded:
            yield from stability.of_first_order_links(self.frame)
        elif self.frame.is_loaded:
            yield Omission("the loads, both as mass and as axial force (preload = true counts that)")
        yield from shear.of_frame(exact.only(np.argmax(exact.omega > 0)))

    def _bending_of_bars(self, highest: float) -> Omission:
        what, estimate = "a bar's own bending", lowest_bending_of_bars(self.layout)
        if not estimate.factor < highest:
            return Omission(what)
        finding = f"{estimate.member} would {estimate.how} at about {estimate.factor / tau:.3g} Hz"
        cure = 'make it a "beam", with its moments released at both ends'
        return Omission(f"{what} ({finding})", f"{finding}, among these modes, but a bar stays straight; {cure}")

    def left_out_of_buckling(self, exact: FrameBucklingResult) -> Iterator[Omission]:
        yield from stability.of_members(exact_solvers.first_order(self.frame), float(exact.load_factor[0]))
        yield from stability.of_first_order_links(self.frame)

    def counted_by_programs(self, factor: float) -> str:
        """Moments matter if a member can twist, and they come near those at which it would tip over."""
        frame, held_rotations = self.frame, defaultdict[str, set[str]](set)
        for support in frame.supports:
            held_rotations[support.node] |= {name for name in support.fixed if name.startswith("r")}
        if not frame.in_space or all(len(held_rotations[node]) >= 2 for node in frame.nodes):
            return ""
        moments = np.abs(exact_solvers.static(frame).end_forces[0, :, :, ABOUT_AXES]).max(axis=(1, 2))
        for span, moment in zip(frame.spans, moments, strict=True):
            if span.properties.is_bar:
                continue
            products = span.properties.products_at(0.5)
            tipping = np.pi * np.sqrt(min(products.EIy, products.EIz) * products.GJ) / frame.length
            if factor * moment > self.case.tolerance_for("buckling") * tipping:
                return "the program counts bending moments too (lateral-torsional buckling), and we only axial force"
        return ""

    def translations(self, solution: FrameModalResult, places: Floats) -> Floats:
        """A place is three times its node, plus its axis."""
        return np.asarray(solution.motions[..., ALONG_AXES].reshape(len(solution.states), -1)[:, places.astype(int)])

    def placed(self, target: Target, place: float) -> Target:
        node, axis = divmod(int(place), len(AXES))
        return replace(target, columns={"node": list(self.frame.nodes)[node], "direction": AXES[axis]})

    @property
    def suits_every_theory(self) -> bool:
        return all(properties.is_bar or properties.products.kGAy for properties in self.frame.section_properties)
