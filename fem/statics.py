"""Static response by finite elements, with consistent load vectors."""

import numpy as np

from ..model import Beam, Fem, StaticResult
from ..model.arrays import Floats
from ..model.kinematics import require_supported
from ..model.layout import Layout, load_points, loads_on, merge_points
from .elements import derivative, horner
from .forms import gauss
from .mesh import Elements
from .recovery import Cells, Fields, add
from .stability import stable_structure
from .structure import Stiffness, Structure


def static(beam: Beam, elements: Elements = None, *, element: str = "standard") -> StaticResult:
    """Deflection, rotation, moment and shear at any x. A load needs no node under it."""
    layout = Layout.of(beam)
    require_supported(layout)
    structure = stable_structure(layout, elements, Fem(element=element))
    loads = _Loads(beam, structure)
    stiffness = Stiffness(structure)

    z, demand = np.zeros(structure.size), loads.nodal + _assemble(structure, loads.on_elements)
    z[structure.joint_w] = layout.settlement
    demand[structure.joint_w] += layout.translational * layout.settlement
    solve = stiffness.factor()
    for _ in range(3):  # refinement recovers what the axial terms lose on a fine mesh
        z += solve(demand - stiffness.times(z))

    end_forces = _end_forces(stiffness, z) - loads.on_elements
    reactions = (loads.nodal - _assemble(structure, end_forces))[structure.joint_w] * layout.holds_deflection
    fields = _recover(structure, loads, z, end_forces)
    return StaticResult(fields, layout.x[layout.supported], reactions[layout.supported], len(structure.mesh))


class _Loads:
    """The loads by cell, and their work on the unknowns: of nodes, and of each element."""

    def __init__(self, beam: Beam, structure: Structure) -> None:
        mesh, shapes = structure.mesh, structure.family
        self.cells = cells = Cells(mesh, merge_points(mesh.nodes, load_points(beam)))
        forces, couples, intensity = loads_on(beam, cells.edges)
        at_nodes = np.append(cells.first, len(cells.element))
        self.nodal = np.zeros(structure.size)
        self.nodal[structure.w], self.nodal[structure.w + 1] = forces[at_nodes], couples[at_nodes]
        forces[at_nodes] = couples[at_nodes] = 0
        self.forces, self.couples = forces[:-1], couples[:-1]
        width = cells.stop - cells.start
        rise = (intensity[:, 1] - intensity[:, 0]) / width
        self.intensity = np.column_stack([intensity[:, 0] - rise * cells.start, rise])

        loaded = np.flatnonzero(intensity.any(axis=1) | (self.forces != 0) | (self.couples != 0))
        w, start = shapes.deflection[cells.interval[loaded]], cells.start[loaded, None]
        work = horner(w, start) * self.forces[loaded, None]
        work += horner(shapes.rotation[cells.interval[loaded]], start) * self.couples[loaded, None]
        for point, weight in zip(*gauss(4), strict=True):
            share = (intensity @ [1 - point, point] * weight * width * cells.h)[loaded, None]
            work += horner(w, start + point * width[loaded, None]) * share
        self.on_elements = np.zeros(structure.dofs.shape)
        np.add.at(self.on_elements, cells.element[loaded], work)


def _assemble(structure: Structure, on_elements: Floats) -> Floats:
    return np.bincount(structure.dofs.ravel(), on_elements.ravel(), structure.size).astype(float)


def _end_forces(stiffness: Stiffness, z: Floats) -> Floats:
    structure = stiffness.structure
    interval = structure.mesh.interval
    forces: Floats = np.einsum("esd,es->ed", structure.family.deformation[interval], z[structure.forces])
    for sign, form in stiffness.forms:
        rows = form.rows[interval]
        forces += sign * np.einsum("egd,eg->ed", rows, np.einsum("egd,ed->eg", rows, z[structure.dofs]))
    return forces


def _recover(structure: Structure, loads: _Loads, z: Floats, end_forces: Floats) -> Fields:
    """Integrate V′ = kw − q and M′ = V − Pw′, and for the cubic families θ′ = −M/EI and w′ = θ + Q/kGA."""
    layout, cells, shapes = structure.layout, loads.cells, structure.family
    nodal = z[structure.dofs]

    def interpolated(functions: Floats) -> Floats:
        return np.asarray(np.einsum("cd,cdp->cp", nodal[cells.element], functions[cells.interval]))

    EI, flexibility, winkler, tension = (
        values[cells.interval, None]
        for values in (layout.EI, layout.shear_flexibility, layout.winkler, layout.pasternak - layout.compression)
    )
    w = interpolated(shapes.deflection)
    pressure = add(-loads.intensity, winkler * w) if winkler.any() else -loads.intensity
    V = cells.integrate(pressure, -end_forces[:, 0], -loads.forces)
    Q = add(V, -tension * derivative(w) / cells.h[:, None]) if tension.any() else V
    M = cells.integrate(Q, end_forces[:, 1], loads.couples)
    if shapes.kind.startswith("linear"):
        theta = interpolated(shapes.rotation)
    else:
        theta = cells.integrate(-M / EI, nodal[:, 1])
        w = cells.integrate(add(theta, flexibility * Q), nodal[:, 0])
    if tension.any():  # θ is more accurate than the element's own slope
        Q = add(V, -tension * theta) / (1 + tension * flexibility)
    return Fields(cells, {"deflection": w, "rotation": theta, "moment": M, "shear": Q})
