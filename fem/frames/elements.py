"""A frame's elements, in groups of one family, with their matrices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...model import Fem
from ...model.arrays import Floats, Ints
from ...model.beams.profile import Properties
from ...model.frames.loading import FrameLoading
from ...model.frames.strands import Division, Strands
from ..elements import Family, derivative, family, horner, integrated, rod_family
from ..forms import VARYING_POINTS, gauss

COUPLED = "coupled"
"""Nastran's mass, for mirroring it: consistent in bending, half lumped in stretch, and lumped across a bar."""
_NO_JOINTS = np.zeros(0, int), np.zeros(0)


class Mesh:
    """So many equal elements in every strand. Its cells are those elements, cut wherever a load or a force jumps."""

    def __init__(self, strands: Strands, count: int, settings: Fem, loading: FrameLoading | None = None) -> None:
        self.strands, self.count, self.settings = strands, count, settings
        whole = Division.at_joints(strands, *_NO_JOINTS)
        self.elements = self.cells = whole.split(np.full(len(whole), count))
        jumps = loading or strands.preload
        members, x = jumps.joints if jumps else _NO_JOINTS
        self.points = VARYING_POINTS if strands.tapers.any() else 6
        self.element_of: Ints = np.arange(len(self.cells))
        """Of each cell."""
        lengths = strands.layout.lengths
        if ((x > 0) & (x < lengths[members])).any():
            nodes = np.outer(lengths, np.arange(count) / count).ravel()
            self.cells = Division.at_joints(
                strands, np.append(np.repeat(np.arange(len(lengths)), count), members), np.append(nodes, x)
            )
            self.element_of = self.elements.locate(self.cells.strand, self.cells.middles)[0]
        self.groups = list(self._groups())

    def _groups(self) -> Iterator["Group"]:
        elements = self.elements
        has_shear = elements.sample(np.array([0.5])).shear_flexibility[:, 0] > 0
        tapers = self.strands.tapers[elements.strand] & (self.settings.taper != "stepped")
        sort = 4 * elements.bends + 2 * has_shear + tapers
        for each in np.unique(sort):
            alike = np.flatnonzero(sort == each)
            yield Group(self, alike, elements.only(alike), bool(tapers[alike[0]]))

    def in_elements(self, cells: Ints, shares: Floats) -> Floats:
        """These shares of each cell, as shares of its element."""
        elements = self.elements.only(self.element_of[cells])
        return np.asarray((self.cells.only(cells).x(shares) - elements.start[:, None]) / elements.lengths[:, None])

    def sections(self, cells: Ints, shares: Floats) -> Floats:
        """Where the section is taken for these shares of each cell: in steps, at its element's middle."""
        x = self.cells.only(cells).x(shares)
        if self.settings.taper == "stepped":
            x[:] = self.elements.middles[self.element_of[cells], None]
        return np.asarray(x)

    def properties(self, cells: Ints, shares: Floats) -> Properties:
        part = self.cells.only(cells)
        if self.settings.taper != "stepped":
            return part.sample(shares)
        stepped = self.strands.at(part.strand, part.middles, self.sections(cells, shares))
        return stepped._replace(compression=part.sample(shares).compression)


