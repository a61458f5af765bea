"""The consistent units of a deck or a listing, which states none itself."""

from dataclasses import dataclass
from typing import Self

from ...model import InputError
from ...model.errors import located
from ...model.reading import units


@dataclass(frozen=True)
class ModelUnits:
    """Each unit's size in SI."""

    length: float = 1.0
    force: float = 1.0
    time: float = 1.0

    @classmethod
    def named(cls, text: str) -> Self:
        names = [name.strip() for name in text.split(",")]
        with located(key="--model-units"):
            if len(names) != 3 or not all(names):
                raise InputError(f"name the length, force and time, like mm,N,s or in,lbf,s, not '{text}'")
            return cls(*map(units.unit_factor, names, (units.LENGTH, units.FORCE, units.TIME)))

    @property
    def stress(self) -> float:
        return self.force / self.length**2

    @property
    def mass(self) -> float:
        return self.force * self.time**2 / self.length
