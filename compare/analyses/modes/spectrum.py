"""What analyses of eigenvalues share: a value and a shape for each mode."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from ....model import Published, limits
from ....model.arrays import Floats, Ints
from ....model.errors import located
from ....model.results import ModeShapes, Progress
from ...charts import Chart, Panel, Series
from ...coverage import Entry
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...rows import Target
from ..interface import Analysis, Dataset, Pairs
from .mode_list import ModeList

Modes = TypeVar("Modes")
Shapes = TypeVar("Shapes", bound=ModeShapes)
MOST_SHAPES = 6


class SpectrumAnalysis(Analysis[Modes]):
    quantity: ClassVar[str]
    """The eigenvalue's name in the table, the solution and the answer."""
    chart_kind: ClassVar[str]
    shapes_name: ClassVar[str]
    round_off, is_smooth = 2e-12, True
    _longer: Modes | None = None

    @abstractmethod
    def _lowest(self, count: int, progress: Progress | None = None) -> Modes: ...

    @abstractmethod
    def in_words(self, value: float) -> str: ...

    @property
    def available(self) -> float:
        return limits.MODES

    def _exactly(self, progress: Progress | None) -> Modes:
        printed = [entry.mode or 1 for entry in self.case.published if entry.analysis == self.name]
        return self._lowest(max([self.settings.modes, *printed]), progress)

    def values(self, solution: Modes) -> Floats:
        return np.asarray(getattr(solution, self.quantity))

    def at_least(self, count: int) -> Modes:
        """The exact modes, solved again only if more are needed; fewer if the beam has no more."""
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

    def pairs(self, trial: Modes, *, shapes: bool = True) -> Pairs:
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


class BeamSpectrumAnalysis(SpectrumAnalysis[Shapes]):
    def charts(self, trial: Shapes | None) -> list[Chart]:
        exact, values, length = self.exact, self.values(self.exact), self.beam.length
        x = np.union1d(np.linspace(0, length, 121), exact.fields.edges[:200])
        shapes = {"deflection": exact.deflection(x), "rotation": exact.rotation(x)}
        trials = {name: trial.at(name, x) for name in shapes} if trial else {}
        panels = []
        for mode, value in enumerate(values[:MOST_SHAPES]):
            # The Timoshenko cut-off mode has rotation and no deflection.
            deflects = np.abs(shapes["deflection"][mode]).max() > 1e-8 * length * np.abs(shapes["rotation"][mode]).max()
            quantity = "deflection" if deflects else "rotation"
            shape = shapes[quantity][mode]
            series = [Series.of("exact", "exact", x, shape / np.abs(shape).max())]
            if trials and mode < len(trials[quantity]):
                # Of modes with one frequency, the combination nearest the exact shape is the one to show.
                equal = np.flatnonzero(np.isclose(values, value, rtol=1e-7, atol=0)[: len(trials[quantity])])
                basis = trials[quantity][equal].T
                mix = np.linalg.lstsq(basis, shape)[0]
                mix /= np.abs(basis @ mix).max() or 1
                series.append(Series.of("FE", "trial", x, basis @ mix))
                series += self.at_nodes(partial(_mixed, trial, quantity, equal, mix))
            title = f"{mode + 1}: {self.in_words(value)}"
            panels.append(Panel(f"mode {mode + 1}", "x [m]", quantity, series, title=title, down=True))
        shown = f" (the first {MOST_SHAPES})" if len(values) > MOST_SHAPES else ""
        shapes_chart = Chart(self.chart_kind, f"{self.shapes_name}{shown}, scaled to a peak of 1.", panels)
        return [shapes_chart, *(self.error_chart(self.values(trial), "FE") if trial else [])]


def _mixed(shapes: Any, quantity: str, modes: Ints, mix: Floats, x: Floats) -> Floats:
    return np.asarray(mix @ shapes.at(quantity, x)[modes])
