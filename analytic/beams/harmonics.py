"""Exact steady response to harmonic loads, from the dynamic stiffness: no mode is found, so none is left out.

Let U(λ) be the response with λ in place of ω². Rayleigh and hysteretic damping multiply the stiffness by
z = 1 + i(ωa₁ + η), so the motion is U((ω² − iωa₀)/z)/z, and the forces are those of U itself.
A ratio in every mode is a sum of such responses, which `damping` gives.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import tau
from typing import Any

import numpy as np
from scipy import sparse

from ...model import Beam, Harmonic, HarmonicResult, limits
from ...model.arrays import Complexes, Floats
from ...model.beams.kinematics import require_supported, rigid_modes
from ...model.beams.layout import Layout
from ...model.settings.forced import driven
from ...model.settings.stations import moving_stations
from ...model.threads import one_thread
from ..damping import around_the_cut, nodes_on_the_cut, on_resonance, require_no_resonance
from ..equations import TERMS
from ..varying import vibrating
from .loading import dynamic_loading
from .statics import Fields, loaded_layout, solve
from .vibration import Vibration, tuned

_PIECES_AT_ONCE, _MOST_PIECES_IN_TAIL = 8000, 1500


@one_thread()
def harmonic(beam: Beam, harmonic: Harmonic) -> HarmonicResult:
    """Complex deflection, rotation, moment and shear at any x, for each frequency."""
    harmonic = tuned(beam, harmonic)
    require_steady(driven(beam, harmonic), harmonic)
    return steady_response(beam, harmonic)


@one_thread()
def steady_response(beam: Beam, harmonic: Harmonic) -> HarmonicResult:
    """As `harmonic`, for settings that are tuned and known to be steady."""
    return SteadyResponse(beam, harmonic).at(np.array(harmonic.frequency))


class SteadyResponse:
    """At any frequencies in the range of the settings' own. They share the responses along the cut."""

    def __init__(self, beam: Beam, harmonic: Harmonic) -> None:
        self.beam, self.harmonic = driven(beam, harmonic), harmonic
        self.layout, self.stations = loaded_layout(self.beam), moving_stations(beam, harmonic)
        self.cut, self.on_cut = np.zeros(0), list[Fields]()
        if harmonic.damping_ratio and harmonic.omega.any():
            self.is_loose = bool(rigid_modes(self.layout))
            self.cut = self._nodes_on_the_cut(harmonic.damping_ratio)
            self.on_cut = list(self._solve(-(self.cut**2) + 0j))

    def _nodes_on_the_cut(self, zeta: float) -> Floats:
        rigid, spectrum = len(rigid_modes(self.layout)), Vibration(self.beam, self.layout).spectrum
        first = np.sqrt(spectrum.lowest(rigid + 1)[-1:]) if self.beam.mode_count > rigid else np.zeros(0)

        def is_affordable(t: Floats) -> Any:
            return vibrating(self.layout, -(t**2)).pieces_needed.sum(axis=1) < _MOST_PIECES_IN_TAIL

        return nodes_on_the_cut(self.harmonic.omega, zeta, first, is_affordable)

    @one_thread()
    def at(self, frequency: Floats) -> HarmonicResult:
        harmonic, omega = self.harmonic, tau * frequency
        stiffening = 1 + 1j * (omega * harmonic.rayleigh[1] + (harmonic.loss_factor or 0))
        trials, residues = (omega**2 - 1j * omega * harmonic.rayleigh[0]) / stiffening, np.ones(len(omega))
        on_cut = np.zeros((len(omega), 0))
        if harmonic.damping_ratio and len(self.cut):
            trials, residues, on_cut = around_the_cut(omega, harmonic.damping_ratio, self.cut, is_loose=self.is_loose)
        order = np.argsort(np.abs(trials))
        at_poles = sparse.diags_array(residues, format="csr")[:, order]
        weights = sparse.hstack([at_poles, sparse.csr_array(on_cut)], format="csr")
        fields = _Superposed(self.layout.x, [*self._solve(trials[order]), *self.on_cut], weights, stiffening, self)
        return HarmonicResult(fields, frequency, self.stations)

    def _solve(self, trials: Any) -> Iterator[Fields]:
        """In batches that share one cutting into pieces; the trials rise in size."""
        whole = vibrating(self.layout, trials)
        whole.counts()
        cost, start = np.maximum.accumulate(whole.pieces_needed.sum(axis=1)), 0
        limits.require_memory(10.0 * TERMS * cost.sum(), f"{len(trials):,} such frequencies", "harmonic.frequency")
        while start < len(trials):
            stop = min(np.searchsorted(cost, 1.5 * cost[start] + 8), start + int(_PIECES_AT_ONCE / cost[start]) + 1)
            equations, pieces = whole.only(slice(start, stop)).cut()
            loading = dynamic_loading(self.beam, self.harmonic.base_acceleration, equations.layout, pieces)
            yield solve(equations, pieces, loading)
            start = int(stop)


def at_other_frequencies(known: HarmonicResult, frequency: Floats) -> HarmonicResult:
    """Within the range of an exact result's own."""
    assert isinstance(known.fields, _Superposed)
    return known.fields.source.at(frequency)


def require_steady(beam: Beam, harmonic: Harmonic) -> None:
    """Refuse a frequency at which the response has no bound."""
    omega, layout = harmonic.omega, Layout.of(beam)
    if rigid_modes(layout) and not omega.all():
        require_supported(layout)
    if harmonic.is_damped or not omega.any():
        return
    omega, spectrum = np.unique(omega[omega > 0]), Vibration(beam).spectrum
    below, above = (spectrum.evaluate(values)[0] for values in on_resonance(omega))
    for each, under, up_to in zip(omega, below, above, strict=True):
        require_no_resonance(each, under, up_to)


def resonances(beam: Beam, highest: float, most: int) -> Floats:
    """The natural frequencies up to `highest`, all in Hz, or the first `most` of them."""
    spectrum = Vibration(beam).spectrum
    count = int(spectrum.evaluate(np.array([(tau * highest) ** 2]))[0][0]) if highest else 0
    return np.sqrt(spectrum.lowest(min(count, most))) / tau


@dataclass(frozen=True, eq=False)
class _Superposed:
    edges: Floats
    batches: Sequence[Fields]
    weights: sparse.csr_array
    stiffening: Complexes
    source: SteadyResponse

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        total = self.weights @ np.concatenate([batch.at_each_trial(quantity, x, side) for batch in self.batches])
        return np.asarray(total / self.stiffening[:, None] if quantity in ("deflection", "rotation") else total)
