"""A case solved on one mesh after another, against exact answers found once."""

from dataclasses import dataclass, field
from time import perf_counter

from ... import fem
from ...fem.mesh import Elements
from ...model import Case, InputError, MovingResult
from ..analyses.solving import Solution, refuse_early, solve_by_elements, solve_exactly
from ..analyses.tabulate import judged, pairs
from ..rows import Row, Target
from ..solvers import Outcome, Solver, ask, solver_pairs


@dataclass(frozen=True)
class Level:
    """Every quantity on one mesh; or, if a solver gave none, the verdict and the reason."""

    elements: int
    steps: int | None
    found: list[tuple[Target, float]]
    seconds: float
    missing: dict[str, Outcome] = field(default_factory=dict)

    @property
    def errors(self) -> list[float]:
        """Sizes only; a value that is not a number counts as infinitely wrong."""
        sizes = (abs(value - target.reference) / target.scale for target, value in self.found)
        return [float(size) if size == size else float("inf") for size in sizes]

    @property
    def error(self) -> float:
        failed = any(outcome.verdict == "fail" for outcome in self.missing.values())
        return float("inf") if failed else max(self.errors, default=float("inf"))


class Refiner:
    def __init__(self, case: Case, solver: Solver | None = None) -> None:
        self.case = case.replace(published=(), fem=case.fem.replace(elements=None))
        self.solver = solver
        refuse_early(self.case)
        self.exact: dict[str, Solution] = {name: solve_exactly(self.case, name) for name in case.analyses}
        self.intervals = len(fem.divisions(case.beam))

    @property
    def doubt(self) -> float:
        """How far off the exact answers may themselves be; only a moving load's series is truncated."""
        crossing = self.exact.get("moving")
        if isinstance(crossing, MovingResult) and crossing.truncation_error is not None:
            return float(crossing.truncation_error.max())
        return 0.0

    def solve(
        self,
        mesh: Elements,
        steps: int | None = None,
        analyses: tuple[str, ...] = (),
        *,
        shapes: bool = False,
    ) -> Level:
        case, found, missing, seconds = self.case, [], {}, 0.0
        if steps and case.moving:
            case = case.replace(moving=case.moving.replace(steps=steps))
        for analysis in analyses or case.analyses:
            started = perf_counter()
            answer = ask(self.solver, case, analysis, mesh) if self.solver else solve_by_elements(case, analysis, mesh)
            seconds += perf_counter() - started
            if isinstance(answer, MovingResult):
                steps = answer.steps
            if not isinstance(answer, Outcome):
                found += list(pairs(case, self.exact[analysis], answer, shapes=shapes))
            elif answer.verdict:
                missing[analysis] = answer
            else:
                found += list(solver_pairs(case, self.exact[analysis], answer.answers))
        return Level(sum(fem.divisions(case.beam, mesh)), steps, found, seconds, missing)

    def default_steps(self, mesh: Elements) -> int:
        """The steps that our own integrator would choose on this mesh."""
        assert self.case.moving is not None
        case = self.case.replace(moving=self.case.moving.replace(steps=None))
        result = solve_by_elements(case, "moving", mesh)
        assert isinstance(result, MovingResult) and result.steps is not None
        return result.steps

    def rows(self, level: Level) -> list[Row]:
        rows = judged(self.case, level.found, "external" if self.solver else "fem")
        return rows + [outcome.row(self.case, analysis) for analysis, outcome in level.missing.items()]

    def try_solve(self, elements: int, steps: int | None) -> Level:
        """A mesh or a step that is too coarse to solve at all gives a level with nothing in it."""
        try:
            return self.solve(elements, steps, shapes=True)
        except InputError as error:
            if error.key not in ("modal.modes", "buckling.modes", "moving.steps", "fem.elements", "mass"):
                raise
            return Level(elements, steps, [], 0.0)
