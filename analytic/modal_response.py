"""The closed-form response of exact modes to a force that crosses at constant speed.

Each mode obeys q̈ + 2ζωq̇ + ω²q = φ(vt). With μ₁, μ₂ the roots of its left side, q = (z₁ − z₂)/(μ₁ − μ₂)
where ż = μz + φ(vt). On a piece φ is a power series in σ, so z = H exp(μt) + a power series, and H
follows from continuity. The series is chosen so that nothing is divided by a vanishing difference:
resonance, at the critical speed or above it, is no special case.
"""

from typing import cast

import numpy as np

from ..model import Moving
from ..model.arrays import Bools, Complexes, Floats, Ints
from ..model.layout import locate
from .equations import TERMS
from .shapes import Batch

OUTPUTS = ("deflection", "velocity", "acceleration", "moment")
_TERMS_AT_ONCE = 500_000


class ModeGroup:
    """A batch of modes as seen from the stations; none of this depends on the speed.

    An output, [output × station], is Re Σ `weights` z + Σ `direct` φ(vt). `direct` takes each mode's
    static part away, since the exact influence line stands for the static part of all of them.
    """

    def __init__(self, batch: Batch, moving: Moving, stations: Floats, cutoff: float) -> None:
        self.batch = batch
        omega = np.sqrt(batch.equations.omega2)
        a0, a1 = moving.rayleigh_damping or (0.0, 0.0)
        zeta = (moving.damping_ratio or 0.0) + a0 / (2 * omega) + a1 * omega / 2
        zeta[np.abs(zeta - 1) < 1e-10] = 1 + 1e-10  # critical damping, to ten digits
        spread = np.sqrt(zeta.astype(complex) ** 2 - 1)
        overdamped = np.flatnonzero(zeta > 1)
        fast, slow = -omega * (zeta + spread), -omega / (zeta + spread)
        # An underdamped mode's second root is the conjugate of the first, which therefore counts twice.
        self.mode: Ints = np.concatenate([np.arange(len(omega)), overdamped])
        self.poles: Complexes = np.concatenate([slow, fast[overdamped]])
        residues = np.concatenate([np.where(zeta > 1, 1, 2), -np.ones(len(overdamped))])
        residues = residues / (2 * omega * spread)[self.mode]

        layout = batch.equations.layout
        w, M = (batch.values(quantity, stations).T for quantity in ("deflection", "moment"))
        w[np.isin(stations, layout.x[layout.fixes_deflection])] = 0
        heard = w * (omega <= cutoff)
        mu = self.poles
        factors = ((w, 1), (w, mu), (heard, mu**2), (M, 1 + a1 * mu))
        self.weights = np.concatenate([shape[:, self.mode] * residues * factor for shape, factor in factors])
        self.direct = np.concatenate([-w / omega**2, 0 * w, heard, -M / omega**2])
        self.series = batch.equations.series("deflection", batch.pieces.h)
        self.static_share = self._on_pieces(self.direct[: len(stations)], self.series, batch.states)

    def _on_pieces(self, weights: Floats | Complexes, rows: Floats | Complexes, states: Floats) -> Floats:
        """Re Σ weights × rows·state as power series, [output, piece, k]."""
        first = self.batch.pieces.first
        sums = np.empty((len(weights), first[-1], TERMS))
        for interval in range(len(first) - 1):
            span = slice(first[interval], first[interval + 1])
            terms = (weights[:, :, None, None] * rows[:, interval].transpose(0, 2, 1)).real
            flat = states[:, span].transpose(1, 0, 2).reshape(span.stop - span.start, -1)
            sums[:, span] = flat @ terms.reshape(len(weights), -1, TERMS)
        return sums

    def forced_series(self, particular: Complexes) -> Floats:
        states = self.batch.states
        dynamic = self._on_pieces(self.weights, particular, states[self.mode])
        return dynamic + self._on_pieces(self.direct, self.series, states)


