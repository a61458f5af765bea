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
        self._arm, self._on_node = xi * h, np.minimum(xi, 1 - xi) < 1e-12
        # −EIθ′ of the interior functions; the rest of the moment follows from the element's two forces.
        curvature = horner(derivative(shapes.rotation[interval, 4:]), xi[:, None]) / h[:, None]
        self._interior = -structure.layout.EI[interval, None] * curvature
        moment = np.column_stack([-np.ones_like(h), self._arm + shapes.deformation[interval, 1, 1], self._interior])
        columns = np.column_stack([structure.forces[self._element], structure.dofs[self._element, 4:]])
        layout = structure.layout
        moves = sparse.diags_array(1.0 - np.isin(stations, layout.x[layout.fixes_deflection]))
        self.readout = sparse.vstack(
            [moves @ structure.interpolation(stations), scatter(moment[:, None], columns, structure.size)], format="csr"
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

    def local(self, travel: Floats) -> Floats:
        """What an axle on a station's own element adds to `readout`, were that element's ends held.

        It is the static recovery inside an element, and holds the kink under the axle. `travel` is sorted.
        """
        mesh, shapes, layout = self.structure.mesh, self.structure.family, self.structure.layout
        added = np.zeros((2, len(self.stations), len(travel)))
        for n, (element, x) in enumerate(zip(self._element, self._arm, strict=True)):
            interval, ends = mesh.interval[element], mesh.nodes[element : element + 2]
            functions, h = shapes.deflection[interval], mesh.h[interval]
            # The interior functions have already given their share.
            shares = np.array([horner(functions[4:], x / h), self._interior[n]]) / shapes.interior_stiffness[interval]
            for force, offset in zip(self.forces, self.offsets, strict=True):
                during = slice(*np.searchsorted(travel, ends + offset))
                into = travel[during] - offset - ends[0]
                N, past = horner(functions, into[:, None] / h).T, np.maximum(x - into, 0)
                bending = (past**3 / 6 - N[0] * x**3 / 6 + N[1] * x**2 / 2) / layout.EI[interval]
                deflection = bending + (N[0] * x - past) * layout.shear_flexibility[interval]
                held = np.array([deflection * (not shapes.kind.startswith("linear")), N[0] * x - N[1] - past])
                added[:, n, during] += force * (held - shares @ N[4:])
        added[0, self._on_node] = 0
        return added.reshape(-1, len(travel))

    def crawl_peaks(self, influence: Floats) -> Floats:
        """The largest static deflection at each station, whose influence vectors are the columns."""
        nodes = self.structure.mesh.nodes
        corners = np.add.outer(np.append(self.stations, nodes[[0, -1]]), self.offsets).ravel()
        even = np.linspace(0, corners.max(), 1000 + min(4 * len(nodes), 20_000))
        travel, peaks = np.append(even, corners), np.zeros(len(self.stations))
        for reach in even[1] / 30.0 ** np.arange(3):
            travel = np.sort(travel)
            stretches = np.array_split(travel, len(travel) * len(self.offsets) // 100_000 + 1)
            nodal = np.concatenate([self.loads(stretch) @ influence for stretch in stretches])
            size = np.abs(nodal + self.local(travel)[: len(peaks)].T)
            peaks = np.maximum(peaks, size.max(axis=0))
            travel = np.add.outer(travel[size.argmax(axis=0)], np.linspace(-reach, reach, 61)).ravel()
        return peaks
