"""Exact statics, modes, buckling and harmonic response of a frame."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model import Frame, Harmonic, InputError, limits
from ...model.arrays import Floats
from ...model.frames.faults import no_compression, past_buckling, too_few_buckling_modes, too_few_modes
from ...model.frames.kinematics import Freedom, kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameBucklingResult, FrameHarmonicResult, FrameModalResult, FrameStaticResult
from ...model.frames.strands import TWIST, Division, Strands
from ...model.results import Progress
from ...model.settings.forced import base_vector
from ..damping import around_the_cut, nodes_on_the_cut, on_resonance, require_no_resonance
from ..quadrature import gauss_legendre
from .assembly import Cutter
from .preload import StaticPreload
from .spectrum import Factors, Frequencies
from .states import Shared, State, Superposed, forced_state, free_state

_JUST_PAST = 1 + 1e-9
_MOST_PIECES_IN_TAIL = 3000


def _static(frame: Frame, *, linear: bool) -> tuple[FrameStaticResult, State]:
    layout = layout_of(frame)
    freedom, strands = kinematics_of(layout).at_rest, Strands(layout, linear=linear)
    require_stable(strands, freedom)
    loading = FrameLoading(strands)
    assembly = Cutter(Division.at_joints(strands, *loading.joints), freedom).for_trial(0.0, 1.0)
    state = forced_state(assembly, loading)
    return FrameStaticResult([state], freedom.is_definite), state


def static(frame: Frame) -> FrameStaticResult:
    return _static(frame, linear=False)[0]


def _preloaded(frame: Frame) -> Strands:
    """With the axial force of the linear static solution."""
    if not frame.is_loaded:
        return Strands(layout_of(frame))
    result, state = _static(frame, linear=True)
    return Strands(layout_of(frame), StaticPreload(state, result.peaks[0, 2]))


def require_stable(strands: Strands, freedom: Freedom) -> None:
    """Refuse compression at or past buckling."""
    if not strands.is_compressed:
        return
    factors = Factors(strands, freedom)
    if freedom.rigid:
        vibration = Frequencies(strands, freedom)
        if factors.ceiling <= 1 or vibration.below(-1e-6 * vibration.typical()):
            raise past_buckling(None, strands)
    elif factors.ceiling <= _JUST_PAST or factors.below(_JUST_PAST):
        raise past_buckling(min([factors.shear_limit, *(pair.value for pair in factors.lowest(1))]), strands)


def frequencies(frame: Frame, *, preload: bool = False) -> Frequencies:
    frame.require_mass()
    layout = layout_of(frame)
    strands, freedom = _preloaded(frame) if preload else Strands(layout), kinematics_of(layout).vibrating
    require_stable(strands, freedom)
    return Frequencies(strands, freedom)


def modes_of(spectrum: Frequencies, modes: int, progress: Progress | None = None) -> FrameModalResult:
    strands = spectrum.strands
    if modes > (available := kinematics_of(strands.layout).mode_count):
        raise too_few_modes(int(available), modes)
    limits.require_memory(20.0 * modes * (len(strands) + modes), f"{modes} modes of this frame", "modal.modes")
    pairs = spectrum.lowest(modes, progress)
    if len(pairs) < modes:
        raise InputError(f"no exact answer is available beyond mode {len(pairs)}; ask for fewer", "modal.modes")
    states = [free_state(pair.assembly, pair.value, 1.0, pair.vector) for pair in pairs]
    omega = np.sqrt([pair.value for pair in pairs])
    return FrameModalResult(states, spectrum.cutter.freedom.is_definite, omega, partial(_participation, states))


def _participation(states: list[State]) -> Floats:
    """∫ m φ along each global axis, by a rule that is exact to round-off on such short pieces."""
    (shares, weights), layout, factors = gauss_legendre(10), states[0].assembly.layout, []
    translations = np.array([layout.translation(axis) for axis in np.eye(3)])
    for state in states:
        pieces = state.division.only(state.division.kind != TWIST)
        w = state.deflection(np.repeat(pieces.strand, len(shares)), pieces.x(shares).ravel())[:, 0]
        momenta = (pieces.sample(shares).mass * w.reshape(-1, len(shares))) @ weights * pieces.lengths
        factors.append(
            momenta @ layout.axes[pieces.member, pieces.kind] + translations @ (state.assembly.nodal[0] @ state.u)
        )
    return np.array(factors)


def factors(frame: Frame) -> Factors:
    spectrum = Factors(_preloaded(frame), kinematics_of(layout_of(frame)).at_rest)
    if not spectrum.strands.is_compressed:
        raise no_compression()
    return spectrum


def buckling_modes(spectrum: Factors, modes: int, progress: Progress | None = None) -> FrameBucklingResult:
    pairs = spectrum.lowest(modes, progress)
    if len(pairs) < modes:
        why = ""
        if np.isfinite(spectrum.shear_limit):
            why = f"at the factor {spectrum.shear_limit:.6g} a member fails in shear, with no definite shape"
        raise too_few_buckling_modes(len(pairs), modes, why)
    states = [free_state(pair.assembly, 0.0, pair.value, pair.vector) for pair in pairs]
    return FrameBucklingResult(states, spectrum.cutter.freedom.is_definite, np.array([pair.value for pair in pairs]))


def harmonic(frame: Frame, settings: Harmonic, progress: Progress | None = None) -> FrameHarmonicResult:
    """For settings that are tuned."""
    spectrum, omega = frequencies(frame), settings.omega
    strands, freedom = spectrum.strands, spectrum.cutter.freedom
    if not omega.all():
        kinematics_of(strands.layout).require_supported()
    loading = FrameLoading(strands, base_vector(frame, settings))
    limits.require_memory(30.0 * len(omega) * len(strands), f"{len(omega):,} frequencies", "harmonic.frequency")
    if not settings.is_damped:
        for each in np.unique(omega[omega > 0]):
            require_no_resonance(each, *(spectrum.below(value) for value in on_resonance(each)))
    cutter = Cutter(Division.at_joints(strands, *loading.joints), freedom)
    stiffening = 1 + 1j * (omega * settings.rayleigh[1] + (settings.loss_factor or 0))
    poles, residues = (omega**2 - 1j * omega * settings.rayleigh[0]) / stiffening, np.ones(len(omega))
    tail, weights = np.zeros(0), np.zeros((len(omega), 0))
    if settings.damping_ratio and omega.any():
        first = [np.sqrt(pair.value) for pair in spectrum.lowest(freedom.rigid + 1)[freedom.rigid :]]

        def is_affordable(t: Floats) -> Floats:
            most = _MOST_PIECES_IN_TAIL + 2 * len(cutter.division)
            return np.array([cutter.counts(-(each**2), 1.0).sum() < most for each in t])

        t = nodes_on_the_cut(omega, settings.damping_ratio, np.array(first), is_affordable)
        poles, residues, weights = around_the_cut(omega, settings.damping_ratio, t, is_loose=bool(freedom.rigid))
        tail = -(t**2)
    states = []
    for trial in (*poles, *tail):
        states.append(forced_state(cutter.for_trial(trial, 1.0), loading, trial))
        if progress:
            progress(len(states), len(poles) + len(tail))
    shared = Shared(states[len(poles) :])

    def summed(on_tail: Any) -> FrameHarmonicResult:
        sums = [Superposed(states[n], residues[n], shared, on_tail[n], stiffening[n]) for n in range(len(omega))]
        return FrameHarmonicResult(sums, freedom.is_definite, np.array(settings.frequency))

    if not len(tail):
        return summed(weights)
    # The shear beside a couple grows as √t, so ending the tail four times sooner shows about all that it misses.
    last, shortened = int(np.searchsorted(-tail, -tail[-1] / 16)) - 1, weights.copy()
    shortened[:, last], shortened[:, last + 1 :] = weights[:, last:].sum(axis=1), 0
    return replace(summed(weights), rougher=summed(shortened))
