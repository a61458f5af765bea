"""A segment given as a table of stations, as blades and towers are published: a segment between each two rows."""

import os
from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, collected, located, suggestion
from ..reading import units
from ..reading.fields import Remark, read_measure
from ..reading.named_files import FileReport, read_named
from ..reading.stated_units import Label, read_label, refusal
from ..reading.tables.numbers import is_numeric
from ..reading.tables.table import Reading, Table, read_table
from .segment import Segment

# key: its dimension, and the other names that its column may have
_COLUMNS: dict[str, tuple[units.Dimension, str]] = {
    "x": (units.LENGTH, "position|station|distance|span|radius|r|z|height|elevation|location|spanwise position"),
    "E": (units.MODULUS, "youngs modulus|young s modulus|elastic modulus|modulus"),
    "G": (units.MODULUS, "shear modulus"),
    "I": (units.SECOND_MOMENT, "second moment|second moment of area|moment of inertia"),
    "A": (units.AREA, "area"),
    "density": (units.DENSITY, "rho|ρ"),
    "poisson": (units.PURE, "nu|poisson s ratio"),
    "shear_coefficient": (units.PURE, "kappa"),
    "EI": (units.RIGIDITY, "bending stiffness|flexural rigidity|flexural stiffness|stiffness"),
    "mass_per_length": (
        units.MASS_PER_LENGTH,
        "mass|m|mu|mass per unit length|mass density|linear density|mass length",
    ),
    "kGA": (units.FORCE, "shear stiffness"),
    "rotary_inertia": (units.INERTIA_PER_LENGTH, ""),
    "winkler": (units.BED_MODULUS, ""),
    "pasternak": (units.FORCE, ""),
    "foundation_mass": (units.MASS_PER_LENGTH, ""),
    "compression": (units.FORCE, ""),
    "width": (units.LENGTH, "b"),
    "depth": (units.LENGTH, "h"),
    "diameter": (units.LENGTH, "outer diameter|outside diameter|od"),
    "thickness": (units.LENGTH, "wall thickness|wall|t"),
    "flange_thickness": (units.LENGTH, ""),
    "web_thickness": (units.LENGTH, ""),
}
_SIZES = ("width", "depth", "diameter", "thickness", "flange_thickness", "web_thickness")
_SHARES = {"x l", "r r", "z h", "eta", "xi", "fraction", "span fraction"}
_NUMBERING = {"", "no", "nr", "n", "node", "station", "station no", "section", "id", "index"}


def has_table(given: object) -> bool:
    return isinstance(given, Mapping) and "table" in given


def segments_of_table(given: Mapping[str, Any], key: str) -> tuple[list[Segment], list[Remark]]:
    """The segment's other keys hold at every station. `table` is a file, or { file, columns = { key = heading } }."""
    shared = {name: value for name, value in given.items() if name != "table"}
    source = dict(given["table"]) if isinstance(given["table"], Mapping) else {"file": given["table"]}
    file, named = source.pop("file", None), source.pop("columns", {})
    if source or not isinstance(file, str | os.PathLike) or not isinstance(named, Mapping):
        raise InputError('write a file\'s name, or { file = "...", columns = { EI = "heading" } }', f"{key}.table")
    for name in named.keys() - _COLUMNS.keys():
        raise InputError(f"unknown key; {suggestion(name, _COLUMNS)}", f"{key}.table.columns.{name}")
    sizes = shared["section"] if isinstance(shared.get("section"), Mapping) else {}
    for name, value in {**shared, **sizes}.items():
        if isinstance(value, list | tuple):
            raise InputError("beside a table it takes one value; make it a column of the table", f"{key}.{name}")
    return read_named(partial(_read, shared, named), file, f"{key}.table")


def _read(shared: dict[str, Any], named: Mapping[str, Any], path: Path, report: FileReport) -> list[Segment]:
    table = read_table(path, Reading())
    labels = _labels(table, named, report)
    lines, rows = table.whole_rows([column for column, _ in labels.values()])
    values = {key: row * label.size for (key, (_, label)), row in zip(labels.items(), rows, strict=True)}
    x = _positions(values.pop("x"), labels["x"][1], shared.pop("length", None))
    order = np.arange(len(x)) if x[-1] > x[0] else np.arange(len(x))[::-1]
    for n in np.flatnonzero(np.diff(x[order]) < 0):
        raise InputError(f"line {lines[order[n + 1]]}: the station is out of order; sort the rows")
    sizes = shared["section"] if isinstance(shared.get("section"), Mapping) else {}
    for key in values.keys() & {*shared, *sizes}:
        raise refusal(labels[key][1], f"contradicts the segment's own {key}; keep one of the two")
    with collected() as messages:
        # Two rows at one station make a step.
        stretches = [[first, second] for first, second in pairwise(order) if x[second] > x[first]]
        segments = [_segment(shared, values, x, ends, lines) for ends in stretches]
    report.warnings += messages[:1]
    if table.remarks:
        report.warnings.append("; ".join(table.remarks))
    report.summary = f"{len(x):,} stations over {np.ptp(x):.6g} m, with {', '.join(values)} straight between them"
    if x.min():
        report.summary += f"; the segment starts at its station {x.min():.6g} m"
    return segments


