"""The Sturm count: K − λA has as many negative pivots as there are eigenvalues between zero and λ.

That is Sylvester's law of inertia (Bathe 1996, section 11.4). The matrix is factored with no pivoting, so that the
pivots keep their meaning. If iterative refinement with those factors converges, no singular matrix lies between the
factored one and the true one, and the count is proved.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..model.arrays import Floats, Ints

# Any contraction under 1 would prove the count, but it is measured on a single vector.
_PROVING_CONTRACTION = 0.1
# Refinement cannot shrink an error below the noise of its own residual.
_NOISE = 1e-7


class Count(NamedTuple):
    below: int
    is_proved: bool


class MixedSystem(NamedTuple):
    """The symmetric matrix `rest` + BᵀF⁻¹B, with F diagonal.

    `scale` holds a large value of each deformation, in its own dimension: the structure's size, or one radian.
    """

    rest: sparse.csr_array
    B: sparse.csr_array
    flexibility: Floats
    scale: Floats


def count_in_any_order(system: MixedSystem) -> Count:
    """From the assembled matrix, which is the quicker; or from the mixed one, where that has lost its digits."""
    rest, B, flexibility, _ = system
    assembled = sparse.csc_array(rest + B.T @ (sparse.diags_array(1 / flexibility) @ B))
    factors = _factors(assembled, "MMD_AT_PLUS_A")
    if factors is None:
        return count_in_order(system, np.arange(rest.shape[0]))
    count = _count(factors, lambda z: rest @ z + B.T @ (B @ z / flexibility), np.sqrt(np.abs(assembled.diagonal())))
    return count if count.is_proved else count_in_order(system, factors.perm_c)


def count_in_order(system: MixedSystem, rank: Ints) -> Count:
    """From the mixed matrix, whose displacements are eliminated in the order of their `rank`.

    Each force comes after the displacements that it joins, so flexibilities add in series and nothing large cancels.
    A small share g of every stiffness is assembled even so, which keeps a massless node's pivot from vanishing:

        [ rest + gBᵀF⁻¹B   Bᵀ         ]
        [ B                −F/(1 − g) ]

    Eliminating the forces gives the same matrix for any g, and each force adds one negative pivot.
    """
    rest, B, flexibility, scale = system
    whole_flexibility = (flexibility / scale**2).sum() * scale**2
    share = np.minimum(flexibility / whole_flexibility, 0.5)
    softened = sparse.coo_array(rest + B.T @ (sparse.diags_array(share / flexibility) @ B))
    coupling, (forces, displacements) = sparse.coo_array(B), B.shape

    last_joined = np.zeros(forces, int)
    np.maximum.at(last_joined, coupling.row, rank[coupling.col])
    order = np.argsort(np.append(rank, last_joined), kind="stable")
    place = np.empty(len(order), np.int32)
    place[order] = np.arange(len(order))
    of_force = place[displacements:]
    rows = np.concatenate([place[softened.row], of_force[coupling.row], place[coupling.col], of_force])
    columns = np.concatenate([place[softened.col], place[coupling.col], of_force[coupling.row], of_force])
    values = np.concatenate([softened.data, coupling.data, coupling.data, -flexibility / (1 - share)])
    mixed = sparse.csc_array((values, (rows, columns)), shape=(len(order), len(order)))

    factors = _factors(mixed, "NATURAL")
    if factors is None:
        return Count(0, is_proved=False)
    weights = np.append(np.sqrt(np.abs(softened.diagonal())), np.zeros(forces))[order]
    count = _count(factors, lambda z: mixed @ z, weights)
    return count._replace(below=count.below - forces)


def _factors(matrix: sparse.csc_array, ordering: str) -> Any:
    """None if a pivot is exactly zero."""
    try:
        factors = splu(matrix, ordering, diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    return factors if np.array_equal(factors.perm_r, factors.perm_c) else None


def _count(factors: Any, times: Callable[[Floats], Floats], weights: Floats) -> Count:
    """`weights` make the unknowns comparable."""
    error = factors.solve(np.random.default_rng(0).standard_normal(len(weights)) * weights)
    sizes = [np.abs(weights * error).max()]
    for _ in range(2):
        error = error - factors.solve(times(error))
        sizes.append(np.abs(weights * error).max())
    first_converges = sizes[1] <= _PROVING_CONTRACTION * sizes[0]
    second_converges = sizes[2] <= _PROVING_CONTRACTION * sizes[1] + _NOISE * sizes[0]
    return Count(int(np.count_nonzero(factors.U.diagonal() < 0)), bool(first_converges and second_converges))
