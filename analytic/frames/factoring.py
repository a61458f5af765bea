"""Solving with the dynamic stiffness, and counting its negative eigenvalues (Wittrick and Williams 1971).

The assembled matrix is factored without pivoting, which is quick and shows the count. If refinement against the
unassembled one converges, the two have the same count, since no singular matrix lies between them. If it does
not, the forces s stay unknowns, which keeps the digits of short or stiff pieces:

    [ D  Bᵀ ] [z]   [f]
    [ B  −F ] [s] = [e]
"""

from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ...model import InputError
from .assembly import Elastic, Matrix

# Any contraction under 1 would do, but it is measured on one vector, and a slow one needs many rounds.
_TRUSTED_CONTRACTION = 1e-3
# At that rate six rounds reach round-off. A last change larger than `_SETTLED` shows that digits are being lost.
_MOST_REFINEMENTS, _SETTLED = 6, 1e-8
# The least number of rows by which the front moves, and how far a pivot may make the entries grow.
_FRONT_STEP, _MOST_GROWTH = 48, 100.0
# Keeps the sign of a state of self-stress among members that are all but rigid.
_LEAST_FLEXIBILITY = 1e-13


class Factored:
    def __init__(self, elastic: Elastic, dynamic: Matrix) -> None:
        self.elastic, self.dynamic = elastic, dynamic
        self._quick: Any = None
        self._contraction = self._try_assembled() if dynamic.shape[0] else 0.0
        self._is_quick = self._contraction < _TRUSTED_CONTRACTION

    def _try_assembled(self) -> float:
        """By how much a round of refinement shrinks an error."""
        elastic = self.elastic
        matrix = sparse.csc_array(elastic.assembled + self.dynamic)
        try:
            self._quick = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:
            return np.inf
        if not np.array_equal(self._quick.perm_r, self._quick.perm_c):
            return np.inf
        error = self._quick.solve(
            np.random.default_rng(0).standard_normal(len(elastic.freedom_scale)) / elastic.freedom_scale
        )
        sizes = [np.abs(error / elastic.freedom_scale).max()]
        for _ in range(2):
            forces = elastic.B.T @ (elastic.stiffness @ (elastic.B @ error)) + self.dynamic @ error
            error = error - self._quick.solve(forces)
            sizes.append(np.abs(error / elastic.freedom_scale).max())
        contraction = float(max(after / before for before, after in pairwise(sizes) if before))
        return contraction if np.isfinite(sizes).all() else np.inf

    @cached_property
    def _scale(self) -> Any:
        """Makes the mixed matrix dimensionless, against the energy of the softer parts."""
        elastic = self.elastic
        flexibility = elastic.flexibility.diagonal() / elastic.deformation_scale**2
        root_of_energy = 1 / np.sqrt(np.sort(flexibility)[::-1][: max(len(flexibility) // 2, 1)].sum())
        return np.append(elastic.freedom_scale / root_of_energy, root_of_energy / elastic.deformation_scale)

    @cached_property
    def _mixed(self) -> Matrix:
        elastic, scale = self.elastic, sparse.diags_array(self._scale)
        return Matrix(
            scale @ sparse.block_array([[self.dynamic, elastic.B.T], [elastic.B, -elastic.flexibility]]) @ scale
        )

    @cached_property
    def _careful(self) -> Any:
        try:
            return splu(sparse.csc_array(self._mixed))
        except RuntimeError:
            raise _too_ill_conditioned() from None

    @cached_property
    def below(self) -> int:
        """How many of the frame's eigenvalues lie under this trial."""
        if self._is_quick:
            return int(np.count_nonzero(self._quick.U.diagonal() < 0)) if self._quick else 0
        forces, motions = self.elastic.B.shape
        softened = self._mixed - sparse.diags_array(np.repeat([0.0, _LEAST_FLEXIBILITY], [motions, forces]))
        return negative_eigenvalues(Matrix(softened)) - int(forces)

    def _correction(self, unbalanced: Any, misfit: Any) -> tuple[Any, Any]:
        elastic = self.elastic
        if not self._is_quick:
            scale = self._scale[:, None]
            both = scale * self._careful.solve(scale * np.concatenate([unbalanced, misfit]))
            return both[: len(unbalanced)], both[len(unbalanced) :]
        loads = unbalanced + elastic.B.T @ (elastic.stiffness @ misfit)
        z = self._quick.solve(loads) if self._quick else loads
        return z, elastic.stiffness @ (elastic.B @ z - misfit)

    def _refined(self, loads: Any, stretches: Any, z: Any, s: Any) -> tuple[Any, Any, Any]:
        elastic = self.elastic
        unbalanced = loads - self.dynamic @ z - elastic.B.T @ s
        more_z, more_s = self._correction(unbalanced, stretches - elastic.B @ z + elastic.flexibility @ s)
        return z + more_z, s + more_s, more_z

    def motions(self, loads: Any) -> Any:
        """Under loads in columns, to about ten digits."""
        if self._contraction < 1e-10:
            return self._quick.solve(loads)
        stretches = np.zeros((self.elastic.B.shape[0], loads.shape[1]))
        z, s = self._correction(loads, stretches)
        for _ in range(int(np.log(1e-10) / np.log(self._contraction)) if self._is_quick else 2):
            z, s, _ = self._refined(loads, stretches, z, s)
        return z

    def solve(self, loads: Any, stretches: Any) -> tuple[Any, Any]:
        """z and s to round-off, in columns, where each piece or spring is stretched by so much without force."""
        elastic, dtype = self.elastic, np.result_type(loads, stretches, self.dynamic.dtype)
        loads, stretches = loads.astype(dtype), stretches.astype(dtype)

        def sizes(values: Any, scale: Any) -> Any:
            return np.abs(values / scale[:, None]).max(axis=0, initial=0)

        z, s = self._correction(loads, stretches)
        for _ in range(_MOST_REFINEMENTS):
            z, s, change = self._refined(loads, stretches, z, s)
            size = np.maximum(
                sizes(z, elastic.freedom_scale), sizes(elastic.flexibility @ s, elastic.deformation_scale)
            )
            is_settled = (sizes(change, elastic.freedom_scale) <= _SETTLED * size).all()
            if is_settled and self._contraction < _SETTLED:
                break
        if not is_settled:
            raise _too_ill_conditioned()
        return z, s


def _too_ill_conditioned() -> InputError:
    cure = "look for a joint that is all but loose, and give what is meant as rigid as a [[link]]"
    return InputError(f"the frame is too near a mechanism for an exact answer to keep its digits; {cure}", "support")


def negative_eigenvalues(matrix: Matrix) -> int:
    """Of a symmetric matrix, by a front that moves along its band.

    The finished part of the front is turned to its eigenvectors. Those that would be poor pivots wait in it.
    """
    order = reverse_cuthill_mckee(sparse.csr_matrix(matrix), symmetric_mode=True)
    upper = sparse.triu(matrix[order][:, order], format="csr")
    size, front, waiting, reached, negative = upper.shape[0], np.zeros((0, 0)), 0, 0, 0
    start, largest = 0, 1.0
    while start < size:
        stop = min(start + max(_FRONT_STEP, (reached - start) // 2), size)
        rows = upper[start:stop]
        reached = max(reached, stop, int(rows.indices.max(initial=0)) + 1)
        front = np.pad(front, (0, waiting + reached - start - len(front)))
        finished, entering = waiting + stop - start, rows[:, start:reached].toarray()
        front[waiting:finished, waiting:] += entering
        front[waiting:, waiting:finished] += np.triu(entering, 1).T
        largest = max(largest, np.abs(entering).max())
        values, vectors = np.linalg.eigh(front[:finished, :finished])
        coupling = vectors.T @ front[:finished, finished:]
        is_pivot = _MOST_GROWTH * largest * np.abs(values) >= (coupling**2).sum(axis=1)
        negative += int(np.count_nonzero(values[is_pivot] < 0))
        used = is_pivot & (values != 0)
        rest = front[finished:, finished:] - coupling[used].T @ (coupling[used] / values[used, None])
        front = np.block([[np.diag(values[~is_pivot]), coupling[~is_pivot]], [coupling[~is_pivot].T, rest]])
        start, waiting = stop, int(np.count_nonzero(~is_pivot))
    return negative
