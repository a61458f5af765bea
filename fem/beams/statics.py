"""Static response by finite elements, with consistent load vectors."""

import numpy as np

from ...model import Beam, Fem, StaticResult
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout
from .buckling import stable_structure
from .loads import Loads, assemble
from .mesh import Elements
from .recovery import Fields, recover
from .structure import Stiffness


def static(
    beam: Beam, elements: Elements = None, *, element: str = "standard", taper: str = "integrated"
) -> StaticResult:
    """Deflection, rotation, moment and shear at any x. A load needs no node under it."""
    layout = Layout.of(beam)
    require_supported(layout)
    structure = stable_structure(layout, elements, Fem(element=element, taper=taper))
    layout, loads = structure.layout, Loads(beam, structure)
    stiffness = Stiffness(structure)

    z, demand = np.zeros(structure.size), loads.assembled.copy()
    z[structure.joint_w] = layout.settlement
    demand[structure.joint_w] += layout.translational * layout.settlement
    solve = stiffness.factor()
    for _ in range(3):  # refinement recovers what the axial terms lose on a fine mesh
        z += solve(demand - stiffness.times(z))

    end_forces = _end_forces(stiffness, z) - loads.on_elements
    reactions = (loads.nodal - assemble(structure, end_forces))[structure.joint_w] * layout.holds_deflection
    fields = Fields(loads.cells, recover(structure, loads.cells, loads.by_cell, z[structure.dofs], end_forces))
    return StaticResult(fields, layout.x[layout.supported], reactions[layout.supported], len(structure.mesh))


def _end_forces(stiffness: Stiffness, z: Floats) -> Floats:
    structure = stiffness.structure
    interval = structure.mesh.interval
    forces: Floats = np.einsum("esd,es->ed", structure.family.deformation[interval], z[structure.forces])
    for sign, form in stiffness.forms:
        rows = form.rows[interval]
        forces += sign * np.einsum("egd,eg->ed", rows, np.einsum("egd,ed->eg", rows, z[structure.dofs]))
    return forces
