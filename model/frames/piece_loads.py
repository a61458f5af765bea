"""What is spread along each piece of a frame, as multiples of a few shapes that every set of loads shares."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from .loading import FrameLoading
from .strands import ALONG_Y, STRETCH, TWIST, Division


class Shape(IntEnum):
    """Only a tapered piece needs those that follow its section."""

    UNIFORM, RAMP, LIKE_MASS, CURVATURE, OVER_DEPTH, STRAIN = range(6)


class SpreadLoads(NamedTuple):
    """A force per length; and the w″ and the w′ that a piece takes without stress."""

    intensity: Any
    curvature: Any
    strain: Any


class PieceLoads:
    """On pieces that no load starts or stops in. `amplitudes` are [piece, one of `used`, set]."""

    def __init__(self, loading: FrameLoading, pieces: Division, across: int | None = None) -> None:
        """With `across`, the loads are those along that axis of the member, as a bar has no strand for them."""
        self.loading, self.pieces = loading, pieces
        self.kinds: Ints = pieces.kind if across is None else np.full(len(pieces), across)
        self._tapers = pieces.strands.tapers[pieces.strand]
        amplitudes = self._of_line_loads()
        if loading.gravity.any():
            axes = np.pad(loading.layout.axes, ((0, 0), (0, 1), (0, 0)))  # none for a twist
            gravity = axes[pieces.member, self.kinds] @ loading.gravity
            mass = self._mass(np.arange(len(pieces)), pieces.middles[:, None])
            amplitudes[:, Shape.UNIFORM] += gravity * mass * ~self._tapers[:, None]
            amplitudes[:, Shape.LIKE_MASS] += gravity * self._tapers[:, None]
        self.used = [shape for shape in Shape if amplitudes[:, shape].any()]
        self.amplitudes: Floats = amplitudes[:, self.used]

    def _of_line_loads(self) -> Floats:
        lines, pieces = self.loading.lines, self.pieces
        piece, line = _pairs(pieces.member, lines.member)
        covers = (lines.start[line] < pieces.middles[piece]) & (pieces.middles[piece] < lines.end[line])
        piece, line = piece[covers], line[covers]
        kind, values = self.kinds[piece], np.zeros((len(piece), len(Shape)))
        slope = (lines.last_intensity - lines.first_intensity)[line, kind] / (lines.end - lines.start)[line]
        values[:, Shape.UNIFORM] = lines.first_intensity[line, kind] + slope * (pieces.start[piece] - lines.start[line])
        values[:, Shape.RAMP] = slope * pieces.lengths[piece]
        values[:, Shape.CURVATURE] = lines.curvature[line, kind]
        values[:, Shape.STRAIN] = lines.strain[line] * (kind == STRETCH)
        heated = np.flatnonzero((lines.gradient[line] != 0) & (kind == ALONG_Y))
        gradient, tapers = lines.gradient[line[heated]], self._tapers[piece[heated]]
        depth = self._depth(piece[heated], pieces.middles[piece[heated], None])[:, 0]
        values[heated, Shape.CURVATURE] += gradient / depth * ~tapers
        values[heated, Shape.OVER_DEPTH] = gradient * tapers
        acts = values.any(axis=1)
        return self.loading.in_each_set(lines.case[line[acts]], piece[acts], values[acts], len(pieces))

    def _mass(self, rows: Ints, x: Any) -> Any:
        """A bed's mass has inertia, but its weight is not the frame's to carry."""
        strands, members = self.pieces.strands, self.pieces.member[rows]
        mass = strands.mass(members, x)
        if not self.loading.sets.is_static:
            on_bed = (self.kinds[rows] == ALONG_Y) & ~strands.layout.is_bar[members]
            bedded = strands.index[members[on_bed], ALONG_Y]
            mass[on_bed] = strands.at(bedded, self.pieces.middles[rows[on_bed]], x[on_bed]).mass
        return mass * (self.kinds[rows, None] != TWIST)

    def _depth(self, rows: Ints, x: Any) -> Any:
        """Infinite where no section gives it."""
        depth = np.full_like(x, np.inf)
        for n, member in enumerate(self.pieces.member[rows]):
            span = self.loading.layout.frame.spans[member]
            if section := span.properties.keys.get("section"):
                depth[n] = section.at(x[n] / span.length).depth
        return depth

    def shapes(self, rows: Ints, shares: Any, sections: Any = None) -> SpreadLoads:
        """[row, one of `used`, point], at these shares of these pieces, which may be complex.

        `sections` are the x at which mass and depth are taken, if not at the shares.
        """
        x = self.pieces.only(rows).x(shares) if sections is None else sections
        intensity, curvature, strain = np.zeros((3, len(rows), len(Shape), x.shape[1]), x.dtype)
        intensity[:, Shape.UNIFORM], intensity[:, Shape.RAMP] = 1, shares
        curvature[:, Shape.CURVATURE] = strain[:, Shape.STRAIN] = 1
        tapered = np.flatnonzero(self._tapers[rows])
        if Shape.LIKE_MASS in self.used:
            intensity[tapered, Shape.LIKE_MASS] = self._mass(rows[tapered], x[tapered])
        if Shape.OVER_DEPTH in self.used:
            curvature[tapered, Shape.OVER_DEPTH] = 1 / self._depth(rows[tapered], x[tapered])
        return SpreadLoads(intensity[:, self.used], curvature[:, self.used], strain[:, self.used])

    def values(self, rows: Ints, shares: Floats, sections: Floats | None = None) -> SpreadLoads:
        """As `shapes`, but the loads themselves: [row, point, set]."""
        return SpreadLoads(*(shape.mT @ self.amplitudes[rows] for shape in self.shapes(rows, shares, sections)))


def _pairs(wanted: Ints, ascending: Ints) -> tuple[Ints, Ints]:
    """The indices of every pair of equal entries."""
    first, last = np.searchsorted(ascending, wanted), np.searchsorted(ascending, wanted, side="right")
    counts = last - first
    rows = np.repeat(np.arange(len(wanted)), counts)
    return rows, first[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
