"""The finite-element solvers that take either a beam or a frame. In a frame, `elements` counts each member's."""

from typing import Any, overload

from ..model import (
    Beam,
    BucklingResult,
    Fem,
    Frame,
    Harmonic,
    HarmonicResult,
    InputError,
    ModalResult,
    StaticResult,
    limits,
)
from ..model.frames.results import FrameBucklingResult, FrameHarmonicResult, FrameModalResult, FrameStaticResult
from ..model.reading.fields import read_count
from ..model.threads import one_thread
from .beams import buckling as stability
from .beams import harmonics, statics, vibration
from .beams.mesh import Elements
from .frames import solvers as frames


@overload
def static(beam: Beam, elements: Elements = None, *, element: str = ..., taper: str = ...) -> StaticResult: ...
@overload
def static(beam: Frame, elements: int | None = None, *, element: str = ..., taper: str = ...) -> FrameStaticResult: ...
def static(
    beam: Beam | Frame, elements: Any = None, *, element: str = "standard", taper: str = "integrated"
) -> StaticResult | FrameStaticResult:
    """Motions, section forces and reactions. A load needs no node under it."""
    if isinstance(beam, Frame):
        with one_thread():
            settings = Fem(element=element, taper=taper)
            return frames.static(beam, elements, settings)
    return statics.static(beam, elements, element=element, taper=taper)


@overload
def modal(
    beam: Beam, modes: int = 3, elements: Elements = None, *, element: str = ..., mass: str = ..., taper: str = ...
) -> ModalResult: ...
@overload
def modal(
    beam: Frame,
    modes: int = 3,
    elements: int | None = None,
    *,
    element: str = ...,
    mass: str = ...,
    taper: str = ...,
    preload: bool = ...,
) -> FrameModalResult: ...
def modal(
    beam: Beam | Frame,
    modes: int = 3,
    elements: Any = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
    preload: bool = False,
) -> ModalResult | FrameModalResult:
    """The lowest modes, mass-normalised; rigid-body modes count, with omega = 0. A frame's loads may `preload` it."""
    if isinstance(beam, Frame):
        with one_thread():
            settings = Fem(element=element, mass=mass, taper=taper)
            return frames.modal(
                beam, read_count(modes, limits.MODES, "modal.modes"), elements, settings, preload=preload
            )
    if preload:
        raise InputError("is for frames; give the beam's segments compression", "preload")
    return vibration.modal(beam, modes, elements, element=element, mass=mass, taper=taper)


@overload
def buckling(
    beam: Beam, modes: int = 1, elements: Elements = None, *, element: str = ..., taper: str = ...
) -> BucklingResult: ...
@overload
def buckling(
    beam: Frame, modes: int = 1, elements: int | None = None, *, element: str = ..., taper: str = ...
) -> FrameBucklingResult: ...
def buckling(
    beam: Beam | Frame, modes: int = 1, elements: Any = None, *, element: str = "standard", taper: str = "integrated"
) -> BucklingResult | FrameBucklingResult:
    """The lowest positive factors on a beam's compression, or on the axial forces that a frame's loads cause."""
    if isinstance(beam, Frame):
        with one_thread():
            settings = Fem(element=element, taper=taper)
            return frames.buckling(beam, read_count(modes, limits.MODES, "buckling.modes"), elements, settings)
    return stability.buckling(beam, modes, elements, element=element, taper=taper)


@overload
def harmonic(
    beam: Beam, harmonic: Harmonic, elements: Elements = None, *, element: str = ..., mass: str = ..., taper: str = ...
) -> HarmonicResult: ...
@overload
def harmonic(
    beam: Frame,
    harmonic: Harmonic,
    elements: int | None = None,
    *,
    element: str = ...,
    mass: str = ...,
    taper: str = ...,
) -> FrameHarmonicResult: ...
def harmonic(
    beam: Beam | Frame,
    harmonic: Harmonic,
    elements: Any = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> HarmonicResult | FrameHarmonicResult:
    """Complex motions and section forces, for each frequency."""
    if isinstance(beam, Frame):
        with one_thread():
            settings = Fem(element=element, mass=mass, taper=taper)
            tuned = harmonic.tuned(lambda count: modal(beam, count, element="high-order").omega)
            return frames.harmonic(beam, tuned, elements, settings)
    return harmonics.harmonic(beam, harmonic, elements, element=element, mass=mass, taper=taper)
