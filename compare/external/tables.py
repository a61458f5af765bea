"""The table in another program's file: its headings, units and numbers. Nothing is dropped in silence."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from ...model.errors import located, suggestion
from ...model.fields import read_choice
from .grids import Grid, read_grids
from .headings import ROLES, Heading, folded, is_unit, read_heading, unit_spelling
from .numbers import Cell, decimal_mark, is_numeric, to_number

_FAILED_NUMBER = re.compile(r"[-+]?(nan|inf|infinity)|#[A-Z/0]+[!?]|#N/A", re.IGNORECASE)


@dataclass(frozen=True)
class Reading:
    """What a file leaves unsaid. `columns` maps a role to a heading or a column's number; `units` to a unit."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None


@dataclass
class Table:
    file: str
    headings: list[Heading]
    rows: Grid
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)

    def with_role(self, role: str) -> list[int]:
        return [n for n, heading in enumerate(self.headings) if heading.role == role]

    def only(self, role: str) -> int | None:
        found = self.with_role(role)
        if len(found) > 1:
            names = " and ".join(f"'{self.headings[n].text}'" for n in found)
            raise InputError(f"{names} could each be the {role}; choose with --column {role}=NAME")
        return found[0] if found else None

    def numbers(self, key: int, others: Iterable[int]) -> tuple[list[int], Floats]:
        """The line numbers and the values, [column, row], of the key column and these others; NaN if empty."""
        columns = [key, *others]
        picked = [(line, [cells[n] if n < len(cells) else "" for n in columns], cells) for line, cells in self.rows]
        decimal = self.decimal or decimal_mark((line, cell) for line, cells, _ in picked for cell in cells)
        lines: list[int] = []
        values = []
        for line, cells, whole in picked:
            first = next(str(cell) for cell in whole if cell != "") if whole else ""
            words_only = not any(map(is_numeric, cells)) and (cells[0] != "" or not any(map(is_numeric, whole)))
            if (words_only or first.startswith(("#", "%", "!", "//"))) and not _FAILED_NUMBER.fullmatch(first):
                if lines and len(whole) > 1 and sum(bool(read_heading(str(cell)).role) for cell in whole) > 1:
                    raise InputError(f"line {line} starts a second table; put each table in a file of its own")
                self.notes.append(f"line {line} holds no result and is left out: {' '.join(map(str, whole))[:60]}")
                continue
            if len(whole) > len(self.headings):
                raise InputError(
                    f"line {line} has {len(whole)} values under {len(self.headings)} headings; "
                    "name every column, and if commas mark decimals, separate the columns with semicolons"
                )
            lines.append(line)
            values.append(
                [self._number(cell, line, n, decimal, n == key) for cell, n in zip(cells, columns, strict=True)]
            )
        if not lines:
            raise InputError("has no rows of numbers under its headings; check the file")
        return lines, np.array(values).T

    def _number(self, cell: Cell, line: int, column: int, decimal: str, needed: bool) -> float:
        name = self.headings[column].text
        if cell == "" and not needed:
            self.notes.append(f"line {line} has no value for '{name}'")
            return np.nan
        number = to_number(cell, decimal)
        if number is None:
            fault = "is empty" if cell == "" else f"holds '{cell}', which is not a finite number"
            raise InputError(f"line {line}, column '{name}' {fault}; correct it or remove the row")
        return number


def read_table(path: str | os.PathLike[str], reading: Reading) -> Table:
    file = os.fspath(path)
    with located(key="--decimal"):
        given = {".": "point", "dot": "point", ",": "comma"}.get(reading.decimal or "", reading.decimal)
        decimal = given and {"point": ".", "comma": ","}[read_choice(given, ("point", "comma"))]
    with located(file=file):
        grids, are_sheets = read_grids(Path(path), reading.sheet)
        named = {folded(str(name)) for name in reading.columns.values()}
        found = {name: _find(grid, named) for name, grid in grids.items()}
        scores = {name: score for name, (score, _) in found.items() if score[0]}
        if not scores:
            raise InputError("holds no table of numbers; give rows of numbers under a row of headings")
        best = max(scores, key=lambda name: scores[name])
        rivals = [name for name, score in scores.items() if score[1] or not scores[best][1]]
        if are_sheets and len(rivals) > 1:
            raise InputError(f"the sheets {', '.join(rivals)} each hold a table; choose one with --sheet")
        table = _table(file, grids[best], found[best][1], aligned=best == " " and not are_sheets)
        table.decimal = decimal
        _apply_flags(table, reading)
    return table


