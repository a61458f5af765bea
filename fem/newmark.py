"""Newmark's (1959) scheme, two ways that give the same numbers: mode by mode, and on the banded system.

v₊ = v + Δt ((1 − γ) a + γ a₊)        u₊ = u + Δt v + Δt² ((½ − β) a + β a₊)
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, lapack

from ..model.arrays import Floats, Ints
from .structure import Stiffness


@dataclass(frozen=True)
class Newmark:
    dt: float
    beta: float = 0.25
    gamma: float = 0.5

    def integrate(self, a: Floats) -> tuple[Floats, Floats]:
        """Displacement and velocity from rest, given the accelerations along the last axis."""
        u, v = np.zeros((2, *a.shape))
        old, new = a[..., :-1], a[..., 1:]
        v[..., 1:] = np.cumsum(self.dt * ((1 - self.gamma) * old + self.gamma * new), axis=-1)
        gain = self.dt * v[..., :-1] + self.dt**2 * ((0.5 - self.beta) * old + self.beta * new)
        u[..., 1:] = np.cumsum(gain, axis=-1)
        return u, v


class ModalStepper:
    """Newmark on q̈ + c q̇ + ω² q = f for many modes, from rest, a stretch of steps at a time.

    Eliminating u and v leaves D₀a₊ + D₁a + D₂a₋ = f₊ − 2f + f₋, a recursive filter on each mode.
    """

    def __init__(self, scheme: Newmark, omega2: Floats, damping: Floats) -> None:
        beta, gamma = scheme.beta, scheme.gamma
        W, C = omega2 * scheme.dt**2, damping * scheme.dt
        self.D = np.column_stack(
            [
                1 + gamma * C + beta * W,
                -2 + (1 - 2 * gamma) * C + (0.5 + gamma - 2 * beta) * W,
                1 - (1 - gamma) * C + (0.5 - gamma + beta) * W,
            ]
        )
        # These corrections to the first two inputs start a mode with u = v = 0 and a = f.
        self.start: Floats | None = np.column_stack([gamma * C + beta * W, (gamma - beta) * W - gamma * C])
        # With a tiny step, D rounds the frequency away; the filter's poles, found near 1, keep it.
        self.slow_poles = {
            mode: 1 + np.roots([self.D[mode, 0], C[mode] + (0.5 + gamma) * W[mode], W[mode]]).astype(complex)
            for mode in np.flatnonzero(W < 1e-7)
        }
        self.memory = np.zeros((len(W), 2), complex)

    def advance(self, second_differences: Floats) -> Floats:
        """The accelerations, [mode, step], for the next second differences of f, taken as 0 before t = 0."""
        from scipy.signal import lfilter

        inputs = second_differences
        if self.start is not None and inputs[:, 0].any():
            inputs = inputs.copy()
            inputs[:, :2] += self.start * inputs[:, :1]
        self.start = None
        accelerations, one = np.empty(inputs.shape), np.ones(1)
        for mode, (signal, D, memory) in enumerate(zip(inputs, self.D, self.memory, strict=True)):
            if mode not in self.slow_poles:
                accelerations[mode], memory[:] = lfilter(one, D, signal, zi=memory.real)
                continue
            for n, pole in enumerate(self.slow_poles[mode]):
                signal, memory[n : n + 1] = lfilter(one, [1, -pole], signal, zi=memory[n : n + 1])
            accelerations[mode] = signal.real / D[0]
        return accelerations


def step_directly(
    stiffness: Stiffness,
    scheme: Newmark,
    rayleigh: tuple[float, float],
    loads: Iterable[sparse.csr_array],
    readout: sparse.csr_array,
) -> Floats:
    """`readout` of u, v and u + a₁v at each step, [3, row, step]. `loads` gives [step, unknown] stretches.

    The unknown is y = u + a₁v, so that M(a + a₀v) + Ky = f needs no product with K, and one
    factorisation serves every step. Only y holds the elements' forces.
    """
    structure = stiffness.structure
    (a0, a1), dt, beta, gamma = rayleigh, scheme.dt, scheme.beta, scheme.gamma
    root = structure.root(structure.mass)
    M, massive = sparse.csr_array(root.T @ root), structure.massive(structure.mass)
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
            block[step] = np.column_stack([readout @ u, readout @ v, readout @ y])
        outputs.append(block)
    return np.concatenate(outputs).T


def stable_step(stiffness: Stiffness, beta: float, gamma: float) -> float:
    """The longest stable step with no damping: infinite for 2β ≥ γ, zero if some unknown has no mass."""
    if 2 * beta >= gamma:
        return np.inf
    structure = stiffness.structure
    free: Ints = structure.free_displacements
    root = structure.root(structure.mass)[:, free]
    K, M = stiffness.assembled()[free][:, free], root.T @ root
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
