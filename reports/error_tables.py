"""The error table, and failures and errata, as people read them."""

from collections import defaultdict
from dataclasses import replace
from math import tau

from ..compare.rows import Row, percent
from .columns import Column, Footnotes, build, plain, signed_error
from .content import Table
from .numbers import display_unit, figures

_SHORT_NAMES = {"sine_coefficient": "A/C", "cosine_coefficient": "B/C"}


def _short_name(row: Row) -> str:
    return f"{_SHORT_NAMES.get(row.quantity or '', row.quantity or '')} {row.mode or ''}".strip()


def error_tables(rows: list[Row]) -> list[Table]:
    """One table for each analysis of one case, and another for its published values."""
    groups: dict[tuple[object, ...], list[Row]] = defaultdict(list)
    for row in rows:
        groups[row.analysis, row.varied.get("refined"), row.method == "published"].append(row)
    return [_error_table(group) for group in groups.values()]


def _error_table(rows: list[Row]) -> Table:
    def family(row: Row) -> str:
        return "x" if row.quantity == "max_deflection_at" else row.unit or ""

    sizes: dict[str, float] = defaultdict(float)
    for row in rows:
        sizes[family(row)] = max(sizes[family(row)], abs(row.reference or 0))

    def shown(row: Row, value: float | None) -> str:
        if value is None:
            return ""
        # Round-off beside a field's real values is shown as the zero that it is.
        noise = row.analysis != "modal" and abs(value) < 1e-11 * sizes[family(row)]
        return "0" if noise else figures(value / display_unit(row.unit or "", sizes[family(row)])[1])

    def hertz(row: Row, value: float | None) -> str:
        return figures(value / tau) if row.quantity == "omega" and value is not None else ""

    def name(row: Row) -> str:
        unit = display_unit(row.unit or "", sizes[family(row)])[0]
        return " ".join(filter(None, [_short_name(row), f"[{unit}]" * (unit not in ("", "rad/s"))]))

    # What every row shares goes into the caption.
    caption, notes = [rows[0].analysis or "not solved"], Footnotes()
    caption += ["omega in rad/s"] * ("rad/s" in sizes)
    optional: list[Column] = [
        *((key, True, lambda row, key=key: plain(row.varied.get(key))) for key in rows[0].varied if key != "refined"),
        ("v [m/s]", True, lambda row: plain(row.speed)),
        ("method", False, lambda row: row.method),
        ("tolerance", True, lambda row: percent(row.tolerance)),
    ]
    kept = {}
    for column in optional:
        values = {column[2](row) for row in rows} - ({""} if column[0] == "tolerance" else set())
        if len(values) > 1:
            kept[column[0]] = column
        elif any(values):
            caption.append(f"{column[0]} {values.pop()}".replace("v [m/s]", "speed in m/s"))
    method, tolerance = kept.pop("method", None), kept.pop("tolerance", None)
    columns: list[Column | None] = [
        *kept.values(),
        ("quantity", False, name),
        ("x [m]", True, lambda row: " ".join(filter(None, [row.side, "" if row.x is None else f"{row.x:.5g}"]))),
        method,
        ("value", True, lambda row: shown(row, row.value)),
        ("exact", True, lambda row: shown(row, row.reference)),
        ("value Hz", True, lambda row: hertz(row, row.value)),
        ("exact Hz", True, lambda row: hertz(row, row.reference)),
        ("error", True, lambda row: signed_error(row.error)),
        tolerance and ("within", *tolerance[1:]),
        ("verdict", False, lambda row: ((row.verdict or "").replace("fail", "FAIL") + notes.mark(row.note)).strip()),
    ]
    return replace(
        build(rows, [column for column in columns if column], ", ".join(caption)), notes=notes.lines, folds=True
    )


def exception_table(rows: list[Row], caption: str, *, reasons: bool = True) -> Table:
    """Failures or errata from any number of cases."""
    notes = Footnotes()

    def shown(row: Row, value: float | None) -> str:
        unit, factor = display_unit(row.unit or "", abs(row.reference or 0))
        return "" if value is None else f"{value / factor:.6g} {unit * reasons}".strip()

    def where(row: Row) -> str:
        varied = [
            f"{key} = {plain(value)}" for key, value in row.varied.items() if value is not None and key != "refined"
        ]
        return ", ".join([row.case, *varied])

    columns: list[Column] = [
        ("case", False, where),
        ("quantity", False, lambda row: row.label + notes.mark(row.note) if reasons else _short_name(row)),
        ("given", True, lambda row: shown(row, row.value)),
        ("exact", True, lambda row: shown(row, row.reference)),
        ("error", True, lambda row: percent(row.error, signed=True)),
    ]
    return replace(build(rows, columns, caption), notes=notes.lines)
