"""OpenSeesPy's present domain as a model, with the results that it holds."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ....model import InputError
from ....model.arrays import Floats
from ....model.errors import warn
from ....model.frames.layout import lever
from ..decks.deck_model import Arm, DeckModel, Loading, Member, MemberLoad, NodeLoad, PointMass, Restraint, Step, six
from ..output.results import Output, Results, end_forces
from .domain import Constraint, Domain
from .elements import Elements

STATIC, MODAL = 1, 2
# By class tag: how many numbers an element load has, in a plane and in space.
_UNIFORM, _POINT, _PARTIAL = {3: 2, 5: 3}, {4: 3, 6: 4}, {12: 6, 121: 8}


def is_opensees(program: object) -> bool:
    return all(hasattr(program, name) for name in ("getNodeTags", "printModel", "eleResponse"))


class LiveOpenSees:
    name = "OpenSeesPy"

    def __init__(self, ops: Any, eigenvalues: Sequence[float] | None, *, needs_results: bool) -> None:
        self.ops, self.domain, self.eigenvalues = ops, Domain(ops), eigenvalues
        self.version, domain = str(ops.version()), self.domain
        nodes = {node: np.array([*ops.nodeCoord(node), 0.0, 0.0][:3]) for node in domain.nodes}
        self.model = model = DeckModel("OpenSeesPy model", nodes, is_plane=domain.is_plane)
        factors = {pattern: ops.getLoadFactor(pattern) for pattern in ops.getPatterns()}
        self.is_solved = any(factors.values()) or any(any(ops.nodeDisp(node)) for node in domain.nodes)
        if needs_results and not self.is_solved and eigenvalues is None:
            raise InputError("has not been solved; call ops.analyze(1) first, or give eigenvalues=ops.eigen(6)")
        if not needs_results and not self.is_solved and factors:
            warn("no analysis has applied the OpenSeesPy model's patterns, so each is taken with the factor 1")
            factors = dict.fromkeys(factors, 1.0)

        consistent = domain.consistent_masses
        self.elements = Elements(domain, model, consistent, is_stressed=any(factors.values()) or self.is_solved)
        self.unread = self.elements.unread
        heavy = {tag for tag, member in self.elements.members.items() if member.properties.density}
        model.lumped = bool(heavy - consistent)
        model.masses = list(self._masses())
        self.constraints = domain.constraints
        for constraint in self.constraints:
            self._tie(constraint)
        held = [
            Restraint(f"node {node}", node, np.eye(6)[component], value)
            for (node, component), value in domain.held.items()
        ]
        loading = self._loading(factors, held)
        self._require_all_read()
        if self.is_solved or not (needs_results or loading.is_empty):
            model.steps.append(Step("the loads", STATIC, "static", loading))
        if eigenvalues is not None or (not needs_results and (heavy or model.masses)):
            modes = None if eigenvalues is None else len(eigenvalues)
            model.steps.append(Step("the modes", MODAL, "modal", Loading(restraints=held), modes))
        model.notes.append("OpenSeesPy reveals element masses, offsets and a few stiffnesses to six digits only")

    def _require_all_read(self) -> None:
        if self.is_solved and any(any(self.ops.nodeVel(node)) for node in self.domain.nodes):
            self.unread.append("the state of a transient analysis")
        if self.unread:
            more = f", and {len(self.unread) - 20:,} more" if len(self.unread) > 20 else ""
            raise InputError(
                "has what is nonlinear or not understood, "
                f"so no exact answer is available: {'; '.join(self.unread[:20])}{more}"
            )

    def _masses(self) -> Iterator[PointMass]:
        for node in self.domain.nodes:
            masses = self.domain.six(node, self.ops.nodeMass(node))
            moving = masses[: 2 if self.model.is_plane else 3]
            if not np.ptp(moving) and masses.any():
                yield PointMass(f"node {node}", node, masses[0], np.diag(masses[3:]))
                continue
            for component in np.flatnonzero(masses):
                yield PointMass(
                    f"node {node}", node, masses[component], np.zeros((3, 3)), direction=np.eye(6)[component]
                )

    def _tie(self, constraint: Constraint) -> None:
        """Its matrix tells a rigid link from an equalDOF."""
        leader, follower, components, matrix = constraint
        where, arm = f"the constraint on node {follower}", self.model.nodes[follower] - self.model.nodes[leader]
        if arm.any() and np.allclose(
            matrix[components], lever(arm)[components], rtol=1e-5, atol=1e-9 * np.abs(arm).max()
        ):
            is_whole = len(components) == (3 if self.model.is_plane else 6)
            self.model.arms.append(Arm(where, (leader, follower), np.eye(6) if is_whole else np.eye(6)[components]))
            return
        for component in components:
            self.model.add(self.model.tie(where, [(follower, np.eye(6)[component]), (leader, -matrix[component])]))

    def _loading(self, factors: dict[int, float], held: list[Restraint]) -> Loading:
        ops, loading = self.ops, Loading(restraints=held)
        for pattern, factor in factors.items():
            if not factor:
                continue
            values = iter(ops.getNodeLoadData(pattern))
            for node in ops.getNodeLoadTags(pattern):
                load = [factor * next(values) for _ in self.domain.components(node)]
                loading.at_nodes.append(NodeLoad(f"pattern {pattern}", node, self.domain.six(node, load)))
            values = iter(ops.getEleLoadData(pattern))
            for tag, kind in zip(ops.getEleLoadTags(pattern), ops.getEleLoadClassTags(pattern), strict=True):
                count = (_UNIFORM | _POINT | _PARTIAL).get(kind)
                member = self.elements.members.get(tag)
                if count is None or (member and member.properties.is_bar):
                    self.unread.append(f"pattern {pattern} (a load of class {kind} on element {tag})")
                    break
                numbers = [next(values) for _ in range(count)]
                if member:
                    loading.on_members.append(self._member_load(member, kind, numbers, factor))
        return loading

    def _member_load(self, member: Member, kind: int, numbers: list[float], factor: float) -> MemberLoad:
        """Components come as y, then z in space, then x."""
        axes, count = self._own_axes(member), 2 if self.model.is_plane else 3

        def load(components: list[float]) -> Floats:
            return six(factor * np.array([components[-1], *components[:-1], 0.0][:3]) @ axes)

        if kind in _UNIFORM:
            return MemberLoad(member.where, member, (0, 1), (load(numbers), load(numbers)))
        if kind in _POINT:
            return MemberLoad(member.where, member, (numbers[-1], numbers[-1]), (load(numbers[:count]),) * 2)
        if self.model.is_plane:
            return MemberLoad(
                member.where, member, (numbers[4], numbers[5]), (load(numbers[0:4:2]), load(numbers[1:4:2]))
            )
        return MemberLoad(member.where, member, (numbers[3], numbers[4]), (load(numbers[:3]), load(numbers[5:])))

    def _own_axes(self, member: Member) -> Floats:
        axes = self.model.axes(member)
        return np.array([axes[0], np.cross([0, 0, 1], axes[0]), [0, 0, 1]]) if self.model.is_plane else axes

    def results(self) -> Results:
        results = Results(self.name)
        if self.is_solved:
            self._statics(results, results.start("static", STATIC))
        if self.eigenvalues is not None:
            output = results.start("modal", MODAL)
            output.measure, output.modes = "eigenvalue", dict(enumerate(map(float, self.eigenvalues), start=1))
            for mode in range(1, min(len(output.modes), self.domain.eigenvector_count) + 1):
                output.shapes[mode] = self._by_node(lambda node, mode=mode: self.ops.nodeEigenvector(node, mode))
        return results

    def _by_node(self, read: Any) -> dict[int, list[float]]:
        return {node: self.domain.six(node, read(node), np.nan).tolist() for node in self.domain.nodes}

    def _statics(self, results: Results, output: Output) -> None:
        output.displacements = self._by_node(self.ops.nodeDisp)
        for tag, member in self.elements.members.items():
            on_nodes = np.array(self.ops.eleForce(tag)).reshape(2, -1)
            forces = np.array(
                [self.domain.six(node, on_node) for node, on_node in zip(member.nodes, on_nodes, strict=True)]
            )
            if member.offsets is not None:
                forces[:, 3:] -= np.cross(member.offsets, forces[:, :3])
            output.forces += end_forces(tag, (forces.reshape(4, 3) @ self._own_axes(member).T).ravel())
        # A constraint's force is not passed on to the node that it is tied to.
        tied = {node for constraint in self.constraints for node in constraint[:2]}
        held = {node for node, _ in self.domain.held}
        reactions = {
            node: reaction for node, reaction in self._by_node(self.ops.nodeReaction).items() if node in held - tied
        }
        if np.nan_to_num(list(reactions.values())).any():
            output.reactions = reactions
            results.notes.append("its reactions are those of the last call of ops.reactions()")
        else:
            results.set_aside("reactions", "the domain holds none; call ops.reactions() first to have them judged")
        if held & tied:
            results.set_aside("reactions at tied nodes", "OpenSees leaves the ties' forces out of them")
