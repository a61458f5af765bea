"""One file for each analysis. Code above asks an `Analysis` to do things, and never which one it is."""

from typing import Any

from ...model import Case, InputError
from .beams.harmonic import HarmonicAnalysis
from .beams.on_beam import OnBeam
from .beams.static import StaticAnalysis
from .frames.harmonic import FrameHarmonic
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
_FOR_FRAMES: dict[str, type[Analysis[Any]]] = {kind.name: kind for kind in (FrameStatic, FrameHarmonic)}
"""Where a frame has rows of its own: by node and member, and not by x."""


def _kind(name: str, *, of_frame: bool) -> type[Analysis[Any]]:
    return (KINDS | _FOR_FRAMES if of_frame else KINDS)[name]


def kind_of(case: Case, name: str) -> type[Analysis[Any]]:
    if case.frame and issubclass(_kind(name, of_frame=True), OnBeam):
        raise InputError(f"a {name} analysis of a frame has no exact answer here yet", file=case.file)
    return _kind(name, of_frame=bool(case.frame))


def analyses_of(case: Case) -> list[Analysis[Any]]:
    return [kind_of(case, name)(case) for name in case.analyses]


def reference_of(name: str, *, of_frame: bool) -> str:
    """How this analysis obtains its exact answer, in a report's words."""
    return _kind(name, of_frame=of_frame).reference(of_frame=of_frame)
