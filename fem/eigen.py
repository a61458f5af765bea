"""The lowest eigenpairs of K z = λ A z, where A = RᵀR may be singular.

Both methods work on the symmetric operator R (K − σA)⁻¹ Rᵀ, whose largest eigenvalues are wanted.
"""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from ..model import limits
from ..model.arrays import Floats
from .forms import Form
from .structure import Solve, Stiffness

# Eigenvalues are Rayleigh quotients, so this residual leaves them at round-off.
_RESIDUAL = 1e-8
# With this few unknowns to spare, Lanczos would exhaust the space; dense algebra is quicker too.
_DENSE_MARGIN = 40
# One run keeps its basis small, and takes spare steps so that its last pair converges.
_PAIRS_PER_RUN, _SPARE_STEPS = 60, 36
# A shift stays this far short of the next eigenvalue, so that the shifted matrix stays definite.
_SHIFT_APPROACH = 0.8
# Pairs this far below a run's first are blurred by its round-off, and wait for a closer shift.
_RANGE_OF_ONE_RUN = 1e-7
# A start that shrinks this much when cleared of the vectors found has nothing new in it.
_NOTHING_LEFT = 1e-10
# Operator eigenvalues this far below the largest are round-off: directions with no mass.
_NOISE = 2e-15


def lowest(
    stiffness: Stiffness, form: Form, count: int, shift: float = 0.0, *, distinct: bool = False
) -> tuple[Floats, Floats]:
    """Up to `count` eigenvalues with their A-orthonormal vectors, as columns.

    `shift` lies below them all. `distinct` promises that none repeats, which saves a search for copies.
    """
    structure = stiffness.structure
    root = structure.root(form)
    limits.require_memory((structure.size + root.shape[0]) * (2.0 * count + 60), f"{count} modes", "fem.elements")
    if len(structure.massive(form)) <= 3 * count + _DENSE_MARGIN:
        vectors = every_pair(stiffness, form, shift)[1][:, :count]
    else:
        vectors = _Lanczos(stiffness, form, root, shift).lowest(count, distinct)
    if not vectors.size:
        return np.zeros(0), vectors
    # Solving amplifies the lower modes' round-off in the higher ones; taking them out in order undoes it.
    samples = root @ vectors
    triangle = np.linalg.cholesky(samples.T @ samples)
    vectors = vectors @ solve_triangular(triangle, np.eye(len(triangle)), lower=True).T
    values = stiffness.energies(vectors)
    order = np.argsort(values, kind="stable")
    return values[order], vectors[:, order]


def every_pair(stiffness: Stiffness, form: Form, shift: float = 0.0) -> tuple[Floats, Floats]:
    """All the finite eigenvalues, ascending, and their vectors, by dense algebra."""
    structure = stiffness.structure
    massive = structure.massive(form)
    if not len(massive):
        return np.zeros(0), np.zeros((structure.size, 0))
    limits.require_memory(5.0 * structure.size * len(massive), "so many modes of this mesh", "fem.elements")
    A = structure.matrix(form, massive).toarray()
    size = np.sqrt(A.diagonal())
    factor, order, rank, _ = lapack.dpstrf(A / np.outer(size, size), lower=True)
    L = np.zeros((structure.size, rank), order="F")
    L[massive[order - 1]] = np.tril(factor)[:, :rank] * size[order - 1, None]
    responses = stiffness.factor(-shift, form)(L)
    inverse, mix = np.linalg.eigh(L[massive].T @ responses[massive])
    kept = np.flatnonzero(inverse > _NOISE * inverse.max())[::-1]
    return shift + 1 / inverse[kept], responses @ (mix[:, kept] / inverse[kept])


