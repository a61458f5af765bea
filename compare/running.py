"""Solve cases both ways and tabulate the errors."""

import functools
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from ..model import Case, Published
from ..model.errors import located
from ..model.results import Progress
from ..model.threads import one_thread
from .analyses import KINDS, analyses_of
from .analyses.interface import Analysis
from .analyses.structures import mesh_of
from .case_record import record
from .coverage import Entry
from .jobs import run_jobs
from .loading import CaseLike, as_case
from .programs.driving.job import Solver
from .remedies import with_causes
from .result import Result
from .rows import Row, Target
from .scoreboard import scores
from .solvers import Outcome, account_of_analyses, as_solver, ask, name_of
from .warning import given_earlier, keeping_warnings

FE_TOLERANCE = 1e-3
Solvers = Solver | str | list[Solver | str] | tuple[Solver | str, ...] | None


@keeping_warnings
def run(
    cases: CaseLike | Iterable[CaseLike],
    *,
    elements: int | None = None,
    theory: str | None = None,
    tolerance: float | str | None = None,
    solver: Solvers = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    partial: bool = False,
) -> Result:
    """Solve by finite elements and exactly, and set the answers side by side.

    Args:
        cases: One or several, each a case, or its file or built-in name.
        elements, theory, tolerance: In place of each case's.
        solver: One on trial in place of our elements, or its short name. Several get a scoreboard.
        executor: Runs the jobs side by side; see `workers`.
        progress: Called with the work done and the total.
        partial: Let the result pass although the solver declined an analysis, or stopped short.

    Returns:
        A result whose `table` has a row for each quantity, in SI.

    Raises:
        InputError: A case cannot be read or solved, or is past a limit.
    """
    given = [cases] if isinstance(cases, Case | str | os.PathLike) else cases
    chosen = [as_case(case).overridden(elements=elements, theory=theory, tolerance=tolerance) for case in given]
    result = tabulate(_named_apart(chosen), solver, executor, progress)
    result.partial = partial
    return result


def tabulate(
    cases: list[Case], solver: Solvers, executor: Executor | None, progress: Progress | None, *, is_suite: bool = False
) -> Result:
    """In the suite, a solver's rows are held to `FE_TOLERANCE`, and it may decline what it does not cover."""
    solvers = _by_name(solver)
    result = Result("run", solver=", ".join(solvers), warnings=given_earlier(cases))
    exact = None
    with one_thread():
        for name, each in solvers.items():
            work = list(solve(cases, each, executor, progress, exact))
            exact = [solved.analyses for solved in work]
            result.cases = result.cases or [record(solved.case, solved.analyses, solved.trials) for solved in work]
            if is_suite:
                rows = [_held_tight(row) for solved in work for row in solved.rows]
            else:
                rows = [row for share in work for row in with_causes(share.rows, share.analyses, share.trials)]
            _describe_solver(result, name, each, cases)
            if len(solvers) > 1:
                seconds = {key: sum(solved.seconds.get(key, 0) for solved in work) for key in KINDS}
                result.summary_rows += scores(name, result.versions.get(name, ""), rows, seconds)
                rows = [row.with_columns({"solver": name}) for row in rows]
            result.rows += rows
            result.account += account_of_analyses(rows, may_decline=is_suite)
            # What has no unit is a quantity that the solver does not give, which is one more way to decline.
            result.account += [entry for solved in work for entry in solved.account if entry.unit or not is_suite]
    return result


def _by_name(given: Solvers) -> dict[str, Solver | None]:
    """Ours is None. Two with one name get their numbers."""
    listed = given if isinstance(given, list | tuple) else [given]
    solvers = [as_solver(each) for each in listed] or [None]
    names = [name_of(each) for each in solvers]
    names = [name if names.count(name) == 1 else f"{name} ({n})" for n, name in enumerate(names, start=1)]
    return dict(zip(names, solvers, strict=True))


def _describe_solver(result: Result, name: str, solver: Solver | None, cases: list[Case]) -> None:
    if getattr(solver, "has_uniform_elements", False) and any(case.varies for case in cases):
        result.notes.append(f"{name}'s elements are uniform, so it is given a taper in steps.")
    if version := str(getattr(solver, "version", "")):
        result.versions[name] = version


def _held_tight(row: Row) -> Row:
    """A case's own tolerance may be wide, to admit a paper's formula; a solver's rows do not share it."""
    if row.method not in ("fem", "external") or row.error is None or (row.tolerance or 0) <= FE_TOLERANCE:
        return row
    return replace(row, tolerance=FE_TOLERANCE, verdict=row.verdict if abs(row.error) <= FE_TOLERANCE else "fail")


