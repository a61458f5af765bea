"""A meshed frame's modal model. Its vectors are over the free unknowns."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from math import comb

import numpy as np
from scipy import sparse

from ...model import Fem, Frame
from ...model.arrays import Floats
from ...model.frames.freedoms import QUANTITIES, Dimension
from ...model.frames.kinematics import kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameStaticResult
from ...model.frames.route import Leg, Route
from ...model.frames.strands import ALONG_Y, ALONG_Z, ROTATION_OF, ROTATION_SIGN, STRETCH, Strands
from ...model.load_sets import LoadSets
from ...model.probes import Probe
from .. import eigen
from ..elements import horner
from ..modal_model import HeldElement, Modes, StaticResponse, Track
from .elements import Mesh
from .recovery import States
from .solvers import free_states, stable_rest, static_states
from .structure import FramePencil, FrameStructure, Matrix, Solver

_WAYS = (STRETCH, ALONG_Y, ALONG_Z)


class FrameModalModel:
    def __init__(
        self, frame: Frame, elements: int, settings: Fem, loads: LoadSets | None = None, route: Route | None = None
    ) -> None:
        """The mesh's cells are cut for the `loads`."""
        frame.require_mass()
        self.frame, self.route, self.elements, self.element = frame, route, elements, settings.element
        self.strands, freedom = Strands(layout_of(frame)), kinematics_of(layout_of(frame)).at_rest
        mesh = Mesh(self.strands, elements, settings, FrameLoading(self.strands, loads) if loads else None)
        self.structure = FrameStructure(mesh, freedom)
        self.pencil = FramePencil(self.structure, stable_rest(self.structure), self.structure.free(self.structure.mass))
        self.unknowns_with_mass = len(self.pencil.active)

    @cached_property
    def _solver(self) -> Solver:
        return Solver(self.structure, self.pencil.rest)

    def _read(self, states: States, probes: Sequence[Probe]) -> Floats:
        return FrameStaticResult(states, self.structure.freedom.is_definite).read(probes)

    def every_mode(self) -> Modes:
        return Modes(*eigen.every_pair(self.pencil))

    def lowest(self, count: int) -> Modes:
        return Modes(*eigen.lowest(self.pencil, count))

    def stable_step(self, beta: float, gamma: float) -> float:
        """The highest ω² is where the count reaches the number of unknowns, which bisection finds."""
        unknowns, diagonal = self.pencil.A.shape[0], (self.structure.elastic + self.pencil.rest).diagonal()
        if self.unknowns_with_mass < unknowns:
            return 0.0
        low = float((diagonal / self.pencil.A.diagonal()).max())
        high = ceiling = 1e10 * low
        while high > low * (1 + 1e-3):
            middle = np.sqrt(low * high)
            low, high = (middle, high) if self.pencil.count(middle).below < unknowns else (low, middle)
        return float(1 / np.sqrt(high * (gamma / 2 - beta))) if high < ceiling else 0.0

    def read(self, probes: Sequence[Probe], modes: Modes) -> Floats:
        return self._read(free_states(self.structure, modes.shapes, modes.omega2), probes)

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse:
        states = static_states(self._solver, FrameLoading(self.strands, loads))
        assert states.loads is not None
        result = FrameStaticResult(states, self.structure.freedom.is_definite)
        load_vector = self.structure.constraint_matrix.T @ states.loads.assembled[:, 0]
        return StaticResponse(load_vector, result.read(probes)[:, 0], float(result.peaks[0, Dimension.MOMENT]))

    def _pressed(self, leg: Leg) -> Iterator[tuple[float, float, Matrix]]:
        """Each element under a leg: the travel at its two ends, and a unit axle's work by power of its ξ."""
        strands, elements, bars = self.strands, self.structure.mesh.elements, self.strands.bars
        for way in (way for way in _WAYS if leg.pressure[way]):
            if (strand := strands.index[leg.member, way]) < 0:
                row = np.flatnonzero(bars.members == leg.member)[[way - ALONG_Y]]
                straight = self.structure.widened(sparse.vstack([bars.start[row], bars.sway[row]]))
                yield leg.origin, leg.travel(bars.lengths[row[0]]), leg.pressure[way] * straight
                continue
            for element in range(elements.outermost[0][strand], elements.outermost[1][strand] + 1):
                ((_, part),), start = self.structure.parts(np.array([element])), elements.start[element]
                work = leg.pressure[way] * Matrix(part.group.family.deflection[part.among[0]].T) @ part.gather
                yield leg.travel(start), leg.travel(start + elements.lengths[element]), work

    @cached_property
    def _whole_track(self) -> Track:
        """Over all the unknowns. A node of any rail, and of any of a member's strands, is one of its own."""
        assert self.route is not None
        pressed = [each for leg in self.route.legs for each in self._pressed(leg)]
        nodes = self.route.edges(np.array([each[:2] for each in pressed]).ravel())
        middles, powers = (nodes[:-1] + nodes[1:]) / 2, max(work.shape[0] for *_, work in pressed)
        rows = [Matrix((powers, self.structure.size)) for _ in middles]
        for start, end, work in pressed:
            for n in np.flatnonzero((min(start, end) < middles) & (middles < max(start, end))):
                first, last = (nodes[n : n + 2] - start) / (end - start)
                rows[n] += Matrix(_on_a_part(first, last, powers)[:, : work.shape[0]]) @ work
        return Track(nodes, np.diff(nodes), sparse.vstack(rows, format="csr"))

    @cached_property
    def track(self) -> Track:
        return self._whole_track._replace(polynomials=self._whole_track.polynomials @ self.structure.constraint_matrix)

    def influence(self, probes: Sequence[Probe]) -> Floats:
        structure, loads = self.structure, self._whole_track.polynomials.T.toarray()
        z, s = self._solver.solve(structure.constraint_matrix.T @ loads, rounds=2)
        return self._read(States(structure, structure.constraint_matrix @ z, s, nodal_loads=loads), probes).T

    def held_elements(self, probes: Sequence[Probe]) -> list[HeldElement]:
        assert self.route is not None
        elements, held = self.structure.mesh.elements, []
        for number, probe in enumerate(probes):
            freedom = QUANTITIES[probe.quantity].freedom
            is_moment = freedom in ROTATION_OF[[ALONG_Y, ALONG_Z]]
            way = int(np.argmax(freedom == ROTATION_OF)) if is_moment else freedom
            for leg in self.route.legs:
                strand = self.strands.index[leg.member, way]
                if self.frame.spans[leg.member].name != probe.member or way not in _WAYS or strand < 0:
                    continue
                (element,), (xi,) = elements.locate(np.array([strand]), np.array([probe.x]), probe.side)
                ends = leg.travel(elements.start[element] + np.array([0, elements.lengths[element]]))
                ((_, part),) = self.structure.parts(np.array([element]))
                functions = leg.pressure[way] * part.group.family.deflection[part.among[0], :2]
                reading = partial(_held, functions, leg.pressure[way], ends, xi, ROTATION_SIGN[way] if is_moment else 0)
                held.append(HeldElement(number, ends.min(), ends.max(), reading))
        return held


def _held(functions: Floats, force: float, ends: Floats, xi: float, moment_sign: float, travel: Floats) -> Floats:
    """The force at ξ, or with a sign the moment, by statics from the first node's, which are the shape `functions`."""
    at, h = ((travel - ends[0]) / (ends[1] - ends[0])).clip(0, 1), abs(ends[1] - ends[0])
    V, N = horner(functions, at[:, None]).T
    if moment_sign:
        return np.asarray(moment_sign * (N - V * xi * h + force * h * np.maximum(xi - at, 0)))
    return np.asarray(V - force * ((at < xi) | (xi == 1)))


def _on_a_part(first: float, last: float, powers: int) -> Floats:
    """Turns a polynomial in ξ into one in the share of the part from `first` to `last`."""
    return np.array(
        [[comb(p, q) * first ** max(p - q, 0) * (last - first) ** q for p in range(powers)] for q in range(powers)]
    )
