"""Parameter studies: the error table over a grid of case values."""

import functools
import hashlib
import inspect
import json
import os
import pickle
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from itertools import product
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ...model import Case, InputError, InputWarning
from ...model.casefile import to_document
from ...model.errors import collected, warn
from ...model.reading.fields import read_list
from ...model.results import Progress
from ..case_record import record
from ..charts import Chart, Panel, Series
from ..jobs import run_jobs
from ..loading import CaseLike, as_case
from ..programs.driving.job import Solver
from ..result import Result, versions
from ..rows import COLUMNS, Row, Setting
from ..running import solve
from ..solvers import account_of_analyses, as_solver, name_of
from ..warning import give_warnings, given_earlier, keeping_warnings
from .checkpoint import Journal, Point
from .sweep_points import varied_case

_MOST_POINTS, _MOST_CURVES, _MOST_WARNINGS = 100_000, 8, 10


@keeping_warnings
def sweep(
    case: CaseLike,
    vary: Mapping[str, Iterable[Any]],
    *,
    checkpoint: str | os.PathLike[str] | None = None,
    solver: Solver | str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    partial: bool = False,
) -> Result:
    """Run a case at every combination of some of its values.

    Args:
        case: A case, or its file or built-in name.
        vary: The values to try, by their keys' paths in the case file, as "segment.2.winkler".
        checkpoint: A file of finished points, which are not solved again while their inputs and the versions hold.
        solver, executor, progress, partial: As for `run`.

    Returns:
        A result whose `table` has a column for each key. A point that cannot be solved has one failing row.

    Raises:
        InputError: The case cannot be read, or a key is unknown.
    """
    case = as_case(case)
    solver = as_solver(solver)
    points = _points(case, vary)
    journal = Journal(None if checkpoint is None else Path(checkpoint))
    on_trial = _identity(solver)
    prints = [fingerprint(point, on_trial) if isinstance(point, Case) else "" for point, _ in points]
    pending = {
        mark: point
        for mark, (point, _) in zip(prints, points, strict=True)
        if isinstance(point, Case) and mark not in journal.finished
    }
    resumed = sum(mark in journal.finished for mark in prints)
    marks = list(pending)
    jobs = [functools.partial(_solve_point, point, solver) for point in pending.values()]
    run_jobs(jobs, executor, progress, lambda number, point: journal.add(marks[number], point))

    result = Result("sweep", cases=[record(case)], solver=name_of(solver), warnings=given_earlier([case]))
    messages: dict[str, None] = {}
    for mark, (point, settings) in zip(prints, points, strict=True):
        rows, said = journal.finished[mark] if isinstance(point, Case) else ([_failed(case, solver, point)], [])
        messages |= dict.fromkeys(said)
        columns = {f"case.{key}" if key in COLUMNS else key: value for key, value in settings.items()}
        result.rows += [row.with_columns(columns) for row in rows]
    for message in list(messages)[:_MOST_WARNINGS]:
        warn(message)
    if len(messages) > _MOST_WARNINGS:
        warn(f"other points of the sweep give {len(messages) - _MOST_WARNINGS:,} more such warnings")
    if resumed:  # not kept, since a resumed sweep gives the very result of an unbroken one
        warnings.warn(f"{checkpoint}: resumed, with {resumed} of {len(points)} points done", InputWarning, stacklevel=3)
    result.charts = _charts(result.rows)
    result.account, result.partial = account_of_analyses(result.rows), partial
    return result


@contextmanager
def cached_checkpoint(case: Case, *settings: object) -> Iterator[Path | None]:
    """A checkpoint in the user's cache folder, which is removed once the sweep has finished."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "beamcheck")
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / f"sweep-{fingerprint(case, *settings)}.jsonl"
        path.touch()
    except (OSError, RuntimeError):
        warn("the cache folder cannot be written; give --checkpoint to resume")
        yield None
        return
    try:
        yield path
    except InputError:
        if not path.stat().st_size:
            path.unlink()
        raise
    path.unlink(missing_ok=True)


def _identity(solver: Solver | None) -> str:
    """A solver's name, state and source, with the source of the modules beside it that are loaded."""
    digest = hashlib.sha256()
    with suppress(Exception):  # the user's object may refuse in any way
        digest.update(pickle.dumps(solver))
    with suppress(OSError, TypeError):
        folder = Path(inspect.getfile(type(solver))).parent
        files = {Path(file) for module in [*sys.modules.values()] if (file := vars(module).get("__file__"))}
        for file in sorted(file for file in files if file.parent == folder):
            digest.update(file.read_bytes())
    return f"{name_of(solver)} {digest.hexdigest()}"


def fingerprint(case: Case, *more: object) -> str:
    described = json.dumps([to_document(case), case.name, versions(), *more], sort_keys=True, default=str)
    return hashlib.sha256(described.encode()).hexdigest()[:24]


