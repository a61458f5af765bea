"""A frame's dynamic stiffness, kept in two parts so that neither loses the other's digits:

    K(λ) = Bᵀ F⁻¹ B + D(λ)

B gives the deformation of every piece and spring, and F is their flexibility at rest. D is all the rest: inertia,
axial force, and how these change the pieces' shapes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from ...model import InputError
from ...model.arrays import Floats
from ...model.frames.kinematics import Freedom
from ...model.frames.strands import TWIST, Division
from . import bars, ties
from .pieces import MOST_PIECES, PieceEquations, graded, inverse_2x2, rigid_step

Matrix: TypeAlias = sparse.csr_array


def block_diagonal(blocks: Any) -> Matrix:
    count, size, _ = blocks.shape
    matrix = sparse.bsr_array((blocks, np.arange(count), np.arange(count + 1)), shape=(count * size,) * 2).tocsr()
    matrix.eliminate_zeros()
    return Matrix(matrix)


@dataclass(frozen=True, eq=False)
class Elastic:
    """BᵀF⁻¹B on the free unknowns. Each `freedom_scale` is a large motion, or deformation, of its own dimension."""

    B: Matrix
    flexibility: Matrix
    stiffness: Matrix
    freedom_scale: Floats
    deformation_scale: Floats

    @cached_property
    def assembled(self) -> Matrix:
        return Matrix(self.B.T @ self.stiffness @ self.B)

    def projected(self, vectors: Floats) -> Floats:
        deformations = self.B @ vectors
        return np.asarray(deformations.T @ (self.stiffness @ deformations))


class Assembly:
    """On one division. Its unknowns are the layout's u and those at the cuts."""

    def __init__(self, division: Division, freedom: Freedom) -> None:
        self.division, self.freedom, self.layout = division, freedom, division.strands.layout
        self.equations = PieceEquations(division)
        self.constraint_matrix = sparse.block_diag(
            [freedom.constraint_matrix, sparse.eye_array(len(division.inner_is_rotation))], format="csr"
        )
        to_deformation = np.tile(np.eye(4), (len(division), 1, 1))
        to_deformation[:, 2:, :2] = -rigid_step(division)
        self.coordinates = Matrix(block_diagonal(to_deformation) @ division.ends)
        """u₁ and d of every piece."""
        self._free_coordinates = Matrix(self.coordinates @ self.constraint_matrix)
        self.deforms = np.zeros((len(division), 4), bool)
        self.deforms[:, 2], self.deforms[:, 3] = True, division.bends
        self.B = sparse.vstack(
            [self.coordinates[self.deforms.ravel()], division.widened(self.layout.springs.rows)], format="csr"
        )

    @cached_property
    def at_rest(self) -> Floats:
        stiffness: Floats = self.equations.stiffness(np.zeros(1), np.zeros(1))[0]
        stiffness[:, :2] = stiffness[:, :, :2] = 0
        return stiffness

    @cached_property
    def elastic(self) -> Elastic:
        springs, used, size = self.layout.springs, self.deforms[:, 2:].ravel(), self.layout.frame.length
        blocks = self.at_rest[self.equations.kind_of, 2:, 2:]
        flexibility, stiffness = (
            sparse.block_diag([block_diagonal(matrix)[used][:, used], sparse.diags_array(diagonal)], format="csr")
            for matrix, diagonal in ((inverse_2x2(blocks), 1 / springs.stiffness), (blocks, springs.stiffness))
        )
        turns = np.column_stack([self.division.kind == TWIST, self.division.bends]).ravel()[used]
        of_springs = np.sqrt(springs.rows.power(2) @ self.layout.freedom_scale**2)
        is_rotation = np.append(self.freedom.is_rotation, self.division.inner_is_rotation)
        return Elastic(
            Matrix(self.B @ self.constraint_matrix),
            flexibility,
            stiffness,
            np.where(is_rotation, 1.0, size),
            np.append(np.where(turns, 1.0, size), np.where(of_springs > 0, of_springs, 1.0)),
        )

    def remainders(self, omega2: Any, factor: Floats) -> Any:
        """Each distinct piece's part of D, [trial, distinct piece, 4, 4]."""
        return self.equations.stiffness(omega2, factor) - self.at_rest

    @cached_property
    def nodal(self) -> tuple[Matrix, Matrix]:
        """Over u: the inertia of point masses and of bars moving sideways, and what bars and arms take from K."""
        strands = self.division.strands
        geometric_stiffness = bars.geometric_stiffness(strands) + ties.geometric_stiffness(
            self.layout, strands.arm_forces
        )
        return Matrix(self.layout.point_masses + bars.sideways_mass(strands)), Matrix(geometric_stiffness)

    def dynamic(self, remainder: Any, omega2: complex, factor: float) -> Matrix:
        """D on the free unknowns, from the pieces' part of it."""
        (mass, geometric_stiffness), coordinates = self.nodal, self._free_coordinates
        whole = coordinates.T @ (block_diagonal(remainder[self.equations.kind_of]) @ coordinates)
        if mass.nnz or geometric_stiffness.nnz:
            on_u = self.constraint_matrix[: self.layout.size]
            whole = whole - on_u.T @ (omega2 * mass + factor * geometric_stiffness) @ on_u
        return Matrix(whole)

    def at(self, omega2: complex, factor: float) -> Matrix:
        return self.dynamic(self.remainders(np.array([omega2]), np.array([factor]))[0], omega2, factor)


class Cutter:
    """Assemblies whose pieces are short enough for a given trial. The last is kept, since the next may share it."""

    def __init__(self, division: Division, freedom: Freedom) -> None:
        self.division, self.freedom = division, freedom
        properties = division.strands.sampled
        self._depends_on_factor = bool(
            (division.strands.whole.varies[:, None] * properties.compression * properties.shear_flexibility).any()
        )
        self._graded: tuple[float, PieceEquations] | None = None
        self._last: tuple[Floats, Assembly] | None = None

    def counts(self, omega2: complex, factor: float) -> Floats:
        if self._graded is None or (self._depends_on_factor and self._graded[0] != factor):
            self._graded, self._last = (factor, PieceEquations(graded(self.division, factor))), None
        return self._graded[1].counts(omega2, factor)

    def for_trial(self, omega2: complex, factor: float) -> Assembly:
        counts = self.counts(omega2, factor)
        if not counts.sum() <= MOST_PIECES:
            problem = f"the frame is past the limit of {MOST_PIECES:,} waves or decay lengths"
            raise InputError(f"{problem}; check the units of its stiffnesses, beds and frequencies", "member")
        assert self._graded is not None
        if self._last is None or not np.array_equal(self._last[0], counts):
            self._last = counts, Assembly(self._graded[1].division.split(counts.astype(int)), self.freedom)
        return self._last[1]
