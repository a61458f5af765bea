"""The exact solvers that take either a beam or a frame."""

from typing import overload

from ..model import (
    Beam,
    BucklingResult,
    Frame,
    Harmonic,
    HarmonicResult,
    InputError,
    ModalResult,
    Moving,
    MovingResult,
    StaticResult,
    Transient,
    TransientResult,
    limits,
)
from ..model.case import require_beam
from ..model.frames.results import FrameBucklingResult, FrameHarmonicResult, FrameModalResult, FrameStaticResult
from ..model.load_sets import LoadSets
from ..model.probes import Probes
from ..model.reading.fields import read_count
from ..model.results import Progress
from ..model.settings.forced import driven
from ..model.settings.riding import require_rideable
from ..model.settings.stations import moving_stations
from ..model.threads import one_thread
from .beams import buckling as stability
from .beams import harmonics, statics, vibration
from .beams.modal_model import BeamModalModel
from .frames import harmonics as frame_harmonics
from .frames import solvers as frames
from .in_time.moving_loads import crossings
from .in_time.transients import transient_response


@overload
def static(beam: Beam) -> StaticResult: ...
@overload
def static(beam: Frame) -> FrameStaticResult: ...
def static(beam: Beam | Frame) -> StaticResult | FrameStaticResult:
    """The exact motions (m, rad), section forces and reactions (N, N·m) of a `beam` or a frame under its loads.

    Raises:
        InputError: The structure is a mechanism, or is compressed past buckling.
    """
    if isinstance(beam, Frame):
        with one_thread():
            return frames.static(beam)
    return statics.static(beam)


@overload
def modal(beam: Beam, modes: int = 3) -> ModalResult: ...
@overload
def modal(beam: Frame, modes: int = 3, *, preload: bool = False) -> FrameModalResult: ...
def modal(beam: Beam | Frame, modes: int = 3, *, preload: bool = False) -> ModalResult | FrameModalResult:
    """The exact lowest `modes` of a `beam` or a frame, mass-normalised, with `omega` in rad/s.

    Rigid-body modes count, with omega = 0. With `preload`, the axial forces of a frame's loads act.

    Raises:
        InputError: The structure has too few modes, or is compressed past buckling.
    """
    if isinstance(beam, Frame):
        with one_thread():
            modes = read_count(modes, limits.MODES, "modal.modes")
            return frames.modes_of(frames.frequencies(beam, preload=preload), modes)
    if preload:
        raise InputError("is for frames; give the beam's segments compression", "preload")
    return vibration.modal(beam, modes)


@overload
def buckling(beam: Beam, modes: int = 1) -> BucklingResult: ...
@overload
def buckling(beam: Frame, modes: int = 1) -> FrameBucklingResult: ...
def buckling(beam: Beam | Frame, modes: int = 1) -> BucklingResult | FrameBucklingResult:
    """The exact lowest positive factors on a `beam`'s compression, or on the axial forces of a frame's loads.

    Raises:
        InputError: The structure is a mechanism, or has fewer than so many `modes` of buckling.
    """
    if isinstance(beam, Frame):
        with one_thread():
            return frames.buckling_modes(frames.factors(beam), read_count(modes, limits.MODES, "buckling.modes"))
    return stability.buckling(beam, modes)


@overload
def harmonic(beam: Beam, harmonic: Harmonic) -> HarmonicResult: ...
@overload
def harmonic(beam: Frame, harmonic: Harmonic) -> FrameHarmonicResult: ...
def harmonic(beam: Beam | Frame, harmonic: Harmonic) -> HarmonicResult | FrameHarmonicResult:
    """The exact complex motions and section forces of a `beam` or a frame, in SI, at each frequency of `harmonic`.

    Raises:
        InputError: Nothing loads the structure, or it is undamped and in resonance.
    """
    if isinstance(beam, Frame):
        with one_thread():
            return frame_harmonics.harmonic(beam, tuned(beam, harmonic))
    return harmonics.harmonic(beam, harmonic)


@one_thread()
def transient(beam: Beam, transient: Transient) -> TransientResult:
    """The response of a `beam` to a `transient`, in SI, with no stepping in time.

    Histories are at 4,001 instants. Peaks are found between them, and `at` takes any others.

    Raises:
        InputError: Nothing loads the structure, or the job is past a limit.
    """
    settings = tuned(require_beam(beam, "transients"), transient)
    loaded, probes = driven(beam, settings), Probes.at_stations(moving_stations(beam, settings))
    loads = LoadSets.dynamic(loaded.loads, settings.base_acceleration)
    return transient_response(BeamModalModel(loaded, is_loaded=True), loads, probes, settings)


def moving(beam: Beam, moving: Moving, *, progress: Progress | None = None, lean: bool = False) -> MovingResult:
    """The response of a `beam` to `moving` axles, in SI, with no stepping in time.

    Histories are at 2,001 instants. Peaks are found between them, and `deflection_at` takes any others.

    Args:
        progress: Called with the crossings done and their total.
        lean: Keep no history but the deflection's.

    Raises:
        InputError: The structure is a mechanism, or the job is past a limit.
    """
    return moving_with_bare(beam, moving, progress, lean=lean, with_bare=False)


@one_thread()
def moving_with_bare(
    beam: Beam, moving: Moving, progress: Progress | None = None, *, lean: bool, with_bare: bool = True
) -> MovingResult:
    """As `moving`; where masses ride, `bare` holds the deflections under the same forces without them."""
    settings, model = tuned(require_beam(beam, "moving loads"), moving), BeamModalModel(beam, is_loaded=False)
    require_rideable(model.layout, settings)
    probes = Probes.at_stations(moving_stations(beam, settings))
    return crossings(model, probes, settings, progress, lean=lean, with_bare=with_bare and settings.has_mass)


def tuned(structure: Beam | Frame, settings: vibration.DampedSettings) -> vibration.DampedSettings:
    """With a ratio of Rayleigh damping as coefficients, from the exact modes."""
    return settings.tuned(lambda count: modal(structure, count).omega)
