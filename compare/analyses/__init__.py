"""One file for each analysis. Code above asks an `Analysis` to do things, and never which one it is."""

from typing import Any

from ...model import Case
from .buckling import BucklingAnalysis
from .harmonic import HarmonicAnalysis
from .interface import Analysis
from .modal import ModalAnalysis
from .moving import MovingAnalysis
from .static import StaticAnalysis
from .transient import TransientAnalysis

KINDS: dict[str, type[Analysis[Any]]] = {
    kind.name: kind
    for kind in (StaticAnalysis, ModalAnalysis, BucklingAnalysis, MovingAnalysis, HarmonicAnalysis, TransientAnalysis)
}


def analyses_of(case: Case) -> list[Analysis[Any]]:
    return [KINDS[name](case) for name in case.analyses]
