"""Axles on the mesh: their consistent nodal loads, and the rows that read the stations."""

import numpy as np
from scipy import sparse

from ..model import Moving
from ..model.arrays import Floats
from ..model.layout import locate
from .elements import derivative, horner
from .forms import scatter
from .structure import Structure


class Axles:
    """`travel` is how far the first axle has gone."""

    def __init__(self, structure: Structure, moving: Moving, stations: Floats) -> None:
        self.structure, self.stations = structure, stations
        self.forces = np.array([axle.force for axle in moving.axles])
        self.offsets = np.array([axle.offset for axle in moving.axles])
        mesh, shapes = structure.mesh, structure.family
        self._element, xi = locate(mesh.nodes, stations)
        interval = mesh.interval[self._element]
        h = mesh.h[interval]
        self._arm = xi * h
        # −EIθ′ of the interior functions; the rest of the moment follows from the element's two forces.
        curvature = horner(derivative(shapes.rotation[interval, 4:]), xi[:, None]) / h[:, None]
        self._interior = -structure.layout.EI[interval, None] * curvature
        moment = np.column_stack([-np.ones_like(h), self._arm - h / 2, self._interior])
        columns = np.column_stack([structure.forces[self._element], structure.dofs[self._element, 4:]])
        self.readout = sparse.vstack(
            [structure.interpolation(stations), scatter(moment[:, None], columns, structure.size)],
            format="csr",
        )
        """The stations' deflections, then their moments."""

    def loads(self, travel: Floats) -> sparse.csr_array:
        """The nodal loads, [instant, unknown]."""
        length = self.structure.layout.length
        x = travel[:, None] - self.offsets
        on = np.abs(x - length / 2) <= length * (0.5 + 1e-12)
        each = self.structure.interpolation(x[on])
        width = self.structure.family.unknowns
        data = each.data * np.repeat(self.forces[np.nonzero(on)[1]], width)
        pointers = np.append(0, on.sum(axis=1).cumsum()) * width
        return sparse.csr_array((data, each.indices, pointers), shape=(len(travel), self.structure.size))

    def local_moments(self, travel: Floats) -> Floats:
        """What an axle on a station's own element adds to its moment, were the element's ends held."""
        mesh, shapes = self.structure.mesh, self.structure.family
        moments = np.zeros((len(self.stations), len(travel)))
        for row, element, arm, interior in zip(
            moments, self._element, self._arm, self._interior, strict=True
        ):
            interval, ends = mesh.interval[element], mesh.nodes[element : element + 2]
            for force, offset in zip(self.forces, self.offsets, strict=True):
                during = slice(*np.searchsorted(travel, ends + offset))
                into = travel[during] - offset - ends[0]
                N = horner(shapes.deflection[interval], into[:, None] / mesh.h[interval])
                counted = N[:, 4:] @ (interior / shapes.interior_stiffness[interval])
                row[during] += force * (N[:, 0] * arm - N[:, 1] - np.maximum(arm - into, 0) - counted)
        return moments

    def crawl_peaks(self, influence: Floats) -> Floats:
        """The largest static deflection at each station, whose influence vectors are the columns."""
        nodes = self.structure.mesh.nodes
        corners = np.add.outer(np.append(self.stations, nodes[[0, -1]]), self.offsets).ravel()
        even = np.linspace(0, corners.max(), 1000 + min(4 * len(nodes), 20_000))
        travel, peaks = np.append(even, corners), np.zeros(len(self.stations))
        for reach in even[1] / 30.0 ** np.arange(3):
            stretches = np.array_split(travel, len(travel) * len(self.offsets) // 100_000 + 1)
            size = np.abs(np.concatenate([self.loads(stretch) @ influence for stretch in stretches]))
            peaks = np.maximum(peaks, size.max(axis=0))
            travel = np.add.outer(travel[size.argmax(axis=0)], np.linspace(-reach, reach, 61)).ravel()
        return peaks
