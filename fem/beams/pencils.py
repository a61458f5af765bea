"""A beam's two eigenvalue problems, as the eigensolver takes them."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy import sparse

from ...model.arrays import Floats
from ..eigen import Solve
from ..sturm import Count, MixedSystem, count_in_order
from .structure import Stiffness, Structure


class _BeamPencil(ABC):
    def __init__(self, stiffness: Stiffness, base: float) -> None:
        self.stiffness, self.structure, self.base = stiffness, stiffness.structure, base

    @property
    @abstractmethod
    def A(self) -> sparse.csr_array: ...

    def energies(self, vectors: Floats) -> Floats:
        return self.stiffness.energies(vectors)

    def count(self, value: float) -> Count:
        structure, free = self.structure, self.structure.free_displacements
        places, B = structure.deformation
        rest = sparse.csr_array(self.stiffness.rest() - value * self.A)
        scale = np.where(np.isin(places, structure.forces[:, 1]), structure.layout.length, 1.0)
        system = MixedSystem(rest[free][:, free], B[:, free], -structure.diagonal[places], scale)
        return count_in_order(system, np.arange(len(free)))


class Vibrating(_BeamPencil):
    """The eigenvalue is ω²."""

    is_definite = True

    def __init__(self, stiffness: Stiffness, base: float = 0.0) -> None:
        super().__init__(stiffness, base)
        self.active = self.structure.massive(self.structure.mass)

    @cached_property
    def A(self) -> sparse.csr_array:
        return self.structure.matrix(self.structure.mass)

    def times(self, z: Floats) -> Floats:
        return np.asarray(self.A @ z)

    def solver(self, shift: float) -> Solve:
        return self.stiffness.factor(-shift, self.structure.mass)


class Buckling(_BeamPencil):
    """The eigenvalue is the factor on the axial force, whether that is compression or tension."""

    def __init__(self, structure: Structure, base: float = 0.0) -> None:
        compression = structure.properties.compression
        super().__init__(Stiffness(structure, 0 * compression), base)
        signs = [sign for sign in (1.0, -1.0) if (sign * compression > 0).any()]
        forms = [structure.slope_form(np.maximum(sign * compression, 0)) for sign in signs]
        self.roots = [(sign, structure.root(form)) for sign, form in zip(signs, forms, strict=True)]
        self.active = np.unique(np.concatenate([structure.massive(form) for form in forms]))
        self.is_definite = signs == [1.0]

    @cached_property
    def A(self) -> sparse.csr_array:
        return sparse.csr_array(sum(sign * root.T @ root for sign, root in self.roots))

    def times(self, z: Floats) -> Floats:
        return np.asarray(sum(sign * (root.T @ (root @ z)) for sign, root in self.roots))

    def solver(self, shift: float) -> Solve:
        return Stiffness(self.structure, shift * self.structure.properties.compression).factor()
