"""Exact statics, modes and buckling of a frame."""

from functools import partial

import numpy as np

from ...model import Frame, InputError, limits
from ...model.arrays import Floats
from ...model.frames.faults import no_compression, past_buckling, too_few_buckling_modes, too_few_modes
from ...model.frames.kinematics import Freedom, kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameBucklingResult, FrameModalResult, FrameStaticResult
from ...model.frames.strands import TWIST, Division, Strands
from ...model.results import Progress
from ..quadrature import gauss_legendre
from .assembly import Cutter
from .preload import StaticPreload
from .spectrum import Factors, Frequencies
from .states import State, forced_state, free_state

_JUST_PAST = 1 + 1e-9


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


def first_order(frame: Frame) -> FrameStaticResult:
    """Without the members' own compression: the solution whose forces preload the frame."""
    return _static(frame, linear=True)[0]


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


def critical_factor_under(frame: Frame, ceiling: float) -> float | None:
    """The first buckling factor if it is under this one, which a single count tells."""
    spectrum = Factors(_preloaded(frame), kinematics_of(layout_of(frame)).at_rest)
    if not spectrum.strands.is_compressed or not spectrum.below(min(ceiling, spectrum.ceiling)):
        return None
    return spectrum.lowest(1)[0].value


def buckling_modes(spectrum: Factors, modes: int, progress: Progress | None = None) -> FrameBucklingResult:
    pairs = spectrum.lowest(modes, progress)
    if len(pairs) < modes:
        why = ""
        if np.isfinite(spectrum.shear_limit):
            why = f"at the factor {spectrum.shear_limit:.6g} a member fails in shear, with no definite shape"
        raise too_few_buckling_modes(len(pairs), modes, why)
    states = [free_state(pair.assembly, 0.0, pair.value, pair.vector) for pair in pairs]
    return FrameBucklingResult(states, spectrum.cutter.freedom.is_definite, np.array([pair.value for pair in pairs]))
