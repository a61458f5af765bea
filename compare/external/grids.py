"""A file as rows of cells: each sheet of a workbook, or a text split in every plausible way."""

import csv
import io
import re
import warnings
from collections import Counter
from pathlib import Path

from ...model import InputError
from ...model.text import decode, read_bytes
from .headings import ROLE_OF, folded
from .numbers import Cell, is_numeric

Grid = list[tuple[int, list[Cell]]]
"""The rows that are not empty, each with its line number."""

_LARGEST_FILE = 200_000_000


def read_grids(path: Path, sheet: str | None) -> tuple[dict[str, Grid], bool]:
    """The candidate grids by name, and whether they are a workbook's sheets."""
    content = read_bytes(path, _LARGEST_FILE)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, sheet), True
    lines = [
        (number, line)
        for number, line in enumerate(decode(content, str(path)).split("\n"), start=1)
        if re.search(r"[^-=_*+|:#\s,;\"]", line) and not re.fullmatch(r'"?sep=."?\s*', line)
    ]
    grids = {mark: _delimited(lines, mark) for mark in "\t;|," if any(mark in line for _, line in lines[:500])}
    return {**grids, " ": _aligned(lines)}, False


def _trimmed(cells: list[Cell]) -> list[Cell]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _delimited(lines: list[tuple[int, str]], mark: str) -> Grid:
    try:
        return [(n, _trimmed([*next(csv.reader([line], delimiter=mark, skipinitialspace=True))])) for n, line in lines]
    except csv.Error:
        return []


def _aligned(lines: list[tuple[int, str]]) -> Grid:
    """Spaces separate numbers, but may also lie inside a heading."""
    split = [(number, line, line.split()) for number, line in lines]
    widths = Counter(len(words) for _, _, words in split[:500] if is_numeric(words[0]))
    width = widths.most_common(1)[0][0] if widths else 0
    grid: Grid = []
    for number, line, words in split:
        if not is_numeric(words[0]):
            line = line.strip().lstrip("#%!").strip()
            tokens = re.findall(r'"[^"]*"|[^\s\[(]*\s?[\[(][^\])]*[\])]|\S+', line)
            ways = (re.split(r"\s{2,}|\t", line), tokens, _joined_names(tokens), line.split())
            words = [word.strip('" ') for word in next((way for way in ways if len(way) == width), tokens)]
        grid.append((number, [*words]))
    return grid


def _joined_names(tokens: list[str]) -> list[str]:
    joined: list[str] = []
    for token in tokens:
        if (
            joined
            and (token[0] in "[(" or folded(re.split(r"[\[(]", f"{joined[-1]} {token}")[0]) in ROLE_OF)
            and not re.search(r"[\])]", joined[-1])
        ):
            joined[-1] += f" {token}"
        else:
            joined.append(token)
    return joined


def _sheets(content: bytes, wanted: str | None) -> dict[str, Grid]:
    from openpyxl import load_workbook

    def cell(value: object) -> Cell:
        return float(value) if type(value) in (int, float) else "" if value is None else str(value)  # type: ignore[arg-type]

    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that play no part
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {}
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = enumerate((_trimmed([*map(cell, row)]) for row in sheet.iter_rows(values_only=True)), start=1)
                sheets[sheet.title] = [(number, cells) for number, cells in rows if cells]
    except Exception:  # a damaged workbook raises whatever its zip or XML layer does
        raise InputError("is not a readable .xlsx workbook; save it again as .xlsx or CSV") from None
    if wanted is not None and wanted not in sheets:
        raise InputError(f"there is no sheet '{wanted}'; use one of {', '.join(sheets)}", "--sheet")
    return sheets if wanted is None else {wanted: sheets[wanted]}
