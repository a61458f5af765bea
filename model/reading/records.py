"""A record in time: a table with a column of time, a PEER file, or bare values at a known step."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from . import units
from .record_header import Header, read_header
from .stated_units import Label, read_label, refusal, size_in
from .tables.cells import is_workbook, read_grids
from .tables.numbers import Cell, decimal_mark, is_numeric, to_number
from .tables.table import Reading, Table, tables_in
from .text import decode, read_bytes

_TIMES = {"time", "t", "zeit", "temps", "tiempo", "tempo", "czas"}
_WITH_TIME = {*_TIMES, "elapsed", "total", "relative", "in", "axis", "column", "1"}
_COUNTERS = {
    "sample",
    "samples",
    "step",
    "steps",
    "index",
    "idx",
    "n",
    "no",
    "nr",
    "number",
    "point",
    "i",
    "id",
    "count",
}
_INCREMENTS = {"dt", "delta", "increment", "interval"}
_ACCELERATIONS = {"acceleration", "accelerations", "accel", "acc", "accn", "a", "ag", "factor"}
_OTHER_MOTIONS = {"velocity": {"velocity", "vel", "v", "speed"}, "displacement": {"displacement", "disp", "displ", "d"}}
_OF_VALUES = (units.ACCELERATION, units.FORCE, units.MOMENT, units.FORCE_PER_LENGTH, units.SPEED, units.LENGTH)
_GIVE_STEP = 'give its step in seconds, as in { file = "...", step = 0.02 }'


class Series(NamedTuple):
    """The values are as the file has them, in its `unit` if it states one.

    `holds` is velocity or displacement, if the file says so. `layout` says where the values were found.
    """

    time: Floats
    values: Floats
    unit: str
    holds: str
    layout: str
    remarks: list[str]


def read_series(path: Path, step: float | None, column: str | int | None) -> Series:
    content = read_bytes(path, limits.TABLE_BYTES)
    text = "" if is_workbook(content) else decode(content, str(path)).replace("\xa0", " ")
    if not content.strip() or not (text.strip() or is_workbook(content)):
        raise InputError("is empty; give rows of time and value")
    header = read_header(text)
    if step and header.step and not np.isclose(step, header.step, rtol=1e-6):
        raise InputError(f"states a step of {header.step:g} s, and the case {step:g} s; remove the case's")
    if header.is_peer and column is None:
        return _bare_values(_rows_of_text(text), header, header.step or 0.0)
    step = step or header.step
    table = None
    try:
        table = tables_in({str(path): content}, Reading())[0]
        is_table = step is None or column is not None or _has_columns(table, step)
    except InputError:
        if step is None or column is not None or _rows_are_alike(text):
            raise
        is_table = False
    if table and is_table:
        return _from_table(table, header, step, column)
    assert step is not None
    if is_workbook(content):
        rows = next(grid for grid in read_grids(path, content, None)[0].values() if grid)
        header = read_header("\n".join(" ".join(map(str, cells)) for _, cells in rows[:50]))
        return _bare_values([(line, [cell for cell in cells if cell != ""]) for line, cells in rows], header, step)
    return _bare_values(_rows_of_text(text), header, step)


Rows = list[tuple[int, list[Cell]]]


def _rows_of_text(text: str) -> Rows:
    """A minus sign may be all that parts two numbers. Commas part them only if points mark the decimals."""
    has_points = bool(re.search(r"\d\.\d|(?<!\S)-?\.\d", text[-2000:]))
    separator = re.compile(r"[\s;,|\"]+|(?<=[\d.])(?=-[\d.]*\.)" if has_points else r"[\s;|\"]+|,(?!\d)")
    rows = enumerate(text.split("\n"), start=1)
    return [(number, [*filter(None, separator.split(line))]) for number, line in rows if line.strip(" \t;,")]


def _rows_are_alike(text: str) -> bool:
    """Whether it is a table of several columns under headings, whose own fault is then the one to tell."""
    rows = [cells for _, cells in _rows_of_text(text) if cells and all(map(is_numeric, cells))]
    has_heading = bool(re.search(r"(?im)^\W*(time|t)\b", text[:2000]))
    return has_heading and len({len(cells) for cells in rows}) == 1 and len(rows[0]) > 1


def _bare_values(rows: Rows, header: Header, step: float) -> Series:
    """Line after line, from the first that holds only numbers. Text may close the record, but not interrupt it."""
    rows = [(line, cells) for line, cells in rows if line > header.lines and cells]
    is_data = [all(map(is_numeric, cells)) for _, cells in rows]
    if not any(is_data):
        raise InputError("holds no numbers; give the record's values")
    first, last = is_data.index(True), len(is_data) - is_data[::-1].index(True)
    for (line, cells), is_whole in zip(rows[first:], is_data[first:], strict=True):
        if not is_whole and (line <= rows[last - 1][0] or is_numeric(cells[0])):
            raise InputError(f"line {line} holds something other than numbers, among the values; correct it")
    numbered = [(line, cell) for line, cells in rows[first:last] for cell in cells]
    decimal = decimal_mark(numbered[:2000])
    values: Floats = np.array([to_number(cell, decimal) for _, cell in numbered], np.float64)
    if np.isnan(values).any():
        raise InputError(f"line {numbered[int(np.isnan(values).argmax())][0]} holds no finite number; correct it")
    if header.points is not None:
        if len(values) < header.points or values[header.points :].any() or not step > 0:
            problem = f"holds {len(values):,} values for NPTS = {header.points}, DT = {step:g}"
            raise InputError(f"{problem}; fetch the whole record again")
        values = values[: header.points]
    width = len(rows[first][1])
    layout = f"{width} values to a line" if width > 1 else "one value to a line"
    return Series(step * np.arange(len(values), dtype=np.float64), values, header.unit, header.holds, layout, [])


def _has_columns(table: Table, step: float) -> bool:
    """Whether several values on a line are several quantities, and not one after another in time."""
    labels = _labels(table)
    rows = [cells for _, cells in table.rows if cells and all(map(is_numeric, cells))]
    if len(labels) < 2 or not rows or len({len(cells) for cells in rows}) > 1 or len(rows[0]) != len(labels):
        return False
    named = _TIMES | _COUNTERS | _ACCELERATIONS
    if not table.is_bare and sum(bool(label.dimension or named & set(label.words)) for label in labels) > 1:
        return True
    values = replace(table, left_out=[]).numbers(0, range(1, len(labels)))[1]
    if len(rows) < 3:
        return False
    if np.allclose(np.diff(values[0]), step, rtol=1e-3) or (np.diff(values[0]) == 1).all():
        return True
    if all(re.fullmatch(r"-?\d+", str(cell)) for cells in rows for cell in cells):  # commas may mark its decimals
        return False
    down_columns, along_lines = (np.mean(np.diff(ordered) ** 2) for ordered in (values, values.T.ravel()))
    return bool(down_columns < (0.5 if table.is_bare else 1.0) * along_lines)


def _labels(table: Table) -> list[Label]:
    return [read_label(heading, (*_OF_VALUES, units.TIME)) for heading in table.headings]


def _from_table(table: Table, header: Header, step: float | None, column: str | int | None) -> Series:
    labels = _labels(table)
    filled = [n for n in range(len(labels)) if any(n < len(cells) and is_numeric(cells[n]) for _, cells in table.rows)]
    clock = _clock(table, labels, filled, step)
    chosen = _chosen(table, labels, [n for n in filled if n != clock], column)
    lines, found = table.whole_rows([chosen] if clock is None else [clock, chosen])
    if clock is None or _is_counter(table, labels[clock], found[0], step):
        assert step is not None
        if clock is not None and (np.diff(found[0]) != 1).any():
            raise refusal(labels[clock], "does not count up by one; give the time in its place")
        time = step * np.arange(len(lines), dtype=np.float64)
    else:
        time = found[0] * _seconds_in(read_label(table.headings[clock], [units.TIME]), header)
        if step and not np.allclose(np.diff(time), step, rtol=0.05):
            raise refusal(labels[clock], f"does not rise in steps of {step:g} s; remove the step, or correct it")
    if len(late := np.flatnonzero(np.diff(time, prepend=0) < 0)):
        raise InputError(f"line {lines[late[0]]}: the time is out of order; times must rise from 0")
    label = labels[chosen]
    unused = [labels[n].text for n in filled if n not in (clock, chosen) and labels[n].text]
    layout = label.text if table.is_bare else f"column '{label.text}'"
    if unused:
        layout += f" (not {', '.join(unused)})"
    return Series(
        time, found[-1], _unit_of(label) or header.unit, _held_in(label) or header.holds, layout, table.remarks
    )


def _clock(table: Table, labels: list[Label], filled: list[int], step: float | None) -> int | None:
    """The column of time, or one that counts the samples; None if a step stands in for it."""
    timed = [n for n in filled if _TIMES & set(labels[n].words[:2]) or labels[n].dimension is units.TIME]
    if len(timed) > 1:
        timed = [n for n in timed if set(labels[n].words) <= _WITH_TIME and not _COUNTERS & set(labels[n].words)]
    if timed:
        return timed[0]
    if step is None:
        first = replace(table, left_out=[]).numbers(filled[0], [])[1][0] if len(filled) > 1 else np.zeros(0)
        if len(filled) < 2 or ((np.diff(first) < 0).sum() > 1 and table.is_bare):
            raise InputError(f"has no column of time; {_GIVE_STEP}")
        return filled[0]
    steps = np.diff(replace(table, left_out=[]).numbers(filled[0], [])[1][0])
    is_clock = np.allclose(steps, step, rtol=1e-3) or (steps == 1).all() or _COUNTERS & set(labels[filled[0]].words)
    return filled[0] if is_clock and len(filled) > 1 else None


def _is_counter(table: Table, label: Label, values: Floats, step: float | None) -> bool:
    words = set(label.words)
    if words & _INCREMENTS:
        raise refusal(label, "holds steps, not times; give the time from the start")
    counts = (words & _COUNTERS or label.text.strip() == "#") and label.dimension is not units.TIME
    if counts and not (values % 1).any():
        if step is None:
            raise refusal(label, f"counts samples, and is no time; {_GIVE_STEP}")
        return True
    return step is not None and step != 1 and table.is_bare and bool((np.diff(values) == 1).all())


def _seconds_in(label: Label, header: Header) -> float:
    if label.dimension:
        return label.size
    unknown = (
        [word for word in label.words[1:] if word not in _WITH_TIME | _COUNTERS]
        if label.words[:1] and label.words[0] in _TIMES
        else []
    )
    if label.unit or unknown:
        raise refusal(label, f"'{label.unit or unknown[0]}' is not a known unit of time; head it like 'time [s]'")
    return size_in(header.time_unit, units.TIME) or 1.0


def _chosen(table: Table, labels: list[Label], others: list[int], column: str | int | None) -> int:
    if column is not None:
        return table.column_called(column, "column")
    if not table.is_bare:
        others = [n for n in others if not set(labels[n].words) <= _COUNTERS or labels[n].dimension] or others
    named = [n for n in others if _ACCELERATIONS & set(labels[n].words) or labels[n].dimension is units.ACCELERATION]
    candidates = named or others
    if not candidates:
        raise InputError("has no column of values beside its time; add one")
    if len(candidates) > 1:
        names = ", ".join(labels[n].text for n in candidates)
        raise InputError(f'has several columns of values ({names}); choose one, as in {{ file = "...", column = 2 }}')
    return candidates[0]


def _unit_of(label: Label) -> str:
    """With any multiplier that the heading has, so that it is not lost."""
    multiplier = re.search(r"(?i)[x×*]\s*10+\b.*|\b10\s*\^.*|\b1e[-+]?\d.*|\bpercent\b.*", label.text)
    if multiplier and multiplier[0].strip("])") not in label.unit:
        return f"{label.unit} {multiplier[0]}".strip()
    return label.unit or ("%" if "%" in label.text else "")


def _held_in(label: Label) -> str:
    if label.dimension is units.ACCELERATION:
        return ""
    if label.dimension in (units.SPEED, units.LENGTH):
        return "velocity" if label.dimension is units.SPEED else "displacement"
    return next((name for name, words in _OTHER_MOTIONS.items() if words & set(label.words)), "")
