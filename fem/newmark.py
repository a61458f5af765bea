"""Newmark's (1959) scheme:

v₊ = v + Δt ((1 − γ) a + γ a₊)        u₊ = u + Δt v + Δt² ((½ − β) a + β a₊)
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from ..model import InputError, limits
from ..model.arrays import Floats
from ..model.settings.damping import Stepped
from .modal_model import ModalModel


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


def modal_damping(omega2: Floats, settings: Stepped) -> Floats:
    """The c of q̈ + c q̇ + ω² q = f."""
    a0, a1 = settings.rayleigh
    return np.asarray(2 * (settings.damping_ratio or 0) * np.sqrt(omega2) + a0 + a1 * omega2)


def least_stable_steps(model: ModalModel, settings: Stepped, duration: float) -> int:
    """Refuses steps that are asked for and too few."""
    limit = np.inf if settings.is_always_stable else model.stable_step(settings.beta, settings.gamma)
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
