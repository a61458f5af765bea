"""A whole frame: nodes, the members between them, and what sits on both."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from math import dist
from typing import Annotated, Any, NamedTuple, Self, TypeVar, cast

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from .. import limits
from ..beams.beam import COINCIDENCE, THEORIES
from ..errors import InputError, located, suggestion, within
from ..reading import units
from ..reading.bare_numbers import bare_coordinate_warnings, bare_weight_warnings
from ..reading.fields import Record, Remark, choice, several
from ..reading.positions import placed
from .directions import AXES, Name, Vector, padded, read_name, read_vector
from .freedoms import IN_PLANE, IN_SPACE, MOTIONS
from .joints import Equation, Link, NodeMass, NodeSupport, one_to_a_node
from .loads import (
    AnyFrameLoad,
    FrameCurvature,
    FrameDistributed,
    FrameLoad,
    FrameMoment,
    FrameTemperature,
    FrameWeight,
    OnMembers,
    PointLoad,
)
from .members import Member, MemberKeys, Release, SectionProperties

_ROUNDING = 1e-6  # of a member's length, which is seldom a round number
_LEAST_ANGLE = 1e-6
T = TypeVar("T")


def _read_nodes(given: object) -> dict[str, Vector]:
    if not isinstance(given, Mapping) or not given:
        raise InputError("must be a table of names and coordinates, as in [nodes] with A = [0, 0]")
    if len(given) > 2 * limits.MEMBERS:
        raise InputError(f"{len(given):,} nodes are past the limit of {2 * limits.MEMBERS:,}; give fewer")
    if isinstance(given.get("up"), str):
        raise InputError("belongs to the whole frame, so move it up, above [nodes]", "up")
    nodes = {}
    for name, place in given.items():
        with located(key=str(name)):
            nodes[read_name(name)] = read_vector(place, units.LENGTH)
    first = next(iter(nodes))
    for name, place in nodes.items():
        if len(place) == 1:
            raise InputError("has one coordinate; give two for a plane frame, or three for a space frame", name)
        if len(place) != len(nodes[first]):
            problem = f"has {len(place)} coordinates, and {first} has {len(nodes[first])}; give all the same number"
            raise InputError(problem, name)
    return nodes


class Span(NamedTuple):
    """One member between two nodes. `entry` is the number of the `[[member]]` that it comes from."""

    name: str
    nodes: tuple[str, str]
    length: float
    properties: SectionProperties
    up: Vector | None
    release: Release | None
    entry: int

    @property
    def stock(self) -> SectionProperties:
        """The name of `properties` in 0.2.0."""
        return self.properties


class Frame(Record):
    """Members joined at nodes, linear and in right-handed axes. Units and errors are as for `Beam`.

    Args:
        nodes: Coordinates in m, by name. Two make a plane frame in X-Y, and three a space frame.
        members, properties: The members, and sets of keys that they may share by name.
        supports, links, equations, masses, loads: Lists of dicts, with the case file's keys.
        theory: That of every member that names none.
        up: A space frame's vertical axis ("z").
    """

    nodes: Annotated[dict[str, Vector], BeforeValidator(_read_nodes)]
    properties: dict[Name, MemberKeys] = Field(default_factory=dict)
    members: Annotated[tuple[Member, ...], several(limits.MEMBERS)] = Field((), alias="member")
    supports: Annotated[tuple[NodeSupport, ...], several(2 * limits.MEMBERS)] = Field((), alias="support")
    links: Annotated[tuple[Link, ...], several(2 * limits.MEMBERS)] = Field((), alias="link")
    equations: Annotated[tuple[Equation, ...], several(2 * limits.MEMBERS)] = Field((), alias="equation")
    masses: Annotated[tuple[NodeMass, ...], several(2 * limits.MEMBERS)] = Field((), alias="mass")
    loads: Annotated[tuple[FrameLoad, ...], several(4 * limits.MEMBERS)] = Field((), alias="load")
    theory: Annotated[str, choice(THEORIES)] = "euler-bernoulli"
    up: Annotated[str, choice(AXES)] | None = None
    """The axis that is vertical, for weight and the default axes: Y in a plane, and in space Z unless given."""
    _derived: dict[Any, Any] = PrivateAttr(default_factory=dict)

    @classmethod
    def _prepared(cls, values: dict[str, Any]) -> tuple[dict[str, Any], list[Remark]]:
        listed = {
            key: one_to_a_node(values[key], key) for key in ("support", "supports", "mass", "masses") if key in values
        }
        return values | listed, []

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from bare_coordinate_warnings(given, self.length)
        yield from bare_weight_warnings(given, is_dimensionless=self.is_dimensionless)

    def remembered(self, make: Callable[["Frame"], T]) -> T:
        """What `make` gives for this frame, which is made only once."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast("T", self._derived[make])

    @property
    def in_space(self) -> bool:
        return len(next(iter(self.nodes.values()))) == 3

    @property
    def components(self) -> tuple[int, ...]:
        return IN_SPACE if self.in_space else IN_PLANE

    @property
    def vertical(self) -> int:
        """Which of the three axes is up."""
        return AXES.index(self.up or ("z" if self.in_space else "y"))

    @property
    def down(self) -> Vector:
        return tuple(-1.0 if axis == self.vertical else 0.0 for axis in range(3))

    @property
    def is_dimensionless(self) -> bool:
        """Textbook cases set the stiffness to 1, and their numbers are no metres."""
        return any(
            1 in (properties.keys.get("E"), properties.keys.get("EIz")) for properties in self.section_properties
        )

    @cached_property
    def length(self) -> float:
        """Its largest extent along any axis; a metre, for masses and springs that are all at one point."""
        return float(np.ptp(list(self.nodes.values()), axis=0).max()) or 1.0

    @cached_property
    def spans(self) -> list[Span]:
        """Every member, with runs taken apart."""
        count = sum(len(member.nodes) - 1 for member in self.members)
        if count > limits.MEMBERS:
            raise InputError(f"{count:,} members are past the limit of {limits.MEMBERS:,}; give fewer", "member")
        if not (count or self.supports or self.links or self.equations):
            raise InputError("the frame has no members, and no springs or links either; add a [[member]]", "member")
        section_properties: dict[str, SectionProperties] = {}
        spans = []
        for number, member in enumerate(self.members, start=1):
            with within(f"member.{number}"):
                keys = {**self._shared_by(member), **member.given}
                up, release = keys.pop("up", None), keys.pop("release", None)
                if (text := repr(keys)) not in section_properties:
                    section_properties[text] = SectionProperties(keys, self.theory)
                    section_properties[text].require_complete(in_space=self.in_space)
                self.require_nodes(member.nodes, "nodes")
                for n, ends in enumerate(pairwise(member.nodes), start=1):
                    length = dist(self.nodes[ends[0]], self.nodes[ends[1]])
                    spans.append(Span(_name_of(member, n), ends, length, section_properties[text], up, release, number))
                    self._check_span(spans[-1])
        return spans

    @cached_property
    def section_properties(self) -> list[SectionProperties]:
        return list(dict.fromkeys(span.properties for span in self.spans))

    @property
    def stocks(self) -> list[SectionProperties]:
        """The name of `section_properties` in 0.2.0."""
        return self.section_properties

    @cached_property
    def spans_named(self) -> dict[str, list[int]]:
        """By a member's own name, or its run's."""
        named = defaultdict(list)
        for index, span in enumerate(self.spans):
            if span.name in named:
                raise InputError(
                    f"{span.name} is an earlier member's too; give it its own", f"member.{span.entry}.name"
                )
            named[span.name].append(index)
        runs = defaultdict(list)
        for index, span in enumerate(self.spans):
            if (name := self.members[span.entry - 1].name) and name not in named:
                runs[name].append(index)
        return {**named, **runs}

    @property
    def has_shear(self) -> bool:
        return any(properties.has_shear for properties in self.section_properties)

    @property
    def varies(self) -> bool:
        return any(properties.varies for properties in self.section_properties)

    @property
    def has_spread_mass(self) -> bool:
        return any(
            np.any(properties.products.mass) or properties.has("foundation_mass")
            for properties in self.section_properties
        )

    @property
    def has_mass(self) -> bool:
        return self.has_spread_mass or any(any(mass.value + mass.rotary_inertia) for mass in self.masses)

    @property
    def is_loaded(self) -> bool:
        return bool(self.loads) or any(any(support.settlement.values()) for support in self.supports)

    def with_theory(self, theory: str) -> Self:
        """For every member, even one that has its own."""
        members = [member.replace(theory=None) if member.theory else member for member in self.members]
        shared = {name: keys.replace(theory=None) if keys.theory else keys for name, keys in self.properties.items()}
        return self.replace(theory=theory, members=members, properties=shared)

    def require_mass(self, needed_by: str = "vibration") -> None:
        for span in self.spans:
            if span.properties.products.mass is None:
                problem = f"is missing, and {needed_by} needs it; give it (0 for a massless member), or density and A"
                raise InputError(problem, f"member.{span.entry}.mass_per_length")
        if not self.has_mass:
            raise InputError(f"the frame has no mass, and {needed_by} needs some; give it", "member")

    def require_nodes(self, names: Iterable[str], key: str) -> None:
        for name in names:
            if name not in self.nodes:
                raise InputError(f"there is no node '{name}'; {_cure(name, self.nodes)}", key)

    def members_called(self, names: Iterable[str], key: str = "member") -> list[int]:
        found = []
        for name in names:
            if name not in self.spans_named:
                backwards = "-".join(reversed(name.split("-")))
                cure = _cure(name, self.spans_named)
                if backwards in self.spans_named:
                    cure = f"it runs the other way, as '{backwards}'"
                raise InputError(f"there is no member '{name}'; {cure}", key)
            found += self.spans_named[name]
        return found

    def along(self, index: int, x: float, key: str) -> float:
        """A place on a member, which may be a share of its length, or its end as rounded."""
        span = self.spans[index]
        x = float(placed(x, span.length))
        if not -_ROUNDING * span.length <= x <= span.length * (1 + _ROUNDING):
            raise InputError(f"{x:.12g} m is off member {span.name}; give from 0 to {span.length:.12g} m", key)
        if x < 1e-9 * span.length:
            return 0.0
        return span.length if x > span.length * (1 - 1e-9) else x

    def stretch_of(self, load: OnMembers, index: int) -> tuple[float, float]:
        start = self.along(index, load.start, "from")
        end = self.spans[index].length if load.end is None else self.along(index, load.end, "to")
        if end - start <= 1e-9 * self.spans[index].length:
            raise InputError(f"must lie beyond from = {start:g} m", "to")
        return start, end

    def _shared_by(self, member: Member) -> dict[str, Any]:
        if member.properties is None:
            return {}
        if member.properties not in self.properties:
            cure = _cure(member.properties, self.properties) if self.properties else "add that table"
            raise InputError(f"there is no [properties.{member.properties}]; {cure}", "properties")
        return self.properties[member.properties].given

    def _check_span(self, span: Span) -> None:
        if span.length <= 10 * COINCIDENCE * self.length:
            cure = "remove it, or join the two nodes with a [[link]]"
            raise InputError(f"member {span.name} has no length; {cure}", "nodes")
        if span.up and not self.in_space:
            raise InputError("does not apply in a plane frame, whose members have z along Z; remove it", "up")
        if span.up:
            self.require_vector(span.up, "up")
            axis = np.subtract(self.nodes[span.nodes[1]], self.nodes[span.nodes[0]]) / span.length
            if not np.linalg.norm(np.cross(axis, span.up)) > _LEAST_ANGLE * np.linalg.norm(span.up):
                raise InputError(f"lies along member {span.name}; give a direction across it", "up")
        for end in ("start", "end") if span.release else ():
            released = getattr(span.release, end)
            self._check_directions(released, f"release.{end}")
            is_idle = all(name.startswith("r") and not spring for name, spring in released.items() if name != "ux")
            if span.properties.is_bar and not is_idle:
                raise InputError("a bar carries only axial force, so only ux can be on a spring", f"release.{end}")

    def _check_directions(self, names: Iterable[str], key: str) -> None:
        for name in names:
            if MOTIONS.index(name) not in self.components:
                cure = "use ux, uy and rz, or give the nodes three coordinates"
                raise InputError(f"a plane frame has no {name}; {cure}", key)

    def require_vector(self, value: Vector, key: str, *, may_be_one: bool = False) -> None:
        if len(value) == 1 and may_be_one:
            return
        if self.in_space and len(value) != 3:
            raise InputError("takes three components in a space frame, as in [0, 0, -1000]", key)
        if len(value) == 1:
            raise InputError("takes two components, as in [0, -1000]; Y is up", key)
        if not self.in_space and padded(value)[2]:
            raise InputError("acts out of the frame's plane; give the nodes three coordinates", key)

    def _check_about_axes(self, value: Vector, key: str, *, may_be_one: bool = False) -> None:
        if self.in_space:
            self.require_vector(value, key, may_be_one=may_be_one)
        elif len(value) == 2 or any(value[:-1]):
            raise InputError("takes one number in a plane frame, about Z", key)

    def _check_axes(self, axes: tuple[Vector, Vector] | None) -> None:
        if axes and not self.in_space and (axes[0][2] or axes[1][2]):
            raise InputError('leave the frame\'s plane; give the x axis alone, or an angle like "30 deg"', "axes")

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if not self.in_space and self.vertical != 1:
            raise InputError("a plane frame has Y up; remove it, or give the nodes three coordinates", "up")
        self.members_called(span.name for span in self.spans[:1])  # which checks every member and its name
        for number, support in enumerate(self.supports, start=1):
            with within(f"support.{support.entry or number}"):
                self.require_nodes([support.node], "node")
                self._check_axes(support.axes)
                for key in ("fix", "springs", "settlement"):
                    self._check_directions(getattr(support, key), key)
        for number, link in enumerate(self.links, start=1):
            with within(f"link.{number}"):
                self.require_nodes(link.nodes, "nodes")
                self._check_axes(link.axes)
                for key in ("rigid", "equal", "springs"):
                    self._check_directions(getattr(link, key), key)
        for number, equation in enumerate(self.equations, start=1):
            self.require_nodes([term.node for term in equation.terms], f"equation.{number}.terms")
            self._check_directions([term.direction for term in equation.terms], f"equation.{number}.terms")
        for number, mass in enumerate(self.masses, start=1):
            with within(f"mass.{mass.entry or number}"):
                self.require_nodes([mass.node], "node")
                self._check_axes(mass.axes)
                self.require_vector(mass.value, "value", may_be_one=True)
                self._check_about_axes(mass.rotary_inertia, "rotary_inertia", may_be_one=True)
        for number, load in enumerate(self.loads, start=1):
            if isinstance(load, FrameWeight):
                self.require_mass(f"load.{number}")
            with within(f"load.{number}"):
                self._check_value(load)
                self._check_place(load)
        return self

    def _check_value(self, load: AnyFrameLoad) -> None:
        if isinstance(load, FrameMoment):
            self._check_about_axes(load.value, "value")
        elif isinstance(load, FrameCurvature):
            if len(load.value) > (2 if self.in_space else 1):
                raise InputError("takes v″ alone, or in a space frame [v″, w″]", "value")
        elif not isinstance(load, FrameTemperature):
            self.require_vector(load.value, "value", may_be_one=isinstance(load, FrameWeight))
        if isinstance(load, FrameDistributed) and load.end_value:
            self.require_vector(load.end_value, "end_value")

    def _check_place(self, load: AnyFrameLoad) -> None:
        if isinstance(load, FrameWeight):
            return
        if isinstance(load, PointLoad):
            self.require_nodes(load.node, "node")
        for index in self.members_called(load.member):
            span = self.spans[index]
            if isinstance(load, PointLoad):
                self.along(index, load.at or 0.0, "at")
            else:
                self.stretch_of(load, index)
            is_gradient = isinstance(load, FrameTemperature) and bool(load.value)
            if span.properties.is_bar and (is_gradient or isinstance(load, FrameMoment | FrameCurvature)):
                raise InputError(f"{span.name} is a bar, which neither bends nor twists; make it a beam", "member")
            if (
                isinstance(load, FrameTemperature)
                and is_gradient
                and not load.depth
                and span.properties.products.depth is None
            ):
                raise InputError(f"is missing, and member {span.name} has no section to give it; add it", "depth")


def _name_of(member: Member, place: int) -> str:
    """Of the member at this place in a run."""
    if member.name is None:
        return "-".join(member.nodes[place - 1 : place + 1])
    return member.name if len(member.nodes) == 2 else f"{member.name}-{place}"


def _cure(name: str, known: Mapping[str, Any]) -> str:
    return suggestion(name, list(known)[:2000], list_all=len(known) <= 12)
