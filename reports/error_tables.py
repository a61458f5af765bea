"""The error table, and failures and errata, as people read them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import tau

from ..compare.rows import Row, percent
from ..model.frames.freedoms import MOTIONS, REACTIONS, SECTION_FORCES
from .columns import Column, Footnotes, build, measured, plain
from .content import Table
from .numbers import POSITION, display_unit, figures, in_us_or_bare
from .words import ROUND_OFF, analysis_name, error_text, label, left_out_sentence, method_name, quantity_name, worded

_FRAME_TABLES = {"motions": MOTIONS, "reactions": REACTIONS, "section forces": SECTION_FORCES}
_OWN_TABLES = {"mac": "shapes", "effective_mass": "masses", "mass_share": "masses"}
_OWN_TABLES |= {name: kind for kind, names in _FRAME_TABLES.items() for name in names}
_MOST_FRAME_ROWS = 240


def _family(row: Row) -> str:
    return POSITION if row.quantity == "max_deflection_at" else row.unit or ""


def reference_word(rows: list[Row]) -> str:
    return "converged" if any(row.has_converged_reference for row in rows) else "exact"


def error_tables(rows: list[Row], left_out: Mapping[str, str]) -> list[Table]:
    """One table for each analysis and method of one case; mode shapes and masses have their own.

    What an analysis leaves out stands under its first table.
    """
    groups: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.analysis, row.varied.get("refined"), row.method, _OWN_TABLES.get(row.quantity or "")].append(row)
    tables, unsaid = [], dict(left_out)
    for (analysis, *_, kind), group in groups.items():
        table = _frame_table(group, kind) if kind in _FRAME_TABLES else error_table(group)
        if what := unsaid.pop(str(analysis), ""):
            table = replace(table, notes=[*table.notes, left_out_sentence(what)])
        tables.append(table)
    return tables


def _frame_table(rows: list[Row], kind: object) -> Table:
    """Of very many rows, those with the largest errors; or, where those are round-off, with the largest values."""

    def interest(n: int) -> tuple[bool, float, float]:
        row = rows[n]
        return (
            row.verdict == "fail",
            max(abs(row.error or 0), ROUND_OFF),
            abs(row.reference or 0) / (sizes[_family(row)] or 1),
        )

    sizes = _Numbers(rows).sizes
    shown = sorted(sorted(range(len(rows)), key=interest, reverse=True)[:_MOST_FRAME_ROWS])
    table = error_table([rows[n] for n in shown], sizes)
    notes = list(table.notes)
    if len(shown) < len(rows):
        notes.append(
            f"These are the {len(shown)} of {len(rows):,} rows with the largest errors; CSV and JSON hold all."
        )
    return replace(table, caption=table.caption.replace(",", f": {kind},", 1), notes=notes)


class _Numbers:
    """The rows' numbers as text. All of one dimension share the unit that suits the largest."""

    def __init__(self, rows: list[Row]) -> None:
        self.sizes: dict[str, float] = defaultdict(float)
        for row in rows:
            self.sizes[_family(row)] = max(self.sizes[_family(row)], abs(row.reference or 0))
        self.shows_hertz = len({row.case for row in rows}) == 1

    def _unit(self, row: Row) -> tuple[str, float]:
        return display_unit(_family(row), self.sizes[_family(row)])

    def _is_noise(self, row: Row, value: float) -> bool:
        """Round-off beside a field's real values is shown as the zero that it is."""
        if row.analysis == "modal" and row.unit != "kg":
            return False
        noise = 1e-11 * self.sizes[_family(row)]
        if row.error and "phase" in row.varied:
            scale = abs((row.value or 0) - (row.reference or 0)) / abs(row.error)
            noise = max(noise, 1e-9 * scale)
        return abs(value) < noise

    def shown(self, row: Row, value: float | None) -> str:
        if value is None:
            return ""
        return "0" if self._is_noise(row, value) else figures(value / self._unit(row)[1])

    def hertz(self, row: Row, value: float | None) -> str:
        return figures(value / tau) if row.quantity == "omega" and value is not None and self.shows_hertz else ""

    def lag(self, row: Row) -> str:
        angle = row.varied.get("reference_phase")
        return f"{angle:.1f}°" if angle is not None and not self._is_noise(row, row.reference or 0) else ""

    def name(self, row: Row) -> str:
        name = quantity_name(row.quantity)
        if row.mode:
            name += f", mode {row.mode}"
        unit = self._unit(row)[0]
        return f"{name} [{unit}]" if unit and row.unit != "rad/s" else name


