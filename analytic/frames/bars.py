"""A bar sideways, where it is a rigid rod between its ends. Matrices and loads are over the layout's u."""

import numpy as np
from scipy import sparse

from ...model.arrays import Floats
from ...model.frames.freedoms import END, FREEDOMS, START
from ...model.frames.loading import FrameLoading
from ...model.frames.piece_loads import PieceLoads
from ...model.frames.strands import ALONG_Y, ALONG_Z, Division, Strands
from ..quadrature import gauss_legendre

# A mass is a product of three polynomials of degree 8 at most, and the lever adds 2.
_POINTS = 14


def sideways_mass(strands: Strands) -> sparse.csr_array:
    """From the kinetic energy ½∫ m (v̇₁ + ξ (v̇₂ − v̇₁))² dx, by the moments of the mass about the first end."""
    bars, (xi, weights) = strands.bars, gauss_legendre(_POINTS)
    mass = strands.mass(bars.members, np.outer(bars.lengths, xi)) * bars.lengths[:, None]
    whole, first_moment, second_moment = (sparse.diags_array(mass @ (weights * xi**power)) for power in range(3))
    coupling = bars.start.T @ first_moment @ bars.sway
    matrix = bars.start.T @ whole @ bars.start + coupling + coupling.T + bars.sway.T @ second_moment @ bars.sway
    return sparse.csr_array(matrix)


def mean_compression(strands: Strands) -> Floats:
    """For each of the bars' rows."""
    whole, (xi, weights) = strands.whole, gauss_legendre(_POINTS)
    pieces = whole.only(strands.layout.is_bar[whole.member])
    integrals = strands.compression(pieces.member, pieces.middles, pieces.x(xi)) @ weights * pieces.lengths
    return np.asarray(
        np.bincount(pieces.member, integrals, len(strands.index))[strands.bars.members] / strands.bars.lengths
    )


def geometric_stiffness(strands: Strands) -> sparse.csr_array:
    """What compression takes from the stiffness: P/L on the sway of each bar."""
    bars = strands.bars
    return sparse.csr_array(bars.sway.T @ sparse.diags_array(mean_compression(strands) / bars.lengths) @ bars.sway)


def loads_across(loading: FrameLoading) -> Floats:
    """Each bar hands what acts across it to its ends: the far end takes their moment about the first."""
    layout, points, (xi, weights) = loading.layout, loading.points, gauss_legendre(_POINTS)
    if not layout.is_bar.any():
        return np.zeros((layout.size, len(loading)))
    pieces = Division.at_joints(loading.strands, *loading.joints)
    pieces, count = pieces.only(layout.is_bar[pieces.member]), len(layout.lengths)
    at_ends = np.zeros((count, 2, FREEDOMS, len(loading)))
    for way in (ALONG_Y, ALONG_Z):
        on_bars = points.values[:, way] * layout.is_bar[points.member]
        force = loading.in_each_set(points.case, points.member, on_bars, count)
        moment = loading.in_each_set(points.case, points.member, on_bars * points.x, count)
        intensity = PieceLoads(loading, pieces, way).values(np.arange(len(pieces)), xi).intensity
        forces = intensity * np.outer(pieces.lengths, weights)[..., None]
        np.add.at(force, pieces.member, forces.sum(axis=1))
        np.add.at(moment, pieces.member, (forces * pieces.x(xi)[..., None]).sum(axis=1))
        at_ends[:, END, way] = moment / layout.lengths[:, None]
        at_ends[:, START, way] = force - at_ends[:, END, way]
    return np.asarray(layout.ends.T @ at_ends.reshape(-1, len(loading)))
