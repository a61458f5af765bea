"""Numbers as people read them: sensible units and six significant digits."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import floor, log10

from ..model.errors import located
from ..model.reading.fields import read_choice

POSITION = "x"
"""Stands for the unit of a place along the beam, which is not that of a deflection."""
_IN, _FT, _LBF, _LB = 0.0254, 0.3048, 4.4482216152605, 0.45359237
_KIP = 1000 * _LBF
_US = {
    POSITION: (("ft", _FT),),
    "m": (("in", _IN),),
    "m^2": (("in^2", _IN**2),),
    "m^4": (("in^4", _IN**4),),
    "m/s": (("ft/s", _FT),),
    "m/s^2": (("ft/s^2", _FT),),
    "1/m": (("1/ft", 1 / _FT),),
    "N": (("kip", _KIP),),
    "N*m": (("kip*ft", _KIP * _FT),),
    "N/m": (("kip/ft", _KIP / _FT),),
    "N/m^2": (("kip/ft^2", _KIP / _FT**2),),
    "N*m^2": (("kip*in^2", _KIP * _IN**2),),
    "N*m/rad": (("kip*ft/rad", _KIP * _FT),),
    "N*s/m": (("kip*s/ft", _KIP / _FT),),
    "Pa": (("ksi", _KIP / _IN**2),),
    "kg": (("lb", _LB),),
    "kg/m": (("lb/ft", _LB / _FT),),
    "kg/m^3": (("lb/ft^3", _LB / _FT**3),),
    "kg*m": (("lb*ft", _LB * _FT),),
    "kg*m^2": (("lb*ft^2", _LB * _FT**2),),
    "K": (("°F", 5 / 9),),
    "1/K": (("1/°F", 9 / 5),),
}
_NUMBER = r"(?<![\w.])-?\d[\d.]*(?:e[-+]\d+)?"
_MEASURE = rf"({_NUMBER}) (m/s²|m/s|m\^4|m|Pa|kg/m³|kg|kN)(?![\w/^²³])"
_in_us = ContextVar("in_us", default=False)

# SI unit: the units to show it in, each with its size
_SCALES = {
    "m": (("nm", 1e-9), ("µm", 1e-6), ("mm", 1e-3), ("m", 1.0)),
    "rad": (("µrad", 1e-6), ("mrad", 1e-3), ("rad", 1.0)),
    **{
        unit: tuple(
            (prefix + unit.replace("*", "·"), 1000.0**power)
            for power, prefix in enumerate(["n", "µ", "m", "", "k", "M", "G"], -3)
        )
        for unit in ("N", "N*m", "Pa", "N/m", "N/m^2", "N*m^2", "N*m/rad")
    },
}


@contextmanager
def shown_in(units: str) -> Iterator[None]:
    """Inside, everything for people is in `si` or `us` units."""
    with located(key="--units"):
        token = _in_us.set(read_choice(units, ("si", "us")) == "us")
    try:
        yield
    finally:
        _in_us.reset(token)


def in_units(sentence: str) -> str:
    """One of our own sentences, with the positions, speeds and deflections that it gives in SI converted."""

    def converted(found: re.Match[str]) -> str:
        lead, number, per_second = found.groups()
        if per_second:
            return lead + with_unit(float(number), "m/s")
        return lead + with_unit(float(number), POSITION if "x" in lead else "m")

    pattern = r"(x = |gives |(?<![\w.])(?=\S+ m/s(?![²^])))(-?\d[\d.]*(?:e[-+]\d+)?) m(/s)?\b"
    sentence = re.sub(
        r"(?<=up to )(\S+) (m|N|N\*m)(?= \(|$)", lambda found: _rounded(float(found[1]), found[2]), sentence
    )
    if not _in_us.get():
        return sentence
    return re.sub(rf"({_NUMBER}) (kg|kN)\b(?![/·*])", _measure_in_us, re.sub(pattern, converted, sentence))


def warning_in_units(message: str) -> str:
    """With every measure converted. What comes before the first colon is the user's name for a file or a case."""
    name, colon, rest = message.partition(": ")
    return name + colon + measures_in_units(rest)


def measures_in_units(text: str) -> str:
    return re.sub(_MEASURE, _measure_in_us, text) if _in_us.get() else text


def _measure_in_us(found: re.Match[str]) -> str:
    value, unit = float(found[1]), found[2].replace("²", "^2").replace("³", "^3")
    if unit == "kN":
        value, unit = 1000 * value, "N"
    before, after = found.string[: found.start()], found.string[found.end() :]
    is_small = before.endswith(("deflects ", "moves ", "at most ", "gyration of ")) or after.startswith(" deep")
    name, factor = display_unit(POSITION if unit == "m" and not is_small else unit, abs(value))
    digits = len(re.sub(r"\D", "", found[1].partition("e")[0]).lstrip("0"))
    return f"{float(f'{value / factor:.{max(digits, 3)}g}'):.12g} {name}"


def in_us_or_bare(value: float, unit: str | None) -> str:
    """For an erratum, whose figures are otherwise bare SI numbers."""
    return with_unit(value, unit) if _in_us.get() and unit in _US else f"{value:.6g}"


def _rounded(value: float, unit: str) -> str:
    name, factor = display_unit(unit, abs(value))
    return f"{value / factor:.4g} {name}"


def display_unit(unit: str, size: float) -> tuple[str, float]:
    """The unit in which values of about this size read best, and its SI value."""
    scales = _SCALES.get(unit, (("m" if unit == POSITION else unit, 1.0),))
    if _in_us.get() and unit in _US:
        scales = _US[unit]
    largest = 10 * size if unit == "m" else size  # 0.5 mm reads better than 500 µm
    if fitting := [scale for scale in scales if scale[1] <= largest]:
        name, factor = fitting[-1]
    elif size or len(scales) == 1:
        name, factor = scales[0]
    else:
        name, factor = unit, 1.0
    return name.replace("*", "·").replace("^2", "²").replace("^3", "³").replace("^4", "⁴"), factor


def figures(value: float | None, digits: int = 6) -> str:
    """Trailing zeros are kept: they are significant."""
    if value is None:
        return ""
    if value == 0:
        return "0"
    exponent = floor(log10(abs(float(f"{value:.{digits - 1}e}"))))
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -4 < exponent < 7 else f"{value:.{digits - 1}e}"


def with_unit(value: float, unit: str) -> str:
    name, factor = display_unit(unit, abs(value)) if unit != "m" or abs(value) < 0.01 or _in_us.get() else ("m", 1.0)
    return f"{value / factor:.6g} {name}".strip()
