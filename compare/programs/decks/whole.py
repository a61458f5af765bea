"""One step of a deck as the case file of a frame, in SI. Its nodes and members keep the deck's numbers as names."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from ....model import InputError
from ....model.arrays import Floats
from ....model.frames.freedoms import IN_PLANE, IN_SPACE, MOTIONS
from ..geometry import FrameGeometry
from ..model_units import ModelUnits
from .deck_model import (
    Arm,
    DeckModel,
    Equation,
    Link,
    Loading,
    MemberLoad,
    PointMass,
    Restraint,
    Step,
    across,
    refusal,
    six,
)
from .members import Keys, Members, is_bar
from .reduction import tidy

_NO_STIFFNESS = 1e-9


class Whole:
    def __init__(self, model: DeckModel, units: ModelUnits) -> None:
        if not model.members:
            raise InputError("holds no bar, rod or beam elements; give a deck of line elements")
        self.model, self.units, self.members = model, units, Members(model, units)
        self.components = IN_PLANE if model.is_plane else IN_SPACE
        self.size = 2 if model.is_plane else 3
        self._extra_nodes = dict(self.members.nodes)
        self._mass_links: list[Keys] = []
        self._masses = [self._mass(number, mass) for number, mass in enumerate(model.masses, start=1)]

    @property
    def used_nodes(self) -> set[int]:
        """Those that something is attached to. The others only orient an element, or were left over."""
        model = self.model
        joined: list[Any] = [
            *model.members,
            *model.arms,
            *model.links,
            *(tie for step in model.steps for tie in step.ties),
        ]
        equations = [*model.equations, *(own for step in model.steps for own in step.equations)]
        used = {node for part in joined for node in part.nodes} | {mass.node for mass in model.masses}
        return used | {node for equation in equations for node, _ in equation.terms}

    @property
    def geometry(self) -> FrameGeometry:
        model = self.model
        return FrameGeometry(
            self.used_nodes, self.members.elements, model.bases, model.is_renumbered, model.refining, model.names
        )

    def document(self, step: Step) -> Keys:
        model, used = self.model, sorted(self.used_nodes)
        loading = step.loading if step.analysis == "static" else step.preload
        links, equations = [*model.links, *step.ties], [*model.equations, *step.equations, *self.members.twists]
        restraints = self._restraints(step, loading, set(used))
        restraints += self._loose_directions(restraints, links, equations, loading)
        held = set() if model.reactions_hold_springs else {restraint.node for restraint in restraints}
        # A listing's reactions leave out springs, so one at a node that is also held is not made a support.
        springs = [link for link in links if _is_grounded(link) and link.nodes[0] not in held]
        others = [link for link in links if not _is_grounded(link) or link.nodes[0] in held]
        equations += [_as_equation(link) for link in others if not _is_plain(link)]
        equations += [own for arm in model.arms if len(arm.directions) < 6 for own in self._arm_equations(arm)]
        places = {self.model.name(node): model.position(node, step.where) for node in used} | self._extra_nodes
        rigid = [{"nodes": list(map(self.model.name, arm.nodes))} for arm in model.arms if len(arm.directions) == 6]
        document = {
            "nodes": {name: (place[: self.size] * self.units.length).tolist() for name, place in places.items()},
            "properties": self.members.properties,
            "member": self.members.entries,
            "support": [*self._supports(restraints), *self._grounded(springs)],
            "link": [*map(_first_order, [*self.members.links, *self._mass_links, *rigid]), *self._plain_links(links)],
            "equation": list(filter(None, map(self._equation, equations))),
            "mass": self._masses,
            "load": list(self._loads(loading, set(used))) if loading else [],
            "fem": {"elements": 1, "mass": "lumped"} if model.lumped else {"elements": 1},
        }
        settings: Keys = {"modes": step.modes} if step.modes else {}
        if step.analysis == "modal" and loading and not loading.is_empty:
            settings["preload"] = True
        return {key: tidy(value) for key, value in document.items() if value} | {step.analysis: settings}

    def _restraints(self, step: Step, loading: Loading | None, used: set[int]) -> list[Restraint]:
        """A later one in the same direction replaces an earlier. Their values are those of the static loading."""

        def by_direction(own: Loading) -> dict[tuple[object, ...], Restraint]:
            return {
                (r.node, *np.round(r.direction, 9)): r
                for r in own.restraints
                if r.node in used and r.direction[list(self.components)].any()
            }

        held = by_direction(step.loading)
        if loading is None:
            return [restraint._replace(value=0.0) for restraint in held.values()]
        if (static := by_direction(loading)).keys() != held.keys():
            raise refusal(
                step.where,
                "its supports are not those under which its preload is found, which a case cannot hold; "
                "give both the same",
            )
        return list(static.values())

    def _loose_directions(
        self, restraints: list[Restraint], links: list[Link], equations: list[Equation], loading: Loading | None
    ) -> list[Restraint]:
        """Motions of a node that nothing at all stiffens, as across a plane truss, are held still."""
        model = self.model
        stiff: dict[int, Floats] = defaultdict(lambda: np.diag([float(n not in self.components) for n in range(6)]))
        on_beams = {node for arm in model.arms for node in arm.nodes}
        directions = [(r.node, r.direction) for r in restraints] + [term for own in equations for term in own.terms]
        directions += [(node, link.direction) for link in links if link.stiffness for node in link.nodes]
        for member in model.members:
            if is_bar(member.properties):
                axis = six(model.axes(member)[0])
                directions += [(node, axis) for node in member.nodes]
            else:
                on_beams.update(member.nodes)
        for node, direction in directions:
            if node not in on_beams and direction.any():
                stiff[node] += np.outer(direction, direction) / (direction @ direction)
        turned = {mass.node for mass in model.masses if mass.inertia.any()}
        turned |= {load.node for load in loading.at_nodes if load.load[3:].any()} if loading else set()
        loose = []
        for node in sorted(self.used_nodes - on_beams):
            for turning in (False, True) if node in turned and model.holds_loose_nodes else (False,):
                block = stiff[node][3:, 3:] if turning else stiff[node][:3, :3]
                values, vectors = np.linalg.eigh(block)
                loose += [
                    Restraint("", node, six(vector, turning=turning)) for vector in vectors.T[values < _NO_STIFFNESS]
                ]
        if loose:
            model.notes.append(f"{len(loose)} motions of nodes have no stiffness at all, and are held still")
        return loose

    def _turned(self, direction: Floats) -> tuple[str, float, Keys]:
        """A direction's name, its sense, and the axes that it needs, if it is none of the global ones."""
        if (axis := _axis_of(direction)) is not None:
            return MOTIONS[axis], float(np.sign(direction[axis])), {}
        turning = direction[3:].any()
        vector = direction[3:] if turning else direction[:3]
        axes = vector[:2].tolist() if self.model.is_plane else [vector.tolist(), across(vector).tolist()]
        return "rx" if turning else "ux", 1.0, {"axes": axes}

    def _supports(self, restraints: list[Restraint]) -> Iterator[Keys]:
        supports: dict[tuple[object, ...], Keys] = {}
        for _, node, direction, value in restraints:
            name, sense, axes = self._turned(direction)
            support = supports.setdefault((node, repr(axes)), {"node": self.model.name(node), "fix": [], **axes})
            if name not in support["fix"]:
                support["fix"].append(name)
            if value:
                support.setdefault("settlement", {})[name] = (
                    sense * value * (self.units.length if name[0] == "u" else 1)
                )
        yield from supports.values()

    def _stiffness(self, name: str, value: float) -> float:
        return value * self.units.force * self.units.length ** (-1 if name[0] == "u" else 1)

    def _grounded(self, springs: list[Link]) -> Iterator[Keys]:
        by_node: dict[int, Keys] = defaultdict(lambda: defaultdict(float))
        for link in springs:
            name = self._turned(link.direction)[0]
            if MOTIONS.index(name) in self.components:
                by_node[link.nodes[0]][name] += self._stiffness(name, link.stiffness)
        yield from ({"node": self.model.name(node), "springs": dict(own)} for node, own in by_node.items())

    def _plain_links(self, links: list[Link]) -> Iterator[Keys]:
        for link in links:
            if link.stiffness < 0:
                raise refusal(link.where, "a spring of negative stiffness has no exact answer here")
            name = self._turned(link.direction)[0]
            if _is_plain(link) and link.stiffness and MOTIONS.index(name) in self.components:
                how = (
                    {"equal": [name]}
                    if link.stiffness == np.inf
                    else {"springs": {name: self._stiffness(name, link.stiffness)}}
                )
                yield {"nodes": list(map(self.model.name, link.nodes)), **how}

    def _arm_equations(self, arm: Arm) -> Iterator[Equation]:
        leader, follower = arm.nodes
        lever = self.model.position(follower, arm.where) - self.model.position(leader, arm.where)
        for direction in arm.directions:
            led = direction + six(np.cross(lever, direction[:3]), turning=True)
            yield Equation(arm.where, ((follower, direction), (leader, -led)))

    def _equation(self, equation: Equation) -> Keys | None:
        """The deck's translations are in its own length, and its spring stores the same energy."""
        units = self.units
        per_motion = np.repeat([1 / units.length, 1.0], 3)
        terms = [
            {"node": self.model.name(node), "direction": MOTIONS[n], "factor": float(vector[n] * per_motion[n])}
            for node, vector in equation.terms
            for n in self.components
            if abs(vector[n]) > 1e-14 * np.abs(vector).max()
        ]
        if not terms or not equation.stiffness:
            return None
        stiffness = (
            {} if equation.stiffness == np.inf else {"stiffness": equation.stiffness * units.force * units.length}
        )
        return {"terms": terms, **stiffness}

    def _mass(self, number: int, mass: PointMass) -> Keys:
        units, node = self.units, self.model.name(mass.node)
        if mass.offset is not None:
            node = f"mass-{number}"
            self._extra_nodes[node] = self.model.position(mass.node, mass.where) + mass.offset
            self._mass_links.append({"nodes": [self.model.name(mass.node), node]})
        if mass.direction is not None:
            name, _, axes = self._turned(mass.direction)
            values = np.eye(3)[MOTIONS.index(name) % 3] * mass.mass * units.mass
            if name[0] == "u":
                return {"node": node, "value": values[: self.size].tolist(), **axes}
            return {"node": node, "rotary_inertia": (values * units.length**2).tolist(), **axes}
        keys: Keys = {"node": node, "value": mass.mass * units.mass}
        inertia = mass.inertia * units.mass * units.length**2
        if self.model.is_plane or not (inertia - np.diag(inertia.diagonal())).any():
            return (
                {**keys, "rotary_inertia": inertia.diagonal()[2 if self.model.is_plane else 0 :].tolist()}
                if inertia.any()
                else keys
            )
        values, vectors = np.linalg.eigh(inertia)
        if values[0] < -1e-6 * values[-1]:
            raise refusal(mass.where, "this inertia is negative about some axis, as no body's is; correct its products")
        return {**keys, "rotary_inertia": np.maximum(values, 0).tolist(), "axes": vectors.T[:2].tolist()}

    def _point_loads(self, load: Floats, place: Keys) -> Iterator[Keys]:
        force, couple = (
            load[: self.size] * self.units.force,
            load[5 if self.model.is_plane else 3 :] * self.units.force * self.units.length,
        )
        if force.any():
            yield {"type": "force", **place, "value": force.tolist()}
        if couple.any():
            yield {"type": "moment", **place, "value": couple.tolist()}

    def _loads(self, loading: Loading, used: set[int]) -> Iterator[Keys]:
        units = self.units
        if loading.gravity.any():
            yield {"type": "weight", "value": (loading.gravity[: self.size] * units.length / units.time**2).tolist()}
        held = {restraint.node for restraint in loading.restraints}
        for where, node, load in loading.at_nodes:
            if node not in used and node not in held and load.any():
                raise refusal(where, f"node {node} is loaded, but nothing is attached to it; correct the number")
            if node in used:
                yield from self._point_loads(load, {"node": self.model.name(node)})
        for own in loading.on_members:
            yield from self._member_loads(own)
        for member, rise in loading.heat.items():
            if strain := rise * member.properties.expansion:  # the deck's unit of temperature is not known, nor needed
                yield {
                    "type": "temperature",
                    "member": self.members.pieces[member].members,
                    "rise": rise,
                    "expansion": strain / rise,
                }

    def _member_loads(self, load: MemberLoad) -> Iterator[Keys]:
        names, shares, _ = self.members.pieces[load.member]
        (first, last), edges = load.shares, [*shares, 1.0]
        for name, start, end in zip(names, edges, edges[1:], strict=False):
            low, high = max(first, start), min(last, end)
            places = [f"{(share - start) / (end - start):.15f} L" for share in (low, high)]
            if first == last and (start <= first < end or first == end == 1):
                yield from self._point_loads(load.loads[0], {"member": name, "at": places[0]})
            elif high - low > 1e-9:
                near, far = (
                    (load.loads[0] + (share - first) / (last - first) * (load.loads[1] - load.loads[0]))[: self.size]
                    * self.units.force
                    / self.units.length
                    for share in (low, high)
                )
                keys: Keys = {"type": "distributed", "member": name, "value": near.tolist()}
                if (near != far).any():
                    keys["end_value"] = far.tolist()
                yield keys if (low, high) == (start, end) else {**keys, "from": places[0], "to": places[1]}


def _first_order(link: Keys) -> Keys:
    """The programs' rigid elements and offsets are linear ties, with no stiffness from the force that they carry."""
    return {**link, "second_order": False}


def _axis_of(direction: Floats) -> int | None:
    """Which of the global six it is, if any."""
    axis = int(np.abs(direction).argmax())
    return axis if np.count_nonzero(np.abs(direction) > 1e-12) == 1 else None


def _is_plain(link: Link) -> bool:
    return len(set(link.nodes)) == 2 and _axis_of(link.direction) is not None


def _as_equation(link: Link) -> Equation:
    terms = tuple((node, sign * link.direction) for node, sign in zip(link.nodes, (1, -1), strict=False))
    return Equation(link.where, terms, link.stiffness)


def _is_grounded(link: Link) -> bool:
    return len(link.nodes) == 1 and 0 < link.stiffness < np.inf and _axis_of(link.direction) is not None
