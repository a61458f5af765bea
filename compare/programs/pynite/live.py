"""A PyNite model, with the results that it holds. The assumptions are those of version 3.2's source."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import metadata
from itertools import pairwise
from typing import Any

import numpy as np

from ....model import InputError
from ....model.arrays import Floats
from ..decks.deck_model import (
    Bending,
    DeckModel,
    Link,
    Loading,
    Member,
    MemberLoad,
    NodeLoad,
    PointMass,
    Properties,
    Restraint,
    Step,
    six,
)
from ..output.results import Output, Results, end_forces

_MOTIONS, _FORCES = ("DX", "DY", "DZ", "RX", "RY", "RZ"), ("FX", "FY", "FZ", "MX", "MY", "MZ")
_LINEAR = ("Linear", "Nonlinear TC", "Modal", None)  # without one-way parts, the second is linear too
_ON_THE_LINE = 1e-10


def is_pynite(program: object) -> bool:
    return all(hasattr(program, name) for name in ("nodes", "members", "load_combos", "analyze_linear"))


@dataclass(frozen=True)
class MassSource:
    """The arguments of `analyze_modal`, which the model does not keep."""

    combo: str | None = None
    direction: str | None = None
    gravity: float | None = None


class LivePyNite:
    name = "PyNite"

    def __init__(self, frame: Any, source: MassSource, *, needs_results: bool) -> None:
        self.frame, self.version = frame, metadata.version("PyNiteFEA")
        self._require_all_read()
        if needs_results and frame.solution is None:
            raise InputError(
                "has not been solved since it was last changed; call analyze_linear() or analyze_modal() first"
            )
        self.number = {name: n for n, name in enumerate(frame.nodes, start=1)}
        places = {self.number[name]: np.array([node.X, node.Y, node.Z], float) for name, node in frame.nodes.items()}
        self.model = model = DeckModel(
            "PyNite model", places, names={n: name for name, n in self.number.items()}, reactions_hold_springs=True
        )
        self.is_modal = frame.solution == "Modal"
        self.factors_of_mass = self._mass_source(source) if self.is_modal else {}
        self.pieces = {name: list(self._pieces(name, member)) for name, member in frame.members.items()}
        model.links, self.held = list(self._springs()), list(self._restraints())
        if self.is_modal:
            model.masses = list(self._nodal_masses())
            model.steps = [Step("the modes", 1, "modal", Loading(restraints=self.held), len(frame.frequencies))]
            return
        solved = next(iter(frame.nodes.values())).DX
        combos = {
            name: combo.factors for name, combo in frame.load_combos.items() if name in solved or frame.solution is None
        }
        for number, (name, factors) in enumerate((combos or {"Combo 1": {"Case 1": 1.0}}).items(), start=1):
            model.steps.append(Step(name, number, "static", self._loading(factors), name=name))
            model.notes.append(f"subcase {number} is the load combination {name}")

    def _require_all_read(self) -> None:
        frame = self.frame
        unread = [
            f"{kind[:-1]} {name}" for kind in ("plates", "quads", "meshes", "mats") for name in getattr(frame, kind, ())
        ]
        for kind in ("members", "springs"):
            for name, entry in getattr(frame, kind).items():
                if entry.tension_only or entry.comp_only:
                    unread.append(f"{kind[:-1]} {name} ({'tension' if entry.tension_only else 'compression'} only)")
        for name, node in frame.nodes.items():
            unread += [
                f"node {name} (a one-way spring in {way})" for way in _MOTIONS if getattr(node, f"spring_{way}")[1]
            ]
        if frame.solution not in _LINEAR:
            unread.append(f"its {frame.solution} analysis")
        if unread:
            more = f", and {len(unread) - 20:,} more" if len(unread) > 20 else ""
            raise InputError(
                "has what is nonlinear or not understood, "
                f"so no exact answer is available: {'; '.join(unread[:20])}{more}"
            )

    def _mass_source(self, source: MassSource) -> dict[str, float]:
        """By load case, the mass of a unit of load."""
        combo, self.mass_direction, gravity = (
            source.combo or "Combo 1",
            (source.direction or "Y").upper(),
            source.gravity or 1.0,
        )
        if combo not in self.frame.load_combos or self.mass_direction not in ("X", "Y", "Z"):
            raise InputError(
                f"has no load combination {combo}, or no direction {self.mass_direction}; "
                "give mass_combo and mass_direction as analyze_modal had them"
            )
        assumed = {
            "mass_combo": (source.combo, combo),
            "mass_direction": (source.direction, self.mass_direction),
            "gravity": (source.gravity, gravity),
        }
        if listed := [f"{key}={value!r}" for key, (given, value) in assumed.items() if given is None]:
            self.model.notes.append(f"PyNite does not keep analyze_modal's arguments; assumed are {', '.join(listed)}")
        return {case: factor / gravity for case, factor in self.frame.load_combos[combo].factors.items()}

    def _pieces(self, name: str, member: Any) -> Iterator[tuple[Member, float, float]]:
        """A member is cut at every node on it. Each piece comes with where it starts and ends."""
        model, section, axes, length = self.model, member.section, member.T()[:3, :3], member.L()
        numbers = list(model.nodes)
        local = (np.array(list(model.nodes.values())) - model.nodes[self.number[member.i_node.name]]) @ axes.T
        is_inside = (np.hypot(local[:, 1], local[:, 2]) < _ON_THE_LINE * length) & (
            np.abs(local[:, 0] / length - 0.5) < 0.5 - _ON_THE_LINE
        )
        inner = sorted((float(local[n, 0]), numbers[n]) for n in np.flatnonzero(is_inside))
        stations = [(0.0, self.number[member.i_node.name]), *inner, (length, self.number[member.j_node.name])]
        properties = Properties(
            member.material.E,
            member.material.G,
            0.0,
            section.A,
            (Bending(section.Iz), Bending(section.Iy)),
            J=section.J,
        )
        if self.is_modal:
            properties = self._with_mass(name, member, properties)
        start, end = ("".join(str(n + 1) for n in range(6) if member.Releases[first + n]) for first in (0, 6))
        for n, ((low, first), (high, last)) in enumerate(pairwise(stations)):
            number = len(model.members) + 1
            model.element_names[number] = f"{name}-{n + 1}" if inner else name
            releases = start if n == 0 else "", end if n == len(inner) else ""
            model.members.append(Member(f"member {name}", number, (first, last), axes[1], properties, releases))
            yield model.members[-1], low, high

    def _with_mass(self, name: str, member: Any, properties: Properties) -> Properties:
        """Its own weight counts as density, whatever factor that was given; other loads count by their size."""
        density = extra = 0.0
        upward = np.eye(3)["XYZ".index(self.mass_direction)]
        for way, first, last, start, end, case, is_own_weight in member.DistLoads:
            factor = self.factors_of_mass.get(case, 0.0)
            share = _direction(way, member.T()[:3, :3])[:3] @ upward
            if is_own_weight:
                density += factor * member.material.rho
            elif factor * share and (first != last or start > 0 or end < member.L() * (1 - 1e-9)):
                raise InputError(
                    f"member {name} has as mass a load that is not uniform along all of it; "
                    "put a node at each of its ends"
                )
            else:
                extra += factor * share * first
        if any(
            self.factors_of_mass.get(case) and _direction(way, member.T()[:3, :3])[:3] @ upward
            for way, _, _, case in member.PtLoads
        ):
            raise InputError(f"member {name} has a point load as mass; put it on a node")
        return replace(
            properties, density=abs(density), extra_mass=abs(extra), has_polar_inertia=True, polar_moment=properties.J
        )

    def _nodal_masses(self) -> Iterator[PointMass]:
        for name, node in self.frame.nodes.items():
            weights = [
                size * self.factors_of_mass.get(case, 0)
                for way, size, case in node.NodeLoads
                if way == f"F{self.mass_direction}"
            ]
            if mass := abs(sum(weights)):
                yield PointMass(f"node {name}", self.number[name], mass, np.zeros((3, 3)))

    def _springs(self) -> Iterator[Link]:
        for name, spring in self.frame.springs.items():
            first, last = self.number[spring.i_node.name], self.number[spring.j_node.name]
            axis = self.model.nodes[last] - self.model.nodes[first]
            yield Link(f"spring {name}", (first, last), six(axis / np.linalg.norm(axis)), spring.ks)
        for name, node in self.frame.nodes.items():
            for way, direction in zip(_MOTIONS, np.eye(6), strict=True):
                if (stiffness := getattr(node, f"spring_{way}")[0]) and not _is_held(node, way):
                    yield Link(f"node {name}", (self.number[name],), direction, float(stiffness))

    def _restraints(self) -> Iterator[Restraint]:
        for name, node in self.frame.nodes.items():
            for way, direction in zip(_MOTIONS, np.eye(6), strict=True):
                if _is_held(node, way):
                    yield Restraint(
                        f"node {name}", self.number[name], direction, getattr(node, f"Enforced{way}") or 0.0
                    )

    def _loading(self, factors: dict[str, float]) -> Loading:
        loading = Loading(restraints=self.held)
        for name, node in self.frame.nodes.items():
            for way, size, case in node.NodeLoads:
                load = factors.get(case, 0) * size * _direction(way, np.eye(3))
                loading.at_nodes.append(NodeLoad(f"node {name}", self.number[name], load))
        for name, member in self.frame.members.items():
            loading.on_members += self._member_loads(member, self.pieces[name], factors)
        return loading

    def _member_loads(
        self, member: Any, pieces: list[tuple[Member, float, float]], factors: dict[str, float]
    ) -> Iterator[MemberLoad]:
        axes = member.T()[:3, :3]
        for way, size, x, case in member.PtLoads:
            piece, low, high = next((piece for piece in pieces if x < piece[2]), pieces[-1])
            share, load = min((x - low) / (high - low), 1.0), factors.get(case, 0) * size * _direction(way, axes)
            yield MemberLoad(piece.where, piece, (share, share), (load, load))
        for way, first, last, start, end, case, _ in member.DistLoads:
            direction = factors.get(case, 0) * _direction(way, axes)
            for piece, low, high in pieces:
                x = np.clip([start, end], low, high)
                if x[1] > x[0] and direction.any():
                    (near, far), shares = np.interp(x, [start, end], [first, last]), (x - low) / (high - low)
                    yield MemberLoad(piece.where, piece, (shares[0], shares[1]), (near * direction, far * direction))

    def results(self) -> Results:
        results = Results(self.name, reactions_hold_springs=True)
        if self.is_modal:
            output = results.start("modal", 1)
            for mode, n in enumerate(np.argsort(self.frame.frequencies), start=1):
                output.modes[mode], output.shapes[mode] = (
                    float(self.frame.frequencies[n]),
                    self._motions(f"Mode {n + 1}"),
                )
            return results
        for step in self.model.steps:
            self._statics(results.start("static", step.number), step.name)
        return results

    def _motions(self, combo: str) -> dict[int, list[float]]:
        return {
            self.number[name]: [getattr(node, way)[combo] for way in _MOTIONS]
            for name, node in self.frame.nodes.items()
        }

    def _statics(self, output: Output, combo: str) -> None:
        output.displacements = self._motions(combo)
        for name, node in self.frame.nodes.items():
            # It finds no reaction where a motion is only imposed.
            reacts = [getattr(node, f"support_{way}") or getattr(node, f"spring_{way}")[0] for way in _MOTIONS]
            if any(reacts):
                reactions = [getattr(node, f"Rxn{way}").get(combo, np.nan) for way in _FORCES]
                output.reactions[self.number[name]] = np.where(np.array(reacts, bool), reactions, np.nan).tolist()
        for name, member in self.frame.members.items():
            parts = {
                (self.number[piece.i_node.name], self.number[piece.j_node.name]): piece
                for piece in member.sub_members.values()
            }
            for piece, _, _ in self.pieces[name]:
                if piece.nodes not in parts:
                    raise InputError(
                        f"member {name} has a node so near its line that PyNite and beamcheck cut it "
                        "differently; put that node on the line, or off it"
                    )
                output.forces += end_forces(piece.number, np.ravel(parts[piece.nodes].f(combo)))


def _is_held(node: Any, way: str) -> bool:
    return bool(getattr(node, f"support_{way}") or getattr(node, f"Enforced{way}") is not None)


def _direction(name: str, axes: Floats) -> Floats:
    """FX is global, and Fx the member's own."""
    basis = np.eye(3) if name[1].isupper() else axes
    return six(basis["XYZ".index(name[1].upper())], turning=name[0] == "M")
