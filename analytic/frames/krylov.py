"""The roots t nearest zero of (A₀ + A₁t + … + A_d tᵈ) v = 0, by a block form of Arnoldi's method.

With xⱼ = tʲv, the values 1/t are the eigenvalues of the map

    (x₀, x₁, …)  →  (−A₀⁻¹ Σ Aⱼ₊₁ xⱼ, x₀, x₁, …).

Only its first part is ever new, so all the parts of all the Krylov vectors lie in one small space. They are kept as
coefficients on a basis of it, which is the two-level method of Lu, Su and Bai (2016).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import schur

from ...model.arrays import Floats

# A pair with this residual has its vector to about ten digits, and its root to round-off.
_CONVERGED = 1e-10
# A direction that keeps less than this share of its length when it is made orthogonal is only round-off.
_DEPENDENT = 1e-12


class Subspace(NamedTuple):
    """One that the map keeps: it takes these `parts`, [part, unknown, column], to `parts` @ `mapping`."""

    parts: Floats
    mapping: Floats


class Krylov:
    """`respond` gives −A₀⁻¹ Σ Aⱼ₊₁ xⱼ for the parts x, [part, unknown, column]."""

    def __init__(self, respond: Callable[[Floats], Floats], size: int, degree: int, capacity: int) -> None:
        self._respond, self.capacity = respond, capacity
        self._space, self._rank = np.empty((capacity, size)), 0
        self._coefficients = np.zeros((capacity, capacity, degree))
        """[Krylov vector, row of the space, part]."""
        self._hessenberg = np.zeros((capacity, capacity))
        self.mapped = self.length = 0
        """Of the `length` Krylov vectors, the first `mapped` have been through the map."""

    @property
    def can_step(self) -> bool:
        return self.mapped < self.length <= (self.capacity + self.mapped) // 2

    def add(self, starts: Floats) -> None:
        """More starting vectors, as columns. A root is found at most as often as there have been starts."""
        self._append(starts, np.zeros((starts.shape[1], self.capacity, self._coefficients.shape[2] - 1)))

    def step(self) -> None:
        """Map all the vectors that have not been."""
        waiting = slice(self.mapped, self.length)
        coefficients = self._coefficients[waiting]
        parts = np.tensordot(coefficients[:, : self._rank], self._space[: self._rank], (1, 0))
        overlaps = self._append(self._respond(parts.transpose(1, 2, 0)), coefficients[..., :-1])
        self._hessenberg[: self.length, waiting], self.mapped = overlaps.T, waiting.stop

    def _append(self, first_parts: Floats, later_parts: Floats) -> Floats:
        """Make these Krylov vectors orthonormal to the rest. Returns their coefficients on all that there are then."""
        new, in_space = _orthonormal(first_parts.T, self._space[: self._rank])
        self._space[self._rank : self._rank + len(new)] = new
        self._rank += len(new)
        vectors = np.concatenate([in_space[..., None], later_parts[:, : self._rank]], axis=2)
        known = self._coefficients[: self.length, : self._rank].reshape(self.length, vectors[0].size)
        new, overlaps = _orthonormal(vectors.reshape(len(vectors), -1), known)
        self._coefficients[self.length : self.length + len(new), : self._rank] = new.reshape(-1, *vectors.shape[1:])
        self.length += len(new)
        return overlaps

    def converged_roots(self) -> Floats:
        """From the nearest outwards."""
        inverses, mixes = np.linalg.eig(self._hessenberg[: self.mapped, : self.mapped])
        residuals = np.linalg.norm(self._hessenberg[self.mapped : self.length, : self.mapped] @ mixes, axis=0)
        t = 1 / inverses[(residuals <= _CONVERGED * np.abs(inverses)) & (inverses != 0)]
        return np.asarray(t[np.argsort(np.abs(t))].real)

    def subspace(self, radius: float, count: int) -> Subspace | None:
        """Of `count` roots within this radius; None until it has converged as a whole.

        Schur vectors are used, since the eigenvectors of a repeated root come out nearly parallel.
        """
        hessenberg = self._hessenberg[: self.mapped, : self.mapped]
        try:
            triangle, mixes, _ = schur(hessenberg, sort=lambda real, imaginary: radius * np.hypot(real, imaginary) >= 1)
        except np.linalg.LinAlgError:  # a root that has not converged lies on the radius
            return None
        mapping, mixes = triangle[:count, :count], mixes[:, :count]
        residual = self._hessenberg[self.mapped : self.length, : self.mapped] @ mixes @ np.linalg.inv(mapping)
        if np.abs(residual).max(initial=0) > _CONVERGED:
            return None
        on_space = np.tensordot(mixes, self._coefficients[: self.mapped, : self._rank], (0, 0))
        return Subspace(self._space[: self._rank].T @ on_space.T, mapping)


def _orthonormal(rows: Floats, known: Floats) -> tuple[Floats, Floats]:
    """Orthonormal rows for what is new in `rows`; and the coefficients of those on the `known` and the new."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True) + 1e-300
    new = rows / lengths
    for least in (_DEPENDENT, 0.5):  # Gram and Schmidt's method needs a second pass to hold to round-off
        new = new - (new @ known.T) @ known
        directions, strengths, _ = np.linalg.svd(new.T, full_matrices=False)
        new = directions.T[strengths > least]
    return new, np.hstack([rows @ known.T, rows @ new.T])
