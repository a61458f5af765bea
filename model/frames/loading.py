"""A frame's loads, sorted onto its nodes and its members' strands. Bookkeeping only."""

from collections import defaultdict
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints
from .directions import about_axes, padded
from .loads import (
    VARYING_FRAME_LOADS,
    AnyFrameLoad,
    FrameCurvature,
    FrameDistributed,
    FrameMoment,
    FrameTemperature,
    FrameWeight,
    PointLoad,
)
from .strands import ALONG_Y, ROTATION_OF, ROTATION_SIGN, STRETCH, TWIST, Division, Strands

# The columns of a load that is spread: its force per length at each end, and what it does without stress.
_START, _END, _FIRST, _LAST, _STRAIN, _CURVATURE, _OVER_DEPTH = 0, 1, slice(2, 6), slice(6, 10), 10, slice(11, 15), 15


class FrameLoading:
    """Static loads; or, given a `base` acceleration, those that vary in time with the inertia on that base."""

    def __init__(self, strands: Strands, base: Floats | None = None) -> None:
        self.strands, self.layout = strands, strands.layout
        layout, frame = self.layout, self.layout.frame
        self.on_nodes: Floats = np.zeros(layout.size)
        self.gravity: Floats = np.zeros(3) if base is None else -base
        self.is_static = base is None
        self._points: list[list[float]] = []
        self._spread: dict[int, list[Floats]] = defaultdict(list)
        for load in frame.loads:
            if self.is_static or isinstance(load, VARYING_FRAME_LOADS):
                self._add(load)
        points = np.array(self._points).reshape(-1, 8)
        self.point_members, self.point_x, self.point_loads = points[:, 0].astype(int), points[:, 1], points[:, 2:]
        """The last are six components in the member's axes."""
        self._members = np.array([index for index in sorted(self._spread) for _ in self._spread[index]], int)
        self._table = np.array([row for index in sorted(self._spread) for row in self._spread[index]]).reshape(-1, 16)
        self._gravity = np.pad(layout.axes @ self.gravity, ((0, 0), (0, 1)))
        self.on_nodes += layout.point_masses @ layout.translation(self.gravity)

    def _add(self, load: AnyFrameLoad) -> None:
        frame = self.layout.frame
        if isinstance(load, FrameWeight):
            self.gravity += load.acceleration(frame.down)
        elif isinstance(load, PointLoad):
            six = np.zeros((2, 3))
            if isinstance(load, FrameMoment):
                six[1] = about_axes(load.value)
            else:
                six[0] = padded(load.value)
            for node in load.node:
                self.on_nodes[self.layout.columns(node)] += six.ravel()
            for index in frame.members_called(load.member):
                own = six if load.axes == "local" else six @ self.layout.axes[index].T
                self._points.append([index, frame.along(index, load.at or 0.0, "at"), *own.ravel()])
        else:
            for index in frame.members_called(load.member):
                self._spread[index].append(self._spread_row(load, index))

    def _spread_row(self, load: FrameDistributed | FrameTemperature | FrameCurvature, index: int) -> Floats:
        row = np.zeros(16)
        row[[_START, _END]] = self.layout.frame.stretch_of(load, index)
        if isinstance(load, FrameDistributed):
            turn = np.eye(3) if load.axes == "local" else self.layout.axes[index]
            row[_FIRST][:TWIST], row[_LAST][:TWIST] = (
                turn @ padded(load.value),
                turn @ padded(load.end_value or load.value),
            )
        elif isinstance(load, FrameCurvature):
            row[_CURVATURE][ALONG_Y:TWIST] = padded(load.value)[:2]
        else:
            row[_STRAIN] = load.expansion * load.rise
            if load.depth:
                row[_CURVATURE][ALONG_Y] = load.expansion * load.value / load.depth
            else:
                row[_OVER_DEPTH] = load.expansion * load.value
        return row

    @property
    def is_empty(self) -> bool:
        return not (self.on_nodes.any() or self.gravity.any() or self.point_loads.any() or self._table[:, 2:].any())

    @property
    def joints(self) -> tuple[Ints, Floats]:
        """The members and the places at which a load acts, starts or stops."""
        members = np.concatenate([self.point_members, self._members, self._members])
        return members, np.concatenate([self.point_x, self._table[:, _START], self._table[:, _END]])

    def _covering(self, members: Ints, middles: Floats) -> tuple[Ints, Floats]:
        """Each pair of a row and a spread load that covers its middle: the row, and the load's columns."""
        rows, loads = _pairs(members, self._members)
        table = self._table[loads]
        covers = (table[:, _START] < middles[rows]) & (middles[rows] < table[:, _END])
        return rows[covers], table[covers]

    def intensity(self, members: Ints, kinds: Ints, middles: Floats, x: Any, sections: Any = None) -> Any:
        """Force per length. Each row of `x` continues the stretch around its middle, and may be complex.

        `sections` are where the mass is taken, if not at `x`.
        """
        total = np.zeros_like(x)
        if self.gravity.any():
            where = x if sections is None else sections
            mass, on_bed = self.strands.mass(members, where), (kinds == ALONG_Y) & ~self.layout.is_bar[members]
            if not self.is_static:  # a bed's mass has inertia, but its weight is not the frame's to carry
                mass[on_bed] = self.strands.at(
                    self.strands.index[members[on_bed], ALONG_Y], middles[on_bed], where[on_bed]
                ).mass
            total += self._gravity[members, kinds, None] * mass
        rows, table = self._covering(members, middles)
        first, last = (table[:, end][np.arange(len(rows)), kinds[rows], None] for end in (_FIRST, _LAST))
        start, end = table[:, [_START]], table[:, [_END]]
        np.add.at(total, rows, first + (last - first) * (x[rows] - start) / (end - start))
        return total

    def free_curvature(self, pieces: Division, x: Any) -> Any:
        """The w″ that each piece takes without stress."""
        total = np.zeros_like(x)
        rows, table = self._covering(pieces.member, pieces.middles)
        np.add.at(total, rows, table[:, _CURVATURE][np.arange(len(rows)), pieces.kind[rows], None])
        by_section = (table[:, _OVER_DEPTH] != 0) & (pieces.kind[rows] == ALONG_Y)
        for row, difference in zip(rows[by_section], table[by_section, _OVER_DEPTH], strict=True):
            span = self.layout.frame.spans[self.strands.member[pieces.strand[row]]]
            total[row] += difference / span.properties.keys["section"].at(x[row] / span.length).depth
        return total

    def free_strain(self, pieces: Division) -> Floats:
        rows, table = self._covering(pieces.member, pieces.middles)
        return np.asarray(np.bincount(rows, table[:, _STRAIN], len(pieces)) * (pieces.kind == STRETCH), float)

    def points(self) -> tuple[Ints, Floats, Floats]:
        """The strand and the place of each point load's parts, with the force on w and the couple on θ."""
        strands = self.strands.index[self.point_members]
        load, kind = np.nonzero(strands >= 0)
        couples = self.point_loads[load, ROTATION_OF[kind]] * ROTATION_SIGN[kind]
        return strands[load, kind], self.point_x[load], np.column_stack([self.point_loads[load, kind], couples])

    @property
    def is_loaded_along(self) -> Bools:
        """For each member, whether its axial force changes other than by jumps."""
        loaded: Bools = np.abs(self._gravity[:, STRETCH]) > 1e-14 * np.abs(self.gravity).max()
        loaded[self._members[self._table[:, [_FIRST.start, _LAST.start]].any(axis=1)]] = True
        return loaded


def _pairs(wanted: Ints, ascending: Ints) -> tuple[Ints, Ints]:
    """The indices of every pair of equal entries."""
    first, last = np.searchsorted(ascending, wanted), np.searchsorted(ascending, wanted, side="right")
    counts = last - first
    rows = np.repeat(np.arange(len(wanted)), counts)
    return rows, first[rows] + np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
