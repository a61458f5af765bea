"""Nastran's line elements, springs, rigid elements and masses."""

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import Arm, DeckModel, Equation, Link, Member, PointMass, Properties, across, six
from .assumptions import Assumptions
from .bulk import Bulk
from .cards import Card
from .properties import material_number, properties

_PROPERTIES = {
    "CBAR": ("PBAR", "PBARL", "PBEAM", "PBEAML"),
    "CBEAM": ("PBEAM", "PBEAML", "PBAR", "PBARL"),
    "CROD": ("PROD",),
    "CTUBE": ("PTUBE",),
}
_LINE_ELEMENTS = (*_PROPERTIES, "CONROD")


class Elements:
    """Adds them to a model that has its nodes."""

    def __init__(self, bulk: Bulk, model: DeckModel, mass_scale: float, program: Assumptions) -> None:
        self.bulk, self.model, self.mass_scale, self.program = bulk, model, mass_scale, program
        self._properties: dict[str, Properties] = {}
        self.members: dict[int, Member] = {}

    def read(self) -> None:
        bulk, model = self.bulk, self.model
        for card in bulk.named(*_LINE_ELEMENTS):
            self.members[card.whole(1)] = self._member(bulk.one(card.where, card.whole(1), *_LINE_ELEMENTS))
        model.members = list(self.members.values())
        for card in bulk.named("CELAS1", "CELAS2"):
            self._scalar_spring(card)
        for card in bulk.named("CBUSH"):
            self._bush(card)
        for card in bulk.named("RBE2", "RBAR", "RBAR1", "RROD"):
            self._rigid(card)
        model.masses = [*map(self._mass, bulk.named("CONM2")), *map(self._scalar_mass, bulk.named("CMASS1", "CMASS2"))]

    def _properties_of(self, section: Card) -> Properties:
        if section.where not in self._properties:
            number = material_number(section)
            material = self.bulk.one(section.where, number, "MAT1")
            self._properties[section.where] = properties(section, material, self.mass_scale, self.program)
            if section.name.endswith("L"):
                self.model.notes.append(
                    f"programs differ in {section.name}'s constants; {self.program.name}'s are used"
                )
        return self._properties[section.where]

    def _basis(self, node: int, code: str = "G") -> Floats:
        return self.model.bases.get(node, np.eye(3)) if code == "G" else np.eye(3)

    def _member(self, card: Card) -> Member:
        model, where, number = self.model, card.where, card.whole(1)
        if card.name in ("CBAR", "CBEAM"):
            defaults = next(self.bulk.named("BAROR" if card.name == "CBAR" else "BEAMOR"), None)
            card = card.with_defaults(defaults, (2, 8) if card.filled(5, 8) else (2, 5, 6, 7, 8))
        first = 2 if card.name == "CONROD" else 3
        nodes = card.whole(first), card.whole(first + 1)
        section = (
            card if card.name == "CONROD" else self.bulk.one(where, card.whole(2, number), *_PROPERTIES[card.name])
        )
        properties = self._properties_of(section)
        axis = model.position(nodes[1], where) - model.position(nodes[0], where)
        if properties.is_bar:
            return Member(where, number, nodes, across(axis), properties)
        codes = card.text(8) if card.text(8).isalpha() and len(card.text(8)) == 3 else "GGG"
        toward_y = self._orientation(card, nodes[0], codes[0])
        releases = "".join(map(str, card.components(9))), "".join(map(str, card.components(10)))
        offsets = np.array([card.vector(11), card.vector(14)])
        if not offsets.any():
            return Member(where, number, nodes, toward_y, properties, releases)
        # The offset system has its x from grid to grid.
        own_axes = (
            model.axes(Member(where, number, nodes, toward_y, properties)) if set(codes[1:]) - {"G", "B"} else np.eye(3)
        )
        for end, code in enumerate(codes[1:]):
            offsets[end] = offsets[end] @ (self._basis(nodes[end]) if code == "G" else own_axes)
        return Member(where, number, nodes, toward_y, properties, releases, offsets)

    def _orientation(self, card: Card, node: int, code: str = "G") -> Floats:
        if card.text(5).isdigit() and not card.filled(6, 8):
            return self.model.position(card.whole(5), card.where) - self.model.position(node, card.where)
        return card.vector(5) @ self._basis(node, code)

    def terms(self, card: Card, ends: list[tuple[int, int, float]]) -> list[tuple[int, Floats]]:
        """From each grid, its component and a factor."""
        for node, component, _ in ends:
            if node not in self.model.nodes or not 1 <= component <= 6:
                raise card.refusal(
                    f"names point {node}, component {component}, which is no motion of a GRID; "
                    "scalar points are not read"
                )
        return [(node, factor * self.model.component(node, component)) for node, component, factor in ends]

    def _scalar(self, card: Card, holder: str, fields: tuple[int, ...]) -> float:
        """A CELAS2's or CMASS2's own value, or that of its property. Such a card holds several."""
        if card.name.endswith("2"):
            return card.real(2)
        values = {
            holder_card.whole(n): holder_card.real(n + 1)
            for holder_card in self.bulk.named(holder)
            for n in fields
            if holder_card.text(n)
        }
        if (number := card.whole(2, card.whole(1))) not in values:
            raise card.refusal(f"names {holder} {number}, which is not there; define it")
        return values[number]

    def _scalar_ends(self, card: Card) -> list[tuple[int, Floats]]:
        ends = [(card.whole(n), card.whole(n + 1, 0), sign) for n, sign in ((3, 1.0), (5, -1.0)) if card.whole(n, 0)]
        if not ends:
            raise card.refusal("names no grid; correct it")
        return self.terms(card, ends)

    def _scalar_spring(self, card: Card) -> None:
        self.model.add(self.model.tie(card.where, self._scalar_ends(card), self._scalar(card, "PELAS", (1, 5))))

    def _bush(self, card: Card) -> None:
        """Its springs sit at one point, on a rigid arm from each grid."""
        model, nodes = self.model, [card.whole(n) for n in (3, 4) if card.whole(n, 0)]
        bush = self.bulk.one(card.where, card.whole(2, card.whole(1)), "PBUSH")
        if "M" in bush.fields:
            raise bush.refusal("has a mass, which is not read; give it as a CONM2")
        places = [model.position(node, card.where) for node in nodes]
        point = places[0] + card.real(9, 0.5) * (places[-1] - places[0])
        if card.whole(10, -1) >= 0:
            point = places[0] + card.vector(11) @ self.bulk.system(card.where, card.whole(10)).axes_at(places[0])
        first = bush.fields.index("K") + 1 if "K" in bush.fields else len(bush.fields)
        for n, axis in enumerate([*self._bush_axes(card, nodes, places)] * 2):
            direction = six(axis, turning=n > 2)
            arms = [direction + six(np.cross(point - place, direction[:3]), turning=True) for place in places]
            terms = [(node, sign * arm) for node, sign, arm in zip(nodes, (1, -1), arms, strict=False)]
            if bush.real(first + n):
                is_simple = all((arm == direction).all() for arm in arms)
                model.add(
                    model.tie(card.where, terms, bush.real(first + n))
                    if is_simple
                    else Equation(card.where, tuple(terms), bush.real(first + n))
                )

    def _bush_axes(self, card: Card, nodes: list[int], places: list[Floats]) -> Floats:
        if card.text(8):
            return self.bulk.system(card.where, card.whole(8)).axes_at(places[0])
        x = places[-1] - places[0]
        z = np.cross(x, self._orientation(card, nodes[0]) if card.filled(5, 8) else across(x))
        if not z.any():
            raise card.refusal("has no length or no orientation, so it needs a CID; give one")
        rows = np.array([x, np.cross(z, x), z])
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def _rigid(self, card: Card) -> None:
        leader = card.whole(2)
        if card.name == "RBE2":
            for node in (card.whole(n) for n in card.filled(4) if "." not in card.text(n)):
                self._arm(card, leader, node, card.components(3))
        elif card.name == "RBAR1":
            self._arm(card, leader, card.whole(3), card.components(4) or [*range(1, 7)])
        elif card.name == "RROD":
            axis = self.model.position(card.whole(3), card.where) - self.model.position(leader, card.where)
            self.model.links.append(Link(card.where, (leader, card.whole(3)), six(axis / np.linalg.norm(axis))))
        else:
            self._rigid_bar(card)

    def _rigid_bar(self, card: Card) -> None:
        """Six independent components fix the body, and those that are named dependent follow it; or else all do."""
        nodes, dependent = (card.whole(2), card.whole(3)), [card.components(6), card.components(7)]
        independent = [card.components(4), card.components(5)]
        if not any(dependent):
            self._arm(card, *nodes, [*range(1, 7)])
        elif len(independent[0]) == 6:
            self._arm(card, *nodes, dependent[1])
        elif len(independent[1]) == 6:
            self._arm(card, nodes[1], nodes[0], dependent[0])
        else:
            raise card.refusal(
                "is read with its six independent components at one end, or with no dependent ones named"
            )

    def _arm(self, card: Card, leader: int, follower: int, components: list[int]) -> None:
        model = self.model
        directions = [model.component(follower, n) for n in components]
        if (model.position(leader, card.where) == model.position(follower, card.where)).all():
            model.links += [Link(card.where, (leader, follower), direction) for direction in directions]
        else:
            model.arms.append(Arm(card.where, (leader, follower), np.array(directions)))

    def _mass(self, card: Card) -> PointMass:
        node, system = card.whole(2), card.whole(3, 0)
        place = self.model.position(node, card.where)
        axes = self.bulk.system(card.where, max(system, 0)).axes_at(place)
        offset = card.vector(5) - place if system == -1 else card.vector(5) @ axes
        a, b, c, d, e, f = (card.real(n) for n in range(9, 15))
        inertia = axes.T @ np.array([[a, -b, -d], [-b, c, -e], [-d, -e, f]]) @ axes
        return PointMass(
            card.where,
            node,
            card.real(4) * self.mass_scale,
            inertia * self.mass_scale,
            offset if offset.any() else None,
        )

    def _scalar_mass(self, card: Card) -> PointMass:
        (node, direction), *others = self._scalar_ends(card)
        if others:
            raise card.refusal("joins two points, which a case cannot hold; no exact answer is available")
        mass = self._scalar(card, "PMASS", (1, 3, 5, 7)) * self.mass_scale
        return PointMass(card.where, node, mass, np.zeros((3, 3)), direction=direction)