def _points(case: Case, vary: Mapping[str, Iterable[Any]]) -> list[tuple[Case | InputError, dict[str, Setting]]]:
    axes = {
        key: [value.item() if isinstance(value, np.generic) else value for value in read_list(values, _MOST_POINTS)]
        for key, values in vary.items()
    }
    count = prod(map(len, axes.values())) if axes else 0
    if not 0 < count <= _MOST_POINTS:
        raise InputError(f"a sweep takes from 1 to {_MOST_POINTS:,} points, not {count:,}; change the values", "--vary")
    points: list[tuple[Case | InputError, dict[str, Setting]]] = []
    for values in product(*axes.values()):
        settings = dict(zip(axes, values, strict=True))
        try:
            points.append(varied_case(case, settings))
        except InputError as error:
            if error.problem.startswith("unknown key"):
                raise InputError(error.problem, f"--vary {error.key}", case.file) from None
            shown: dict[str, Setting] = {
                k: v if isinstance(v, int | float) and np.isfinite(v) else str(v) for k, v in settings.items()
            }
            points.append((error, shown))
    if not any(isinstance(point, Case) for point, _ in points):
        raise next(point for point, _ in points if isinstance(point, InputError))
    return points


def _failed(case: Case, solver: Solver | None, error: Exception) -> Row:
    reason = str(InputError(error.problem, error.key)) if isinstance(error, InputError) else repr(error)
    return Row(case.name, method="external" if solver else "fem", verdict="fail", note=f"not solved: {reason}")


def _solve_point(case: Case, solver: Solver | None) -> Point:
    try:
        (solved,) = solve([case], solver)
        with collected() as messages:
            give_warnings(case, solved.analyses)
        short = [entry.in_words for entry in solved.account if entry.state == "missing"]
        if short:
            return [_failed(case, solver, InputError(f"the solver's answer is incomplete: {short[0]}"))], messages
        return solved.rows, messages
    except (InputError, ArithmeticError, MemoryError, np.linalg.LinAlgError) as error:
        return [_failed(case, solver, error)], []


def _charts(rows: list[Row]) -> list[Chart]:
    """For each analysis, its first quantity's exact value and the largest error, against one varied key."""
    keys = list(rows[0].settings)
    rows = [row for row in rows if row.error is not None and row.quantity != "mac"]
    numeric = [key for key in keys if all(isinstance(row.varied[key], int | float) for row in rows)]
    along = (numeric or keys)[0]
    names = [] if numeric else list(dict.fromkeys(str(row.varied[along]) for row in rows))
    charts = []
    for analysis in dict.fromkeys(row.analysis for row in rows):
        of_analysis = [row for row in rows if row.analysis == analysis]
        lead = next((row for row in of_analysis if row.quantity == "max_deflection"), of_analysis[0])
        values: dict[str, dict[float, float]] = defaultdict(dict)
        errors: dict[str, dict[float, float]] = defaultdict(dict)
        for row in of_analysis:
            x = names.index(str(row.varied[along])) if names else float(row.varied[along] or 0)
            others = [f"{key} = {_short(row.varied[key])}" for key in keys if key != along]
            curve = errors[", ".join([row.method, *others])]
            curve[x] = max(curve.get(x, 0), abs(row.error or 0))
            if (row.quantity, row.mode) == (lead.quantity, lead.mode):
                values[", ".join(others)].setdefault(x, row.reference or 0)
        xs = sorted({x for curve in errors.values() for x in curve})
        log_x = not names and xs[0] > 0 and xs[-1] >= 30 * xs[0]
        shared: dict[str, Any] = {"title": analysis, "log_x": log_x, "x_names": names}
        limit = Series.of("tolerance", "guide", [xs[0], xs[-1]], [lead.tolerance or 0] * 2)
        label = f"exact {lead.quantity}" + (f" {lead.mode}" if lead.mode else "")
        floored = {name: {x: max(y, 1e-16) for x, y in curve.items()} for name, curve in errors.items()}
        panels = [
            Panel(f"{analysis} value", along, label, _series(values), lead.unit or "", **shared),
            Panel(f"{analysis} error", along, "largest |error|", [*_series(floored), limit], log_y=True, **shared),
        ]
        shown = f" The first {_MOST_CURVES} of {len(errors)} curves are shown." if len(errors) > _MOST_CURVES else ""
        charts.append(Chart("sweep", f"The exact answer and the largest error against {along} (SI).{shown}", panels))
    return charts


def _short(value: Setting) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _series(curves: Mapping[str, dict[float, float]]) -> list[Series]:
    return [
        Series.of(name, "measured", sorted(curve), [curve[x] for x in sorted(curve)], group)
        for group, (name, curve) in enumerate(list(curves.items())[:_MOST_CURVES])
    ]
