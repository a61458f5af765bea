"""Buckling: the lowest factors on the compression."""

from collections.abc import Iterator

from .... import analytic, fem
from ....fem.beams.mesh import Elements
from ....model import BucklingResult
from ....model.results import Progress
from ..left_out import stability
from ..left_out.omission import Omission
from ..left_out.unbraced import lengths_of_beam
from .spectrum import BeamSpectrumAnalysis


class BucklingAnalysis(BeamSpectrumAnalysis[BucklingResult]):
    name, quantity, chart_kind, shapes_name = "buckling", "load_factor", "buckling", "Buckling shapes"
    reference = "buckling factors from the beam's determinant, counted and found to round-off"
    needs_stability = has_inertia = False

    def _lowest(self, count: int, progress: Progress | None = None) -> BucklingResult:
        return analytic.buckling(self.beam, count)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> BucklingResult:
        return fem.buckling(self.beam, self.settings.modes, mesh, **self.formulation)

    def in_words(self, value: float) -> str:
        return f"factor {value:.6g}"

    def left_out(self) -> Iterator[Omission]:
        yield stability.out_of_plane(lengths_of_beam(self.beam, None), float(self.exact.load_factor[0]))
        if not self.beam.has_shear:
            yield Omission("shear deformation")
        yield stability.OF_REAL_MEMBERS

    @property
    def highest(self) -> tuple[float, float]:
        return 0.0, float(self.exact.load_factor[-1])
