"""A uniform length of beam, and the products that its given properties imply."""

from collections.abc import Iterator, Mapping
from math import isclose, prod
from typing import Annotated, Any, NamedTuple, Self

from pydantic import model_validator

from . import units
from .errors import InputError
from .fields import Record, Size, measure
from .sections import Section

# Two ways of giving one property may differ by the rounding of a printed figure, and no more.
_AGREEMENT = 1e-3
# A plain number in one of these ranges is rarely meant as SI.
_SUSPECT_RANGES = {
    "E": (10, 5e5, "Pa", '"210000 MPa" or "210 GPa"'),
    "G": (10, 1e5, "Pa", '"81000 MPa" or "81 GPa"'),
    "I": (2e3, 1e60, "m^4", '"2200e6 mm^4"'),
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
    """Give material and section (E, I, A, ...), or their products (EI, mass_per_length, ...)."""

    length: Size
    E: Annotated[float, measure(units.MODULUS, "positive")] | None = None
    I: Annotated[float, measure(units.SECOND_MOMENT, "positive")] | None = None
    A: Annotated[float, measure(units.AREA, "positive")] | None = None
    density: Annotated[float, measure(units.DENSITY, "non-negative")] | None = None
    G: Annotated[float, measure(units.MODULUS, "positive")] | None = None
    poisson: Annotated[float, measure(units.PURE)] | None = None
    shear_coefficient: Annotated[float, measure(units.PURE, "positive")] | None = None
    section: Section | None = None
    EI: Annotated[float, measure(units.RIGIDITY, "positive")] | None = None
    mass_per_length: Annotated[float, measure(units.MASS_PER_LENGTH, "non-negative")] | None = None
    kGA: Annotated[float, measure(units.FORCE, "positive")] | None = None
    rotary_inertia: Annotated[float, measure(units.INERTIA_PER_LENGTH, "non-negative")] | None = None
    winkler: Annotated[float, measure(units.BED_MODULUS, "non-negative")] = 0.0
    pasternak: Annotated[float, measure(units.FORCE, "non-negative")] = 0.0
    foundation_mass: Annotated[float, measure(units.MASS_PER_LENGTH, "non-negative")] = 0.0
    compression: Annotated[float, measure(units.FORCE)] = 0.0

    def _doubts(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._doubts(given)
        for key, (low, high, unit, cure) in _SUSPECT_RANGES.items():
            value = getattr(self, key)
            # A rail is long too, but it lies on a bed.
            if value and low <= value < high and units.is_plain(given[key]) and not (key == "length" and self.winkler):
                reading = f"{key} = {value:g} is read as {value:g} {unit}, since a plain number is SI"
                yield key, f"{reading}; if it is in other units, say so, as in {cure}"
                return

    @model_validator(mode="after")
    def _check_properties(self) -> Self:
        if self.poisson is not None and not -1 < self.poisson <= 0.5:
            raise InputError(f"{self.poisson:g} is impossible; give a ratio above -1, up to 0.5", "poisson")
        if self.products.EI is None:
            raise InputError("is missing; give EI, or E with I or a section", "EI")
        return self

    @property
    def products(self) -> Products:
        section = self.section
        area = _settle("A", self.A, section.area if section else None, "the section")
        second_moment = _settle("I", self.I, section.second_moment if section else None, "the section")
        from_poisson = self.E / (2 + 2 * self.poisson) if self.E and self.poisson is not None else None
        shear_modulus = _settle("G", self.G, from_poisson, "E and poisson")
        coefficient = self.shear_coefficient
        if coefficient is None and section and self.E and shear_modulus:
            coefficient = section.shear_coefficient(self.E / (2 * shear_modulus) - 1)
        mass = _settle("mass_per_length", self.mass_per_length, _product(self.density, area), "density × A")
        rotary = _settle("rotary_inertia", self.rotary_inertia, _product(self.density, second_moment), "density × I")
        if rotary is None and area:
            rotary = _product(mass, second_moment, 1 / area)
        return Products(
            _settle("EI", self.EI, _product(self.E, second_moment), "E × I"),
            mass,
            _settle("kGA", self.kGA, _product(coefficient, shear_modulus, area), "shear_coefficient × G × A"),
            rotary,
        )


def _product(*factors: float | None) -> float | None:
    known = [factor for factor in factors if factor is not None]
    return prod(known) if len(known) == len(factors) else None


def _settle(key: str, given: float | None, implied: float | None, origin: str) -> float | None:
    if given is not None and implied is not None and not isclose(given, implied, rel_tol=_AGREEMENT):
        raise InputError(f"{given:g} contradicts {implied:g} from {origin}; keep one of the two", key)
    return implied if given is None else given
