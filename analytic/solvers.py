"""The exact solvers that take either a beam or a frame."""

from typing import overload

from ..model import Beam, BucklingResult, Frame, Harmonic, HarmonicResult, InputError, ModalResult, StaticResult, limits
from ..model.frames.results import FrameBucklingResult, FrameHarmonicResult, FrameModalResult, FrameStaticResult
from ..model.reading.fields import read_count
from ..model.threads import one_thread
from .beams import buckling as stability
from .beams import harmonics, statics, vibration
from .frames import harmonics as frame_harmonics
from .frames import solvers as frames


@overload
def static(beam: Beam) -> StaticResult: ...
@overload
def static(beam: Frame) -> FrameStaticResult: ...
def static(beam: Beam | Frame) -> StaticResult | FrameStaticResult:
    """Motions, section forces and reactions under the loads and settlements of a beam or a frame."""
    if isinstance(beam, Frame):
        with one_thread():
            return frames.static(beam)
    return statics.static(beam)


@overload
def modal(beam: Beam, modes: int = 3) -> ModalResult: ...
@overload
def modal(beam: Frame, modes: int = 3, *, preload: bool = False) -> FrameModalResult: ...
def modal(beam: Beam | Frame, modes: int = 3, *, preload: bool = False) -> ModalResult | FrameModalResult:
    """The lowest modes, mass-normalised; rigid-body modes count, with omega = 0. A frame's loads may `preload` it."""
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
    """The lowest positive factors on a beam's compression, or on the axial forces that a frame's loads cause."""
    if isinstance(beam, Frame):
        with one_thread():
            return frames.buckling_modes(frames.factors(beam), read_count(modes, limits.MODES, "buckling.modes"))
    return stability.buckling(beam, modes)


@overload
def harmonic(beam: Beam, harmonic: Harmonic) -> HarmonicResult: ...
@overload
def harmonic(beam: Frame, harmonic: Harmonic) -> FrameHarmonicResult: ...
def harmonic(beam: Beam | Frame, harmonic: Harmonic) -> HarmonicResult | FrameHarmonicResult:
    """Complex motions and section forces, for each frequency."""
    if isinstance(beam, Frame):
        with one_thread():
            return frame_harmonics.harmonic(beam, tuned(beam, harmonic))
    return harmonics.harmonic(beam, harmonic)


def tuned(structure: Beam | Frame, settings: vibration.DampedSettings) -> vibration.DampedSettings:
    """With a ratio of Rayleigh damping as coefficients, from the exact modes."""
    return settings.tuned(lambda count: modal(structure, count).omega)
