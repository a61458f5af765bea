"""A frame's sparse finite-element system, in the beam's mixed form: K = BᵀF⁻¹B + K₀.

The assembled K is factored, since it is the smaller. Refinement against the mixed form restores the digits that
it loses to short or stiff elements; where too many are lost for that, the mixed form is factored instead.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...model import InputError, limits
from ...model.arrays import Floats, Ints
from ...model.frames.kinematics import Freedom
from ...model.frames.strands import TWIST
from ..eigen import Solve
from ..sturm import Count, MixedSystem, count_in_any_order
from . import bars, ties
from .elements import Group, Mesh

Matrix: TypeAlias = sparse.csr_array
# The share of an error that the assembled factors leave. Under the first they need no refinement.
_GOOD_ENOUGH, _WORTH_REFINING = 3e-8, 1e-3


def _blocks(matrices: Floats) -> Matrix:
    count, rows, columns = matrices.shape
    indices = np.broadcast_to(np.arange(count * columns).reshape(count, 1, columns), matrices.shape)
    pointers = np.arange(0, matrices.size + 1, columns)
    matrix = Matrix((matrices.flatten(), indices.flatten(), pointers), shape=(count * rows, count * columns))
    matrix.eliminate_zeros()
    return matrix


class Part(NamedTuple):
    """Some elements of one group: where they stand `among` its own, and in the rows of its gather and of B."""

    group: Group
    among: Ints
    gather: Matrix
    rows_of_B: Ints

    def of(self, vectors: Any) -> Any:
        """From columns over all the unknowns, [element, unknown, column]."""
        return (self.gather @ vectors).reshape(len(self.among), -1, vectors.shape[1])


class FrameStructure:
    """All the unknowns are the layout's u, those of the members' inner nodes, and the elements' interior ones."""

    def __init__(self, mesh: Mesh, freedom: Freedom) -> None:
        self.mesh, self.freedom, self.layout = mesh, freedom, mesh.strands.layout
        limits.require_memory(250.0 * len(mesh.elements), f"{mesh.count:,} elements in each member", "fem.elements")
        ends = mesh.elements.ends
        interior = [len(group.index) * (group.family.unknowns - 4) for group in mesh.groups]
        self.size = ends.shape[1] + sum(interior)
        self.constraint_matrix = sparse.block_diag(
            [freedom.constraint_matrix, sparse.eye_array(self.size - self.layout.size)], format="csr"
        )
        sources = sparse.block_diag([ends, sparse.eye_array(sum(interior))], format="csr")
        self.gathers: list[Matrix] = []
        """For each group, from all the unknowns to its elements' own."""
        for group, first, count in zip(mesh.groups, np.cumsum([ends.shape[0], *interior]), interior, strict=False):
            inner = first + np.arange(count).reshape(len(group.index), -1)
            self.gathers.append(sources[np.hstack([4 * group.index[:, None] + np.arange(4), inner]).ravel()])

        springs = self.layout.springs
        deformations = [_blocks(self.deformation(group)) @ gather for group, gather in self._each()]
        self.whole_B = sparse.vstack([*deformations, self.widened(springs.rows)], format="csr")
        self.B = Matrix(self.whole_B @ self.constraint_matrix)
        self.B_transposed = Matrix(self.B.T)
        flexibilities = [group.family.flexibility[:, 0 if group.bends else 1 :].ravel() for group in mesh.groups]
        self.flexibility: Floats = np.concatenate([*flexibilities, 1 / springs.stiffness])

    def _each(self) -> Any:
        return zip(self.mesh.groups, self.gathers, strict=True)

    def parts(self, elements: Ints) -> Iterator[tuple[Ints, Part]]:
        """These elements by their groups, each with their places in the list."""
        first_row = 0
        for group, gather in self._each():
            rows, deformations = np.flatnonzero(np.isin(elements, group.index)), self.deformation(group).shape[1]
            among, unknowns = np.searchsorted(group.index, elements[rows]), group.family.unknowns
            if len(rows):
                of_these = gather[np.add.outer(unknowns * among, np.arange(unknowns)).ravel()]
                yield (
                    rows,
                    Part(
                        group, among, of_these, np.add.outer(first_row + deformations * among, np.arange(deformations))
                    ),
                )
            first_row += deformations * len(group.index)

    @staticmethod
    def deformation(group: Group) -> Floats:
        """A rod has no bend."""
        return group.family.deformation[:, 0 if group.bends else 1 :]

    def widened(self, on_u: Any) -> Matrix:
        rows = Matrix(on_u)
        return Matrix((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], self.size))

    def _assembled(self, of_group: Callable[[Group], Floats], on_u: Any) -> Matrix:
        total = Matrix(on_u, copy=True)
        total.resize((self.size, self.size))
        for group, gather in self._each():
            if (matrices := of_group(group)).any():
                total = total + gather.T @ (_blocks(matrices) @ gather)
        return Matrix(total)

    def free(self, matrix: Matrix) -> Matrix:
        return Matrix(self.constraint_matrix.T @ (matrix @ self.constraint_matrix))

    @cached_property
    def rest(self) -> Matrix:
        """K₀ without the axial force, over all the unknowns, as are the next two."""
        return self._assembled(lambda group: group.rest, Matrix((self.size, self.size)))

    @cached_property
    def mass(self) -> Matrix:
        return self._assembled(lambda group: group.mass, self.layout.point_masses + bars.sideways_mass(self.mesh))

    @cached_property
    def geometric_stiffness(self) -> Matrix:
        of_arms = ties.geometric_stiffness(self.layout, self.mesh.strands.arm_forces)
        return self._assembled(lambda group: group.geometric_stiffness, bars.geometric_stiffness(self.mesh) + of_arms)

    @cached_property
    def elastic(self) -> Matrix:
        return Matrix(self.B_transposed @ (sparse.diags_array(1 / self.flexibility) @ self.B))

    @cached_property
    def deformation_scale(self) -> Floats:
        """For each row of B, a large value in its own dimension."""
        size, scales = self.layout.frame.length, []
        for group in self.mesh.groups:
            of_offset = np.where(group.elements.kind == TWIST, 1.0, size)
            scales.append(np.column_stack([np.ones_like(of_offset), of_offset]).ravel() if group.bends else of_offset)
        of_springs = np.sqrt(self.layout.springs.rows.power(2) @ self.layout.freedom_scale**2)
        return np.concatenate([*scales, np.where(of_springs > 0, of_springs, 1.0)])

    def times(self, rest: Matrix, z: Any) -> Any:
        """Kz, with `rest` as K₀."""
        return self.B_transposed @ ((self.B @ z).T / self.flexibility).T + rest @ z


