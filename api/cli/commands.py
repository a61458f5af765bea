"""The commands. Each reads its flags, calls one public function, and leaves the rest to `execute`."""

import re
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import partial
from math import prod
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import beamcheck as bc

from . import options as o
from .execution import execute, messages, write_out
from .options import Format, Part, text

if TYPE_CHECKING:
    from ..model.results import Progress

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"beamcheck {version('beamcheck')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Solve a beam by finite elements and exactly, and see how far apart the answers are.

    Exit status 0: all within tolerance. 1: something is not. 2: bad input.
    """


def _spread(
    function: Callable[..., "bc.Result"],
    cases: Iterable["bc.Case"],
    repeats: float,
    how: tuple[str | None, int, str | None],
    progress: "Progress",
) -> "bc.Result":
    """Call it with the solver and the workers that (--solver, --jobs, --scheduler) name."""
    from ..compare.analyses.solving import rough_seconds
    from ..compare.solvers import load_solver

    name, jobs, scheduler = how
    solver = None if name is None else load_solver(name)
    seconds = repeats * sum(map(rough_seconds, cases)) * (20 if solver else 1)
    with bc.workers(jobs, scheduler, seconds) as executor:
        return function(solver=solver, executor=executor, progress=progress)


def _case(name: str, **flags: Any) -> "bc.Case":
    case = bc.load(name)
    try:
        return case.overridden(**flags)
    except bc.InputError as error:
        raise bc.InputError(error.problem, f"--{error.key}" if error.key in flags else error.key, name) from None


def _counts(given: str | None, flag: str) -> list[int] | None:
    if given is not None and not re.fullmatch(r"\s*\d{1,12}([,\s]+\d{1,12})*[,\s]*", given):
        raise bc.InputError(f"write whole numbers with commas between, like 4,8,16, not '{given}'", flag)
    return None if given is None else [int(word) for word in re.findall(r"\d+", given)]


def _assignments(given: list[str] | None, flag: str) -> dict[str, list[str]]:
    if not all("=" in item for item in given or ()):
        raise bc.InputError("write ROLE=VALUE, as in --column deflection=UZ or --unit frequency=Hz", flag)
    found: dict[str, list[str]] = {}
    for role, _, value in (item.partition("=") for item in given or ()):
        found.setdefault(role.strip(), []).append(value.strip())
    return found


def _single(given: list[str] | None, flag: str) -> dict[str, str]:
    found = _assignments(given, flag)
    if any(len(set(values)) > 1 for values in found.values()):
        raise bc.InputError("a role is given twice; give each once", flag)
    return {role: values[0] for role, values in found.items()}


@app.command()
def run(
    cases: Annotated[list[str], Argument(metavar="CASE...", help="Case files, or names of built-in cases.")],
    elements: o.Elements = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    formulas: Annotated[bool, Option(help="Add the papers' approximate formulas where they fit.")] = True,
    solver: o.SolverName = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Solve cases both ways and print the error table."""

    def work(progress: "Progress") -> "bc.Result":
        chosen = [
            _case(name, elements=elements, theory=theory, tolerance=tolerance, element=element, mass=mass)
            for name in cases
        ]
        chosen = chosen if formulas else [case.replace(formulas=False) for case in chosen]
        return _spread(partial(bc.run, chosen), chosen, 1, (solver, jobs, scheduler), progress)

    execute(work, output, report)


@app.command()
def example(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="The built-in case to print.")] = None,
    output: o.Output = Format.table,
    report: o.Report = None,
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
            bc.write_report(result, report)
        write_out(printed)


