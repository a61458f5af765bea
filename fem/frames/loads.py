"""A frame's sets of loads on a mesh, as consistent load vectors. The set is the last axis of every array."""

from copy import copy
from typing import Self

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.frames.loading import FrameLoading
from ...model.frames.piece_loads import PieceLoads, SpreadLoads
from ..elements import derivative, horner
from ..forms import gauss
from .bars import loads_across
from .elements import Group
from .structure import FrameStructure

# Of a member's length: a load this near a node is on it.
_ON_A_NODE = 1e-9


class Loads:
    """`assembled` is over all the unknowns, and `on_elements` is each element's own part, on its nodal unknowns.

    `inside` holds the force and the couple where each cell starts, unless that is a node.
    """

    def __init__(self, structure: FrameStructure, loading: FrameLoading) -> None:
        self.mesh = mesh = structure.mesh
        self.is_static, self._spread = loading.sets.is_static, PieceLoads(loading, mesh.cells)
        cases, strands, x, values = loading.on_strands()
        (element, share), cell = mesh.elements.locate(strands, x), mesh.cells.locate(strands, x)[0]
        on_node = np.abs(share - np.round(share)) <= _ON_A_NODE * mesh.count
        self.inside = loading.in_each_set(cases[~on_node], cell[~on_node], values[~on_node], len(mesh.cells))

        ends, end = np.unique((2 * element + np.round(share).astype(int))[on_node], return_inverse=True)
        at_ends = loading.in_each_set(cases[on_node], end, values[on_node], len(ends))
        rows = mesh.elements.ends[np.add.outer(2 * ends, [0, 1]).ravel()]
        self.assembled = np.zeros((structure.size, len(loading)))
        self.assembled[: rows.shape[1]] = rows.T @ at_ends.reshape(-1, len(loading))
        self.assembled[: len(loading.on_nodes)] += loading.on_nodes + loads_across(mesh, loading)
        self.on_elements = np.zeros((len(mesh.elements), 4, len(loading)))
        for group, gather in zip(mesh.groups, structure.gathers, strict=True):
            work = self._work(group)
            self.assembled += gather.T @ work.reshape(-1, len(loading))
            self.on_elements[group.index] = work[:, :4]

    def __len__(self) -> int:
        return int(self.assembled.shape[1])

    def only(self, sets: Ints) -> Self:
        few = copy(self)
        few.assembled, few.on_elements, few.inside = (
            values[..., sets] for values in (self.assembled, self.on_elements, self.inside)
        )
        few._spread = copy(self._spread)
        few._spread.amplitudes = self._spread.amplitudes[..., sets]
        return few

    def spread_on(self, cells: Ints) -> SpreadLoads:
        """[cell, Gauss point, set]."""
        xi = gauss(self.mesh.points)[0]
        return self._spread.values(cells, xi, self.mesh.sections(cells, xi))

    def _work(self, group: Group) -> Floats:
        """[element, unknown, set]."""
        mesh, family, (cells, element), (xi, weights) = self.mesh, group.family, group.cells, gauss(self.mesh.points)
        shapes, section = self._spread.shapes(cells, xi, mesh.sections(cells, xi)), mesh.properties(cells, xi)
        dx = (weights * mesh.cells.lengths[cells, None])[:, None]
        work = group.on_cells(family.deflection) @ (shapes.intensity * dx).mT
        # A free strain loads the element with the force that would hold it back.
        if group.bends:
            curvatures = derivative(family.rotation) / group.elements.lengths[:, None, None]
            work += group.on_cells(curvatures) @ (shapes.curvature * section.EI[:, None] * dx).mT
        else:
            work += group.on_cells(group.slopes) @ (shapes.strain / section.shear_flexibility[:, None] * dx).mT
        start = mesh.in_elements(cells, np.zeros(1))
        at_starts = np.stack(
            [horner(family.deflection[element], start), horner(family.rotation[element], start)], axis=2
        )
        return group.summed(work @ self._spread.amplitudes[cells] + at_starts @ self.inside[cells])
