"""The commands that solve one case many times."""

import functools
from contextlib import nullcontext
from math import prod
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

import beamcheck as bc

from . import options as o
from .execution import execute
from .flags import case_with, counts_in, dispatch, one_solver
from .options import Format, Part, text

if TYPE_CHECKING:
    from ..model.results import Progress


def converge(
    case: o.OneCase,
    elements: Annotated[str | None, text("--elements", "4,8,16,32", "The meshes.")] = None,
    steps: Annotated[str | None, text("--steps", "200,400,800", "The time steps of a moving load.")] = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    taper: o.Taper = None,
    solver: o.SolverName = None,
    partial: o.Partial = False,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    part: o.CsvPart = Part.rows,
    everything: o.Everything = False,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Refine the mesh or the time step: errors, observed order, limit and GCI."""

    def work(progress: "Progress") -> "bc.Result":
        chosen = case_with(case, theory=theory, tolerance=tolerance, element=element, mass=mass, taper=taper)
        sizes, counts = counts_in(elements, "--elements"), counts_in(steps, "--steps")
        study = functools.partial(bc.converge, chosen, elements=sizes, steps=counts, partial=partial)
        return dispatch(study, [chosen], 10 + sum(sizes or ()) / 1000, (one_solver(solver), jobs, scheduler), progress)

    execute(work, output, report, units, part=part, everything=everything)


def mesh(
    case: o.OneCase,
    target: Annotated[str, Option(metavar="0.1%", help="The error that every quantity must meet.")] = "0.1%",
    compare: Annotated[
        str | None, text("--compare", "lumped,high-order", "Formulations to set side by side, or all.")
    ] = None,
    theory: o.Theory = None,
    element: o.Element = None,
    mass: o.MassKind = None,
    taper: o.Taper = None,
    solver: o.SolverName = None,
    partial: o.Partial = False,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    part: o.CsvPart = Part.rows,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Find the smallest mesh that meets a target, and show what each mesh costs."""

    def work(progress: "Progress") -> "bc.Result":
        chosen, others = (
            case_with(case, theory=theory, element=element, mass=mass, taper=taper),
            compare.split(",") if compare else [],
        )
        study = functools.partial(bc.mesh, chosen, target, compare=others, partial=partial)
        return dispatch(study, [chosen], 30 if others else 0, (one_solver(solver), jobs, scheduler), progress)

    execute(work, output, report, units, part=part)


def sweep(
    context: typer.Context,
    case: o.OneCase,
    vary: Annotated[
        list[str], text("--vary", "KEY=VALUES", "As in fem.elements=4,8,16 or support.1.rotational=1e6:1e9:7:log.")
    ],
    elements: o.Elements = None,
    theory: o.Theory = None,
    tolerance: o.Tolerance = None,
    checkpoint: Annotated[
        str | None, text("--checkpoint", "FILE", "Keep finished points here, not in the cache folder.")
    ] = None,
    solver: o.SolverName = None,
    partial: o.Partial = False,
    output: o.Output = Format.table,
    report: o.Report = None,
    units: o.ShownUnits = o.Units.si,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
) -> None:
    """Print the error table over a grid of case values. An interrupted sweep resumes."""

    def work(progress: "Progress") -> "bc.Result":
        from ..compare.studies.sweep_points import parse_grid
        from ..compare.studies.sweeping import cached_checkpoint

        chosen = case_with(case, elements=elements, theory=theory, tolerance=tolerance)
        grid = parse_grid([*vary, *context.args])
        # What a solver's answers depend on cannot all be seen, so its sweep resumes only when told to.
        with nullcontext(checkpoint) if checkpoint or solver else cached_checkpoint(chosen, grid) as path:
            study = functools.partial(bc.sweep, chosen, grid, checkpoint=path, partial=partial)
            return dispatch(
                study, [chosen], prod(map(len, grid.values())), (one_solver(solver), jobs, scheduler), progress
            )

    execute(work, output, report, units)
