"""A deck's elements as the members of a case file, in SI."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import MOTIONS
from ..geometry import Element
from ..model_units import ModelUnits
from .deck_model import DeckModel, Equation, Member, Properties, refusal, six

Keys = dict[str, Any]
# Stands in for a stiffness that the deck leaves out, where releases then keep it from acting.
_RIGID = 1e6


class Members:
    """`nodes` holds the further ones that they need, at offset ends and at sections; `links` joins the former."""

    def __init__(self, model: DeckModel, units: ModelUnits) -> None:
        self.model, self.units = model, units
        self.needs_mass = any(
            step.analysis == "modal" or any(own and own.gravity.any() for own in (step.loading, step.preload))
            for step in model.steps
        )
        self.nodes: dict[str, Floats] = {}
        self.links: list[Keys] = []
        self.twists: list[Equation] = []
        """The springs that stand for the torsion of rods."""
        self.properties: dict[str, Keys] = {}
        self.entries: list[Keys] = []
        self.pieces: dict[Member, Element] = {}
        self.elements: dict[int, Element] = {}
        self._named: dict[str, str] = {}
        self._of_properties: dict[tuple[int, int], Keys] = {}
        by_number: dict[int, list[Member]] = {}
        for member in model.members:
            by_number.setdefault(member.number, []).append(member)
        for number, members in by_number.items():
            self._add_element(number, members)

    def _add_element(self, number: int, members: list[Member]) -> None:
        count = sum(len(member.properties.between) + 1 for member in members)
        name = self.model.element_names.get(number) or str(number)
        names = iter([name] if count == 1 else [f"{name}-{n + 1}" for n in range(count)])
        for member in members:
            self.pieces[member] = self._add_member(member, names)
        whole = [
            (name, (n + share) / len(members))
            for n, member in enumerate(members)
            for name, share in zip(*self.pieces[member][:2], strict=True)
        ]
        self.elements[number] = Element(
            [name for name, _ in whole], [share for _, share in whole], self.pieces[members[0]].turn
        )

    def _add_member(self, member: Member, names: Iterator[str]) -> Element:
        own, axes, ends = member.properties, self.model.axes(member), self.model.ends(member)
        if not own.E > 0:
            raise refusal(member.where, f"element {member.number} needs a positive E; give it")
        stations = [(0.0, own), *own.between, (1.0, own.far_end or own)]
        turn = _principal_turn(member)
        nodes = [self._node_at(member, share, ends) for share, _ in stations]
        if is_bar(own) and own.J and own.G:
            stiffness = own.G * own.J / float(np.linalg.norm(ends[1] - ends[0]))
            terms = tuple(
                (node, sign * six(axes[0], turning=True)) for node, sign in zip(member.nodes, (1, -1), strict=True)
            )
            self.twists.append(Equation(member.where, terms, stiffness))
        made = []
        for n, ((_, near), (_, far)) in enumerate(pairwise(stations)):
            entry: Keys = {"name": next(names), "nodes": nodes[n : n + 2], "properties": self._shared(near, far, turn)}
            if not is_bar(own) and not self.model.is_plane:
                entry["up"] = (axes[1] if turn is None else turn[0] @ axes[1:]).tolist()
            if released := _released(
                member, is_first=n == 0, is_last=n == len(stations) - 2, is_plane=self.model.is_plane
            ):
                entry["release"] = released
            self.entries.append(entry)
            made.append(entry["name"])
        return Element(made, [share for share, _ in stations[:-1]], turn)

    def _node_at(self, member: Member, share: float, ends: Floats) -> str:
        end = int(share)
        if share in (0, 1) and (member.offsets is None or not member.offsets[end].any()):
            return self.model.name(member.nodes[end])
        name = f"{member.number}@{member.nodes[end]}" if share in (0, 1) else f"{member.number}@{share:.6g}L"
        if name not in self.nodes and share in (0, 1):
            self.links.append({"nodes": [self.model.name(member.nodes[end]), name]})
        self.nodes[name] = ends[0] + share * (ends[1] - ends[0])
        return name

    def _shared(self, near: Properties, far: Properties, turn: Floats | None) -> str:
        """The name of the properties that run straight from one section to the next."""
        pair = id(near), id(far)
        if pair not in self._of_properties:
            first, last = (self._keys(own, turn) for own in (near, far))
            self._of_properties[pair] = (
                _varying(first, last)
                if first == last or not near.planes[0].section
                else self._of_sizes(near, far, first, last)
            )
        text = repr(self._of_properties[pair])
        if text not in self._named:
            self._named[text] = f"p{len(self._named) + 1}"
            self.properties[self._named[text]] = self._of_properties[pair]
        return self._named[text]

    def _of_sizes(self, near: Properties, far: Properties, first: Keys, last: Keys) -> Keys:
        """A shape's sizes run straight, so its area and second moments do not."""
        keys = {name: value for name, value in _varying(first, last).items() if name not in ("A", "Iz", "Iy", "I", "J")}
        sizes = [
            {
                name: size if name == "shape" else size * self.units.length
                for name, size in (own.planes[0].section or {}).items()
            }
            for own in (near, far)
        ]
        if "mass_per_length" in keys:
            raise refusal("", "a tapered shape with extra mass (NSM) is not read; put that mass in the density")
        return {**keys, "section": _varying(*sizes)}

    def _keys(self, own: Properties, turn: Floats | None) -> Keys:
        units, length = self.units, self.units.length
        stress = units.force / length**2
        planes = own.planes[::-1] if self.model.is_plane else own.planes
        moments = np.array([plane.I for plane in planes])
        if turn is not None:
            moments = np.diagonal(turn @ np.array([[moments[0], own.product], [own.product, moments[1]]]) @ turn.T)
        area = own.A or np.sqrt(moments.max()) or 1.0
        keys: Keys = {"E": own.E * stress, "A": area * length**2}
        if own.extra_mass or (not own.A and self.needs_mass):
            keys["mass_per_length"] = (own.density * own.A + own.extra_mass) * units.mass / length
        elif own.density or self.needs_mass:
            keys["density"] = own.density * units.mass / length**3
        if is_bar(own):
            return {"type": "bar", **keys}
        Iz, Iy = (float(value or _RIGID * moments.max()) * length**4 for value in moments)
        keys["G"] = (own.G or own.E) * stress
        keys |= {"I": Iz} if self.model.is_plane else {"Iz": Iz, "Iy": Iy, "J": own.J * length**4 or Iy + Iz}
        if self.needs_mass and not self.model.is_plane:
            spins = own.has_polar_inertia and own.J and own.G
            keys["polar_inertia"] = (
                own.density * (own.polar_moment or moments.sum()) * units.mass * length if spins else 0.0
            )
        factors = [plane.shear_factor for plane in planes]
        if not (own.A and any(factors[: 1 if self.model.is_plane else 2])):
            return keys
        keys["theory"] = "timoshenko" if own.has_rotary_inertia else "shear"
        y, z = (factor or _RIGID for factor in factors)
        keys["shear_coefficient"] = y if y == z or self.model.is_plane else {"y": y, "z": z}
        return keys


