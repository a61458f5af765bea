"""Finite-element mode shapes and buckling shapes at any x."""

from dataclasses import dataclass

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from .readout import field_rows
from .structure import Stiffness, Structure


@dataclass(frozen=True, eq=False)
class Shapes:
    structure: Structure
    vectors: Floats
    omega2: Floats | None = None

    @property
    def edges(self) -> Floats:
        return self.structure.layout.x

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        if quantity in ("moment", "shear") and self.omega2 is not None:
            on_z, on_y = field_rows(Stiffness(self.structure), quantity, x, side)
            return np.asarray(on_z @ self.vectors + on_y @ self.vectors * self.omega2).T
        if quantity not in ("deflection", "rotation"):
            raise InputError(f"a shape has deflection and rotation, not {quantity}", "quantity")
        return np.asarray(self.structure.interpolation(x, quantity, side) @ self.vectors).T

    def participation(self) -> Floats:
        return np.asarray(self.structure.matrix(self.structure.mass)[self.structure.w].sum(axis=0) @ self.vectors)


def too_few_modes(structure: Structure, found: int, asked: int, key: str) -> InputError:
    mesh = f"a mesh of {len(structure.mesh)} elements"
    return InputError(f"{mesh} has only {found} modes, not {asked}; use more elements or fewer modes", key)
