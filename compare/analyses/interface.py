"""What every analysis can be asked to do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from ...fem.beams.mesh import Elements
from ...model import Case, Fem, Published
from ...model.arrays import Floats
from ...model.errors import located
from ...model.results import Progress
from ..charts import Chart
from ..coverage import Entry
from ..programs.driving.job import Answer, Job
from ..programs.output.listing import Listing, Samples
from ..result import CaseRecord
from ..rows import Row, Target
from .left_out.omission import Omission
from .structures import view_of

Solution = TypeVar("Solution")
Pairs = Iterable[tuple[Target, complex]]
"""Exact targets, each with the value on trial."""
# A field's error is taken against at least this share of its peak, so that a zero crossing can pass.
FLOOR = 0.01


class Analysis(ABC, Generic[Solution]):
    """One analysis of one case. Both sides give a `Solution`, and `exact` is found once."""

    name: ClassVar[str]
    has_inertia: ClassVar[bool] = True
    needs_stability: ClassVar[bool] = True

    def __init__(self, case: Case) -> None:
        self.case, self.view = case, view_of(case)

    @property
    def structure(self) -> Any:
        """The beam or the frame, for the solvers that take either."""
        return self.case.structure

    @classmethod
    @abstractmethod
    def reference(cls, *, of_frame: bool) -> str:
        """How the exact answer is obtained, in a report's words."""

    @property
    def round_off(self) -> float:
        """As a share of a target's scale, which for a field may be 1% of its peak."""
        return 2e-10

    @abstractmethod
    def _exactly(self, progress: Progress | None) -> Solution: ...

    @abstractmethod
    def _by_elements(self, mesh: Elements, progress: Progress | None) -> Solution: ...

    @abstractmethod
    def pairs(self, trial: Solution, *, shapes: bool = True) -> Pairs:
        """Every quantity of the error table; mode `shapes` follow no order, so a study may leave them out."""

    @abstractmethod
    def charts(self, trial: Solution | None) -> list[Chart]: ...

    @abstractmethod
    def published(self, entry: Published) -> Target: ...

    @abstractmethod
    def answered(self, answers: Sequence[Answer]) -> Pairs:
        """Another solver's answers to `jobs`."""

    @abstractmethod
    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        """The fields that answer this job, each with the shapes that it may have."""

    @abstractmethod
    def dataset(self, listing: Listing) -> "Dataset":
        """Another program's results, ready to be judged."""

    def job(self, mesh: Elements) -> Job:
        """The whole analysis on this mesh, for another program."""
        nodes = self.view.nodes_for_another_solver(mesh, self.solve_by_elements)
        return Job(self.name, self.case, nodes, getattr(self.settings, "modes", 1), ())

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        """What another solver is asked."""
        return [job]

    def account_of_answers(self, jobs: Sequence[Job], answers: Sequence[Answer]) -> list[Entry]:
        """The modes or the time that the jobs ask for, beside what the answers cover."""
        return []

    def mistaken_cases(self) -> Iterable[tuple[str, Case]]:
        """Cases that are often solved in place of this one, each with the mistake and its cure."""
        return []

    def parts(self) -> list[Self]:
        """Pieces that can be solved apart, and then `joined`. They do not depend on the number of workers."""
        return [type(self)(self.case)]

    def joined(self, solutions: list[Solution]) -> Solution:
        return solutions[0]

    def formulas(self) -> list[Row]:
        """Rows for the papers' approximate formulas."""
        return []

    def describe(self, record: CaseRecord, trial: Solution | None) -> None:
        """Add facts and notes on how the answers were obtained."""
        return

    def warnings(self) -> Iterator[str]:
        """Signs that the model is not the one meant, which only its solution shows."""
        yield from ()

    @abstractmethod
    def left_out(self) -> Iterable[Omission]:
        """What both sides leave out, so that their agreement says nothing of it."""

    def expected_order(self) -> float | None:
        """Of the error in the mesh; None where the element is exact."""
        return self.view.expected_order(has_inertia=self.has_inertia, is_smooth=self.is_smooth)

    @property
    def is_smooth(self) -> bool:
        """A point load inside an element caps the order of any element."""
        return not self.view.has_a_load_inside_an_element

    @property
    def formulation(self) -> dict[str, Any]:
        """The keywords that choose it, for a finite-element solver."""
        return self.case.fem.model_dump(exclude={"elements"} if self.has_inertia else {"elements", "mass"})

    @property
    def error_estimate(self) -> float:
        """How far off the exact answer may itself be."""
        return 0.0

    @property
    def largest_deflection(self) -> float:
        return 0.0

    @property
    def highest(self) -> tuple[float, float]:
        """The circular frequency and the factor on the compression that make the shortest waves."""
        return 0.0, 1.0

    def rough_seconds(self) -> float:
        return self.view.rough_seconds()

    def refuse_early(self) -> None:
        """Faults that are quick to find."""
        with located(file=self.case.file):
            self.view.refuse_early(has_inertia=self.has_inertia, needs_stability=self.needs_stability)

    @property
    def settings(self) -> Any:
        return getattr(self.case, self.name)

    @cached_property
    def exact(self) -> Solution:
        return self.solve_exactly()

    def solve_exactly(self, progress: Progress | None = None) -> Solution:
        with located(file=self.case.file):
            return self._exactly(progress)

    def solve_by_elements(self, mesh: Elements = None, progress: Progress | None = None) -> Solution:
        with located(file=self.case.file):
            return self._by_elements(mesh or self.view.chosen_mesh(), progress)

    def solve_as_asked(self, mesh: Elements, progress: Progress | None = None) -> Solution:
        """On the case's `mesh`; if that is only our default, an analysis may refine it."""
        return self.solve_by_elements(mesh, progress)

    def with_steps(self, steps: int | None) -> Self:
        """The same analysis and exact answer, with other time steps if it has any."""
        return self.with_settings(steps=steps) if self.name in self.case.stepped else copy(self)

    def with_settings(self, **changes: Any) -> Self:
        """With changes that leave the exact answer as it is."""
        other = copy(self)
        other.case = self.case.replace(**{self.name: self.settings.replace(**changes)})
        return other

    def with_mesh(self, mesh: Fem) -> Self:
        """The same analysis and exact answer, on another mesh."""
        other = copy(self)
        other.case = self.case.replace(fem=mesh)
        other.view = view_of(other.case)
        return other

    def judged(self, pairs: Pairs, method: str = "fem") -> list[Row]:
        tolerance = self.case.tolerance_for(self.name)
        return [target.judge(self.case.name, method, value, tolerance) for target, value in pairs]