def is_bar(own: Properties) -> bool:
    return own.is_bar or not any(plane.I for plane in own.planes)


def _principal_turn(member: Member) -> Floats | None:
    """Rows: the principal axes, in the element's own y and z."""
    own = member.properties
    if not own.product:
        return None
    angle = np.arctan2(2 * own.product, own.planes[0].I - own.planes[1].I) / 2
    sections = [section for _, section in own.between] + ([own.far_end] if own.far_end else [])
    is_twisted = any(
        not np.isclose(np.arctan2(2 * s.product, s.planes[0].I - s.planes[1].I) / 2, angle) for s in sections
    )
    is_lopsided = any((pair[0] in end) != (pair[1] in end) for end in member.releases for pair in ("23", "56"))
    if is_twisted or is_lopsided or own.product**2 >= own.planes[0].I * own.planes[1].I:
        raise refusal(
            member.where,
            "this product of inertia is impossible, turns along the element, or meets a release of one plane alone",
        )
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _released(member: Member, *, is_first: bool, is_last: bool, is_plane: bool) -> Keys:
    """The deck's own, and those that stand for a stiffness of zero."""
    own = member.properties
    start, end = set(member.releases[0]), set(member.releases[1])
    if is_bar(own):
        start, end = start & {"1"}, end & {"1"}
    else:
        for value, component in ((own.planes[0].I, "6"), (own.planes[1].I, "5")):
            if not value:
                start.add(component)
                end.add(component)
        if not (own.J and own.G) and "4" not in end:
            start.add("4")
    if not own.A and "1" not in end:
        start.add("1")
    names = dict(zip("123456", MOTIONS, strict=True))
    if is_plane:  # the deck's y is then along −Z, so it bends about its 5
        names = {"1": "ux", "3": "uy", "5": "rz"}
    found = {"start": start if is_first else (), "end": end if is_last else ()}
    listed = {key: [names[digit] for digit in sorted(digits) if digit in names] for key, digits in found.items()}
    return {key: directions for key, directions in listed.items() if directions}


def _varying(first: Keys, last: Keys) -> Keys:
    def both(one: Any, other: Any) -> Any:
        if one == other or isinstance(one, str):
            return one
        if isinstance(one, dict) or isinstance(other, dict):
            return _varying(*(own if isinstance(own, dict) else {"y": own, "z": own} for own in (one, other)))
        return [float(one), float(other)]

    return {name: both(value, last.get(name, value)) for name, value in first.items()}
