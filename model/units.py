"""Values with units, converted to SI. Pint is loaded only when a unit needs it."""

import math
import re
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any

from .errors import InputError

NUMBER = r"[-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.DOTALL)
_SYMBOL = r"(?:[^\W\d]|[°%])+"
# Only products and small powers of names reach Pint, whose parser would evaluate any arithmetic.
_UNIT = re.compile(rf"(?:1(?=\s*/))?(?:(?>{_SYMBOL})(?:\^-?\d)?|\)(?:\^-?\d)?|[\s*/(])+")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_PREFIXES = {"k": 1e3, "M": 1e6, "G": 1e9}
_US_CUSTOMARY = ("plf = lbf/ft", "klf = kip/ft", "psf = lbf/ft^2", "ksf = kip/ft^2", "pci = lbf/in^3")


@dataclass(frozen=True)
class Dimension:
    """What a value measures: its name in messages, and its SI unit."""

    name: str
    unit: str


PURE = Dimension("a plain number", "")
LENGTH = Dimension("a length", "m")
AREA = Dimension("an area", "m^2")
SECOND_MOMENT = Dimension("a second moment of area", "m^4")
MODULUS = Dimension("a modulus", "Pa")
DENSITY = Dimension("a density", "kg/m^3")
RIGIDITY = Dimension("a bending stiffness", "N*m^2")
MASS = Dimension("a mass", "kg")
MASS_PER_LENGTH = Dimension("a mass per length", "kg/m")
INERTIA = Dimension("a rotary inertia", "kg*m^2")
INERTIA_PER_LENGTH = Dimension("a rotary inertia per length", "kg*m")
FORCE = Dimension("a force", "N")
MOMENT = Dimension("a moment", "N*m")
FORCE_PER_LENGTH = Dimension("a force per length", "N/m")
BED_MODULUS = Dimension("a force per length per deflection", "N/m^2")
ROTATIONAL_STIFFNESS = Dimension("a moment per rotation", "N*m/rad")
ANGLE = Dimension("an angle", "rad")
SPEED = Dimension("a speed", "m/s")
TIME = Dimension("a time", "s")
RATE = Dimension("a rate", "1/s")
FREQUENCY = Dimension("a frequency", "Hz")
CIRCULAR_FREQUENCY = Dimension("a frequency", "rad/s")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _US_CUSTOMARY:
        registry.define(definition)
    return registry


def _pint_spelling(unit: str) -> str:
    """Rewrite what engineers type (mm4, mm⁴, kNm, kN·m, kip-ft) as Pint reads it."""
    unit = unit.translate(_SUPERSCRIPTS).replace("**", "^").replace("−", "-").replace("μ", "µ")
    unit = re.sub(r"[·⋅×]|(?<=[a-zA-Z])[-.](?=[a-zA-Z])", "*", unit)
    unit = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", unit)
    unit = re.sub(r"\b([kMG]?N|kg)(mm|cm|m)\b", r"\1*\2", unit)
    return re.sub(r"\bKN\b", "kN", unit)


@cache
def unit_factor(unit: str, dimension: Dimension) -> float:
    """The SI value of one `unit`."""
    if unit == dimension.unit:
        return 1.0
    if unit[1:] == dimension.unit and unit[1:].startswith(("N", "Pa")) and unit[0] in _PREFIXES:
        return _PREFIXES[unit[0]]  # loading Pint for kN or GPa would double the time of a small run
    spelling = _pint_spelling(unit)
    if re.search(r"\btons?\b", spelling):
        raise InputError(f"the unit '{unit}' is ambiguous; write tonne, short_ton or long_ton")
    unknown = InputError(f"'{unit}' is not a known unit; write {dimension.name}{_like(dimension)}")
    if len(spelling) > 80 or not _UNIT.fullmatch(spelling):
        raise unknown
    registry = _registry()
    try:
        one = registry.Quantity(1.0, registry.parse_units(spelling))
    except Exception:  # Pint's parser raises half a dozen unrelated types.
        raise unknown from None
    if not one.is_compatible_with(dimension.unit):
        hint = " (lb is a mass, lbf a force)" if re.search(r"\blbs?\b", spelling) else ""
        raise InputError(f"'{unit}' has the wrong dimension{hint}; write {dimension.name}{_like(dimension)}")
    factor = float(one.to(dimension.unit).magnitude)
    if dimension in (FREQUENCY, CIRCULAR_FREQUENCY):
        # Pint takes the radian as 1, and so would equate Hz with rad/s.
        if "radian" in str(one.to_root_units().units):
            return factor / math.tau if dimension is FREQUENCY else factor
        if "hertz" in str(one.units):
            return factor if dimension is FREQUENCY else factor * math.tau
        raise InputError(f"'{unit}' may count cycles or radians; write Hz or rad/s")
    return factor


def _like(dimension: Dimension) -> str:
    return f", in a unit such as {dimension.unit}" if dimension.unit else ""


def split_value(text: str) -> tuple[str, str]:
    """The digits and the unit of a string such as '200 GPa'."""
    match = _VALUE.fullmatch(text.replace("−", "-"))
    if match is None:
        raise InputError(f'{text!r} is not a finite number with a unit; write it like "200 GPa"')
    if re.match(r"[,\d]", match[2]) and not match[2].startswith("1/"):
        raise InputError(f"{text!r} is ambiguous; use a decimal point and no thousands separator")
    return match[1].replace("_", ""), match[2]


def to_si(value: object, dimension: Dimension) -> float:
    """A plain number (SI), a string with a unit, or a Pint quantity, as a finite SI float."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        value = f"{float(value.magnitude)!r} {value.units:C}".removesuffix("dimensionless")
    if isinstance(value, str):
        digits, unit = split_value(value)
        number = float(digits) * (unit_factor(unit, dimension) if unit else 1.0)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
    else:
        raise InputError(f"{value!r} is not a number; write {dimension.name}{_like(dimension)}")
    if not math.isfinite(number):
        raise InputError(f"must be finite, not {number}; give a finite value")
    if abs(number) > 1e60 or 0 < abs(number) < 1e-60:
        raise InputError(f"{number:g} is past the limits of 1e-60 to 1e60; check its unit and exponent")
    return number
