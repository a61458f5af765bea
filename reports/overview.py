"""Figures that are drawn from the rows alone: every error against its tolerance."""

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from ..compare.charts import Chart, Panel, Series
from ..compare.result import Result
from ..compare.rows import Row
from .findings import governing, on_trial
from .words import ROUND_OFF, label, method_name

_MOST_LINES = 14
_AT_THE_LEFT = "Round-off is drawn at the far left."


def _worst_of_each(rows: list[Row], key: Callable[[Row], object]) -> list[Row]:
    groups: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return list(filter(None, map(governing, groups.values())))


def _dots(lines: Mapping[str, list[Row]], size: Callable[[Row], float]) -> list[Series]:
    points: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for line, rows in enumerate(lines.values()):
        for row in rows:
            points[row.verdict or ""].append((size(row), line))
    groups = {"pass": 0, "fail": 1, "erratum": 3}
    shown = ((name, np.transpose(points[name])) for name in groups if points[name])
    return [Series.of(name, "points", x, y, groups[name]) for name, (x, y) in shown]


def _error(row: Row) -> float:
    return max(abs(row.error or 0), ROUND_OFF)


def errors_chart(result: Result) -> Chart | None:
    """A line for each quantity of one case, or for each of several cases."""
    judged = [row for row in result.rows if row.verdict == "fail"] + on_trial(result.rows)
    several = len(result.cases) > 1
    rows = _worst_of_each(
        judged, lambda row: row.case if several else (row.analysis, row.quantity, row.method, row.varied.get("solver"))
    )
    if not several and len(every := _worst_of_each(judged, id)) <= _MOST_LINES:
        rows = every
    rows = sorted(rows, key=lambda row: -_error(row) / (row.tolerance or 1))[:_MOST_LINES]
    if not rows:
        return None

    def name(row: Row) -> str:
        if several:
            return row.case
        who = row.varied.get("solver")
        if not who and row.method not in ("fem", "external"):
            who = method_name(row.method)
        return f"{label(row)} ({who})" if who else label(row)

    series = _dots({str(n): [row] for n, row in enumerate(rows)}, _error)
    steps = [(row.tolerance or 0, n + half) for n, row in enumerate(rows) for half in (-0.5, 0.5)]
    series.append(Series.of("tolerance", "guide", [x for x, _ in steps], [y for _, y in steps]))
    panel = Panel("errors", "|error|", "", series, log_x=True, y_names=[*map(name, rows)])
    return Chart("overview", f"The largest errors beside their tolerance. {_AT_THE_LEFT}", [panel])


def suite_chart(result: Result) -> Chart | None:
    source_of, lines = {case.name: case.source for case in result.cases}, defaultdict(list)
    for row in _worst_of_each(on_trial(result.rows), lambda row: (row.case, row.varied.get("solver"))):
        lines[source_of[row.case]].append(row)
    series = _dots(lines, lambda row: max(_error(row) / (row.tolerance or 1), 1e-6))
    series.append(Series.of("tolerance", "guide", [1, 1], [-0.5, len(lines) - 0.5]))
    panel = Panel("errors", "worst |error| as a share of its tolerance", "", series, log_x=True, y_names=[*lines])
    return Chart("overview", f"A mark for each case, by source. {_AT_THE_LEFT}", [panel]) if lines else None


def family_chart(rows: list[Row]) -> Chart:
    """For each case of a family, its worst computed error beside its worst printed one."""
    names, series = list(dict.fromkeys(row.case for row in rows)), []
    kinds = {"computed": on_trial(rows), "printed": [row for row in rows if row.method == "published"]}
    for group, (kind, of_kind) in enumerate(kinds.items()):
        worst = {row.case: _error(row) for row in sorted(of_kind, key=_error)}
        series.append(Series.of(kind, "points", list(worst.values()), [names.index(name) for name in worst], group))
    panel = Panel("errors", "|error|", "", series, log_x=True, y_names=names)
    return Chart("overview", "The worst error of each case: of the solver, and of the printed figures.", [panel])
