"""The way that axles take over a frame: along one rail, or along several that share each axle's force."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..probes import Probe
from .frame import Frame
from .layout import layout_of

# Of the route's length: points this near each other are one.
_ONE_POINT = 1e-9


class Leg(NamedTuple):
    """One member of a rail. An axle that has travelled `origin` + `sense` × x is at x along it."""

    member: int
    origin: float
    sense: int
    pressure: Floats
    """What a unit axle puts on the member, along its x, y and z."""

    def travel(self, x: Any) -> Any:
        return self.origin + self.sense * x


class Route:
    """Each rail is its nodes in order, with its share. An axle has travelled equally far on all of them."""

    def __init__(self, frame: Frame, rails: Sequence[tuple[Sequence[str], float]]) -> None:
        layout, self.legs, self.length = layout_of(frame), list[Leg](), 0.0
        self._frame = frame
        joining = {span.nodes: index for index, span in reversed(list(enumerate(frame.spans)))}
        for nodes, share in rails:
            travelled = 0.0
            for pair in pairwise(nodes):
                sense = 1 if pair in joining else -1
                member = joining.get(pair, joining.get((pair[1], pair[0])))
                if member is None:
                    cure = "name every node along the members, in order"
                    raise InputError(
                        f"no member joins {pair[0]} to {pair[1]}, so the axles would leave the frame; {cure}"
                    )
                length = float(layout.lengths[member])
                origin = travelled if sense > 0 else travelled + length
                self.legs.append(Leg(member, origin, sense, share * layout.axes[member] @ frame.down))
                travelled += length
            self.length = max(self.length, travelled)

    def passing(self, probes: Sequence[Probe]) -> Floats:
        """How far an axle has travelled as it passes each node of the route, and any of these probes."""
        travels = []
        for leg in self.legs:
            span = self._frame.spans[leg.member]
            x = [0.0, span.length, *(probe.x or 0.0 for probe in probes if probe.member == span.name)]
            travels.append(leg.travel(np.array(x)))
        return self.edges(np.concatenate(travels))

    def edges(self, travels: Floats) -> Floats:
        """These distances in order, from one end to the other, with none twice."""
        inner = np.sort(travels[(travels > _ONE_POINT * self.length) & (travels < (1 - _ONE_POINT) * self.length)])
        return np.concatenate([[0], inner[np.diff(inner, prepend=0) > _ONE_POINT * self.length], [self.length]])
