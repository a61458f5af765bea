"""What any deck is read into: members in space, in the deck's own units and axes.

A vector of six holds three translations or forces, then three rotations or couples, in the global axes.
`where` names the file and the line that a thing came from.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....model import InputError, Section
from ....model.arrays import Floats


def refusal(where: str, problem: str) -> InputError:
    file, _, line = where.rpartition(": ")
    return InputError(problem, line, file)


class Bending(NamedTuple):
    """In one of a member's planes. A `shear_factor` of 0 is rigid in shear."""

    I: float
    shear_factor: float = 0.0
    section: dict[str, Any] | None = None


@dataclass(frozen=True)
class Properties:
    """`planes` holds the bending that deflects along the member's y axis, then along its z.

    With a `product` of inertia, they couple as [[I of the first, product], [product, I of the second]].
    """

    E: float
    G: float
    density: float
    A: float
    planes: tuple[Bending, Bending]
    extra_mass: float = 0.0
    has_rotary_inertia: bool = False
    far_end: "Properties | None" = None
    """If it tapers: the sizes, or else A and I, run straight to these."""
    between: tuple[tuple[float, "Properties"], ...] = ()
    """Further sections on the way there, each at a share of the length."""
    J: float = 0.0
    product: float = 0.0
    has_polar_inertia: bool = False
    polar_moment: float | None = None
    """Over the area, it turns the mass into torsional inertia; unless given, it is the sum of the two I."""
    is_bar: bool = False
    expansion: float = 0.0
    reference_temperature: float = 0.0

    @property
    def acts_as_a_bar(self) -> bool:
        return self.is_bar or not any(plane.I for plane in self.planes)


def shaped(
    where: str, shape: str, y: float, z: float, *walls: float
) -> tuple[float, list[Section | None], list[float]]:
    """The area, and for each plane the section and I. `y` and `z` are outer sizes; an I's web lies along y.

    `walls` are a tube's thickness, or the thickness of the walls across y and then of those along it.
    """
    try:
        if shape in ("circle", "tube"):
            sections = [Section(shape=shape, diameter=y, **({"thickness": walls[0]} if walls else {}))] * 2
        else:
            plates = [dict(zip(("flange_thickness", "web_thickness"), w, strict=False)) for w in (walls, walls[::-1])]
            sections = [Section(shape=shape, depth=y, width=z, **plates[0])]
            if shape != "I":
                sections.append(Section(shape=shape, depth=z, width=y, **plates[1]))
    except InputError as error:
        raise refusal(where, f"this {shape} section is impossible: {error}") from None
    moments = [section.second_moment for section in sections]
    if shape == "I":
        return (
            sections[0].area,
            [sections[0], None],
            [*moments, (2 * walls[0] * z**3 + (y - 2 * walls[0]) * walls[1] ** 3) / 12],
        )
    return sections[0].area, [*sections], moments


def sizes(section: Section | None) -> dict[str, Any] | None:
    return section.model_dump(exclude_none=True) if section else None


@dataclass(frozen=True, eq=False)
class Member:
    """`toward_y` lies in its x-y plane. `releases` are at each end, as local components from 1 to 6.

    `offsets` lead from its nodes to its ends.
    """

    where: str
    number: int
    nodes: tuple[int, int]
    toward_y: Floats
    properties: Properties
    releases: tuple[str, str] = ("", "")
    offsets: Floats | None = None


class Link(NamedTuple):
    """A spring along a unit vector of six, or with infinite stiffness a tie. One node means it is grounded."""

    where: str
    nodes: tuple[int, ...]
    direction: Floats
    stiffness: float = np.inf


class Arm(NamedTuple):
    """In each of these directions, the second node follows the first as part of a rigid body."""

    where: str
    nodes: tuple[int, int]
    directions: Floats


class Equation(NamedTuple):
    """The sum of each node's motion along its vector of six is zero; or it stretches a spring of this stiffness."""

    where: str
    terms: tuple[tuple[int, Floats], ...]
    stiffness: float = np.inf


class Restraint(NamedTuple):
    where: str
    node: int
    direction: Floats
    value: float = 0.0


class PointMass(NamedTuple):
    where: str
    node: int
    mass: float
    inertia: Floats
    offset: Floats | None = None
    direction: Floats | None = None
    """Of a mass that acts one way only, as a vector of six."""


class NodeLoad(NamedTuple):
    where: str
    node: int
    load: Floats


class MemberLoad(NamedTuple):
    """Forces per length at two shares of a member's length. At one share twice, a point force or couple."""

    where: str
    member: Member
    shares: tuple[float, float]
    loads: tuple[Floats, Floats]


@dataclass
class Loading:
    at_nodes: list[NodeLoad] = field(default_factory=list)
    on_members: list[MemberLoad] = field(default_factory=list)
    gravity: Floats = field(default_factory=lambda: np.zeros(3))
    restraints: list[Restraint] = field(default_factory=list)
    heat: dict[Member, float] = field(default_factory=dict)
    """Each member's rise in temperature."""

    @property
    def is_empty(self) -> bool:
        settles = any(restraint.value for restraint in self.restraints)
        return not (self.at_nodes or self.on_members or self.gravity.any() or any(self.heat.values()) or settles)


