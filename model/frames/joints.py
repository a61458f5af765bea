"""What sits at a frame's nodes: supports, links, equations and masses."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from .. import limits
from ..errors import InputError, within
from ..reading import units
from ..reading.fields import Record, choice, measure, several
from .directions import Axes, Direction, Directions, Motions, Name, Names, Springs, Vector, vector
from .freedoms import MOTIONS

_FIXED_BY_TYPE = {"pinned": MOTIONS[:3], "clamped": MOTIONS, "spring": ()}


class AtNode(Record):
    node: Name
    entry: int | None = Field(None, exclude=True)
    """Its number among the case's own entries, where one of those named several nodes."""

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.model_dump() == other.model_dump()

    def __hash__(self) -> int:
        return hash(self.node)


def one_to_a_node(given: object, key: str) -> Any:
    """Supports or masses, with a copy for each node wherever an entry names several."""
    entries = list(given) if isinstance(given, list | tuple) else [given]
    if not any(isinstance(entry, Mapping) and isinstance(entry.get("node"), list | tuple) for entry in entries):
        return given
    kind, name = (NodeMass, "mass") if key.startswith("mass") else (NodeSupport, "support")
    parts = []
    for number, entry in enumerate(entries, start=1):
        with within(f"{name}.{number}"):
            if not isinstance(entry, Mapping):
                parts.append(entry)
            elif not isinstance(nodes := entry.get("node"), list | tuple):
                parts.append(kind(**entry, entry=number))
            elif not nodes or len(set(map(str, nodes))) < len(nodes):
                raise InputError("must name one node or more, and each once", "node")
            else:
                parts += [kind(**{**entry, "node": node}, entry=number) for node in nodes]
    return parts


class NodeSupport(AtNode):
    """`settlement` moves a fixed direction, or the base of its spring. All are in `axes`, if those are given."""

    type: Annotated[str, choice(_FIXED_BY_TYPE)] | None = None
    fix: Directions = ()
    springs: Springs = Field(default_factory=dict)
    settlement: Motions = Field(default_factory=dict)
    axes: Axes | None = None

    def __init__(self, /, **values: object) -> None:
        if "roller" in str(values.get("type")).lower():
            raise InputError('a roller holds one direction; name it, as in fix = ["uy"]', "type")
        super().__init__(**values)

    @property
    def fixed(self) -> tuple[str, ...]:
        by_type = _FIXED_BY_TYPE[self.type] if self.type else ()
        return tuple(name for name in MOTIONS if name in by_type or name in self.fix)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.fixed and not self.springs:
            raise InputError('is missing; give "pinned" or "clamped", or else fix or springs', "type")
        for name in self.fixed:
            if self.springs.get(name):
                raise InputError("contradicts the support, which is rigid that way; remove one", f"springs.{name}")
        for name, value in self.settlement.items():
            if value and name not in self.fixed and not self.springs.get(name):
                problem = "has nothing to act through; fix that direction, or give it a spring"
                raise InputError(problem, f"settlement.{name}")
        return self


class Link(Record):
    """The other nodes follow the first as a rigid body; or only in the directions that are named.

    In a `rigid` direction the first node's rotation carries the other along. `equal` and `springs` have no lever arm.
    Without `second_order`, the force in an arm adds no stiffness as the arm turns, as in most other programs.
    """

    nodes: Names
    rigid: Directions = ()
    equal: Directions = ()
    springs: Springs = Field(default_factory=dict)
    axes: Axes | None = None
    second_order: bool = True

    @property
    def carried(self) -> tuple[str, ...]:
        return self.rigid if self.rigid or self.equal or self.springs else MOTIONS

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.nodes)) < max(len(self.nodes), 2):
            raise InputError('takes at least two different nodes, as in ["A", "B"]', "nodes")
        named = [*self.rigid, *self.equal, *self.springs]
        for name in named:
            if named.count(name) > 1:
                raise InputError(f"{name} is named twice; give it once, in rigid, equal or springs")
        return self


class Term(Record):
    """`factor` times one motion of a node, in SI."""

    node: Name
    direction: Direction
    factor: Annotated[float, measure(units.PURE)] = 1.0


class Equation(Record):
    """The sum of the `terms` is zero; or, with a `stiffness` (SI), it is the stretch of a spring."""

    terms: Annotated[tuple[Term, ...], several(limits.MEMBERS)]
    stiffness: Annotated[float, measure(units.PURE, "positive")] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(term.factor for term in self.terms):
            raise InputError('needs a term, like { node = "A", direction = "ux", factor = 1 }', "terms")
        return self


class NodeMass(AtNode):
    """One value for every direction, or one for each, in `axes` if those are given."""

    value: Annotated[Vector, vector(units.MASS, "non-negative")] = (0.0,)
    rotary_inertia: Annotated[Vector, vector(units.INERTIA, "non-negative")] = (0.0,)
    axes: Axes | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_fields_set & {"value", "rotary_inertia"}:
            raise InputError("is missing; add it", "value")
        return self
