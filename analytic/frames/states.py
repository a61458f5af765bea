"""One exact solution of a frame, and its fields along the members."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.loading import FrameLoading
from ...model.frames.strands import Division
from .assembly import Assembly
from .bars import loads_across
from .factoring import Factored
from .pieces import rigid_step
from .ties import reactions, tie_forces


@dataclass(eq=False)
class State:
    """`unknowns` are all of the assembly's, and `start` holds w, θ, V and N where each piece begins."""

    assembly: Assembly
    trial: tuple[complex, float]
    unknowns: Any
    start: Any
    tie_forces: Any
    spring_tensions: Any
    loading: FrameLoading | None = None
    _kept: Any = field(default=None, init=False)

    @property
    def u(self) -> Any:
        return self.unknowns[: self.assembly.layout.size]

    @property
    def division(self) -> Division:
        return self.assembly.division

    @property
    def reactions(self) -> Any:
        return reactions(self.assembly.layout, self.tie_forces, self.spring_tensions)

    def series(self) -> Any:
        """Kept only for statics: of a thousand modes or frequencies, they would fill the memory."""
        if self._kept is not None:
            return self._kept
        series = self.assembly.equations.series(*self.trial, self.start, self.loading)
        if self.loading and self.loading.is_static:
            self._kept = series
        return series

    def along(self, strands: Ints, x: Floats, side: str) -> Any:
        (piece, share), series = self.division.locate(strands, x, side), self.series()
        values = np.zeros((len(piece), 4), series.dtype)
        for term in series[: np.flatnonzero(series.any(axis=(1, 2))).max(initial=0) + 1][::-1]:
            values = values * share[:, None] + term[piece]
        return values

    def deflection(self, strands: Ints, x: Floats) -> Any:
        return self.along(strands, x, "right")[:, :2]


def _start(assembly: Assembly, coordinates: Any, forces: Any) -> Any:
    """From each piece's u₁ and d, and the forces that work on them."""
    at_start = np.einsum("pji,pj->pi", rigid_step(assembly.division), forces[:, 2:]) - forces[:, :2]
    return np.hstack([coordinates[:, :2], at_start])


def free_state(assembly: Assembly, omega2: float, factor: float, vector: Floats) -> State:
    """A mode, from its free unknowns."""
    equations, unknowns = assembly.equations, assembly.constraint_matrix @ vector
    stiffness = equations.stiffness(np.array([omega2]), np.array([factor]))[0][equations.kind_of]
    coordinates = (assembly.coordinates @ unknowns).reshape(-1, 4)
    forces = np.einsum("pij,pj->pi", stiffness, coordinates)
    springs, u, (mass, geometric_stiffness) = assembly.layout.springs, unknowns[: assembly.layout.size], assembly.nodal
    tensions = springs.stiffness * (springs.rows @ u)
    unbalanced = (assembly.coordinates.T @ forces.ravel())[: len(u)] + springs.rows.T @ tensions
    unbalanced -= (omega2 * mass + factor * geometric_stiffness) @ u
    start = _start(assembly, coordinates, forces)
    return State(assembly, (omega2, factor), unknowns, start, tie_forces(assembly.layout.ties, unbalanced), tensions)


