"""Static fields inside the elements, integrated from their end forces by equilibrium.

Cells are the elements cut at the load points. A field is a polynomial on each cell, in the ξ of the
cell's element.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.beams.layout import locate
from ...model.results import Extreme
from ..elements import derivative, horner
from ..forms import gauss
from .mesh import Mesh
from .structure import Structure


class Cells:
    def __init__(self, mesh: Mesh, edges: Floats) -> None:
        self.edges = edges
        self.first: Ints = np.searchsorted(edges, mesh.nodes[:-1])
        self.element: Ints = np.repeat(np.arange(len(mesh)), np.diff(self.first, append=len(edges) - 1))
        self.interval: Ints = mesh.interval[self.element]
        self.h = mesh.h[self.interval]
        self.start = (edges[:-1] - mesh.nodes[self.element]) / self.h
        self.stop = np.append(self.start[1:], 0)
        self.stop[self.first - 1] = 1

    @classmethod
    def whole(cls, mesh: Mesh, intervals: Ints) -> Self:
        """A row of separate elements, one like those of each of these intervals."""
        cells = cls.__new__(cls)
        cells.first = cells.element = np.arange(len(intervals))
        cells.interval, cells.h = intervals, mesh.h[intervals]
        cells.start, cells.stop = np.zeros(len(intervals)), np.ones(len(intervals))
        return cells

    def integrate(self, rate: Floats, at_left_node: Floats, jumps: Floats | float = 0.0) -> Floats:
        """∫ rate dx from each element's left node, with `jumps` at the cells' starts."""
        powers = np.arange(1, rate.shape[1] + 1)
        integral = np.column_stack([np.zeros(len(rate)), rate * self.h[:, None] / powers])
        at_start = horner(integral, self.start)
        gains = np.roll(horner(integral, self.stop) - at_start, 1) + jumps
        gains[self.first] = 0
        gained = gains.cumsum()
        integral[:, 0] = at_left_node[self.element] + gained - gained[self.first][self.element] - at_start
        return integral


def add(*polynomials: Floats) -> Floats:
    total = np.zeros((len(polynomials[0]), max(p.shape[1] for p in polynomials)), np.result_type(*polynomials))
    for polynomial in polynomials:
        total[:, : polynomial.shape[1]] += polynomial
    return total


def times(first: Floats, second: Floats) -> Floats:
    product = np.zeros((len(first), first.shape[1] + second.shape[1] - 1), np.result_type(first, second))
    for power in range(first.shape[1]):
        product[:, power : power + second.shape[1]] += first[:, power, None] * second
    return product


def through(values: Floats) -> Floats:
    """The polynomials through values at Gauss points; a constant stays exactly one."""
    powers = np.vander(gauss(values.shape[1])[0], increasing=True)
    polynomials = np.linalg.solve(powers, (values - values[:, :1]).T).T
    polynomials[:, 0] += values[:, 0]
    return np.asarray(polynomials if polynomials[:, 1:].any() else polynomials[:, :1])


class CellLoads(NamedTuple):
    """Polynomials of force and couple per length and of free curvature; and point loads at the cells' starts."""

    intensity: Floats
    twist: Floats
    curvature: Floats
    forces: Floats | float = 0.0
    couples: Floats | float = 0.0


def recover(
    structure: Structure, cells: Cells, loads: CellLoads, nodal: Floats, end_forces: Floats
) -> dict[str, Floats]:
    """Integrate V′ = kw − q and M′ = V − Pw′, and for the cubic families θ′ = −M/EI − κ and w′ = θ + Q/kGA."""
    layout, shapes = structure.layout, structure.family

    def interpolated(functions: Floats, values: Floats = nodal) -> Floats:
        return np.asarray(np.einsum("cd,cdp->cp", values[cells.element], functions[cells.interval]))

    properties = structure.properties
    pulled = properties.pasternak - properties.compression
    d = 1 / (1 + pulled * properties.shear_flexibility)
    bending, shearing, winkler, tension, d = (
        through(values)[cells.interval]
        for values in (1 / properties.EI, properties.shear_flexibility, properties.winkler, pulled, d)
    )
    w = interpolated(shapes.deflection)
    pressure = add(-loads.intensity, times(winkler, w)) if winkler.any() else -loads.intensity
    V = cells.integrate(pressure, -end_forces[:, 0], -loads.forces)
    Q = add(V, -times(tension, derivative(w)) / cells.h[:, None]) if tension.any() else V
    M = cells.integrate(add(Q, loads.twist), end_forces[:, 1], loads.couples)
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
    return {"deflection": w, "rotation": theta, "moment": M, "shear": Q}


@dataclass(frozen=True, eq=False)
class Fields:
    cells: Cells
    polynomials: dict[str, Floats]

    @property
    def edges(self) -> Floats:
        return self.cells.edges

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        cell, along = locate(self.edges, x, side)
        start, stop = self.cells.start[cell], self.cells.stop[cell]
        return horner(self.polynomials[quantity][cell], start + along * (stop - start))

    def extremes(self, quantity: str) -> tuple[Extreme, Extreme]:
        """Newton's method on the slope, from five starts in each cell that could hold an extreme."""
        polynomials, cells = self.polynomials[quantity], self.cells
        xi = cells.start + np.linspace(0, 1, 5)[:, None] * (cells.stop - cells.start)
        sampled = horner(polynomials, xi)
        margin = np.ptp(sampled, axis=0)
        near = np.flatnonzero(
            (sampled.max(axis=0) + margin >= sampled.max()) | (sampled.min(axis=0) - margin <= sampled.min())
        )
        start, stop, tried = cells.start[near], cells.stop[near], xi[:, near]
        slope = derivative(polynomials[near])
        curvature, points = derivative(slope), tried
        for _ in range(12):
            with np.errstate(all="ignore"):
                step = np.nan_to_num(horner(slope, points) / horner(curvature, points))
            points = np.clip(points - step, start, stop)
        points = np.concatenate([points, tried])
        values = horner(polynomials[near], points).T.ravel()
        x = (self.edges[near] + (points - start) * cells.h[near]).T.ravel()
        low, high = values.argmin(), values.argmax()
        return Extreme(float(values[low]), float(x[low])), Extreme(float(values[high]), float(x[high]))
