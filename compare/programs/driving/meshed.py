"""A job's structure as a user of another program would mesh it: uniform elements, with a node under every point load.

Every writer and adapter starts from this. A beam is first turned into a frame. Nodes count from 1.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats
from ....model.beams.kinematics import free_motions
from ....model.beams.layout import Layout
from ....model.beams.profile import gauss_rule
from ....model.frames.directions import padded
from ....model.frames.freedoms import ALONG_AXES, END, FREEDOMS, MOTIONS, RY, RZ, START, UX, UY, UZ
from ....model.frames.kinematics import kinematics_of
from ....model.frames.layout import layout_of
from ....model.frames.loading import FrameLoading
from ....model.frames.members import Products, SectionProperties
from ....model.frames.piece_loads import PieceLoads
from ....model.frames.strands import STRETCH, Division, Strands
from ....model.load_sets import LoadSets
from .beam_as_frame import BeamAsFrame, Stretching
from .job import Answer, Job, decline_if

_SLIVER = 1e-3  # of a member
# A node of the mesh gives way to a needed one within this share of an element.
_CROWDED = 0.2


class Element(NamedTuple):
    """`loads` are per length at its two ends, in its axes; `releases` are its free directions there."""

    member: int
    nodes: tuple[int, int]
    length: float
    axes: Floats
    properties: SectionProperties
    products: Products
    releases: tuple[tuple[str, ...], tuple[str, ...]]
    loads: Floats

    @property
    def mass(self) -> float:
        return float(self.products.mass or 0.0)

    def fixed_end_loads(self) -> Floats:
        """[end, freedom] in its axes: what moves its nodes as its own loads do, if neither end is released."""
        h, even, odd = self.length, self.loads.mean(axis=0), (self.loads[END] - self.loads[START]) / 2
        ends, products = np.zeros((2, FREEDOMS)), self.products
        ends[:, ALONG_AXES] = even * h / 2 + np.outer([-1, 1], odd * h / 6)
        if self.properties.is_bar:
            return ends
        for way, about, sign, EI, kGA in (
            (UY, RZ, 1, products.EIz, products.kGAy),
            (UZ, RY, -1, products.EIy, products.kGAz),
        ):
            sway = odd[way] * h**2 / 60 / (1 + (12 * EI / (kGA * h**2) if self.properties.has_shear else 0))
            ends[:, way] += np.array([-1, 1]) * 2 * sway / h
            ends[:, about] = sign * (np.array([1, -1]) * even[way] * h**2 / 12 - sway)
        return ends


class Tie(NamedTuple):
    """A node that follows another: as a rigid body in the `rigid` freedoms, and with no lever in the `equal` ones."""

    leader: int
    follower: int
    rigid: tuple[int, ...]
    equal: tuple[int, ...]
    springs: dict[int, float]


class Spring(NamedTuple):
    """A support's. Its base has moved by `settlement`."""

    node: int
    freedom: int
    stiffness: float
    settlement: float


