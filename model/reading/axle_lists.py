"""A train's file: each axle's place and load. Every word of the two headings is understood, or refused by name."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from . import units
from .named_files import FileReport
from .stated_units import Label, read_label, refusal, size_in
from .tables.cells import is_workbook
from .tables.headings import Heading, folded
from .tables.numbers import is_numeric
from .tables.table import Reading, Table, tables_in
from .text import decode, read_bytes

_OFFSETS = {"offset", "offsets", "position", "positions", "pos", "x", "location", "cumulative", "coordinate", "first"}
_BEFORE, _AFTER = {"previous", "prev", "preceding", "prior"}, {"next", "following"}
_GAPS = {"spacing", "spacings", "gap", "gaps", "between", "dx", "delta", "increment", *_BEFORE, *_AFTER}
_DISTANCES = {"distance", "distances", "dist", "d"}
_LOADS = {"force", "forces", "load", "loads", "weight", "weights", "mass", "p", "q", "f", "axleload"}
_FILLERS = {
    "axle",
    "axles",
    "the",
    "of",
    "to",
    "from",
    "per",
    "each",
    "in",
    "1",
    "behind",
    "train",
    "static",
    "vertical",
}
_FRONT = {"front", "head", "leading", "lead", "start"}
_NUMBERING = {"axle", "no", "nr", "number", "n", "i", "index", "id"}
_UNITS_IN_TITLE = re.compile(r"(?<![\d.] )\b(kN|MN|kips?|lbf|lbs?|tonnes|kg|mm|cm|ft|feet|inches)\b|\bin (t)\b")


def read_axles(path: Path, report: FileReport) -> Floats:
    """[axle, offset and force]. With no headings, the columns are in that order, in m and N."""
    table = _table(path)
    place, load = _columns(table, report)
    for _, cells in table.rows:  # the first or the last axle has no spacing
        if cells[place : place + 1] in (["-"], ["–"], ["—"]):
            cells[place] = ""
    lines, (forces, distances) = table.numbers(load, [place])
    place_label = _with_unit(table, place, (units.LENGTH,), _OFFSETS | _GAPS | _DISTANCES | _FRONT)
    load_label = _with_unit(table, load, (units.FORCE, units.MASS), _LOADS)
    offsets, reading = _offsets(place_label, place_label.size * distances, lines)
    forces *= load_label.size * (units.GRAVITY if load_label.dimension is units.MASS else 1)
    if not load_label.dimension and np.abs(forces).max() < 1000:
        report.warnings.append("the forces name no unit, so they are read in N; for kN, head the column 'force [kN]'")
    if not place_label.dimension and len(offsets) > 1 and np.diff(np.sort(offsets)).min() > 100:
        report.warnings.append("the offsets name no unit, so they are read in m; for mm, head the column 'offset [mm]'")
    table.left_out = [(line, reason) for line, reason in table.left_out if "has no value" not in reason]
    if table.remarks:
        report.warnings.append("; ".join(table.remarks))
    report.summary = (
        f"{len(offsets):,} axles, length {offsets.max():.6g} m, total load {forces.sum() / 1e3:.6g} kN; {reading}"
    )
    if load_label.dimension is units.MASS:
        report.summary += f", and loads in {load_label.unit} as their weight"
    return np.column_stack([offsets, forces])


def _table(path: Path) -> Table:
    """Two columns with no headings, or only a title, get the headings that they are read by."""
    content = read_bytes(path, limits.TABLE_BYTES)
    table = tables_in({str(path): content}, Reading())[0]
    names = [heading.text for heading in table.headings if heading.text]
    if len(names) == 1 and not table.is_bare and not is_workbook(content):  # the title has misled the parting of cells
        lines = decode(content, str(path)).split("\n")
        below = "\n" * (table.rows[0][0] - 1) + "\n".join(lines[table.rows[0][0] - 1 :])
        table = replace(tables_in({str(path): below.encode()}, Reading())[0], above=f"{table.above}\n{names[0]}")
    widths = {len(cells) for _, cells in table.rows if cells and all(map(is_numeric, cells))}
    if widths != {2} or (len(names) == 2 and not table.is_bare):
        return table
    title = table.above if table.is_bare else f"{table.above}\n{' '.join(names)}"
    place = "spacing" if set(folded(title).split()) & _GAPS else "offset"
    return replace(table, headings=[Heading(place), Heading("force")], above=title)


def _columns(table: Table, report: FileReport) -> tuple[int, int]:
    """Those of the places and of the loads."""
    labels = [read_label(heading, (units.LENGTH, units.FORCE, units.MASS)) for heading in table.headings]
    places = [n for n, label in enumerate(labels) if set(label.words) & (_OFFSETS | _GAPS | _DISTANCES)]
    loads = [n for n, label in enumerate(labels) if set(label.words) & _LOADS and n not in places]
    places = places or [n for n, label in enumerate(labels) if label.dimension is units.LENGTH]
    loads = loads or [n for n, label in enumerate(labels) if label.dimension in (units.FORCE, units.MASS)]
    if len(loads) > 1:  # a force beside a mass is the axle's load
        loads = [n for n in loads if labels[n].dimension is units.FORCE]
    if len(places) > 1:
        places = [n for n in places if not set(labels[n].words) & _GAPS]
    if len(places) == len(loads) == 1:
        unused = [
            label.text for n, label in enumerate(labels) if n not in (*places, *loads) and set(label.words) - _NUMBERING
        ]
        if unused:
            report.warnings.append(f"columns not used: {', '.join(unused)}")
        return places[0], loads[0]
    raise InputError("needs one column 'offset [m]' or 'spacing [m]', and one 'force [kN]'; name them so")


def _with_unit(table: Table, column: int, dimensions: tuple[units.Dimension, ...], known: set[str]) -> Label:
    """The column's label. If it has no unit, one that the text above the table states applies."""
    label = read_label(table.headings[column], dimensions)
    if label.unit and not label.dimension:
        if set(folded(label.unit).split()) <= known | _FILLERS:
            label = label._replace(words=[*label.words, *folded(label.unit).split()], unit="")
        else:
            cure = "write t, kN, lbf or kip" if "ton" in label.unit.lower() else "write one such as m, ft, kN or t"
            raise refusal(label, f"'{label.unit}' is ambiguous, or no unit of this column; {cure}")
    for word in label.words:
        if word not in known | _FILLERS:
            cure = "head the columns like 'offset [m]' or 'spacing [m]', and 'axle load [kN]'"
            raise refusal(label, f"'{word}' is not understood, and could change its meaning; {cure}")
    if label.dimension:
        return label
    for found in _UNITS_IN_TITLE.finditer(table.above):
        for dimension in dimensions:
            if size := size_in(found[1] or found[2], dimension):
                return label._replace(unit=found[1] or found[2], dimension=dimension, size=size)
    return label