@app.command()
def validate(
    solver: o.SolverName = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    everything: o.Everything = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Run the built-in suite: five papers, published benchmarks and every feature."""

    def work(progress: "Progress") -> "bc.Result":
        cases = map(bc.load, bc.example_names() if jobs > 1 else ())
        return _spread(bc.validate, cases, 1, (solver, jobs, scheduler), progress)

    execute(work, output, report, everything=everything)


@app.command()
def converge(
    case: o.OneCase,
    elements: Annotated[str | None, text("--elements", "4,8,16,32", "The meshes.")] = None,
    steps: Annotated[str | None, text("--steps", "200,400,800", "The time steps of a moving load.")] = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    solver: o.SolverName = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    part: o.CsvPart = Part.rows,
    everything: o.Everything = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Refine the mesh or the time step: errors, observed order, limit and GCI."""

    def work(progress: "Progress") -> "bc.Result":
        chosen = _case(case, theory=theory, tolerance=tolerance, element=element, mass=mass)
        sizes, counts = _counts(elements, "--elements"), _counts(steps, "--steps")
        study = partial(bc.converge, chosen, elements=sizes, steps=counts)
        return _spread(study, [chosen], 10 + sum(sizes or ()) / 1000, (solver, jobs, scheduler), progress)

    execute(work, output, report, part=part, everything=everything)


@app.command()
def mesh(
    case: o.OneCase,
    target: Annotated[str, Option(metavar="0.1%", help="The error that every quantity must meet.")] = "0.1%",
    compare: Annotated[
        str | None, text("--compare", "lumped,high-order", "Formulations to set side by side, or all.")
    ] = None,
    theory: o.Theory = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    solver: o.SolverName = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    part: o.CsvPart = Part.rows,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Find the smallest mesh that meets a target, and show what each mesh costs."""

    def work(progress: "Progress") -> "bc.Result":
        chosen, others = (
            _case(case, theory=theory, element=element, mass=mass),
            compare.split(",") if compare else [],
        )
        study = partial(bc.mesh, chosen, target, compare=others)
        return _spread(study, [chosen], 30 * bool(others), (solver, jobs, scheduler), progress)

    execute(work, output, report, part=part)


@app.command()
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
        bool,
        Option("--up-positive", help="Deflection is up, rotation anticlockwise.", rich_help_panel="File"),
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
            _case(case, theory=theory, tolerance=tolerance),
            results,
            columns=_assignments(column, "--column"),
            column_units=_single(unit, "--unit"),
            decimal=decimal,
            sheet=sheet,
            up_positive=up_positive,
            flip=[name for names in flip or () for name in names.split(",")],
            station=station,
            speed=speed,
            match=match,
        )

    execute(work, output, report)


@app.command()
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
        columns = _single(column, "--column")
        return bc.gci(file, dimension=dimension, tolerance=tolerance, columns=columns, decimal=decimal, sheet=sheet)

    execute(work, output, report)


@app.command(context_settings={"allow_extra_args": True})
def sweep(
    context: typer.Context,
    case: o.OneCase,
    vary: Annotated[
        list[str],
        text("--vary", "KEY=VALUES", "As in fem.elements=4,8,16 or support.1.rotational=1e6:1e9:7:log."),
    ],
    elements: o.Elements = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    checkpoint: Annotated[
        str | None, text("--checkpoint", "FILE", "Keep finished points here, not in the cache folder.")
    ] = None,
    solver: o.SolverName = None,
    output: o.Output = Format.table,
    report: o.Report = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Print the error table over a grid of case values. An interrupted sweep resumes."""

    def work(progress: "Progress") -> "bc.Result":
        from ..compare.studies.sweep_points import parse_grid
        from ..compare.studies.sweeping import cached_checkpoint

        chosen = _case(case, elements=elements, theory=theory, tolerance=tolerance)
        grid = parse_grid([*vary, *context.args])
        # What a solver's answers depend on cannot all be seen, so its sweep resumes only when told to.
        with nullcontext(checkpoint) if checkpoint or solver else cached_checkpoint(chosen, grid) as path:
            study = partial(bc.sweep, chosen, grid, checkpoint=path)
            return _spread(study, [chosen], prod(map(len, grid.values())), (solver, jobs, scheduler), progress)

    execute(work, output, report)


@app.command("report")
def render(
    saved: Annotated[str, Argument(metavar="RESULT.json", help="A result saved with --format json.")],
    output: o.Output = Format.table,
    report: o.Report = None,
    part: o.CsvPart = Part.rows,
    everything: o.Everything = False,
) -> None:
    """Show a saved result again, or write its report, without solving."""
    execute(lambda _: bc.load_result(saved), output, report, part=part, everything=everything, keep_command=True)
