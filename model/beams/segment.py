"""A length of beam, uniform or varying, and the products that its given properties imply."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import prod
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from ..errors import InputError
from ..reading import units
from ..reading.fields import Record, Size
from ..reading.varying import Varying, least, swing_warnings, value_at, varying
from .sections import USE_A_TABLE, Section

# Two ways of giving one property may differ by the rounding of a printed figure, and no more.
_AGREEMENT = 1e-3
# A plain number in one of these ranges is rarely meant as SI.
_SUSPECT_RANGES = {
    "E": (10, 5e5, "Pa", '"210000 MPa" or "210 GPa"'),
    "G": (10, 1e5, "Pa", '"81000 MPa" or "81 GPa"'),
    "I": (2e3, 1e60, "m^4", '"2200e6 mm^4"'),
    **dict.fromkeys(("Iz", "Iy", "J"), (2e3, 1e60, "m^4", '"2200e6 mm^4"')),
    "A": (500, 1e60, "m^2", '"28400 mm^2"'),
    "density": (1e-30, 0.9, "kg/m^3", '"7.85e-9 tonne/mm^3"'),
    "length": (3000, 1e60, "m", '"6000 mm"'),
}


class Products(NamedTuple):
    """What the equations need of a segment; None where the given properties do not settle it."""

    EI: float | None
    mass_per_length: float | None
    kGA: float | None
    rotary_inertia: float | None


class Segment(Record):
    """A length of beam. Any value but the length may be a list: the polynomial through equally spaced values.

    Args:
        length: In m.
        E, G, poisson, density, section, I, A, shear_coefficient: Material and section, in SI.
        EI, kGA, mass_per_length, rotary_inertia: Their products, given directly: N·m², N, kg/m and kg·m.
        winkler, pasternak, foundation_mass: The bed, per length of beam: N/m², N and kg/m.
        compression: In N; negative is tension.
    """

    length: Size
    E: Annotated[Varying, varying(units.MODULUS, "positive")] | None = None
    I: Annotated[Varying, varying(units.SECOND_MOMENT, "positive")] | None = None
    A: Annotated[Varying, varying(units.AREA, "positive")] | None = None
    density: Annotated[Varying, varying(units.DENSITY, "non-negative")] | None = None
    G: Annotated[Varying, varying(units.MODULUS, "positive")] | None = None
    poisson: Annotated[Varying, varying(units.PURE)] | None = None
    shear_coefficient: Annotated[Varying, varying(units.PURE, "positive")] | None = None
    section: Section | None = None
    EI: Annotated[Varying, varying(units.RIGIDITY, "positive")] | None = None
    mass_per_length: Annotated[Varying, varying(units.MASS_PER_LENGTH, "non-negative")] | None = None
    kGA: Annotated[Varying, varying(units.FORCE, "positive")] | None = None
    rotary_inertia: Annotated[Varying, varying(units.INERTIA_PER_LENGTH, "non-negative")] | None = None
    winkler: Annotated[Varying, varying(units.BED_MODULUS, "non-negative")] = 0.0
    pasternak: Annotated[Varying, varying(units.FORCE, "non-negative")] = 0.0
    foundation_mass: Annotated[Varying, varying(units.MASS_PER_LENGTH, "non-negative")] = 0.0
    compression: Annotated[Varying, varying(units.FORCE)] = 0.0

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from swing_warnings(self, USE_A_TABLE)
        # A rail is long too, but it lies on a bed.
        yield from bare_number_warnings(self, {key: given[key] for key in given if key != "length" or not self.winkler})

    @model_validator(mode="after")
    def _check_properties(self) -> Self:
        require_possible_poisson(self.poisson)
        if self.products.EI is None:
            raise InputError("is missing; give EI, or E with I or a section", "EI")
        return self

    @cached_property
    def varies(self) -> bool:
        listed = any(isinstance(getattr(self, name), tuple) for name in self.model_fields_set)
        return listed or bool(self.section and self.section.varies)

    @cached_property
    def products(self) -> Products:
        """Where they vary, their means over some points; `products_at` gives them anywhere."""
        found = self.products_at(np.linspace(0, 1, 41) if self.varies else 0.5, check=True)
        return Products(
            *(None if value is None else float(np.mean(value) if self.varies else value) for value in found)
        )

    def products_at(self, xi: Any, *, check: bool = False) -> list[Any]:
        """In the order of `Products`, at ξ from 0 to 1, which may be complex."""

        def given(key: str) -> Any:
            value = getattr(self, key)
            return None if value is None else value_at(value, xi)

        def settle(key: str, implied: Any, origin: str) -> Any:
            return settled(key, given(key), implied, origin, check=check)

        section, E, poisson, density = (
            self.section and self.section.at(xi),
            given("E"),
            given("poisson"),
            given("density"),
        )
        area = settle("A", section.area if section else None, "the section")
        second_moment = settle("I", section.second_moment if section else None, "the section")
        shear_modulus = settle("G", None if E is None or poisson is None else E / (2 + 2 * poisson), "E and poisson")
        coefficient = given("shear_coefficient")
        if coefficient is None and section and E is not None and shear_modulus is not None:
            coefficient = section.shear_coefficient(E / (2 * shear_modulus) - 1)
        mass = settle("mass_per_length", product(density, area), "density × A")
        rotary = settle("rotary_inertia", product(density, second_moment), "density × I")
        if rotary is None and area is not None:
            rotary = product(mass, second_moment, 1 / area)
        kGA = settle("kGA", product(coefficient, shear_modulus, area), "shear_coefficient × G × A")
        return [settle("EI", product(E, second_moment), "E × I"), mass, kGA, rotary]


def product(*factors: Any) -> Any:
    return None if any(factor is None for factor in factors) else prod(factors)


def settled(key: str, entry: Any, implied: Any, origin: str, *, check: bool) -> Any:
    """A property as it is given, or else as others imply it."""
    if check and entry is not None and implied is not None:
        pairs = np.reshape(np.broadcast_arrays(entry, implied), (2, -1))
        one, other = pairs[:, np.argmax(np.abs(pairs[0] - pairs[1]) - _AGREEMENT * pairs.max(axis=0))]
        if abs(one - other) > _AGREEMENT * max(one, other):
            raise InputError(f"{one:g} contradicts {other:g} from {origin}; keep one of the two", key)
    return implied if entry is None else entry


def require_possible_poisson(poisson: Varying | None) -> None:
    for ratio in (least((1, poisson))[0], -least((-1, poisson))[0]) if poisson else ():
        if not -1 < ratio <= 0.5:
            raise InputError(f"{ratio:g} is impossible; give a ratio above -1, up to 0.5", "poisson")


def bare_number_warnings(record: Record, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for key, (low, high, unit, cure) in _SUSPECT_RANGES.items():
        value = getattr(record, key) if key in given else None
        value = max(value) if isinstance(value, tuple) else value
        if value and low <= value < high and units.is_plain(given[key]):
            reading = f"{key} = {value:g} is read as {value:g} {unit}, since a plain number is SI"
            yield key, f"{reading}; if it is in other units, say so, as in {cure}"
            return
