"""Convergence studies: refine the mesh or the time step, and see how each quantity's error falls."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ...fem.beams.mesh import Elements
from ...model import InputError, limits
from ...model.reading.fields import read_count
from ...model.results import Progress
from ...model.threads import one_thread
from ..analyses.structures import mesh_of
from ..case_record import record
from ..jobs import run_jobs
from ..loading import CaseLike, as_case
from ..programs.driving.job import Solver
from ..result import Result
from ..rows import Setting
from ..solvers import account_of_analyses, as_solver, name_of
from ..warning import given_earlier, keeping_warnings
from .levels import Level, Refiner
from .tracks import error_charts, follow


@keeping_warnings
def converge(
    case: CaseLike,
    *,
    elements: Sequence[int] | None = None,
    steps: Sequence[int] | None = None,
    solver: Solver | str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    partial: bool = False,
) -> Result:
    """Refine the mesh, and in time the step, each with the other fixed, and measure the order of convergence.

    Args:
        case: A case, or its file or built-in name.
        elements, steps: The levels. Given one list, only that is refined.
        solver, executor, progress, partial: As for `run`.

    Returns:
        A result whose `table` holds every level, with verdicts on the finest. `summary` has a row for each quantity.

    Raises:
        InputError: The case or the levels cannot be used.
    """
    case = as_case(case)
    solver = as_solver(solver)
    if steps is not None and not case.stepped:
        raise InputError("only [moving] and [transient] have time steps; add one or drop it", "--steps", case.file)
    sizes = _in_order(elements, limits.ELEMENTS, "--elements") if elements is not None else None
    counts = _in_order(steps, limits.STEPS, "--steps") if steps is not None else None

    def solve_all(jobs: list[Callable[[], Level]]) -> list[Level]:
        return run_jobs(jobs, executor, progress)

    with one_thread():
        refiner = Refiner(case, solver)
        result = Result("converge", cases=[record(refiner.case, [*refiner.analyses.values()])], solver=name_of(solver))
        result.warnings = given_earlier([case])
        if sizes or not counts:
            _refine_mesh(result, refiner, refiner.view.series(sizes), solve_all)
        if case.stepped and (counts or not sizes):
            _refine_step(result, refiner, mesh_of(case), counts, solve_all)
    result.account, result.partial = account_of_analyses(result.rows), partial
    return result


def _in_order(given: Sequence[int], limit: int, key: str) -> list[int]:
    counts = sorted({read_count(count, limit, key) for count in given})
    if len(counts) < len(given):
        raise InputError("a value is repeated; give each once", key)
    if len(counts) < 3:
        raise InputError(f"an order needs at least three levels, not {len(counts)}; give more, like 4,8,16", key)
    return counts


SolveAll = Callable[[list[Callable[[], Level]]], list[Level]]


def _refine_mesh(result: Result, refiner: Refiner, meshes: list[Elements], solve_all: SolveAll) -> None:
    asked = [settings.steps or 0 for settings in refiner.case.stepped.values()]
    steps = max(*asked, min(8 * refiner.default_steps(meshes[-1]), 200_000)) if asked else None
    jobs: list[Callable[[], Level]] = [functools.partial(refiner.solve, mesh, steps) for mesh in meshes]
    levels = solve_all([*jobs, *([functools.partial(refiner.solve, meshes[-1], 2 * steps)] if steps else [])])
    finer_step = levels.pop() if steps else levels[-1]
    if steps:
        result.notes.append(
            f"The meshes share {steps} time steps; the time error is what halving them shows to remain."
        )
    _study(result, refiner, "elements", levels, finer_step)


def _refine_step(
    result: Result, refiner: Refiner, mesh: Elements, counts: list[int] | None, solve_all: SolveAll
) -> None:
    if counts is None:
        first = refiner.default_steps(mesh) // (4 if refiner.always_stable else 1)
        counts = [first * 2**n for n in range(4)]
    every = [*counts, min(8 * counts[-1], max(2 * counts[-1], 1_000_000), limits.STEPS)]
    *levels, finer_step = solve_all(
        [functools.partial(refiner.solve, mesh, count, only_stepped=True) for count in every]
    )
    result.notes.append(
        f"The time steps share a mesh of {finer_step.elements} elements; "
        f"the space error is what remains at {finer_step.steps} steps."
    )
    _study(result, refiner, "steps", levels, finer_step)


def _study(result: Result, refiner: Refiner, refined: str, levels: list[Level], finer_step: Level) -> None:
    for level in levels:
        varied: dict[str, Setting] = {"refined": refined, "elements": level.elements, "steps": level.steps}
        for row in refiner.rows(level):
            judged = level is levels[-1] or row.error is None
            result.rows.append((row if judged else replace(row, tolerance=None, verdict=None)).with_columns(varied))
    tracks = follow(refiner, refined, levels, finer_step)
    result.summary_rows += [track.summary() for track in tracks]
    result.charts += error_charts([track for track in tracks if track.errors.max() > track.round_off])
