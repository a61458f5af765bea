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
    """As `analytic.static`, for a `beam` or a frame, by finite elements. A load needs no node under it.

    Args:
        elements: For a beam, a total or a count for each interval between joints. For a frame, each member's count.
        element, taper: As in `Fem`.
    """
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
    """As `analytic.modal`, by finite elements. A count of negative pivots proves that no mode is missed.

    Args:
        beam, modes, preload: As for `analytic.modal`.
        elements, element, mass, taper: As for `static`, and in `Fem`.
    """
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
    """As `analytic.buckling`, by finite elements.

    Args:
        beam, modes: As for `analytic.buckling`.
        elements, element, taper: As for `static`.
    """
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
    """As `analytic.harmonic`, by finite elements.

    Args:
        beam, harmonic: As for `analytic.harmonic`.
        elements, element, mass, taper: As for `modal`.
    """
    if isinstance(beam, Frame):
        with one_thread():
            settings = Fem(element=element, mass=mass, taper=taper)
            tuned = harmonic.tuned(lambda count: modal(beam, count, element="high-order").omega)
            return frames.harmonic(beam, tuned, elements, settings)
    return harmonics.harmonic(beam, harmonic, elements, element=element, mass=mass, taper=taper)
