"""A mesh and its matrices, for those who want to look at them. In a frame, `elements` counts each member's."""

import numpy as np
from scipy import sparse

from ..model import Beam, Fem, Frame, InputError
from ..model.arrays import Floats
from ..model.frames.layout import layout_of
from .beams import mesh, vibration
from .beams.mesh import Elements
from .frames.mesh_convergence import read_elements
from .frames.solvers import unloaded_structure


def _in_each_member(frame: Frame, elements: Elements) -> int:
    if not isinstance(elements, int | np.integer):
        raise InputError("a frame's default mesh depends on the analysis; give one number, for each member", "elements")
    return read_elements(frame, elements)


def divisions(beam: Beam | Frame, elements: Elements = None, modes: int = 1, *, frequency: float = 0.0) -> list[int]:
    """How many elements each interval between a `beam`'s joints gets, or each member of a frame.

    Without `elements`, a beam gets its default for so many `modes`, and for resonance up to `frequency` (Hz).
    """
    if isinstance(beam, Frame):
        return [_in_each_member(beam, elements)] * len(beam.spans)
    return mesh.divisions(beam, elements, modes, frequency=frequency)


def nodes(beam: Beam | Frame, elements: Elements = None, modes: int = 1) -> Floats:
    """The mesh's nodes, in m: x along a `beam`; or [node, axis], a frame's own and then those inside each member.

    Args:
        elements, modes: As for `divisions`.
    """
    if not isinstance(beam, Frame):
        return mesh.nodes(beam, elements, modes)
    layout, count = layout_of(beam), _in_each_member(beam, elements)
    start, end = layout.points[layout.joined].transpose(1, 0, 2)
    inner = start[:, None] + (end - start)[:, None] * np.arange(1, count)[:, None] / count
    return np.concatenate([layout.points, inner.reshape(-1, 3)])[:, : 3 if beam.in_space else 2]


def matrices(
    beam: Beam | Frame,
    elements: Elements = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The assembled K and M of a `beam` or a frame over the free unknowns, in SI.

    A beam's are in order along it: w, θ, then interior ones. A frame's start with the free motions of its own nodes.

    Args:
        elements, element, mass, taper: As for `modal`.
    """
    if not isinstance(beam, Frame):
        return vibration.matrices(beam, elements, element=element, mass=mass, taper=taper)
    structure = unloaded_structure(beam, _in_each_member(beam, elements), Fem(element=element, mass=mass, taper=taper))
    return structure.elastic + structure.free(structure.rest - structure.geometric_stiffness), structure.free(
        structure.mass
    )


def unknowns(beam: Beam | Frame, elements: Elements = None, *, element: str = "standard") -> int:
    """The order of K for a `beam` or a frame, with `elements` and `element` as for `static`."""
    if not isinstance(beam, Frame):
        return vibration.unknowns(beam, elements, element=element)
    return int(
        unloaded_structure(beam, _in_each_member(beam, elements), Fem(element=element)).constraint_matrix.shape[1]
    )
