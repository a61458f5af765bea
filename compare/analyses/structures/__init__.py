"""All that an analysis needs to know of its structure. Only here is a beam told from a frame."""

from ....fem.beams.mesh import Elements
from ....model import Case
from .beam import BeamView
from .frame import FrameView
from .view import StructureView


def view_of(case: Case) -> StructureView:
    return FrameView(case, case.frame) if case.frame else BeamView(case)


def mesh_of(case: Case) -> Elements:
    return view_of(case).chosen_mesh()
