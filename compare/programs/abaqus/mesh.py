"""Nodes, elements and sets. Each instance of a part has its own numbers and names, as the assembly has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import refusal
from .keywords import Keyword, Line

BEAMS, TRUSSES = re.compile(r"B[23][123][RH]?|U1"), re.compile(r"T[23]D[23]H?")
_ELEMENTS = re.compile(rf"{BEAMS.pattern}|{TRUSSES.pattern}|SPRING[12A]|MASS|ROTARYI|DASHPOT[12A]")
_APART = 10**9  # between the numbers of one instance and the next
MESH_KEYWORDS = ("NODE", "NGEN", "ELEMENT", "ELGEN", "NSET", "ELSET")


class Element(NamedTuple):
    where: str
    kind: str
    nodes: list[int]


@dataclass(eq=False)
class Scope:
    """An instance, or the assembly. `offset` is added to its numbers, and it is shifted and then turned."""

    name: str = ""
    offset: int = 0
    shift: Floats = field(default_factory=lambda: np.zeros(3))
    centre: Floats = field(default_factory=lambda: np.zeros(3))
    turn: Floats = field(default_factory=lambda: np.eye(3))

    def placed(self, point: Floats) -> Floats:
        return self.centre + self.turn @ (point + self.shift - self.centre)


Scoped = tuple[Keyword, Scope]


def _instance(keyword: Keyword, offset: int) -> Scope:
    from scipy.spatial.transform import Rotation

    shift, turn = keyword.line(0), keyword.line(1)
    scope = Scope(keyword["NAME"], offset, shift.vector(), turn.vector())
    axis = turn.vector(3) - turn.vector()
    if turn.real(6) and axis.any():
        scope.turn = Rotation.from_rotvec(np.radians(turn.real(6)) * axis / np.linalg.norm(axis)).as_matrix()
    return scope


class Mesh:
    def __init__(self, keywords: list[Keyword]) -> None:
        """From those before the first step."""
        self.nodes: dict[int, Floats] = {}
        self.elements: dict[int, Element] = {}
        self.unread: dict[str, str] = {}
        self._sets: dict[tuple[str, str, str], list[int]] = {}
        count = sum(keyword.name == "INSTANCE" for keyword in keywords)
        self.top, self.instances = Scope("", count * _APART), dict[str, Scope]()
        self.keywords: list[Scoped] = list(self._with_parts_placed(keywords))
        for names in (("NODE", "NGEN"), MESH_KEYWORDS[2:]):  # a mesher may write the elements first
            for keyword, scope in self.keywords:
                if keyword.name in names:
                    getattr(self, f"_{keyword.name.lower()}")(keyword, scope)

    def _with_parts_placed(self, keywords: list[Keyword]) -> Iterator[Scoped]:
        """A part's keywords stand once for each of its instances."""
        parts: dict[str, list[Keyword]] = {}
        part, scope = None, self.top
        for keyword in keywords:
            if keyword.name == "PART":
                part = parts.setdefault(keyword["NAME"], [])
            elif keyword.name == "INSTANCE":
                if keyword["PART"] not in parts:
                    raise keyword.refusal(f"names the part {keyword['PART']}, which is not there; define it")
                scope = self.instances[keyword["NAME"]] = _instance(keyword, len(self.instances) * _APART)
                yield from ((inner, scope) for inner in parts[keyword["PART"]])
            elif keyword.name in ("ENDPART", "ENDINSTANCE"):
                part, scope = None, self.top
            elif part is None:
                yield keyword, scope
            else:
                part.append(keyword)

    def named(self, kind: str, item: str, where: str, scope: Scope | None = None) -> list[int]:
        """The nodes (NSET) or the elements (ELSET) that a number or a set's name stands for."""
        scope, (instance, _, local_name) = scope or self.top, item.partition(".")
        if local_name and instance in self.instances:
            scope, item = self.instances[instance], local_name
        known = self.nodes if kind == "NSET" else self.elements
        for each in (scope, *(self.instances.values() if scope is self.top and len(self.instances) == 1 else ())):
            if item.isdigit() and int(item) + each.offset in known:
                return [int(item) + each.offset]
            if (kind, each.name, item) in self._sets:
                return [number for number in self._sets[kind, each.name, item] if number in known]
        raise refusal(where, f"'{item}' is not a defined {'node' if kind == 'NSET' else 'element'} or set; define it")

    def _collect(self, kind: str, keyword: Keyword, scope: Scope, numbers: list[int]) -> None:
        if name := keyword.parameters.get(kind):
            self._sets[kind, scope.name, name] = list(
                dict.fromkeys([*self._sets.get((kind, scope.name, name), ()), *numbers])
            )

    def _node(self, keyword: Keyword, scope: Scope) -> None:
        keyword.allow("NSET")
        for line in keyword.lines:
            if line.vector(4).any():
                raise refusal(
                    line.where, "this node has a normal, which is not read; give the section its direction instead"
                )
            self.nodes[line.whole(0) + scope.offset] = scope.placed(line.vector(1))
        self._collect("NSET", keyword, scope, [line.whole(0) + scope.offset for line in keyword.lines])

    def _ngen(self, keyword: Keyword, scope: Scope) -> None:
        keyword.allow("NSET")
        for line in keyword.lines:
            first, last = (self.named("NSET", line.word(n), line.where, scope)[0] for n in (0, 1))
            numbers = _counted(line, first, last, line.whole(2, 1))
            self.nodes |= dict(
                zip(numbers, np.linspace(self.nodes[first], self.nodes[last], len(numbers)), strict=True)
            )
            self._collect("NSET", keyword, scope, list(numbers))

    def _element(self, keyword: Keyword, scope: Scope) -> None:
        keyword.allow("TYPE ELSET")
        is_read = _ELEMENTS.fullmatch(keyword["TYPE"])
        if not is_read:
            self.unread.setdefault(f"*ELEMENT of type {keyword['TYPE']}", keyword.where)
        for line in keyword.lines:
            items = [item for item in line.items[1:] if item not in ("", "0")] if is_read else []
            nodes = [node for item in items for node in self.named("NSET", item, line.where, scope)]
            self.elements[line.whole(0) + scope.offset] = Element(line.where, keyword["TYPE"], nodes)
        self._collect("ELSET", keyword, scope, [line.whole(0) + scope.offset for line in keyword.lines])

    def _elgen(self, keyword: Keyword, scope: Scope) -> None:
        """Copies of a master element, in a row, in rows, and in layers."""
        keyword.allow("ELSET")
        for line in keyword.lines:
            made = self.named("ELSET", line.word(0), line.where, scope)
            for first in (1, 4, 7):
                count, node_step, step = (line.whole(first + n, 1) for n in range(3))
                for copy, number in [(copy, number) for copy in _counted(line, 1, count - 1, 1) for number in made]:
                    where, kind, nodes = self.elements[number]
                    self.elements[number + copy * step] = Element(
                        where, kind, [node + copy * node_step for node in nodes]
                    )
                    made.append(number + copy * step)
            self._collect("ELSET", keyword, scope, made)

    def _nset(self, keyword: Keyword, scope: Scope) -> None:
        kind, numbers = keyword.name, list[int]()
        keyword.allow("NSET ELSET GENERATE INSTANCE INTERNAL UNSORTED")
        part = self.instances.get(keyword.parameters.get("INSTANCE", ""), scope)
        if kind == "NSET" and "ELSET" in keyword.parameters:
            elements = self.named("ELSET", keyword["ELSET"], keyword.where, part)
            numbers += [node for number in elements for node in self.elements[number].nodes]
        for line in keyword.lines:
            if "GENERATE" in keyword.parameters:
                numbers += _counted(line, line.whole(0) + part.offset, line.whole(1) + part.offset, line.whole(2, 1))
                continue
            for item in filter(None, line.items):  # a number that is not defined is passed over, as the programs do
                numbers += [int(item) + part.offset] if item.isdigit() else self.named(kind, item, line.where, part)
        self._collect(kind, keyword, scope, numbers)

    _elset = _nset


def _counted(line: Line, first: int, last: int, step: int) -> range:
    numbers = range(first, last + 1, step or 1)
    if len(numbers) > 10**7:
        raise refusal(line.where, "this would make over ten million; correct it")
    return numbers
