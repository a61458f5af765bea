"""Finite-element solutions of a frame, and their fields along the members.

A section force is not taken from the derivatives of the shape functions, which would lose two orders of accuracy.
It is integrated by equilibrium from the force at the element's first node (Cook, Malkus, Plesha and Witt 2002):

    V′ = bed × w − load − mass × ω²w        N′ = (tension) × w′ − V − rotary inertia × ω²θ

Here V is the whole transverse force, and N the moment on the face towards +x. In statics the motion is integrated in
turn, from θ′ = N/EI and w′ = θ + shear strain, so that it holds the part that the element's own loads cause.

Each of these is a polynomial on a cell, which is an element or the part of one between two loads.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.beams.profile import Properties
from ...model.frames.states import DEFLECTION
from ...model.frames.strands import Division
from ..elements import derivative
from ..forms import gauss
from .loads import Loads
from .structure import FrameStructure
from .ties import multipliers


@dataclass(frozen=True, eq=False)
class States:
    """The state is the last axis of every array here.

    Over all the unknowns, `z` strains the frame, and the inertia acts on `y`: for a mode, ω²z. `s` holds the forces on
    the rows of B, and `factor` multiplies the compression. The motion is z/`stiffening`.
    The `loads` have a set for each state, or one for all. `nodal_loads` act on the unknowns, and on no element.
    """

    structure: FrameStructure
    z: Any
    s: Any
    y: Any = None
    factor: Any = 1.0
    loads: Loads | None = None
    stiffening: Any = 1.0
    nodal_loads: Any = None

    def __len__(self) -> int:
        return int(self.z.shape[1])

    def only(self, states: Ints) -> Self:
        names = [
            name for name in ("z", "s", "y", "factor", "stiffening", "nodal_loads") if np.ndim(getattr(self, name))
        ]
        changes = {name: getattr(self, name)[..., states] for name in names}
        if self.loads and len(self.loads) > 1:
            changes["loads"] = self.loads.only(states)
        return replace(self, **changes)

    @property
    def u(self) -> Any:
        return (self.z[: self.structure.layout.size] / self.stiffening).T

    @property
    def division(self) -> Division:
        return self.structure.mesh.cells

    @property
    def unbalanced(self) -> Any:
        """Over u: what the ties must supply."""
        structure, size = self.structure, self.structure.layout.size
        forces = structure.whole_B.T[:size] @ self.s + structure.rest[:size] @ self.z
        forces = forces - self.factor * (structure.geometric_stiffness[:size] @ self.z)
        if self.y is not None:
            forces = forces - structure.mass[:size] @ self.y
        if self.nodal_loads is not None:
            forces = forces - self.nodal_loads[:size]
        return forces - self.loads.assembled[:size] if self.loads else forces

    @property
    def reactions(self) -> Any:
        ties, springs = self.structure.layout.ties, self.structure.layout.springs
        in_ties = multipliers(self.structure.layout, self.unbalanced)[ties.is_grounded]
        tensions = self.s[len(self.s) - len(springs.stiffness) :][springs.is_grounded]
        return (ties.independent[ties.is_grounded].T @ in_ties - springs.rows[springs.is_grounded].T @ tensions).T

    @property
    def _has_distributed_inertia(self) -> bool:
        return self.y is not None and self.structure.mesh.settings.mass != "lumped"

    def _nodal_forces(self, elements: Ints) -> Any:
        """What their nodes exert on these elements, [element, the four nodal unknowns, state]."""
        structure = self.structure
        forces = np.zeros((len(elements), 4, len(self)), self.z.dtype)
        for rows, part in structure.parts(elements):
            group, among, z = part.group, part.among, part.of(self.z)
            found = structure.deformation(group)[among, :, :4].mT @ self.s[part.rows_of_B]
            found = found + group.rest[among, :4] @ z - self.factor * (group.geometric_stiffness[among, :4] @ z)
            if self._has_distributed_inertia:
                found = found - group.mass[among, :4] @ part.of(self.y)
            forces[rows] = found
        return forces - self.loads.on_elements[elements] if self.loads else forces

    @property
    def end_forces(self) -> Any:
        first, last = self.structure.mesh.elements.outermost
        ends = [-self._nodal_forces(first)[:, :2], self._nodal_forces(last)[:, 2:]]
        return np.moveaxis(np.stack(ends, axis=1), -1, 0)

    def interpolated(self, unknowns: Any, elements: Ints) -> Any:
        """The polynomials of w and θ in each element's own ξ, [power, element, field, state]."""
        parts = list(self.structure.parts(elements))
        powers = max((part.group.family.deflection.shape[-1] for _, part in parts), default=1)
        polynomials = np.zeros((powers, len(elements), 2, len(self)), unknowns.dtype)
        for rows, part in parts:
            family, values = part.group.family, part.of(unknowns)
            for n, shapes in enumerate((family.deflection, family.rotation)):
                polynomials[: shapes.shape[-1], rows, n] = (shapes[part.among].mT @ values).swapaxes(0, 1)
        return polynomials

    @property
    def _is_static(self) -> bool:
        return bool(self.loads and self.loads.is_static)

    @property
    def _integrates_motion(self) -> bool:
        """A linear element's own straight line is what is on trial, so it is left as it is."""
        return self._is_static and not self.structure.mesh.settings.element.startswith("linear")

    @cached_property
    def _on_every_element(self) -> "_Recovery":
        return _Recovery(self, np.arange(len(self.structure.mesh.elements)))

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        mesh = self.structure.mesh
        if fields == DEFLECTION and not self._integrates_motion:
            element, share = mesh.elements.locate(strands, x, side)
            needed, row = np.unique(element, return_inverse=True)
            return _evaluated(self.interpolated(self.z, needed) / self.stiffening, row, share, states)
        cell, share = mesh.cells.locate(strands, x, side)
        # Only in statics are they kept: of a thousand modes, the polynomials would fill the memory.
        recovery = self._on_every_element if self._is_static else _Recovery(self, np.unique(mesh.element_of[cell]))
        polynomials = recovery.motions if fields == DEFLECTION else recovery.forces
        return _evaluated(polynomials, np.searchsorted(recovery.cells, cell), share, states)


