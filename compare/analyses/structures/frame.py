"""A frame, as an analysis sees it. Its mesh's size counts the elements in each member."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from .... import fem
from ....fem.beams.mesh import Elements
from ....fem.frames.mesh_convergence import read_elements
from ....fem.frames.solvers import is_exact_in_statics
from ....model import Case, Frame, limits
from ....model.arrays import Floats
from ....model.errors import located
from ....model.frames.kinematics import kinematics_of
from ....model.frames.layout import layout_of
from ...result import CaseRecord
from .frame_modes import FrameModes
from .view import StructureView


class FrameView(StructureView):
    counted = "elements a member"
    least = 1

    def __init__(self, case: Case, frame: Frame) -> None:
        super().__init__(case)
        self.frame, self.most = frame, limits.ELEMENTS // max(len(frame.spans), 1)

    def chosen_mesh(self) -> int | None:
        with located(file=self.case.file):
            return self.case.fem.elements and read_elements(self.frame, self.case.fem.elements)

    def size(self, mesh: Elements) -> int:
        assert isinstance(mesh, int)
        return mesh

    @property
    def usual(self) -> int:
        return max(4, 6 * self.case.most_modes // max(len(self.frame.spans), 1))

    def series(self, sizes: list[int] | None) -> list[Elements]:
        first = max(2, self.usual // 3)
        if sizes is None and self.case.fem.element == "high-order":
            first //= 2
        return list(sizes or [first * 2**n for n in range(5 if len(self.frame.spans) < 2000 else 3)])

    def unknowns(self, size: int) -> int:
        return fem.unknowns(self.frame, size, element=self.case.fem.element)

    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        if not trials:
            return
        counts = {name: int(trial.elements) for name, trial in trials.items()}
        record.facts["elements"] = most = max(counts.values())
        if not self.frame.spans:
            record.notes.append("masses, springs and links, with no member to mesh")
            return
        theories = " and ".join(
            dict.fromkeys(properties.theory for properties in self.frame.section_properties if not properties.is_bar)
        )
        mesh = f"{most} {self.case.fem.element} {'element' if most == 1 else 'elements'} in each member"
        if len(set(counts.values())) > 1:
            mesh += f" ({', '.join(f'{name} {count}' for name, count in counts.items())})"
        record.notes.append(f"{f'{theories} theory' if theories else 'bars'}; {mesh}, {self._formulation()}")

    def nodes_for_another_solver(self, mesh: Elements, ours: Callable[[], Any]) -> Floats:
        """Without a mesh, it is given the one that ours would choose."""
        return np.linspace(0, 1, (self.size(mesh) if mesh else ours().elements) + 1)

    @property
    def has_a_load_inside_an_element(self) -> bool:
        return any(getattr(load, "at", None) for load in self.frame.loads)

    def _order_of_the_standard_element(self, *, has_inertia: bool) -> int:
        """Its stretch and twist are straight lines, so their order, 2, is what lasts."""
        return 2 if has_inertia or self.frame.has_shear or self.frame.varies else 4

    @property
    def is_exact_in_statics(self) -> bool:
        return is_exact_in_statics(self.frame, self.case.fem)

    def rough_seconds(self) -> float:
        return 0.05 + 5e-5 * len(self.frame.spans) * (self.case.most_modes + 2)

    def refuse_early(self, *, has_inertia: bool, needs_stability: bool) -> None:
        self.chosen_mesh()
        if has_inertia:
            self.frame.require_mass()
        else:
            kinematics_of(layout_of(self.frame)).require_supported()

    @cached_property
    def modes(self) -> FrameModes:
        return FrameModes(self.case, self.frame)
