"""A frame's sets of loads, sorted onto its nodes and its members. Bookkeeping only."""

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..load_sets import LoadSets
from .directions import about_axes, padded
from .freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, of_node
from .loads import FrameCurvature, FrameDistributed, FrameMoment, FrameTemperature, FrameWeight, PointLoad
from .strands import ALONG_Y, ROTATION_OF, ROTATION_SIGN, STRETCH, TWIST, Strands

_LineLoad = FrameDistributed | FrameTemperature | FrameCurvature
_STRAND_KINDS = TWIST + 1
_ROUND_OFF = 1e-14


class PointLoads(NamedTuple):
    """Those on members. `values` are six components in the member's axes."""

    case: Ints
    member: Ints
    x: Floats
    values: Floats


class LineLoads(NamedTuple):
    """Each acts on a part of one member. Intensities and curvatures have a column for each kind of strand."""

    case: Ints
    member: Ints
    start: Floats
    end: Floats
    first_intensity: Floats
    last_intensity: Floats
    curvature: Floats
    strain: Floats
    gradient: Floats
    """The difference in free strain between the faces, whose distance apart is the section's depth."""


class FrameLoading:
    """Whatever differs between the sets has the set for its last axis."""

    def __init__(self, strands: Strands, sets: LoadSets) -> None:
        self.strands, self.layout, self.sets = strands, strands.layout, sets
        loads = [(case, load) for case, of_case in enumerate(sets.cases) for load in of_case]
        point_loads = [(case, load) for case, load in loads if isinstance(load, PointLoad)]
        self.gravity = self._gravity([(case, load) for case, load in loads if isinstance(load, FrameWeight)])
        """[axis, set]: the acceleration that acts on every mass."""
        self.on_nodes = self._on_nodes(point_loads)
        """Over u."""
        self.points = self._points(point_loads)
        self.lines = self._lines([(case, load) for case, load in loads if isinstance(load, _LineLoad)])

    def __len__(self) -> int:
        return len(self.sets)

    def in_each_set(self, cases: Ints, places: Ints, values: Floats, size: int) -> Floats:
        """These values of these cases, added up at each of `size` places: [place, ..., set]."""
        used, case = np.unique(cases, return_inverse=True)
        by_case = np.zeros((size, len(used), *values.shape[1:]))
        np.add.at(by_case, (places, case), values)
        return np.tensordot(by_case, self.sets.factors[used], (1, 0))

    def _gravity(self, weights: list[tuple[int, FrameWeight]]) -> Floats:
        base = self.sets.base_accelerations
        gravity = np.zeros((3, len(self))) if base is None else -base
        for case, load in weights:
            gravity = gravity + np.outer(load.acceleration(self.layout.frame.down), self.sets.factors[case])
        return gravity

    def _on_nodes(self, loads: list[tuple[int, PointLoad]]) -> Floats:
        layout = self.layout
        rows = [(case, layout.node_index[node], *_six(load)) for case, load in loads for node in load.node]
        table = np.array(rows).reshape(-1, 2 + FREEDOMS)
        applied = self.in_each_set(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2:], len(layout.points))
        weights = layout.point_masses @ np.column_stack([layout.translation(axis) for axis in np.eye(3)]) @ self.gravity
        weights[: of_node(len(layout.points))] += applied.reshape(-1, len(self))
        return np.asarray(weights)

    def _points(self, loads: list[tuple[int, PointLoad]]) -> PointLoads:
        frame = self.layout.frame
        rows = [
            (case, member, frame.along(member, load.at or 0.0, "at"), load.axes == "global", *_six(load))
            for case, load in loads
            for member in frame.members_called(load.member)
        ]
        table = np.array(rows).reshape(-1, 4 + FREEDOMS)
        (case, member, x, is_global), values = table.T[:4], table[:, 4:]
        for part in (ALONG_AXES, ABOUT_AXES):
            values[:, part] = self._in_member_axes(values[:, part], member.astype(int), is_global > 0)
        return PointLoads(case.astype(int), member.astype(int), x, values)

    def _in_member_axes(self, vectors: Floats, members: Ints, is_global: Bools) -> Floats:
        return np.where(is_global[:, None], np.einsum("nij,nj->ni", self.layout.axes[members], vectors), vectors)

    def _lines(self, loads: list[tuple[int, _LineLoad]]) -> LineLoads:
        frame = self.layout.frame
        members_of = [frame.members_called(load.member) for _, load in loads]
        number = np.repeat(np.arange(len(loads)), [len(members) for members in members_of])
        member = np.array([index for members in members_of for index in members], int)
        start, end = np.zeros(len(member)), self.layout.lengths[member]
        first, last, curvature = np.zeros((3, len(loads), _STRAND_KINDS))
        strain, gradient = np.zeros((2, len(loads)))
        is_global, is_partial = np.zeros((2, len(loads)), bool)
        for n, (_, load) in enumerate(loads):
            is_partial[n] = bool(load.start) or load.end is not None
            if isinstance(load, FrameDistributed):
                first[n, : len(load.value)], is_global[n] = load.value, load.axes == "global"
                last[n, : len(load.end_value or load.value)] = load.end_value or load.value
            elif isinstance(load, FrameCurvature):
                curvature[n, ALONG_Y : ALONG_Y + len(load.value)] = load.value
            elif load.depth:
                strain[n], curvature[n, ALONG_Y] = load.expansion * load.rise, load.expansion * load.value / load.depth
            else:
                strain[n], gradient[n] = load.expansion * load.rise, load.expansion * load.value
        for row in np.flatnonzero(is_partial[number]):
            start[row], end[row] = frame.stretch_of(loads[number[row]][1], member[row])
        first, last = first[number], last[number]
        for intensity in (first, last):
            intensity[:, ALONG_AXES] = self._in_member_axes(intensity[:, ALONG_AXES], member, is_global[number])
        case = np.array([case for case, _ in loads], int)[number]
        lines = LineLoads(case, member, start, end, first, last, curvature[number], strain[number], gradient[number])
        order = np.argsort(member, kind="stable")
        return LineLoads(*(column[order] for column in lines))  # type: ignore[arg-type]

    @property
    def joints(self) -> tuple[Ints, Floats]:
        """The members and the places at which a load acts, starts or stops."""
        points, lines = self.points, self.lines
        members = np.concatenate([points.member, lines.member, lines.member])
        x = np.concatenate([points.x, lines.start, lines.end])
        is_inside = (x > 0) & (x < self.layout.lengths[members])
        return members[is_inside], x[is_inside]

    def on_strands(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Each point load's part on each strand: its case, the strand, x, and the force on w with the couple on θ."""
        points, strands = self.points, self.strands.index[self.points.member]
        load, kind = np.nonzero(strands >= 0)
        couples = points.values[load, ROTATION_OF[kind]] * ROTATION_SIGN[kind]
        values = np.column_stack([points.values[load, kind], couples])
        return points.case[load], strands[load, kind], points.x[load], values

    @property
    def is_loaded_along(self) -> Bools:
        """For each member, whether its axial force changes other than by jumps, in any set."""
        along = np.abs(self.layout.axes[:, STRETCH] @ self.gravity)
        is_loaded: Bools = (along > _ROUND_OFF * np.abs(self.gravity).max()).any(axis=1)
        pushes_along = (self.lines.first_intensity[:, STRETCH] != 0) | (self.lines.last_intensity[:, STRETCH] != 0)
        is_loaded[self.lines.member[pushes_along]] = True
        return is_loaded


def _six(load: PointLoad) -> list[float]:
    none = [0.0, 0.0, 0.0]
    return [*none, *about_axes(load.value)] if isinstance(load, FrameMoment) else [*padded(load.value), *none]
