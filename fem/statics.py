"""Static response by finite elements, with consistent load vectors."""

import numpy as np

from ..model import Beam, Fem, StaticResult
from ..model.arrays import Floats
from ..model.kinematics import require_supported
from ..model.layout import Layout, merge_points
from ..model.loads import curved_loads, is_curved, load_points, loads_on
from .elements import derivative, horner
from .forms import VARYING_POINTS, gauss
from .mesh import Elements
from .recovery import Cells, Fields, add, through, times
from .stability import stable_structure
from .structure import Stiffness, Structure


def static(
    beam: Beam, elements: Elements = None, *, element: str = "standard", taper: str = "integrated"
) -> StaticResult:
    """Deflection, rotation, moment and shear at any x. A load needs no node under it."""
    layout = Layout.of(beam)
    require_supported(layout)
    structure = stable_structure(layout, elements, Fem(element=element, taper=taper))
    layout, loads = structure.layout, _Loads(beam, structure)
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

        self.curvature, middles = np.zeros((len(width), 1)), (cells.edges[:-1] + cells.edges[1:]) / 2
        if curved := any(map(is_curved, beam.loads)):
            x = mesh.nodes[cells.element, None] + cells.h[:, None] * gauss(VARYING_POINTS)[0]
            sections = 0 * x + x[:, [VARYING_POINTS // 2]] if structure.settings.taper == "stepped" else x
            more, self.curvature = map(through, curved_loads(beam, middles, x, sections))
            self.intensity = add(self.intensity, more)

        loaded = np.flatnonzero(
            self.intensity.any(axis=1) | self.curvature.any(axis=1) | (self.forces != 0) | (self.couples != 0)
        )
        w, theta = shapes.deflection[cells.interval[loaded]], shapes.rotation[cells.interval[loaded]]
        start, width = cells.start[loaded, None], width[loaded, None]
        work = horner(w, start) * self.forces[loaded, None] + horner(theta, start) * self.couples[loaded, None]
        restrained = times(through(structure.properties.EI)[cells.interval], self.curvature)[loaded, None]
        for point, weight in zip(*gauss(11 if curved else 4), strict=True):
            xi = start + point * width
            work += horner(w, xi) * horner(self.intensity[loaded, None], xi) * (weight * width * cells.h[loaded, None])
            if self.curvature.any():
                work -= horner(derivative(theta), xi) * horner(restrained, xi) * (weight * width)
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
    """Integrate V′ = kw − q and M′ = V − Pw′, and for the cubic families θ′ = −M/EI − κ and w′ = θ + Q/kGA."""
    layout, cells, shapes = structure.layout, loads.cells, structure.family
    nodal = z[structure.dofs]

    def interpolated(functions: Floats, values: Floats = nodal) -> Floats:
        return np.asarray(np.einsum("cd,cdp->cp", values[cells.element], functions[cells.interval]))

    own = structure.properties
    pulled = own.pasternak - own.compression
    d = 1 / (1 + pulled * own.shear_flexibility)
    bending, shearing, winkler, tension, d = (
        through(values)[cells.interval] for values in (1 / own.EI, own.shear_flexibility, own.winkler, pulled, d)
    )
    w = interpolated(shapes.deflection)
    pressure = add(-loads.intensity, times(winkler, w)) if winkler.any() else -loads.intensity
    V = cells.integrate(pressure, -end_forces[:, 0], -loads.forces)
    Q = add(V, -times(tension, derivative(w)) / cells.h[:, None]) if tension.any() else V
    M = cells.integrate(Q, end_forces[:, 1], loads.couples)
    if shapes.kind.startswith("linear"):
        theta = interpolated(shapes.rotation)
    else:
        theta = cells.integrate(add(-times(bending, M), -loads.curvature), nodal[:, 1])
        w = cells.integrate(add(theta, times(shearing, Q)), nodal[:, 0])
        if layout.varies.any():  # the element is not exact, and its fields must still end at its own nodal values
            missed = np.zeros_like(nodal)
            missed[:, 2:4] = nodal[:, 2:4] - np.column_stack(
                [part[np.roll(cells.first, -1) - 1].sum(axis=1) for part in (w, theta)]
            )
            w, theta = (
                add(w, interpolated(shapes.deflection, missed)),
                add(theta, interpolated(shapes.rotation, missed)),
            )
    if tension.any():  # θ is more accurate than the element's own slope
        Q = times(d, add(V, -times(tension, theta)))
    return Fields(cells, {"deflection": w, "rotation": theta, "moment": M, "shear": Q})
