"""Exact statics, modes and buckling of a frame."""

from functools import partial

import numpy as np

from ...model import Frame, InputError, limits
from ...model.arrays import Floats
from ...model.frames.faults import no_compression, past_buckling, too_few_buckling_modes, too_few_modes
from ...model.frames.freedoms import Dimension
from ...model.frames.kinematics import Freedom, kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameBucklingResult, FrameModalResult, FrameStaticResult
from ...model.frames.states import Chained
from ...model.frames.strands import Division, Strands
from ...model.load_sets import LoadSets
from ...model.results import Progress
from .assembly import Cutter
from .forced import Receptance
from .preload import StaticPreload
from .spectrum import Factors, Frequencies
from .states import States
from .work import work

# A load within this of buckling counts as at it.
_JUST_PAST = 1 + 1e-9


def receptance_at_rest(loading: FrameLoading) -> Receptance:
    freedom = kinematics_of(loading.layout).at_rest
    return Receptance(Cutter(Division.at_joints(loading.strands, *loading.joints), freedom).for_trial(0.0, 1.0))


def _static(frame: Frame, *, linear: bool) -> tuple[FrameStaticResult, States]:
    layout = layout_of(frame)
    freedom, strands = kinematics_of(layout).at_rest, Strands(layout, linear=linear)
    require_stable(strands, freedom)
    loading = FrameLoading(strands, LoadSets.static(frame.loads))
    states = receptance_at_rest(loading).to_loading(loading)
    return FrameStaticResult(states, freedom.is_definite), states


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
    return Strands(layout_of(frame), StaticPreload(state, result.peaks[0, Dimension.FORCE]))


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
        raise past_buckling(min([factors.shear_limit, *factors.lowest(1)]), strands)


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
    omega2 = spectrum.lowest(modes, progress)
    if len(omega2) < modes:
        raise InputError(f"no exact answer is available beyond mode {len(omega2)}; ask for fewer", "modal.modes")
    shapes, is_definite = spectrum.shapes(0, modes), spectrum.cutter.freedom.is_definite
    return FrameModalResult(Chained(shapes), is_definite, np.sqrt(omega2), partial(_participation, shapes))


def _participation(shapes: list[States]) -> Floats:
    """∫ m φ along each global axis: the work of the inertia on a base that accelerates the other way."""
    along_axes = LoadSets([], np.zeros((0, 3)), np.zeros(3), -np.eye(3))
    loading = FrameLoading(shapes[0].division.strands, along_axes)
    return np.concatenate([work(loading, modes).T for modes in shapes])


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
    return float(spectrum.lowest(1)[0])


def buckling_modes(spectrum: Factors, modes: int, progress: Progress | None = None) -> FrameBucklingResult:
    load_factors = spectrum.lowest(modes, progress)
    if len(load_factors) < modes:
        why = ""
        if np.isfinite(spectrum.shear_limit):
            why = f"at the factor {spectrum.shear_limit:.6g} a member fails in shear, with no definite shape"
        raise too_few_buckling_modes(len(load_factors), modes, why)
    return FrameBucklingResult(Chained(spectrum.shapes(0, modes)), spectrum.cutter.freedom.is_definite, load_factors)
