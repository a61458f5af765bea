"""A beam's modes, as the modal and the buckling analysis see them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from .... import analytic
from ....analytic.beams import vibration
from ....model import BucklingResult, Case, ModalResult, Published
from ....model.arrays import Floats, Ints
from ....model.beams.kinematics import free_motions
from ....model.beams.layout import Layout
from ....model.results import ModeShapes, Progress
from ...charts import Chart, Panel, Series
from ...rows import Target
from ..left_out import shear, stability
from ..left_out.omission import Omission
from ..left_out.unbraced import lengths_of_beam
from . import single_span
from .view import MOST_SHAPES, ModesView, Shapes


class BeamModes(ModesView):
    round_off = 2e-12
    references: ClassVar = {
        "modal": "frequencies from the beam's determinant, counted (Wittrick and Williams 1971) and found to round-off",
        "buckling": "buckling factors from the beam's determinant, counted and found to round-off",
    }

    def __init__(self, case: Case, at_nodes: Callable[[Callable[[Floats], Floats]], list[Series]]) -> None:
        self.case, self.beam, self._at_nodes = case, case.straight, at_nodes

    def vibration(self, count: int, progress: Progress | None) -> ModalResult:
        return vibration.modal(self.beam, count, progress)

    def buckling(self, count: int, progress: Progress | None) -> BucklingResult:
        return analytic.buckling(self.beam, count)

    @property
    def rigid_modes(self) -> int:
        return len(free_motions(Layout.of(self.beam)))

    @property
    def movable_masses(self) -> dict[str | None, float]:
        return {None: Layout.of(self.beam).movable_mass}

    def kinetic_samples(self, solution: ModalResult, modes: int) -> Floats:
        """Rotation counts, as the cut-off mode has no other motion."""
        layout = Layout.of(self.beam)
        counts = np.ceil(layout.lengths / layout.length * (200 + 4 * modes)).astype(int) + 4
        interval = np.repeat(np.arange(len(counts)), counts)
        width = (layout.lengths / counts)[interval]
        middles = np.cumsum(width) - width / 2
        section = layout.sample(((middles - layout.x[interval]) / layout.lengths[interval])[:, None], interval)
        x, parts = np.append(middles, layout.x), []
        for quantity, per_length, at_points in (
            ("deflection", section.mass, layout.point_mass),
            ("rotation", section.rotary_inertia, layout.point_inertia),
        ):
            weights = np.append(per_length[:, 0] * width, at_points)
            parts.append(solution.at(quantity, x[weights > 0]) * np.sqrt(weights[weights > 0]))
        return np.concatenate(parts, axis=1)

    def shape_charts(self, shapes: Shapes) -> tuple[list[Chart], list[Chart]]:
        length, values, trial, panels = self.beam.length, shapes.values, shapes.trial, []
        x = np.union1d(np.linspace(0, length, 121), shapes.exact.fields.edges[:200])
        exact = {name: shapes.exact.at(name, x) for name in ("deflection", "rotation")}
        trials = {name: trial.at(name, x) for name in exact} if trial else {}
        for mode, title in enumerate(shapes.titles):
            # The Timoshenko cut-off mode has rotation and no deflection.
            deflects = np.abs(exact["deflection"][mode]).max() > 1e-8 * length * np.abs(exact["rotation"][mode]).max()
            quantity = "deflection" if deflects else "rotation"
            shape = exact[quantity][mode]
            series = [Series.of("exact", "exact", x, shape / np.abs(shape).max())]
            if trials and mode < len(trials[quantity]):
                # Of modes with one frequency, the combination nearest the exact shape is the one to show.
                equal = np.flatnonzero(np.isclose(values, values[mode], rtol=1e-7, atol=0)[: len(trials[quantity])])
                basis = trials[quantity][equal].T
                mix = np.linalg.lstsq(basis, shape)[0]
                mix /= np.abs(basis @ mix).max() or 1
                series.append(Series.of("FE", "trial", x, basis @ mix))
                series += self._at_nodes(partial(_mixed, trial, quantity, equal, mix))
            panels.append(Panel(f"mode {mode + 1}", "x [m]", quantity, series, title=title, down=True))
        shown = f" (the first {MOST_SHAPES})" if len(values) > MOST_SHAPES else ""
        return [Chart(shapes.kind, f"{shapes.name}{shown}, scaled to a peak of 1.", panels)], []

    def left_out_of_vibration(self, exact: ModalResult) -> Iterator[Omission]:
        yield Omission("modes that stretch, twist or leave the plane")
        yield from shear.of_beam(self.beam, exact, int(np.argmax(exact.omega > 0)))
        if not self.beam.has_rotary_inertia:
            yield Omission("rotary inertia")

    def left_out_of_buckling(self, exact: BucklingResult) -> Iterator[Omission]:
        yield stability.out_of_plane(lengths_of_beam(self.beam, None), float(exact.load_factor[0]))
        if not self.beam.has_shear:
            yield Omission("shear deformation")

    def formulas(self, count: int) -> tuple[str, dict[int, float]]:
        return single_span.frequencies(self.beam, count, self.case.tolerance_for("modal"))

    def as_printed(self, entry: Published, omega: float) -> float:
        return single_span.as_printed(self.beam, entry, omega)

    def translations(self, solution: ModeShapes, places: Floats) -> Floats:
        return solution.deflection(places.clip(0, self.beam.length))

    def placed(self, target: Target, place: float) -> Target:
        return replace(target, x=place)

    @property
    def suits_every_theory(self) -> bool:
        return all(segment.products.kGA for segment in self.beam.segments)


def _mixed(shapes: ModeShapes, quantity: str, modes: Ints, mix: Floats, x: Floats) -> Floats:
    return np.asarray(mix @ shapes.at(quantity, x)[modes])
