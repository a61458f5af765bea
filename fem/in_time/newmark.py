"""Newmark's (1959) scheme, two ways that give the same numbers: mode by mode, and on the banded system.

v₊ = v + Δt ((1 − γ) a + γ a₊)        u₊ = u + Δt v + Δt² ((½ − β) a + β a₊)
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, lapack

from ...model import InputError, limits
from ...model.arrays import Floats, Ints
from ...model.settings.damping import Stepped
from ..beams.structure import Stiffness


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

    Eliminating u and v leaves a recurrence in the acceleration a and its last change d, which is
    written so that a tiny step does not round the frequency away:

        D₀ d₊ = D₂ d − (ωΔt)² a + (f₊ − 2f + f₋)        a₊ = a + d₊

    The steps are cut into blocks, and all blocks of all modes are stepped together from rest. By
    linearity, each block then needs only the free response to the state in which it really starts.
    """

    BLOCK = 64

    def __init__(self, scheme: Newmark, omega2: Floats, damping: Floats, weights: Floats) -> None:
        """`weights`, [output, mode], combine the modes' accelerations."""
        beta, gamma = scheme.beta, scheme.gamma
        W, C = omega2 * scheme.dt**2, damping * scheme.dt
        D0, D2 = 1 + gamma * C + beta * W, 1 - (1 - gamma) * C + (0.5 - gamma + beta) * W
        self.keep, self.pull, self.weights = D2 / D0, W / D0, weights / D0
        # These corrections to the first two inputs start a mode with u = v = 0 and a = f.
        self.start = [gamma * C + beta * W, (gamma - beta) * W - gamma * C]
        self.state = np.zeros((2, len(W)))

    def advance(self, inputs: Floats) -> Floats:
        """Outputs, [output, step], from second differences of f, [step, mode]; f is 0 before t = 0.

        Every stretch but the last must be a whole number of blocks.
        """
        blocks = -(-len(inputs) // self.BLOCK)
        # Two more rows, unforced, start from a = 1 and from d = 1: they give the free response.
        a, d, scratch = np.zeros((3, blocks + 2, len(self.keep)))
        a[-2], d[-1] = 1, 1
        keep, pull = np.tile(self.keep, (len(a), 1)), np.tile(self.pull, (len(a), 1))
        forced, free = (np.empty((self.BLOCK, len(a), len(self.weights))), np.empty((self.BLOCK, 2, len(self.keep))))
        weights, loses = np.ascontiguousarray(self.weights.T), (self.keep != 1).any()
        for step in range(self.BLOCK):
            rows = inputs[step :: self.BLOCK]
            if loses:
                d *= keep
            d -= np.multiply(pull, a, out=scratch)
            d[: len(rows)] += rows
            if self.start:
                d[0] += self.start.pop(0) * inputs[0]
            a += d
            np.matmul(a, weights, out=forced[step])
            free[step] = a[-2:]

        ends, states = np.stack([a, d], axis=1), np.empty((blocks, *self.state.shape))
        for block in range(blocks):
            states[block] = self.state
            self.state = ends[block] + self.state[0] * ends[-2] + self.state[1] * ends[-1]
        carried = (
            states.reshape(blocks, -1) @ (free * self.weights[:, None, None]).reshape(-1, self.BLOCK, free[0].size).mT
        )
        outputs: Floats = (forced[:, :-2].T + carried).reshape(len(self.weights), -1)
        return outputs[:, : len(inputs)]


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


def modal_damping(omega2: Floats, settings: Stepped) -> Floats:
    """The c of q̈ + c q̇ + ω² q = f."""
    a0, a1 = settings.rayleigh
    return np.asarray(2 * (settings.damping_ratio or 0) * np.sqrt(omega2) + a0 + a1 * omega2)


def least_stable_steps(stiffness: Stiffness, settings: Stepped, duration: float) -> int:
    """Refuses steps that are asked for and too few."""
    limit = np.inf if settings.is_always_stable else stable_step(stiffness, settings.beta, settings.gamma)
    scheme, cure = f"beta = {settings.beta:g}", f"set beta to {settings.gamma / 2:g} or more"
    table = type(settings).__name__.lower()
    if limit == 0:
        problem = f"some unknowns have no mass, so the stable limit of the step is 0 with {scheme}; {cure}"
        raise InputError(problem, f"{table}.beta")
    least: int = ceil(duration / limit)
    if least > (settings.steps or limits.STEPS // 2):
        raise InputError(
            f"the step is unstable with {scheme}: the stable limit is {limit:.4g} s; "
            f"take at least {least} steps, or {cure}",
            f"{table}.steps",
        )
    return least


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
