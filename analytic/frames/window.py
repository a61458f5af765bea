"""All the eigenvalues in a window, from one factorisation at its middle σ.

Every piece's own eigenvalues are far from the window, so across it the dynamic stiffness is a polynomial to round-off:

    K = A₀ + A₁t + A₂t² + …        with t = (λ − σ)/radius

`krylov` finds its roots, and the count says when all have been found. Rayleigh and Ritz's method on their vectors then
gives each root its last digits, and repeated roots vectors that are orthogonal (Voss and Werner 1982).
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial import chebyshev

from ...model.arrays import Floats
from .assembly import Assembly, Matrix
from .factoring import Factored
from .krylov import Krylov, Subspace

# With the nearest pole nine radii away, Chebyshev's terms fall eighteen-fold each, so twelve reach round-off.
_TERMS = 12
_ROUND_OFF = 2e-15
# So many starting vectors catch the double and fourfold roots of a symmetric frame at the first attempt.
_FIRST_STARTS = 4
# A root takes about four Krylov vectors. If it has not come after many more, a narrower window is the quicker way.
_VECTORS_PER_ROOT, _SPARE_VECTORS = 9, 90
# One more step of inverse iteration must leave a vector alone to within this.
_ACCEPTED = 1e-6
# Roots this near in t are one repeated root.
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

    @property
    def edge(self) -> float:
        """The t of `high`."""
        return (self.high - self.middle) / self.radius


class Eigenpairs(NamedTuple):
    """The vectors are columns over the assembly's free unknowns, with vᵀK′v = −1: for a vibration, a unit mass."""

    values: Floats
    vectors: Floats
    assembly: Assembly


