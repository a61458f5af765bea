"""Mesh density: the smallest mesh that meets a target, and what each mesh costs."""

import functools
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from math import log2

import numpy as np

from ...model import Case, InputError
from ...model.errors import collected, located, warn
from ...model.reading.fields import read_choice, read_tolerance
from ...model.results import Progress
from ...model.settings.analyses import ELEMENT_KINDS, MASS_KINDS, TAPER_KINDS
from ..case_record import record
from ..charts import Chart, Panel, Role, Series
from ..jobs import run_jobs
from ..loading import CaseLike, as_case
from ..programs.driving.job import Solver
from ..result import CaseRecord, Records, Result
from ..rows import Row, percent, worst
from ..solvers import account_of_analyses, as_solver, name_of
from ..warning import given_earlier, keeping_warnings
from .levels import Level, Refiner

_ROUND_OFF = 1e-11
_MOST_MOVING_ELEMENTS, _MOST_STEPS = 1024, 500_000
# Errors need not fall with every added element, so up to here every smaller mesh is tried.
_EXHAUSTIVE, _LOOK_BACK = 48, 6


@keeping_warnings
def mesh(
    case: CaseLike,
    target: float | str = "0.1%",
    *,
    compare: Sequence[str] = (),
    solver: Solver | str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    partial: bool = False,
) -> Result:
    """Find the smallest mesh, and in time the fewest steps, that meet a target.

    Args:
        case: A case, or its file or built-in name.
        target: On the relative error: "0.1%", or a fraction.
        compare: Formulations to search too: an element, a kind of mass, both as "linear-reduced/lumped", or "all".
        solver, executor, progress, partial: As for `run`.

    Returns:
        A result with `elements` and `steps`, or None for them if the target was not met. Its `table` confirms them,
        and its `benchmark` lists error against cost.

    Raises:
        InputError: The case or a formulation cannot be used.
    """
    with located(key="--target"):
        goal = read_tolerance(target)
    case = as_case(case).overridden(tolerance=target)
    solver = as_solver(solver)
    if compare and solver:
        raise InputError("sets our own elements side by side, so it contradicts --solver; drop one", "--compare")
    searches = run_jobs(
        [functools.partial(_search, variant, solver) for variant in _variants(case, compare)], executor, progress
    )
    first = searches[0]
    governing = worst(first.rows)
    result = Result("mesh", first.rows, [first.record], solver=name_of(solver), warnings=given_earlier([case]))
    for message in first.warnings:
        warn(message)
    if first.met:
        result.elements, result.steps = first.level.elements, first.level.steps
    result.governing = governing.label if governing else None
    result.notes = [search.finding for search in searches]
    result.benchmark_rows = [row for search in searches for row in search.benchmark]
    if result.benchmark_rows:
        result.charts = [_cost_chart(searches, goal)]
    result.account, result.partial = account_of_analyses(result.rows), partial
    return result


def _variants(case: Case, compare: Sequence[str]) -> list[Case]:
    settings = [case.fem]
    every = ["standard/consistent", "standard/lumped", *(f"{kind}/consistent" for kind in ELEMENT_KINDS[1:])]
    if not case.has_shear:
        every = [name for name in every if not name.startswith("linear")]
    if case.varies:
        every += TAPER_KINDS
    keys = {
        word: key
        for key, words in (("element", ELEMENT_KINDS), ("mass", MASS_KINDS), ("taper", TAPER_KINDS))
        for word in words
    }
    for name in (name for given in compare for name in (every if given.lower() == "all" else [given])):
        with located(key="--compare"):
            words = [read_choice(word, keys) for word in name.split("/")]
        settings.append(case.fem.replace(**{keys[word]: word for word in words}))
    return [case.replace(fem=setting) for setting in {(s.element, s.mass, s.taper): s for s in settings}.values()]


@dataclass
class _Search:
    name: str
    level: Level
    met: bool
    finding: str
    rows: list[Row]
    record: CaseRecord
    warnings: list[str]
    benchmark: Records = field(default_factory=list)


def _formulation_name(case: Case) -> str:
    name = f"{case.fem.element}/{case.fem.mass}"
    return f"{name}/stepped" if case.fem.taper == "stepped" else name


def _search(case: Case, solver: Solver | None) -> _Search:
    refiner, goal = Refiner(case, solver), case.tolerance
    name = name_of(solver) if solver else _formulation_name(case)
    steps = _fine_steps(refiner, goal) if case.stepped else None

    def solve(elements: int) -> Level:  # the stable step of an explicit scheme shrinks with the mesh
        level = refiner.try_solve(elements, steps)
        return refiner.try_solve(elements, None) if not (refiner.always_stable or level.found) else level

    ladder, obstacle = _climb(refiner, solve, goal)
    level = min(ladder, key=lambda level: level.error) if obstacle else ladder[-1]
    if not obstacle:
        failing = ladder[-2].elements if len(ladder) > 1 else refiner.view.least - 1
        level = _smallest(solve, failing, level, "elements", goal, refiner.view.least)
        while level.steps:
            level = _smallest(functools.partial(refiner.try_solve, level.elements), 0, level, "steps", goal, 1)
            coarser = refiner.try_solve(level.elements - 1, level.steps)
            if level.elements == refiner.view.least or coarser.error > goal:
                break
            level = coarser
        ladder = [*(rung for rung in ladder if rung.elements != level.elements), level]

    rows = refiner.rows(level)
    size = f"{level.elements} {refiner.view.counted}" + (f" and {level.steps} steps" if level.steps else "")
    governing = worst(rows)
    best = f"{governing.label} governs, at {percent(governing.error, signed=True)}" if governing else ""
    finding = f"{name}: {size} meet {percent(goal)}; {best}."
    if obstacle:
        finding = f"{name}: {percent(goal)} cannot be reached, since {obstacle}."
        if governing:
            finding += f" The best found is with {size}: {best}."
    with collected() as messages:  # this may be another process
        kept = record(case.overridden(elements=level.elements), [*refiner.analyses.values()])
    search = _Search(name, level, not obstacle, finding, rows, kept, messages)
    search.benchmark = _benchmark(refiner, search, ladder)
    return search


