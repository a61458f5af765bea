"""Buckling by finite elements, with the consistent geometric stiffness."""

from dataclasses import replace

import numpy as np

from ...model import Beam, BucklingResult, Fem, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import free_motions, held_for_buckling, past_buckling
from ...model.beams.layout import Layout
from ...model.reading.fields import read_count
from ...model.threads import one_thread
from .. import eigen
from .mesh import Elements, Mesh
from .pencils import Buckling
from .shapes import Shapes, too_few_modes
from .structure import Structure


@one_thread()
def buckling(
    beam: Beam, modes: int = 1, elements: Elements = None, *, element: str = "standard", taper: str = "integrated"
) -> BucklingResult:
    """The lowest positive factors on every segment's compression at which the mesh buckles."""
    modes = read_count(modes, limits.MODES, "buckling.modes")
    layout = held_for_buckling(Layout.of(beam))
    structure = Structure(layout, Mesh.of(layout, elements, modes), Fem(element=element, taper=taper))
    factors, vectors = _factors(structure, modes)
    if len(factors) < modes:
        raise too_few_modes(structure, len(factors), modes, "buckling.modes")
    nodes = structure.mesh.nodes
    w = structure.interpolation(np.concatenate([nodes, nodes[:-1] + 0.4 * np.diff(nodes)])) @ vectors
    vectors /= w[np.abs(w).argmax(axis=0), np.arange(modes)]
    return BucklingResult(Shapes(structure, vectors), factors, len(structure.mesh))


def stable_structure(layout: Layout, elements: Elements, settings: Fem, modes: int = 1) -> Structure:
    """The model, unless its compression is at or past buckling."""
    mesh = Mesh.of(layout, elements, modes)
    if layout.is_compressed.any():
        factors = _factors(Structure(held_for_buckling(layout), mesh, settings), 1)[0]
        if len(factors) and factors[0] <= 1 + 1e-9:
            raise past_buckling(factors[0], layout)
    return Structure(layout, mesh, settings)


def _factors(structure: Structure, modes: int) -> tuple[Floats, Floats]:
    compression = structure.properties.compression
    if not (compression > 0).any():  # the mesh has missed a sliver of it
        return np.zeros(0), np.zeros(0)
    pencil, layout = Buckling(structure), structure.layout
    if not pencil.is_definite and _is_held_by_tension(layout):
        # With no axial force the stiffness is singular, so the search starts from a factor that is known to be safe.
        pencil.base = float(layout.EI.min() / (layout.length**2 * np.abs(compression).max()))
        while pencil.count(2 * pencil.base).below > 0:
            pencil.base /= 10
    return eigen.lowest(pencil, modes)


def _is_held_by_tension(layout: Layout) -> bool:
    """A mechanism stands only if, in each of its motions, the tension does more work than the compression."""
    motions = free_motions(replace(layout, compression=np.zeros_like(layout.compression)))
    if motions:
        slopes = np.array([motion.slopes(layout) for motion in motions])
        work, size = (
            slopes * force * layout.lengths @ slopes.T for force in (layout.compression, np.abs(layout.compression))
        )
        if np.linalg.eigvalsh(work + 1e-12 * size)[-1] >= 0:
            raise past_buckling(0.0, layout)
    return bool(motions)
