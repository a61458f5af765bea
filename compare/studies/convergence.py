"""Convergence studies: refine the mesh or the time step, and see how each quantity's error falls."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from ... import fem
from ...fem.mesh import Elements
from ...model import Case, InputError, limits
from ...model.arrays import Floats
from ...model.errors import located
from ...model.fields import read_count
from ...model.layout import Layout
from ...model.results import Progress
from ...model.threads import one_thread
from ..charts import Chart, Panel, Series
from ..external.protocol import Solver, name_of
from ..jobs import run_jobs
from ..records import record
from ..result import Records, Result
from ..rows import UNITS, Setting, Target
from ..running import CaseLike, as_case
from ..solving import most_modes
from .levels import Level, Refiner
from .richardson import Estimate, estimate

ROUND_OFF = 2e-12
_MOST_CURVES = 6


def converge(
    case: CaseLike,
    *,
    elements: Sequence[int] | None = None,
    steps: Sequence[int] | None = None,
    solver: Solver | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Result:
    """`table` holds every level, with verdicts on the finest; `summary` has one row for each quantity.

    Given neither list, the mesh is refined, and for a moving load the step too, each with the other fixed.
    """
    case = as_case(case)
    if steps is not None and not case.moving:
        raise InputError(
            "only a moving load has time steps; add a [moving] table or drop it", "--steps", case.file
        )
    sizes = _in_order(elements, limits.ELEMENTS, "--elements") if elements is not None else None
    counts = _in_order(steps, limits.STEPS, "--steps") if steps is not None else None

    def solve_all(jobs: list[Callable[[], Level]]) -> list[Level]:
        return run_jobs(jobs, executor, progress)

    with one_thread():
        refiner = Refiner(case, solver)
        result = Result("converge", cases=[record(refiner.case, refiner.exact, {})], solver=name_of(solver))
        if sizes or not counts:
            _refine_mesh(result, refiner, _meshes(case, sizes), solve_all)
        if case.moving and (counts or not sizes):
            mesh = fem.divisions(case.beam, case.fem.elements, most_modes(case))
            _refine_step(result, refiner, mesh, counts, solve_all)
    return result


def _in_order(given: Sequence[int], limit: int, key: str) -> list[int]:
    counts = sorted({read_count(count, limit, key) for count in given})
    if len(counts) < len(given):
        raise InputError("a value is repeated; give each once", key)
    if len(counts) < 3:
        raise InputError(
            f"an order needs at least three levels, not {len(counts)}; give more, like 4,8,16", key
        )
    return counts


def _meshes(case: Case, sizes: list[int] | None) -> list[list[int]]:
    """Where one size is a multiple of the first, every element of the first mesh is split evenly."""
    if sizes is None:
        fine = fem.divisions(case.beam, None, most_modes(case))
        first = max(len(fine), sum(fine) // (6 if case.fem.element == "high-order" else 3) // 2 * 2, 4)
        sizes = [first * 2**n for n in range(4 if case.moving else 5)]
    with located(file=case.file):
        base = fem.divisions(case.beam, sizes[0])
        return [
            fem.divisions(
                case.beam, size if size % sizes[0] else [count * size // sizes[0] for count in base]
            )
            for size in sizes
        ]


SolveAll = Callable[[list[Callable[[], Level]]], list[Level]]


def _refine_mesh(result: Result, refiner: Refiner, meshes: list[list[int]], solve_all: SolveAll) -> None:
    moving = refiner.case.moving
    steps = max(moving.steps or 0, min(8 * refiner.default_steps(meshes[-1]), 200_000)) if moving else None
    jobs: list[Callable[[], Level]] = [partial(refiner.solve, mesh, steps) for mesh in meshes]
    levels = solve_all([*jobs, *([partial(refiner.solve, meshes[-1], 2 * steps)] if steps else [])])
    finer_step = levels.pop() if steps else levels[-1]
    if steps:
        result.notes.append(
            f"The meshes share {steps} time steps; time_error is what halving them shows to remain."
        )
    _study(result, refiner, "elements", levels, finer_step)


def _refine_step(
    result: Result, refiner: Refiner, mesh: Elements, counts: list[int] | None, solve_all: SolveAll
) -> None:
    moving = refiner.case.moving
    assert moving is not None
    if counts is None:
        first = refiner.default_steps(mesh) // (4 if 2 * moving.beta >= moving.gamma else 1)
        counts = [first * 2**n for n in range(4)]
    every = [*counts, min(8 * counts[-1], max(2 * counts[-1], 1_000_000), limits.STEPS)]
    *levels, finer_step = solve_all([partial(refiner.solve, mesh, count, ("moving",)) for count in every])
    result.notes.append(
        f"The time steps share a mesh of {finer_step.elements} elements; "
        f"space_error is the error that remains at {finer_step.steps} steps."
    )
    _study(result, refiner, "steps", levels, finer_step)


def expected_order(case: Case, analysis: str, refined: str) -> float | None:
    """The theoretical order; None where the element is exact."""
    layout, element = Layout.of(case.beam), case.fem.element
    if refined == "steps":
        return 2 if case.moving and case.moving.gamma == 0.5 else 1
    if element.startswith("linear") or (case.fem.mass == "lumped" and analysis in ("modal", "moving")):
        return 2
    if analysis == "static" and not np.any([layout.winkler, layout.pasternak, layout.compression]):
        return None
    # A point load inside an element, as a moving one always is, caps the order of any element.
    return (
        8
        if element == "high-order" and analysis in ("modal", "buckling")
        else 2
        if case.beam.has_shear
        else 4
    )


def _key(target: Target) -> tuple[object, ...]:
    x = None if target.quantity.startswith("max_") else target.x
    return target.analysis, target.quantity, target.mode, x, target.speed, target.side


def _study(result: Result, refiner: Refiner, refined: str, levels: list[Level], finer_step: Level) -> None:
    for level in levels:
        varied: dict[str, Setting] = {"refined": refined, "elements": level.elements, "steps": level.steps}
        for row in refiner.rows(level):
            judged = level is levels[-1] or row.error is None
            result.rows.append(
                replace(row if judged else replace(row, tolerance=None, verdict=None), varied=varied)
            )

    by_key = [
        {_key(target): (target, value) for target, value in level.found} for level in (*levels, finer_step)
    ]
    sizes = [int(getattr(level, refined)) for level in levels]
    summary: Records = []
    curves = []
    for key, (target, _) in by_key[-2].items():
        if not all(key in found and np.isfinite(found[key][1]) for found in by_key):
            continue
        # The history's error is no value at one place, so its size is what is studied.
        gaps = [
            (value - t.reference) * np.sign(t.reference * target.reference or 1)
            for t, value in (f[key] for f in by_key)
        ]
        exact = 0.0 if target.quantity == "history" else target.reference
        values = [float(abs(gap) if target.quantity == "history" else exact + gap) for gap in gaps]
        expected = expected_order(refiner.case, target.analysis, refined)
        summary.append(
            _summarise(refiner.case, replace(target, reference=exact), refined, sizes, values, expected)
        )
        base = values[-1] if refined == "steps" else exact
        errors = np.abs(np.array(values[:-1]) - base) / target.scale
        if errors.max() > ROUND_OFF:
            curves.append((target.judge("", "", exact, 1).label, errors, expected))
    result.summary_rows += summary
    if curves:
        result.charts.append(_chart(refined, sizes, curves))


def _summarise(
    case: Case, target: Target, refined: str, sizes: list[int], series: list[float], expected: float | None
) -> dict[str, Setting]:
    """`series` ends with the finest level solved again with a finer step."""
    *values, finer_step = series
    time_error = values[-1] - finer_step
    if refined == "elements" and case.moving:
        time_error /= 1 - 2.0 ** -(expected_order(case, "moving", "steps") or 1)
    round_off = ROUND_OFF * target.scale * (100 if target.analysis == "moving" else 1)
    noise = max(round_off, 0.1 * abs(time_error) if refined == "elements" else 0)
    truth = (
        finer_step
        if refined == "steps"
        else target.reference
        if target.analysis != "moving"
        else target.reference + time_error
    )
    errors = [abs(value - truth) for value in values]
    found = estimate([1 / size for size in sizes], values, noise, expected)
    if max(errors[-3:]) <= round_off:
        found = Estimate("exact", len(values) - 1, limit=values[-1], note="the error is at round-off")
    elif (
        found.status == "exact"
        and errors[-1] > max(10 * noise, 1e-10 * target.scale)
        or (found.status == "exact" and noise > round_off)
    ):
        found = Estimate("pre-asymptotic", found.level, note="the changes are too small to give an order")
    elif found.status == "diverging" and errors[-1] < errors[-2] < errors[-3]:
        found = Estimate(
            "pre-asymptotic", found.level, note="the error falls, but its changes do not yet shrink"
        )

    about = values[found.level]
    moving = target.analysis == "moving"
    holds = (
        None if found.band is None else bool(errors[found.level] <= found.band + target.doubt * target.scale)
    )
    return {
        "case": case.name,
        **{name: getattr(target, name) for name in ("analysis", "quantity", "mode", "x", "speed", "side")},
        "refined": refined,
        "level": sizes[found.level],
        "value": values[-1],
        "reference": target.reference,
        "unit": UNITS.get(target.quantity),
        "error": (values[-1] - target.reference) / target.scale,
        "space_error": (values[-1] - time_error - target.reference) / target.scale if moving else None,
        "time_error": time_error / target.scale if moving else None,
        "observed_order": found.order,
        "expected_order": expected,
        "extrapolated": found.limit,
        "gci": None
        if found.band is None
        else found.band / (abs(about) if target.scale == abs(target.reference) and about else target.scale),
        "gci_holds": holds,
        "status": found.status,
        "note": found.note or None,
    }


def _chart(refined: str, sizes: list[int], curves: list[tuple[str, Floats, float | None]]) -> Chart:
    shown = sorted(curves, key=lambda curve: -curve[1][-1])[:_MOST_CURVES]
    series = [
        Series.of(label, "measured", sizes, np.where(errors > 0, errors, np.nan), group)
        for group, (label, errors, _) in enumerate(shown)
    ]
    ends = np.array([sizes[0], sizes[-1]])
    for order, start in {order: errors[0] for _, errors, order in shown if order}.items():
        series.append(Series.of(f"order {order:g}", "guide", ends, 0.3 * start * (ends / ends[0]) ** -order))
    what = "time error" if refined == "steps" else "error"
    which = f" The {_MOST_CURVES} largest are shown." if len(curves) > _MOST_CURVES else ""
    panel = Panel(refined, refined, f"|{what}|", series, log_x=True, log_y=True)
    return Chart(
        "convergence", f"The {what} against the number of {refined}, with theoretical slopes.{which}", [panel]
    )
