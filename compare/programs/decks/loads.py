"""A deck's loads as those of a frame's case file, in SI."""

from collections.abc import Iterator
from itertools import pairwise

from ....model.arrays import Floats
from ....model.frames.freedoms import ABOUT_AXES, RZ
from ..model_units import ModelUnits
from .deck_model import Loading, MemberLoad, refusal
from .keys import Keys
from .members import Members

_NO_LENGTH = 1e-9


class Loads:
    def __init__(self, members: Members, units: ModelUnits, used_nodes: set[int]) -> None:
        self.model, self.pieces, self.units, self.used_nodes = members.model, members.pieces, units, used_nodes
        self.along: slice = slice(2) if self.model.is_plane else slice(3)
        self.about: slice = slice(RZ, None) if self.model.is_plane else ABOUT_AXES

    def of(self, loading: Loading) -> Iterator[Keys]:
        if loading.gravity.any():
            acceleration = loading.gravity[self.along] * self.units.length / self.units.time**2
            yield {"type": "weight", "value": acceleration.tolist()}
        held = {restraint.node for restraint in loading.restraints}
        for where, node, load in loading.at_nodes:
            if node in self.used_nodes:
                yield from self._at_a_point(load, {"node": self.model.name(node)})
            elif node not in held and load.any():
                raise refusal(where, f"node {node} is loaded, but nothing is attached to it; correct the number")
        for member_load in loading.on_members:
            yield from self._on_a_member(member_load)
        for member, rise in loading.heat.items():
            if rise * (expansion := member.properties.expansion):  # the deck's unit of temperature is not needed
                yield {
                    "type": "temperature",
                    "member": self.pieces[member].members,
                    "rise": rise,
                    "expansion": expansion,
                }

    def _at_a_point(self, load: Floats, place: Keys) -> Iterator[Keys]:
        if load[self.along].any():
            yield {"type": "force", **place, "value": (load[self.along] * self.units.force).tolist()}
        if load[self.about].any():
            yield {
                "type": "moment",
                **place,
                "value": (load[self.about] * self.units.force * self.units.length).tolist(),
            }

    def _on_a_member(self, load: MemberLoad) -> Iterator[Keys]:
        """Its part on each of the case's members that the element has become."""
        (names, starts, _), (first, last) = self.pieces[load.member], load.shares

        def intensity(share: float) -> list[float]:
            value = load.loads[0] + (share - first) / (last - first) * (load.loads[1] - load.loads[0])
            return list((value[self.along] * self.units.force / self.units.length).tolist())

        for name, (start, end) in zip(names, pairwise([*starts, 1.0]), strict=True):
            low, high = max(first, start), min(last, end)
            places = [f"{(share - start) / (end - start):.15f} L" for share in (low, high)]
            if first == last and (start <= first < end or first == end == 1):
                yield from self._at_a_point(load.loads[0], {"member": name, "at": places[0]})
            elif high - low > _NO_LENGTH:
                keys: Keys = {"type": "distributed", "member": name, "value": intensity(low)}
                if intensity(high) != intensity(low):
                    keys["end_value"] = intensity(high)
                yield keys if (low, high) == (start, end) else {**keys, "from": places[0], "to": places[1]}
