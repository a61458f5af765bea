"""A straight frame seen as one plane beam: the case file of that beam. What it cannot hold is `MoreThanABeam`."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....model import Frame
from ....model.arrays import Floats
from ....model.case import MoreThanABeam
from ....model.frames.directions import padded, six_axes
from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS
from ..geometry import ALIGNED
from .keys import Keys, without_empty
from .segments import segments_of, theory_of
from .straight import Straight, Tie, gravity_of, loading_of, nodal_loads_of, ties_of

# What turns with one side of a hinge sits this share of the length to that side.
_BESIDE = 1e-9
# By which of the two members is released: the side that the node still turns with.
_SIDE_HELD = {(True, False): 1, (False, True): -1, (True, True): 0}
# By whether the deflection and the rotation are held rigidly.
_SUPPORT_TYPES = {(True, True): "clamped", (True, False): "pinned", (False, True): "guided", (False, False): "spring"}
Line = tuple[tuple[float, float], tuple[float, float]]
"""A load per length, by its position and its value at both ends."""


class FrameAsBeam:
    """`side` and `spring_bases` are as a `Geometry` has them, by the nodes' names."""

    def __init__(self, chain: Straight, frame: Frame) -> None:
        self.chain, self.frame, self.notes = chain, frame, list[str]()
        self.deflecting, self.turning = np.pad(chain.down, (0, 3)), np.pad(chain.turning, (3, 0))
        self.side: dict[str, int] = {}
        self.spring_bases: dict[tuple[float, str], set[str | None]] = defaultdict(set)
        rigid, ties = ties_of(frame)
        self._supports_at: dict[str, list[Tie]] = defaultdict(list)
        for support in rigid:
            self._supports_at[support.nodes[0]].append(support)
        self._riders = self._riders_of(ties)
        """Nodes off the chain that are tied to one on it, as a point mass's often is."""
        self._ties = [tie for tie in ties if not (tie.stiffness == np.inf and self._riders.keys() & tie.nodes)]

    def document(self, compression: Floats) -> Keys:
        theory, hinges = theory_of(self.chain), self._hinges()
        return without_empty(
            {
                "theory": theory,
                "segment": segments_of(self.chain, compression, has_shear=theory != "euler-bernoulli"),
                "support": self._supports(),
                "hinge": hinges,
                "mass": list(self._masses()),
                "load": list(self._loads()),
            }
        )

    def _riders_of(self, ties: list[Tie]) -> dict[str, str]:
        riders = {}
        for tie in ties:
            on_beam = [node for node in tie.nodes if node in self.chain.joint]
            off_beam = [node for node in tie.nodes if node not in self.chain.joint]
            if tie.stiffness == np.inf and on_beam and off_beam and self._acts_on(tie, self.deflecting):
                is_together = np.allclose(self.frame.nodes[off_beam[0]], self.frame.nodes[on_beam[0]], 1e-9, 0)
                if is_together and self._imposed(off_beam[0], self.deflecting) is None:
                    riders[off_beam[0]] = on_beam[0]
        return riders

    def _acts_on(self, tie: Tie, motion: Floats) -> bool:
        """One askew would couple this motion to those that a beam leaves out."""
        share = abs(tie.direction @ motion)
        if ALIGNED < share < 1 - ALIGNED:
            raise MoreThanABeam(f"a spring or a tie at node {tie.nodes[0]} is askew to the beam's plane")
        return bool(share > ALIGNED)

    def _imposed(self, node: str, motion: Floats) -> float | None:
        """The value at which the node's rigid supports hold this motion; None if they leave it free."""
        if not (held := self._supports_at.get(node)):
            return None
        directions = np.array([support.direction for support in held])
        shares = np.linalg.lstsq(directions.T, motion)[0]
        size = np.linalg.norm(shares @ directions)
        if ALIGNED < size < 1 - ALIGNED**2:
            raise MoreThanABeam(
                f"node {node} is held askew to the beam, which couples bending to stretching or twisting"
            )
        return float(shares @ [support.settlement for support in held]) if size > ALIGNED else None

    def _hinges(self) -> list[Keys]:
        chain, between = self.chain, defaultdict[frozenset[str], list[Tie]](list)
        for tie in self._ties:
            if sum(node in chain.joint for node in tie.nodes) > 1:
                if len({chain.joint[node] for node in tie.nodes}) > 1:
                    raise MoreThanABeam(f"nodes {' and '.join(tie.nodes)}, at different points of the beam, are joined")
                between[frozenset(tie.nodes)].append(tie)
        for n, end in ((0, 0), (len(chain.order) - 1, 1)):
            if chain.is_released(n, end):
                self.side[chain.ends[n][end]] = 0
        return list(filter(None, (self._hinge(joint, between) for joint in range(1, len(chain.order)))))

    def _hinge(self, joint: int, between: dict[frozenset[str], list[Tie]]) -> Keys | None:
        """From a release, or from two nodes that are tied only across. It notes which side each node turns with."""
        chain = self.chain
        left, right = chain.ends[joint - 1][1], chain.ends[joint][0]
        released = chain.is_released(joint - 1, 1), chain.is_released(joint, 0)
        across, turning = (
            sum(tie.stiffness for tie in between[frozenset((left, right))] if self._acts_on(tie, motion))
            for motion in (self.deflecting, self.turning)
        )
        if (
            left != right
            and across < np.inf
            and None in (self._imposed(node, self.deflecting) for node in (left, right))
        ):
            raise MoreThanABeam(f"nodes {left} and {right} coincide, but nothing ties their deflections")
        if left == right or turning == np.inf:
            if not any(released):
                return None
            self.side[left] = self.side[right] = _SIDE_HELD[released]
            return {"at": chain.x[joint]}
        if any(released):
            raise MoreThanABeam(f"there is a release beside the joint of nodes {left} and {right}")
        self.side[left], self.side[right] = -1, 1
        return {"at": chain.x[joint], **({"rotational": turning} if turning else {})}

    def _place(self, node: str, *, turning: bool = False) -> float | None:
        """None for a rotation that no member takes part in."""
        node = node if turning else self._riders.get(node, node)
        if node not in self.chain.joint:
            raise MoreThanABeam(f"node {node} is not on the beam")
        x, side = self.chain.x[self.chain.joint[node]], self.side.get(node)
        if not turning or side is None:
            return x
        return None if side == 0 else x + side * _BESIDE * self.chain.x[-1]

    def _supports(self) -> list[Keys]:
        """A node is held by its own rigid supports, or through a tie to the ground or to a node that is held."""
        found: dict[float, _Support] = defaultdict(_Support)
        for kind, motion in (("translational", self.deflecting), ("rotational", self.turning)):
            for node in self._supports_at.keys() & self.chain.joint.keys():
                self._hold(found, kind, node, self._imposed(node, motion), np.inf)
            for tie in self._ties:
                on_beam = [node for node in tie.nodes if node in self.chain.joint]
                if len(on_beam) > 1 or not self._acts_on(tie, motion):
                    continue
                node = (on_beam or tie.nodes)[0]
                base = next((other for other in tie.nodes if other != node), None)
                if (imposed := 0.0 if base is None else self._imposed(base, motion)) is None:
                    raise MoreThanABeam(f"node {base} is neither on the beam nor held")
                if (x := self._hold(found, kind, node, imposed, tie.stiffness)) is not None:
                    self.spring_bases[x, kind].add(base)
        return [found[x].keys(x) for x in sorted(found)]

    def _hold(
        self, found: dict[float, "_Support"], kind: str, node: str, imposed: float | None, stiffness: float
    ) -> float | None:
        """Returns where, if it holds anything."""
        if kind == "rotational" and imposed:
            raise MoreThanABeam(f"node {node} has an imposed rotation")
        x = self._place(node, turning=kind == "rotational")
        if imposed is None or x is None:
            return None
        if kind == "rotational":
            found[x].rotational += stiffness
        else:
            found[x].add_spring(stiffness, imposed)
        return x

    def _masses(self) -> Iterator[Keys]:
        turning = self.chain.turning
        for mass in self.frame.masses:
            axes = six_axes(mass.axes)[ABOUT_AXES, ABOUT_AXES]
            about = mass.rotary_inertia * 3 if len(mass.rotary_inertia) == 1 else padded(mass.rotary_inertia)
            inertia = axes.T * about @ axes
            is_coupled = np.linalg.norm(np.cross(inertia @ turning, turning)) > ALIGNED * np.abs(inertia).max()
            if is_coupled or len(mass.value) > 1:
                raise MoreThanABeam(f"the mass at node {mass.node} differs by direction, or couples the beam's planes")
            x, rotary = (
                self._place(mass.node, turning=True) if inertia.any() else None,
                float(turning @ inertia @ turning),
            )
            if rotary and x is not None:
                yield {"at": x, "value": mass.value[0], "rotary_inertia": rotary}
            else:
                yield {"at": self._place(mass.node), "value": mass.value[0]}

    def _resolved(self, load: Floats) -> tuple[float, float]:
        """The force and the couple that bend the beam in our plane. The rest changes nothing in a linear step."""
        load, motions = np.pad(load, (0, FREEDOMS - len(load))), np.array([self.deflecting, self.turning])
        parts, sizes = motions @ load, np.linalg.norm(load.reshape(2, 3), axis=1)
        if (np.linalg.norm((load - parts @ motions).reshape(2, 3), axis=1) > ALIGNED * sizes).any():
            self.notes.append("loads along the beam, about it or out of its plane do not bend it, and are left out")
        force, couple = np.where(np.abs(parts) > 1e-6 * sizes, parts, 0.0).tolist()
        return force, couple

    def _loads(self) -> Iterator[Keys]:
        chain, loading = self.chain, loading_of(self.frame)
        layout, points, lines = loading.layout, loading.points, loading.lines
        if gravity := self._resolved(gravity_of(self.frame))[0]:
            yield {"type": "weight", "value": gravity}
        for node, load in nodal_loads_of(self.frame):
            if load.any():
                yield from self._point_load(
                    load, self._place(node), self._place(node, turning=bool(load[ABOUT_AXES].any()))
                )

        def placed(member: int, x: float) -> float:
            ends = [chain.x[chain.joint[node]] for node in chain.spans[member].nodes]
            return float(np.interp(x / layout.lengths[member], [0, 1], ends))

        for member, x, values in zip(points.member, points.x, points.values, strict=True):
            at, middle = placed(member, x), placed(member, layout.lengths[member] / 2)
            # A couple at an end acts on this member's side of any hinge.
            inward = np.sign(middle - at) * (x in (0, layout.lengths[member]))
            yield from self._point_load(
                (values.reshape(2, 3) @ layout.axes[member]).ravel(), at, at + inward * _BESIDE * chain.x[-1]
            )
        straight_lines = []
        for n, member in enumerate(lines.member):
            first, last = (
                self._resolved(each[n, ALONG_AXES] @ layout.axes[member])[0]
                for each in (lines.first_intensity, lines.last_intensity)
            )
            left, right = sorted([(placed(member, lines.start[n]), first), (placed(member, lines.end[n]), last)])
            straight_lines.append((left, right))
        for (start, first), (end, last) in _joined(straight_lines):
            if first or last:
                sloping = {} if np.isclose(first, last, 1e-12, 0) else {"end_value": last}
                yield {"type": "distributed", "from": start, "to": end, "value": first, **sloping}

    def _point_load(self, load: Floats, at: float | None, turning_at: float | None) -> Iterator[Keys]:
        force, couple = self._resolved(load)
        if couple and turning_at is None:
            raise MoreThanABeam(f"a couple at x = {at:g} m acts on a node whose rotation is released")
        if force:
            yield {"type": "force", "at": at, "value": force}
        if couple:
            yield {"type": "moment", "at": turning_at, "value": couple}


