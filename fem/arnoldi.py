"""Arnoldi's (1951) method for the largest positive eigenvalues of an operator whose eigenvalues are all real.

SciPy's ARPACK does the same job, but it always fills its basis, and says nothing of the pairs that have not converged.
This one stops as soon as it can, and shows where a cluster lies. That makes it two to five times quicker here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats

# Eigenvalues are Rayleigh quotients in the end, so this residual leaves them at round-off.
_RESIDUAL = 1e-8
# Spare steps let the last pair converge.
_SPARE_STEPS, _LEAST_STEPS = 40, 8
# Of the largest eigenvalue: smaller ones are blurred by its round-off, and still smaller ones are only round-off.
_RANGE, _NOISE = 1e-7, 1e-13


class Subspace(NamedTuple):
    """The rows of `mixes` @ `basis` span the eigenvectors that have converged."""

    basis: Floats
    mixes: Floats
    next_at_most: float
    """The next eigenvalue is probably no larger than this; zero if there is no sign of a positive one."""
    largest: float
    """The largest magnitude of any eigenvalue, roughly."""


def leading_subspace(operator: Callable[[Floats], Floats], start: Floats, wanted: int) -> Subspace:
    """The `operator` is applied once to each row of the basis, in order."""
    most_steps = min(2 * wanted + _SPARE_STEPS, len(start))
    basis, hessenberg = np.empty((most_steps + 1, len(start))), np.zeros((most_steps + 1, most_steps))
    basis[0] = start / np.linalg.norm(start)
    next_check = max(_LEAST_STEPS, min(2 * wanted, wanted + 30))
    for steps in range(1, most_steps + 1):
        vector, column = operator(basis[steps - 1]), hessenberg[:, steps - 1]
        for _ in range(2):  # Gram and Schmidt's method needs a second pass to hold to round-off
            overlaps = basis[:steps] @ vector
            vector -= overlaps @ basis[:steps]
            column[:steps] += overlaps
        column[steps] = np.sqrt(vector @ vector)
        is_last = steps == most_steps or column[steps] <= _NOISE * np.abs(hessenberg[:, 0]).max()
        if is_last or steps == next_check:
            ritz = _RitzPairs(hessenberg[: steps + 1, :steps])
            if is_last or ritz.converged >= wanted or ritz.is_in_a_cluster:
                break
            # Once under way, a pair converges in about every two steps.
            next_check += max(2, 2 * (wanted - ritz.converged))
        basis[steps] = vector / column[steps]
    return Subspace(basis[:steps], ritz.mixes, ritz.next_at_most, ritz.largest)


class _RitzPairs:
    """The estimates that a basis holds, from the largest down."""

    def __init__(self, hessenberg: Floats) -> None:
        values, vectors = np.linalg.eig(hessenberg[:-1])
        self.largest = float(np.abs(values).max())
        order = np.argsort(-values.real, kind="stable")[: np.count_nonzero(values.real > _NOISE * self.largest)]
        values, vectors = values[order], vectors[:, order]
        residuals = np.abs(hessenberg[-1, -1] * vectors[-1])
        has_converged = (residuals <= _RESIDUAL * values.real) & (values.real > _RANGE * self.largest)
        self.converged = done = int(np.cumprod(has_converged).sum())

        # Round-off may turn a repeated eigenvalue into a complex pair, whose two parts then span its vectors.
        self.mixes: Floats = np.where(values.imag >= 0, vectors.real, vectors.imag).T[:done]
        self.next_at_most = float(1.001 * values[done].real + residuals[done]) if done < len(values) else 0.0
        self.is_in_a_cluster = bool(
            not done
            and len(values) > 1
            and values[1].real > 0.8 * values[0].real
            and 1e-3 < residuals[0] / values[0].real < 0.03
        )
        """Whether a closer shift would do more good than further steps."""
