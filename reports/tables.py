"""A result's tables as people read them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import tau
from typing import Any

from ..compare.result import Records, Result
from ..compare.rows import Row, Setting, percent, worst
from .content import Table
from .numbers import display_unit, figures

Column = tuple[str, bool, Callable[[Any], str]]
"""A heading, whether it is numeric, and the cell of one item."""


_SHORT_NAMES = {"sine_coefficient": "A/C", "cosine_coefficient": "B/C"}


class _Footnotes(dict[str, int]):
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


def _plain(value: Setting) -> str:
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _error(error: float | None) -> str:
    """Round-off reads as zero."""
    return percent(error if error is None or abs(error) > 1e-13 else 0, signed=True)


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
    caption, notes = [rows[0].analysis or "not solved"], _Footnotes()
    caption += ["omega in rad/s"] * ("rad/s" in sizes)
    optional: list[Column] = [
        *((key, True, lambda row, key=key: _plain(row.varied.get(key))) for key in rows[0].varied if key != "refined"),
        ("v [m/s]", True, lambda row: _plain(row.speed)),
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
        (
            "x [m]",
            True,
            lambda row: " ".join(filter(None, [row.side, "" if row.x is None else f"{row.x:.5g}"])),
        ),
        method,
        ("value", True, lambda row: shown(row, row.value)),
        ("exact", True, lambda row: shown(row, row.reference)),
        ("value Hz", True, lambda row: hertz(row, row.value)),
        ("exact Hz", True, lambda row: hertz(row, row.reference)),
        (
            "error",
            True,
            lambda row: _error(row.error),
        ),
        tolerance and ("within", *tolerance[1:]),
        (
            "verdict",
            False,
            lambda row: ((row.verdict or "").replace("fail", "FAIL") + notes.mark(row.note)).strip(),
        ),
    ]
    return replace(
        build(rows, [column for column in columns if column], ", ".join(caption)),
        notes=notes.lines,
        folds=True,
    )


def summary_tables(summary: Records) -> list[Table]:
    """The convergence summary, one table for each thing refined."""
    groups: dict[Setting, Records] = defaultdict(list)
    for row in summary:
        groups[row.get("refined")].append(row)
    return [
        _summary_table(rows, f"convergence in {refined}" if refined else "convergence")
        for refined, rows in groups.items()
    ]


def _summary_table(rows: list[dict[str, Any]], caption: str) -> Table:
    notes = _Footnotes()

    def name(row: dict[str, Any]) -> str:
        x = None if row.get("x") is None or row["quantity"].startswith("max_") else f"at {row['x']:.4g} m"
        parts = (
            row["quantity"],
            row.get("mode"),
            x,
            row.get("side"),
            row.get("speed") and f"({row['speed']:.4g} m/s)",
        )
        return " ".join(str(part) for part in parts if part)

    def order(row: dict[str, Any]) -> str:
        observed = "" if row["observed_order"] is None else f"{row['observed_order']:.2f}"
        return observed + (f" ({row['expected_order']:g})" if row["expected_order"] and observed else "")

    def limit(row: dict[str, Any]) -> str:
        return "" if row["status"] == "exact" and "error" in row else figures(row["extrapolated"])

    columns: list[Column] = [
        ("quantity", False, name),
        ("finest", True, lambda row: "" if "error" in row else figures(row["value"])),
        ("error", True, lambda row: _error(row.get("error"))),
        ("order", True, order),
        ("limit", True, limit),
        ("GCI", True, lambda row: percent(row["gci"])),
        ("holds", False, lambda row: {True: "yes", False: "NO", None: ""}[row.get("gci_holds")]),
        ("status", False, lambda row: row["status"] + notes.mark(row["status"] != "exact" and row["note"])),
    ]
    table = build(rows, columns, caption)
    legend = ["Order: observed (theoretical). Limit: Richardson's, in SI. Holds: the GCI band contains the true value."]
    return replace(table, notes=notes.lines + legend * ("holds" in table.columns))


def split_table(summary: list[dict[str, Any]]) -> Table:
    """A moving load's error, by cause."""
    columns: list[Column] = [
        ("refined", False, lambda row: row["refined"]),
        ("quantity", False, lambda row: row["quantity"]),
        ("x [m]", True, lambda row: _plain(row["x"])),
        ("v [m/s]", True, lambda row: _plain(row["speed"])),
        ("space error", True, lambda row: percent(row["space_error"], signed=True)),
        ("time error", True, lambda row: percent(row["time_error"], signed=True)),
    ]
    return build(
        [row for row in summary if row.get("time_error") is not None],
        columns,
        "the finest level's error, by cause",
    )


def benchmark_table(benchmark: Records) -> Table:
    columns: list[Column] = [
        ("formulation", False, lambda row: row["formulation"]),
        ("elements", True, lambda row: "* " * row["smallest"] + str(row["elements"])),
        ("unknowns", True, lambda row: _plain(row["unknowns"])),
        ("steps", True, lambda row: _plain(row["steps"])),
        ("error", True, lambda row: percent(row["error"])),
        ("time [ms]", True, lambda row: f"{1000 * row['seconds']:.1f}"),
        ("per wavelength", True, lambda row: figures(row["elements_per_wavelength"], 3)),
    ]
    table = build(benchmark, columns, "mesh density")
    return replace(
        table, notes=["* the smallest mesh that meets the target"] * any(row["smallest"] for row in benchmark)
    )


def by_source(result: Result) -> dict[str, list[Row]]:
    source_of = {case.name: case.source for case in result.cases}
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in result.rows:
        groups[source_of[row.case]].append(row)
    return groups


def source_table(result: Result) -> Table:
    def count(verdict: str) -> Callable[[tuple[str, list[Row]]], str]:
        shown = verdict in ("pass", "fail") or result.counts[verdict]
        return lambda item: str(Counter(row.verdict for row in item[1])[verdict]) if shown else ""

    def worst_error(item: tuple[str, list[Row]]) -> str:
        row = worst([row for row in item[1] if row.method in ("fem", "external")])
        return percent(abs(row.error or 0)) if row else ""

    columns: list[Column] = [
        ("source", False, lambda item: item[0]),
        ("cases", True, lambda item: str(len({row.case for row in item[1]}))),
        *((verdict, True, count(verdict)) for verdict in ("pass", "fail", "erratum", "skipped")),
        ("worst FE error", True, worst_error),
    ]
    return build(list(by_source(result).items()), columns)


def exception_table(rows: list[Row], caption: str, *, reasons: bool = True) -> Table:
    """Failures or errata from any number of cases."""
    notes = _Footnotes()

    def shown(row: Row, value: float | None) -> str:
        unit, factor = display_unit(row.unit or "", abs(row.reference or 0))
        return "" if value is None else f"{value / factor:.6g} {unit * reasons}".strip()

    def where(row: Row) -> str:
        varied = [
            f"{key} = {_plain(value)}" for key, value in row.varied.items() if value is not None and key != "refined"
        ]
        return ", ".join([row.case, *varied])

    columns: list[Column] = [
        ("case", False, where),
        (
            "quantity",
            False,
            lambda row: row.label + notes.mark(row.note) if reasons else _short_name(row),
        ),
        ("given", True, lambda row: shown(row, row.value)),
        ("exact", True, lambda row: shown(row, row.reference)),
        ("error", True, lambda row: percent(row.error, signed=True)),
    ]
    return replace(build(rows, columns, caption), notes=notes.lines)
