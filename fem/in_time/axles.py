"""Axles on the mesh: their consistent nodal loads, and the rows that read the stations."""

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ints
from ...model.beams.layout import locate
from ...model.settings.trains import Passage
from ..beams.readout import field_rows
from ..beams.structure import Stiffness
from ..elements import derivative, horner
from .step_blocks import Stretches

_ON_AN_END = 1e-12  # of the length


class Axles:
    """`travel` is how far the first axle has gone. `forces`, [instant, axle], may stand for the axles' own."""

    def __init__(self, stiffness: Stiffness, passage: Passage, stations: Floats) -> None:
        self.structure = structure = stiffness.structure
        self.stations, self.axles = stations, sorted(passage.axles, key=lambda axle: axle.offset)
        self.offsets, self.forces = np.array([(axle.offset, axle.force) for axle in self.axles]).T
        self.way, mesh, layout = 1 if passage.direction == "right" else -1, structure.mesh, structure.layout
        self._element, xi = locate(mesh.nodes, stations)
        self._arm, self._on_node = xi * mesh.h[mesh.interval[self._element]], np.minimum(xi, 1 - xi) < 1e-12
        deflection = structure.interpolation(stations).toarray() * layout.can_deflect(stations)[:, None]
        moment, inertial = (rows.toarray() for rows in field_rows(stiffness, "moment", stations, "right"))
        self.readout = np.concatenate([deflection, moment])
        """The stations' deflections, then their moments."""
        self.inertial = np.concatenate([0 * inertial, inertial])
        """What the inertia of a station's own element adds, from the reversed accelerations."""

    @property
    def most_on_beam(self) -> int:
        behind = np.searchsorted(self.offsets, self.offsets + self.structure.layout.length, side="right")
        return int((behind - np.arange(len(behind))).max())

    def from_entry(self, x: Floats) -> Floats:
        return x if self.way > 0 else self.structure.layout.length - x

    def between(self, travel: Floats, near: float, far: float) -> tuple[Ints, Ints, Floats]:
        """The instant, the axle and its x, for each axle that has gone from `near` up to `far` along the beam."""
        first, last = np.searchsorted(self.offsets, [travel - far, travel - near], side="right")
        instant = np.repeat(np.arange(len(travel)), last - first)
        axle = np.arange(len(instant)) + (last - (last - first).cumsum())[instant]
        return instant, axle, self.from_entry(travel[instant] - self.offsets[axle])

    def on_beam(self, travel: Floats) -> tuple[Ints, Ints, Floats]:
        length = self.structure.layout.length
        return self.between(travel, -_ON_AN_END * length, (1 + _ON_AN_END) * length)

    def loads(self, travel: Floats, forces: Floats | None = None) -> sparse.csr_array:
        """The nodal loads, [instant, unknown]."""
        instant, axle, x = self.on_beam(travel)
        each, width = self.structure.interpolation(x), self.structure.family.unknowns
        data = each.data * np.repeat(self.forces[axle] if forces is None else forces[instant, axle], width)
        pointers = np.append(0, np.bincount(instant, minlength=len(travel)).cumsum()) * width
        return sparse.csr_array((data, each.indices, pointers), shape=(len(travel), self.structure.size))

    def local(self, travel: Floats, forces: Floats | None = None) -> Floats:
        """What an axle on a station's own element adds to `readout`, were that element's ends held.

        It is the static recovery inside an element, and holds the kink under the axle.
        """
        mesh, shapes, layout = self.structure.mesh, self.structure.family, self.structure.layout
        added = np.zeros((2, len(self.stations), len(travel)))
        for n, (element, x) in enumerate(zip(self._element, self._arm, strict=True)):
            interval, ends = mesh.interval[element], mesh.nodes[element : element + 2]
            functions, h = shapes.deflection[interval], mesh.h[interval]
            near, far = np.sort(self.from_entry(ends)) + 1e-12 * layout.length * np.array([-1, 1])
            instant, axle, at = self.between(travel, near, far)
            into = (at - ends[0]).clip(0, h)
            N, past = horner(functions, into[:, None] / h).T, np.maximum(x - into, 0)
            bending = (past**3 / 6 - N[0] * x**3 / 6 + N[1] * x**2 / 2) / layout.EI[interval]
            deflection = bending + (N[0] * x - past) * layout.shear_flexibility[interval]
            # The interior functions have already given their share of the deflection.
            shared = horner(functions[4:], x / h) / shapes.interior_stiffness[interval] @ N[4:]
            held = deflection * (not shapes.kind.startswith("linear")) - shared, N[0] * x - N[1] - past
            force = self.forces[axle] if forces is None else forces[instant, axle]
            added[:, n] = [np.bincount(instant, force * values, len(travel)) for values in held]
        added[0, self._on_node] = 0
        return added.reshape(-1, len(travel))

    def crawl_peaks(self, influence: Floats) -> Floats:
        """The largest static deflection at each station, whose influence vectors are the columns."""
        nodes = self.structure.mesh.nodes
        corners = np.add.outer(self.from_entry(np.append(self.stations, nodes[[0, -1]])), self.offsets).ravel()
        even = np.linspace(0, corners.max(), 1000 + int(min(4 * len(nodes) * corners.max() / nodes[-1], 50_000)))
        travel, peaks = np.append(even, corners), np.zeros(len(self.stations))
        structure = self.structure
        lines = influence[structure.dofs].mT @ structure.family.deflection[structure.mesh.interval]
        for reach in even[1] / 30.0 ** np.arange(3):
            runs = np.array_split(travel, len(travel) * self.most_on_beam * len(peaks) // 200_000 + 1)
            nodal = np.concatenate([self._under_axles(lines, run) for run in runs])
            size = np.abs(nodal + self.local(travel)[: len(peaks)].T)
            peaks = np.maximum(peaks, size.max(axis=0))
            travel = np.add.outer(travel[size.argmax(axis=0)], np.linspace(-reach, reach, 61)).ravel()
        return peaks

    def _under_axles(self, lines: Floats, travel: Floats) -> Floats:
        """The sum of force × line, [instant, line], for polynomials that are [element, line, power]."""
        instant, axle, x = self.on_beam(travel)
        element, xi = locate(self.structure.mesh.nodes, x)
        values = horner(lines[element], xi[:, None]) * self.forces[axle, None]
        return np.column_stack([np.bincount(instant, own, len(travel)) for own in values.T])

    def breaks(self, step: float) -> Ints:
        """The first steps at which an axle is past a node, if they travel a `step` at a time."""
        layout, nodes = self.structure.layout, np.sort(self.from_entry(self.structure.mesh.nodes))
        nodes[[0, -1]] += _ON_AN_END * layout.length * np.array([-1, 1])
        return np.asarray(np.floor(np.add.outer(self.offsets, nodes).ravel() / step).astype(int) + 1)

    def load_polynomials(self, stretches: Stretches, step: float) -> sparse.csr_array:
        """The nodal loads in powers of the steps since each stretch began, [stretch × power, unknown].

        The axles travel a `step` at a time.
        """
        structure, mesh, half = self.structure, self.structure.mesh, (stretches.lengths - 1) / 2
        stretch, axle, middle = self.on_beam((stretches.starts + half) * step)
        element, xi = locate(mesh.nodes, middle)
        functions, pace = structure.family.deflection[mesh.interval[element]], step / mesh.h[mesh.interval[element]]
        pace, powers = self.way * pace[:, None], functions.shape[-1]
        first, factor = xi[:, None] - pace * half[stretch, None], self.forces[axle, None]
        terms = []
        for power in range(powers):
            terms.append(factor * horner(functions, first))
            functions, factor = derivative(functions), factor * pace / (power + 1)
        rows = stretch[:, None] * powers + np.arange(powers)[:, None, None]
        values, rows, columns = np.broadcast_arrays(np.array(terms), rows, structure.dofs[element])
        shape = (len(half) * powers, structure.size)
        return sparse.csr_array((values.ravel(), (rows.ravel(), columns.ravel())), shape)