class Solver:
    """For K with this K₀ on the free unknowns."""

    def __init__(self, structure: FrameStructure, rest: Matrix) -> None:
        self.structure, self.rest = structure, rest
        self._mixed: Any = None
        try:
            matrix = sparse.csc_array(structure.elastic + rest)
            self._assembled = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4, panel_size=4, options={"SymmetricMode": True}
            )
            self.loss = self._loss(np.sqrt(np.abs(matrix.diagonal())))
        except RuntimeError:
            self.loss = np.inf
        if not self.loss < _WORTH_REFINING:
            self._factor_mixed()

    def _loss(self, weights: Floats) -> float:
        """The share of an error that a round of refinement leaves."""
        if not len(weights):
            return 0.0
        z = self._assembled.solve(np.random.default_rng(0).standard_normal(len(weights)) * weights)
        first = z - self._assembled.solve(self.structure.times(self.rest, z))
        second = first - self._assembled.solve(self.structure.times(self.rest, first))
        sizes = [np.abs(factor).max() or 1e-300 for factor in (z, first, second)]
        return float(max(sizes[1] / sizes[0], sizes[2] / sizes[1]) if sizes[1] > 1e-300 else 0)

    def _factor_mixed(self) -> None:
        structure = self.structure
        # Pivoting compares entries, so forces are taken in units of a typical stiffness.
        self._unit = float(1 / np.quantile(structure.flexibility, 0.9))
        rows = [
            [self.rest / self._unit, structure.B.T],
            [structure.B, sparse.diags_array(-self._unit * structure.flexibility)],
        ]
        try:
            self._mixed = splu(sparse.block_array(rows, format="csc"))
        except RuntimeError:
            raise InputError("this mesh leaves the frame free to move; use more elements", "fem.elements") from None

    def _step(self, loads: Any, stretches: Any) -> tuple[Any, Any]:
        structure = self.structure
        if self._mixed is not None:
            both = self._mixed.solve(np.concatenate([loads / self._unit, stretches]))
            return both[: len(loads)], both[len(loads) :] * self._unit
        z = self._assembled.solve(loads + structure.B_transposed @ (stretches.T / structure.flexibility).T)
        return z, ((structure.B @ z - stretches).T / structure.flexibility).T

    def solve(self, loads: Any, stretches: Any = 0.0, rounds: int = 4) -> tuple[Any, Any]:
        """z and s, where each row of B may have a stretch that needs no force."""
        structure, kind = self.structure, np.result_type(loads, self.rest.dtype)
        stretches = np.zeros((len(structure.flexibility), *loads.shape[1:]), kind) + stretches
        z, s = self._step(loads.astype(kind), stretches)
        for _ in range(rounds):
            unbalanced = loads - self.rest @ z - structure.B_transposed @ s
            more_z, more_s = self._step(unbalanced, stretches - structure.B @ z + (structure.flexibility * s.T).T)
            z, s = z + more_z, s + more_s
        return z, s

    def motion(self, loads: Floats) -> Floats:
        if self.loss < _GOOD_ENOUGH:
            return np.asarray(self._assembled.solve(loads))
        return np.asarray(self.solve(loads, rounds=1 if self.loss < 1e-5 else 2)[0])


class FramePencil:
    """K with this K₀, and A, on the free unknowns: a frame's eigenvalue problem as the eigensolver takes it."""

    def __init__(
        self, structure: FrameStructure, rest: Matrix, A: Matrix, base: float = 0.0, *, is_definite: bool = True
    ) -> None:
        self.structure, self.rest, self.A, self.base, self.is_definite = structure, rest, A, base, is_definite
        self.active = np.flatnonzero(A.diagonal() > 0 if is_definite else abs(A).sum(axis=1))

    def times(self, z: Floats) -> Floats:
        return np.asarray(self.A @ z)

    def solver(self, shift: float) -> Solve:
        return Solver(self.structure, Matrix(self.rest - shift * self.A)).motion

    def energies(self, vectors: Floats) -> Floats:
        elastic = (1 / self.structure.flexibility) @ (self.structure.B @ vectors) ** 2
        return np.asarray(elastic + (vectors * (self.rest @ vectors)).sum(axis=0))

    def count(self, value: float) -> Count:
        structure, rest = self.structure, Matrix(self.rest - value * self.A)
        return count_in_any_order(MixedSystem(rest, structure.B, structure.flexibility, structure.deformation_scale))
