"""Fields of a moving beam at any x, recovered as in statics with the inertia forces for a load.

For K z = f + M y, a field is linear in z, in y and in f. The first two parts are rows, found by recovering
each of an element's unknowns in turn. The last is the field of the loads with every unknown held.
"""

import numpy as np
from scipy import sparse

from ...model import Beam
from ...model.arrays import Floats
from ...model.beams.layout import locate
from ..elements import horner
from ..forms import scatter
from .loads import Loads
from .recovery import CellLoads, Cells, Fields, recover, through, times
from .structure import Stiffness


def field_rows(stiffness: Stiffness, quantity: str, x: Floats, side: str) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The rows that take a quantity at each x from z, and from y."""
    structure = stiffness.structure
    shapes, count, properties = structure.family, structure.family.unknowns, structure.properties
    element, xi = locate(structure.mesh.nodes, x, side)
    intervals, which = np.unique(structure.mesh.interval[element], return_inverse=True)
    units = 2 * count + 2
    cells = Cells.whole(structure.mesh, np.repeat(intervals, units))
    nodal, forces, y = np.split(np.tile(np.eye(units), (len(intervals), 1)), [count, count + 2], axis=1)
    y = y * (structure.settings.mass == "consistent")

    def each(values: Floats, matrices: Floats) -> Floats:
        return np.asarray(np.einsum("cd,cdp->cp", values, matrices[cells.interval]))

    end_forces = each(forces, shapes.deformation) - each(y, structure.mass.element_matrices)
    end_forces += sum(sign * each(nodal, form.element_matrices) for sign, form in stiffness.forms)
    intensity, twist = (
        times(through(density)[cells.interval], each(y, functions))
        for density, functions in ((properties.mass, shapes.deflection), (properties.rotary_inertia, shapes.rotation))
    )
    loads = CellLoads(intensity, twist, np.zeros((len(y), 1)))
    polynomials = recover(structure, cells, loads, nodal, end_forces)[quantity]
    values = horner(polynomials.reshape(len(intervals), units, -1)[which], xi[:, None])[:, None]
    places = np.column_stack([structure.dofs[element], structure.forces[element]])
    return (
        scatter(values[..., : count + 2], places, structure.size),
        scatter(values[..., count + 2 :], structure.dofs[element], structure.size),
    )


class Drive:
    """The loads, and the inertia of a base that accelerates: `nodal` is f + M y for y = `shaking`."""

    def __init__(self, stiffness: Stiffness, beam: Beam, base_acceleration: float) -> None:
        self.stiffness, structure = stiffness, stiffness.structure
        loads, self.mass = Loads(beam, structure), structure.matrix(structure.mass)
        self.shaking = np.zeros(structure.size)
        self.shaking[structure.w] = -base_acceleration
        self.nodal = loads.assembled + self.mass @ self.shaking
        still = np.zeros(structure.dofs.shape)
        self.held = Fields(loads.cells, recover(structure, loads.cells, loads.by_cell, still, -loads.on_elements))

    def solve(self, omega2: complex) -> Floats:
        """The z of (K − ω²M) z = `nodal`."""
        solve = self.stiffness.factor(-omega2, self.stiffness.structure.mass)
        z = solve(self.nodal)
        for _ in range(2):  # refinement recovers what the axial terms lose on a fine mesh
            z += solve(self.nodal - self.stiffness.times(z) + omega2 * (self.mass @ z))
        return z

    def read(self, quantity: str, x: Floats, side: str, z: Floats, y: Floats) -> Floats:
        """A field, [column, x], for columns of z and y with K z = `nodal` + M y."""
        on_z, on_y = field_rows(self.stiffness, quantity, x, side)
        return np.asarray((on_z @ z + on_y @ y).T + on_y @ self.shaking + self.held.values(quantity, x, side))