@dataclass
class _Support:
    """Stiffnesses, which are infinite where it is rigid."""

    translational: float = 0.0
    rotational: float = 0.0
    rigid_settlement: float = 0.0
    pull: float = 0.0

    def add_spring(self, stiffness: float, settlement: float) -> None:
        self.translational += stiffness
        if stiffness == np.inf:
            self.rigid_settlement = settlement
        else:
            self.pull += stiffness * settlement

    def keys(self, x: float) -> Keys:
        is_rigid = self.translational == np.inf
        keys: Keys = {"at": x, "type": _SUPPORT_TYPES[is_rigid, self.rotational == np.inf]}
        for name, stiffness in (("translational", self.translational), ("rotational", self.rotational)):
            if 0 < stiffness < np.inf:
                keys[name] = stiffness
        if settlement := self.rigid_settlement if is_rigid else self.pull / (self.translational or 1):
            keys["settlement"] = settlement
        return keys


def _joined(lines: list[Line]) -> list[Line]:
    """Loads that carry one straight line on from element to element, as one. A few may lie on top of each other."""
    joined: list[Line] = []
    for (start, first), (end, last) in sorted(lines):
        for n in range(max(len(joined) - 4, 0), len(joined)):
            left, right = joined[n]
            on_line = np.interp(start, [left[0], end], [left[1], last])
            if right[0] == start and np.allclose([right[1], on_line], first, 0, 1e-9 * max(abs(first), abs(last))):
                joined[n] = left, (end, last)
                break
        else:
            joined.append(((start, first), (end, last)))
    return joined
