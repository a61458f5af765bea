"""The forces of a finite-element static solution, as the preload of a frame that vibrates or buckles."""

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.loading import FrameLoading
from ...model.frames.states import FORCES
from ...model.frames.strands import STRETCH
from .recovery import States
from .ties import multipliers

# A force this far below the frame's largest is round-off, and must not pass for compression.
_NOISE = 1e-11


class RecoveredPreload:
    """The axial force is the one that equilibrium gives inside each element."""

    def __init__(self, state: States, loading: FrameLoading, largest_force: float) -> None:
        layout = loading.layout
        self.state, self.noise = state, _NOISE * largest_force
        self.varies, self.joints = loading.is_loaded_along, loading.joints
        in_arms = layout.ties.arm_directions @ multipliers(layout, state.unbalanced)
        self.arm_forces = self._cleaned(in_arms.reshape(-1, 3))

    def _cleaned(self, forces: Floats) -> Floats:
        return np.where(np.abs(forces) > self.noise, forces, 0.0)

    def _at(self, members: Ints, x: Floats, side: str) -> Floats:
        strands = self.state.division.strands.index[members, STRETCH]
        return np.asarray(self.state.along(FORCES, strands, x, side)[0, :, 0])

    def tension(self, members: Ints, middles: Floats, x: Floats) -> Floats:
        tension = np.repeat(self._at(members, middles, "right")[:, None], x.shape[1], axis=1)
        for side, is_on_side in (("right", x < middles[:, None]), ("left", x > middles[:, None])):
            rows, columns = np.nonzero(is_on_side & self.varies[members, None])
            tension[rows, columns] = self._at(members[rows], x[rows, columns], side)
        return self._cleaned(tension)
