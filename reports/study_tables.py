"""The tables of studies and of the suite."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..compare.result import Records, Result
from ..compare.rows import Row, Setting, percent, worst
from .columns import Column, Footnotes, build, plain, signed_error
from .content import Table
from .numbers import figures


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
    notes = Footnotes()

    def name(row: dict[str, Any]) -> str:
        x = None if row.get("x") is None or row["quantity"].startswith("max_") else f"at {row['x']:.4g} m"
        parts = (row["quantity"], row.get("mode"), x, row.get("side"), row.get("speed") and f"({row['speed']:.4g} m/s)")
        return " ".join(str(part) for part in parts if part)

    def order(row: dict[str, Any]) -> str:
        observed = "" if row["observed_order"] is None else f"{row['observed_order']:.2f}"
        return observed + (f" ({row['expected_order']:g})" if row["expected_order"] and observed else "")

    def limit(row: dict[str, Any]) -> str:
        return "" if row["status"] == "exact" and "error" in row else figures(row["extrapolated"])

    columns: list[Column] = [
        ("quantity", False, name),
        ("finest", True, lambda row: "" if "error" in row else figures(row["value"])),
        ("error", True, lambda row: signed_error(row.get("error"))),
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
        ("x [m]", True, lambda row: plain(row["x"])),
        ("v [m/s]", True, lambda row: plain(row["speed"])),
        ("space error", True, lambda row: percent(row["space_error"], signed=True)),
        ("time error", True, lambda row: percent(row["time_error"], signed=True)),
    ]
    return build(
        [row for row in summary if row.get("time_error") is not None], columns, "the finest level's error, by cause"
    )


def benchmark_table(benchmark: Records) -> Table:
    columns: list[Column] = [
        ("formulation", False, lambda row: row["formulation"]),
        ("elements", True, lambda row: "* " * row["smallest"] + str(row["elements"])),
        ("unknowns", True, lambda row: plain(row["unknowns"])),
        ("steps", True, lambda row: plain(row["steps"])),
        ("error", True, lambda row: percent(row["error"])),
        ("time [ms]", True, lambda row: f"{1000 * row['seconds']:.1f}"),
        ("per wavelength", True, lambda row: figures(row["elements_per_wavelength"], 3)),
    ]
    table = build(benchmark, columns, "mesh density")
    return replace(
        table, notes=["* the smallest mesh that meets the target"] * any(row["smallest"] for row in benchmark)
    )


def scoreboard_table(scores: Records) -> Table:
    columns: list[Column] = [
        ("program", False, lambda row: f"{row['solver']} {row['version'] or ''}".strip()),
        ("analysis", False, lambda row: row["analysis"]),
        ("attempts", True, lambda row: f"{row['attempted']} of {row['cases']}"),
        ("pass", True, lambda row: str(row["passed"])),
        ("fail", True, lambda row: str(row["failed"])),
        ("worst", True, lambda row: percent(row["worst_error"])),
        ("median", True, lambda row: percent(row["median_error"])),
        ("time [s]", True, lambda row: figures(row["seconds"], 2)),
    ]
    return build(scores, columns, "scoreboard: cases attempted, rows, and errors")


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
