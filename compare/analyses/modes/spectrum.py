"""What analyses of eigenvalues share: a value and a shape for each mode."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from ....model import Published
from ....model.arrays import Floats
from ....model.errors import located
from ....model.results import Progress
from ...charts import Chart, Panel, Series
from ...coverage import Entry
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...rows import Target
from ..interface import Analysis, Dataset, Pairs
from ..structures.beam_modes import BeamModes
from ..structures.frame_modes import FrameModes
from ..structures.view import MOST_SHAPES, Shapes
from .mode_list import ModeList


class SpectrumAnalysis(Analysis[Any]):
    quantity: ClassVar[str]
    """The eigenvalue's name in the table, the solution and the answer."""
    chart_kind: ClassVar[str]
    shapes_name: ClassVar[str]
    is_smooth = True
    _longer: Any = None

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return (FrameModes if of_frame else BeamModes).references[cls.name]

    @property
    def round_off(self) -> float:
        return self.view.modes.round_off

    @abstractmethod
    def _lowest(self, count: int, progress: Progress | None = None) -> Any: ...

    @abstractmethod
    def in_words(self, value: float) -> str: ...

    @property
    @abstractmethod
    def available(self) -> float: ...

    def counted_by_programs(self) -> str:
        """What other programs count and the exact answer does not, if it matters here."""
        return ""

    def _exactly(self, progress: Progress | None) -> Any:
        printed = [entry.mode or 1 for entry in self.case.published if entry.analysis == self.name]
        return self._lowest(max([self.settings.modes, *printed]), progress)

    def values(self, solution: Any) -> Floats:
        return np.asarray(getattr(solution, self.quantity))

    def at_least(self, count: int) -> Any:
        """The exact modes, solved again only if more are needed; fewer if there are no more."""
        count = int(min(count, self.available))
        for solved in (self.exact, self._longer):
            if solved is not None and len(self.values(solved)) >= count:
                return solved
        with located(file=self.case.file):
            self._longer = self._lowest(count)
        return self._longer

    def _scale_of_zero(self) -> float:
        return 1.0

    def targets(self, count: int) -> list[Target]:
        values = self.values(self.at_least(count))[:count].tolist()
        zero = 1.0 if all(values) else self._scale_of_zero()
        return [
            Target(analysis=self.name, quantity=self.quantity, reference=value, scale=value or zero, mode=mode)
            for mode, value in enumerate(values, start=1)
        ]

    def pairs(self, trial: Any, *, shapes: bool = True) -> Pairs:
        return zip(self.targets(len(self.values(trial))), self.values(trial), strict=True)

    def published(self, entry: Published) -> Target:
        return self.targets(entry.mode or 1)[-1]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        return {self.quantity: [(max(np.size(getattr(answer, self.quantity)), 1),)]}

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        given = getattr(answers[0], self.quantity)
        return zip(self.targets(self.settings.modes), [] if given is None else given, strict=False)

    def account_of_answers(self, jobs: Sequence[Job], answers: Sequence[Answer]) -> list[Entry]:
        asked = self.settings.modes
        values = getattr(answers[0], self.quantity)
        given = 0 if values is None else min(np.size(values), asked)
        return [Entry.counted("modes", given, asked, "modes", f"the solver gave {given} of {asked}")]

    def dataset(self, listing: Listing) -> Dataset:
        return ModeList(self, listing)

    def with_modes(self, count: int) -> Self:
        settings = {"modes": int(min(count, self.available)), "tolerance": self.case.tolerance_for(self.name)}
        if getattr(self.settings, "preload", False):
            settings["preload"] = True
        return type(self)(self.case.replace(published=(), **{self.name: settings}))

    def charts(self, trial: Any) -> list[Chart]:
        values = self.values(self.exact)
        titles = [f"{mode}: {self.in_words(value)}" for mode, value in enumerate(values[:MOST_SHAPES], start=1)]
        shapes = Shapes(self.chart_kind, self.shapes_name, self.settings.modes, self.exact, trial, values, titles)
        of_shapes, of_their_errors = self.view.modes.shape_charts(shapes)
        return [*of_shapes, *(self.error_chart(self.values(trial), "FE") if trial else []), *of_their_errors]

    def error_chart(self, values: Floats, label: str) -> list[Chart]:
        if len(values) < 2:
            return []
        modes = np.arange(1, len(values) + 1)
        errors = [target.error(value) for target, value in zip(self.targets(len(values)), values, strict=True)]
        series = [
            Series.of(label, "measured", modes, np.maximum(np.abs(errors), 1e-15), 1),
            Series.of("tolerance", "guide", modes[[0, -1]], [self.case.tolerance_for(self.name)] * 2),
        ]
        panel = Panel("error", "mode", "|error|", series, log_y=True)
        name = "frequency" if self.has_inertia else "buckling factor"
        return [Chart(f"{self.chart_kind} error", f"The error of each mode's {name}.", [panel])]
