"""Numbers as people read them: sensible units and six significant digits."""

from math import floor, log10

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


def display_unit(unit: str, size: float) -> tuple[str, float]:
    """The unit in which values of about this size read best, and its SI value."""
    scales = _SCALES.get(unit, ((unit, 1.0),))
    fitting = [scale for scale in scales if scale[1] <= 10 * size and (scale[1] <= size or unit == "m")]
    name, factor = fitting[-1] if fitting else scales[0] if size else (unit, 1.0)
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
    name, factor = display_unit(unit, abs(value)) if unit != "m" or abs(value) < 0.01 else ("m", 1.0)
    return f"{value / factor:.6g} {name}".strip()
