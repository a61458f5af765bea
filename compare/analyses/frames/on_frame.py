"""What every analysis of a frame does alike."""

import numpy as np

from ....fem.beams.mesh import Elements
from ....fem.frames.solvers import is_exact_in_statics
from ....model import Frame
from ....model.errors import located
from ....model.frames.kinematics import kinematics_of
from ....model.frames.layout import FrameLayout, layout_of
from ...programs.driving.job import Job
from ..interface import Analysis, Solution


class OnFrame(Analysis[Solution]):
    @property
    def frame(self) -> Frame:
        assert self.case.frame is not None
        return self.case.frame

    @property
    def layout(self) -> FrameLayout:
        return layout_of(self.frame)

    def count(self, mesh: Elements) -> int | None:
        return None if mesh is None else self.meshing.size(mesh)

    def expected_order(self) -> float | None:
        """Stretch and twist are straight lines in all but the high-order element, so their order, 2, is what lasts."""
        chosen, frame = self.case.fem, self.frame
        if self.name == "static" and is_exact_in_statics(frame, chosen):
            return None
        if chosen.element.startswith("linear") or (chosen.taper == "stepped" and frame.varies):
            return 2
        if chosen.mass == "lumped" and self.has_inertia:
            return 2
        if chosen.element == "high-order" and not any(getattr(load, "at", None) for load in frame.loads):
            return 8
        return 2 if self.has_inertia or frame.has_shear or frame.varies else 4

    @property
    def rigid_modes(self) -> int:
        return kinematics_of(self.layout).vibrating.rigid

    def rough_seconds(self) -> float:
        return 0.05 + 5e-5 * len(self.frame.spans) * (self.case.most_modes + 2)

    def refuse_early(self) -> None:
        with located(file=self.case.file):
            self.meshing.chosen()
            if self.has_inertia:
                self.frame.require_mass()
            else:
                kinematics_of(self.layout).require_supported()

    def job(self, mesh: Elements) -> Job:
        """Without a mesh, another program is given the one that ours would choose."""
        count = self.count(mesh) or getattr(self.solve_by_elements(), "elements", 1)
        return Job(self.name, self.case, np.linspace(0, 1, count + 1), getattr(self.settings, "modes", 1), ())
