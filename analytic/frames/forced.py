"""The exact response of a frame to sets of loads, at rest or at one frequency, from one factorisation."""

from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.frames.loading import FrameLoading
from ...model.frames.piece_loads import PieceLoads
from .assembly import Assembly
from .bars import loads_across
from .factoring import Factored
from .pieces import rigid_step
from .states import States


class Receptance:
    """The assembly, factored at this ω². Loads are in columns."""

    def __init__(self, assembly: Assembly, omega2: complex = 0.0) -> None:
        self.assembly, self.trial = assembly, (np.array([omega2]), np.ones(1))
        remainder = assembly.remainders(*self.trial)[0]
        self._of_pieces = remainder[assembly.equations.kind_of]
        self._of_nodes = omega2 * assembly.nodal[0] + assembly.nodal[1]
        self._factored = Factored(assembly.elastic, assembly.dynamic(remainder, omega2, 1.0))

    def to_loading(self, loading: FrameLoading) -> States:
        """The assembly's division must have a cut at each of the loading's joints."""
        division, equations = self.assembly.division, self.assembly.equations
        loads = PieceLoads(loading, division)
        at_ends = np.zeros((len(division), 4, len(loading)))
        if loads.used:
            solutions = equations.solutions(*self.trial, np.arange(len(equations.examples)), loads)[0]
            at_ends = solutions[..., 4:].sum(axis=1)[equations.kind_of] @ loads.amplitudes
        return self._response(self._at_points(loading), at_ends, loading.sets.settlements, loads)

    def to_forces(self, applied: Floats) -> States:
        """On the unknowns alone."""
        count = applied.shape[1]
        return self._response(applied, np.zeros((len(self.assembly.division), 4, count)), np.zeros(count), None)

    def _at_points(self, loading: FrameLoading) -> Floats:
        """On all the unknowns."""
        division = self.assembly.division
        cases, strands, x, values = loading.on_strands()
        piece, share = division.locate(strands, x)
        ends, end = np.unique(2 * piece + np.round(share).astype(int), return_inverse=True)
        rows = division.ends[np.add.outer(2 * ends, [0, 1]).ravel()]
        applied: Floats = rows.T @ loading.in_each_set(cases, end, values, len(ends)).reshape(-1, len(loading))
        applied[: len(loading.on_nodes)] += loading.on_nodes + loads_across(loading)
        return applied

    def _response(self, applied: Floats, at_ends: Any, settlements: Floats, loads: PieceLoads | None) -> States:
        """Each piece's own loads enter as the solution that starts from nothing, and reaches the state `at_ends`."""
        assembly, layout, count = self.assembly, self.assembly.layout, len(settlements)
        drift, end_forces = at_ends[:, :2], at_ends[:, 2:]
        held = np.concatenate([rigid_step(assembly.division).mT @ end_forces, end_forces], axis=1)
        held = held - self._of_pieces[:, :, 2:] @ drift

        def piece_forces(unknowns: Any) -> Any:
            """Without the elastic part."""
            return held + self._of_pieces @ (assembly.coordinates @ unknowns).reshape(-1, 4, count)

        def unbalanced(unknowns: Any, of_pieces: Any) -> Any:
            forces = assembly.coordinates.T @ of_pieces.reshape(-1, count) - applied
            forces[: layout.size] -= self._of_nodes @ unknowns[: layout.size]
            return forces

        settled = np.zeros(applied.shape)
        settled[: layout.size] = np.outer(layout.ties.settled, settlements)
        stretches = np.concatenate([drift[assembly.deforms[:, 2:]], np.outer(layout.springs.bases, settlements)])
        demand = -assembly.constraint_matrix.T @ unbalanced(settled, piece_forces(settled))
        z, s = self._factored.solve(demand, stretches - assembly.B @ settled)

        unknowns = assembly.constraint_matrix @ z + settled
        forces, (elastic, tensions) = piece_forces(unknowns), np.split(s, [np.count_nonzero(assembly.deforms)])
        on_ties = (unbalanced(unknowns, forces) + assembly.B.T @ s)[: layout.size]
        forces[assembly.deforms] += elastic
        if assembly.freedom.spins.nnz:
            sizes = (np.abs(applied) + abs(assembly.coordinates).T @ np.abs(forces.reshape(-1, count)))[: layout.size]
            assembly.freedom.require_unloaded_spins(on_ties, (sizes * layout.freedom_scale[:, None]).max(axis=0))
        amplitudes = loads.amplitudes if loads else np.zeros((len(forces), 0, count))
        return States(assembly, *self.trial, unknowns, forces, tensions, on_ties, amplitudes, loads)
