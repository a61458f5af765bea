"""Values with units, converted to SI. Pint is loaded only when a unit needs it."""

import math
import re
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import Any

from ..errors import InputError, shortened
from .unit_names import misread, one_of, pint_spelling, usual_case

GRAVITY = 9.80665
NUMBER = r"[-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_VALUE = re.compile(rf"({NUMBER})\s*(.*)", re.DOTALL)
_LONGEST_TEXT = 200
_PREFIXES = {"k": 1e3, "M": 1e6, "G": 1e9}
_FRACTION = re.compile(r"(?<![\w.^])(?:(\d+)[ -])?(\d+(?:\.\d+)?) ?/ ?(\d+(?:\.\d+)?)(?![\d.])")
_GLYPHS = str.maketrans({"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "′": "'", "″": '"', "’": "'", "”": '"'})
_FEET_AND_INCHES = re.compile(r"""(-?)(?:([\d.]+) ?(?:ft|feet|foot|') ?-? ?)?(?:([\d.]+) ?(?:in|inch|inches|"|''))?""")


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
ACCELERATION = Dimension("an acceleration", "m/s^2")
TEMPERATURE = Dimension("a difference of temperature", "K")
EXPANSION = Dimension("a coefficient of expansion", "1/K")
CURVATURE = Dimension("a curvature", "1/m")
DASHPOT = Dimension("a force per speed", "N*s/m")
SPEED = Dimension("a speed", "m/s")
TIME = Dimension("a time", "s")
RATE = Dimension("a rate", "1/s")
FREQUENCY = Dimension("a frequency", "Hz")
CIRCULAR_FREQUENCY = Dimension("a frequency", "rad/s")


@cache
def unit_factor(unit: str, dimension: Dimension) -> float:
    """The SI value of one `unit`."""
    if unit == dimension.unit:
        return 1.0
    if unit[1:] == dimension.unit and unit[1:].startswith(("N", "Pa")) and unit[0] in _PREFIXES:
        return _PREFIXES[unit[0]]  # loading Pint for kN or GPa would double the time of a small run
    if dimension is ACCELERATION and unit == "g":
        return GRAVITY
    factor = float((one := _fitting(unit, dimension)).to(dimension.unit).magnitude)
    if dimension in (FREQUENCY, CIRCULAR_FREQUENCY):
        # Pint takes the radian as 1, and so would equate Hz with rad/s.
        if "radian" in str(one.to_root_units().units):
            return factor / math.tau if dimension is FREQUENCY else factor
        if "hertz" in str(one.units):
            return factor if dimension is FREQUENCY else factor * math.tau
        raise InputError(f"'{unit}' may count cycles or radians; write Hz or rad/s")
    return factor


def _fitting(unit: str, dimension: Dimension) -> Any:
    """One `unit`, if it measures this dimension and can only be meant one way."""
    wanted, one = f"write {dimension.name}{_like(dimension)}", one_of(unit)
    if re.search(r"\b(k|kilo|m)?tons?\b|\bmts?\b", pint_spelling(unit[:_LONGEST_TEXT]), re.IGNORECASE):
        if "kg" in dimension.unit:
            raise InputError(f"the unit '{unit}' is ambiguous; write t or tonne (1000 kg), short_ton or long_ton")
        cure = "write tf (the weight of 1000 kg), short_ton_force or long_ton_force"
        raise InputError(f"the unit '{unit}' is ambiguous; {cure}")
    if one is not None and one.is_compatible_with(dimension.unit) and not misread(unit):
        return one
    recased = one_of(usual_case(unit[:_LONGEST_TEXT]))
    if recased is not None and recased.is_compatible_with(dimension.unit) and not misread(usual_case(unit)):
        raise InputError(
            f"'{unit}' is not {dimension.name}, since letter case counts; did you mean {usual_case(unit)}?"
        )
    if one is None:
        raise InputError(f"'{shortened(unit)}' is not a known unit; {wanted}")
    if one.is_compatible_with(dimension.unit):
        raise InputError("'{}' would be read as the {}, which nobody means; ".format(*misread(unit) or ()) + wanted)
    hint = " (lb is a mass, lbf a force)" if re.search(r"\blbs?\b", unit) else ""
    raise InputError(f"'{unit}' has the wrong dimension{hint}; {wanted}")


def _mistaken(number: float, unit: str, dimension: Dimension) -> str:
    """The cure for a unit that measures a neighbour of this dimension; empty if it does not."""
    one, expected = one_of(unit), dimension.unit
    if one is None or not expected or misread(unit) or re.search(r"\btons?\b", unit):
        return ""

    def size(other: str) -> float | None:
        return number * float(one.to(other).magnitude) if one.is_compatible_with(other) else None

    if "kg" in expected and (weight := size(f"{expected}*m/s^2")) is not None:
        return f'is a weight, where {dimension.name} is needed; divided by g it is "{weight / GRAVITY:.4g} {expected}"'
    if expected.startswith(("N", "Pa")) and (mass := size(f"{expected}*s^2/m")) is not None:
        cure = f'times g it is "{mass * GRAVITY:.6g} {expected}" (kgf, tf and lbf are forces)'
        return f"holds a mass, where {dimension.name} is needed; {cure}"
    if dimension is BED_MODULUS and size("N/m^3") is not None:
        return "is a subgrade modulus; multiply it by the beam's width, and give the product in N/m^2"
    if dimension is BED_MODULUS and size("N/m") is not None:
        return "is one spring's stiffness; divide it by the springs' spacing, and give the result in N/m^2"
    if dimension is FORCE_PER_LENGTH and size("N/m^2") is not None:
        return "is a pressure; multiply it by the width that the beam carries, and give the product in N/m"
    if dimension is SECOND_MOMENT and size("m^3") is not None:
        return "is a section modulus; give the second moment of area, in a unit such as m^4"
    return ""


def _like(dimension: Dimension) -> str:
    return f", in a unit such as {dimension.unit}" if dimension.unit else ""


def split_value(text: str) -> tuple[str, str]:
    """The digits and the unit of a string such as '200 GPa'."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f'{shortened(text, 30)!r} is too long for a number with a unit; write it like "200 GPa"')
    match = _VALUE.fullmatch(text.replace("−", "-").strip())
    if match is None:
        raise InputError(f'{text!r} is not a finite number with a unit; write it like "200 GPa"')
    if re.match(r"[,\d]", match[2]) and not match[2].startswith("1/"):
        raise InputError(f"{text!r} is ambiguous; use a decimal point and no thousands separator")
    return match[1].replace("_", ""), match[2]


def _decimal(text: str) -> str:
    """Fractions, and feet with inches, as one decimal number with its unit."""

    def divided(parts: re.Match[str]) -> str:
        return f"{float(parts[1] or 0) + float(parts[2]) / float(parts[3]):.20f}" if float(parts[3]) else parts[0]

    if len(text) > _LONGEST_TEXT or not re.search("""[/'"′″’”½¼¾⅛]|ft|feet|foot""", text):
        return text
    text = _FRACTION.sub(divided, " ".join(text.translate(_GLYPHS).replace("−", "-").split()))
    parts = _FEET_AND_INCHES.fullmatch(text)
    sizes = [size or "0" for size in parts.groups()[1:]] if parts else []
    if parts and (parts[2] or parts[3]) and all(re.fullmatch(NUMBER, size) for size in sizes):
        return f"{parts[1]}{12 * float(sizes[0]) + float(sizes[1])!r} in"
    return text


def is_plain(value: object) -> bool:
    """Whether it is a number with no unit, in quotes or not."""
    if isinstance(value, list | tuple):
        return all(map(is_plain, value))
    return isinstance(value, Real) or (isinstance(value, str) and bool(re.fullmatch(NUMBER, value.strip())))


def to_si(value: object, dimension: Dimension) -> float:
    """A plain number (SI), a string with a unit, or a Pint quantity, as a finite SI float."""
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        if getattr(value.magnitude, "ndim", 0):
            raise InputError(f"takes one value, not an array; write {dimension.name}")
        value = f"{float(value.magnitude)!r} {value.units:C}".removesuffix("dimensionless")
    if isinstance(value, str):
        digits, unit = split_value(_decimal(value))
        try:
            number = float(digits) * (unit_factor(unit, dimension) if unit else 1.0)
        except InputError as error:
            cure = _mistaken(float(digits), unit, dimension) if "wrong dimension" in error.problem else ""
            raise InputError(f"'{value}' has the wrong dimension: it {cure}") if cure else error from None
        except OverflowError:
            number = math.inf
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and value.bit_length() > 1000 else float(value)
    else:
        raise InputError(f"{shortened(repr(value))} is not a number; write {dimension.name}{_like(dimension)}")
    if not math.isfinite(number):
        raise InputError(f"must be finite, not {number}; give a finite value")
    if abs(number) > 1e60 or 0 < abs(number) < 1e-60:
        raise InputError(f"{number:g} is past the limits of 1e-60 to 1e60; check its unit and exponent")
    return number
