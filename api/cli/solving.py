"""The commands that solve cases, or show a saved result."""

import functools
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import beamcheck as bc

from . import options as o
from .execution import execute, messages, write_out
from .flags import case_with, dispatch
from .options import Format, Part

if TYPE_CHECKING:
    from ..model.results import Progress


def run(
    cases: Annotated[list[str], Argument(metavar="CASE...", help="Case files, or names of built-in cases.")],
    elements: o.Elements = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    taper: o.Taper = None,
    formulas: Annotated[
        bool | None, Option(help="Judge the papers' approximate formulas where they fit, or leave them out.")
    ] = None,
    solver: o.SolverName = None,
    partial: o.Partial = False,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Solve cases both ways and print the error table."""

    def work(progress: "Progress") -> "bc.Result":
        chosen = [
            case_with(
                name, elements=elements, theory=theory, tolerance=tolerance, element=element, mass=mass, taper=taper
            )
            for name in cases
        ]
        chosen = chosen if formulas is None else [case.replace(formulas=formulas) for case in chosen]
        return dispatch(
            functools.partial(bc.run, chosen, partial=partial), chosen, 1, (solver, jobs, scheduler), progress
        )

    execute(work, output, report, units)


def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The built-in case to print.")] = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
) -> None:
    """List the built-in cases, or print one to start from."""
    with messages():
        from ..compare.loading import example_case, example_text
        from ..reports.listing import listing

        printed = listing(output.value) if name is None else example_text(name)
        if report is not None:
            from ..reports.writing import require_writable

            require_writable(report)
            result = bc.run(map(example_case, bc.example_names() if name is None else [name]))
            result.command = f"beamcheck example {name or ''}".strip()
            bc.write_report(result, report, units=units)
        write_out(printed)


def validate(
    solver: o.SolverName = None,
    partial: o.Partial = False,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    everything: o.Everything = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Run the built-in suite: five papers, published benchmarks and every feature."""

    def work(progress: "Progress") -> "bc.Result":
        cases = map(bc.load, bc.example_names() if jobs > 1 else ())
        return dispatch(functools.partial(bc.validate, partial=partial), cases, 1, (solver, jobs, scheduler), progress)

    execute(work, output, report, units, everything=everything)


def render(
    saved: Annotated[str, Argument(metavar="RESULT.json", help="A result saved with --format json.")],
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    part: o.CsvPart = Part.rows,
    everything: o.Everything = False,
) -> None:
    """Show a saved result again, or write its report, without solving."""
    execute(lambda _: bc.load_result(saved), output, report, units, part=part, everything=everything, keep_command=True)
