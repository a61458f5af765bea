"""Plain numbers, which are SI, where the rest of what was typed shows that they were meant otherwise.

Each function takes a structure's keys as they were given, and yields a key with its warning.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from . import units

_US_UNIT = re.compile(
    r"""\d.*(?:\b(?:in|inch|inches|ft|feet|foot|ksi|psi|psf|pcf|kips?|klf|plf|lbf?|in[24²⁴])\b|['"]$)"""
)
_SI_UNIT = re.compile(r"\d ?(?:[mck]?m|[kMG]?N|[kMG]?Pa|kg)\b")
_MILLIMETRES = re.compile(r"\d ?mm|MPa")
_NAMES = ("nodes", "node", "name", "member", "properties")
# In m. Frames of this size exist, but hardly one whose every member is a hundred metres long.
_SUSPECT_SPACING = 100
# A load factor lies in this range, and no acceleration of gravity on earth does; then g in ft/s², in/s² and mm/s².
_LOAD_FACTORS, _OTHER_GRAVITIES = (0.5, 2.5), {32.2: "ft/s^2", 386.1: "in/s^2", 9810: "mm/s^2"}
_IS_SI = "since a plain number is SI"


def _texts(given: Any) -> Iterator[str]:
    if isinstance(given, str):
        yield given
    elif isinstance(given, Mapping):
        for key, value in given.items():
            if key not in _NAMES or isinstance(value, Mapping) or _entries({key: value}, key):
                yield from _texts(value)
    elif isinstance(given, list | tuple):
        for value in given:
            yield from _texts(value)


def _entries(given: Mapping[str, Any], *keys: str) -> list[tuple[int, Mapping[str, Any]]]:
    """Those of a list that were given as plain tables, with their numbers."""
    listed = next((given[key] for key in keys if key in given), ())
    entries = listed if isinstance(listed, list | tuple) else [listed]
    return [(number, entry) for number, entry in enumerate(entries, start=1) if isinstance(entry, Mapping)]


def _is_in_us_units(given: Mapping[str, Any]) -> bool:
    texts = list(_texts(given))
    return any(map(_US_UNIT.search, texts)) and not any(map(_SI_UNIT.search, texts))


def _bare_load_warnings(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for number, load in _entries(given, "load", "loads"):
        is_a_force = not re.search("weight|gravity|dead|curv|temp|thermal", str(load.get("type")).lower())
        if is_a_force and units.is_plain(load.get("value")) and np.any(np.array(load["value"], float)):
            reading = f"load.{number}.value: it is read in newtons and metres, {_IS_SI}"
            yield "loads", f'{reading}, though the rest is in US units; give it its unit, as in "10 kip"'
            return


def bare_coordinate_warnings(given: Mapping[str, Any], extent: float) -> Iterator[tuple[str, str]]:
    places = list(given["nodes"].values())
    reading = f"nodes: the coordinates are read as metres, {_IS_SI}, so the frame is {extent:g} m across"
    is_bare = all(map(units.is_plain, places))
    if _is_in_us_units(given):
        if is_bare and len(places) > 1:
            yield "nodes", f'{reading}, though the rest is in US units; give each its unit, as in ["144 in", "12 ft"]'
        yield from _bare_load_warnings(given)
    elif is_bare and extent > _SUSPECT_SPACING * len(places) and any(map(_MILLIMETRES.search, _texts(given))):
        yield "nodes", f'{reading}; if they are millimetres, say so, as in [0, "4000 mm"]'


def bare_length_warnings(given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if not _is_in_us_units(given):
        return
    for number, segment in _entries(given, "segment", "segments"):
        if units.is_plain(segment.get("length")):
            reading = f"segment.{number}.length: {segment['length']} is read as metres, {_IS_SI}"
            yield "segments", f'{reading}, though the rest is in US units; give it its unit, as in "24 ft"'
            break
    yield from _bare_load_warnings(given)


def bare_weight_warnings(given: Mapping[str, Any], *, is_dimensionless: bool) -> Iterator[tuple[str, str]]:
    for number, load in _entries(given, "load", "loads"):
        is_weight = re.search("weight|gravity|dead", str(load.get("type")).lower())
        if is_dimensionless or not is_weight or not units.is_plain(load.get("value")):
            continue
        components = np.array(load["value"], float).ravel()
        size, key = float(np.abs(components).max()), f"load.{number}.value"
        reading = f"{key}: {size:g} is read as an acceleration of {size:g} m/s²"
        if np.count_nonzero(components) == 1 and _LOAD_FACTORS[0] <= size <= _LOAD_FACTORS[1]:
            yield "loads", f'{reading}, not as a load factor; for a factor write "{size:g} g", and otherwise its unit'
        for gravity, unit in _OTHER_GRAVITIES.items():
            if np.isclose(size, gravity, rtol=0.01):
                yield "loads", f'{reading}, {_IS_SI}; write "{size:g} {unit}", or leave it out'
        if len(components) == 1 and np.isclose(components[0], -units.GRAVITY, rtol=0.03):
            yield "loads", f"{key}: one number acts downwards, so {components[0]:g} lifts the structure; drop its sign"
