"""The work of loads on a frame's exact modes, which is each mode's participation in them."""

import numpy as np

from ...model.arrays import Floats
from ...model.frames.loading import FrameLoading
from ...model.frames.piece_loads import PieceLoads
from ...model.frames.states import DEFLECTION
from ...model.frames.strands import Division
from ..quadrature import gauss_legendre
from .bars import loads_across
from .states import States

# Exact to round-off on pieces that are so much shorter than a wave.
_POINTS = 10


def work(loading: FrameLoading, modes: States) -> Floats:
    """[set, mode], of forces and couples; a free strain does none."""
    total = (loading.on_nodes + loads_across(loading)).T @ modes.u.T
    cases, strands, x, values = loading.on_strands()
    at_points = np.einsum("mpf,pf->pm", modes.along(DEFLECTION, strands, x, "right"), values)
    total += loading.sets.factors[cases].T @ at_points

    division, (members, places) = modes.division, loading.joints
    cells = division
    if len(members):
        cells = Division.at_joints(
            division.strands, np.append(members, division.member), np.append(places, division.start)
        )
    loads, (shares, weights) = PieceLoads(loading, cells), gauss_legendre(_POINTS)
    loaded = np.flatnonzero(loads.amplitudes.any(axis=(1, 2)))
    forces = loads.values(loaded, shares).intensity * np.outer(cells.lengths[loaded], weights)[..., None]
    piece = division.locate(cells.strand[loaded], cells.middles[loaded])[0]
    series = modes.series(slice(0, 1), piece)[:, :, 0]
    along_piece = (cells.only(loaded).x(shares) - division.start[piece, None]) / division.lengths[piece, None]
    moments = np.einsum("cps,cpk->skc", forces, along_piece[..., None] ** np.arange(len(series)), optimize=True)
    return np.asarray(total + np.tensordot(moments, series, 2))
