"""What holds a deck's nodes and ties them together, as a case file's supports, links and equations, in SI."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, IN_PLANE, IN_SPACE, MOTIONS, RX
from ..model_units import ModelUnits
from .deck_model import Arm, DeckModel, Equation, Link, Loading, Restraint, Step, across, refusal, six
from .keys import Keys
from .members import Members

# Of unit vectors: a node is held this little in a direction that only round-off gives a share.
_NO_STIFFNESS = 1e-9


class Holding:
    """In one step, under the restraints of this `loading`. They settle only if it `is_applied`."""

    def __init__(
        self, members: Members, units: ModelUnits, nodes: set[int], step: Step, loading: Loading, *, is_applied: bool
    ) -> None:
        self.model = model = members.model
        self.units, self.components = units, IN_PLANE if model.is_plane else IN_SPACE
        self._links = [*model.links, *step.ties]
        self._equations = [*model.equations, *step.equations, *members.twists]
        # A later restraint in the same direction replaces an earlier.
        by_direction = {
            (restraint.node, *np.round(restraint.direction, 9)): restraint
            if is_applied
            else restraint._replace(value=0.0)
            for restraint in loading.restraints
            if restraint.node in nodes and restraint.direction[list(self.components)].any()
        }
        self.directions, self.restraints = set(by_direction), list(by_direction.values())
        self.loose = self._loose_directions(nodes, loading if is_applied else Loading())
        self.restraints += self.loose
        # A listing's reactions leave out springs, so one at a node that is also held is not made a support.
        self._held = set() if model.reactions_hold_springs else {restraint.node for restraint in self.restraints}

    def _loose_directions(self, nodes: set[int], loading: Loading) -> list[Restraint]:
        """Motions of a node that nothing at all stiffens, as across a plane truss, are held still."""
        model, on_beams = self.model, {node for arm in self.model.arms for node in arm.nodes}
        directions = [(restraint.node, restraint.direction) for restraint in self.restraints]
        directions += [term for equation in self._equations for term in equation.terms]
        directions += [(node, link.direction) for link in self._links if link.stiffness for node in link.nodes]
        for member in model.members:
            if member.properties.acts_as_a_bar:
                axis = six(model.axes(member)[0])
                directions += [(node, axis) for node in member.nodes]
            else:
                on_beams.update(member.nodes)
        stiff: dict[int, Floats] = defaultdict(
            lambda: np.diag([float(n not in self.components) for n in range(FREEDOMS)])
        )
        for node, direction in directions:
            if node not in on_beams and direction.any():
                stiff[node] += np.outer(direction, direction) / (direction @ direction)
        # A loose rotation matters only where something would turn it.
        turned = {mass.node for mass in model.masses if mass.inertia.any()}
        turned |= {load.node for load in loading.at_nodes if load.load[ABOUT_AXES].any()}
        loose = []
        for node in sorted(nodes - on_beams):
            for part in (ALONG_AXES, ABOUT_AXES) if node in turned and model.holds_loose_nodes else (ALONG_AXES,):
                values, vectors = np.linalg.eigh(stiff[node][part, part])
                loose += [
                    Restraint("", node, six(axis, turning=part == ABOUT_AXES))
                    for axis in vectors.T[values < _NO_STIFFNESS]
                ]
        return loose

    def _is_a_support(self, link: Link) -> bool:
        is_grounded = len(link.nodes) == 1 and 0 < link.stiffness < np.inf and _axis_of(link.direction) is not None
        return is_grounded and link.nodes[0] not in self._held

    def _in_si(self, name: str, stiffness: float) -> float:
        return stiffness * self.units.force * self.units.length ** (-1 if name[0] == "u" else 1)

    def supports(self) -> Iterator[Keys]:
        rigid: dict[tuple[object, ...], Keys] = {}
        for _, node, direction, value in self.restraints:
            name, sense, axes = named_direction(self.model, direction)
            support = rigid.setdefault((node, repr(axes)), {"node": self.model.name(node), "fix": [], **axes})
            if name not in support["fix"]:
                support["fix"].append(name)
            if value:
                support.setdefault("settlement", {})[name] = (
                    sense * value * (self.units.length if name[0] == "u" else 1)
                )
        yield from rigid.values()
        springs: dict[int, Keys] = defaultdict(lambda: defaultdict(float))
        for link in filter(self._is_a_support, self._links):
            if MOTIONS.index(name := named_direction(self.model, link.direction)[0]) in self.components:
                springs[link.nodes[0]][name] += self._in_si(name, link.stiffness)
        yield from ({"node": self.model.name(node), "springs": dict(stiffness)} for node, stiffness in springs.items())

    def links(self) -> Iterator[Keys]:
        for arm in self.model.arms:
            if len(arm.directions) == FREEDOMS:
                yield first_order({"nodes": list(map(self.model.name, arm.nodes))})
        for link in self._links:
            if link.stiffness < 0:
                raise refusal(link.where, "a spring of negative stiffness has no exact answer here")
            name = named_direction(self.model, link.direction)[0]
            if _is_plain(link) and link.stiffness and MOTIONS.index(name) in self.components:
                how = (
                    {"equal": [name]}
                    if link.stiffness == np.inf
                    else {"springs": {name: self._in_si(name, link.stiffness)}}
                )
                yield {"nodes": list(map(self.model.name, link.nodes)), **how}

    def equations(self) -> Iterator[Keys]:
        """All that is no support and no link. Translations are in the deck's length, and a spring keeps its energy."""
        of_links = [_as_equation(link) for link in self._links if not (self._is_a_support(link) or _is_plain(link))]
        of_arms = [each for arm in self.model.arms if len(arm.directions) < FREEDOMS for each in self._of_an_arm(arm)]
        per_motion = [1 / self.units.length if name[0] == "u" else 1.0 for name in MOTIONS]
        for equation in (*self._equations, *of_links, *of_arms):
            terms = [
                {"node": self.model.name(node), "direction": MOTIONS[n], "factor": float(vector[n] * per_motion[n])}
                for node, vector in equation.terms
                for n in self.components
                if abs(vector[n]) > 1e-14 * np.abs(vector).max()
            ]
            if terms and equation.stiffness == np.inf:
                yield {"terms": terms}
            elif terms and equation.stiffness:
                yield {"terms": terms, "stiffness": equation.stiffness * self.units.force * self.units.length}

    def _of_an_arm(self, arm: Arm) -> Iterator[Equation]:
        leader, follower = arm.nodes
        lever = self.model.position(follower, arm.where) - self.model.position(leader, arm.where)
        for direction in arm.directions:
            led = direction + six(np.cross(lever, direction[ALONG_AXES]), turning=True)
            yield Equation(arm.where, ((follower, direction), (leader, -led)))