def error_table(rows: list[Row], sizes: dict[str, float] | None = None) -> Table:
    numbers, notes = _Numbers(rows), Footnotes()
    numbers.sizes |= sizes or {}
    differing, shared = _differing_and_shared(rows)
    method, tolerance = differing.pop("method", None), differing.pop("tolerance", None)
    x_heading, _, x_cell = measured("x", POSITION, lambda row: row.x)

    def verdict(row: Row) -> str:
        return ((row.verdict or "").replace("fail", "FAIL") + notes.mark(_note(row))).strip()

    columns: list[Column | None] = [
        *differing.values(),
        ("quantity", False, numbers.name),
        (x_heading, True, lambda row: " ".join(filter(None, [row.side, x_cell(row)]))),
        method,
        ("value", True, lambda row: numbers.shown(row, row.value)),
        (reference_word(rows), True, lambda row: numbers.shown(row, row.reference)),
        ("value Hz", True, lambda row: numbers.hertz(row, row.value)),
        ("exact Hz", True, lambda row: numbers.hertz(row, row.reference)),
        ("lag", True, numbers.lag),
        ("running share", True, _running_share),
        ("error", True, lambda row: error_text(row.error)),
        ("within", *tolerance[1:]) if tolerance else None,
        ("verdict", False, verdict),
    ]
    caption = [analysis_name(rows[0].analysis)]
    if "rad/s" in numbers.sizes:
        caption.append("frequencies in rad/s")
    table = build(rows, [column for column in columns if column], ", ".join([*caption, *shared]))
    return replace(table, notes=notes.lines, folds=True)


def _differing_and_shared(rows: list[Row]) -> tuple[dict[str, Column], list[str]]:
    """The settings that need a column; and, in words for the caption, those that every row shares."""
    added = dict.fromkeys(key for row in rows for key in row.varied)
    keys = [key for key in added if key not in ("phase", "reference_phase", "mass_share", "refined")]
    candidates: list[Column] = [
        *(
            ("f [Hz]" if key == "frequency" else key, key not in ("node", "member"), partial(_setting, key))
            for key in keys
        ),
        measured("v", "m/s", lambda row: row.speed),
        ("method", False, lambda row: method_name(row.method)),
        ("tolerance", True, lambda row: percent(row.tolerance)),
    ]
    differing: dict[str, Column] = {}
    if len({row.case for row in rows}) > 1:
        differing["case"] = ("case", False, lambda row: row.case)
    shared = []
    for heading, is_numeric, cell in candidates:
        values = {cell(row) for row in rows}
        if heading == "tolerance":  # a study judges only its finest level
            values.discard("")
        if len(values) > 1:
            differing[heading] = (heading, is_numeric, cell)
        elif any(values):
            shared.append(_in_caption(heading, values.pop()))
    return differing, shared


def _in_caption(heading: str, value: str) -> str:
    name, _, unit = heading.removesuffix("]").partition(" [")
    if unit:
        return f"at {value} {unit}"
    return value if name == "method" else f"{name} {value}"


def _running_share(row: Row) -> str:
    share = row.varied.get("mass_share")
    return "" if share is None else f"{share:.2%}"


def _setting(key: str, row: Row) -> str:
    return plain(row.varied.get(key))


def settings_of(row: Row) -> list[str]:
    return [f"{key} = {plain(value)}" for key, value in row.settings.items() if value is not None and key != "refined"]


def exception_table(rows: list[Row], caption: str) -> Table:
    """Failures or errata from any number of cases."""
    notes = Footnotes()

    def shown(row: Row, value: float | None) -> str:
        unit, factor = display_unit(_family(row), abs(row.reference or 0))
        return "" if value is None else f"{value / factor:.6g} {unit}".strip()

    columns: list[Column] = [
        ("case", False, lambda row: ", ".join([row.case, *settings_of(row)])),
        ("quantity", False, lambda row: label(row) + notes.mark(_note(row))),
        ("given", True, lambda row: shown(row, row.value)),
        (reference_word(rows), True, lambda row: shown(row, row.reference)),
        ("error", True, lambda row: error_text(row.error)),
    ]
    return replace(build(rows, columns, caption), notes=notes.lines)


def _note(row: Row) -> str:
    note = row.note or ""
    if row.verdict == "erratum" and row.reference is not None:
        note = note.replace(f"should be {row.reference:.6g}", f"should be {in_us_or_bare(row.reference, row.unit)}", 1)
    return worded(note)
