"""What a beam and a frame each tell an analysis: about their meshes, and about their modes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from ....fem.beams.mesh import Elements
from ....model import Case, Published, limits
from ....model.arrays import Floats
from ....model.results import Progress
from ...charts import Chart
from ...result import CaseRecord
from ...rows import Target
from ..left_out.omission import Omission

MOST_SHAPES = 6
"""Of the modes that are drawn."""


class StructureView(ABC):
    """Of one case. A mesh's size is the number that `fem.elements` would give for it."""

    counted = "elements"
    most = limits.ELEMENTS

    def __init__(self, case: Case) -> None:
        self.case = case

    @abstractmethod
    def chosen_mesh(self) -> Elements:
        """The case's own mesh; None if each analysis is to find one."""

    @abstractmethod
    def size(self, mesh: Elements) -> int: ...

    @property
    @abstractmethod
    def least(self) -> int: ...

    @property
    @abstractmethod
    def usual(self) -> int:
        """A size by which errors should have begun to fall."""

    @abstractmethod
    def series(self, sizes: list[int] | None) -> list[Elements]:
        """The meshes of a convergence study."""

    @abstractmethod
    def unknowns(self, size: int) -> int: ...

    def per_wavelength(self, size: int, omega: float, factor: float) -> float | None:
        """The elements in the shortest wave at this frequency, and at this factor on the compression."""
        return None

    @abstractmethod
    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        """Our own mesh: that of these solutions, or the one that the case gives."""

    def _formulation(self) -> str:
        settings = self.case.fem
        return f"{settings.mass} mass, {settings.taper} taper" if self.case.varies else f"{settings.mass} mass"

    @abstractmethod
    def nodes_for_another_solver(self, mesh: Elements, ours: Callable[[], Any]) -> Floats:
        """As `Job.nodes` has them. `ours` gives our own solution on its default mesh."""

    def expected_order(self, *, has_inertia: bool, is_smooth: bool) -> float | None:
        """Of the error in the mesh; None where the element is exact."""
        chosen = self.case.fem
        if chosen.element.startswith("linear") or (chosen.taper == "stepped" and self.case.varies):
            return 2
        if chosen.mass == "lumped" and has_inertia:
            return 2
        if chosen.element == "high-order" and is_smooth:
            return 8
        return self._order_of_the_standard_element(has_inertia=has_inertia)

    @property
    @abstractmethod
    def has_a_load_inside_an_element(self) -> bool: ...

    @abstractmethod
    def _order_of_the_standard_element(self, *, has_inertia: bool) -> int: ...

    @property
    @abstractmethod
    def is_exact_in_statics(self) -> bool:
        """Whether its elements solve it with no error."""

    @abstractmethod
    def rough_seconds(self) -> float:
        """For one analysis: good enough to tell whether worker processes would pay."""

    @abstractmethod
    def refuse_early(self, *, has_inertia: bool, needs_stability: bool) -> None:
        """Faults that are quick to find."""

    @property
    @abstractmethod
    def modes(self) -> "ModesView": ...


class ModesView(ABC):
    """Its modes of vibration and of buckling. Solutions are the results that the solvers give for it."""

    round_off: ClassVar[float]
    """Of an exact eigenvalue."""
    references: ClassVar[dict[str, str]]
    """How each analysis obtains its exact answer, in a report's words."""

    @abstractmethod
    def vibration(self, count: int, progress: Progress | None) -> Any:
        """At least so many exact modes."""

    @abstractmethod
    def buckling(self, count: int, progress: Progress | None) -> Any: ...

    @property
    def buckling_modes_available(self) -> float:
        return limits.MODES

    def refuse_no_buckling(self) -> None:
        """If that is quick to find."""
        return

    @property
    @abstractmethod
    def rigid_modes(self) -> int: ...

    @property
    @abstractmethod
    def movable_masses(self) -> dict[str | None, float]:
        """By direction, all the mass but the point masses that rigid supports hold. A beam's one has no name."""

    @abstractmethod
    def kinetic_samples(self, solution: Any, modes: int) -> Floats:
        """[mode, sample], whose products sum to about the kinetic energy. They are dense enough for so many modes."""

    @abstractmethod
    def shape_charts(self, shapes: "Shapes") -> tuple[list[Chart], list[Chart]]:
        """Of the shapes, and of where they are wrong."""

    @abstractmethod
    def left_out_of_vibration(self, exact: Any) -> Iterable[Omission]: ...

    @abstractmethod
    def left_out_of_buckling(self, exact: Any) -> Iterable[Omission]: ...

    def counted_by_programs(self, factor: float) -> str:
        """What other programs count in buckling and we do not, if it matters at this factor."""
        return ""

    def formulas(self, count: int) -> tuple[str, dict[int, float]]:
        """The name of a paper's approximate formula, and its ω by the index of the mode."""
        return "", {}

    def as_printed(self, entry: Published, omega: float) -> float:
        """A published quantity that follows from this exact frequency."""
        return omega

    @abstractmethod
    def translations(self, solution: Any, places: Floats) -> Floats:
        """[mode, place], at the places where a listing gives its shapes."""

    @abstractmethod
    def placed(self, target: Target, place: float) -> Target:
        """With the columns that name one of those places."""

    @property
    @abstractmethod
    def suits_every_theory(self) -> bool:
        """Whether the case has the shear properties that would let another beam theory be tried."""


@dataclass(frozen=True)
class Shapes:
    """What is to be drawn: the exact and the trial shapes, with the exact eigenvalues and a title for each."""

    kind: str
    name: str
    asked: int
    exact: Any
    trial: Any
    values: Floats
    titles: list[str]
