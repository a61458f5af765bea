"""One finite-element solution of a frame. Section forces are integrated from each element's ends by equilibrium."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.loading import FrameLoading
from ...model.frames.strands import Division
from ..beams.recovery import through
from ..elements import derivative, horner
from ..forms import gauss
from .bars import loads_across
from .elements import CellLoads
from .structure import FrameStructure
from .ties import multipliers

_POWERS = 6


class Loads:
    """A loading's work on each element's unknowns, and on all of them."""

    def __init__(self, structure: FrameStructure, loading: FrameLoading) -> None:
        mesh = structure.mesh
        self.by_cell, self.is_static = CellLoads(mesh, loading), loading.is_static
        self.on_elements = [group.loads(self.by_cell) for group in mesh.groups]
        self.assembled = np.zeros(structure.size)
        self.assembled[: mesh.elements.ends.shape[1]] = mesh.elements.ends.T @ self.by_cell.at_ends.ravel()
        self.assembled[: len(loading.on_nodes)] += loading.on_nodes + loads_across(mesh, loading)
        for gather, own in zip(structure.gathers, self.on_elements, strict=True):
            self.assembled += gather.T @ own.ravel()


@dataclass(frozen=True, eq=False)
class State:
    """Over all the unknowns, `z` strains the frame, and the inertia acts on `y`: for a mode, ω²z.

    `s` holds the forces on the rows of B, and `factor` multiplies the compression. The motion is z/`stiffening`.
    """

    structure: FrameStructure
    z: Any
    s: Any
    y: Any = None
    factor: float = 1.0
    loads: Loads | None = None
    stiffening: complex = 1.0

    @property
    def u(self) -> Any:
        return self.z[: self.structure.layout.size] / self.stiffening

    @property
    def division(self) -> Division:
        return self.structure.mesh.cells

    @property
    def unbalanced(self) -> Any:
        """Over u: what the ties must supply."""
        structure = self.structure
        forces = (
            structure.whole_B.T @ self.s
            + structure.rest @ self.z
            - self.factor * (structure.geometric_stiffness @ self.z)
        )
        if self.y is not None:
            forces = forces - structure.mass @ self.y
        return (forces - self.loads.assembled if self.loads else forces)[: structure.layout.size]

    @cached_property
    def reactions(self) -> Any:
        layout = self.structure.layout
        tensions = self.s[len(self.s) - len(layout.springs.stiffness) :]
        of_ties = layout.ties.independent[layout.ties.is_grounded].T
        of_springs = layout.springs.rows[layout.springs.is_grounded].T
        in_ties = multipliers(layout, self.unbalanced)
        return of_ties @ in_ties[layout.ties.is_grounded] - of_springs @ tensions[layout.springs.is_grounded]

    def _shapes(self, unknowns: Any) -> Any:
        """The polynomials of w and of θ on each element, [2, element, power]."""
        structure = self.structure
        polynomials = np.zeros((2, len(structure.mesh.elements), _POWERS), unknowns.dtype)
        for group, gather in zip(structure.mesh.groups, structure.gathers, strict=True):
            own = (gather @ unknowns).reshape(len(group.index), -1)
            for polynomial, shapes in zip(polynomials, (group.family.deflection, group.family.rotation), strict=True):
                polynomial[group.index, : shapes.shape[-1]] = np.einsum("ed,edp->ep", own, shapes)
        return polynomials

    def _start_forces(self) -> Any:
        """V and N at each element's first node."""
        structure, first = self.structure, 0
        forces = np.zeros((len(structure.mesh.elements), 2), self.z.dtype)
        for n, (group, gather) in enumerate(zip(structure.mesh.groups, structure.gathers, strict=True)):
            count, deformation = len(group.index), structure.deformation(group)
            s = self.s[first : first + count * deformation.shape[1]].reshape(count, -1)
            first += s.size
            stiffness = (group.rest - self.factor * group.geometric_stiffness)[:, :2]
            own = np.einsum("esd,es->ed", deformation[..., :2], s)
            own = own + np.einsum("eij,ej->ei", stiffness, (gather @ self.z).reshape(count, -1))
            if self.y is not None and structure.mesh.settings.mass != "lumped":
                own -= np.einsum("eij,ej->ei", group.mass[:, :2], (gather @ self.y).reshape(count, -1))
            forces[group.index] = self.loads.on_elements[n][:, :2] - own if self.loads else -own
        return forces

    def _integral(self, rate: Any, at_nodes: Any, jumps: Any = 0.0) -> Any:
        """∫ rate dx from each element's first node, as a polynomial in the share of each cell."""
        mesh = self.structure.mesh
        terms = through(rate)
        integral = np.pad(terms * mesh.cells.lengths[:, None] / np.arange(1, terms.shape[1] + 1), ((0, 0), (1, 0)))
        integral = integral.astype(np.result_type(integral, at_nodes))
        integral[:, 0] = jumps
        rank = np.arange(len(integral)) - np.searchsorted(mesh.element_of, mesh.element_of)
        integral[rank == 0, 0] += at_nodes
        for each in range(1, rank.max(initial=0) + 1):
            cells = np.flatnonzero(rank == each)
            integral[cells, 0] += integral[cells - 1].sum(axis=1)
        return integral

    def _recovered(self) -> list[Any]:
        """w, θ, V and N on each cell; or V and N alone, where the elements' own shapes give the motion."""
        mesh, loads = self.structure.mesh, self.loads.by_cell if self.loads else None
        cells, xi = np.arange(len(mesh.cells)), gauss(mesh.points)[0]
        own, places, element = mesh.properties(cells, xi), mesh.in_elements(cells, xi), mesh.element_of
        shapes, start = self._shapes(self.z), self._start_forces()
        slope = horner(derivative(shapes[0])[element, None], places) / mesh.elements.lengths[element, None]
        pressure = own.winkler * horner(shapes[0, element, None], places) - (loads.intensity if loads else 0)
        couple = (own.pasternak - self.factor * own.compression) * slope
        shear = -couple
        if self.y is not None and mesh.settings.mass != "lumped":
            w, theta = horner(self._shapes(self.y)[:, element, None], places)
            pressure, couple = pressure - own.mass * w, couple - own.rotary_inertia * theta
        jumps = -loads.inside if loads else np.zeros((1, 2))
        V = self._integral(pressure, start[:, 0], jumps[:, 0])
        forces = horner(V[:, None], xi)
        N = self._integral((couple - forces) * mesh.cells.bends[:, None], start[:, 1], jumps[:, 1])
        if not (loads and self._is_integrated):
            return [V, N]
        theta = self._integral(horner(N[:, None], xi) / own.EI + loads.curvature, shapes[1, :, 0])
        slope = horner(theta[:, None], xi) + (forces + shear) * own.shear_flexibility + loads.strain[:, None]
        return [self._integral(slope, shapes[0, :, 0]), theta, V, N]

    @property
    def _is_integrated(self) -> bool:
        """In statics the motion inside an element follows from its forces too, and so holds its own loads' part."""
        return bool(
            self.loads and self.loads.is_static and not self.structure.mesh.settings.element.startswith("linear")
        )

    @cached_property
    def _kept(self) -> list[Any]:
        return self._recovered()

    def along(self, strands: Ints, x: Floats, side: str) -> Any:
        cell, share = self.division.locate(strands, x, side)
        polynomials = self._kept if self._is_integrated else self._recovered()
        values = np.column_stack([horner(own[cell], share) for own in polynomials])
        return values if self._is_integrated else np.hstack([self.deflection(strands, x), values])

    def force_along(self, strands: Ints, x: Floats, side: str) -> Any:
        """V alone, of a solution that is asked for it often."""
        cell, share = self.division.locate(strands, x, side)
        return horner(self._kept[-2][cell], share)

    def deflection(self, strands: Ints, x: Floats) -> Any:
        if self._is_integrated:
            return self.along(strands, x, "right")[:, :2]
        element, share = self.structure.mesh.elements.locate(strands, x)
        return horner(self._shapes(self.z)[:, element], share).T / self.stiffening
