"""The built-in validation suite: every built-in case, with its FE rows held to 0.1% or tighter."""

from concurrent.futures import Executor
from dataclasses import replace

from ...model import Case
from ...model.results import Progress
from ..loading import example_case, example_names
from ..result import Result
from ..rows import Row
from ..running import Solvers, tabulate
from ..warning import keeping_warnings
from .paper_charts import paper_charts

FE_TOLERANCE = 1e-3


def suite() -> list[Case]:
    """The built-in cases, those of one source together."""
    return sorted(map(example_case, example_names()), key=lambda case: (case.source == "beamcheck", case.source))


@keeping_warnings
def validate(*, solver: Solvers = None, executor: Executor | None = None, progress: Progress | None = None) -> Result:
    """Our solvers and the published values, or else one `solver` or several, against the exact answers."""
    result = tabulate(suite(), solver, executor, progress, held_tight)
    return replace(result, kind="validate", charts=[] if solver else paper_charts())


def held_tight(row: Row) -> Row:
    """A case's own tolerance may be wide, to admit a paper's formula; a solver's rows do not share it."""
    if row.method not in ("fem", "external") or row.error is None or (row.tolerance or 0) <= FE_TOLERANCE:
        return row
    return replace(row, tolerance=FE_TOLERANCE, verdict=row.verdict if abs(row.error) <= FE_TOLERANCE else "fail")