def _evaluated(polynomials: Any, rows: Ints, shares: Floats, states: Ints | None) -> Any:
    """[state, point, field], from [power, row, field, state]."""
    values: Any = 0.0
    for term in polynomials[::-1]:
        values = values * shares[:, None, None] + (term[rows] if states is None else term[rows, :, states, None])
    return np.moveaxis(values, -1, 0)


class _Recovery:
    """On the cells of these ascending elements. Values are [cell, Gauss point, state]."""

    def __init__(self, states: States, elements: Ints) -> None:
        self.states, self.elements, mesh = states, elements, states.structure.mesh
        self.cells = np.flatnonzero(np.isin(mesh.element_of, elements))
        self._element = np.searchsorted(elements, mesh.element_of[self.cells])
        self._xi, self._lengths = gauss(mesh.points)[0], mesh.cells.lengths[self.cells]
        self._in_elements = mesh.in_elements(self.cells, self._xi)
        self._section = Properties(*(values[..., None] for values in mesh.properties(self.cells, self._xi)))
        self._shapes = states.interpolated(states.z, elements)
        self._loads = states.loads.spread_on(self.cells) if states.loads else None

    def _in_element(self, polynomials: Any) -> Any:
        """Polynomials in an element's ξ, [power, element, state], at the cells' Gauss points."""
        powers = self._in_elements[..., None] ** np.arange(len(polynomials))
        return powers @ polynomials[:, self._element].swapaxes(0, 1)

    def _in_cell(self, polynomials: Any) -> Any:
        """Polynomials in a cell's own share, [cell, power, state], at its Gauss points."""
        return np.vander(self._xi, polynomials.shape[1], increasing=True) @ polynomials

    def _integral(self, rate: Any, at_nodes: Any, jumps: Any = 0.0) -> Any:
        """∫ rate dx from each element's first node, with `jumps` where cells start: [cell, power, state]."""
        powers = np.vander(self._xi, increasing=True)
        # A constant is taken out first, so that it stays exactly one.
        terms = np.linalg.inv(powers) @ (rate - rate[:, :1])
        terms[:, 0] += rate[:, 0]
        terms = terms * (self._lengths[:, None] / np.arange(1, len(powers) + 1))[..., None]
        starts = np.zeros((len(terms), len(self.states)), np.result_type(terms, at_nodes)) + jumps
        rank = np.arange(len(terms)) - np.searchsorted(self._element, self._element)
        starts[rank == 0] += at_nodes
        for each in range(1, rank.max(initial=0) + 1):
            cells = np.flatnonzero(rank == each)
            starts[cells] += starts[cells - 1] + terms[cells - 1].sum(axis=1)
        return np.concatenate([starts[:, None], np.broadcast_to(terms, (*terms.shape[:2], len(self.states)))], axis=1)

    @cached_property
    def _second_order_shear(self) -> Any:
        """The part of V that the axial force and a shear layer carry, by the slope."""
        tension = self._section.pasternak - self.states.factor * self._section.compression
        if not tension.any():
            return 0.0
        slopes = np.moveaxis(derivative(np.moveaxis(self._shapes[:, :, 0], 0, -1)), -1, 0)
        lengths = self.states.structure.mesh.elements.lengths[self.elements]
        return tension * self._in_element(slopes / lengths[:, None])

    @cached_property
    def _V_and_N(self) -> tuple[Any, Any]:
        states, section = self.states, self._section
        pressure = -self._loads.intensity if self._loads else np.zeros_like(section.mass)
        couple = self._second_order_shear
        if section.winkler.any():
            pressure = pressure + section.winkler * self._in_element(self._shapes[:, :, 0])
        if states._has_distributed_inertia:
            accelerating = states.interpolated(states.y, self.elements)
            pressure = pressure - section.mass * self._in_element(accelerating[:, :, 0])
            couple = couple - section.rotary_inertia * self._in_element(accelerating[:, :, 1])
        at_nodes = -states._nodal_forces(self.elements)
        jumps = -states.loads.inside[self.cells] if states.loads else np.zeros((1, 2, 1))
        V = self._integral(pressure, at_nodes[:, 0], jumps[:, 0])
        bends = states.division.bends[self.cells, None, None]
        return V, self._integral((couple - self._in_cell(V)) * bends, at_nodes[:, 1], jumps[:, 1])

    @cached_property
    def forces(self) -> Any:
        """V and N, [power, cell, field, state]."""
        return np.stack(self._V_and_N, axis=2).swapaxes(0, 1)

    @cached_property
    def motions(self) -> Any:
        """w and θ alike."""
        (V, N), section, loads = self._V_and_N, self._section, self._loads
        assert loads is not None
        theta = self._integral(self._in_cell(N) / section.EI + loads.curvature, self._shapes[0, :, 1])
        shear_strain = (self._in_cell(V) - self._second_order_shear) * section.shear_flexibility
        w = self._integral(self._in_cell(theta) + shear_strain + loads.strain, self._shapes[0, :, 0])
        return np.stack([w, theta], axis=2).swapaxes(0, 1)
