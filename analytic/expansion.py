"""The four unit solutions on every piece of a varying beam, as polynomials in ω².

Each power of ω² takes two integrations, so the terms of a series up to σᵏ hold no power past k/2. One expansion
therefore serves every trial frequency, real or complex, with nothing interpolated.
"""

from functools import cached_property

import numpy as np

from ..model.arrays import Floats
from .equations import TERMS

_POWERS = TERMS // 2 + 1


class Expansion:
    """`coefficients` are series, [k, piece]. Tables have the power of ω² × `scale` for their first axis."""

    def __init__(self, coefficients: dict[str, Floats], h: Floats) -> None:
        self.coefficients, self.h = coefficients, h
        mass, rotary, flexibility, g = (
            np.abs(coefficients[name]).sum(axis=0) for name in ("mass", "rotary", "flexibility", "g")
        )
        self.scale = float((h**2 * (mass * (flexibility * h**2 + g) + rotary * flexibility)).max()) or 1.0
        self._series: dict[str, Floats] = {}

    @cached_property
    def _states(self) -> Floats:
        """[4, k, power, solution, piece]."""
        coefficients = self.coefficients
        mass, rotary = coefficients["mass"] / self.scale, coefficients["rotary"] / self.scale
        y = np.zeros((4, TERMS, _POWERS + 1, 4, len(self.h)))
        y[:, 0, 0] = np.eye(4)[..., None]
        for k in range(TERMS - 1):
            powers = (k + 1) // 2 + 1
            (w, theta, V, N), new = y[:, :, :powers], y[:, k + 1]
            new[0, :powers] = _times(coefficients["d"], theta, k) + _times(coefficients["g"], V, k)
            new[1, :powers] = _times(coefficients["flexibility"], N, k)
            new[2, :powers] = _times(coefficients["winkler"], w, k)
            new[3, :powers] = _times(coefficients["dP"], theta, k) - _times(coefficients["d"], V, k)
            new[2, 1 : powers + 1] -= _times(mass, w, k)
            new[3, 1 : powers + 1] -= _times(rotary, theta, k)
            new[:, : powers + 1] *= self.h / (k + 1)
        return y[:, :, :_POWERS]

    @cached_property
    def transfer(self) -> Floats:
        """[power, piece, 4, solution]."""
        return np.ascontiguousarray(self._states[:, ::-1].sum(axis=1).transpose(1, 3, 0, 2))

    @cached_property
    def solutions(self) -> Floats:
        """[power, piece, k, 4, solution]."""
        return np.ascontiguousarray(self._states.transpose(2, 4, 1, 0, 3))

    def series(self, quantity: str) -> Floats:
        """[power, piece, k, solution]."""
        if quantity not in self._series:
            self._series[quantity] = np.ascontiguousarray(self._of(quantity).transpose(1, 3, 0, 2))
        return self._series[quantity]

    def _of(self, quantity: str) -> Floats:
        (w, theta, V, N), coefficients = self._states, self.coefficients
        if quantity not in ("shear", "slope"):
            return np.asarray(-N if quantity == "moment" else {"deflection": w, "rotation": theta}[quantity])
        on_theta, on_V = (
            (-coefficients["dP"], coefficients["d"]) if quantity == "shear" else (coefficients["d"], coefficients["g"])
        )
        return np.array([_times(on_theta, theta, k) + _times(on_V, V, k) for k in range(TERMS)])

    def at(self, omega2: Floats, table: Floats) -> Floats:
        """With the trial for its first axis."""
        powers = np.vander(omega2 * self.scale, _POWERS, increasing=True)
        if np.iscomplexobj(powers):  # a complex product would first copy the table
            return np.asarray(np.tensordot(powers.real, table, 1) + 1j * np.tensordot(powers.imag, table, 1))
        return np.asarray(np.tensordot(powers, table, 1))


def _times(series: Floats, terms: Floats, k: int) -> Floats | float:
    """Term k of a product."""
    count = min(k + 1, len(series))
    return np.einsum("jp,j...p->...p", series[:count], terms[k + 1 - count : k + 1][::-1]) if count else 0.0
