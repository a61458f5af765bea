"""Each step of a deck as the case file of a frame, in SI. Its nodes and members keep the deck's numbers as names."""

from functools import cached_property

import numpy as np

from ....model import InputError
from ....model.frames.freedoms import MOTIONS
from ..geometry import FrameGeometry
from ..model_units import ModelUnits
from .deck_model import DeckModel, Loading, PointMass, Step, refusal
from .holding import Holding, first_order, named_direction
from .keys import Keys, without_empty
from .loads import Loads
from .members import Members


class DeckAsFrame:
    def __init__(self, model: DeckModel, units: ModelUnits) -> None:
        if not model.members:
            raise InputError("holds no bar, rod or beam elements; give a deck of line elements")
        self.model, self.units, self.members = model, units, Members(model, units)
        self._axes = 2 if model.is_plane else 3
        self._further_nodes, self._offset_links = dict(self.members.nodes), list(self.members.links)
        self._masses = [self._mass(number, mass) for number, mass in enumerate(model.masses, start=1)]
        self.notes: list[str] = []

    @cached_property
    def used_nodes(self) -> set[int]:
        """Those that something is attached to. The others only orient an element, or were left over."""
        model = self.model
        links = [*model.links, *(tie for step in model.steps for tie in step.ties)]
        equations = [*model.equations, *(equation for step in model.steps for equation in step.equations)]
        used = {node for parts in (model.members, model.arms, links) for part in parts for node in part.nodes}
        return used | {mass.node for mass in model.masses} | {node for each in equations for node, _ in each.terms}

    @property
    def geometry(self) -> FrameGeometry:
        model = self.model
        return FrameGeometry(
            self.used_nodes, self.members.elements, model.bases, model.is_renumbered, model.refining, model.names
        )

    def _holding(self, step: Step, loading: Loading, *, is_applied: bool) -> Holding:
        return Holding(self.members, self.units, self.used_nodes, step, loading, is_applied=is_applied)

    def structure(self, step: Step, loading: Loading, *, is_applied: bool) -> Keys:
        """The frame as this loading holds it; with its loads and settlements, if it `is_applied`."""
        model, holding = self.model, self._holding(step, loading, is_applied=is_applied)
        if holding.loose:
            self.notes.append(f"{len(holding.loose)} motions of nodes have no stiffness at all, and are held still")
        places = {model.name(node): model.position(node, step.where) for node in sorted(self.used_nodes)}
        places |= self._further_nodes
        return without_empty(
            {
                "nodes": {name: (place[: self._axes] * self.units.length).tolist() for name, place in places.items()},
                "properties": self.members.property_sets.named,
                "member": self.members.entries,
                "support": list(holding.supports()),
                "link": [*map(first_order, self._offset_links), *holding.links()],
                "equation": list(holding.equations()),
                "mass": self._masses,
                "load": list(Loads(self.members, self.units, self.used_nodes).of(loading)) if is_applied else [],
            }
        )

    def document(self, step: Step) -> Keys:
        """A case has one set of loads: those of a static step, or else the preload."""
        loading = step.loading if step.analysis == "static" else step.preload
        if loading is not None and loading is not step.loading:
            held = (self._holding(step, each, is_applied=False).directions for each in (loading, step.loading))
            if next(held) != next(held):
                problem = "its supports are not those under which its preload is found, which a case cannot hold"
                raise refusal(step.where, f"{problem}; give both the same")
        settings: Keys = {"modes": step.modes} if step.modes else {}
        if step.analysis == "modal" and loading and not loading.is_empty:
            settings["preload"] = True
        mesh = {"elements": 1, "mass": "lumped"} if self.model.lumped else {"elements": 1}
        structure = self.structure(step, loading or step.loading, is_applied=loading is not None)
        return {**structure, "fem": mesh, step.analysis: settings}

    def _mass(self, number: int, mass: PointMass) -> Keys:
        units, node = self.units, self.model.name(mass.node)
        if mass.offset is not None:
            self._offset_links.append({"nodes": [node, node := f"mass-{number}"]})
            self._further_nodes[node] = self.model.position(mass.node, mass.where) + mass.offset
        if mass.direction is not None:
            name, _, axes = named_direction(self.model, mass.direction)
            values = np.eye(3)[MOTIONS.index(name) % 3] * mass.mass * units.mass
            if name[0] == "u":
                return {"node": node, "value": values[: self._axes].tolist(), **axes}
            return {"node": node, "rotary_inertia": (values * units.length**2).tolist(), **axes}
        return {"node": node, "value": mass.mass * units.mass, **self._rotary_inertia(mass)}

    def _rotary_inertia(self, mass: PointMass) -> Keys:
        inertia = mass.inertia * self.units.mass * self.units.length**2
        if not inertia.any():
            return {}
        if self.model.is_plane:
            return {"rotary_inertia": [float(inertia[2, 2])]}
        if not (inertia - np.diag(inertia.diagonal())).any():
            return {"rotary_inertia": inertia.diagonal().tolist()}
        values, vectors = np.linalg.eigh(inertia)
        if values[0] < -1e-6 * values[-1]:
            raise refusal(mass.where, "this inertia is negative about some axis, as no body's is; correct its products")
        return {"rotary_inertia": np.maximum(values, 0).tolist(), "axes": vectors.T[:2].tolist()}