@dataclass(frozen=True)
class Solved:
    """`trials` holds our own FE solutions by analysis, and `outcomes` those of another solver."""

    case: Case
    analyses: list[Analysis[Any]]
    trials: dict[str, Any] = field(default_factory=dict)
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

    @property
    def seconds(self) -> dict[str, float]:
        return {name: outcome.seconds for name, outcome in self.outcomes.items()}

    @property
    def account(self) -> list[Entry]:
        return [
            replace(entry, step=f"{name}, {self.case.name}")
            for name, outcome in self.outcomes.items()
            for entry in outcome.account
        ]


def solve(
    cases: list[Case],
    solver: Solver | None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    known: list[list[Analysis[Any]]] | None = None,
) -> Iterator[Solved]:
    """Each side of each part of each analysis is a job of its own, unless the exact side is `known`."""
    work = [Solved(case, analyses) for case, analyses in zip(cases, known or map(analyses_of, cases), strict=True)]
    parts = {}
    for analysis in (analysis for solved in work for analysis in solved.analyses):
        analysis.refuse_early()
        parts[analysis] = analysis.parts()
    is_one_piece = executor is None and len(cases) == 1 and all(len(pieces) == 1 for pieces in parts.values())
    within = progress if is_one_piece else None
    jobs: dict[tuple[Analysis[Any], str], Callable[[], Any]] = {}
    for analysis, pieces in parts.items():
        if solver:  # without its exact answer, which need not travel
            jobs[analysis, "outcome"] = functools.partial(ask, solver, type(analysis)(analysis.case))
        for part in pieces:
            if not solver:
                jobs[part, "trial"] = functools.partial(part.solve_as_asked, mesh_of(analysis.case), within)
            if not known:
                jobs[part, "exact"] = functools.partial(part.solve_exactly, within)
    answers = dict(zip(jobs, run_jobs(list(jobs.values()), executor, progress), strict=True))
    for solved in work:
        for analysis in solved.analyses:
            if not known:
                analysis.exact = analysis.joined([answers[part, "exact"] for part in parts[analysis]])
            if solver:
                solved.outcomes[analysis.name] = outcome = answers[analysis, "outcome"]
                solved.rows.extend(outcome.rows(analysis))
            else:
                solved.trials[analysis.name] = analysis.joined([answers[part, "trial"] for part in parts[analysis]])
                solved.rows.extend(_own_rows(analysis, solved.trials[analysis.name]))
        yield solved


def _own_rows(analysis: Analysis[Any], trial: Any) -> Iterator[Row]:
    yield from analysis.judged(analysis.pairs(trial))
    if analysis.case.formulas:
        is_asked_for = "formulas" in analysis.case.model_fields_set
        yield from (row if is_asked_for else _for_information(row) for row in analysis.formulas())
    yield from _published_rows(analysis)


def _for_information(formula: Row) -> Row:
    """An approximation that nobody asked for must not fail a case."""
    if formula.verdict != "fail":
        return formula
    return replace(formula, verdict=None, note="an approximate formula, which is judged only with formulas = true")


def _published_rows(analysis: Analysis[Any]) -> Iterator[Row]:
    for number, entry in enumerate(analysis.case.published, start=1):
        if analysis.case.analysis_of(entry) == analysis.name:
            with located(key=f"published.{number}", file=analysis.case.file):
                target = analysis.published(entry)
            yield _judge_published(analysis.case, entry, target)


def _judge_published(case: Case, entry: Published, target: Target) -> Row:
    """An erratum is a claim that the figure is wrong, and fails if the figure turns out right."""
    tolerance = entry.tolerance or entry.si_allowance * (1 + 1e-9) / target.scale
    row = target.judge(case.name, "published", entry.si_value, tolerance, entry.note)
    if not entry.erratum or target.error_estimate > tolerance:
        return row
    if row.verdict == "pass":
        return replace(row, verdict="fail", note="listed as an erratum, but it agrees with the exact value")
    return replace(row, verdict="erratum", note=f"should be {target.reference:.6g}: {entry.erratum}")


def _named_apart(cases: list[Case]) -> list[Case]:
    """Rows find their case by name, so a repeated name gets a number."""
    seen: Counter[str] = Counter()
    named = []
    for case in cases:
        seen[case.name] += 1
        named.append(case if seen[case.name] == 1 else case.replace(title=f"{case.name} ({seen[case.name]})"))
    return named