class _Lanczos:
    """Lanczos runs from fresh random starts, each kept clear of the vectors already found.

    A fresh run sees the lowest eigenvalue that remains, copies of repeated ones included. The shift then
    closes in on it from below, which opens up the tight clusters of a long beam on a bed.
    """

    def __init__(self, stiffness: Stiffness, form: Form, root: Floats, shift: float) -> None:
        self.stiffness, self.form, self.root, self.shift = stiffness, form, root, shift
        self.transposed = root.T
        self.random = np.random.default_rng(0)
        self.found = np.zeros((0, root.shape[0]))

    def lowest(self, count: int, distinct: bool) -> Floats:
        values, vectors = np.zeros(0), np.zeros((0, self.root.shape[1]))
        while True:
            solve = self.stiffness.factor(-self.shift, self.form)
            least, new_values, new_vectors = self._run(solve, int(np.clip(count - len(values), 1, _PAIRS_PER_RUN)))
            enough = len(values) >= count
            if enough and len(new_values) and least >= np.sort(values)[count - 1] - 1e-12 * abs(least):
                break
            values, vectors = np.append(values, new_values), np.concatenate([vectors, new_vectors])
            if not np.isfinite(least) or (distinct and len(values) >= count):
                break
            if self.shift < 0 and len(new_values) and least < -1e-6 * self.shift:
                continue  # a rigid-body mode: near it, the operator would be all round-off
            if not len(new_values) or len(values) < count:
                self.shift += _SHIFT_APPROACH * (least - self.shift)
        return vectors[np.argsort(values, kind="stable")[:count]].T

    def _run(self, solve: Solve, wanted: int) -> tuple[float, Floats, Floats]:
        """The lowest Ritz value, and the leading eigenpairs that converged."""
        steps = 2 * wanted + _SPARE_STEPS
        basis, responses = np.empty((steps + 1, self.root.shape[0])), np.empty((steps, self.root.shape[1]))
        alpha, beta = np.zeros((2, steps))
        start = self._apply(solve, self._clear(self.random.uniform(-1, 1, len(basis[0]))))[0]
        before = np.linalg.norm(start)
        start = self._clear(self._clear(start))
        if not np.linalg.norm(start) > _NOTHING_LEFT * before:
            return np.inf, np.zeros(0), responses[:0]
        basis[0] = start / np.linalg.norm(start)
        for n in range(1, steps + 1):
            y, responses[n - 1] = self._apply(solve, basis[n - 1])
            recent = basis[max(n - 2, 0) : n]
            overlap = recent @ y
            y = self._clear(y - overlap @ recent)
            y -= (basis[:n] @ y) @ basis[:n]
            alpha[n - 1], beta[n - 1] = overlap[-1], np.sqrt(y @ y)
            exhausted = beta[n - 1] <= _NOISE * alpha.max()
            if exhausted or n == steps or (n > 1.5 * wanted + 2 and n % (1 + wanted // 15) == 0):
                inverse, mix, _ = lapack.dstev(alpha[:n], beta[: max(n - 1, 1)])
                inverse, mix = inverse[::-1], mix[:, ::-1]
                residual = np.abs(beta[n - 1] * mix[-1])
                settled = residual <= inverse * np.maximum(_RESIDUAL, 1e-14 * abs(self.shift) * inverse)
                good = int(np.cumprod(settled & (inverse > _RANGE_OF_ONE_RUN * inverse[0])).sum())
                if exhausted or good >= wanted:
                    break
            basis[n] = y / beta[n - 1]
        if not inverse[0] > 0:
            return np.inf, np.zeros(0), responses[:0]
        self.found = np.concatenate([self.found, mix[:, :good].T @ basis[:n]])
        vectors = (mix[:, :good] / inverse[:good]).T @ responses[:n]
        return float(self.shift + 1 / inverse[0]), self.shift + 1 / inverse[:good], vectors

    def _apply(self, solve: Solve, y: Floats) -> tuple[Floats, Floats]:
        z = solve(self.transposed @ y)
        return self.root @ z, z

    def _clear(self, y: Floats) -> Floats:
        return y - (self.found @ y) @ self.found if len(self.found) else y
