"""Another program's result files against the exact solution."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ..model import Case, InputError, units
from ..model.errors import located
from ..model.fields import read_choice, read_measure
from ..model.results import FIELDS
from .analyses.datasets import Dataset, Modes, Pairs
from .analyses.tabulate import judged
from .case_record import record
from .diagnosis import diagnose, exact_up_to, nearest_pairs
from .programs.tables.meaning import SIGNED, Interpreter
from .programs.tables.table import Columns, Reading, read_tables
from .result import Result
from .rows import Row
from .running import CaseLike, as_case
from .warning import given_earlier, keeping_warnings

PathLike = str | os.PathLike[str]


@keeping_warnings
def check(
    case: CaseLike,
    results: PathLike | Iterable[PathLike],
    *,
    columns: Columns | None = None,
    column_units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    up_positive: bool = False,
    flip: Iterable[str] = (),
    station: float | str | None = None,
    speed: float | str | None = None,
    match: str = "order",
) -> Result:
    """Rows with method `external` for each file of modes, fields or histories; failures get a diagnosis.

    `up_positive` means that deflection is positive up and rotation anticlockwise. `match="nearest"` pairs
    each exact mode with the nearest in the file, and lists the file's other modes.
    """
    case = as_case(case)
    with located(key="--match"):
        by_nearest = read_choice(match, ("order", "nearest")) == "nearest"
    with located(key="--flip"):
        flipped = {read_choice(name, SIGNED) for name in flip} ^ set(FIELDS[:2] if up_positive else ())
    with located(key="--station"):
        place = None if station is None else read_measure(station, units.LENGTH)
    with located(key="--speed"):
        velocity = None if speed is None else read_measure(speed, units.SPEED, "positive")
    reading = Reading(columns or {}, column_units or {}, decimal, sheet)
    files = [os.fspath(path) for path in ([results] if isinstance(results, str | os.PathLike) else results)]
    if not files:
        raise InputError("no result file is given; name at least one", "results")

    result = Result("check", cases=[record(case, {}, {})], solver=", ".join(files), warnings=given_earlier([case]))
    for file, table in zip(files, read_tables(files, reading), strict=True):
        with located(file=file):
            data = Interpreter(table, case, flipped).dataset(place, velocity)
            rows, findings = _judge(case, data, by_nearest)
        result.rows += [replace(row, varied={"file": file}) for row in rows] if len(files) > 1 else rows
        result.notes += [f"{file}: {note}" for note in (*table.remarks, *findings)]
        chart = data.chart()
        result.cases[0].charts.append(replace(chart, caption=f"{file}: {chart.caption}"))
    result.rows += _unjudged_modes(case, result.rows)
    return result


def _unjudged_modes(case: Case, rows: list[Row]) -> list[Row]:
    """Once a file gives modes, every mode that the case asks for must be among them."""
    missing: Pairs = []
    for analysis, quantity in (("modal", "omega"), ("buckling", "load_factor")):
        seen = {row.mode for row in rows if row.quantity == quantity}
        if seen and set(range(1, case.modes_asked(analysis) + 1)) - seen:
            note = f"missing from the file; the case asks for {case.modes_asked(analysis)} modes ({analysis}.modes)"
            targets = Modes(case.beam, quantity, np.zeros(0, int), np.zeros(0), np.zeros(0)).targets(
                case.modes_asked(analysis)
            )
            missing += [(replace(target, note=note), np.nan) for target in targets if target.mode not in seen]
    return judged(case, missing, "external")


def _judge(case: Case, data: Dataset, by_nearest: bool) -> tuple[list[Row], list[str]]:
    findings: list[str] = []
    if by_nearest and isinstance(data, Modes):
        pairs, findings = _match_nearest(case, data)
    else:
        pairs = data.pairs()
    rows = judged(case, pairs, "external")

    def kind(row: Row) -> str:
        return row.quantity if row.quantity in data.values else "deflection"

    failed = [row for row in rows if row.verdict == "fail"]
    if not failed:
        return rows, findings
    causes = diagnose(data, case.beam, {kind(row) for row in failed}, failed[0].tolerance or case.tolerance)
    findings += [f"{quantity}: {causes[quantity]}" for quantity in data.values if quantity in causes]
    noted = [
        replace(row, note="; ".join(filter(None, [causes[kind(row)], row.note]))) if row.verdict == "fail" else row
        for row in rows
    ]
    return noted, findings


def _match_nearest(case: Case, data: Modes) -> tuple[Pairs, list[str]]:
    """Every exact mode up to the file's highest must be there; one that is not fails."""
    tolerance = case.tolerance_for("modal" if data.quantity == "omega" else "buckling")
    targets = exact_up_to(data, data.given.max() * (1 + tolerance), 2 * len(data.given) + 4)
    if data.quantity == "omega" and case.modal:  # modes far too low must not pass as extra ones
        wanted = min(case.modal.modes, len(data.given))
        targets = targets if len(targets) >= wanted else data.targets(wanted)
    rows, columns, _ = nearest_pairs(data.given, *np.array([[t.reference, t.scale] for t in targets]).T)
    partner = dict(zip(columns, rows, strict=True))
    pairs: Pairs = []
    for n, target in enumerate(targets):
        if n in partner:
            pairs.append(
                (replace(target, note=f"the file's mode {data.numbers[partner[n]]}"), float(data.given[partner[n]]))
            )
        elif n < max(partner):
            pairs.append((replace(target, note="missing from the file"), np.nan))
    unit = " rad/s" if data.quantity == "omega" else ""
    aside = [
        f"mode {data.numbers[n]} ({data.given[n]:.6g}{unit}"
        + (f", {data.given[n] / 2 / np.pi:.6g} Hz)" if unit else ")")
        for n in np.delete(np.arange(len(data.given)), rows)
    ]
    return pairs, [f"set aside as extra: {', '.join(aside)}"] if aside else []
