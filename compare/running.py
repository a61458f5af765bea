"""Solve cases both ways and tabulate the errors."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..model import Case, Published
from ..model.errors import located
from ..model.results import Progress
from ..model.threads import one_thread
from .analyses import analyses_of
from .analyses.interface import Analysis
from .case_record import record
from .jobs import run_jobs
from .loading import CaseLike, as_case
from .programs.job import Solver
from .result import Result
from .rows import Row, Target
from .solvers import Outcome, ask, name_of
from .warning import given_earlier, keeping_warnings


@keeping_warnings
def run(
    cases: CaseLike | Iterable[CaseLike],
    *,
    elements: int | None = None,
    theory: str | None = None,
    tolerance: float | str | None = None,
    solver: Solver | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Result:
    """The error table of one case or several. With a `solver`, it alone is on trial."""
    given = [cases] if isinstance(cases, Case | str | os.PathLike) else cases
    chosen = _named_apart(
        [as_case(case).overridden(elements=elements, theory=theory, tolerance=tolerance) for case in given]
    )
    result = Result("run", solver=name_of(solver), warnings=given_earlier(chosen))
    with one_thread():
        for solved in solve(chosen, solver, executor, progress):
            result.rows += solved.rows
            result.cases.append(record(solved.case, solved.analyses, solved.trials))
    return result


@dataclass(frozen=True)
class Solved:
    """`trials` holds our own FE solutions by analysis, and is empty when another solver is on trial."""

    case: Case
    analyses: list[Analysis[Any]]
    trials: dict[str, Any]
    rows: list[Row]


def solve(
    cases: list[Case], solver: Solver | None, executor: Executor | None = None, progress: Progress | None = None
) -> Iterator[Solved]:
    """Each side of each analysis is a job of its own."""
    work = [Solved(case, analyses_of(case), {}, []) for case in cases]
    within = progress if executor is None and len(cases) == 1 else None
    jobs: list[Callable[[], Any]] = []
    for analysis in (analysis for solved in work for analysis in solved.analyses):
        analysis.refuse_early()
        on_trial = partial(ask, solver, analysis) if solver else partial(analysis.solve_by_elements, None, within)
        jobs += [on_trial, partial(analysis.solve_exactly, within)]
    answers = iter(run_jobs(jobs, executor, progress))
    for solved in work:
        for analysis in solved.analyses:
            trial, analysis.exact = next(answers), next(answers)
            if isinstance(trial, Outcome):
                solved.rows.extend(trial.rows(analysis))
                continue
            solved.trials[analysis.name] = trial
            solved.rows.extend(analysis.judged(analysis.pairs(trial)))
            solved.rows.extend([*(analysis.formulas() if solved.case.formulas else []), *_published_rows(analysis)])
        yield solved


def _published_rows(analysis: Analysis[Any]) -> Iterator[Row]:
    for number, entry in enumerate(analysis.case.published, start=1):
        if entry.analysis == analysis.name:
            with located(key=f"published.{number}", file=analysis.case.file):
                target = analysis.published(entry)
            yield _judge_published(analysis.case, entry, target)


def _judge_published(case: Case, entry: Published, target: Target) -> Row:
    """An erratum is a claim that the figure is wrong, and fails if the figure turns out right."""
    tolerance = entry.tolerance or entry.si_allowance * (1 + 1e-9) / target.scale
    row = target.judge(case.name, "published", entry.si_value, tolerance, entry.note)
    if not entry.erratum or target.doubt > tolerance:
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