class WindowSolver:
    def __init__(self, assembly: Assembly, problem: Problem, window: Window) -> None:
        self.assembly, self.problem, self.window = assembly, problem, window
        self.terms = _polynomial(assembly, problem, window)
        self.factored, self.random = Factored(assembly.elastic, self.terms[0]), np.random.default_rng(0)
        # In these units the eigenvectors are nearly orthogonal, which keeps Arnoldi's method well conditioned.
        diagonal, row_sums = np.abs(self.terms[1].diagonal()), abs(self.terms[1]).sum(axis=1)
        weights = np.sqrt(np.where(diagonal > 0, diagonal, row_sums))
        self.active = np.flatnonzero(weights)
        self.weights = weights[self.active, None]

    def pairs(self, count: int) -> Eigenpairs | None:
        """The `count` eigenvalues that the window holds; None if they do not converge."""
        found = self._subspace(count)
        if found is None:
            return None
        # One more step gives the unknowns that are not active, and shows that round-off has not blurred the rest.
        t = np.linalg.inv(found.mapping)
        basis = self._responses(found.parts) @ t
        if not np.abs(self._weighted(basis) - found.parts[0]).max() <= _ACCEPTED * np.abs(found.parts[0]).max():
            return None
        return self._polished(basis, np.sort(np.linalg.eigvals(t).real))

    def pairs_of_one_value(self, count: int) -> Eigenpairs | None:
        """Some vectors of a repeated root that is all but at the middle, where inverse iteration finds them at once."""
        vectors = self.random.standard_normal((len(self.active), count))
        for _ in range(3):
            responses = self._responses(np.linalg.qr(vectors)[0][None])
            vectors = self._weighted(responses)
        return self._polished(responses, np.zeros(count))

    def _weighted(self, vectors: Floats) -> Floats:
        return np.asarray(vectors[self.active] * self.weights)

    def _responses(self, parts: Floats) -> Floats:
        """−A₀⁻¹ Σ Aⱼ₊₁ xⱼ over all the unknowns, for weighted parts x, [part, active unknown, column]."""
        whole = np.zeros((len(parts), self.terms[0].shape[0], parts.shape[2]))
        whole[:, self.active] = parts / self.weights
        loads = sum(term @ part for term, part in zip(self.terms[1:], whole, strict=False))
        return np.asarray(-self.factored.motions(loads))

    def _subspace(self, count: int) -> Subspace | None:
        def respond(parts: Floats) -> Floats:
            return self._weighted(self._responses(parts))

        def add_starts(number: int) -> None:
            krylov.add(respond(self.random.standard_normal((1, len(self.active), number))))

        krylov = Krylov(respond, len(self.active), len(self.terms) - 1, _VECTORS_PER_ROOT * count + _SPARE_VECTORS)
        add_starts(min(count, _FIRST_STARTS))
        next_look, found_before = 2 * count + 6, -1
        radius = self.window.edge + _ONE_VALUE  # a root within round-off of an edge may have been counted inside
        while True:
            while krylov.can_step and krylov.mapped < next_look:
                krylov.step()
            roots = krylov.converged_roots()
            inside = int(np.count_nonzero(np.abs(roots) <= radius))
            if inside >= count and (found := krylov.subspace(radius, count)):
                return found
            has_stalled = count > inside == found_before and (len(roots) > inside or not krylov.can_step)
            if has_stalled and krylov.length + 2 * count < krylov.capacity:  # a root repeats more often than the starts
                add_starts(count - inside)
            if not krylov.can_step and inside == found_before:
                return None
            next_look, found_before = krylov.mapped + max(count - inside, krylov.mapped // 6), inside

    def _polished(self, basis: Floats, t: Floats) -> Eigenpairs | None:
        """The roots of K projected on this basis, from these ascending estimates. None if the basis is dependent."""
        elastic, (omega2, factor) = (
            self.assembly.elastic.projected(basis),
            self.problem.trial(np.array([self.window.base])),
        )
        energy = elastic + basis.T @ (self.assembly.at(omega2[0], factor[0]) @ basis)
        sizes = np.sqrt(np.abs(energy.diagonal()))
        strengths, directions = np.linalg.eigh(energy / np.outer(sizes, sizes))
        if not strengths[0] > _ACCEPTED**2 * strengths[-1]:
            return None
        unit = directions / np.sqrt(strengths) / sizes[:, None]
        projected = np.array([basis.T @ (term @ basis) for term in self.terms])
        projected[0] += elastic
        projected = unit.T @ projected @ unit
        t, mixes = _projected_roots((projected + projected.mT) / 2, t)
        values = self.window.middle + self.window.radius * t
        return Eigenpairs(values, basis @ (unit @ mixes) * np.sqrt(self.window.radius), self.assembly)


def _projected_roots(terms: Floats, t: Floats) -> tuple[Floats, Floats]:
    """Root n is where eigenvalue n of the small matrix passes through zero, which Newton's method finds."""
    each = np.arange(len(t))
    for _ in range(_TERMS):
        eigenvalues, eigenvectors = np.linalg.eigh(_value(terms, t))
        vectors = eigenvectors[each, :, each]
        step = eigenvalues[each, each] / (vectors[:, None] @ _slope(terms, t) @ vectors[..., None])[:, 0, 0]
        t = t - step
        if np.abs(step).max() < 0.01 * _ONE_VALUE:
            break
    mixes = np.empty((len(t), len(t)))
    for equal in np.split(each, np.flatnonzero(np.diff(t) > _ONE_VALUE) + 1):
        # Equal roots take their vectors from one matrix, or they might not be independent.
        vectors = eigenvectors[equal[0]][:, equal]
        mass = -vectors.T @ _slope(terms, t[equal[:1]])[0] @ vectors
        mixes[:, equal] = np.linalg.solve(np.linalg.cholesky(mass), vectors.T).T
    return t, mixes


def _value(terms: Floats, t: Floats) -> Floats:
    return np.tensordot(t[:, None] ** np.arange(len(terms)), terms, 1)


def _slope(terms: Floats, t: Floats) -> Floats:
    return _value(terms[1:] * np.arange(1, len(terms))[:, None, None], t)


def _polynomial(assembly: Assembly, problem: Problem, window: Window) -> list[Matrix]:
    """A₀ without its elastic part, and then the other terms, as far as they rise above round-off."""
    nodes = chebyshev.chebpts1(_TERMS)
    values = assembly.remainders(*problem.trial(window.middle + window.radius * nodes))
    series = np.linalg.solve(chebyshev.chebvander(nodes, _TERMS - 1), values.reshape(_TERMS, -1)).reshape(values.shape)
    sizes = np.sqrt(np.diagonal(np.abs(values).max(axis=0) + np.abs(assembly.at_rest), axis1=1, axis2=2))
    matters = (np.abs(series) > _ROUND_OFF * sizes[:, None] * sizes[..., None]).any(axis=(2, 3))
    count = max(2, int(np.flatnonzero(matters.any(axis=1)).max(initial=0)) + 1)
    series[1:, ~matters[1:].any(axis=0)] = 0  # a piece with no mass, or no axial force, has no such terms
    to_powers = np.array([np.pad(chebyshev.cheb2poly(np.eye(count)[n]), (0, count - n - 1)) for n in range(count)])
    of_pieces = np.tensordot(to_powers.T, series[:count], 1)
    # Point masses, bars and arms are linear in the eigenvalue.
    omega2, factor = np.zeros((2, count))
    for of_terms, (at_middle, a_radius_on) in zip(
        (omega2, factor), problem.trial(window.middle + np.array([0, window.radius])), strict=True
    ):
        of_terms[:2] = at_middle, a_radius_on - at_middle
    return [assembly.dynamic(*term) for term in zip(of_pieces, omega2, factor, strict=True)]
