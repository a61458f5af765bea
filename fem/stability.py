"""Buckling by finite elements, with the consistent geometric stiffness."""

import numpy as np

from ..model import Beam, BucklingResult, Fem, limits
from ..model.arrays import Floats
from ..model.fields import read_count
from ..model.kinematics import held_for_buckling, past_buckling
from ..model.layout import Layout
from ..model.threads import one_thread
from . import eigen
from .mesh import Elements, Mesh
from .shapes import Shapes, too_few_modes
from .structure import Stiffness, Structure


@one_thread()
def buckling(beam: Beam, modes: int = 1, elements: Elements = None, *, element: str = "standard") -> BucklingResult:
    """The lowest positive factors on every segment's compression at which the mesh buckles."""
    modes = read_count(modes, limits.MODES, "buckling.modes")
    layout = held_for_buckling(Layout.of(beam))
    structure = Structure(layout, Mesh.of(layout, elements, modes), Fem(element=element))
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
    if (layout.compression > 0).any():
        factors = _factors(Structure(held_for_buckling(layout), mesh, settings), 1)[0]
        if len(factors) and factors[0] <= 1 + 1e-9:
            raise past_buckling(factors[0])
    return Structure(layout, mesh, settings)


def _factors(structure: Structure, modes: int) -> tuple[Floats, Floats]:
    compression = structure.layout.compression
    pushing, pulling = structure.slope_form(np.maximum(compression, 0)), np.minimum(compression, 0)
    if not pulling.any():
        return eigen.lowest(Stiffness(structure, pulling), pushing, modes)

    # The tension grows with the factor too. With it held at λ, the compression alone buckles at μ(λ),
    # and Newton's method solves μ(λ) = λ for one mode after another.
    stretch = structure.root(structure.slope_form(-pulling))
    factors: list[float] = []
    shapes: list[Floats] = []
    factor = 1.0
    for mode in range(modes):
        for _ in range(80):
            values, vectors = eigen.lowest(Stiffness(structure, factor * pulling), pushing, modes)
            if len(values) <= mode or values[mode] > 1e15 * max(factors, default=1e15):
                return np.array(factors), np.array(shapes).T
            excess, slope = values[mode] - factor, np.sum((stretch @ vectors[:, mode]) ** 2)
            if abs(excess) <= 1e-12 * factor:
                break
            step = factor + excess / (1 - slope) if slope < 1 else 10 * max(values[mode], factor)
            factor = max(step, factor / 100)
            if factor < 1e-12:
                raise past_buckling(0.0)
        else:
            if slope >= 1:
                break
        factors.append(factor)
        shapes.append(vectors[:, mode])
    return np.array(factors), np.array(shapes).T
