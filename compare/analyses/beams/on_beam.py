"""An analysis whose rows only a beam has."""

from ....model import Beam
from ..interface import Analysis, Solution
from ..structures.beam import BeamView


class OnBeam(Analysis[Solution]):
    view: BeamView

    @property
    def beam(self) -> Beam:
        return self.case.straight
