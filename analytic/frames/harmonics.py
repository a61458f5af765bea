"""Exact steady response of a frame, from its dynamic stiffness at each frequency. `damping` has the method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import tau
from typing import Any, Self

import numpy as np

from ...model import Frame, Harmonic, limits
from ...model.arrays import Floats, Ints
from ...model.frames.kinematics import kinematics_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameHarmonicResult
from ...model.frames.states import DEFLECTION, Chained, FrameStates
from ...model.frames.strands import Division
from ...model.results import Progress, counting
from ...model.settings.forced import harmonic_loads
from ..damping import around_the_cut, nodes_on_the_cut, on_resonance, require_no_resonance
from .assembly import Cutter
from .forced import Receptance
from .solvers import frequencies

# Far along the cut a response is a thin boundary layer that adds next to nothing, and is worth only so many pieces.
_MOST_PIECES_IN_TAIL = 3000


@dataclass(frozen=True, eq=False, kw_only=True)
class ExactHarmonicResult(FrameHarmonicResult):
    source: "SteadyResponse"
    """It gives other frequencies in the same range for less work."""


def harmonic(frame: Frame, settings: Harmonic, progress: Progress | None = None) -> ExactHarmonicResult:
    """For settings that are tuned."""
    return SteadyResponse(frame, settings).at(np.array(settings.frequency), progress)


class SteadyResponse:
    """At any frequencies in the range of the settings' own. They share the responses along the cut."""

    def __init__(self, frame: Frame, settings: Harmonic) -> None:
        self.settings, self.spectrum, omega = settings, frequencies(frame), settings.omega
        strands, self.freedom = self.spectrum.strands, self.spectrum.cutter.freedom
        if not omega.all():
            kinematics_of(strands.layout).require_supported()
        self.loading = FrameLoading(strands, harmonic_loads(frame, settings))
        limits.require_memory(30.0 * len(omega) * len(strands), f"{len(omega):,} frequencies", "harmonic.frequency")
        if not settings.is_damped:
            for each in np.unique(omega[omega > 0]):
                require_no_resonance(each, *(self.spectrum.below(value) for value in on_resonance(each)))
        self.cutter = Cutter(Division.at_joints(strands, *self.loading.joints), self.freedom)
        self.cut = (
            self._nodes_on_the_cut(settings.damping_ratio) if settings.damping_ratio and omega.any() else np.zeros(0)
        )
        self.on_cut: _Remembered | None = None

    def _nodes_on_the_cut(self, zeta: float) -> Floats:
        rigid, most_pieces = self.freedom.rigid, _MOST_PIECES_IN_TAIL + 2 * len(self.cutter.division)
        first = np.sqrt(self.spectrum.lowest(rigid + 1)[rigid:])

        def is_affordable(t: Floats) -> Floats:
            return np.array([self.cutter.counts(-(each**2), 1.0).sum() < most_pieces for each in t])

        return nodes_on_the_cut(self.settings.omega, zeta, first, is_affordable)

    def resonances(self, highest: float, most: int) -> Floats:
        """The natural frequencies up to `highest`, all in Hz, or the first `most` of them."""
        count = min(self.spectrum.below((tau * highest) ** 2), most) if highest else 0
        return np.sqrt(self.spectrum.lowest(count)) / tau

    def at(self, frequency: Floats, progress: Progress | None = None) -> ExactHarmonicResult:
        settings, omega = self.settings, tau * frequency
        stiffening = 1 + 1j * (omega * settings.rayleigh[1] + (settings.loss_factor or 0))
        poles, residues = (omega**2 - 1j * omega * settings.rayleigh[0]) / stiffening, np.ones(len(omega))
        weights = np.zeros((len(omega), 0))
        if settings.damping_ratio and len(self.cut):
            is_loose = bool(self.freedom.rigid)
            poles, residues, weights = around_the_cut(omega, settings.damping_ratio, self.cut, is_loose=is_loose)

        done = counting(progress, len(poles) + (0 if self.on_cut else len(self.cut)))

        def responses(trials: Any) -> _Remembered:
            states = []
            for trial in trials:
                states.append(Receptance(self.cutter.for_trial(trial, 1.0), trial).to_loading(self.loading))
                done()
            return _Remembered(states)

        at_poles = responses(poles)
        if len(self.cut) and not self.on_cut:
            self.on_cut = responses(-(self.cut**2))

        def summed(on_cut: Any) -> ExactHarmonicResult:
            states = _Superposed(at_poles, residues, self.on_cut, on_cut, stiffening)
            return ExactHarmonicResult(states, self.freedom.is_definite, frequency, source=self)

        if not len(self.cut):
            return summed(weights)
        # The shear beside a couple grows as √t, so ending the cut four times sooner shows about all that it misses.
        last, shortened = int(np.searchsorted(self.cut, self.cut[-1] / 4)) - 1, weights.copy()
        shortened[:, last], shortened[:, last + 1 :] = weights[:, last:].sum(axis=1), 0
        return replace(summed(weights), rougher=summed(shortened))


class _Remembered(Chained):
    """Several sums of these states ask for the same points in turn, so the last answer is kept."""

    _last: tuple[object, Any] = (None, None)

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        assert states is None
        question = (fields, strands.tobytes(), x.tobytes(), side)
        if self._last[0] != question:
            self._last = question, super().along(fields, strands, x, side)
        return self._last[1]


@dataclass(frozen=True, eq=False)
class _Superposed:
    """At each frequency, a residue times the state at its pole, plus `weights` times those on the cut.

    Damping that stiffens divides the motion.
    """

    at_poles: FrameStates
    residues: Any
    on_cut: FrameStates | None
    weights: Any
    stiffening: Any

    def __len__(self) -> int:
        return len(self.residues)

    def only(self, states: Ints) -> Self:
        at_poles = self.at_poles.only(states)
        return type(self)(at_poles, self.residues[states], self.on_cut, self.weights[states], self.stiffening[states])

    def _sum(self, read: Callable[[FrameStates], Any], *, is_motion: bool) -> Any:
        total = read(self.at_poles).T * self.residues
        if self.on_cut:
            total = total + read(self.on_cut).T @ self.weights.T
        return (total / self.stiffening if is_motion else total + 0j).T

    @property
    def division(self) -> Division:
        return self.at_poles.division

    @cached_property
    def u(self) -> Any:
        return self._sum(lambda states: states.u, is_motion=True)

    @property
    def reactions(self) -> Any:
        return self._sum(lambda states: states.reactions, is_motion=False)

    @property
    def end_forces(self) -> Any:
        return self._sum(lambda states: states.end_forces, is_motion=False)

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        values = self._sum(lambda parts: parts.along(fields, strands, x, side), is_motion=fields == DEFLECTION)
        return values if states is None else values[None, states, np.arange(len(x))]