def _labels(table: Table, named: Mapping[str, Any], report: FileReport) -> dict[str, tuple[int, Label]]:
    """Each key's column and label, with x first."""
    chosen = {key: [table.column_called(name, f"columns.{key}")] for key, name in named.items()}
    filled = [
        n for n in range(len(table.headings)) if any(n < len(row) and is_numeric(row[n]) for _, row in table.rows)
    ]
    unused = []
    for column in sorted(set(filled).difference(*chosen.values())):
        key = _key_of(table, column)
        if key and key not in named:
            chosen.setdefault(key, []).append(column)
        else:
            unused.append(column)
    if len(chosen.get("x", ())) > 1:  # 'station' may only number them
        numbering = [n for n in chosen["x"] if table.headings[n].text.lower() in _NUMBERING]
        chosen["x"] = [n for n in chosen["x"] if n not in numbering] or numbering
    for key, columns in chosen.items():
        if len(columns) > 1:
            names = " and ".join(f"'{table.headings[n].text}'" for n in columns)
            raise InputError(f"{names} could each be {key}; {_naming(key)}")
    if "x" not in chosen or len(chosen) < 2:
        raise InputError(f"needs a column x, and one for each key that varies, such as EI; {_naming('x')}")
    texts = [table.headings[n].text for n in unused if table.headings[n].text.lower().strip(" .#") not in _NUMBERING]
    if texts:
        report.warnings.append(f"columns not used: {', '.join(texts)}; to use one, {_naming('EI')}")
    return {
        key: (chosen[key][0], _label(table, chosen[key][0], key))
        for key in ["x", *(key for key in chosen if key != "x")]
    }


def _naming(key: str) -> str:
    return f'name it, as in table = {{ file = "...", columns = {{ {key} = "heading" }} }}'


def _key_of(table: Table, column: int) -> str:
    """The key that all of a heading's words name; or else nothing."""
    for key, (dimension, others) in _COLUMNS.items():
        words = read_label(table.headings[column], [dimension]).words
        names = {key.lower().replace("_", " "), *filter(None, others.split("|"))}
        if key == "x":
            names |= _SHARES
        # 'Bending stiffness EI' gives one thing two names.
        if " ".join(words) in names or (words[1:] and {" ".join(words[:-1]), words[-1]} <= names):
            return key
    return ""


def _label(table: Table, column: int, key: str) -> Label:
    dimension = _COLUMNS[key][0]
    label = read_label(table.headings[column], [dimension])
    if label.unit and not label.dimension and not (key == "x" and label.unit == "%"):
        raise refusal(label, f"'{label.unit}' is no unit of {key}; write one such as {dimension.unit or '[-]'}")
    return label


def _positions(x: Floats, label: Label, length: object) -> Floats:
    """Stations without a unit that run up to 1, or to 100%, are shares of the segment's `length`."""
    if len(x) < 2 or not np.ptp(x):
        raise refusal(label, "needs two stations or more; add them")
    whole = 100 if label.unit == "%" else 1
    is_named_share = label.unit == "%" or " ".join(label.words) in _SHARES or "[-]" in label.text
    if length is None:
        if is_named_share:
            raise refusal(label, "holds shares of the length; give the segment its length")
        return x
    with located(key="length"):
        length = read_measure(length, units.LENGTH, "positive")
    if not label.dimension and np.isclose(np.ptp(x), whole):
        return x * (length / whole)
    if not np.isclose(np.ptp(x), length, rtol=1e-4):
        raise refusal(label, f"spans {np.ptp(x):g} m, and the segment's length is {length:g} m; remove that")
    return x


def _segment(shared: dict[str, Any], values: dict[str, Floats], x: Floats, ends: list[int], lines: Any) -> Segment:
    keys = {key: column[ends].tolist() for key, column in values.items() if key not in _SIZES}
    sizes = {key: column[ends].tolist() for key, column in values.items() if key in _SIZES}
    if sizes:
        if not isinstance(shared.get("section"), Mapping):
            raise InputError(
                'has sizes, and the segment no shape for them; add one, as in section = { shape = "tube" }'
            )
        keys["section"] = {**shared["section"], **sizes}
    try:
        return Segment(**{**shared, **keys}, length=float(x[ends[1]] - x[ends[0]]))
    except InputError as error:
        raise InputError(error.problem, f"lines {lines[ends[0]]} and {lines[ends[1]]}: {error.key}") from None
