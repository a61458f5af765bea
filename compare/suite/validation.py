"""The built-in validation suite: every built-in case, with its FE rows held to 0.1% or tighter."""

from concurrent.futures import Executor
from dataclasses import replace

from ...model import Case
from ...model.results import Progress
from ..loading import example_case, example_names
from ..result import Result
from ..running import Solvers, tabulate
from ..warning import keeping_warnings
from .paper_charts import paper_charts


def suite() -> list[Case]:
    """The built-in cases, those of one source together. The papers' formulas are judged wherever they fit."""
    cases = (example_case(name).replace(formulas=True) for name in example_names())
    return sorted(cases, key=lambda case: (case.source == "beamcheck", case.source))


@keeping_warnings
def validate(
    *, solver: Solvers = None, executor: Executor | None = None, progress: Progress | None = None, partial: bool = False
) -> Result:
    """Run the built-in suite: our solvers and the published values, or else other solvers, against the exact answers.

    Args:
        solver, executor, progress, partial: As for `run`.
    """
    result = tabulate(suite(), solver, executor, progress, is_suite=True)
    return replace(result, kind="validate", partial=partial, charts=[] if solver else paper_charts())
