"""A case's inputs as a table, with units."""

from typing import Any

from ..model.frames.freedoms import MOTIONS
from ..model.settings.analyses import ANALYSES
from .content import Table
from .numbers import POSITION, with_unit

_UNITS = {
    **dict.fromkeys(("length", "at", "from", "to", "stations", "offset", "hub_radius"), POSITION),
    **dict.fromkeys(("settlement", "width", "depth"), "m"),
    **dict.fromkeys(("diameter", "thickness", "flange_thickness", "web_thickness"), "m"),
    **dict.fromkeys(("kGA", "pasternak", "compression", "force"), "N"),
    **dict.fromkeys(("mass_per_length", "foundation_mass"), "kg/m"),
    **dict.fromkeys(("translational", "end_value", "spring"), "N/m"),
    **dict.fromkeys(("Iy", "Iz", "J"), "m^4"),
    **dict.fromkeys(("EIy", "EIz", "GJ"), "N*m^2"),
    "EA": "N",
    "polar_inertia": "kg*m",
    "rise": "K",
    "E": "Pa",
    "G": "Pa",
    "I": "m^4",
    "A": "m^2",
    "density": "kg/m^3",
    "EI": "N*m^2",
    "winkler": "N/m^2",
    "rotational": "N*m/rad",
    "rotary_inertia": "kg*m",
    "speed": "m/s",
    "after": "s",
    "gravity": "m/s^2",
    "spin": "rad/s",
    "duration": "s",
    "frequency": "Hz",
    "sine": "Hz",
    "frequencies": "Hz",
    "base_acceleration": "m/s^2",
    "mass": "kg",
    "damper": "N*s/m",
    "expansion": "1/K",
    "acceleration_cutoff": "Hz",
}
_OWN_UNITS = {
    "mass": {"value": "kg", "rotary_inertia": "kg*m^2"},
    "force": {"value": "N"},
    "moment": {"value": "N*m"},
    "distributed": {"value": "N/m"},
    "weight": {"value": "m/s^2"},
    "temperature": {"value": "K"},
    "curvature": {"value": "1/m"},
}
_SPRINGS = {name: "N/m" if name.startswith("u") else "N*m/rad" for name in MOTIONS}
_SETTLEMENTS = {name: "m" if name.startswith("u") else "rad" for name in MOTIONS}
_LONGEST_LIST, _MOST_OF_A_PART = 12, 200


def inputs_table(inputs: dict[str, Any]) -> Table:
    rows = [["theory", inputs["theory"]]]
    rows += _first_of(
        [[f"node {name}", _value("at", place, _UNITS)] for name, place in inputs.get("nodes", {}).items()], "nodes"
    )
    rows += _first_of(
        [[f"properties {name}", _described(keys, _UNITS)] for name, keys in inputs.get("properties", {}).items()],
        "properties",
    )
    for part in ("segment", "member", "support", "hinge", "link", "equation", "mass", "load"):
        described = [
            [f"{part} {number}", _described(entry, _UNITS | _OWN_UNITS.get(entry.get("type", part), {}))]
            for number, entry in enumerate(inputs.get(part, ()), start=1)
        ]
        rows += _first_of(described, part) if "nodes" in inputs else described
    for part in ("axial", "fem", *ANALYSES):
        if inputs.get(part):
            rows.append([part, _described(inputs[part], _UNITS)])
    return Table(["part", "input"], rows, caption="Inputs", folds=True)


def _first_of(rows: list[list[str]], part: str) -> list[list[str]]:
    if len(rows) <= _MOST_OF_A_PART:
        return rows
    return [*rows[:_MOST_OF_A_PART], [part, f"and {len(rows) - _MOST_OF_A_PART:,} more, which --format json holds"]]


def _described(entry: dict[str, Any], units: dict[str, str]) -> str:
    kinds = [entry[key] for key in ("type", "shape") if key in entry]
    others = (f"{key} = {_value(key, value, units)}" for key, value in entry.items() if key not in ("type", "shape"))
    return "; ".join([*kinds, *others])


def _value(key: str, value: Any, units: dict[str, str]) -> str:
    if isinstance(value, dict):
        inner_units = _SETTLEMENTS if key == "settlement" else _SPRINGS | dict.fromkeys("yz", units.get(key, ""))
        return f"({_described(value, units | inner_units)})"
    if key == "ratio":
        return f"{100 * value:g}%"
    if key == "rayleigh_damping":
        return f"{value[0]:g} 1/s, {value[1]:g} s"
    if key in ("history", "points"):
        pairs = [f"({time:g} s, {factor:g})" for time, factor in value[: _LONGEST_LIST + 1]]
        extent = f"from {value[0][0]:g} to {value[-1][0]:g} s, the largest {max((f for _, f in value), key=abs):g}"
        return ", ".join(pairs) if len(value) <= _LONGEST_LIST else f"{len(value):,} points {extent}"
    if isinstance(value, list):
        items = [
            f"[{_value(key, item, units)}]" if isinstance(item, list) else _value(key, item, units) for item in value
        ]
        cut = len(items) > _LONGEST_LIST and key in ("speed", "frequency")
        return f"{len(items)} values from {items[0]} to {items[-1]}" if cut else ", ".join(items)
    if isinstance(value, str) and key in ("at", "from", "to"):
        return f"{float(value.split()[0]):.6g} L"
    return with_unit(value, units.get(key, "")) if isinstance(value, float) else str(value)
