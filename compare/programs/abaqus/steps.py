"""The steps of an Abaqus or CalculiX deck, each with the supports and loads that it inherits by its program's rules."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import Loading, Member, MemberLoad, NodeLoad, Restraint, Step, refusal, six
from .keywords import Keyword, Line
from .mesh import Scope
from .requests import Printing
from .structure import Structure

PROCEDURES = {"STATIC": "static", "FREQUENCY": "modal", "BUCKLE": "buckling"}
APPLIED = ("BOUNDARY", "CLOAD", "DLOAD", "TEMPERATURE")
_HELD = {
    "ENCASTRE": "123456",
    "PINNED": "123",
    "XSYMM": "156",
    "YSYMM": "246",
    "ZSYMM": "345",
    "XASYMM": "234",
    "YASYMM": "135",
    "ZASYMM": "126",
}
# Of a section's size, the width of the face that CalculiX presses on. A circle's is a quarter of it.
_FACE_SHARES: dict[object, float] = {"rectangle": 1.0, "circle": 0.5**0.5}
Applied = dict[tuple[object, ...], Loading]
"""By keyword and by what a later step would replace: a node and a direction, or an element and a kind of load."""


class Steps:
    """`kept` is what the next step inherits, and `stressed` the loading of the last static one."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.mesh, self.model, self.rules = structure, structure.mesh, structure.model, structure.rules
        keywords = self.mesh.keywords
        self.amplitudes = {keyword["NAME"]: keyword for keyword, _ in keywords if keyword.name == "AMPLITUDE"}
        self.initial: dict[int, float] = {}
        self.kept: Applied = defaultdict(Loading)
        self.stressed, self.is_nonlinear, self.time, self.period = Loading(), False, 0.0, 1.0
        self.temperatures: dict[int, float] = {}
        for keyword, scope in keywords:
            if keyword.name == "BOUNDARY":
                self._boundary(keyword, self.kept, scope)
            elif keyword.name == "INITIALCONDITIONS" and keyword["TYPE"] == "TEMPERATURE":
                self.initial |= self._by_node(keyword, scope)
        self.printing = Printing(self._printed_for, is_calculix=self.rules.is_solid)

    def read(self, keywords: list[Keyword]) -> Iterator[Step]:
        starts = [n for n, keyword in enumerate(keywords) if keyword.name == "STEP"]
        for number, (start, stop) in enumerate(pairwise([*starts, len(keywords)]), start=1):
            yield self._step(number, keywords[start], keywords[start + 1 : stop])

    def _step(self, number: int, head: Keyword, body: list[Keyword]) -> Step:
        procedure = next((keyword for keyword in body if keyword.name in PROCEDURES), None)
        if procedure is None or "RIKS" in procedure.parameters:
            raise head.refusal("has no linear *STATIC, *FREQUENCY or *BUCKLE; add one")
        analysis, perturbs = PROCEDURES[procedure.name], "PERTURBATION" in head.parameters
        is_general = analysis == "static" and not perturbs
        step = Step(head.where, number, analysis, Loading(), name=head.parameters.get("NAME", f"STEP-{number}"))
        if analysis == "static":
            self.period = procedure.line(0).real(1) or 1.0
            start = Line(head.where, [procedure.parameters.get("TOTALTIMEATSTART", "")]).real(0, self.time)
            step.end_time = self.time = start + self.period
        else:
            step.modes = procedure.line(0).whole(0) or None
        if analysis == "modal":
            step.band = _band(procedure)
        if is_general and "NLGEOM" in head.parameters:  # in Abaqus, it cannot be turned off again
            self.is_nonlinear = head.parameters["NLGEOM"] != "NO" or (self.is_nonlinear and not self.rules.one_history)
        step.requests = self.printing.of_step(body, is_general=is_general)
        step.loading = self._loading(body, is_general=is_general, clears=perturbs or analysis == "buckling")
        step.preload = self._preload(step, procedure, is_general=is_general, perturbs=perturbs)
        if is_general:
            self.stressed = step.loading
        return step

    def _preload(self, step: Step, procedure: Keyword, *, is_general: bool, perturbs: bool) -> Loading | None:
        if is_general and self.is_nonlinear:
            self.model.notes.append(
                f"step {step.number} has NLGEOM; the exact answer is linear, a beam's with its axial force"
            )
            step.is_nonlinear = True
            return step.loading
        feels_stress = perturbs if self.rules.one_history else self.is_nonlinear or step.analysis == "buckling"
        is_stressed = not is_general and feels_stress and not self.stressed.is_empty
        if step.analysis != "buckling":
            step.is_nonlinear = is_stressed and step.analysis == "static"
            return self.stressed if is_stressed else None
        if is_stressed:
            raise procedure.refusal(
                "follows a loaded step, so only part of the load is scaled; put it all in this step"
            )
        return step.loading

    def _loading(self, body: list[Keyword], *, is_general: bool, clears: bool) -> Loading:
        """A step keeps what came before it, unless it names that again or says OP=NEW."""
        one_history, in_force = self.rules.one_history, dict(self.kept)
        if one_history and clears:
            in_force = {key: part for key, part in in_force.items() if key[0] == "BOUNDARY"}
        elif not one_history and not is_general:
            in_force = {
                key: Loading(restraints=[r._replace(value=0.0) for r in part.restraints])
                for key, part in in_force.items()
                if key[0] == "BOUNDARY"
            }
        temperatures = dict(self.temperatures) if is_general or (one_history and not clears) else {}
        given: Applied = defaultdict(Loading)
        for name in APPLIED:
            keywords = [keyword for keyword in body if keyword.name == name]
            if any(keyword.parameters.get("OP") == "NEW" for keyword in (keywords[:1] if one_history else keywords)):
                in_force = {key: part for key, part in in_force.items() if key[0] != name}
                temperatures = {} if name == "TEMPERATURE" else temperatures
            for keyword in keywords:
                if name == "TEMPERATURE":
                    keyword.allow("OP AMPLITUDE")
                    temperatures |= self._by_node(keyword, self.mesh.top)
                else:
                    getattr(self, f"_{name.lower()}")(keyword, given, self.mesh.top)
        in_force |= given
        if is_general or one_history:
            self.kept, self.temperatures = in_force, temperatures
        whole = Loading(restraints=self._planar_restraints(), heat=self._heat(temperatures))
        for part in in_force.values():
            whole.at_nodes += part.at_nodes
            whole.on_members += part.on_members
            whole.restraints += part.restraints
        return whole

    def _planar_restraints(self) -> list[Restraint]:
        flat = {
            node: element.where
            for element in self.mesh.elements.values()
            if element.kind[:2] in ("B2", "T2")
            for node in element.nodes
        }
        return [Restraint(where, node, np.eye(6)[n]) for node, where in flat.items() for n in (2, 3, 4)]

    def _printed_for(self, kind: str, keyword: Keyword) -> list[int]:
        if kind in keyword.parameters:
            return self.mesh.named(kind, keyword[kind], keyword.where)
        return list(self.mesh.nodes if kind == "NSET" else self.mesh.elements)

    def _scale(self, keyword: Keyword) -> float:
        """Its amplitude at the end of the step."""
        if "AMPLITUDE" not in keyword.parameters:
            return 1.0
        if keyword["AMPLITUDE"] not in self.amplitudes:
            raise keyword.refusal(f"names the amplitude {keyword['AMPLITUDE']}, which is not there; define it")
        amplitude = self.amplitudes[keyword["AMPLITUDE"]]
        amplitude.allow("NAME TIME")
        values = [line.real(n) for line in amplitude.lines for n in range(len(line.items))]
        if not values or len(values) % 2:
            raise amplitude.refusal("takes pairs of time and value; correct it")
        time = self.time if amplitude.parameters.get("TIME") == "TOTALTIME" else self.period
        return float(np.interp(time, values[::2], values[1::2]))

    def _by_node(self, keyword: Keyword, scope: Scope) -> dict[int, float]:
        found: dict[int, float] = {}
        for line in keyword.lines:
            if line.real(2) or line.real(3):
                raise refusal(line.where, "a gradient of temperature is not read; no exact answer is available")
            found |= dict.fromkeys(
                self.mesh.named("NSET", line.word(0), line.where, scope), self._scale(keyword) * line.real(1)
            )
        return found

    def _heat(self, temperatures: dict[int, float]) -> dict[Member, float]:
        rises = {node: value - self.initial.get(node, 0.0) for node, value in temperatures.items()}
        members = [member for member in self.model.members if member.properties.expansion] if rises else []
        return {member: float(np.mean([rises.get(node, 0.0) for node in member.nodes])) for member in members}

    def _boundary(self, keyword: Keyword, given: Applied, scope: Scope) -> None:
        keyword.allow("OP LOADCASE AMPLITUDE")
        if keyword.parameters.get("LOADCASE", "1") != "1" and not self.rules.is_solid:
            self._require_one_load_case(keyword, given, scope)
        for line in keyword.lines:
            for node, component, value in self._held(line, scope):
                restraint = Restraint(
                    line.where, node, self.model.component(node, component), self._scale(keyword) * value
                )
                given["BOUNDARY", node, component] = Loading(restraints=[restraint])

    def _require_one_load_case(self, keyword: Keyword, given: Applied, scope: Scope) -> None:
        applied = {
            ("BOUNDARY", node, component) for line in keyword.lines for node, component, _ in self._held(line, scope)
        }
        if applied != {key for key in given if key[0] == "BOUNDARY"}:
            problem = "with LOAD CASE=2 holds the modes otherwise than the load, which a case cannot hold"
            raise keyword.refusal(f"{problem}; give both the same supports")

    def _held(self, line: Line, scope: Scope) -> Iterator[tuple[int, int, float]]:
        if line.word(1) in _HELD:
            components, value = [int(digit) for digit in _HELD[line.word(1)]], 0.0
        elif line.whole(1) < 0 or not line.word(1):
            raise refusal(line.where, "a degree of freedom here runs from 1 to 6; correct it")
        else:  # 0 and 11 are the temperature
            components, value = (
                [n for n in range(1, 7) if line.whole(1) <= n <= (line.whole(2) or line.whole(1))],
                line.real(3),
            )
        for node in self.mesh.named("NSET", line.word(0), line.where, scope):
            yield from ((node, component, value) for component in components)

    def _cload(self, keyword: Keyword, given: Applied, scope: Scope) -> None:
        keyword.allow("OP AMPLITUDE")
        for line in keyword.lines:
            for node in self.mesh.named("NSET", line.word(0), line.where, scope):
                load = self._scale(keyword) * line.real(2) * self.structure.direction(line, 1, node)
                given["CLOAD", node, line.whole(1)].at_nodes.append(NodeLoad(line.where, node, load))

    def _dload(self, keyword: Keyword, given: Applied, scope: Scope) -> None:
        keyword.allow("OP AMPLITUDE")
        for line in keyword.lines:
            numbers = (
                self.mesh.named("ELSET", line.word(0), line.where, scope) if line.word(0) else list(self.mesh.elements)
            )
            size = self._scale(keyword) * line.real(2)
            if line.word(1) == "GRAV":
                self._gravity(line, size, numbers, given)
                continue
            for member in (member for number in numbers for member in self.structure.members[number]):
                load = six(size * self._line_direction(line, member))
                given["DLOAD", member.number, line.word(1)].on_members.append(
                    MemberLoad(line.where, member, (0, 1), (load, load))
                )

    def _gravity(self, line: Line, size: float, numbers: list[int], given: Applied) -> None:
        """In CalculiX, only a later load in the same direction replaces it."""
        direction = line.vector(3) / (np.linalg.norm(line.vector(3)) or 1)
        kind = ("GRAV", *np.round(direction, 9)) if self.rules.one_history else ("GRAV",)
        masses = {mass.where: mass for mass in self.model.masses}
        for number in numbers:
            loading, where = given["DLOAD", number, *kind], self.mesh.elements[number].where
            for member in self.structure.members[number]:
                weight = six(size * direction * member.properties.density * member.properties.A)
                loading.on_members.append(MemberLoad(line.where, member, (0, 1), (weight, weight)))
            if where in masses:
                loading.at_nodes.append(
                    NodeLoad(
                        line.where, self.mesh.elements[number].nodes[0], six(size * direction * masses[where].mass)
                    )
                )

    def _line_direction(self, line: Line, member: Member) -> Floats:
        """Times the width that it acts on: in CalculiX it is a pressure on a face, and in Abaqus a force per length."""
        kind, shape = line.word(1), (member.properties.planes[0].section or {}).get("shape")
        if kind in ("PX", "PY", "PZ"):
            return np.asarray(np.eye(3)["XYZ".index(kind[1])])
        if kind not in ("P1", "P2") or member.properties.is_bar or (self.rules.is_solid and shape not in _FACE_SHARES):
            raise refusal(
                line.where, f"a load of type {kind} on this section is not read; use PX, PY, PZ, GRAV or *CLOAD"
            )
        axis = int(kind[1])
        width = (
            self.structure.sections[member.number].sizes[2 - axis] * _FACE_SHARES[shape] if self.rules.is_solid else 1
        )
        return np.asarray(self.model.axes(member)[axis] * width)


def _band(frequency: Keyword) -> tuple[float, float]:
    """After the number of modes come the least and the greatest frequency; for the subspace method, only the last."""
    line = frequency.line(0)
    if frequency.parameters.get("EIGENSOLVER") == "SUBSPACE":
        return 0.0, line.real(1) or np.inf
    return max(line.real(1), 0.0), line.real(2) if line.real(2) > 0 else np.inf
