"""Finite-element mode shapes and buckling shapes at any x."""

from dataclasses import dataclass

import numpy as np

from ..model import InputError
from ..model.arrays import Floats
from .structure import Structure


@dataclass(frozen=True, eq=False)
class Shapes:
    structure: Structure
    vectors: Floats

    @property
    def edges(self) -> Floats:
        return self.structure.layout.x

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        if quantity not in ("deflection", "rotation"):
            raise InputError(f"a shape has deflection and rotation, not {quantity}", "quantity")
        return np.asarray(self.structure.interpolation(x, quantity, side) @ self.vectors).T


def too_few_modes(structure: Structure, found: int, asked: int, key: str) -> InputError:
    mesh = f"a mesh of {len(structure.mesh)} elements"
    return InputError(f"{mesh} has only {found} modes, not {asked}; use more elements or fewer modes", key)
