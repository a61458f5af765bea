"""The table in another program's file: its headings, units and numbers. Nothing is dropped in silence."""

import io
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ... import limits
from ...arrays import Floats
from ...errors import InputError, located, suggestion
from ..fields import read_choice
from ..text import read_bytes
from .cells import Grid, long_text, plain_numbers, read_grids, text_grids
from .headings import ROLES, Heading, could_be_unit, folded, is_unit, read_heading, unit_spelling
from .numbers import Cell, decimal_mark, is_failed, is_numeric, to_number

Columns = Mapping[str, str | int | Sequence[str | int]]
_NOTES_IN_FULL, _HEAD = 10, 600


@dataclass(frozen=True)
class Reading:
    """What a file leaves unsaid. `columns` maps a role to a heading or a column's number; `units` to a unit."""

    columns: Columns = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    sheet: str | None = None

    @property
    def named(self) -> list[tuple[str, str]]:
        """Each role with each name for it."""
        lists = {role: [names] if isinstance(names, str | int) else names for role, names in self.columns.items()}
        return [(role, str(name)) for role, names in lists.items() for name in names]


@dataclass
class Table:
    file: str
    headings: list[Heading]
    rows: Grid
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    left_out: list[tuple[int, str]] = field(default_factory=list)
    """Each line that is not judged in full, and why."""
    above: str = ""
    """The text above the headings."""
    bulk: Floats | None = None
    """The lines after the first `_HEAD`, if they are plain numbers; `rows` then stops there."""

    @property
    def remarks(self) -> list[str]:
        """The notes, and every line that is left out: the first few with their reasons."""
        listed = [f"line {line} {reason}" for line, reason in sorted(self.left_out)[:_NOTES_IN_FULL]]
        if rest := sorted({line for line, _ in sorted(self.left_out)[_NOTES_IN_FULL:]}):
            runs = np.split(rest, np.flatnonzero(np.diff(rest) > 1) + 1)
            spans = (f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
            listed.append(f"also left out, in whole or part: lines {', '.join(spans)}")
        return list(dict.fromkeys([*listed, *self.notes]))

    @property
    def is_bare(self) -> bool:
        """Whether the file has no headings."""
        return all(heading == Heading(f"column {n}") for n, heading in enumerate(self.headings, start=1))

    def column_called(self, name: str | int, key: str) -> int:
        """By its heading, with or without the unit, or by its number."""
        texts = [heading.text for heading in self.headings]
        matches = _columns_called(self.headings, str(name))
        if len(matches) != 1:
            raise InputError(f"no single column is called '{name}'; {suggestion(str(name), texts)}", key)
        return matches[0]

    def whole_rows(self, columns: Sequence[int]) -> tuple[Any, Floats]:
        """As `numbers`, where no value may be left out."""
        lines, values = self.numbers(columns[0], columns[1:])
        for column, row in zip(*np.nonzero(np.isnan(values)), strict=True):
            raise InputError(f"line {lines[row]} has no value for '{self.headings[columns[column]].text}'; fill it in")
        return lines, values

    def with_role(self, role: str) -> list[int]:
        return [n for n, heading in enumerate(self.headings) if heading.role == role]

    def only(self, role: str) -> int | None:
        found = self.with_role(role)
        if len(found) > 1:
            names = " and ".join(f"'{self.headings[n].text}'" for n in found)
            raise InputError(f"{names} could each be the {role}; choose with --column {role}=NAME")
        return found[0] if found else None

    def numbers(self, key: int, others: Iterable[int]) -> tuple[Any, Floats]:
        """The line numbers and the values, [column, row], of the key column and these others; NaN if empty."""
        columns = [key, *others]
        picked = [(line, [cells[n] if n < len(cells) else "" for n in columns], cells) for line, cells in self.rows]
        decimal = self.decimal or decimal_mark((line, cell) for line, cells, _ in picked for cell in cells)
        lines: list[int] = []
        values = []
        for line, cells, whole in picked:
            first = next(str(cell) for cell in whole if cell != "") if whole else ""
            words_only = not any(map(is_numeric, cells)) and (cells[0] != "" or not any(map(is_numeric, whole)))
            rule = len(whole) == 1 < len(self.headings) and len(first) > 16 * len(self.headings)
            failed = not rule and (is_failed(first) or any(map(is_failed, cells)))
            comment = first.startswith(("#", "%", "!", "//")) and not is_failed(first)
            if comment or (words_only and not failed):
                if lines and len(whole) > 1 and sum(bool(read_heading(str(cell)).role) for cell in whole) > 1:
                    raise InputError(f"line {line} starts a second table; put each table in a file of its own")
                self.left_out.append((line, f"holds no result and is left out: {' '.join(map(str, whole))[:60]}"))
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
        if self.bulk is not None:
            return np.append(lines, _HEAD + 1 + np.arange(len(self.bulk))), np.vstack([values, self.bulk[:, columns]]).T
        return lines, np.array(values).T

    def _number(self, cell: Cell, line: int, column: int, decimal: str, needed: bool) -> float:
        name = self.headings[column].text
        if cell == "" and not needed:
            self.left_out.append((line, f"has no value for '{name}'"))
            return np.nan
        number = to_number(cell, decimal)
        if number is None:
            fault = "is empty" if cell == "" else f"holds '{cell}', which is not a finite number"
            cure = "correct it or remove the row"
            if str(cell).startswith("="):
                fault, cure = "holds a formula with no saved value", "open the file in a spreadsheet and save it"
            elif str(cell).startswith(("***", "###")):
                fault, cure = f"holds '{cell}', a number that overflowed its field", "write it with a wider format"
            raise InputError(f"line {line}, column '{name}' {fault}; {cure}")
        return number


def read_table(path: str | os.PathLike[str], reading: Reading) -> Table:
    return tables_in({os.fspath(path): read_bytes(Path(path), limits.TABLE_BYTES)}, reading)[0]


def tables_in(contents: Mapping[str, bytes], reading: Reading) -> list[Table]:
    """By file. Each of `reading`'s columns applies to the files that have it, and must be in one at least."""
    tables = [_table_in(file, content, reading) for file, content in contents.items()]
    for given, name in reading.named:
        with located(key="--column"):
            role = read_choice(given, ROLES)
        if not sum(_assign(table, role, name) for table in tables):
            cure = suggestion(name, [heading.text for table in tables for heading in table.headings])
            raise InputError(f"no column is called '{name}'; {cure}", "--column", ", ".join(t.file for t in tables))
    for table in tables:
        _apply_units(table, reading)
    return tables


def _table_in(file: str, content: bytes, reading: Reading) -> Table:
    with located(key="--decimal"):
        given = {".": "point", "dot": "point", ",": "comma"}.get(reading.decimal or "", reading.decimal)
        decimal = given and {"point": ".", "comma": ","}[read_choice(given, ("point", "comma"))]
    with located(file=file):
        if len(content) > limits.TABLE_BYTES:
            raise InputError(f"is past the limit of {limits.TABLE_BYTES / 1e6:g} MB; shorten it")
        stream = io.BytesIO(long_text(Path(file), content))
        head = [line.decode() for line in islice(stream, _HEAD)]
        with suppress(InputError):  # the slow way will find the fault again, or find none in the whole file
            table, mark = _best(file, text_grids("".join(head)), reading, decimal, are_sheets=False)
            table_mark = decimal or decimal_mark((line, cell) for line, cells in table.rows for cell in cells)
            if len(head) == _HEAD and len(table.rows) > _HEAD / 2 and not table.with_role("member"):
                table.bulk = plain_numbers(stream, mark, table_mark, len(table.headings))
            if table.bulk is not None:
                return table
        grids, are_sheets = read_grids(Path(file), content, reading.sheet)
        return _best(file, grids, reading, decimal, are_sheets=are_sheets)[0]


def _best(
    file: str, grids: dict[str, Grid], reading: Reading, decimal: str | None, *, are_sheets: bool
) -> tuple[Table, str]:
    """The table, and the name of the grid that holds it."""
    named = {folded(name) for _, name in reading.named}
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
    if are_sheets:
        table.notes += [f"the sheet '{name}' holds numbers, and is left out" for name in scores if name != best]
    return table, best


def _is_row_of_units(cells: list[Cell]) -> bool:
    """Letters such as t, m and N are names too, so one of them at least must be longer or in brackets."""
    return all(could_be_unit(str(cell)) for cell in cells) and any(len(str(cell)) > 1 for cell in cells)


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
    # Under headings that are none of ours, the m of a row of units is no moment.
    if header and len(top[header][1]) == len(top[header - 1][1]) > 1 and _is_row_of_units(top[header][1]):
        header -= 1
    # A title may be a known name too; the headings then follow it. A row of units is not a heading.
    while header is not None and counts[header + 1 : header + 2] == [counts[header]]:
        if all(could_be_unit(str(cell)) for cell in top[header + 1][1]):
            break
        header += 1
    if header is None:
        data = next(
            (n for n, (_, cells) in enumerate(top) if cells and all(is_numeric(c) for c in cells if c != "")), 0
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
    above = [(line, "lies above the headings and is left out") for line, cells in grid[:header] if _holds_data(cells)]
    titles = "\n".join(" ".join(map(str, cells)) for _, cells in grid[:header])
    table = Table(file, headings, rows, left_out=above, above=titles)
    if rows and len(rows[0][1]) == 1 < len(headings) and set(str(rows[0][1][0])) <= set("*#"):
        table.left_out.append((rows.pop(0)[0], "is taken for a rule and left out"))
    if rows and _continues_headings(below := [str(cell) for cell in rows[0][1]], headings):
        line = rows.pop(0)[0]
        for n, cell in enumerate(below):
            joined = read_heading(f"{headings[n].text} {cell}".strip())
            if joined.role and joined.role == (headings[n].role or joined.role) and not is_unit(cell):
                headings[n] = replace(joined, unit=joined.unit or headings[n].unit)
            else:
                headings[n] = replace(headings[n], unit=headings[n].unit or unit_spelling(cell))
        if not all(could_be_unit(unit_spelling(cell)) for cell in below) or not any(map(unit_spelling, below)):
            table.left_out.append((line, "is read as part of the headings"))
    if header and grid[header - 1][0] == grid[header][0] - 1:
        _inherit(headings, grid[header - 1][1])
    for line, cells in rows if aligned else ():
        if len(cells) < len(headings) and is_numeric(cells[0]):
            problem = f"line {line} has {len(cells)} values under {len(headings)} headings, which is ambiguous"
            raise InputError(f"{problem}; fill the gap, or separate the columns with commas")
    return table


def _holds_data(cells: list[Cell]) -> bool:
    return _mostly_numeric(cells) or (len(cells) > 1 and all(is_failed(cell) or is_numeric(cell) for cell in cells))


def _continues_headings(cells: list[str], headings: list[Heading]) -> bool:
    """A row of units or further names. A 1 may be a unit, but only beside other units."""
    ones = "1" in cells and ("1" in cells[:1] or not all(is_unit(unit_spelling(cell)) for cell in cells))
    numbers = any(is_failed(cell) or (is_numeric(cell) and cell != "1") for cell in cells)
    return not (ones or numbers or set(cells) <= {"1", ""}) and len(cells) <= len(headings)


def _inherit(headings: list[Heading], upper: list[Cell]) -> None:
    """An upper heading spans the columns as far as the next one, and may hold their unit or their name."""
    if any(map(is_numeric, upper)) or not any(upper[1:]) or len(upper) > len(headings):
        return
    group = Heading("")
    for n, heading in enumerate(headings):
        is_given = n < len(upper) and upper[n] != ""
        group = read_heading(str(upper[n])) if is_given else group
        joined = read_heading(f"{group.text} {heading.text}")
        role = joined.role if is_given and joined.role else heading.role or (group.role if is_given else "")
        unit = heading.unit or (group.unit if is_unit(group.unit) else "")
        headings[n] = replace(heading, role=role, unit=unit)


def _columns_called(headings: list[Heading], name: str) -> list[int]:
    bare = [folded(re.split(r"[\[(]", heading.text)[0]) for heading in headings]
    matches = [n for n, heading in enumerate(headings) if folded(name) in (folded(heading.text), bare[n])]
    if not matches and name.isdecimal() and 1 <= int(name) <= len(headings):
        return [int(name) - 1]
    return matches


def _assign(table: Table, role: str, name: str) -> bool:
    """Give the role to the column with this name or number, if the table has one."""
    headings = table.headings
    matches = _columns_called(headings, name)
    if len(matches) > 1:
        raise InputError(f"no single column is called '{name}'; give its number", "--column", table.file)
    for column in matches:
        for n in table.with_role(role):
            headings[n] = replace(headings[n], role="")
        headings[column] = replace(headings[column], role=role)
    return bool(matches)


def _apply_units(table: Table, reading: Reading) -> None:
    headings = table.headings
    for given, unit in reading.units.items():
        with located(key="--unit"):
            role = read_choice(given, ROLES)
        for n in table.with_role(role):
            if headings[n].unit and headings[n].unit != unit_spelling(unit):
                table.notes.append(f"'{headings[n].text}' is read in {unit}, as told, not in {headings[n].unit}")
            headings[n] = replace(headings[n], unit=unit_spelling(unit))
