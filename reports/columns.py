"""Tables built from columns, with footnotes."""

from collections.abc import Callable, Sequence
from typing import Any

from ..compare.rows import Setting
from .content import Table
from .numbers import display_unit

Column = tuple[str, bool, Callable[[Any], str]]
"""A heading, whether it is numeric, and the cell of one item."""


class Footnotes(dict[str, int]):
    def mark(self, note: object) -> str:
        return f" [{self.setdefault(str(note), len(self) + 1)}]" if note else ""

    @property
    def lines(self) -> list[str]:
        return [f"[{number}] {note}" for note, number in self.items()]


def build(items: Sequence[Any], columns: Sequence[Column], caption: str = "") -> Table:
    """Columns with nothing in them are left out."""
    filled = [(name, numeric, [cell(item) for item in items]) for name, numeric, cell in columns]
    filled = [column for column in filled if any(column[2])]
    rows = [list(cells) for cells in zip(*(cells for _, _, cells in filled), strict=True)]
    return Table([name for name, _, _ in filled], rows, [n for n, column in enumerate(filled) if column[1]], caption)


def plain(value: Setting) -> str:
    if value is None:
        return ""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def measured(name: str, unit: str, value: Callable[[Any], float | None]) -> Column:
    """A column of positions or speeds, in the reader's units."""
    shown, size = display_unit(unit, 1)
    return f"{name} [{shown}]", True, lambda item: "" if (measure := value(item)) is None else f"{measure / size:.5g}"
