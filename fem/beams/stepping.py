"""Newmark's scheme on a beam's banded system, which needs no modes and suits a very fine mesh."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, lapack

from ...model.arrays import Floats, Ints
from ..newmark import Newmark
from .structure import Stiffness


def step_directly(
    stiffness: Stiffness,
    scheme: Newmark,
    rayleigh: tuple[float, float],
    loads: Iterable[sparse.csr_array],
    readout: sparse.csr_array,
    inertial: sparse.csr_array,
) -> Floats:
    """`readout` of u, v and u + a₁v at each step, [3, row, step]. `loads` gives [step, unknown] stretches.

    The last also takes `inertial` of −(a + a₀v).

    The unknown is y = u + a₁v, so that M(a + a₀v) + Ky = f needs no product with K, and one
    factorisation serves every step. Only y holds the elements' forces.
    """
    structure = stiffness.structure
    (a0, a1), dt, beta, gamma = rayleigh, scheme.dt, scheme.beta, scheme.gamma
    M, massive = structure.matrix(structure.mass), structure.massive(structure.mass)
    band = _upper_band(M[massive][:, massive])
    band[-1] *= 1 + 1e-14  # interior unknowns without rotary inertia make M singular
    mass_factor = (cholesky_banded(band), False)
    lead, drag = beta * dt**2 + a1 * gamma * dt, 1 + a0 * gamma * dt
    solve = stiffness.factor(drag / lead, structure.mass) if lead else None
    places, B = structure.deformation
    u, v, a, y = np.zeros((4, structure.size))
    outputs: list[Floats] = []
    started = False
    for stretch in loads:
        block = np.empty((stretch.shape[0], readout.shape[0], 3))
        for step in range(stretch.shape[0]):
            entries = slice(*stretch.indptr[step : step + 2])
            f = np.bincount(stretch.indices[entries], stretch.data[entries], structure.size).astype(float)
            if not started:
                a[massive], started = cho_solve_banded(mass_factor, f[massive]), True
            else:
                u, v = u + dt * v + (0.5 - beta) * dt**2 * a, v + (1 - gamma) * dt * a
                guess = u + a1 * v
                if solve:
                    y = solve(f + M @ (drag / lead * guess - a0 * v))
                    a = (y - guess) / lead
                    a[places] = 0
                else:
                    y = guess
                    y[places] = -(B @ y) / structure.diagonal[places]
                    unbalanced = f - stiffness.times(y) - a0 * (M @ v)
                    a[massive] = cho_solve_banded(mass_factor, unbalanced[massive]) / drag
                u, v = u + beta * dt**2 * a, v + gamma * dt * a
            block[step] = np.column_stack([readout @ u, readout @ v, readout @ y - inertial @ (a + a0 * v)])
        outputs.append(block)
    return np.concatenate(outputs).T


def stable_step(stiffness: Stiffness, beta: float, gamma: float) -> float:
    """The longest step at which a conditionally stable scheme is stable, undamped; zero if an unknown has no mass."""
    structure = stiffness.structure
    free: Ints = structure.free_displacements
    K, M = stiffness.assembled()[free][:, free], structure.matrix(structure.mass, free)
    if not M.diagonal().all():
        return 0.0
    # ω² is above every eigenvalue exactly when ω²M − K has a Cholesky factor.
    low = float((K.diagonal() / M.diagonal()).max())
    high = ceiling = 1e10 * low
    while high > low * (1 + 1e-9):
        middle = np.sqrt(low * high)
        low, high = (middle, high) if lapack.dpbtrf(_upper_band(middle * M - K))[1] else (low, middle)
    return float(1 / np.sqrt(high * (gamma / 2 - beta))) if high < ceiling else 0.0


def _upper_band(matrix: sparse.csr_array) -> Floats:
    upper = sparse.triu(matrix, format="coo")
    width = int((upper.col - upper.row).max(initial=0))
    band = np.zeros((width + 1, matrix.shape[0]))
    band[width + upper.row - upper.col, upper.col] = upper.data
    return band
