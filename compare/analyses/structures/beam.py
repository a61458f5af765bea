"""A beam, as an analysis sees it. Its mesh's size counts all its elements."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .... import fem
from ....analytic.beams.buckling import require_stable
from ....analytic.equations import Equations
from ....analytic.varying import require_few_waves
from ....fem.beams.mesh import Elements
from ....model.arrays import Floats
from ....model.beams.layout import Layout, merge_points
from ....model.beams.loads import load_points
from ....model.errors import located
from ...charts import Series
from ...result import CaseRecord
from .beam_modes import BeamModes
from .view import StructureView

_MOST_NODES_DRAWN = 120


class BeamView(StructureView):
    """One mesh serves all of a case's analyses."""

    def chosen_mesh(self) -> list[int]:
        case = self.case
        with located(file=case.file):
            return fem.divisions(case.straight, case.fem.elements, case.most_modes, frequency=case.frequency_to_resolve)

    def size(self, mesh: Elements) -> int:
        return sum(fem.divisions(self.case.straight, mesh))

    @property
    def least(self) -> int:
        return len(fem.divisions(self.case.straight))

    @property
    def usual(self) -> int:
        return sum(fem.divisions(self.case.straight, None, self.case.most_modes))

    def series(self, sizes: list[int] | None) -> list[Elements]:
        """Where one size is a multiple of the first, every element of the first mesh is split evenly."""
        case, beam = self.case, self.case.straight
        if sizes is None:
            first = max(self.least, self.usual // (6 if case.fem.element == "high-order" else 3) // 2 * 2, 4)
            sizes = [first * 2**n for n in range(4 if case.stepped else 5)]
        with located(file=case.file):
            base = fem.divisions(beam, sizes[0])
            return [
                fem.divisions(beam, size if size % sizes[0] else [count * size // sizes[0] for count in base])
                for size in sizes
            ]

    def unknowns(self, size: int) -> int:
        return fem.unknowns(self.case.straight, size, element=self.case.fem.element)

    def per_wavelength(self, size: int, omega: float, factor: float) -> float | None:
        beam = self.case.straight
        wavelength = Equations(Layout.of(beam), np.array([omega**2, 0]), np.array([1, factor])).shortest_wavelength
        return float(wavelength / np.diff(fem.nodes(beam, size)).max()) if wavelength < np.inf else None

    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        beam, count, element = self.case.straight, sum(self.chosen_mesh()), self.case.fem.element
        # An analysis in time may have refined the default. If it is the only one, that is the case's mesh.
        used = {(trial.elements, getattr(trial, "element", element)) for trial in trials.values()}
        if len(used) == 1:
            count, element = used.pop()
        if count <= _MOST_NODES_DRAWN:
            record.nodes = fem.nodes(beam, count).tolist()
        if trials:
            record.facts["elements"] = count
            record.notes.append(f"{beam.theory} theory; {count} {element} elements, {self._formulation()}")

    def nodes_for_another_solver(self, mesh: Elements, ours: Callable[[], Any]) -> Floats:
        return fem.nodes(self.case.straight, mesh)

    @property
    def has_a_load_inside_an_element(self) -> bool:
        joints = Layout.of(self.case.straight).x
        return len(merge_points(joints, load_points(self.case.straight))) > len(joints)

    def _order_of_the_standard_element(self, *, has_inertia: bool) -> int:
        return 2 if self.case.has_shear else 4

    @property
    def is_exact_in_statics(self) -> bool:
        layout = Layout.of(self.case.straight)
        is_plain = not np.any([layout.winkler, layout.pasternak, layout.compression, layout.varies])
        return is_plain and not self.case.fem.element.startswith("linear")

    def rough_seconds(self) -> float:
        modes, elements = self.case.most_modes, self.case.fem.elements or 20
        return 0.015 + 1e-6 * elements * (modes + 10) + 1e-3 * modes + 3e-6 * modes**2

    def refuse_early(self, *, has_inertia: bool, needs_stability: bool) -> None:
        """Past buckling, the factor in the message is then the exact one."""
        require_few_waves(layout := Layout.of(self.case.straight))
        self.chosen_mesh()
        if needs_stability:
            require_stable(layout)

    @cached_property
    def modes(self) -> BeamModes:
        return BeamModes(self.case, self.at_nodes)

    @cached_property
    def _nodes(self) -> Floats:
        return fem.nodes(self.case.straight, self.chosen_mesh())

    def at_nodes(self, values: Callable[[Floats], Floats]) -> list[Series]:
        """Markers for the mesh's own nodes, unless they would crowd the curve."""
        are_few = len(self._nodes) <= _MOST_NODES_DRAWN // 2
        return [Series.of("FE nodes", "nodes", self._nodes, values(self._nodes))] if are_few else []

    def through_elements(self) -> Floats:
        """Points that show what happens inside each element."""
        count = len(self._nodes) - 1
        return np.interp(np.linspace(0, count, min(12 * count, 4800) + 1), np.arange(count + 1), self._nodes)
