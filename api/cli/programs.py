"""The commands that read other programs' files."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import beamcheck as bc

from . import options as o
from .execution import execute, messages, write_out
from .flags import assignments, case_with, single_assignments
from .options import Format, text
from .progress import progress_bar

if TYPE_CHECKING:
    from ..model.results import Progress


def check(
    case: Annotated[str, Argument(metavar="CASE", help="A case file, a built-in case, or the program's own deck.")],
    results: Annotated[list[str], Argument(metavar="RESULTS...", help="The program's own output, or plain tables.")],
    model_units: o.ModelUnits = None,
    nodes: Annotated[str | None, text("--nodes", "FILE", "Node positions, from a deck or a table.", "Deck")] = None,
    plane: o.Plane = None,
    subcase: Annotated[str | None, text("--subcase", "N", "One subcase, step or load case of several.", "Deck")] = None,
    dialect: o.Dialect = None,
    whole: o.Whole = False,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    partial: o.Partial = False,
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
    analysis: Annotated[str | None, text("--analysis", "NAME", "A history's: moving or transient.", "File")] = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
) -> None:
    """Compare another program's results with the exact ones, and say why they differ."""

    def work(_: "Progress") -> "bc.Result":
        return bc.check(
            case,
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
            model_units=model_units,
            nodes=nodes,
            plane=plane,
            subcase=subcase,
            dialect=dialect,
            analysis=analysis,
            theory=theory,
            tolerance=tolerance,
            partial=partial,
            whole=whole,
        )

    execute(work, output, report, units)


def gci(
    file: Annotated[str, Argument(metavar="FILE", help="Columns h (or elements) and values, on three or more meshes.")],
    dimension: Annotated[int, Option(metavar="1|2|3", help="The dimension of meshes given by cell count.")] = 1,
    tolerance: Annotated[str | None, text("--tolerance", "1%", "Fail if a GCI is above this.")] = None,
    column: o.Columns = None,
    decimal: o.Decimal = None,
    sheet: o.Sheet = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
) -> None:
    """Observed order, limit and GCI of any program's results, with no exact answer."""

    def work(_: "Progress") -> "bc.Result":
        columns = single_assignments(column, "--column")
        return bc.gci(file, dimension=dimension, tolerance=tolerance, columns=columns, decimal=decimal, sheet=sheet)

    execute(work, output, report, units)


def import_deck(
    deck: Annotated[str, Argument(metavar="DECK", help="Nastran bulk data, or Abaqus or CalculiX input.")],
    model_units: o.ModelUnits = None,
    plane: o.Plane = None,
    subcase: Annotated[int | None, text("--subcase", "N", "One subcase or step of several.", "Deck")] = None,
    dialect: o.Dialect = None,
    whole: o.Whole = False,
) -> None:
    """Print a deck's beam or frame as a case file."""
    with messages():
        from ..compare.deck_cases import read_deck
        from ..model.casefile import to_toml
        from ..reports.content import one_line

        with progress_bar("reading"):
            read = read_deck(deck, model_units, plane, dialect, whole=whole or None)
            read.whole(subcase)  # a beam that no case can hold is refused here
        notes = "".join(f"# {one_line(note)}\n" for note in ("Plain numbers are SI.", *read.notes))
        write_out(notes + to_toml(read.merged(subcase)))


def export(
    case: o.OneCase,
    to: Annotated[str, text("--to", "nastran|calculix", "The program.")],
    analysis: Annotated[str | None, text("--analysis", "NAME", "Which of the case's analyses.")] = None,
    elements: o.Elements = None,
    theory: o.Theory = None,
    mass: o.MassKind = None,
    line_loads: Annotated[bool, Option("--line-loads", help="Write PLOAD1, which MYSTRAN drops.")] = False,
) -> None:
    """Print a case as another program's deck, in SI, on the case's mesh."""
    with messages():
        with progress_bar("writing"):
            changed = case_with(case, elements=elements, theory=theory, mass=mass)
            deck = bc.export_deck(changed, to, analysis, line_loads=line_loads)
        write_out(deck)
