"""What crossings and transients share: a mesh and steps that are found from the FE side's own evidence."""

from abc import abstractmethod
from typing import Any

from ....fem.beams.mesh import Elements
from ....fem.in_time.mesh_convergence import settled
from ....model import Fem, MovingResult, TransientResult
from ....model.errors import located
from ....model.results import Progress
from ...result import CaseRecord
from ..beams.on_beam import OnBeam
from ..damped import DampedAnalysis
from ..interface import Solution

# Of the tolerance: how far apart a mesh and the next may be. The error is then at most about a third more.
_SHARE_FOR_THE_MESH = 0.4


class AnalysisInTime(OnBeam[Solution], DampedAnalysis[Solution]):
    @abstractmethod
    def _on_mesh(self, mesh: Elements, fem: Fem) -> Any:
        """What `_solved` needs."""

    @abstractmethod
    def _solved(self, solver: Any, progress: Progress | None) -> Solution: ...

    def _can_settle(self, solver: Any) -> bool:
        return bool(self.settings.is_always_stable)

    def solve_as_asked(self, mesh: Elements, progress: Progress | None = None) -> Solution:
        fem, accuracy = self.case.fem, _SHARE_FOR_THE_MESH * self.case.tolerance_for(self.name)
        with located(file=self.case.file):
            solver = self._on_mesh(mesh, fem)
            if fem.elements is None and self._can_settle(solver):
                first = fem.replace(elements=self.view.size(mesh))
                solver = settled(self.beam, first, solver, lambda trial: self._on_mesh(trial.elements, trial), accuracy)
            return self._solved(solver, progress)

    def describe_mesh(self, record: CaseRecord, trial: MovingResult | TransientResult) -> None:
        first = self.view.size(self.view.chosen_mesh())
        if (trial.elements, trial.element) != (first, self.case.fem.element):
            record.facts[f"{self.name}_elements"] = trial.elements
            record.notes.append(
                f"{self.name}: the default of {first} elements had not settled, "
                f"and was refined to {trial.elements} {trial.element} elements"
            )
