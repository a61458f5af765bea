"""A bar sideways, where its one element has straight shape functions. Matrices and loads are over the layout's u."""

import numpy as np
from scipy import sparse

from ...model.arrays import Floats
from ...model.frames.freedoms import FREEDOMS
from ...model.frames.loading import FrameLoading
from ...model.frames.piece_loads import PieceLoads
from ...model.frames.strands import ALONG_Y, ALONG_Z, Division
from ..forms import gauss
from .elements import Mesh

_POINTS = 16


def _on_bars(mesh: Mesh) -> Division:
    return mesh.cells.only(mesh.strands.layout.is_bar[mesh.cells.member])


def sideways_mass(mesh: Mesh) -> sparse.csr_array:
    """Consistent; or, unless the mesh's mass is that, with half of each element's mass at either end of it."""
    strands, bars = mesh.strands, mesh.strands.bars
    if mesh.settings.mass == "consistent":
        xi, weights = gauss(_POINTS)
        masses = strands.mass(bars.members, np.outer(bars.lengths, xi)) * weights * bars.lengths[:, None]
    else:
        xi = np.linspace(0, 1, mesh.count + 1)
        at_middles = strands.mass(bars.members, np.outer(bars.lengths, (xi[:-1] + xi[1:]) / 2))
        halves = at_middles * bars.lengths[:, None] / (2 * mesh.count)
        masses = np.pad(halves, ((0, 0), (0, 1))) + np.pad(halves, ((0, 0), (1, 0)))
    shapes = [(bars.start, 1 - xi), (bars.end, xi)]
    terms = (
        rows.T @ sparse.diags_array(masses @ (first * second)) @ columns
        for rows, first in shapes
        for columns, second in shapes
    )
    return sparse.csr_array(sum(terms))


def geometric_stiffness(mesh: Mesh) -> sparse.csr_array:
    """∫ compression × w′² dx."""
    strands, bars, cells, (xi, weights) = mesh.strands, mesh.strands.bars, _on_bars(mesh), gauss(mesh.points)
    compression = strands.compression(cells.member, cells.middles, cells.x(xi))
    by_member = np.zeros(len(strands.index))
    np.add.at(by_member, cells.member, compression @ weights * cells.lengths)
    slopes = sparse.diags_array(1 / bars.lengths) @ (bars.end - bars.start)
    return sparse.csr_array(slopes.T @ sparse.diags_array(by_member[bars.members]) @ slopes)


def loads_across(mesh: Mesh, loading: FrameLoading) -> Floats:
    """Consistent, [u, set]."""
    layout, points, cells, (xi, weights) = loading.layout, loading.points, _on_bars(mesh), gauss(_POINTS)
    if not len(cells):
        return np.zeros((layout.size, len(loading)))
    at_ends = np.zeros((len(layout.lengths), 2, FREEDOMS, len(loading)))
    in_cells, at_points = cells.x(xi) / layout.lengths[cells.member, None], points.x / layout.lengths[points.member]
    for way in (ALONG_Y, ALONG_Z):
        intensity = PieceLoads(loading, cells, way).values(np.arange(len(cells)), xi).intensity
        forces = points.values[:, way] * layout.is_bar[points.member]
        for end, (spread, pointed) in enumerate(((1 - in_cells, 1 - at_points), (in_cells, at_points))):
            work = (spread * weights * cells.lengths[:, None])[:, None] @ intensity
            np.add.at(at_ends[:, end, way], cells.member, work[:, 0])
            at_ends[:, end, way] += loading.in_each_set(points.case, points.member, forces * pointed, len(at_ends))
    return np.asarray(layout.ends.T @ at_ends.reshape(-1, len(loading)))