class Request(NamedTuple):
    """A table that a step asks to have printed, for these nodes or elements of the set `label`.

    `what` is displacements, reactions or element forces, or the title of a table that is not judged.
    """

    what: str
    numbers: frozenset[int]
    file: str = "listing"
    label: str = ""


@dataclass
class Step:
    """A subcase or a step. `preload` is the loading whose axial force acts in it.

    It asks for at most so many `modes`, in a `band` of frequencies (in cycles) or of buckling factors.
    """

    where: str
    number: int
    analysis: str
    loading: Loading
    modes: int | None = None
    preload: Loading | None = None
    ties: list[Link] = field(default_factory=list)
    name: str = ""
    end_time: float | None = None
    band: tuple[float, float] = (0.0, np.inf)
    mass_scale: float = 1.0
    requests: list[Request] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    is_nonlinear: bool = False


@dataclass
class DeckModel:
    """`bases` holds, as rows, the axes in which a node's results are printed, where they are not the global ones."""

    title: str = ""
    nodes: dict[int, Floats] = field(default_factory=dict)
    bases: dict[int, Floats] = field(default_factory=dict)
    members: list[Member] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    masses: list[PointMass] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    lumped: bool = False
    notes: list[str] = field(default_factory=list)
    arms: list[Arm] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    is_plane: bool = False
    """It lies in X-Y, and its program gives it no other motions."""
    is_renumbered: bool = False
    """Its parts each number their own nodes, so a listing's numbers are not these."""
    holds_loose_nodes: bool = False
    """Its program holds still whatever motion has no stiffness."""
    dropped: list[str] = field(default_factory=list)
    """What its program is known to leave out of it, each as a sentence."""
    faults: list[str] = field(default_factory=list)
    """What its program is known to get wrong in it. They are told only where results disagree."""
    refining: str = ""
    """If we have no element like its program's: what refining those did in our trials."""
    names: dict[int, str] = field(default_factory=dict)
    element_names: dict[int, str] = field(default_factory=dict)
    """Where a program names its nodes and elements, and the numbers are ours."""
    reactions_hold_springs: bool = False

    def name(self, node: int) -> str:
        return self.names.get(node) or str(node)

    def ends(self, member: Member) -> Floats:
        places = np.array([self.position(node, member.where) for node in member.nodes])
        return places if member.offsets is None else places + member.offsets

    def tie(self, where: str, terms: list[tuple[int, Floats]], stiffness: float = np.inf) -> Link | Equation:
        """As a link if it is one: a unit direction at one node, or the difference in it between two."""
        (_, first), (_, last) = terms[0], terms[-1]
        size = np.linalg.norm(first)
        if size and (len(terms) == 1 or (len(terms) == 2 and np.allclose(first, -last, rtol=0, atol=1e-12 * size))):
            return Link(where, tuple(node for node, _ in terms), first / size, stiffness * size**2)
        return Equation(where, tuple(terms), stiffness)

    def add(self, tie: Link | Equation) -> None:
        if isinstance(tie, Link):
            self.links.append(tie)
        else:
            self.equations.append(tie)

    def position(self, node: int, where: str) -> Floats:
        if node not in self.nodes:
            raise refusal(where, f"node {node} is not defined; define it")
        return self.nodes[node]

    def axes(self, member: Member) -> Floats:
        """The member's x, y and z, as rows."""
        first, second = self.ends(member)
        x = second - first
        z = _cross(x, member.toward_y)
        if not z @ z > 1e-12 * (x @ x) * (member.toward_y @ member.toward_y):
            raise refusal(member.where, "the element has no length, or its orientation lies along it; correct it")
        rows = np.array([x, _cross(z, x), z])
        return np.asarray(rows / np.sqrt((rows**2).sum(axis=1, keepdims=True)))

    def component(self, node: int, number: int) -> Floats:
        """The direction of a node's own component, from 1 to 6."""
        return six(self.bases.get(node, np.eye(3))[(number - 1) % 3], turning=number > 3)


def six(vector: Floats, *, turning: bool = False) -> Floats:
    return np.concatenate([np.zeros(3), vector] if turning else [vector, np.zeros(3)])


def across(axis: Floats) -> Floats:
    """Some direction that does not lie along this one."""
    return np.asarray(np.eye(3)[np.argmin(np.abs(axis))])


def _cross(a: Floats, b: Floats) -> Floats:
    """Ten times quicker than NumPy's on one pair, which tells on a large deck."""
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def require_all_read(unread: dict[str, str]) -> None:
    """Refuse at once all that could change the answer: each by its name, with the place where it first stands."""
    if not unread:
        return
    (first, where), *others = unread.items()
    also = "".join(f", nor is {name} ({place.rpartition(': ')[2]})" for name, place in others[:20])
    raise refusal(
        where, f"{first} is not read{also}; this changes the answer, so no exact one is available for the deck"
    )
