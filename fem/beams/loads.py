"""A beam's loads on a mesh, as consistent load vectors."""

import numpy as np

from ...model import Beam
from ...model.arrays import Floats
from ...model.beams.layout import merge_points
from ...model.beams.loads import curved_loads, is_curved, load_points, loads_on
from ..elements import derivative, horner
from ..forms import VARYING_POINTS, gauss
from .recovery import CellLoads, Cells, add, through, times
from .structure import Structure


class Loads:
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
        self.assembled = self.nodal + assemble(structure, self.on_elements)
        no_twist = np.zeros((len(self.forces), 1))
        self.by_cell = CellLoads(self.intensity, no_twist, self.curvature, self.forces, self.couples)


def assemble(structure: Structure, on_elements: Floats) -> Floats:
    return np.bincount(structure.dofs.ravel(), on_elements.ravel(), structure.size).astype(float)
