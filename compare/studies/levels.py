"""A case solved on one mesh after another, against exact answers found once."""

from dataclasses import dataclass, field
from time import perf_counter

from ...fem.beams.mesh import Elements
from ...model import Case, InputError
from ..analyses import analyses_of
from ..analyses.structures import view_of
from ..programs.driving.job import Solver
from ..rows import Row, Target
from ..solvers import Outcome, ask


@dataclass(frozen=True)
class Level:
    """Every quantity on one mesh; or, if a solver gave none, the verdict and the reason."""

    elements: int
    steps: int | None
    found: list[tuple[Target, complex]]
    seconds: float
    missing: dict[str, Outcome] = field(default_factory=dict)

    @property
    def errors(self) -> list[float]:
        """Sizes only; a value that is not a number counts as infinitely wrong."""
        sizes = (abs(target.error(value)) for target, value in self.found)
        return [float(size) if size == size else float("inf") for size in sizes]

    @property
    def error(self) -> float:
        failed = any(outcome.verdict == "fail" for outcome in self.missing.values())
        return float("inf") if failed else max(self.errors, default=float("inf"))


class Refiner:
    def __init__(self, case: Case, solver: Solver | None = None) -> None:
        self.case = case.replace(published=(), fem=case.fem.replace(elements=None))
        self.solver, self.view = solver, view_of(self.case)
        self.analyses = {analysis.name: analysis for analysis in analyses_of(self.case)}
        for analysis in self.analyses.values():
            analysis.refuse_early()
            analysis.exact = analysis.solve_exactly()
        self.error_estimate = max(analysis.error_estimate for analysis in self.analyses.values())
        self.always_stable = all(settings.is_always_stable for settings in case.stepped.values())

    def solve(
        self, mesh: Elements, steps: int | None = None, *, only_stepped: bool = False, shapes: bool = False
    ) -> Level:
        found: list[tuple[Target, complex]] = []
        missing, seconds, taken = {}, 0.0, steps
        names = list(self.case.stepped if only_stepped else self.analyses)
        for name in names:
            analysis = self.analyses[name].with_steps(steps) if steps else self.analyses[name]
            started = perf_counter()
            answer = ask(self.solver, analysis, mesh).as_whole() if self.solver else analysis.solve_by_elements(mesh)
            seconds += perf_counter() - started
            if not isinstance(answer, Outcome):
                found += analysis.pairs(answer, shapes=shapes)
                taken = max(taken or 0, getattr(answer, "steps", 0)) or None
            elif answer.verdict:
                missing[name] = answer
            else:
                found += analysis.answered(answer.answers)
        return Level(self.view.size(mesh), taken, found, seconds, missing)

    def default_steps(self, mesh: Elements) -> int:
        """The steps that our own integrator would choose on this mesh."""
        return int(
            max(self.analyses[name].with_steps(None).solve_by_elements(mesh).steps for name in self.case.stepped)
        )

    def rows(self, level: Level) -> list[Row]:
        case, method = self.case, "external" if self.solver else "fem"
        rows = [t.judge(case.name, method, value, case.tolerance_for(t.analysis)) for t, value in level.found]
        return rows + [row for name, outcome in level.missing.items() for row in outcome.rows(self.analyses[name])]

    def try_solve(self, elements: int, steps: int | None) -> Level:
        """A mesh or a step that is too coarse to solve at all gives a level with nothing in it."""
        try:
            return self.solve(elements, steps, shapes=True)
        except InputError as error:
            if error.key.rpartition(".")[2] not in ("modes", "steps", "elements", "mass"):
                raise
            return Level(elements, steps, [], 0.0)
