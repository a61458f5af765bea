"""One file for each analysis. Code above asks an `Analysis` to do things, and never which one it is."""

from typing import Any

from ...model import Case, InputError
from .beams.harmonic import HarmonicAnalysis
from .beams.static import StaticAnalysis
from .frames.harmonic import FrameHarmonic
from .frames.spectra import FrameBuckling, FrameModal
from .frames.static import FrameStatic
from .in_time.moving import MovingAnalysis
from .in_time.transient import TransientAnalysis
from .interface import Analysis
from .modes.buckling import BucklingAnalysis
from .modes.modal import ModalAnalysis

KINDS: dict[str, type[Analysis[Any]]] = {
    kind.name: kind
    for kind in (StaticAnalysis, ModalAnalysis, BucklingAnalysis, MovingAnalysis, HarmonicAnalysis, TransientAnalysis)
}
_ON_FRAMES: dict[str, type[Analysis[Any]]] = {
    kind.name: kind for kind in (FrameStatic, FrameModal, FrameBuckling, FrameHarmonic)
}


def kind_of(case: Case, name: str) -> type[Analysis[Any]]:
    if case.frame and name not in _ON_FRAMES:
        raise InputError(f"a {name} analysis of a frame has no exact answer here yet", file=case.file)
    return (_ON_FRAMES if case.frame else KINDS)[name]


def analyses_of(case: Case) -> list[Analysis[Any]]:
    return [kind_of(case, name)(case) for name in case.analyses]


def reference_of(name: str, *, of_frame: bool) -> str:
    """How this analysis obtains its exact answer, in a report's words."""
    return (_ON_FRAMES if of_frame else KINDS)[name].reference