class Cause(NamedTuple):
    """A reason why values could be wrong, and how badly it fits. One with more freedom has a `handicap`.

    `flips` names the signs that it finds turned round.
    """

    misfit: float
    text: str
    handicap: float = 0.0
    flips: tuple[str, ...] = ()
    refined: Callable[[int], Any] | None = None
    """Of the program's own mesh: its solution with each element cut in so many."""


class Dataset(ABC):
    """A listing beside the exact answer. `analysis` is set to the listing's own modes, stations or speed."""

    floor: ClassVar[float] = FLOOR
    """A difference is taken against at least this share of the largest value."""
    meshes_to_try: ClassVar[int] = 32
    is_linear_only: ClassVar[bool] = False
    """Whether its exact answer leaves out an axial force that the program's may feel."""

    def __init__(self, analysis: Analysis[Any], listing: Listing) -> None:
        self.analysis, self.listing, self.notes = analysis, listing, list[str]()
        self.aside: list[Entry] = []

    @abstractmethod
    def pairs(self, *, nearest: bool) -> Pairs: ...

    @abstractmethod
    def read(self, solution: Any, samples: Samples) -> Floats:
        """What these samples would be, from this solution."""

    @abstractmethod
    def chart(self) -> Chart: ...

    def account(self, case: Case, rows: list[Row]) -> list[Entry]:
        """The modes or the time that the case or its deck asks for, beside the rows of all the files."""
        return []

    def further_rows(self) -> list[Row]:
        """Failures that no pair shows."""
        return []

    def causes(self, quantity: str) -> Iterable[Cause]:
        """Causes of its own, beside those that `diagnosis` tries on any listing."""
        return []

    def pattern(self) -> str:
        """Where no cause reproduces the values, the pattern of their errors, and what it suggests."""
        return ""

    def leaves_out(self) -> str:
        """What programs include and the exact answer does not, if it matters here."""
        return ""

    def floor_of(self, quantity: str, predicted: Floats) -> float:
        """The least that a difference from these values is taken against."""
        return float(self.floor * (np.abs(predicted).max() or 1.0))

    def values(self, quantity: str, solution: Any = None) -> Floats:
        """All of a quantity's values: the listing's, or a solution's at the same places."""
        matching = [samples for samples in self.listing.samples if samples.quantity == quantity]
        return np.concatenate([each.values if solution is None else self.read(solution, each) for each in matching])
