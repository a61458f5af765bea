"""The convergence summary of any program's results, where no exact answer is known."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from ...model.errors import located
from ...model.reading.fields import read_count, read_tolerance
from ...model.reading.tables.headings import read_heading
from ...model.reading.tables.numbers import is_numeric
from ...model.reading.tables.table import Reading, Table, read_table
from ..charts import Chart, Panel, Series
from ..result import Result
from ..rows import Row, Setting
from ..warning import keeping_warnings
from .richardson import estimate

_LABELS = ("mesh", "grid", "level", "run", "case", "nodes", "dof", "dofs", "unknowns", "")


@keeping_warnings
def gci(
    results: str | os.PathLike[str] | Mapping[str, Sequence[float]],
    *,
    dimension: int = 1,
    tolerance: float | str | None = None,
    columns: Mapping[str, str | int] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Result:
    """The observed order and the grid convergence index of results on several meshes, with no exact answer.

    Args:
        results: A file, a dict or a DataFrame, with columns of values beside `h` or `elements`.
        dimension: Counts of elements become sizes as N^(−1/dimension).
        tolerance: A GCI above it, or none at all, fails.
        columns, decimal, sheet: How to read a file, where it does not say.

    Returns:
        A result whose `summary` has a row for each column of values.

    Raises:
        InputError: The table cannot be read, or has too few meshes.
    """
    dimension = read_count(dimension, 3, "--dimension")
    with located(key="--tolerance"):
        allowed = None if tolerance is None else read_tolerance(tolerance)
    if isinstance(results, str | os.PathLike):
        table = read_table(results, Reading(columns or {}, {}, decimal, sheet))
    else:
        cells: list[list[Any]] = [
            list(map(float, row)) for row in zip(*(results[name] for name in results), strict=True)
        ]
        table = Table("", [read_heading(str(name)) for name in results], list(enumerate(cells, start=1)))
    result = Result("gci", solver=table.file or "the given results")
    with located(file=table.file):
        h, series = _sizes_and_values(table, dimension)
        panels = []
        for name, values in series.items():
            known = np.isfinite(values)
            if known.sum() < 3:
                raise InputError(f"an order needs at least three meshes, not {known.sum()}; add more", name)
            summary = _summarise(name, h[known].tolist(), values[known].tolist())
            result.summary_rows.append(summary)
            panels.append(_panel(name, h[known], values[known], summary["extrapolated"]))
            if allowed:
                result.rows.append(_verdict(result.solver, summary, allowed))
    result.notes = [f"{table.file}: {note}" for note in table.remarks]
    result.charts = [Chart("extrapolation", "Each result against the mesh size, with Richardson's limit.", panels[:6])]
    return result


def _sizes_and_values(table: Table, dimension: int) -> tuple[Floats, dict[str, Floats]]:
    """From coarse to fine."""
    headings = table.headings
    counted = table.only("elements")
    if counted is None:
        counted = next((n for n, heading in enumerate(headings) if heading.text.lower() == "n"), None)
    sized = table.only("h")
    key = counted if sized is None else sized
    if key is None:
        raise InputError("no column is h or elements; name it with --column h=NAME or --column elements=NAME")
    others = [
        n
        for n, heading in enumerate(headings)
        if n not in (sized, counted)
        and heading.text.lower() not in _LABELS
        and any(n < len(cells) and is_numeric(cells[n]) for _, cells in table.rows)
    ]
    if not others:
        raise InputError("there is no column of values beside the mesh sizes; add one")
    unused = [h.text for n, h in enumerate(headings) if h.text and n not in (key, *others)]
    if unused:
        table.notes.append(f"columns not used: {', '.join(unused)}")
    lines, (sizes, *values) = table.numbers(key, others)
    for n, (line, size) in enumerate(zip(lines, sizes, strict=True)):
        if not 0 < size < np.inf or np.isclose(sizes[:n], size, rtol=1e-9, atol=0).any():
            fault = "is repeated" if size > 0 else "is not positive"
            raise InputError(f"line {line}: the mesh {size:g} {fault}; give each mesh once", headings[key].text)
        if sized is None and size % 1:
            raise InputError(
                f"line {line}: {size:g} is not a whole count; check the decimal mark (--decimal)", headings[key].text
            )
    if sized is None and dimension == 1 and "cell" in headings[key].text.lower():
        table.notes.append("its cells are taken as lying along a line; for a plane or a solid, give --dimension 2 or 3")
    h = sizes if sized is not None else sizes ** (-1 / dimension)
    order, names = np.argsort(-h), [headings[n].text for n in others]
    names = [
        name if names.count(name) == 1 else f"{name} (column {n + 1})" for name, n in zip(names, others, strict=True)
    ]
    return h[order], {name: column[order] for name, column in zip(names, values, strict=True)}


def _summarise(name: str, h: list[float], values: list[float]) -> dict[str, Setting]:
    found = estimate(h, values, 1e-12 * max(map(abs, values)))
    about = abs(values[found.level])
    return {
        "quantity": name,
        "value": values[-1],
        "observed_order": found.order,
        "expected_order": None,
        "extrapolated": found.limit,
        "gci": found.band / about if found.band is not None and about else None,
        "status": found.status,
        "note": found.note or ("the finest result is 0, so there is no relative GCI" if not about else None),
    }


def _verdict(source: str, summary: Mapping[str, Any], allowed: float) -> Row:
    within = summary["status"] == "exact" or (summary["gci"] is not None and summary["gci"] <= allowed)
    return Row(
        source,
        quantity=summary["quantity"],
        method="external",
        value=summary["value"],
        error=summary["gci"],
        tolerance=allowed,
        verdict="pass" if within else "fail",
        note="the error is the GCI, an estimate: no exact answer is available",
    )


def _panel(name: str, h: Floats, values: Floats, limit: Setting) -> Panel:
    series = [Series.of("results", "measured", h, values)]
    if isinstance(limit, float):
        series.append(Series.of("limit", "guide", [0, h[0]], [limit, limit]))
    return Panel(name, "h", name, series)
