"""Damped modes as first-order equations.

With μ₁, μ₂ the roots of q̈ + 2ζωq̇ + ω²q = f, the solution is q = (z₁ − z₂)/(μ₁ − μ₂), where ż = μz + f.
"""

from math import isqrt
from typing import NamedTuple, Self

import numpy as np

from ...model.arrays import Complexes, Floats, Ints
from ...model.settings.damping import Damped


class Poles(NamedTuple):
    """A mode's q is Re Σ `residue` × z over the poles that name it in `mode`."""

    mode: Ints
    mu: Complexes
    residue: Complexes

    @classmethod
    def of(cls, omega: Floats, damped: Damped) -> Self:
        a0, a1 = damped.rayleigh
        zeta = (damped.damping_ratio or 0.0) + a0 / (2 * omega) + a1 * omega / 2
        zeta[np.abs(zeta - 1) < 1e-10] = 1 + 1e-10  # critical damping, to ten digits
        root = np.sqrt(zeta.astype(complex) ** 2 - 1)
        overdamped = np.flatnonzero(zeta > 1)
        fast, slow = -omega * (zeta + root), -omega / (zeta + root)
        # An underdamped mode's second root is the conjugate of the first, which therefore counts twice.
        mode = np.concatenate([np.arange(len(omega)), overdamped])
        counted = np.concatenate([np.where(zeta > 1, 1, 2), -np.ones(len(overdamped))])
        return cls(mode, np.concatenate([slow, fast[overdamped]]), counted / (2 * omega * root)[mode])


def carried(times: Floats, kicks: Complexes, mu: Complexes) -> Complexes:
    """Σ kickⱼ exp(μ(tₖ − tⱼ)) over j ≤ k, [instant, pole]. Blocks of instants advance together, and are then joined."""
    size = isqrt(len(times)) + 1
    padding = -len(times) % size
    waits, which = np.unique(np.pad(np.diff(times), (1, padding)), return_inverse=True)
    decay = np.exp(np.outer(waits, mu))[which.reshape(-1, size).T]
    states = np.pad(kicks, ((0, padding), (0, 0))).reshape(-1, size, len(mu)).transpose(1, 0, 2).copy()
    for n in range(1, size):
        states[n] += decay[n] * states[n - 1]
        decay[n] *= decay[n - 1]
    entering = np.zeros_like(states[0])
    for block in range(1, len(entering)):
        entering[block] = states[-1, block - 1] + decay[-1, block - 1] * entering[block - 1]
    decay *= entering
    states += decay
    return states.transpose(1, 0, 2).reshape(-1, len(mu))[: len(times)]