class Meshed:
    """The frame's own nodes come first. A bar stays one element, since inner nodes would be loose.

    With `twins`, a plane frame's hinge is a second node that is tied to the first. Without, it is a release.
    `stretching` and `slides` are for a beam, as `BeamAsFrame` has them.
    """

    def __init__(self, job: Job, *, twins: bool, stretching: Stretching = "steel", slides: bool = False) -> None:
        self.job, self.as_frame = job, None
        if job.frame:
            self.frame = job.frame
        else:
            self.as_frame = BeamAsFrame(job, stretching, slides=slides)
            self.frame = self.as_frame.frame
        self.layout, self._has_twins = layout_of(self.frame), twins and not self.frame.in_space
        self.is_preloaded = (
            self.as_frame.is_stressed if self.as_frame else job.analysis == "modal" and job.settings.preload
        )
        """Whether an axial force acts beside the analysis's own loads."""
        self.is_loaded = job.analysis in ("static", "buckling", "transient") or self.is_preloaded
        self._decline_what_none_takes()
        self.points: list[Floats] = list(self.layout.points)
        self.twin_of: dict[int, int] = {}
        """Each second node's first."""
        self._hinge_springs: dict[int, float] = {}
        self._loading = FrameLoading(Strands(self.layout), self._load_sets())
        on_nodes = self._loading.on_nodes[: self.layout.first_gap].reshape(-1, FREEDOMS)
        self.forces = {int(n) + 1: on_nodes[n].copy() for n in np.flatnonzero(on_nodes.any(axis=1))}
        """At the nodes, in the global axes."""
        cuts = [self._cuts(member) for member in range(len(self.frame.spans))]
        line_loads = iter(self._line_loads(cuts))
        self.elements = [
            element for member, x in enumerate(cuts) for element in self._elements_of(member, x, line_loads)
        ]
        self._add_loads_across_bars()

    def _load_sets(self) -> LoadSets:
        if self.job.analysis == "transient":  # the base's motion goes in as the inertia forces that it causes
            return LoadSets.dynamic(self.frame.loads, np.multiply(self.job.settings.base_acceleration, self.frame.down))
        return LoadSets.static(self.frame.loads if self.is_loaded else ())

    def _decline_what_none_takes(self) -> None:
        frame = self.frame

        def any_member_has(*keys: str) -> bool:
            return any(properties.has(key) for properties in frame.section_properties for key in keys)

        decline_if(
            {
                "no adapter takes a steady harmonic analysis": self.job.analysis == "harmonic",
                "the adapters take no frame without a member": not frame.spans,
                "its elements have no bed (winkler, pasternak, foundation_mass)": any_member_has(
                    "winkler", "pasternak", "foundation_mass"
                ),
                "the adapters give a frame no compression but that of its loads": any_member_has("compression"),
                "temperature and curvature loads are not carried over": self.is_loaded
                and any(load.type in ("temperature", "curvature") for load in frame.loads),
                "the adapters give a frame no turned supports, links or masses": any(
                    part.axes for parts in (frame.supports, frame.links, frame.masses) for part in parts
                ),
            }
        )

    def decline_loose(self) -> None:
        """For a program that cannot find rigid-body modes."""
        if self.as_frame:
            is_loose = bool(free_motions(Layout.of(self.job.beam)))
        else:
            is_loose = self.job.analysis == "modal" and bool(kinematics_of(self.layout).vibrating.rigid)
        decline_if({f"the adapter solves only a supported {self.job.case.noun}": is_loose})

    def decline_members_that_do_not_stretch(self) -> None:
        """For a program that takes their matrix as singular."""
        is_too_stiff = not self.as_frame and any(
            element.products.EA * self.layout.lengths[element.member] ** 2 > 1e11 * element.products.EIz
            for element in self.elements
            if not element.properties.is_bar
        )
        decline_if({"it cannot solve members that do not stretch (EA L²/EI over 1e11)": is_too_stiff})

    def number(self, node: str) -> int:
        return self.layout.node_index[node] + 1

    def _cuts(self, member: int) -> Floats:
        length, (members, x) = self.layout.lengths[member], self._loading.joints
        if self.layout.is_bar[member] or self.as_frame:
            return np.array([0, length])
        needed = np.unique(np.round([0, *x[members == member] / length, 1], 9))
        decline_if({"it would need two nodes very close together": np.diff(needed).min() < _SLIVER})
        is_clear = np.abs(self.job.nodes[:, None] - needed).min(axis=1) > _CROWDED * self.job.nodes[1]
        return np.asarray(np.union1d(needed, self.job.nodes[is_clear]) * length)

    def _line_loads(self, cuts: list[Floats]) -> Floats:
        """[element, end, axis]: the straight lines nearest to them. What acts across a bar goes to its nodes."""
        strands, (xi, weights) = self._loading.strands, gauss_rule(6)
        strand = np.repeat(strands.index[:, STRETCH], [len(x) - 1 for x in cuts])
        pieces = Division(
            strands, strand, np.concatenate([x[:-1] for x in cuts]), np.concatenate([*map(np.diff, cuts)])
        )
        values = np.stack([self._intensity(pieces, axis, xi) for axis in (UX, UY, UZ)], axis=1)
        values[self.layout.is_bar[pieces.member], UY:] = 0
        mean, rise = values @ weights, values @ (6 * weights * (xi - 0.5))
        rise[np.abs(rise) <= 1e-12 * np.abs(mean)] = 0
        return np.stack([mean - rise, mean + rise], axis=1)

    def _intensity(self, pieces: Division, axis: int, shares: Floats) -> Floats:
        return np.asarray(
            PieceLoads(self._loading, pieces, axis).values(np.arange(len(pieces)), shares).intensity[..., 0]
        )

    def _elements_of(self, member: int, x: Floats, line_loads: Iterator[Floats]) -> Iterator[Element]:
        span, axes = self.frame.spans[member], self.layout.axes[member]
        first, last = (self.layout.joined[member] + 1).tolist()
        nodes = [first, *range(len(self.points) + 1, len(self.points) + len(x) - 1), last]
        self.points += [self.points[first - 1] + place * axes[0] for place in x[1:-1]]
        self._add_point_loads(member, x, nodes)
        released = [dict(span.release.start), dict(span.release.end)] if span.release else [{}, {}]
        for end, springs in zip((0, -1), released, strict=True):
            if self._has_twins and "rz" in springs and not span.properties.is_bar:
                nodes[end] = self._twin(nodes[end], springs.pop("rz"))
            decline_if({"the adapter gives it no semi-rigid joint": any(springs.values())})
        for n, (start, stop) in enumerate(pairwise(x)):
            products = span.properties.products_at((start + stop) / 2 / span.length)
            if not self.frame.in_space:  # the motions that these act on are held
                products = products._replace(EIy=products.EIz, GJ=products.EIz, kGAz=products.kGAy, polar=0.0)
            releases = tuple(released[START]) if n == 0 else (), tuple(released[END]) if n == len(x) - 2 else ()
            ends = nodes[n], nodes[n + 1]
            yield Element(member, ends, stop - start, axes, span.properties, products, releases, next(line_loads))

    def _twin(self, node: int, stiffness: float) -> int:
        self.points.append(self.points[node - 1])
        self.twin_of[len(self.points)], self._hinge_springs[len(self.points)] = node, stiffness
        return len(self.points)

    def _add_force(self, node: int, load: Floats) -> None:
        self.forces[node] = self.forces.get(node, np.zeros(FREEDOMS)) + np.pad(load, (0, FREEDOMS - len(load)))

    def _add_point_loads(self, member: int, x: Floats, nodes: list[int]) -> None:
        points = self._loading.points
        for n in np.flatnonzero(points.member == member):
            place = int(np.abs(x - points.x[n]).argmin())
            decline_if({"the adapters put no point load on a bar or at a member's end": place in (0, len(x) - 1)})
            self._add_force(nodes[place], (points.values[n].reshape(2, 3) @ self.layout.axes[member]).ravel())

    def _add_loads_across_bars(self) -> None:
        """Programs take no load across a truss element, so its ends get them by the lever rule."""
        pieces, (xi, weights) = Division.at_joints(self._loading.strands, *self._loading.joints), gauss_rule(16)
        pieces = pieces.only(self.layout.is_bar[pieces.member])
        shares = pieces.x(xi) / self.layout.lengths[pieces.member, None]
        for axis in (UY, UZ):
            forces = self._intensity(pieces, axis, xi) * np.outer(pieces.lengths, weights)
            for end, shape in ((START, 1 - shares), (END, shares)):
                for member, force in zip(pieces.member, (forces * shape).sum(axis=1), strict=True):
                    if force:
                        self._add_force(
                            int(self.layout.joined[member, end]) + 1, force * self.layout.axes[member, axis]
                        )

    @cached_property
    def held(self) -> dict[tuple[int, int], float]:
        """By node and freedom, the values of the rigid supports; with all that the frame itself keeps still."""
        layout, frame = self.layout, self.frame
        still = np.setdiff1d(np.arange(layout.first_gap), layout.exists)
        if not self.as_frame:
            kinematics = kinematics_of(layout)
            freedom = kinematics.vibrating if self.job.analysis == "modal" else kinematics.at_rest
            spins = layout.ties.free[np.diff(freedom.constraint_matrix.indptr)[layout.ties.free] == 0]
            decline_if({"a member of it spins freely": (spins >= layout.first_gap).any()})
            still = np.append(spins, still)
        held = {(int(node) + 1, int(n)): 0.0 for node, n in zip(*np.divmod(still, FREEDOMS), strict=True)}
        inner = range(len(layout.points) + 1, len(self.points) + 1)
        held |= {(node, n): 0.0 for node in inner for n in range(FREEDOMS) if n not in frame.components}
        for support in frame.supports:
            for name in support.fixed:
                held[self.number(support.node), MOTIONS.index(name)] = (
                    support.settlement.get(name, 0.0) * self.is_loaded
                )
        return held | {
            (twin, n): held[node, n] for twin, node in self.twin_of.items() for n in (UX, UY) if (node, n) in held
        }

    @property
    def unknowns(self) -> int:
        return FREEDOMS * len(self.points) - len(self.held)

    @property
    def translations_with_mass(self) -> int:
        heavy = {node for element in self.elements if element.mass for node in element.nodes} | set(self.masses)
        return sum((node, n) not in self.held for node in heavy - set(self.twin_of) for n in (UX, UY, UZ))

    @cached_property
    def ties(self) -> list[Tie]:
        def freedoms(names: tuple[str, ...]) -> tuple[int, ...]:
            return tuple(n for n in map(MOTIONS.index, names) if n in self.frame.components)

        ties = []
        for link in self.frame.links:
            leader, *followers = map(self.number, link.nodes)
            springs = {MOTIONS.index(name): stiffness for name, stiffness in link.springs.items()}
            ties += [Tie(leader, node, freedoms(link.carried), freedoms(link.equal), springs) for node in followers]
        for twin, node in self.twin_of.items():
            springs = {RZ: stiffness} if (stiffness := self._hinge_springs[twin]) else {}
            ties.append(Tie(node, twin, (), tuple(n for n in (UX, UY) if (node, n) not in self.held), springs))
        return ties

    @cached_property
    def springs(self) -> list[Spring]:
        return [
            Spring(
                self.number(support.node),
                MOTIONS.index(name),
                stiffness,
                support.settlement.get(name, 0.0) * self.is_loaded,
            )
            for support in self.frame.supports
            for name, stiffness in support.springs.items()
            if stiffness
        ]

    @cached_property
    def masses(self) -> dict[int, Floats]:
        """By node, in each of the six directions."""
        found: dict[int, Floats] = {}
        for mass in () if self.job.analysis in ("static", "buckling") else self.frame.masses:
            six = np.concatenate(
                [each * 3 if len(each) == 1 else padded(each) for each in (mass.value, mass.rotary_inertia)]
            )
            if not self.frame.in_space and len(mass.value) == 2:
                six[UZ] = six[UX]
            found[self.number(mass.node)] = found.get(self.number(mass.node), np.zeros(FREEDOMS)) + six
        return found

    def nodal_loads(self) -> dict[int, Floats]:
        """With the elements' own as their fixed-end loads."""
        forces = dict(self.forces)
        for element in (element for element in self.elements if element.loads.any()):
            problem = "its line loads become nodal ones, which the adapter does not do beside a release"
            decline_if({problem: any(element.releases)})
            for node, load in zip(element.nodes, element.fixed_end_loads(), strict=True):
                forces[node] = forces.get(node, np.zeros(FREEDOMS)) + (load.reshape(2, 3) @ element.axes).ravel()
        return forces

    def static_answer(self, motions: Floats, reactions: Floats | None = None, carried: Floats | None = None) -> Answer:
        """From those of all the nodes, and the section forces at both ends of each element."""
        count = len(self.layout.points)
        if reactions is not None:
            for twin, node in self.twin_of.items():
                reactions[node - 1, UX:UZ] += reactions[twin - 1, UX:UZ] * [(twin, n) in self.held for n in (UX, UY)]
            for node, freedom, stiffness, settlement in self.springs:
                reactions[node - 1, freedom] = stiffness * (settlement - motions[node - 1, freedom])
            reactions = reactions[:count]
        if self.as_frame:
            end_motions = motions[np.array([element.nodes for element in self.elements]) - 1]
            end_motions[["rz" in element.releases[START] for element in self.elements], START, RZ] = np.nan
            return self.as_frame.static_answer(end_motions, reactions, carried)
        if carried is not None:
            members = [element.member for element in self.elements]
            bounds = np.searchsorted(members, np.arange(len(self.frame.spans) + 1))
            carried = np.stack([carried[bounds[:-1], START], carried[bounds[1:] - 1, END]], axis=1)
        return Answer(motions=motions[:count], reactions=reactions, section_forces=carried)
