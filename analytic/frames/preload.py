"""The forces of the exact static solution, as the preload of a frame that vibrates or buckles."""

from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.states import FORCES
from ...model.frames.strands import STRETCH
from .states import States

# Of the frame's largest force: less is round-off, and must not pass for compression.
_NOISE = 1e-11


class StaticPreload:
    """The axial force on each piece is that piece's own power series, so it can be taken at complex x."""

    def __init__(self, state: States, largest_force: float) -> None:
        """From one state."""
        assert state.loads is not None
        layout, stretches = state.assembly.layout, np.flatnonzero(state.division.kind == STRETCH)
        self.pieces, noise = state.division.only(stretches), _NOISE * largest_force
        series = state.series(FORCES, stretches)[:, :, 0, 0]
        series[:, np.abs(series[1:]).sum(axis=0) <= noise] *= np.eye(len(series), 1)
        series[0, np.abs(series[0]) <= noise] = 0
        self.series = series[: np.flatnonzero(series.any(axis=1)).max(initial=0) + 1]
        self.varies = np.bincount(self.pieces.member, series[1:].any(axis=0), len(layout.lengths)) > 0

        (members, x), cuts = state.loads.loading.joints, self.pieces.only(self.varies[self.pieces.member])
        self.joints = np.append(members, cuts.member), np.append(x, cuts.start)
        arm_forces = (layout.ties.arm_directions @ state.tie_forces).reshape(-1, 3)
        self.arm_forces: Floats = np.where(np.abs(arm_forces) > noise, arm_forces, 0.0)

    def tension(self, members: Ints, middles: Floats, x: Any) -> Any:
        piece = self.pieces.locate(self.pieces.strands.index[members, STRETCH], middles)[0]
        share = (x - self.pieces.start[piece, None]) / self.pieces.lengths[piece, None]
        total = np.zeros_like(share)
        for term in self.series[::-1]:
            total = total * share + term[piece, None]
        return total
