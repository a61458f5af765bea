"""Another program's result files against the exact solution."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..model import InputError, units
from ..model.errors import located
from ..model.fields import read_choice, read_measure
from ..model.positions import placed, read_position
from ..model.results import FIELDS
from .analyses import KINDS
from .analyses.interface import Dataset
from .case_record import record
from .diagnosis import diagnose
from .loading import CaseLike, as_case
from .programs.tables.meaning import SIGNED, Interpreter
from .programs.tables.table import Columns, Reading, read_tables
from .result import Result
from .rows import Row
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
        place = None if station is None else placed(read_position(station), case.beam.length)
    with located(key="--speed"):
        velocity = None if speed is None else read_measure(speed, units.SPEED, "positive")
    reading = Reading(columns or {}, column_units or {}, decimal, sheet)
    files = [os.fspath(path) for path in ([results] if isinstance(results, str | os.PathLike) else results)]
    if not files:
        raise InputError("no result file is given; name at least one", "results")

    result = Result("check", cases=[record(case)], solver=", ".join(files), warnings=given_earlier([case]))
    datasets = []
    for file, table in zip(files, read_tables(files, reading), strict=True):
        with located(file=file):
            listing = Interpreter(table, case, flipped).listing(place, velocity)
            datasets.append(data := KINDS[listing.analysis](case).dataset(listing))
            rows = _judge(data, by_nearest)
        result.rows += [replace(row, varied={"file": file}) for row in rows] if len(files) > 1 else rows
        result.notes += [f"{file}: {note}" for note in (*table.remarks, *data.notes)]
        chart = data.chart()
        result.cases[0].charts.append(replace(chart, caption=f"{file}: {chart.caption}"))
    for data in datasets:
        result.rows += data.analysis.judged(data.unjudged(case, result.rows), "external")
    return result


def _judge(data: Dataset, by_nearest: bool) -> list[Row]:
    """The rows, of which the failures carry their cause; it is added to the dataset's notes too."""
    rows = data.analysis.judged(data.pairs(nearest=by_nearest), "external")
    listed = list(dict.fromkeys(samples.quantity for samples in data.listing.samples))

    def source(row: Row) -> str:
        return row.quantity if row.quantity in listed else listed[0]

    failing = {source(row) for row in rows if row.verdict == "fail"}
    causes = diagnose(data, [quantity for quantity in listed if quantity in failing])
    data.notes += [f"{quantity}: {cause}" for quantity, cause in causes.items()]
    return [
        replace(row, note="; ".join(filter(None, [causes[source(row)], row.note]))) if row.verdict == "fail" else row
        for row in rows
    ]
