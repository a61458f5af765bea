"""Buckling: the lowest factors on the axial forces."""

from collections.abc import Iterator
from typing import Any

from .... import fem
from ....fem.beams.mesh import Elements
from ....model.errors import located
from ....model.results import Progress
from ..left_out import stability
from ..left_out.omission import Omission
from .spectrum import SpectrumAnalysis


class BucklingAnalysis(SpectrumAnalysis):
    name, quantity, chart_kind, shapes_name = "buckling", "load_factor", "buckling", "Buckling shapes"
    needs_stability = has_inertia = False

    def _lowest(self, count: int, progress: Progress | None = None) -> Any:
        return self.view.modes.buckling(count, progress)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> Any:
        return fem.buckling(self.structure, self.settings.modes, mesh, **self.formulation)

    def refuse_early(self) -> None:
        super().refuse_early()
        with located(file=self.case.file):
            self.view.modes.refuse_no_buckling()

    @property
    def available(self) -> float:
        return self.view.modes.buckling_modes_available

    def in_words(self, value: float) -> str:
        return f"factor {value:.6g}"

    def left_out(self) -> Iterator[Omission]:
        yield from self.view.modes.left_out_of_buckling(self.exact)
        yield stability.OF_REAL_MEMBERS

    def counted_by_programs(self) -> str:
        return self.view.modes.counted_by_programs(self.exact.load_factor[-1])

    @property
    def highest(self) -> tuple[float, float]:
        return 0.0, float(self.exact.load_factor[-1])
