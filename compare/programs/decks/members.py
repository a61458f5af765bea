"""A deck's elements as the members of a case file, in SI.

An element with sections along it becomes one member between each two. An offset end gets a node of its own, on a link.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import MOTIONS
from ..geometry import Element
from ..model_units import ModelUnits
from .deck_model import DeckModel, Equation, Member, Properties, refusal, six
from .keys import Keys
from .sections import PropertySets

# A deck numbers the directions of a release from 1 to 6.
_STRETCH, _TWIST, _ABOUT_Y, _ABOUT_Z = "1456"
_IN_SPACE = dict(zip("123456", MOTIONS, strict=True))
_IN_A_PLANE = {"1": "ux", "3": "uy", "5": "rz"}  # the deck's y is then along −Z


class Members:
    def __init__(self, model: DeckModel, units: ModelUnits) -> None:
        self.model, self.property_sets = model, PropertySets(model, units)
        self.entries: list[Keys] = []
        self.nodes: dict[str, Floats] = {}
        """The further ones that they need, in the deck's units."""
        self.links: list[Keys] = []
        self.twists: list[Equation] = []
        """The springs that stand for the torsion of rods."""
        self.pieces: dict[Member, Element] = {}
        self.elements: dict[int, Element] = {}
        """By its number. A quadratic element is read as two halves, and so is two `pieces`."""
        by_number = defaultdict(list)
        for member in model.members:
            by_number[member.number].append(member)
        for number, halves in by_number.items():
            self._add_element(number, halves)

    def _add_element(self, number: int, parts: list[Member]) -> None:
        count = sum(len(part.properties.between) + 1 for part in parts)
        name = self.model.element_names.get(number) or str(number)
        names = iter([name] if count == 1 else [f"{name}-{n + 1}" for n in range(count)])
        pieces = [self._add_member(part, names) for part in parts]
        self.pieces |= zip(parts, pieces, strict=True)
        members = [member for piece in pieces for member in piece.members]
        shares = [(n + share) / len(parts) for n, piece in enumerate(pieces) for share in piece.shares]
        self.elements[number] = Element(members, shares, pieces[0].turn)

    def _add_member(self, member: Member, names: Iterator[str]) -> Element:
        first, axes, turn = member.properties, self.model.axes(member), _principal_turn(member)
        if not first.E > 0:
            raise refusal(member.where, f"element {member.number} needs a positive E; give it")
        if first.acts_as_a_bar and first.J and first.G:
            self.twists.append(self._twist_of_a_rod(member, axes[0]))
        shares, sections = zip((0.0, first), *first.between, (1.0, first.far_end or first), strict=True)
        nodes = [self._node_at(member, share) for share in shares]
        entries: list[Keys] = []
        for ends, (near, far) in zip(pairwise(nodes), pairwise(sections), strict=True):
            entries.append(
                {"name": next(names), "nodes": list(ends), "properties": self.property_sets.name(near, far, turn)}
            )
            if not first.acts_as_a_bar and not self.model.is_plane:
                entries[-1]["up"] = (axes[1] if turn is None else turn[0] @ axes[1:]).tolist()
        named = _IN_A_PLANE if self.model.is_plane else _IN_SPACE
        for entry, end, digits in zip((entries[0], entries[-1]), ("start", "end"), _releases(member), strict=True):
            if directions := [named[digit] for digit in sorted(digits) if digit in named]:
                entry.setdefault("release", {})[end] = directions
        self.entries += entries
        return Element([entry["name"] for entry in entries], list(shares[:-1]), turn)

    def _twist_of_a_rod(self, member: Member, axis: Floats) -> Equation:
        start, end = self.model.ends(member)
        stiffness = member.properties.G * member.properties.J / float(np.linalg.norm(end - start))
        turning = six(axis, turning=True)
        return Equation(member.where, ((member.nodes[0], turning), (member.nodes[1], -turning)), stiffness)

    def _node_at(self, member: Member, share: float) -> str:
        if share not in (0, 1):
            name = f"{member.number}@{share:.6g}L"
        elif member.offsets is None or not member.offsets[int(share)].any():
            return self.model.name(member.nodes[int(share)])
        elif (name := f"{member.number}@{member.nodes[int(share)]}") not in self.nodes:
            self.links.append({"nodes": [self.model.name(member.nodes[int(share)]), name]})
        start, end = self.model.ends(member)
        self.nodes[name] = start + share * (end - start)
        return name


def _principal_turn(member: Member) -> Floats | None:
    """Rows: the principal axes, in the element's own y and z."""
    first = member.properties
    if not first.product:
        return None

    def angle_of(section: Properties) -> float:
        return float(np.arctan2(2 * section.product, section.planes[0].I - section.planes[1].I) / 2)

    others = [section for _, section in first.between] + ([first.far_end] if first.far_end else [])
    angle = angle_of(first)
    is_twisted = any(not np.isclose(angle_of(section), angle) for section in others)
    is_lopsided = any((pair[0] in end) != (pair[1] in end) for end in member.releases for pair in ("23", "56"))
    if is_twisted or is_lopsided or first.product**2 >= first.planes[0].I * first.planes[1].I:
        raise refusal(
            member.where,
            "this product of inertia is impossible, turns along the element, or meets a release of one plane alone",
        )
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _releases(member: Member) -> tuple[set[str], set[str]]:
    """At both ends: the deck's own, and those that stand for a stiffness of zero."""
    section, (start, end) = member.properties, map(set, member.releases)
    if not section.A and _STRETCH not in end:
        start.add(_STRETCH)
    if section.acts_as_a_bar:
        return start & {_STRETCH}, end & {_STRETCH}
    if not (section.J and section.G) and _TWIST not in end:
        start.add(_TWIST)
    limp = {digit for plane, digit in zip(section.planes, (_ABOUT_Z, _ABOUT_Y), strict=True) if not plane.I}
    return start | limp, end | limp
