"""The closed-form response of exact modes to a force that crosses at constant speed.

Each pole obeys ż = μz + Σ F φ(x) over the axles on the beam. On a piece φ is a power series in σ, so z is a
power series under each axle, plus one free vibration H. Whenever an axle changes piece its series jumps, and H
takes up the jump; so one state is carried through all these instants, however long the train. The series is
chosen so that nothing is divided by a vanishing difference: resonance is no special case.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np

from ...model import Moving, limits
from ...model.arrays import Complexes, Floats
from ...model.beams.layout import locate
from ..beams.shapes import Batch
from ..equations import TERMS, Pieces
from .convoy import Convoy, Instants
from .free_vibration import ringing
from .poles import Poles, carried

OUTPUTS = ("deflection", "velocity", "acceleration", "moment")
_PIECES_WORTH_SHARING = 4  # to an interval


class ModeGroup:
    """A batch of modes as seen from the stations; none of this depends on the speed.

    An output, [output, station], is Re Σ `weights` z + Σ `direct` φ(vt). `direct` takes each mode's
    static part away, since the exact influence line stands for the static part of all of them.
    """

    def __init__(self, batch: Batch, moving: Moving, stations: Floats, cutoff: float) -> None:
        self.batch, self._shapes = batch, dict[str, Floats]()
        omega = np.sqrt(batch.equations.omega2)
        self.mode, self.poles, residues = Poles.of(omega, moving)
        layout, a1 = batch.equations.layout, moving.rayleigh[1]
        w, M = (batch.values(quantity, stations).T for quantity in ("deflection", "moment"))
        w[~layout.can_deflect(stations)] = 0
        heard = w * (omega <= cutoff)
        mu = self.poles
        factors = ((w, 1), (w, mu), (heard, mu**2), (M, 1 + a1 * mu))
        self.shapes = np.array([w, w, heard, M])
        self.weights = np.array([shape[:, self.mode] * residues * factor for shape, factor in factors])
        self.pieces, self.states = batch.pieces, batch.states
        self.series = batch.equations.series("deflection", batch.pieces.h)
        if len(batch.pieces) < _PIECES_WORTH_SHARING * len(batch.pieces.h):
            self._give_each_piece_its_series()
        direct = [-w / omega**2, 0 * w, heard, -M / omega**2]
        self.direct = np.array([self.on_pieces(weights, self.series, self.states) for weights in direct])

    def _give_each_piece_its_series(self) -> None:
        """Where few pieces are alike, one series for each is less work than four for each interval."""
        pieces, count = self.pieces, len(self.pieces)
        self.series = self.batch.on_each_piece(self.series)[..., None]
        self.states = np.ones((len(self.states), count, 1))
        self.pieces = Pieces(pieces.h[pieces.interval], np.arange(count + 1), np.arange(count), pieces.edges)

    def along(self, quantity: str, x: Floats) -> Floats:
        """The shapes, [x, mode], from series that are kept. It is quick where neighbours share a piece."""
        batch = self.batch
        if quantity not in self._shapes:
            series = batch.on_each_piece(batch.equations.series(quantity, batch.pieces.h))
            self._shapes[quantity] = np.ascontiguousarray(series.transpose(1, 2, 0))
        piece, along = locate(batch.pieces.edges, x)
        powers, values = np.vander(along, TERMS, increasing=True), np.empty((len(x), len(batch.states)))
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(piece)) + 1, len(x)] if len(x) else []):
            np.matmul(powers[start:stop], self._shapes[quantity][piece[start]], out=values[start:stop])
        return values

    def on_pieces(self, weights: Floats | Complexes, rows: Floats | Complexes, states: Floats) -> Floats:
        """Re Σ weights × rows·state as power series, [station, piece, k]."""
        if states.shape[-1] == 1:
            by_power = np.moveaxis(rows[..., 0], 2, 0)
            if by_power.flags.c_contiguous:  # as `_particular` leaves them; a copy would cost more than the product
                return np.moveaxis((weights @ by_power).real, 0, 2)
            return np.asarray(np.tensordot(weights, rows[..., 0], 1).real)
        first = self.pieces.first
        sums = np.zeros((len(weights), first[-1], TERMS))
        for interval in range(len(first) - 1) if weights.any() else ():
            span = slice(first[interval], first[interval + 1])
            terms = (weights[:, :, None, None] * rows[:, interval].transpose(0, 2, 1)).real
            flat = states[:, span].transpose(1, 0, 2).reshape(span.stop - span.start, -1)
            sums[:, span] = flat @ terms.reshape(len(weights), -1, TERMS)
        return sums


class GroupResponse:
    """A group's response to a train at one speed."""

    def __init__(self, group: ModeGroup, convoy: Convoy, speed: float) -> None:
        self.group, self.speed = group, speed
        pieces, self._states = group.pieces, group.states[group.mode]
        duration = convoy.way * pieces.h / speed  # going left, time runs against σ
        self._particular = _particular(
            group.poles[:, None] * duration, group.series[group.mode] * duration[:, None, None]
        )
        starts, ends = (
            np.einsum("npi,npi->pn", rows[:, pieces.interval], self._states)
            for rows in (self._particular[:, :, 0], self._particular.sum(axis=2))
        )
        jumps = convoy.way * (np.pad(ends, ((1, 0), (0, 0))) - np.pad(starts, ((0, 1), (0, 0))))
        self.events, edge, forces = convoy.events(pieces.edges)
        limits.require_memory(10.0 * len(edge) * len(group.poles), "so many axles and modes", "moving.axles")
        self.free = carried(self.events, forces[:, None] * jumps[edge], group.poles / speed)
        self._forced: dict[int, Floats] = {}

    def at(self, instants: Instants, outputs: list[int]) -> Floats:
        """[output, station, instant]."""
        group, travel, weights = self.group, instants.travel, self.group.weights[outputs]
        active = np.flatnonzero(weights.any(axis=(0, 1)))
        if not len(active):
            return np.zeros((*weights.shape[:2], len(travel)))
        for n in set(outputs) - set(self._forced):
            self._forced[n] = group.direct[n] + group.on_pieces(group.weights[n], self._particular, self._states)
        total = instants.total(group.batch.pieces.edges, np.concatenate([self._forced[n] for n in outputs]))
        free = self.free[:, active] if len(active) < len(group.poles) else self.free
        rates = group.poles[active] / self.speed
        total += ringing(self.events, free, rates, np.concatenate(weights[..., active]), travel)
        return total.reshape(len(outputs), -1, len(travel))

    @cached_property
    def _largest_free(self) -> Floats:
        return np.asarray(np.abs(self.free).max(axis=0))

    def ripples(self, output: int) -> tuple[Floats, Floats]:
        """The free vibrations' radians per metre of travel, and their sizes, [station, pole]."""
        return self.group.poles.imag / self.speed, np.abs(self.group.weights[output]) * self._largest_free


def _particular(exponent: Complexes, forcing: Floats) -> Complexes:
    """A power series R with dR/dσ = exponent × R + forcing, [pole, interval, k, 4].

    A slow pole takes the solution that starts from zero, whose series converges. A fast pole takes
    the polynomial solution, found from the highest power down.
    """
    is_slow, by_power = np.abs(exponent) < 3, np.moveaxis(forcing, 2, 0)
    inverse = 1 / np.where(is_slow, np.inf, exponent)[..., None]
    series = np.empty(by_power.shape, complex)
    series[-1] = -inverse * by_power[-1]
    for k in range(TERMS - 2, -1, -1):
        series[k] = ((k + 1) * series[k + 1] - by_power[k]) * inverse
    if is_slow.any():
        rate, pushed = exponent[is_slow][:, None], by_power[:, is_slow]
        upward = np.zeros(pushed.shape, complex)
        for k in range(TERMS - 1):
            upward[k + 1] = (rate * upward[k] + pushed[k]) / (k + 1)
        series[:, is_slow] = upward
    return np.moveaxis(series, 0, 2)
