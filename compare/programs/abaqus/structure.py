"""What the keywords before the first step make of a mesh: members, springs, masses and ties."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import Arm, DeckModel, Link, Member, PointMass, across, refusal, six
from .keywords import Keyword, Line
from .mesh import BEAMS, TRUSSES, Element, Mesh, Scope
from .rules import Rules
from .sections import Material, Section, beam_section, truss_section, with_shear_stiffness

_RELEASES = {"M1": "5", "M2": "6", "T": "4", "M1-M2": "56", "M1-T": "45", "M2-T": "46", "ALLM": "456"}
SECTIONS = ("BEAMSECTION", "BEAMGENERALSECTION", "SOLIDSECTION")
ATTACHMENTS = ("TRANSFORM", "SPRING", "MASS", "ROTARYINERTIA", "DASHPOT", "RELEASE", "MPC", "EQUATION")
_ONE_SOLID = np.cos(np.radians(20))  # CalculiX joins elements that meet at more than this with a rigid knot


class Structure:
    """`members` holds each element's by its number; a spring or a mass has none."""

    def __init__(self, mesh: Mesh, materials: dict[str, Material], rules: Rules) -> None:
        self.mesh, self.materials, self.rules = mesh, materials, rules
        self.model = DeckModel(nodes=dict(mesh.nodes), is_renumbered=len(mesh.instances) > 1)
        self.members: dict[int, list[Member]] = {}
        self.sections: dict[int, Section] = {}
        keywords = [keyword for keyword, _ in mesh.keywords]
        for (keyword, scope), following in zip(mesh.keywords, [*keywords[1:], None], strict=True):
            if keyword.name in SECTIONS:
                self._section(
                    keyword, scope, following if following and following.name == "TRANSVERSESHEARSTIFFNESS" else None
                )
        for name in ATTACHMENTS:
            for keyword, scope in mesh.keywords:
                if keyword.name == name:
                    self._attach(keyword, scope)
        for number, element in mesh.elements.items():
            if number not in self.members:
                raise refusal(element.where, "this element has no section or property; give it one")
        if rules.is_solid:
            self._move_nodes_to_solids()
        self.model.members = [member for members in self.members.values() for member in members]
        kinds = {mesh.elements[number].kind for number, members in self.members.items() if members}
        if rules.is_solid and kinds - {"U1"}:
            self.model.refining = rules.refining

    def _section(self, keyword: Keyword, scope: Scope, shear: Keyword | None) -> None:
        numbers = self.mesh.named("ELSET", keyword["ELSET"], keyword.where, scope)
        if keyword.name == "SOLIDSECTION":
            properties = truss_section(keyword, self.materials)
            for number in numbers:
                where, kind, nodes = self.mesh.elements[number]
                if not TRUSSES.fullmatch(kind) or len(nodes) != int(kind[3]):
                    raise refusal(
                        where, "this is no truss with all its nodes, yet it has a truss's section; correct it"
                    )
                axis = self.mesh.nodes[nodes[-1]] - self.mesh.nodes[nodes[0]]
                self.members[number] = [
                    Member(where, number, ends, across(axis), properties) for ends in pairwise(nodes)
                ]
                if nodes[2:]:  # its middle node stays on the line
                    for side in np.linalg.svd(axis[None])[2][1:]:
                        self.model.add(
                            self.model.tie(
                                where,
                                [(node, share * six(side)) for node, share in zip(nodes, (1, -2, 1), strict=True)],
                            )
                        )
            return
        section = beam_section(keyword, self.materials, self.rules)
        if shear:
            second, first = shear.line(0).real(0), shear.line(0).real(1)
            section = section._replace(
                properties=with_shear_stiffness(section.properties, (first or second, second or first))
            )
        elif any(self.mesh.elements[number].kind[2:3] in ("1", "2") for number in numbers):
            self.model.notes.append(f"shear factors are Cowper's, unless {self.rules.name} has its own for the shape")
        cubic = replace(with_shear_stiffness(section.properties, (0, 0)), has_rotary_inertia=False)
        for number in numbers:
            is_cubic = self.mesh.elements[number].kind[2:3] == "3"
            self._beam(number, section._replace(properties=cubic) if is_cubic else section, scope)

    def _beam(self, number: int, section: Section, scope: Scope) -> None:
        (where, kind, nodes), places = self.mesh.elements[number], self.mesh.nodes
        count = 3 if kind[2:3] == "2" else 2
        if not BEAMS.fullmatch(kind) or len(nodes) not in (count, count + 1):
            raise refusal(where, f"this is no {count}-node beam, yet it has a beam's section; correct it")
        toward_y = places[nodes[-1]] - places[nodes[0]] if nodes[count:] else scope.turn @ section.first_axis
        members = [Member(where, number, ends, toward_y, section.properties) for ends in pairwise(nodes[:count])]
        if section.centre.any():
            members = [
                replace(member, offsets=np.tile(section.centre @ self.model.axes(member)[1:], (2, 1)))
                for member in members
            ]
        self.members[number], self.sections[number] = members, section

    def _move_nodes_to_solids(self) -> None:
        """Where there is no knot, a node stands for the mean of its section, wherever an offset has put that."""
        ends: dict[int, list[tuple[Member, int]]] = defaultdict(list)
        for member in (member for members in self.members.values() for member in members):
            for end, node in enumerate(member.nodes):
                ends[node].append((member, end))
        moved = {}
        for node, meeting in ends.items():
            if all(member.offsets is not None for member, _ in meeting) and self._is_smooth(
                [member for member, _ in meeting]
            ):
                moved[node] = np.mean(
                    [member.offsets[end] for member, end in meeting if member.offsets is not None], axis=0
                )
        for members in self.members.values():
            for n, member in enumerate(members):
                if member.offsets is not None:
                    offsets = member.offsets * np.array([[node not in moved] for node in member.nodes])
                    members[n] = replace(member, offsets=offsets if offsets.any() else None)
        self.model.nodes |= {node: self.model.nodes[node] + offset for node, offset in moved.items()}

    def _is_smooth(self, members: list[Member]) -> bool:
        first, section = self.model.axes(members[0]), self.sections[members[0].number]
        return all(
            ((self.model.axes(member) * first).sum(axis=1) > _ONE_SOLID).all()
            and np.array_equal(self.sections[member.number][2:], section[2:])
            for member in members[1:]
        )

    def _attach(self, keyword: Keyword, scope: Scope) -> None:
        if keyword.name == "TRANSFORM":
            self._transform(keyword, scope)
        elif keyword.name == "RELEASE":
            for line in keyword.lines:
                self._release(line, scope)
        elif keyword.name == "MPC":
            for line in keyword.lines:
                self._constraint(line, scope)
        elif keyword.name == "EQUATION":
            self._equations(keyword, scope)
        else:
            keyword.allow("ELSET")
            for number in self.mesh.named("ELSET", keyword["ELSET"], keyword.where, scope):
                self.members[number] = []
                if keyword.name == "SPRING":
                    self._spring(keyword, self.mesh.elements[number])
                elif keyword.name != "DASHPOT":
                    self._mass(keyword, self.mesh.elements[number])

    def _transform(self, keyword: Keyword, scope: Scope) -> None:
        """Nodes get axes of their own: from points on x and in the x-y plane, or radial about an axis."""
        keyword.allow("NSET TYPE")
        kind = keyword.parameters.get("TYPE", "R")
        if kind not in ("R", "C"):
            raise keyword.refusal("is read only with TYPE=R or TYPE=C; change it")
        a, b = keyword.line(0).vector(), keyword.line(0).vector(3)
        for node in self.mesh.named("NSET", keyword["NSET"], keyword.where, scope):
            z = np.cross(a, b) if kind == "R" else b - a
            y = np.cross(z, a if kind == "R" else self.mesh.nodes[node] - a)
            if not y.any():
                raise keyword.refusal(f"gives node {node} no definite axes; correct its points")
            rows = np.array([np.cross(y, z), y, z])
            self.model.bases[node] = rows / np.linalg.norm(rows, axis=1, keepdims=True)

    def direction(self, line: Line, n: int, node: int) -> Floats:
        """In the node's own axes, if it has any."""
        if not 1 <= line.whole(n) <= 6:
            raise refusal(line.where, "a degree of freedom here runs from 1 to 6; correct it")
        return self.model.component(node, line.whole(n))

    def _release(self, line: Line, scope: Scope) -> None:
        end, code = line.word(1), line.word(2)
        if end not in ("S1", "S2") or code not in _RELEASES:
            raise refusal(line.where, "a release takes an element, S1 or S2, and a code such as ALLM; correct it")
        for number in self.mesh.named("ELSET", line.word(0), line.where, scope):
            members = self.members.get(number) or []
            if members and end == "S1":
                members[0] = replace(
                    members[0], releases=(members[0].releases[0] + _RELEASES[code], members[0].releases[1])
                )
            elif members:
                members[-1] = replace(
                    members[-1], releases=(members[-1].releases[0], members[-1].releases[1] + _RELEASES[code])
                )

    def _constraint(self, line: Line, scope: Scope) -> None:
        kind = line.word(0)
        if kind not in ("PIN", "TIE", "BEAM", "LINK") or len(line.items) != 3:
            raise refusal(line.where, f"*MPC of type {kind} is not read; write it as an *EQUATION")
        followers, leaders = (self.mesh.named("NSET", line.word(n), line.where, scope) for n in (1, 2))
        for follower, leader in zip(
            followers, leaders * len(followers) if len(leaders) == 1 else leaders, strict=False
        ):
            axis = self.mesh.nodes[follower] - self.mesh.nodes[leader]
            if kind == "BEAM" and not self.rules.is_solid and axis.any():
                self.model.arms.append(Arm(line.where, (leader, follower), np.eye(6)))
            elif kind in ("BEAM", "LINK") and axis.any():  # CalculiX's BEAM keeps only the distance
                self.model.links.append(Link(line.where, (follower, leader), six(axis / np.linalg.norm(axis))))
            else:
                self.model.links += [
                    Link(line.where, (follower, leader), freedom) for freedom in np.eye(6)[: 3 if kind == "PIN" else 6]
                ]

    def _equations(self, keyword: Keyword, scope: Scope) -> None:
        """Each is a count, and then so many of node, degree of freedom and factor.

        A set gives one for each of its nodes.
        """
        items, first = Line(keyword.where, [item for line in keyword.lines for item in line.items if item]), 0
        while first < len(items.items):
            starts = range(first + 1, first + 1 + 3 * items.whole(first), 3)
            if not starts or starts[-1] + 2 >= len(items.items):
                raise keyword.refusal("has fewer terms than it counts; correct it")
            sets = [self.mesh.named("NSET", items.word(n), keyword.where, scope) for n in starts]
            for nodes in zip(
                *(node_set * len(sets[0]) if len(node_set) == 1 else node_set for node_set in sets), strict=False
            ):
                terms = [
                    (node, items.real(n + 2) * self.direction(items, n + 1, node))
                    for node, n in zip(nodes, starts, strict=True)
                ]
                self.model.add(self.model.tie(keyword.where, terms))
            first = starts[-1] + 3

    def _mass(self, keyword: Keyword, element: Element) -> None:
        line = keyword.line(0)
        if keyword.name == "MASS":
            self.model.masses.append(PointMass(element.where, element.nodes[0], line.real(0), np.zeros((3, 3))))
            return
        a, b, c, d, e, f = (line.real(n) for n in range(6))
        self.model.masses.append(
            PointMass(element.where, element.nodes[0], 0.0, np.array([[a, d, e], [d, b, f], [e, f, c]]))
        )

    def _spring(self, keyword: Keyword, element: Element) -> None:
        nodes, stiffness = element.nodes, keyword.lines[-1].real(0) if keyword.lines else 0.0
        if len(keyword.lines) > 2:
            raise keyword.refusal("is read only with one stiffness; give it one line")
        if element.kind == "SPRINGA":
            axis = self.mesh.nodes[nodes[-1]] - self.mesh.nodes[nodes[0]]
            if not axis.any():
                raise refusal(element.where, "this spring has no length, and so no direction; move one of its nodes")
            self.model.links.append(Link(element.where, tuple(nodes), six(axis / np.linalg.norm(axis)), stiffness))
            return
        if self.model.bases.keys() & nodes:
            raise keyword.refusal("is not read on a node with a *TRANSFORM; use SPRINGA")
        lines = [line for line in keyword.lines if any(line.items)]
        terms = [
            (node, sign * self.direction(lines[0], n, node))
            for n, (node, sign) in enumerate(zip(nodes, (1, -1), strict=False))
        ]
        self.model.add(self.model.tie(element.where, terms, stiffness))
