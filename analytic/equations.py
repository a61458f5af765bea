"""The beam's equations on a uniform interval, for all four theories, with bed and axial force.

The state y = (w, θ, V, N) holds V, the whole transverse force, and N = −M. With P = pasternak −
compression, d = 1 / (1 + P/kGA), g = d/kGA, κ = winkler − mω² and e = dP − Jω²:

    w′ = dθ + gV      θ′ = N/EI      V′ = κw − q      N′ = eθ − dV

so y′ = Ay. Intervals are cut into pieces on which exp(Ah) is its power series to round-off. The
characteristic roots play no part, so roots that coincide or change kind are no special case.
"""

from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import Any, Self

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.beams.layout import Layout
from ..model.errors import InputError

TERMS = 30
# Below π, a piece with both ends clamped has no eigenvalue under the trial one.
_PIECE_PHASE = 2.5
_MOST_PIECES = 500_000


class Equations:
    """The coefficients, [trial, interval], at trial values of ω² and of the factor on the compression."""

    at_once = 200_000
    """How many pieces times trials may be worked on together."""

    def __init__(self, layout: Layout, omega2: Any, factor: Floats) -> None:
        self.layout, self.omega2, self.factor = layout, omega2, factor
        self.axial = layout.pasternak - factor[:, None] * layout.compression
        self.d = 1 / (1 + self.axial * layout.shear_flexibility)
        self.g = self.d * layout.shear_flexibility
        self.kappa = layout.winkler - omega2[:, None] * layout.mass
        self.e = self.d * self.axial - omega2[:, None] * layout.rotary_inertia

    def only(self, trials: Any) -> Self:
        return type(self)(self.layout, self.omega2[trials], self.factor[trials])

    def cut(self) -> tuple[Self, "Pieces"]:
        """The pieces, and these equations on a layout whose every interval has pieces that are alike."""
        return self, Pieces.of(self.layout, self.counts())

    def counts(self) -> Ints:
        needed = self.pieces_needed.max(axis=0)
        if not needed.sum() <= _MOST_PIECES:
            raise InputError(
                f"the beam is past the limit of {_MOST_PIECES:,} waves or decay lengths; "
                "check the units of its stiffness, bed and tension",
                "segment",
            )
        return np.asarray(needed, int)

    @cached_property
    def wavenumber(self) -> Floats:
        """A bound on how fast a solution turns or grows."""
        second = np.abs(self.e) / self.layout.EI + np.abs(self.g * self.kappa)
        fourth = np.abs(self.kappa) * self.d**2 / self.layout.EI
        bound: Floats = np.sqrt(second / 2 + np.sqrt(second**2 / 4 + fourth))
        return bound

    @property
    def pieces_needed(self) -> Floats:
        needed: Floats = np.floor(self.wavenumber * self.layout.lengths / _PIECE_PHASE) + 1
        return needed

    @property
    def shortest_wavelength(self) -> float:
        """2π over the largest characteristic root; infinite for a plain beam at rest."""
        largest = float(np.abs(np.linalg.eigvals(self.matrix)).max()) if self.wavenumber.any() else 0.0
        return 2 * np.pi / largest if largest else np.inf

    @cached_property
    def matrix(self) -> Floats:
        A = np.zeros((*self.d.shape, 4, 4), self.kappa.dtype)
        A[..., 0, 1], A[..., 0, 2] = self.d, self.g
        A[..., 1, 3] = 1 / self.layout.EI
        A[..., 2, 0] = self.kappa
        A[..., 3, 1], A[..., 3, 2] = self.e, -self.d
        return A

    @property
    def translational(self) -> Floats:
        """The dynamic stiffness of what is attached at each joint, [trial, joint]."""
        return np.asarray(self.layout.translational - self.omega2[:, None] * self.layout.point_mass)

    @property
    def rotational(self) -> Floats:
        return np.asarray(self.layout.rotational - self.omega2[:, None] * self.layout.point_inertia)

    def readout(self, quantity: str) -> Floats:
        """The row that takes a quantity from the state, [trial, interval, 4]."""
        zero, one = np.zeros_like(self.d), np.ones_like(self.d)
        rows = {
            "deflection": (one, zero, zero, zero),
            "rotation": (zero, one, zero, zero),
            "moment": (zero, zero, zero, -one),
            "shear": (zero, -self.d * self.axial, self.d, zero),
            "slope": (zero, self.d, self.g, zero),
        }
        return np.stack(rows[quantity], axis=-1)

    def transfer(self, h: Floats) -> Floats:
        """exp(Ah). By Cayley and Hamilton X⁴ = sX² − t for X = Ah, so four scalar series suffice."""
        s = (self.g * self.kappa + self.e / self.layout.EI) * h**2
        t = self.kappa * (self.g * self.e + self.d**2) / self.layout.EI * h**4
        low, high = np.zeros((2, 2, *s.shape))
        for inverse_factorials in _EVEN_AND_ODD:
            low, high = inverse_factorials - t * high, low + s * high
        X = self.matrix * h[:, None, None]
        even, odd = low[..., None, None] * np.eye(4) + high[..., None, None] * (X @ X)
        exponential: Floats = even + X @ odd
        return exponential

    def series(self, quantity: str, h: Floats, intervals: Any = slice(None)) -> Floats:
        """Rows F with quantity(σh) = Σ σᵏ Fₖ·y(0), [trial, interval, k, 4]."""
        X = (self.matrix * h[:, None, None])[:, intervals]
        rows = [self.readout(quantity)[:, intervals, None, :]]
        for k in range(1, TERMS):
            rows.append(rows[-1] @ X / k)
        return np.concatenate(rows, axis=-2)

    def rows_at(self, quantity: str, h: Floats, places: Floats) -> Floats:
        """The sums of the `series` at these σ, [trial, interval, place, 4]."""
        return np.asarray(np.vander(places, TERMS, increasing=True) @ self.series(quantity, h))

    def forced(self, pieces: "Pieces", start: Floats, intensity: Floats, curvature: Floats) -> Floats:
        """The state's series, [k, trial, piece, 4], from `start` under loads that are series, [k, trial or 1, piece].

        A free curvature adds to θ′ = N/EI − curvature.
        """
        h = pieces.h[pieces.interval]
        steps, terms = self.matrix[:, pieces.interval] * h[:, None, None], [start]
        for k in range(1, TERMS):
            derivative = np.einsum("tpij,tpj->tpi", steps, terms[-1])
            for row, load in ((2, intensity), (1, curvature)):
                if k <= len(load):
                    derivative[..., row] -= load[k - 1] * h
            terms.append(derivative / k)
        return np.array(terms)

    def solutions(self, h: Floats, forcing: Floats) -> Any:
        """The series, [trial, interval, k, 4, column], of the four solutions that start as the identity.

        Further columns start from nothing, and solve y′ = Ay + b for each b in `forcing`, [k, interval, 4, load].
        """
        X, loads = self.matrix * h[:, None, None], forcing.shape[-1]
        terms = [np.broadcast_to(np.eye(4, 4 + loads), (*X.shape[:-1], 4 + loads))]
        for k in range(1, _terms_needed(float((self.wavenumber * h).max(initial=0)))):
            derivative = X @ terms[-1]
            if k <= len(forcing):
                derivative[..., 4:] += forcing[k - 1] * h[:, None, None]
            terms.append(derivative / k)
        return np.stack(terms, axis=2)

    def read(self, quantity: str, pieces: "Pieces", series: Floats) -> Floats:
        """A quantity's series, [k, trial, piece], from the state's."""
        return np.asarray(np.einsum("ktpi,tpi->ktp", series, self.readout(quantity)[:, pieces.interval]))


def _terms_needed(phase: float) -> int:
    """For round-off, on a piece of so many radians. With no waves at all, a sloping load still gives a quintic."""
    return next((6 + n for n in range(TERMS - 6) if phase ** (n + 1) / factorial(n + 1) < 1e-16), TERMS)


_EVEN_AND_ODD = np.array([[1 / factorial(k), 1 / factorial(k + 1)] for k in range(TERMS - 2, -1, -2)])[..., None, None]


@dataclass(frozen=True, eq=False)
class Pieces:
    """Each interval cut into equal pieces. `first` is the piece that starts at each joint."""

    h: Floats
    first: Ints
    interval: Ints
    edges: Floats

    @classmethod
    def of(cls, layout: Layout, counts: Ints) -> Self:
        h, first = layout.lengths / counts, np.concatenate([[0], np.cumsum(counts)])
        interval = np.repeat(np.arange(len(h)), counts)
        starts = layout.x[interval] + (np.arange(first[-1]) - first[interval]) * h[interval]
        return cls(h, first, interval, np.append(starts, layout.length))

    def __len__(self) -> int:
        return len(self.interval)
