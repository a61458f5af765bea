"""Exact solutions of a frame on one assembly, and their fields along the members.

On each piece a field is a sum of power series: one for each part of its starting state, and one for each shape of load.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.piece_loads import PieceLoads
from ...model.frames.strands import Division
from ..equations import TERMS
from .assembly import Assembly
from .pieces import rigid_step
from .ties import reactions, tie_forces

_VALUES_AT_ONCE = 3_000_000
# With so many pieces to a kind, one product for each kind is quicker than one for each piece.
_PIECES_WORTH_SHARING = 4


@dataclass(frozen=True, eq=False)
class States:
    """The state is the last axis of every array here. One ω² and one factor may serve them all.

    `unknowns` are all of the assembly's, and `piece_forces` work on each piece's u₁ and d.
    `unbalanced` is what the ties must supply, over u, and `amplitudes` are those of the `loads`.
    """

    assembly: Assembly
    omega2: Any
    factor: Floats
    unknowns: Any
    piece_forces: Any
    spring_tensions: Any
    unbalanced: Any
    amplitudes: Floats
    loads: PieceLoads | None = None
    _kept: dict[int, Any] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return int(self.unknowns.shape[1])

    def only(self, states: Ints) -> Self:
        names = ["unknowns", "piece_forces", "spring_tensions", "unbalanced", "amplitudes"]
        names += ["omega2", "factor"] if len(self.omega2) > 1 else []
        return replace(self, **{name: getattr(self, name)[..., states] for name in names})

    @property
    def division(self) -> Division:
        return self.assembly.division

    @property
    def u(self) -> Any:
        return self.unknowns[: self.assembly.layout.size].T

    @cached_property
    def tie_forces(self) -> Any:
        return tie_forces(self.assembly.layout.ties, self.unbalanced)

    @property
    def reactions(self) -> Any:
        return reactions(self.assembly.layout, self.tie_forces, self.spring_tensions).T

    @cached_property
    def _coefficients(self) -> Any:
        """[piece, column, state]: w, θ, V and N where each piece begins, and then the loads' amplitudes."""
        motions = (self.assembly.coordinates @ self.unknowns).reshape(-1, 4, len(self))[:, :2]
        forces = rigid_step(self.division).mT @ self.piece_forces[:, 2:] - self.piece_forces[:, :2]
        return np.concatenate([motions, forces, self.amplitudes], axis=1)

    @property
    def end_forces(self) -> Any:
        first, last = self.division.outermost
        return np.moveaxis(np.stack([self._coefficients[first, 2:4], self.piece_forces[last, 2:]], axis=1), -1, 0)

    def series(self, fields: slice, pieces: Ints) -> Any:
        """[k, piece, field, state]."""
        parts = list(self._series_by_kind(fields, pieces))
        terms = max((len(part) for _, part in parts), default=1)
        series = np.zeros((terms, len(pieces), fields.stop - fields.start, len(self)), self._coefficients.dtype)
        for rows, part in parts:
            series[: len(part), rows] = part
        return series

    def _series_by_kind(self, fields: slice, pieces: Ints) -> Iterator[tuple[Ints, Any]]:
        equations, coefficients = self.assembly.equations, self._coefficients
        kinds, kind_of = np.unique(equations.kind_of[pieces], return_inverse=True)
        order = np.argsort(kind_of, kind="stable")
        bounds = np.searchsorted(kind_of[order], np.arange(len(kinds) + 1))
        at_once = _VALUES_AT_ONCE // (len(self.omega2) * TERMS * 4 * coefficients.shape[1]) + 1
        for first in range(0, len(kinds), at_once):
            last = min(first + at_once, len(kinds))
            solutions = equations.solutions(self.omega2, self.factor, kinds[first:last], self.loads)[..., fields, :]
            rows = order[bounds[first] : bounds[last]]
            if len(rows) < _PIECES_WORTH_SHARING * (last - first):
                yield rows, _combined(solutions[:, kind_of[rows] - first], coefficients[pieces[rows]])
                continue
            for kind in range(first, last):
                rows = order[bounds[kind] : bounds[kind + 1]]
                yield rows, _combined(solutions[:, [kind - first]], coefficients[pieces[rows]])

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        piece, share = self.division.locate(strands, x, side)
        if self.loads and self.loads.loading.sets.is_static:  # of a thousand modes, the series would fill the memory
            if fields.start not in self._kept:
                self._kept[fields.start] = self.series(fields, np.arange(len(self.division)))
            series = self._kept[fields.start]
        else:
            needed, piece = np.unique(piece, return_inverse=True)
            series = self.series(fields, needed)
        values = np.zeros((len(x), series.shape[2], len(self) if states is None else 1), series.dtype)
        for term in series[::-1]:
            values *= share[:, None, None]
            values += term[piece] if states is None else term[piece, :, states, None]
        return np.moveaxis(values, -1, 0)


def _combined(solutions: Any, coefficients: Any) -> Any:
    """[k, piece, field, state], from [state or 1, piece or 1, k, field, column] and [piece, column, state]."""
    trials, kinds, terms, fields, columns = solutions.shape
    rows = solutions.reshape(trials, kinds, terms * fields, columns)
    if trials == 1:
        products = rows[0] @ coefficients
    elif kinds == 1:
        products = (rows[:, 0] @ coefficients.T).T
    else:
        products = np.einsum("spfc,pcs->pfs", rows, coefficients)
    return products.reshape(len(coefficients), terms, fields, -1).swapaxes(0, 1)


def free_states(assembly: Assembly, omega2: Floats, factor: Floats, vectors: Floats) -> States:
    """Modes, from their free unknowns in columns."""
    equations, springs, unknowns = assembly.equations, assembly.layout.springs, assembly.constraint_matrix @ vectors
    coordinates = (assembly.coordinates @ unknowns).reshape(-1, 4, len(omega2))
    forces = np.einsum("spij,pjs->pis", equations.stiffness(omega2, factor)[:, equations.kind_of], coordinates)
    u, (mass, geometric_stiffness) = unknowns[: assembly.layout.size], assembly.nodal
    tensions = springs.stiffness[:, None] * (springs.rows @ u)
    unbalanced = (assembly.coordinates.T @ forces.reshape(-1, len(omega2)))[: len(u)] + springs.rows.T @ tensions
    unbalanced -= omega2 * (mass @ u) + factor * (geometric_stiffness @ u)
    return States(
        assembly, omega2, factor, unknowns, forces, tensions, unbalanced, np.zeros((len(forces), 0, len(omega2)))
    )