def _fine_steps(refiner: Refiner, goal: float) -> int:
    """Steps whose own error leaves most of the target to the mesh."""
    coarse = refiner.solve(None, refiner.default_steps(None), only_stepped=True)
    while True:
        steps = 2 * (coarse.steps or 1)
        fine = refiner.solve(None, steps, only_stepped=True)
        change = max((abs(a - b) for a, b in zip(coarse.errors, fine.errors, strict=False)), default=0)
        if change < goal / 4 or steps > _MOST_STEPS / 2 or goal < refiner.error_estimate:
            return steps
        coarse = fine


def _climb(refiner: Refiner, solve: Callable[[int], Level], goal: float) -> tuple[list[Level], str]:
    """Double the mesh until it meets the goal; or say why it never will."""
    most = _MOST_MOVING_ELEMENTS if refiner.case.stepped else refiner.view.most
    usual = refiner.view.usual
    ladder = [solve(refiner.view.least)]
    while ladder[-1].error > goal or goal < refiner.error_estimate:
        top, errors = ladder[-1], [level.error for level in ladder[-3:]]
        if top.elements >= usual:
            if not np.isfinite(top.error) and (top.missing or top.elements > 8 * usual):
                return ladder, "; ".join(o.reason for o in top.missing.values()) or "no mesh gives an answer"
            if goal < refiner.error_estimate:
                return ladder, f"the exact answer is itself known only to {percent(refiner.error_estimate)}"
            if top.elements >= most:
                return ladder, f"it needs more than the limit of {most:,} elements"
        if len(errors) == 3 and np.isfinite(errors).all():
            first, second = log2(errors[0] / errors[1]), log2(errors[1] / errors[2])
            if second < 0.5 and top.error < _ROUND_OFF:
                return ladder, "the error is down to round-off"
            # Locking also stalls the error, but at a large one.
            if max(first, second) < 0.3 and top.error < 0.01 and top.elements >= 16 * usual:
                return ladder, "the error has stopped falling"
            steady = second > 0.5 and abs(first - second) < 0.1 and top.elements >= 64 * usual
            at_limit = top.error * (top.elements / most) ** second
            if steady and max(at_limit, 1e-15) > goal:
                return (
                    ladder,
                    f"even the limit of {most:,} elements would leave about {percent(max(at_limit, 1e-15))}",
                )
        ladder.append(solve(min(2 * top.elements, most)))
    return ladder, ""


def _smallest(solve: Callable[[int], Level], failing: int, passing: Level, what: str, goal: float, least: int) -> Level:
    """Bisect, then look below the answer for a smaller one that passes too."""
    while (size := getattr(passing, what)) - failing > 1:
        level = solve((size + failing) // 2)
        failing, passing = (failing, level) if level.error <= goal else ((size + failing) // 2, passing)
    trying = size - 2
    while what == "elements" and trying >= least and (size <= _EXHAUSTIVE or size - trying <= _LOOK_BACK < 5000 / size):
        level = solve(trying)
        if level.error <= goal:
            passing, size = level, trying
        trying -= 1
    return passing


def _benchmark(refiner: Refiner, search: _Search, ladder: list[Level]) -> Records:
    view = refiner.view
    omega, factor = np.max([analysis.highest for analysis in refiner.analyses.values()], axis=0)
    return [
        {
            "formulation": search.name,
            "elements": level.elements,
            "unknowns": None if refiner.solver else view.unknowns(level.elements),
            "steps": level.steps,
            "error": level.error,
            "seconds": level.seconds,
            "elements_per_wavelength": view.per_wavelength(level.elements, omega, factor),
            "smallest": search.met and level.elements == search.level.elements,
        }
        for level in sorted(ladder, key=lambda level: level.elements)
        if np.isfinite(level.error)
    ]


def _cost_chart(searches: list[_Search], goal: float) -> Chart:
    panels = []
    for cost in (
        "unknowns" if searches[0].benchmark and searches[0].benchmark[0]["unknowns"] is not None else "elements",
        "seconds",
    ):
        series = []
        for group, search in enumerate(searches):
            points = np.array([[row[cost], row["error"]] for row in search.benchmark], float).reshape(-1, 2)
            role: Role = "points" if cost == "seconds" else "measured"
            x, y = np.where(points > 0, points, np.nan).T
            series.append(Series.of(search.name, role, x, y, group))
        costs = [x for curve in series for x in curve.x] or [1.0]
        series.append(Series.of("target", "guide", [min(costs), max(costs)], [goal, goal]))
        panels.append(Panel(cost, cost, "largest |error|", series, log_x=True, log_y=True))
    return Chart("cost", "The largest error against cost: the size of the model, and the measured time.", panels)
