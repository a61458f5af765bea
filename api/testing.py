"""For a solver's own pytest suite.

@pytest.mark.parametrize("case", beamcheck.example_names())
def test_my_solver(case):
    assert_solver_agrees(MySolver(), case)
"""

from unittest import SkipTest

from .compare.loading import CaseLike
from .compare.programs.driving.job import Solver
from .compare.rows import Row, percent
from .compare.running import FE_TOLERANCE, run
from .compare.solvers import ANALYSES_ASKED

__all__ = ["assert_solver_agrees"]


def assert_solver_agrees(
    solver: Solver, case: CaseLike, *, tolerance: float | str = FE_TOLERANCE, elements: int | None = None
) -> None:
    """Fail if a `solver`'s answer to a `case` is out of `tolerance`, or stops short. Skip if it declines the case.

    Args:
        elements: In place of the case's.
    """
    __tracebackhide__ = True
    result = run(case, solver=solver, tolerance=tolerance, elements=elements, partial=True)
    failures = [f"{row.label}: {_failure(row)}" for row in result.rows if row.verdict == "fail"]
    failures += [entry.in_words for entry in result.missing if entry.unit not in ("", ANALYSES_ASKED)]
    if failures:
        raise AssertionError("\n".join([f"{result.solver} disagrees on {result.cases[0].name}:", *failures]))
    if not result.passed:
        raise SkipTest(result.rows[0].note or "declined")


def _failure(row: Row) -> str:
    if row.error is None:
        return row.note or ""
    return f"{row.value:.8g} against {row.reference:.8g} ({percent(row.error, signed=True)})"
