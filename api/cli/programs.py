"""The commands that read other programs' files."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import beamcheck as bc

from . import options as o
from .execution import execute
from .flags import assignments, case_with, single_assignments
from .options import Format, text

if TYPE_CHECKING:
    from ..model.results import Progress


def check(
    case: o.OneCase,
    results: Annotated[list[str], Argument(metavar="RESULTS...", help="Modes, fields or histories: CSV, text, xlsx.")],
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    match: Annotated[
        str, Option(metavar="order|nearest", help="How modes are paired; nearest sets extra ones aside.")
    ] = "order",
    column: o.Columns = None,
    unit: Annotated[
        list[str] | None, text("--unit", "ROLE=UNIT", "A column's unit, as in frequency=Hz.", "File")
    ] = None,
    up_positive: Annotated[
        bool, Option("--up-positive", help="Deflection is up, rotation anticlockwise.", rich_help_panel="File")
    ] = False,
    flip: Annotated[
        list[str] | None, text("--flip", "FIELD", "A field whose sign is opposite to ours.", "File")
    ] = None,
    station: Annotated[str | None, text("--station", "X", "Where a history was recorded.", "File")] = None,
    speed: Annotated[str | None, text("--speed", "V", "The speed of a history.", "File")] = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
    output: o.Output = Format.table,
    report: o.Report = None,
) -> None:
    """Compare another program's results with the exact ones, and say why they differ."""

    def work(_: "Progress") -> "bc.Result":
        return bc.check(
            case_with(case, theory=theory, tolerance=tolerance),
            results,
            columns=assignments(column, "--column"),
            column_units=single_assignments(unit, "--unit"),
            decimal=decimal,
            sheet=sheet,
            up_positive=up_positive,
            flip=[name for names in flip or () for name in names.split(",")],
            station=station,
            speed=speed,
            match=match,
        )

    execute(work, output, report)


def gci(
    file: Annotated[str, Argument(metavar="FILE", help="Columns h (or elements) and values, on three or more meshes.")],
    dimension: Annotated[int, Option(metavar="1|2|3", help="The dimension of meshes given by cell count.")] = 1,
    tolerance: Annotated[str | None, text("--tolerance", "1%", "Fail if a GCI is above this.")] = None,
    column: o.Columns = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
    output: o.Output = Format.table,
    report: o.Report = None,
) -> None:
    """Observed order, limit and GCI of any program's results, with no exact answer."""

    def work(_: "Progress") -> "bc.Result":
        columns = single_assignments(column, "--column")
        return bc.gci(file, dimension=dimension, tolerance=tolerance, columns=columns, decimal=decimal, sheet=sheet)

    execute(work, output, report)
