"""Exact steady response of a frame, from its dynamic stiffness at each frequency. `damping` has the method."""

from dataclasses import dataclass, replace
from math import tau
from typing import Any

import numpy as np

from ...model import Frame, Harmonic, limits
from ...model.arrays import Floats
from ...model.frames.kinematics import kinematics_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameHarmonicResult
from ...model.frames.strands import Division
from ...model.results import Progress, counting
from ...model.settings.forced import base_vector
from ..damping import around_the_cut, nodes_on_the_cut, on_resonance, require_no_resonance
from .assembly import Cutter
from .solvers import frequencies
from .states import Shared, Superposed, forced_state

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
        self.loading = FrameLoading(strands, base_vector(frame, settings))
        limits.require_memory(30.0 * len(omega) * len(strands), f"{len(omega):,} frequencies", "harmonic.frequency")
        if not settings.is_damped:
            for each in np.unique(omega[omega > 0]):
                require_no_resonance(each, *(self.spectrum.below(value) for value in on_resonance(each)))
        self.cutter = Cutter(Division.at_joints(strands, *self.loading.joints), self.freedom)
        self.cut = (
            self._nodes_on_the_cut(settings.damping_ratio) if settings.damping_ratio and omega.any() else np.zeros(0)
        )
        self.on_cut = Shared([])

    def _nodes_on_the_cut(self, zeta: float) -> Floats:
        rigid, most_pieces = self.freedom.rigid, _MOST_PIECES_IN_TAIL + 2 * len(self.cutter.division)
        first = np.sqrt([pair.value for pair in self.spectrum.lowest(rigid + 1)[rigid:]])

        def is_affordable(t: Floats) -> Floats:
            return np.array([self.cutter.counts(-(each**2), 1.0).sum() < most_pieces for each in t])

        return nodes_on_the_cut(self.settings.omega, zeta, first, is_affordable)

    def resonances(self, highest: float, most: int) -> Floats:
        """The natural frequencies up to `highest`, all in Hz, or the first `most` of them."""
        count = min(self.spectrum.below((tau * highest) ** 2), most) if highest else 0
        return np.sqrt([pair.value for pair in self.spectrum.lowest(count)]) / tau

    def at(self, frequency: Floats, progress: Progress | None = None) -> ExactHarmonicResult:
        settings, omega = self.settings, tau * frequency
        stiffening = 1 + 1j * (omega * settings.rayleigh[1] + (settings.loss_factor or 0))
        poles, residues = (omega**2 - 1j * omega * settings.rayleigh[0]) / stiffening, np.ones(len(omega))
        weights = np.zeros((len(omega), 0))
        if settings.damping_ratio and len(self.cut):
            is_loose = bool(self.freedom.rigid)
            poles, residues, weights = around_the_cut(omega, settings.damping_ratio, self.cut, is_loose=is_loose)

        trials = [*poles, *([] if self.on_cut.states else -(self.cut**2))]
        states, done = [], counting(progress, len(trials))
        for trial in trials:
            states.append(forced_state(self.cutter.for_trial(trial, 1.0), self.loading, trial))
            done()
        if not self.on_cut.states:
            self.on_cut = Shared(states[len(poles) :])

        def summed(on_cut: Any) -> ExactHarmonicResult:
            sums = [
                Superposed(states[n], residues[n], self.on_cut, on_cut[n], stiffening[n]) for n in range(len(omega))
            ]
            return ExactHarmonicResult(sums, self.freedom.is_definite, frequency, source=self)

        if not len(self.cut):
            return summed(weights)
        # The shear beside a couple grows as √t, so ending the cut four times sooner shows about all that it misses.
        last, shortened = int(np.searchsorted(self.cut, self.cut[-1] / 4)) - 1, weights.copy()
        shortened[:, last], shortened[:, last + 1 :] = weights[:, last:].sum(axis=1), 0
        return replace(summed(weights), rougher=summed(shortened))
