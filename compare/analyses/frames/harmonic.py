"""Steady harmonic response of a frame."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import tau
from typing import Any, Self

import numpy as np

from .... import fem
from ....analytic.frames.harmonics import ExactHarmonicResult
from ....analytic.frames.harmonics import harmonic as exact_harmonic
from ....fem.beams.mesh import Elements
from ....model import Published, limits
from ....model.arrays import Floats
from ....model.errors import located
from ....model.frames.freedoms import MOTIONS
from ....model.frames.results import FrameHarmonicResult
from ....model.results import Progress, lag
from ...charts import Chart, Panel, Series
from ...programs.driving.job import Job
from ...result import CaseRecord
from ...rows import Setting, Target
from ..damped import DampedAnalysis
from ..left_out import resonance
from ..left_out.omission import Omission
from ..structures.drawings import Drawer
from .response import MOST_REPORTED, WHERE_THE_ERROR_IS, ResponseAnalysis

_MOST_HARMONIC_ROWS, _MOST_RESONANCES = 100_000, 60


class FrameHarmonic(ResponseAnalysis[FrameHarmonicResult], DampedAnalysis[FrameHarmonicResult]):
    name = "harmonic"

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "harmonic response from each member's exact dynamic stiffness, with no modes left out"

    def _exactly(self, progress: Progress | None) -> FrameHarmonicResult:
        return exact_harmonic(self.frame, self.settings, progress)

    @cached_property
    def _at_resonances(self) -> FrameHarmonicResult | None:
        """Those that lie inside a sweep."""
        if not resonance.is_a_sweep(self.settings):
            return None
        assert isinstance(self.exact, ExactHarmonicResult)
        source = self.exact.source
        hertz = resonance.between(source.resonances(max(self.settings.frequency), _MOST_RESONANCES), self.settings)
        return source.at(hertz) if len(hertz) else None

    def left_out(self) -> Iterator[Omission]:
        nodes = self.reported[0] if len(self.reported[0]) else slice(None)

        def largest_at_nodes(result: FrameHarmonicResult) -> Floats:
            return np.asarray(np.nan_to_num(np.abs(result.motions[:, nodes, :3])).max(axis=(1, 2)))

        def peaks() -> tuple[Floats, Floats]:
            result = self._at_resonances
            return (result.frequency, largest_at_nodes(result)) if result else (np.zeros(0), np.zeros(0))

        yield from resonance.stepped_over(self.settings, float(largest_at_nodes(self.exact).max()), peaks)
        yield Omission("the axial forces of the static loads")
        yield from super().left_out()

    def _by_elements(self, mesh: Any, progress: Progress | None) -> FrameHarmonicResult:
        return fem.harmonic(self.frame, self.settings, mesh, **self.formulation)

    def _columns_of_states(self) -> list[dict[str, Setting]]:
        return [{"frequency": hertz} for hertz in self.settings.frequency]

    @property
    def _most_reported(self) -> int:
        return int(np.clip(_MOST_HARMONIC_ROWS // (24 * len(self.settings.frequency)), 4, MOST_REPORTED))

    def refuse_early(self) -> None:
        super().refuse_early()
        settings = self.settings
        places = len(settings.nodes) + len(self.frame.members_called(settings.members))
        with located(file=self.case.file):
            what = f"{len(settings.frequency):,} frequencies at {places:,} nodes and members"
            limits.require_few_rows(12 * places * len(settings.frequency), what, "harmonic.frequency")

    @property
    def highest(self) -> tuple[float, float]:
        return tau * self.settings.frequency_to_resolve, 1.0

    def rough_seconds(self) -> float:
        return super().rough_seconds() * (1 + len(self.settings.frequency) / 10)

    def at(self, frequency: Sequence[float]) -> Self:
        return type(self)(self.case.replace(harmonic=self.settings.replace(frequency=frequency), published=()))

    def published(self, entry: Published) -> Target:
        return self.at([entry.frequency or 0.0])._published_on(entry)

    def jobs(self, job: Job, mesh: Elements) -> list[Job]:
        return [replace(job, frequencies=self.settings.frequency)]

    def describe(self, record: CaseRecord, trial: FrameHarmonicResult | None) -> None:
        super().describe(record, trial)
        record.notes.append("harmonic: values are amplitudes; the error is the size of the complex difference")

    def charts(self, trial: FrameHarmonicResult | None) -> list[Chart]:
        if not self.frame.spans:
            return self._response_chart(trial)
        exact, drawer = self.exact, Drawer(self.layout)
        state = int(exact.peaks[:, 0].argmax())
        one, solved = (result and result.only(state) for result in (exact, trial))
        assert one is not None
        moved = drawer.displacements(one)[0]
        turn = np.exp(-1j * np.angle(moved[..., :3].flat[np.abs(moved[..., :3]).argmax()]))
        title = f"{exact.frequency[state]:.6g} Hz: up to {np.abs(moved[..., :3]).max():.4g} m"
        shape = drawer.shape(
            "deflection", title, (turn * moved).real, (turn * drawer.displacements(solved)[0]).real if solved else None
        )
        charts = [Chart("harmonic", "The frame at the frequency, and at the instant, at which it moves most.", [shape])]
        if solved:
            alone = self.at([exact.frequency[state]])
            alone.exact = one
            charts.append(Chart("harmonic error", WHERE_THE_ERROR_IS, [alone._error_panel(drawer, solved, 0)]))
        return [*self._response_chart(trial), *charts]

    def _response_chart(self, trial: FrameHarmonicResult | None) -> list[Chart]:
        exact, nodes = self.exact, self.reported[0]
        sizes = np.abs(exact.motions[:, nodes, :3]).max(axis=0)
        if len(exact.frequency) < 2 or not np.nan_to_num(sizes).any():
            return []
        node, component = np.unravel_index(np.nanargmax(sizes), sizes.shape)
        quantity = MOTIONS[component]

        def curve(*results: FrameHarmonicResult | None) -> tuple[Floats, Floats]:
            hertz, order = np.unique(np.concatenate([each.frequency for each in results if each]), return_index=True)
            return hertz, np.concatenate([each.motions[:, nodes[node], component] for each in results if each])[order]

        sides = [("exact", *curve(exact, self._at_resonances)), *([("FE", *curve(trial))] if trial else [])]
        role: Any = "exact" if len(exact.frequency) > 20 else "points"
        amplitudes, phases = (
            [Series.of(label, "points" if n else role, hertz, part(y), n) for n, (label, hertz, y) in enumerate(sides)]
            for part in (np.abs, lag)
        )
        panels = [
            Panel(quantity, "frequency [Hz]", f"{quantity} amplitude", amplitudes, "m", log_y=True),
            Panel("phase", "frequency [Hz]", "phase lag [degrees]", phases),
        ]
        return [
            Chart("response", f"The response of node {list(self.frame.nodes)[nodes[node]]} against frequency.", panels)
        ]