def first_order(link: Keys) -> Keys:
    """The programs' rigid elements and offsets are linear ties, with no stiffness from the force that they carry."""
    return {**link, "second_order": False}


def named_direction(model: DeckModel, direction: Floats) -> tuple[str, float, Keys]:
    """A direction's name, its sense, and the axes that it needs, if it is none of the global ones."""
    if (axis := _axis_of(direction)) is not None:
        return MOTIONS[axis], float(np.sign(direction[axis])), {}
    is_turning = direction[RX:].any()
    vector = direction[ABOUT_AXES if is_turning else ALONG_AXES]
    axes = vector[:2].tolist() if model.is_plane else [vector.tolist(), across(vector).tolist()]
    return "rx" if is_turning else "ux", 1.0, {"axes": axes}


def _axis_of(direction: Floats) -> int | None:
    """Which of the global six it is, if any."""
    return int(np.abs(direction).argmax()) if np.count_nonzero(np.abs(direction) > 1e-12) == 1 else None


def _is_plain(link: Link) -> bool:
    return len(set(link.nodes)) == 2 and _axis_of(link.direction) is not None


def _as_equation(link: Link) -> Equation:
    terms = tuple((node, sign * link.direction) for node, sign in zip(link.nodes, (1, -1), strict=False))
    return Equation(link.where, terms, link.stiffness)