class GroupResponse:
    """A group's response to the axles at one speed."""

    def __init__(self, group: ModeGroup, moving: Moving, speed: float) -> None:
        self.group, self.speed = group, speed
        self.axles = sorted(moving.axles, key=lambda axle: axle.offset)
        pieces, poles = group.batch.pieces, group.poles
        duration = pieces.h / speed
        exponent = poles[:, None] * duration
        particular = _particular(exponent, group.series[group.mode] * duration[:, None, None])
        self.forced = group.forced_series(particular)

        states = group.batch.states[group.mode]
        entry = np.einsum("npi,npi->pn", particular[:, :, 0][:, pieces.interval], states)
        leaving = np.einsum("npi,npi->pn", particular.sum(axis=2)[:, pieces.interval], states)
        decay = np.exp(exponent).T
        self.free = np.empty_like(entry)
        z = np.zeros_like(poles)
        for piece, interval in enumerate(pieces.interval):
            self.free[piece] = z - entry[piece]
            z = self.free[piece] * decay[interval] + leaving[piece]

        # What all the axles that have left leave behind, at the instant each one leaves.
        self.exits = np.array([(pieces.edges[-1] + axle.offset) / speed for axle in self.axles])
        self.wake = np.outer([axle.force for axle in self.axles], z)
        for number, wait in enumerate(np.diff(self.exits), start=1):
            self.wake[number] += self.wake[number - 1] * np.exp(poles * wait)

    def at(self, time: Floats, rows: slice) -> Floats:
        """These rows of the outputs at each instant."""
        chunks = np.array_split(time, len(time) * (len(self.group.poles) + TERMS) // _TERMS_AT_ONCE + 1)
        return np.concatenate([self._at(chunk, rows) for chunk in chunks], axis=1)

    def _at(self, time: Floats, rows: slice) -> Floats:
        edges, poles, forced = self.group.batch.pieces.edges, self.group.poles, self.forced[rows]
        outputs = np.zeros((len(forced), len(time)))
        z = np.zeros((len(time), len(poles)), complex)
        left = np.zeros(len(time), int)
        for axle in self.axles:
            x = self.speed * time - axle.offset
            on, piece, along = on_beam(edges, x)
            left += ~on & (x > 0)
            elapsed = along * np.diff(edges)[piece] / self.speed
            z[on] += axle.force * self.free[piece] * np.exp(np.outer(elapsed, poles))
            outputs[:, on] += axle.force * sum_series(forced, piece, along)
        some, last = left > 0, left[left > 0] - 1
        z[some] += self.wake[last] * np.exp(np.outer(time[some] - self.exits[last], poles))
        return np.asarray(outputs + (self.group.weights[rows] @ z.T).real)

    def amplitudes(self, rows: slice) -> Floats:
        """The size of each pole's free vibration in these rows, for the heaviest axle, [row, pole]."""
        heaviest = max(abs(axle.force) for axle in self.axles)
        size = np.maximum(heaviest * np.abs(self.free).max(axis=0), np.abs(self.wake).max(axis=0))
        return np.asarray(np.abs(self.group.weights[rows]) * size)


def on_beam(edges: Floats, x: Floats) -> tuple[Bools, Ints, Floats]:
    """Which positions are on the beam; for those, the piece and the fraction along it."""
    on = (x >= -1e-12 * edges[-1]) & (x <= (1 + 1e-12) * edges[-1])
    return on, *locate(edges, x[on])


def sum_series(series: Floats, piece: Ints, along: Floats) -> Floats:
    return np.asarray(np.einsum("oxk,xk->ox", series[:, piece], np.vander(along, TERMS, increasing=True)))


def _particular(exponent: Complexes, forcing: Floats) -> Complexes:
    """A power series R with dR/dσ = exponent × R + forcing, [pole, interval, k, 4].

    A slow pole takes the solution that starts from zero, whose series converges. A fast pole takes
    the polynomial solution, found from the highest power down.
    """
    slow = (np.abs(exponent) < 3)[..., None]
    rate, divisor = np.where(slow, exponent[..., None], 0), np.where(slow, 3, exponent[..., None])
    upward, downward = np.zeros((2, TERMS + 1, *exponent.shape, 4), complex)
    for k in range(TERMS):
        upward[k + 1] = (rate * upward[k] + forcing[:, :, k]) / (k + 1)
        j = TERMS - 1 - k
        downward[j] = ((j + 1) * downward[j + 1] - forcing[:, :, j]) / divisor
    return cast(Complexes, np.moveaxis(np.where(slow, upward, downward)[:-1], 0, 2))
