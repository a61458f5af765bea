"""A deck's sections and materials as a case file's sets of properties, in SI."""

from typing import Any

import numpy as np

from ....model.arrays import Floats
from ..model_units import ModelUnits
from .deck_model import DeckModel, Properties, refusal
from .keys import RIGID, Keys

_FROM_THE_SHAPE = ("A", "I", "Iz", "Iy")


class PropertySets:
    """`named` holds each distinct set under its name. A `turn` leads from an element's axes to the principal ones."""

    def __init__(self, model: DeckModel, units: ModelUnits) -> None:
        self.units, self.is_plane = units, model.is_plane
        loadings = [loading for step in model.steps for loading in (step.loading, step.preload) if loading]
        self.needs_mass = any(step.analysis == "modal" for step in model.steps) or any(
            each.gravity.any() for each in loadings
        )
        self.named: dict[str, Keys] = {}
        self._name_of_text: dict[str, str] = {}
        self._name_of_pair: dict[tuple[int, int], str] = {}

    def name(self, near: Properties, far: Properties, turn: Floats | None) -> str:
        """Of the set that runs straight from one section to the next."""
        if (pair := (id(near), id(far))) not in self._name_of_pair:
            keys = _straight_between(self._keys(near, turn), self._keys(far, turn))
            if isinstance(keys.get("J"), list) and "section" in keys:  # the sizes run straight, so J does not
                del keys["J"]
            if any(isinstance(size, list) for size in keys.get("section", {}).values()) and "mass_per_length" in keys:
                raise refusal("", "a tapered shape with extra mass (NSM) is not read; put that mass in the density")
            self._name_of_pair[pair] = self._name_of_text.setdefault(repr(keys), f"p{len(self.named) + 1}")
            self.named[self._name_of_pair[pair]] = keys
        return self._name_of_pair[pair]

    def _keys(self, section: Properties, turn: Floats | None) -> Keys:
        # A plane deck's y lies along −Z, so it bends in its second plane.
        planes, length = section.planes[::-1] if self.is_plane else section.planes, self.units.length
        moments = np.array([plane.I for plane in planes])
        if turn is not None:
            moments = np.diagonal(
                turn @ np.array([[moments[0], section.product], [section.product, moments[1]]]) @ turn.T
            )
        area = section.A or np.sqrt(moments.max()) or 1.0  # with no area, a release frees its stretch
        keys: Keys = {"E": section.E * self.units.stress, "A": area * length**2, **self._mass(section)}
        if section.acts_as_a_bar:
            return {"type": "bar", **keys}
        keys |= self._stiffness(section, moments) | self._shear(section, [plane.shear_factor for plane in planes])
        if planes[0].section and turn is None:
            shape = {name: size if name == "shape" else size * length for name, size in planes[0].section.items()}
            keys = {name: value for name, value in keys.items() if name not in _FROM_THE_SHAPE} | {"section": shape}
        return keys

    def _mass(self, section: Properties) -> Keys:
        units = self.units
        if section.extra_mass or (not section.A and self.needs_mass):
            return {"mass_per_length": (section.density * section.A + section.extra_mass) * units.mass / units.length}
        return {"density": section.density * units.mass / units.length**3} if section.density or self.needs_mass else {}

    def _stiffness(self, section: Properties, moments: Floats) -> Keys:
        """Where the deck has none, a release keeps the stand-in from acting."""
        units, length = self.units, self.units.length
        Iz, Iy = (float(value or RIGID * moments.max()) * length**4 for value in moments)
        keys: Keys = {"G": (section.G or section.E) * units.stress}
        if self.is_plane:
            return keys | {"I": Iz}
        keys |= {"Iz": Iz, "Iy": Iy, "J": section.J * length**4 or Iy + Iz}
        if self.needs_mass:
            spins = bool(section.has_polar_inertia and section.J and section.G)
            keys["polar_inertia"] = (
                spins * section.density * (section.polar_moment or moments.sum()) * units.mass * length
            )
        return keys

    def _shear(self, section: Properties, factors: list[float]) -> Keys:
        if not (section.A and any(factors[: 1 if self.is_plane else 2])):
            return {}
        y, z = (factor or RIGID for factor in factors)
        coefficient = y if y == z or self.is_plane else {"y": y, "z": z}
        return {"theory": "timoshenko" if section.has_rotary_inertia else "shear", "shear_coefficient": coefficient}


def _straight_between(first: Keys, last: Keys) -> Keys:
    def both(one: Any, other: Any) -> Any:
        if one == other or isinstance(one, str):
            return one
        if isinstance(one, dict) or isinstance(other, dict):
            return _straight_between(*(end if isinstance(end, dict) else {"y": end, "z": end} for end in (one, other)))
        return [float(one), float(other)]

    return {name: both(value, last.get(name, value)) for name, value in first.items()}