def forced_state(assembly: Assembly, loading: FrameLoading, omega2: complex = 0.0) -> State:
    """The response to a loading. Each piece's own loads enter as its solution that starts from nothing."""
    layout, division, springs = assembly.layout, assembly.division, assembly.layout.springs
    remainder = assembly.remainders(np.array([omega2]), np.ones(1))[0]
    own, nodal = remainder[assembly.equations.kind_of], omega2 * assembly.nodal[0] + assembly.nodal[1]
    at_end = assembly.equations.series(omega2, 1.0, np.zeros((len(division), 4)), loading).sum(axis=0)
    held = np.hstack([np.einsum("pji,pj->pi", rigid_step(division), at_end[:, 2:]), at_end[:, 2:]])
    held -= np.einsum("pij,pj->pi", own[:, :, 2:], at_end[:, :2])
    applied = _point_loads(division, loading)

    def piece_forces(unknowns: Any) -> Any:
        """Without the elastic part."""
        return held + np.einsum("pij,pj->pi", own, (assembly.coordinates @ unknowns).reshape(-1, 4))

    def unbalanced(unknowns: Any) -> Any:
        forces = assembly.coordinates.T @ piece_forces(unknowns).ravel() - applied
        forces[: layout.size] -= nodal @ unknowns[: layout.size]
        return forces

    settled = np.zeros(len(applied))
    if loading.is_static:
        settled[: layout.size] = layout.ties.settled
    free_stretch = np.append(at_end[:, :2][assembly.deforms[:, 2:]], springs.bases * loading.is_static)
    factored = Factored(assembly.elastic, assembly.dynamic(remainder, omega2, 1.0))
    z, s = factored.solve(-assembly.constraint_matrix.T @ unbalanced(settled), free_stretch - assembly.B @ settled)

    unknowns = assembly.constraint_matrix @ z + settled
    forces, tensions = piece_forces(unknowns), s[np.count_nonzero(assembly.deforms) :]
    forces[assembly.deforms] += s[: len(s) - len(tensions)]
    on_ties = (unbalanced(unknowns) + assembly.B.T @ s)[: layout.size]
    size = np.abs(applied[: layout.size]) + (abs(assembly.coordinates).T @ np.abs(forces.ravel()))[: layout.size]
    assembly.freedom.require_unloaded_spins(on_ties, float((size * layout.freedom_scale).max()))
    start = _start(assembly, (assembly.coordinates @ unknowns).reshape(-1, 4), forces)
    return State(assembly, (omega2, 1.0), unknowns, start, tie_forces(layout.ties, on_ties), tensions, loading)


def _point_loads(division: Division, loading: FrameLoading) -> Floats:
    """On all the unknowns. The division has a cut under each."""
    strands, x, loads = loading.points()
    piece, share = division.locate(strands, x)
    at_ends = np.zeros((len(division), 2, 2))
    np.add.at(at_ends, (piece, np.round(share).astype(int)), loads)
    applied: Floats = division.ends.T @ at_ends.ravel()
    applied[: len(loading.on_nodes)] += loading.on_nodes + loads_across(loading)
    return applied


class Shared:
    """States that many frequencies are sums of. Each asks for the same points in turn, so the answer is kept."""

    def __init__(self, states: Sequence[State]) -> None:
        self.states = states
        self._last: tuple[object, Any] = (None, None)

    def along(self, strands: Ints, x: Floats, side: str) -> Any:
        question = (strands.tobytes(), x.tobytes(), side)
        if self._last[0] != question:
            self._last = question, np.array([state.along(strands, x, side) for state in self.states])
        return self._last[1]


@dataclass(eq=False)
class Superposed:
    """`weight` times one state, and `weights` times the shared ones. Damping that stiffens divides the motion."""

    own: State
    weight: complex
    shared: Shared
    weights: Any
    stiffening: complex

    def _sum(self, own: Any, shared: Any) -> Any:
        return self.weight * own + (np.tensordot(self.weights, shared, 1) if len(self.weights) else 0)

    @cached_property
    def u(self) -> Any:
        return self._sum(self.own.u, [state.u for state in self.shared.states]) / self.stiffening

    @cached_property
    def reactions(self) -> Any:
        return self._sum(self.own.reactions, [state.reactions for state in self.shared.states])

    @property
    def division(self) -> Division:
        return self.own.division

    def along(self, strands: Ints, x: Floats, side: str) -> Any:
        values = self._sum(self.own.along(strands, x, side), self.shared.along(strands, x, side))
        return values / [self.stiffening, self.stiffening, 1, 1]

    def deflection(self, strands: Ints, x: Floats) -> Any:
        return self.along(strands, x, "right")[:, :2]
