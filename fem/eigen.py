"""The lowest eigenpairs of K z = λ A z, on a beam or a frame. A is the mass, or the geometric stiffness.

Arnoldi's method finds the largest eigenvalues 1/(λ − σ) of (K − σA)⁻¹A, which are those just above the shift σ
(Ericsson and Ruhe 1980). It can pass over a repeated one, so a Sturm count must agree with what has been found. Until
it does, the shift moves up to the first eigenvalue that is missing, and the search goes on clear of those in hand.

Lanczos's symmetric form would need an inner product, and there is none to hand: A may be singular or indefinite, and
a product with K loses its digits on a fine mesh.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from ..model import InputError, limits
from ..model.arrays import Floats, Ints
from ..model.errors import warn
from .arnoldi import leading_subspace
from .sturm import Count

Solve = Callable[[Floats], Floats]

# A pair with a larger residual has been blurred by the round-off of a much lower one, and waits for a closer shift.
_ACCEPTED_RESIDUAL = 2e-7
# With fewer unknowns to spare than this, dense algebra is quicker.
_DENSE_MARGIN = 40
# The work of keeping a basis orthogonal grows as the square of its size.
_PAIRS_PER_RUN = 60
# The count is taken this far under the last eigenvalue; the wider margins serve where round-off clouds it.
_MARGINS = (1e-7, 1e-5, 1e-3)
# Each run that finds nothing brings the shift several times closer, so these cover every digit.
_MOST_IDLE_RUNS = 25
# Of the largest 1/(λ − σ): anything smaller is round-off, in directions that A does not act on.
_NOISE, _NOISE_IF_INDEFINITE = 2e-15, 1e-13


class Pencil(Protocol):
    """K and A, on vectors that may hold other unknowns beside the displacements."""

    @property
    def base(self) -> float:
        """A shift under all the eigenvalues that are sought, at which K − σA is positive definite."""

    @property
    def A(self) -> sparse.csr_array: ...

    @property
    def active(self) -> Ints:
        """The free unknowns that A acts on."""

    @property
    def is_definite(self) -> bool:
        """Whether A has no negative eigenvalue."""

    def times(self, z: Floats) -> Floats:
        """Az, with all the digits that can be had."""

    def solver(self, shift: float) -> Solve:
        """For (K − σA) z = f, with one load vector or with columns of them."""

    def energies(self, vectors: Floats) -> Floats:
        """zᵀKz of each column."""

    def count(self, value: float) -> Count: ...


def lowest(pencil: Pencil, count: int) -> tuple[Floats, Floats]:
    """Up to `count` eigenvalues, ascending, and their A-orthonormal vectors as columns."""
    limits.require_memory(pencil.A.shape[0] * (3.0 * count + 150), f"{count} modes of this mesh", "fem.elements")
    if len(pencil.active) > 3 * count + _DENSE_MARGIN:
        return _Search(pencil).lowest(count)
    vectors = every_pair(pencil)[1][:, :count]
    if not vectors.size:
        return np.zeros(0), vectors
    # Solving amplifies the lower modes' round-off in the higher ones; taking them out in order undoes it.
    triangle = np.linalg.cholesky(vectors.T @ pencil.times(vectors))
    vectors = vectors @ solve_triangular(triangle, np.eye(len(triangle)), lower=True).T
    values = pencil.energies(vectors)
    order = np.argsort(values, kind="stable")
    return values[order], vectors[:, order]


def every_pair(pencil: Pencil) -> tuple[Floats, Floats]:
    """All the finite eigenvalues above the base, and their vectors, by dense algebra. None can be missed."""
    size, active = pencil.A.shape[0], pencil.active
    if not len(active):
        return np.zeros(0), np.zeros((size, 0))
    limits.require_memory(5.0 * size * len(active), "so many modes of this mesh", "fem.elements")
    A, solve = pencil.A[active][:, active].toarray(), pencil.solver(pencil.base)

    def responses_to(active_loads: Floats) -> Floats:
        loads = np.zeros((size, active_loads.shape[1]), order="F")
        loads[active] = active_loads
        return solve(loads)

    if pencil.is_definite:
        root = _square_root(A)
        responses = responses_to(root)
        inverses, mixes = np.linalg.eigh(root.T @ responses[active])
        kept = np.flatnonzero(inverses > _NOISE * inverses.max())[::-1]
        return pencil.base + 1 / inverses[kept], responses @ (mixes[:, kept] / inverses[kept])
    responses = responses_to(np.eye(len(active)))
    root = _square_root(responses[active])
    inverses, mixes = np.linalg.eigh(root.T @ A @ root)
    kept = np.flatnonzero(inverses > _NOISE_IF_INDEFINITE * np.abs(inverses).max())[::-1]
    return pencil.base + 1 / inverses[kept], responses @ (A @ root @ (mixes[:, kept] / inverses[kept] ** 1.5))


def _square_root(matrix: Floats) -> Floats:
    """L with LLᵀ = a matrix that is positive semi-definite, and as many columns as its rank."""
    scale = np.sqrt(matrix.diagonal())
    factor, order, rank, _ = lapack.dpstrf(matrix / np.outer(scale, scale), lower=True)
    root = np.zeros((len(matrix), rank))
    root[order - 1] = np.tril(factor)[:, :rank] * scale[order - 1, None]
    return root


class _Search:
    """No eigenvalue under the `shift` is missing from `values`, which ascend. `vectors` holds theirs as rows."""

    def __init__(self, pencil: Pencil) -> None:
        self.pencil, self.shift, self.random = pencil, pencil.base, np.random.default_rng(0)
        self.values, self.vectors = np.zeros(0), np.zeros((0, pencil.A.shape[0]))
        self.weighted = self.vectors
        """A times each vector."""
        self.count = cache(pencil.count)
        # In these units the eigenvectors are nearly orthogonal, which keeps Arnoldi's method well conditioned.
        diagonal, row_sums = np.abs(pencil.A.diagonal()), abs(pencil.A).sum(axis=1)
        self.scale = np.sqrt(np.where(diagonal > 0, diagonal, row_sums))[pencil.active]

    def lowest(self, count: int) -> tuple[Floats, Floats]:
        wanted, idle_runs = min(count, _PAIRS_PER_RUN), 0
        while idle_runs < _MOST_IDLE_RUNS:
            found, following, nearest = self._run(wanted)
            idle_runs, fell_short = 0 if found else idle_runs + 1, found < wanted
            lacking = count - len(self.values) if len(self.values) < count else self._missed_among(count)
            if not lacking:
                return self.values[:count], self.vectors[:count].T
            wanted = min(lacking, count, _PAIRS_PER_RUN)
            self._shift_past_those_found()
            if fell_short and not self._shift_towards(following, nearest):
                return self.values[:count], self.vectors[:count].T
        raise InputError(f"mode {len(self.values) + 1} of this mesh does not converge; try another", "fem.elements")

    def _missed_under(self, value: float) -> int:
        return self.count(value).below - int(np.count_nonzero(self.values < value))

    def _marks(self, margin: float) -> Floats:
        """A value just under each eigenvalue in hand, or under the first of those that are all but equal."""
        marks = self.values - margin * (self.values - self.pencil.base)
        is_clear = marks - np.append(-np.inf, self.values[:-1]) > self.values - marks
        return np.maximum.accumulate(np.where(is_clear, marks, -np.inf))

    def _missed_among(self, count: int) -> int:
        """How many eigenvalues are missing under the last that is wanted. Further copies of that one do not matter."""
        for margin in _MARGINS:
            mark = float(self._marks(margin)[count - 1])
            if self.count(mark).is_proved and self._missed_under(mark) >= 0:
                return self._missed_under(mark)
        warn(
            "round-off clouds the count of this mesh's modes, so it is not proved that none is missed; "
            "give what is meant as rigid as a support or a [[link]]"
        )
        return 0

    def _shift_past_those_found(self) -> None:
        """To just under the highest eigenvalue in hand that has none missing below it."""
        marks = [mark for mark in np.unique(self._marks(_MARGINS[0])).tolist() if mark > self.shift]
        if marks and self._missed_under(marks[-1]) > 0:
            marks = marks[: bisect_left(marks, True, key=lambda mark: self._missed_under(mark) > 0)]
        if marks:
            # A shift on top of an eigenvalue would make the matrix singular, so it keeps a hundredth of the gap.
            below = self.values[self.values < marks[-1]].max(initial=self.shift)
            self.shift = marks[-1] - 0.01 * (marks[-1] - below)

    def _shift_towards(self, estimate: float, nearest: float) -> bool:
        """Up to an `estimate` of the first eigenvalue that is missing, as far as the count allows. False if none is.

        Where tension drowns the positive eigenvalues there is no estimate, and the count looks for one. It starts at
        the distance of the `nearest` eigenvalue, of either sign.
        """
        if not self.shift < estimate < np.inf:
            base = self.pencil.base
            estimate = self.shift + max(nearest, self.shift - base)
            ceiling = base + (estimate - base) / _NOISE_IF_INDEFINITE
            if not np.isfinite(ceiling) or self._missed_under(ceiling) <= 0:
                return False
            while self._missed_under(estimate) <= 0:
                self.shift, estimate = estimate, base + 7.3 * (estimate - base)
        for _ in range(_MOST_IDLE_RUNS):
            if self._missed_under(estimate) <= 0:
                self.shift = estimate
                break
            estimate = self.shift + 0.6871 * (estimate - self.shift)  # a round number could be an eigenvalue
        return True

    def _run(self, wanted: int) -> tuple[int, float, float]:
        """Keep the pairs that converge.

        Returns their number, a value a little under the next eigenvalue, and the distance to the nearest one.
        """
        pencil, solve = self.pencil, self.pencil.solver(self.shift)
        responses: list[Floats] = []

        def operator(scaled: Floats) -> Floats:
            z = np.zeros(pencil.A.shape[0])
            z[pencil.active] = scaled / self.scale
            responses.append(self._cleared(solve(pencil.times(self._cleared(z)))))
            return np.asarray(self.scale * responses[-1][pencil.active])

        start = operator(self.random.standard_normal(len(self.scale)))
        if not start.any():
            return 0, np.inf, np.inf
        responses.clear()
        found = leading_subspace(operator, start, wanted)
        basis = np.zeros((len(found.mixes), pencil.A.shape[0]))
        basis[:, pencil.active] = found.mixes @ found.basis / self.scale
        kept = self._keep(basis.T, (found.mixes @ np.array(responses)).T) if len(basis) else 0
        following = self.shift + 1 / found.next_at_most if found.next_at_most > 0 else np.inf
        return kept, following, 1 / found.largest

    def _cleared(self, z: Floats) -> Floats:
        return z - self.vectors.T @ (self.weighted @ z) if len(self.values) else z

    def _keep(self, basis: Floats, responses: Floats) -> int:
        """Rayleigh and Ritz's method on the `responses`, for which (K − σA) responses = A basis."""
        pencil, weighted = self.pencil, self.pencil.times(responses)
        gram = responses.T @ weighted
        norms = np.sqrt(np.abs(gram.diagonal())) + 1e-300
        strengths, directions = np.linalg.eigh(gram / np.outer(norms, norms))
        is_independent = strengths > 1e-10
        if not is_independent.any():
            return 0
        unit = directions[:, is_independent] / np.sqrt(strengths[is_independent]) / norms[:, None]
        projected = unit.T @ (weighted.T @ basis) @ unit
        distances, mixes = np.linalg.eigh(projected + projected.T)
        distances, mixes = distances / 2, unit @ mixes

        vectors = responses @ mixes
        scaled = vectors[pencil.active] * self.scale[:, None]
        residuals = (basis @ mixes)[pencil.active] * self.scale[:, None] - scaled * distances
        allowed = _ACCEPTED_RESIDUAL * distances * np.linalg.norm(scaled, axis=0)
        is_good = np.linalg.norm(residuals, axis=0) < allowed

        values = np.append(self.values, pencil.energies(vectors[:, is_good]))
        order = np.argsort(values, kind="stable")
        self.values = values[order]
        self.vectors = np.concatenate([self.vectors, vectors.T[is_good]])[order]
        self.weighted = np.concatenate([self.weighted, (weighted @ mixes).T[is_good]])[order]
        return int(np.count_nonzero(is_good))
