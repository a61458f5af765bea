"""All the eigenvalues in a window, from one factorisation at its middle σ.

Across a window the dynamic stiffness is a polynomial to round-off, K = K(σ) + Σ Aⱼ tʲ with t = (λ − σ)/radius,
since every piece's own eigenvalues are far away. An eigenvector has v = −t K(σ)⁻¹ Σ Aⱼ tʲ⁻¹ v, which is iterated on
a subspace. The count says how many must be found.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.polynomial.chebyshev import chebpts1

from ...model.arrays import Floats, Ints
from .assembly import Assembly, Matrix
from .factoring import Factored

_TERMS = 12
_CONVERGED, _AT_WORST = 2e-9, 1e-6
_MOST_ROUNDS, _SLOWEST_RATE = 40, 0.65
_ONE_VALUE = 1e-11


class Problem(Protocol):
    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        """ω² and the factor on the compression, where the eigenvalue has these values."""


@dataclass(frozen=True)
class Window:
    """K is positive definite at `base`, and has no pole within nine radii of the middle."""

    low: float
    high: float
    radius: float
    base: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def t(self, values: Floats | float) -> Floats:
        return np.asarray((values - self.middle) / self.radius)


class Subspace:
    def __init__(self, assembly: Assembly, problem: Problem, window: Window) -> None:
        self.window, self.elastic = window, assembly.elastic
        self.terms = _polynomial(assembly, problem, window)
        omega2, factor = problem.trial(np.array([window.base]))
        self.at_base = assembly.at(omega2[0], factor[0])
        self.factored = Factored(self.elastic, self.terms[0])

    def pairs(self, count: int, *, is_one_value: bool) -> tuple[Floats, Floats] | None:
        """So many eigenvalues, and their vectors as columns with vᵀK′v = −1; None if they do not converge."""
        random, freedom_scale = np.random.default_rng(0), self.elastic.freedom_scale[:, None]
        width = min(2 * count + 8, len(freedom_scale))
        vectors, t, inside = np.zeros((len(freedom_scale), 0)), np.zeros(0), np.zeros(0, int)
        loads, last = vectors, np.inf
        for done in range(_MOST_ROUNDS):
            fresh = self.terms[1] @ (random.standard_normal((len(freedom_scale), width - len(t))) * freedom_scale)
            responses = self.factored.motions(np.hstack([loads, fresh]))
            errors = self._energy_norms(vectors[:, inside] + t[inside] * responses[:, inside])
            best, error = inside[np.argsort(errors)[:count]], np.sort(errors)[count - 1 :][:1].min(initial=np.inf)
            has_settled = error < _CONVERGED or 0.7 * last < error < _AT_WORST
            if len(inside) >= count and (has_settled or (is_one_value and done > 3)):
                return self._normalised(t[np.sort(best)], vectors[:, np.sort(best)])
            vectors, t, inside, loads = self._ritz(responses)
            last = error
            if (
                done == 4
                and not is_one_value
                and len(t) == width < len(freedom_scale)
                and self._rate(t, inside) > _SLOWEST_RATE
            ):
                return None
        return None

    def _rate(self, t: Floats, inside: Ints) -> float:
        """Of convergence: the furthest value that is wanted, over the furthest that the subspace holds."""
        return float(np.abs(t[inside]).max(initial=0) / np.abs(t).max())

    def _energy_norms(self, vectors: Floats) -> Floats:
        deformations = self.elastic.B @ vectors
        energy = (deformations * (self.elastic.stiffness @ deformations)).sum(axis=0)
        return np.asarray(np.sqrt(np.abs(energy + (vectors * (self.at_base @ vectors)).sum(axis=0))))

    def _ritz(self, basis: Floats) -> tuple[Floats, Floats, Ints, Floats]:
        """The best vectors in a basis, their t, which of them are in the window, and the next round's loads."""
        window, elastic = self.window, self.elastic.projected(basis)
        gram = elastic + basis.T @ (self.at_base @ basis)
        size = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1))
        strengths, mixes = np.linalg.eigh(gram / np.outer(size, size))
        is_kept = strengths > 1e-12 * strengths[-1]
        unit = mixes[:, is_kept] / np.sqrt(strengths[is_kept]) / size[:, None]
        products = np.array([term @ basis for term in self.terms])
        small = basis.T @ products
        small[0] += elastic
        small = unit.T @ small @ unit
        small = (small + small.mT) / 2

        # K's chord from the base to the middle places every vector roughly; Newton's method then places those wanted.
        at_middle, mixes = np.linalg.eigh(small[0])
        t = window.t(window.base + (window.middle - window.base) / np.maximum(1 - at_middle, 1e-30))
        ends = _value(small, np.array([window.t(window.low), window.t(window.high)]))
        inside = np.arange(*np.count_nonzero(np.linalg.eigvalsh(ends) < 0, axis=1))
        if len(inside):
            t[inside], mixes[:, inside] = self._roots(small, inside, t[inside])
        mixes = unit @ mixes
        powers = np.clip(t, -1, 1) ** np.arange(len(small) - 1)[:, None]
        loads = np.einsum("jnp,jp->np", products[1:] @ mixes, powers)
        return basis @ mixes, t, inside, loads

    def _roots(self, small: Floats, inside: Ints, t: Floats) -> tuple[Floats, Floats]:
        """Where each of these eigenvalues of the projected K passes through zero, and its vector there."""
        own, limit = np.arange(len(t)), float(self.window.t(self.window.high))
        for _ in range(12):
            t = np.clip(t, -limit, limit)
            values, mixes = np.linalg.eigh(_value(small, t))
            vectors = mixes[own, :, inside]
            step = values[own, inside] / np.einsum("ki,kij,kj->k", vectors, _slope(small, t), vectors)
            t = t - step
            if np.abs(step).max() < 1e-13:
                break
        # Equal roots take their vectors from one matrix, or they might not be independent.
        starts = np.diff(t, prepend=-np.inf) > _ONE_VALUE
        return t, mixes[np.maximum.accumulate(np.where(starts, own, 0)), :, inside].T

    def _normalised(self, t: Floats, vectors: Floats) -> tuple[Floats, Floats]:
        small = np.array([vectors.T @ (term @ vectors) for term in self.terms])
        for equal in np.split(np.arange(len(t)), np.flatnonzero(np.diff(t) > _ONE_VALUE) + 1):
            mass = -_slope(small, t[equal[:1]])[0][np.ix_(equal, equal)] / self.window.radius
            vectors[:, equal] = np.linalg.solve(np.linalg.cholesky(mass), vectors[:, equal].T).T
        return self.window.middle + self.window.radius * t, vectors


def _value(terms: Floats, t: Floats) -> Floats:
    return np.tensordot(t[:, None] ** np.arange(len(terms)), terms, 1)


def _slope(terms: Floats, t: Floats) -> Floats:
    return _value(terms[1:] * np.arange(1, len(terms))[:, None, None], t)


def _polynomial(assembly: Assembly, problem: Problem, window: Window) -> list[Matrix]:
    """D(σ), and then the Aⱼ."""
    nodes = chebpts1(_TERMS)
    values = assembly.remainders(*problem.trial(window.middle + window.radius * nodes))
    pieces = np.linalg.solve(np.vander(nodes, increasing=True), values.reshape(_TERMS, -1)).reshape(values.shape)
    omega2, factor = np.zeros((2, _TERMS))
    (omega2[0], omega2[1]), (factor[0], factor[1]) = problem.trial(window.middle + np.array([0, window.radius]))
    omega2[1], factor[1] = omega2[1] - omega2[0], factor[1] - factor[0]
    return [assembly.dynamic(*term) for term in zip(pieces, omega2, factor, strict=True)]
