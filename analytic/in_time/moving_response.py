"""The closed-form response of exact modes to a force that crosses at constant speed.

Each pole obeys ż = μz + Σ F φ(x) over the axles on the track. On a piece φ is a power series in σ, so z is a
power series under each axle, plus one free vibration H. Whenever an axle changes piece its series jumps, and H
takes up the jump; so one state is carried through all these instants, however long the train. The series is
chosen so that nothing is divided by a vanishing difference: resonance is no special case.
"""

from functools import cached_property

import numpy as np

from ...model import Moving, limits
from ...model.arrays import Complexes, Floats
from ...model.probes import Probes
from ..equations import TERMS
from ..modal_model import Modes
from .convoy import Convoy, Instants
from .free_vibration import free_vibration
from .poles import Poles, carried

MOTION, VELOCITY, ACCELERATION, FORCE = OUTPUTS = range(4)
"""The first three are read at the probes of motion, and the last at those of force."""
# A pole that turns through less than this on a piece has a series that converges within `TERMS`.
_SLOW = 3


class ModeGroup:
    """Some modes as the probes see them; none of this depends on the speed.

    An output at a probe is Re Σ `weights` z + Σ `direct` φ(vt). `direct` takes each mode's static part away, since
    the exact influence line stands for the static part of all of them. These lists have an entry for each output.
    """

    def __init__(self, modes: Modes, moving: Moving, probes: Probes, cutoff: float) -> None:
        self.modes, omega = modes, np.sqrt(modes.omega2)
        self.mode, self.poles, residues = Poles.of(omega, moving)
        motions, forces = probes.split(modes.read(probes.every))
        heard, mu = motions * (omega <= cutoff), self.poles
        self.shapes = [motions, motions, heard, forces]
        factors = (np.ones_like(mu), mu, mu**2, 1 + moving.rayleigh[1] * mu)
        self.weights = [
            shape[:, self.mode] * residues * factor for shape, factor in zip(self.shapes, factors, strict=True)
        ]
        self.pieces, series, self.states = modes.track()
        self.series = (
            np.pad(series, [(0, 0), (0, 0), (0, TERMS - series.shape[2]), (0, 0)])
            if series.shape[2] < TERMS
            else series
        )
        direct = [-motions / omega**2, 0 * motions, heard, -forces / omega**2]
        self.direct = [self.on_pieces(weights, self.series, self.states) for weights in direct]

    def on_pieces(self, weights: Floats | Complexes, rows: Floats | Complexes, states: Floats) -> Floats:
        """Re Σ weights × rows·state as power series, [probe, piece, k]."""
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
        """[row, instant], with the rows of these outputs one after another."""
        group, weights = self.group, np.concatenate([self.group.weights[n] for n in outputs])
        active = np.flatnonzero(weights.any(axis=0))
        if not len(active):
            return np.zeros((len(weights), len(instants.travel)))
        for n in set(outputs) - set(self._forced):
            self._forced[n] = group.direct[n] + group.on_pieces(group.weights[n], self._particular, self._states)
        total = instants.total(group.pieces.edges, np.concatenate([self._forced[n] for n in outputs]))
        free = self.free[:, active] if len(active) < len(group.poles) else self.free
        total += free_vibration(
            self.events, free, group.poles[active] / self.speed, weights[:, active], instants.travel
        )
        return total

    @cached_property
    def _largest_free(self) -> Floats:
        return np.asarray(np.abs(self.free).max(axis=0))

    def ripples(self, output: int) -> tuple[Floats, Floats]:
        """The free vibrations' radians per metre of travel, and their sizes, [probe, pole]."""
        return self.group.poles.imag / self.speed, np.abs(self.group.weights[output]) * self._largest_free


def _particular(exponent: Complexes, forcing: Floats) -> Complexes:
    """A power series R with dR/dσ = exponent × R + forcing, [pole, interval, k, 4].

    A slow pole takes the solution that starts from zero, whose series converges. A fast pole takes
    the polynomial solution, found from the highest power down.
    """
    is_slow, by_power = np.abs(exponent) < _SLOW, np.moveaxis(forcing, 2, 0)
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