@dataclass(frozen=True, eq=False)
class Group:
    """An element's unknowns are w₁, θ₁, w₂ and θ₂, then any interior ones. Matrices are [element, unknown, unknown]."""

    mesh: Mesh
    index: Ints
    elements: Division
    tapers: bool

    @property
    def bends(self) -> bool:
        return bool(self.elements.bends[0])

    @cached_property
    def _properties(self) -> Properties:
        """At Gauss points; one, where nothing varies."""
        return self.elements.sample(gauss(VARYING_POINTS if self.tapers else 1)[0])

    @cached_property
    def family(self) -> Family:
        properties, kind, h = self._properties, self.mesh.settings.element, self.elements.lengths
        weights = gauss(properties.EI.shape[1])[1]
        if not self.bends:
            return rod_family(kind, h / ((1 / properties.shear_flexibility) @ weights))
        uniform = family(kind, Properties(*(values @ weights for values in properties)), h)
        return integrated(uniform, properties, h) if self.tapers else uniform

    def _squares(self, shapes: Floats, density: Floats) -> Floats:
        """∫ density × shape × shape dx."""
        xi, weights = gauss(VARYING_POINTS if self.tapers else shapes.shape[-1])
        values = shapes @ np.vander(xi, shapes.shape[-1], increasing=True).T
        return np.asarray(values * (density * weights * self.elements.lengths[:, None])[:, None] @ values.mT)

    @cached_property
    def slopes(self) -> Floats:
        return np.asarray(derivative(self.family.deflection) / self.elements.lengths[:, None, None])

    @cached_property
    def rest(self) -> Floats:
        """All the stiffness but that of the bend and the offset: interior unknowns, bed and shear layer."""
        properties, shapes = self._properties, self.family
        matrices = np.zeros((len(self.index), shapes.unknowns, shapes.unknowns))
        if not self.bends and shapes.unknowns > 4:
            matrices = self._squares(self.slopes, 1 / properties.shear_flexibility)
            matrices[:, :4, :4] = 0
        interior = np.arange(4, shapes.unknowns)
        matrices[:, interior, interior] += shapes.interior_stiffness
        if properties.winkler.any() or properties.pasternak.any():
            matrices += self._squares(shapes.deflection, properties.winkler) + self._squares(
                self.slopes, properties.pasternak
            )
        return matrices

    @cached_property
    def mass(self) -> Floats:
        properties, shapes = self._properties, self.family
        if self.mesh.settings.mass == "lumped":
            weights = gauss(properties.mass.shape[1])[1]
            halves = (
                np.column_stack([properties.mass @ weights, properties.rotary_inertia @ weights] * 2)
                * self.elements.lengths[:, None]
                / 2
            )
            return np.asarray(np.pad(halves, ((0, 0), (0, shapes.unknowns - 4)))[..., None] * np.eye(shapes.unknowns))
        matrices = self._squares(shapes.deflection, properties.mass)
        if self.mesh.settings.mass == COUPLED and not self.bends:
            return np.asarray((matrices + matrices.sum(axis=-1)[..., None] * np.eye(shapes.unknowns)) / 2)
        if properties.rotary_inertia.any():
            matrices += self._squares(shapes.rotation, properties.rotary_inertia)
        return matrices

    @cached_property
    def cells(self) -> tuple[Ints, Ints]:
        """Those of this group, and each one's element among the group's."""
        cells = np.flatnonzero(np.isin(self.mesh.element_of, self.index))
        return cells, np.searchsorted(self.index, self.mesh.element_of[cells])

    def on_cells(self, shapes: Floats) -> Floats:
        """[cell, unknown, Gauss point]."""
        cells, within = self.cells
        return horner(shapes[within][:, :, None], self.mesh.in_elements(cells, gauss(self.mesh.points)[0])[:, None])

    def summed(self, by_cell: Any) -> Floats:
        """Over the cells of each element."""
        if len(by_cell) == len(self.index):
            return np.asarray(by_cell)
        return np.asarray(np.add.reduceat(by_cell, np.searchsorted(self.cells[1], np.arange(len(self.index)))))

    @cached_property
    def geometric_stiffness(self) -> Floats:
        """∫ compression × w′² dx."""
        strands, unknowns = self.mesh.strands, self.family.unknowns
        if not self.bends or not strands.sampled.compression.any():
            return np.zeros((len(self.index), unknowns, unknowns))
        (xi, weights), cells = gauss(self.mesh.points), self.mesh.cells.only(self.cells[0])
        slopes = self.on_cells(self.slopes)
        force = strands.compression(cells.member, cells.middles, cells.x(xi)) * weights * cells.lengths[:, None]
        return self.summed(slopes * force[:, None] @ slopes.mT)
