"""Solve cases both ways and tabulate the errors."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import TypeAlias

from ..model import Case
from ..model.results import Progress
from ..model.threads import one_thread
from .analyses.published import published_rows
from .analyses.single_span import formula_rows
from .analyses.solving import Solution, refuse_early, solve_by_elements, solve_exactly
from .analyses.tabulate import judged, pairs
from .case_record import record
from .jobs import run_jobs
from .loading import load
from .result import Result
from .rows import Row
from .solvers import Outcome, Solver, ask, name_of, solver_rows
from .warning import given_earlier, keeping_warnings

CaseLike: TypeAlias = Case | str | os.PathLike[str]


def as_case(case: CaseLike) -> Case:
    return case if isinstance(case, Case) else load(case)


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
    jobs: list[Callable[[], Solution | Outcome]] = []
    for case in chosen:
        refuse_early(case)
        within = progress if executor is None and len(chosen) == 1 else None
        for analysis in case.analyses:
            on_trial = partial(ask, solver) if solver else partial(solve_by_elements, progress=within)
            jobs += [partial(on_trial, case, analysis), partial(solve_exactly, case, analysis, within)]
    solved = iter(run_jobs(jobs, executor, progress))

    result = Result("run", solver=name_of(solver), warnings=given_earlier(chosen))
    with one_thread():
        for case in chosen:
            exact: dict[str, Solution] = {}
            trial: dict[str, Solution] = {}
            for analysis in case.analyses:
                answer, solution = next(solved), next(solved)
                assert not isinstance(solution, Outcome)
                exact[analysis] = solution
                if isinstance(answer, Outcome):
                    result.rows += solver_rows(case, analysis, solution, answer)
                else:
                    trial[analysis] = answer
            result.rows += _own_rows(case, exact, trial, progress)
            result.cases.append(record(case, exact, trial))
    return result


def _own_rows(
    case: Case, exact: Mapping[str, Solution], trial: Mapping[str, Solution], progress: Progress | None
) -> list[Row]:
    rows = []
    for analysis, answer in trial.items():
        rows += judged(case, pairs(case, exact[analysis], answer, progress=progress))
        rows += formula_rows(case, exact[analysis]) + published_rows(case, analysis, exact[analysis])
    return rows


def _named_apart(cases: list[Case]) -> list[Case]:
    """Rows find their case by name, so a repeated name gets a number."""
    seen: Counter[str] = Counter()
    named = []
    for case in cases:
        seen[case.name] += 1
        named.append(case if seen[case.name] == 1 else case.replace(title=f"{case.name} ({seen[case.name]})"))
    return named
