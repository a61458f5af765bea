"""A frame as a user of another program would mesh it: uniform elements, with a node under every point load."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....model import Frame
from ....model.arrays import Floats
from ....model.beams.profile import gauss_rule
from ....model.frames.directions import padded
from ....model.frames.freedoms import MOTIONS
from ....model.frames.kinematics import kinematics_of
from ....model.frames.layout import layout_of
from ....model.frames.loading import FrameLoading
from ....model.frames.members import Products, SectionProperties
from ....model.frames.piece_loads import PieceLoads
from ....model.frames.strands import Division, Strands
from ....model.load_sets import LoadSets
from .job import Answer, Job
from .meshed import decline_if

_SLIVER = 1e-3  # of a member


class Element(NamedTuple):
    """Nodes count from 1.

    `loads` are per length at its two ends, in its axes; `releases` are its free directions there.
    """

    member: int
    nodes: tuple[int, int]
    length: float
    axes: Floats
    properties: SectionProperties
    own: Products
    releases: tuple[tuple[str, ...], tuple[str, ...]]
    loads: Floats

    @property
    def mass(self) -> float:
        return float(self.own.mass or 0.0)

    def fixed_end_loads(self) -> Floats:
        """[end, 6] in its axes: what moves its nodes as its own loads do, if neither end is released."""
        h, even, odd = self.length, self.loads.mean(axis=0), (self.loads[1] - self.loads[0]) / 2
        ends = np.zeros((2, 6))
        ends[:, :3] = even * h / 2 + np.outer([-1, 1], odd * h / 6)
        if self.properties.is_bar:
            return ends
        for way, about, sign, EI, kGA in (
            (1, 5, 1, self.own.EIz, self.own.kGAy),
            (2, 4, -1, self.own.EIy, self.own.kGAz),
        ):
            sway = odd[way] * h**2 / 60 / (1 + (12 * EI / (kGA * h**2) if self.properties.has_shear else 0))
            ends[:, way] += np.array([-1, 1]) * 2 * sway / h
            ends[:, about] = sign * (np.array([1, -1]) * even[way] * h**2 / 12 - sway)
        return ends


class MeshedFrame:
    """The frame's own nodes come first. A bar stays one element, since inner nodes would be loose."""

    def __init__(self, job: Job, frame: Frame) -> None:
        self.job, self.frame, self.layout = job, frame, layout_of(frame)
        self.is_loaded = job.analysis in ("static", "buckling") or self.is_preloaded
        self._decline_what_none_takes()
        self._loading = FrameLoading(Strands(self.layout), LoadSets.static(frame.loads)) if self.is_loaded else None
        self.points: list[Floats] = list(self.layout.points)
        self.forces: dict[int, Floats] = {}
        """At the nodes, in the global axes."""
        if self._loading:
            on_nodes = self._loading.on_nodes[: self.layout.first_gap].reshape(-1, 6)
            self.forces = {int(n) + 1: on_nodes[n].copy() for n in np.flatnonzero(on_nodes.any(axis=1))}
        self.elements = [element for member in range(len(frame.spans)) for element in self._elements_of(member)]

    @property
    def is_preloaded(self) -> bool:
        return self.job.analysis == "modal" and bool(self.job.case.modal and self.job.case.modal.preload)

    def decline_members_that_do_not_stretch(self) -> None:
        """For a program that takes their matrix as singular."""
        is_too_stiff = any(
            element.own.EA * self.layout.lengths[element.member] ** 2 > 1e11 * element.own.EIz
            for element in self.elements
            if not element.properties.is_bar
        )
        decline_if({"it cannot solve members that do not stretch (EA L²/EI over 1e11)": is_too_stiff})

    def _decline_what_none_takes(self) -> None:
        frame, kinematics = self.frame, kinematics_of(self.layout)
        releases = [own for span in frame.spans if span.release for own in (span.release.start, span.release.end)]
        extras = ("winkler", "pasternak", "foundation_mass", "compression")
        decline_if(
            {
                f"the adapters take no {self.job.analysis} analysis of a frame": self.job.analysis == "harmonic",
                "the adapters take no frame without a member": not frame.spans,
                "the adapters give a frame no bed, and no compression but that of its loads": any(
                    properties.has(key) for properties in frame.section_properties for key in extras
                ),
                "the adapters give a frame no semi-rigid ends": any(any(own.values()) for own in releases),
                "temperature and curvature loads are not carried over": self.is_loaded
                and any(load.type in ("temperature", "curvature") for load in frame.loads),
                "the adapters solve only supported frames": self.job.analysis == "modal" and kinematics.vibrating.rigid,
            }
        )

    def number(self, node: str) -> int:
        return self.layout.node_index[node] + 1

    def _cuts(self, member: int) -> Floats:
        length, needed = self.layout.lengths[member], np.zeros(0)
        if self.layout.is_bar[member]:
            return np.array([0, length])
        if self._loading:
            members, x = self._loading.joints
            needed = x[members == member]
        needed = np.unique(np.round([0, *needed / length, 1], 9))
        decline_if({"it would need two nodes very close together": np.diff(needed).min() < _SLIVER})
        is_clear = np.abs(self.job.nodes[:, None] - needed).min(axis=1) > 0.2 * self.job.nodes[1]
        return np.asarray(np.union1d(needed, self.job.nodes[is_clear]) * length)

    def _elements_of(self, member: int) -> Iterator[Element]:
        layout, span, x = self.layout, self.frame.spans[member], self._cuts(member)
        axes, (first, last) = layout.axes[member], (layout.joined[member] + 1).tolist()
        nodes = [first, *range(len(self.points) + 1, len(self.points) + len(x) - 1), last]
        self.points += [self.points[first - 1] + place * axes[0] for place in x[1:-1]]
        self._add_point_loads(member, x, nodes)
        if layout.is_bar[member]:
            self._add_loads_across_bar(member, nodes)
        for n, (start, end) in enumerate(pairwise(x)):
            own = span.properties.products_at((start + end) / 2 / span.length)
            if not self.frame.in_space:  # the motions that these act on are held
                own = own._replace(EIy=own.EIz, GJ=own.EIz, kGAz=own.kGAy, polar=0.0)
            released = (
                span.release.start if span.release and n == 0 else {},
                span.release.end if span.release and n == len(x) - 2 else {},
            )
            ends = (nodes[n], nodes[n + 1])
            yield Element(
                member,
                ends,
                end - start,
                axes,
                span.properties,
                own,
                (tuple(released[0]), tuple(released[1])),
                self._line_loads(member, start, end),
            )

    def _add_point_loads(self, member: int, x: Floats, nodes: list[int]) -> None:
        loading = self._loading
        for n in np.flatnonzero(loading.points.member == member) if loading else ():
            assert loading is not None
            place = int(np.abs(x - loading.points.x[n]).argmin())
            decline_if({"the adapters put no point load on a bar or at a member's end": place in (0, len(x) - 1)})
            load = (loading.points.values[n].reshape(2, 3) @ self.layout.axes[member]).ravel()
            self.forces[nodes[place]] = self.forces.get(nodes[place], np.zeros(6)) + load

    def _add_loads_across_bar(self, member: int, nodes: list[int]) -> None:
        """Programs take no load across a truss element, so its ends get them by the lever rule."""
        if self._loading is None:
            return
        length, (xi, weights) = self.layout.lengths[member], gauss_rule(16)
        members, places = self._loading.joints
        edges = np.union1d([0, length], places[members == member])
        x = edges[:-1, None] + np.outer(np.diff(edges), xi)
        for way in (1, 2):
            intensity = self._intensity(member, edges, way, xi)
            forces = intensity * np.outer(np.diff(edges), weights)
            for node, shares in zip(nodes, (1 - x / length, x / length), strict=True):
                if force := (forces * shares).sum():
                    self.forces.setdefault(node, np.zeros(6))[:3] += force * self.layout.axes[member, way]

    def _intensity(self, member: int, edges: Floats, way: int, shares: Floats) -> Floats:
        assert self._loading is not None
        strands = self._loading.strands
        pieces = Division(strands, np.full(len(edges) - 1, strands.index[member, 0]), edges[:-1], np.diff(edges))
        return np.asarray(
            PieceLoads(self._loading, pieces, way).values(np.arange(len(pieces)), shares).intensity[..., 0]
        )

    def _line_loads(self, member: int, start: float, end: float) -> Floats:
        """The straight line nearest to them. What acts across a bar is already at its nodes."""
        if self._loading is None:
            return np.zeros((2, 3))
        xi, weights = gauss_rule(6)
        values = np.concatenate([self._intensity(member, np.array([start, end]), way, xi) for way in range(3)])
        mean, rise = values @ weights, values @ (6 * weights * (xi - 0.5))
        loads = mean + np.outer([-1, 1], np.where(np.abs(rise) > 1e-12 * np.abs(mean), rise, 0))
        return np.asarray(loads * [1, 0, 0] if self.layout.is_bar[member] else loads)

    def held(self) -> dict[tuple[int, int], float]:
        """By node and component, the values of the rigid supports; with all that the frame itself keeps still."""
        layout, frame, kinematics = self.layout, self.frame, kinematics_of(self.layout)
        turned = [own.axes for parts in (frame.supports, frame.links, frame.masses) for own in parts]
        decline_if({"the adapters give a frame no turned supports, links or masses": any(turned)})
        freedom = kinematics.vibrating if self.job.analysis == "modal" else kinematics.at_rest
        spins = layout.ties.free[np.diff(freedom.constraint_matrix.indptr)[layout.ties.free] == 0]
        decline_if({"a member of it spins freely": (spins >= layout.first_gap).any()})
        absent = np.setdiff1d(np.arange(layout.first_gap), layout.exists)
        held = {(int(column) // 6 + 1, int(column) % 6): 0.0 for column in (*spins, *absent)}
        inner = range(len(layout.points) + 1, len(self.points) + 1)
        held |= {(node, n): 0.0 for node in inner for n in range(6) if n not in frame.components}
        for support in frame.supports:
            for name in support.fixed:
                held[self.number(support.node), MOTIONS.index(name)] = (
                    support.settlement.get(name, 0.0) if self.is_loaded else 0.0
                )
        return held

    def springs(self) -> Iterator[tuple[int, int, float]]:
        """Those of the supports: the node, the component and the stiffness."""
        for support in self.frame.supports:
            for name, stiffness in support.springs.items():
                decline_if(
                    {"the adapters do not settle a spring's base": self.is_loaded and support.settlement.get(name)}
                )
                if stiffness:
                    yield self.number(support.node), MOTIONS.index(name), stiffness

    def masses(self) -> dict[int, Floats]:
        """By node, in each of the six directions."""
        found: dict[int, Floats] = {}
        for mass in self.frame.masses if self.job.analysis == "modal" else ():
            six = np.concatenate(
                [own * 3 if len(own) == 1 else padded(own) for own in (mass.value, mass.rotary_inertia)]
            )
            if not self.frame.in_space and len(mass.value) == 2:
                six[2] = six[0]
            found[self.number(mass.node)] = found.get(self.number(mass.node), np.zeros(6)) + six
        return found

    def nodal_loads(self) -> dict[int, Floats]:
        """With the elements' own as their fixed-end loads."""
        forces = dict(self.forces)
        for element in self.elements:
            if element.loads.any():
                decline_if(
                    {
                        "its line loads become nodal ones, which the adapter does not do beside a release": any(
                            element.releases
                        )
                    }
                )
                for node, load in zip(element.nodes, element.fixed_end_loads(), strict=True):
                    forces[node] = forces.get(node, np.zeros(6)) + (load.reshape(2, 3) @ element.axes).ravel()
        return forces

    def static_answer(self, motions: Floats, reactions: Floats, carried: Floats) -> Answer:
        """From those of all the nodes, and the section forces at both ends of each element."""
        members, count = np.array([element.member for element in self.elements]), len(self.layout.points)
        each = np.arange(len(self.frame.spans))
        first, last = np.searchsorted(members, each), np.searchsorted(members, each, side="right") - 1
        reactions = np.array(reactions[:count])
        for node, component, stiffness in self.springs():
            reactions[node - 1, component] = -stiffness * motions[node - 1, component]
        return Answer(
            motions=motions[:count],
            reactions=reactions,
            section_forces=np.stack([carried[first, 0], carried[last, 1]], axis=1),
        )