def _mostly_numeric(cells: list[Cell]) -> bool:
    return 2 * sum(map(is_numeric, cells)) >= sum(cell != "" for cell in cells) > 0


def _find(grid: Grid, named: set[str]) -> tuple[tuple[bool, int, int], int | None]:
    """How well this grid reads as a table, and the index of its row of headings."""
    top = grid[:300]

    def known(cells: list[Cell]) -> int:
        if any(map(is_numeric, cells)):
            return 0
        return sum(bool(read_heading(str(cell)).role) or folded(str(cell)) in named for cell in cells if cell)

    counts = [known(cells) for _, cells in top]
    header: int | None = counts.index(max(counts)) if any(counts) else None
    # A title may be a known name too; the headings then follow it. A row of units is not a heading.
    while header is not None and counts[header + 1 : header + 2] == [counts[header]]:
        if all(is_unit(str(cell)) for cell in top[header + 1][1]):
            break
        header += 1
    if header is None:
        data = next(
            (n for n, (_, cells) in enumerate(top) if cells and all(is_numeric(c) for c in cells if c != "")),
            0,
        )
        header = data - 1 if data else None
    width = len(top[header or 0][1]) if top else 0
    below = [cells for _, cells in top[0 if header is None else header + 1 :]]
    fitting = sum(_mostly_numeric(cells) and len(cells) == width for cells in below)
    return (
        any(is_numeric(cell) for cells in below for cell in cells),
        max(counts, default=0) * bool(fitting) * 2 + bool(any(counts)),
        fitting,
    ), header


def _table(file: str, grid: Grid, header: int | None, *, aligned: bool) -> Table:
    if header is None:
        return Table(file, [Heading(f"column {n + 1}") for n in range(len(grid[0][1]))], grid)
    headings = [read_heading(str(cell)) for cell in grid[header][1]]
    rows = [row for row in grid[header + 1 :] if row[1] != grid[header][1]]
    first = [str(cell) for cell in rows[0][1]]
    if (
        not any(is_numeric(cell) and cell != "1" for cell in first)
        and "1" not in first[:1]
        and len(first) <= len(headings)
    ):
        rows = rows[1:]
        # With only spaces between them, units belong to the last columns: a mode number has none.
        units = [""] * (len(headings) - len(first)) * aligned + first
        for n, unit in enumerate(units):
            headings[n] = replace(headings[n], unit=headings[n].unit or unit_spelling(unit))
    if aligned:
        for line, cells in rows:
            if len(cells) < len(headings) and all(map(is_numeric, cells)):
                problem = f"line {line} has {len(cells)} values under {len(headings)} headings, which is ambiguous"
                raise InputError(f"{problem}; fill the gap, or separate the columns with commas")
    before = [line for line, cells in grid[:header] if len(cells) == len(headings) and all(map(is_numeric, cells))]
    notes = [f"line {line} lies above the headings and is left out" for line in before]
    return Table(file, headings, rows, notes=notes)


def _apply_flags(table: Table, reading: Reading) -> None:
    headings = table.headings
    for given, name in reading.columns.items():
        with located(key="--column"):
            role = read_choice(given, ROLES)
        bare = [folded(re.split(r"[\[(]", heading.text)[0]) for heading in headings]
        matches = [n for n, h in enumerate(headings) if folded(str(name)) in (folded(h.text), bare[n])]
        if not matches and str(name).isdigit() and 1 <= int(name) <= len(headings):
            matches = [int(name) - 1]
        if len(matches) != 1:
            cure = suggestion(str(name), [heading.text for heading in headings]) if not matches else "give its number"
            raise InputError(f"no single column is called '{name}'; {cure}", "--column")
        for n in table.with_role(role):
            headings[n] = replace(headings[n], role="")
        headings[matches[0]] = replace(headings[matches[0]], role=role)
    for given, unit in reading.units.items():
        with located(key="--unit"):
            role = read_choice(given, ROLES)
        for n in table.with_role(role):
            if headings[n].unit and headings[n].unit != unit_spelling(unit):
                table.notes.append(f"'{headings[n].text}' is read in {unit}, as told, not in {headings[n].unit}")
            headings[n] = replace(headings[n], unit=unit_spelling(unit))