def _offsets(label: Label, distances: Floats, lines: list[int]) -> tuple[Floats, str]:
    """Behind the first axle, and how the column was read."""
    words = set(label.words)
    if words & _GAPS and "cumulative" not in words:
        return _from_gaps(label, distances, lines)
    _require_all(label, distances, lines)
    if (distances <= 0).all():
        distances = -distances
    if not words & (_OFFSETS | _FRONT) and (np.diff(distances) <= 0).any():
        raise refusal(label, "does not rise, so it may hold spacings; head it 'spacing', or 'offset' if it does not")
    return distances - distances.min(), "offsets from the first axle"


def _from_gaps(label: Label, gaps: Floats, lines: list[int]) -> tuple[Floats, str]:
    words, (first, last) = set(label.words), np.nan_to_num(gaps[[0, -1]])
    if words & (_BEFORE | _AFTER):
        to_next = bool(words & _AFTER)
    elif len(gaps) > 1 and bool(first) == bool(last):
        cure = "head it 'distance to previous axle' or 'distance to next axle'"
        raise refusal(label, f"may count to the axle before or to the one after; {cure}")
    else:
        to_next = bool(first)
    kept = slice(None, -1) if to_next else slice(1, None)
    _require_all(label, gaps[kept], lines[kept])
    if (gaps[kept] < 0).any():
        raise refusal(label, "holds a negative spacing; correct it")
    return np.append(0, np.cumsum(gaps[kept])), f"spacings to the {'next' if to_next else 'previous'} axle"


def _require_all(label: Label, distances: Floats, lines: list[int]) -> None:
    for row in np.flatnonzero(np.isnan(distances)):
        raise InputError(f"line {lines[row]} has no value for '{label.text}'; fill it in")
