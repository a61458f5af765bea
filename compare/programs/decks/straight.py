"""A frame whose members make one straight chain, and the plane in which it bends."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....model import Frame
from ....model.arrays import Floats
from ....model.case import MoreThanABeam
from ....model.frames.constraints import Row
from ....model.frames.directions import padded
from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS
from ....model.frames.layout import layout_of
from ....model.frames.loading import FrameLoading
from ....model.frames.loads import PointLoad
from ....model.frames.strands import Strands
from ....model.load_sets import LoadSets
from ..geometry import ALIGNED, Geometry, in_words, one_line_of, upward

# Of the length. A deck's narrow fields round its coordinates.
_STRAIGHT, _ONE_POINT = 1e-4, 1e-7


class Tie(NamedTuple):
    """A spring along a unit vector of six, or with infinite stiffness a rigid tie. With one node, it is a support."""

    nodes: tuple[str, ...]
    direction: Floats
    stiffness: float
    settlement: float = 0.0


def ties_of(frame: Frame) -> tuple[list[Tie], list[Tie]]:
    """The rigid supports; and the springs and links."""
    layout, names = layout_of(frame), list(frame.nodes)

    def tie(row: Row) -> Tie:
        vectors: dict[str, Floats] = {}
        for column, factor in row.terms.items():
            vectors.setdefault(names[column // FREEDOMS], np.zeros(FREEDOMS))[column % FREEDOMS] = factor
        first, *others = vectors.values()
        size = np.linalg.norm(first)
        if len(others) > 1 or any(not np.allclose(first, -other, rtol=0, atol=1e-12 * size) for other in others):
            raise MoreThanABeam(f"an equation or a rigid arm joins nodes {', '.join(vectors)}")
        return Tie(tuple(vectors), first / size, row.stiffness * size**2, row.value / size)

    rigid = [tie(row) for row in layout.support_rows if row.stiffness == np.inf]
    springs = [row for row in layout.support_rows if row.stiffness < np.inf]
    return rigid, [tie(row) for row in (*layout.inner_rows, *springs)]


class Straight:
    """Member `order`[n] runs from joint n to joint n + 1, at `x` in m. Several nodes may share a `joint`.

    `frames` are one structure, as each step holds and loads it.
    """

    def __init__(self, frames: Sequence[Frame], plane: Floats | None) -> None:
        self.frames, self.spans, layout = frames, frames[0].spans, layout_of(frames[0])
        self.line, miss = self.require_one_line(frames[0])
        self.along, self.notes = self.line.along, list[str]()
        if miss > _ONE_POINT:
            self.notes.append(f"the nodes are taken as on one line, which they miss by {miss:.1g} of its length")
        x = {name: self.line.x[index] for name, index in layout.node_index.items() if index in self.line.x}
        self.order = sorted(
            range(len(self.spans)), key=lambda member: sum(x[node] for node in self.spans[member].nodes)
        )
        self.ends = [sorted(self.spans[member].nodes, key=x.__getitem__) for member in self.order]
        self.axes, length = layout.axes[self.order], max(x.values())
        for member, (before, after) in zip(self.order[1:], pairwise(self.ends), strict=True):
            if abs(x[before[1]] - x[after[0]]) > _ONE_POINT * length:
                raise MoreThanABeam(f"element {self.spans[member].name} overlaps its neighbour or leaves a gap")
        self.x = [float(f"{x[node]:.12g}") for node in (*(ends[0] for ends in self.ends), self.ends[-1][1])]
        self.joint = {node: n + end for n, ends in enumerate(self.ends) for end, node in enumerate(ends)}

        direction, reason = (plane, "as told") if plane is not None else self._likely_plane()
        if np.linalg.norm(self.line.across(direction)) <= ALIGNED * np.linalg.norm(direction):
            raise MoreThanABeam("that is the beam's own axis; name the direction in which it deflects", "--plane")
        self.line.set_plane(direction)
        assert self.line.down is not None
        self.down, self.turning = self.line.down, np.cross(self.along, self.line.down)
        self.planes = [self._plane_of(n) for n in range(len(self.order))]
        """For each member, whether it deflects along its own y (0) or z (1)."""
        self.notes.append(f"x runs along {in_words(self.along)}, and down is {in_words(self.down)} ({reason})")

    @staticmethod
    def require_one_line(frame: Frame) -> tuple[Geometry, float]:
        """The line, whose nodes are the frame's by their index; and by what share of its length they miss it."""
        layout = layout_of(frame)
        nodes = np.unique(layout.joined)
        line = Geometry.through(dict(zip(nodes.tolist(), layout.points[nodes], strict=True)), 1.0)
        off = np.linalg.norm(line.across(layout.points[nodes] - line.origin), axis=1).max()
        if not (miss := off / np.ptp(layout.points[nodes] @ line.along)) <= _STRAIGHT:
            turned = frame.spans[int(np.linalg.norm(np.cross(layout.axes[:, 0], layout.axes[0, 0]), axis=1).argmax())]
            raise MoreThanABeam(
                f"element {turned.name} is off the line of the others, so this is a frame or a curved beam"
            )
        return line, float(miss)

    def _is_round(self, member: int) -> bool:
        """Whether it bends alike in every plane."""
        span = self.spans[member]
        products, released = span.properties.products, [*span.release.start, *span.release.end] if span.release else []
        pairs = [(products.EIy, products.EIz), *[(products.kGAy, products.kGAz)] * span.properties.has_shear]
        return not {*released} - {"ux", "rx"} and all(np.allclose(*pair, rtol=1e-12, atol=0) for pair in pairs)

    def _plane_of(self, n: int) -> int:
        parts = np.abs(self.axes[n][1:] @ self.down)
        is_askew = parts.min() > ALIGNED and not (self.frames[0].in_space and self._is_round(self.order[n]))
        if is_askew or (parts[1] > ALIGNED and not self.frames[0].in_space):
            problem = f"element {self.spans[self.order[n]].name} has no principal axis along {in_words(self.down)}"
            raise MoreThanABeam(f"{problem}, so it bends askew; choose a principal plane with --plane")
        return int(parts.argmax())

    def _directions_of_loads(self, frame: Frame) -> Iterator[Floats]:
        """Across the beam, of the loads and the settlements."""
        loading = loading_of(frame)
        axes, lines, points = loading.layout.axes, loading.lines, loading.points
        loads = [np.pad(gravity_of(frame), (0, 3)), *(load for _, load in nodal_loads_of(frame))]
        loads += list((points.values.reshape(-1, 2, 3) @ axes[points.member]).reshape(-1, FREEDOMS))
        for intensity in (lines.first_intensity, lines.last_intensity):
            loads += list(
                np.pad(np.einsum("ni,nij->nj", intensity[:, ALONG_AXES], axes[lines.member]), ((0, 0), (0, 3)))
            )
        loads += [support.direction for support in ties_of(frame)[0] if support.settlement]
        forces, couples = np.array(loads)[:, ALONG_AXES], np.array(loads)[:, ABOUT_AXES]
        for whole, across in ((forces, self.line.across(forces)), (couples, np.cross(couples, self.along))):
            sizes = np.linalg.norm(across, axis=1)
            is_across = sizes > ALIGNED * np.linalg.norm(whole, axis=1)
            yield from across[is_across] / sizes[is_across, None]

    def _likely_plane(self) -> tuple[Floats, str]:
        frame, axes = self.frames[0], self.axes[0][1:]
        loads = np.array([direction for each in self.frames for direction in self._directions_of_loads(each)])
        if (shared := one_line_of(loads)) is not None:
            return shared, "inferred from the loads"
        if not frame.in_space:
            return axes[0], "inferred from the constraints"
        supports = ties_of(frame)[0]

        def held(direction: Floats) -> set[str]:
            return {each.nodes[0] for each in supports if abs(each.direction @ direction) > ALIGNED} & self.joint.keys()

        moved, turned = [held(np.pad(axis, (0, 3))) for axis in axes], [held(np.pad(axis, (3, 0))) for axis in axes]
        free = [n for n in (0, 1) if len(moved[n]) < len(self.joint)]
        if not len(loads) and len(free) == 1:
            return axes[free[0]], "inferred from the constraints"
        is_plain = not any(ties_of(each)[1] for each in self.frames) and not any(
            any(mass.rotary_inertia) for mass in frame.masses
        )
        are_alike = all(map(self._is_round, self.order)) and moved[0] == moved[1] and turned[0] == turned[1]
        if not len(loads) and is_plain and are_alike:
            return axes[0], "both planes are alike"
        names = (in_words(upward(axis)).strip("+()").replace(" ", "").lower() for axis in axes)
        cause = "its loads act in both planes" if len(loads) else "it can bend in two planes that differ"
        raise MoreThanABeam(
            f"{cause}; choose the direction of deflection with {' or '.join(f'--plane {n}' for n in names)}"
        )

    def is_released(self, n: int, end: int) -> bool:
        """Whether the nth member carries no moment in our plane at its left (0) or right (1) end."""
        span = self.spans[self.order[n]]
        released = (span.release.start, span.release.end)[span.nodes.index(self.ends[n][end])] if span.release else {}
        if ("uy", "uz")[self.planes[n]] in released:
            raise MoreThanABeam(f"element {span.name} has a release of shear")
        return ("rz", "ry")[self.planes[n]] in released


def loading_of(frame: Frame) -> FrameLoading:
    """Without the weight."""
    loads = [load for load in frame.loads if load.type != "weight"]
    return FrameLoading(Strands(layout_of(frame)), LoadSets.static(loads))


def nodal_loads_of(frame: Frame) -> Iterator[tuple[str, Floats]]:
    """Each on its own, so that a small one across the beam is not lost beside a large one along it."""
    for load in frame.loads:
        if isinstance(load, PointLoad) and load.node:
            six = np.pad(padded(load.value), (0, 3))
            if load.type == "moment":
                six = np.pad(load.value, (FREEDOMS - len(load.value), 0))
            yield from ((node, six) for node in load.node)


def gravity_of(frame: Frame) -> Floats:
    return sum((load.acceleration(frame.down) for load in frame.loads if load.type == "weight"), np.zeros(3))
