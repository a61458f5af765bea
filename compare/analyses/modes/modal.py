"""Free vibration: frequencies, and mode shapes by their MAC."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import tau

import numpy as np

from .... import fem
from ....analytic.beams import vibration
from ....fem.beams.mesh import Elements
from ....model import ModalResult, Published, limits
from ....model.arrays import Floats, Ints
from ....model.beams.layout import Layout
from ....model.results import Progress
from ...programs.driving.job import Answer, Job
from ...result import CaseRecord
from ...rows import Row, Target
from ..beams import single_span
from ..interface import Pairs
from ..left_out import shear
from ..left_out.omission import Omission
from .effective_mass import ONE_FREQUENCY, first_of_each_cluster, gathered, mass_targets, share_target
from .mac import mac
from .spectrum import BeamSpectrumAnalysis


class ModalAnalysis(BeamSpectrumAnalysis[ModalResult]):
    name, quantity, chart_kind, shapes_name = "modal", "omega", "modes", "Mode shapes"
    reference = "frequencies from the beam's determinant, counted (Wittrick and Williams 1971) and found to round-off"

    def _lowest(self, count: int, progress: Progress | None = None) -> ModalResult:
        return vibration.modal(self.beam, count, progress)

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> ModalResult:
        return fem.modal(self.beam, self.settings.modes, mesh, **self.formulation)

    def in_words(self, value: float) -> str:
        return f"{value:.6g} rad/s, {value / tau:.5g} Hz"

    @property
    def available(self) -> float:
        return min(self.beam.mode_count or 1, limits.MODES)

    @property
    def highest(self) -> tuple[float, float]:
        return float(self.exact.omega[-1]), 1.0

    def _scale_of_zero(self) -> float:
        """A rigid-body mode is judged against the first elastic frequency."""
        omega = self.at_least(self.rigid_modes + 1).omega
        return float(next(iter(omega[omega > 0]), 1.0))

    def pairs(self, trial: ModalResult, *, shapes: bool = True) -> Pairs:
        yield from super().pairs(trial)
        if "effective_mass" in self.settings.quantities:
            yield from self._own_mass_pairs(trial)
        scores = mac(self.beam, self.exact, trial, self.at_least, self.case.tolerance_for(self.name)) if shapes else []
        for mode, (score, note) in enumerate(scores, start=1):
            yield Target(analysis=self.name, quantity="mac", reference=1.0, scale=1.0, mode=mode, note=note), score

    @property
    def movable_mass(self) -> float:
        return Layout.of(self.beam).movable_mass

    def mass_targets(self, count: int, closeness: float = ONE_FREQUENCY) -> tuple[list[Target], Ints]:
        """Of at least so many modes, up to the end of a cluster and one beyond; and each mode's cluster."""
        more = count + 1
        while True:
            exact = self.at_least(more)
            first = first_of_each_cluster(exact.omega, closeness)
            if first[-1] >= count or len(first) < more:
                return mass_targets(exact.effective_mass, first, self.movable_mass), first
            more = 2 * len(first)

    def _own_mass_pairs(self, trial: ModalResult) -> Pairs:
        count = len(trial.omega)
        targets, first = self.mass_targets(count)
        needed = int(np.count_nonzero(first < count))
        if needed > count:
            trial = fem.modal(self.beam, needed, trial.elements, **self.formulation)
        return zip(targets[:count], gathered(trial.effective_mass, first), strict=False)

    def mass_pairs(self, numbers: Ints, masses: Floats, closeness: float) -> Pairs:
        """Another program's masses of these modes. A cluster counts only if it has them all."""
        targets, first = self.mass_targets(int(numbers.max()), closeness)
        given = np.full(len(first), np.nan)
        given[numbers - 1] = masses
        sums = gathered(given, first)
        return [(targets[n], sums[n]) for n in numbers - 1 if np.isfinite(sums[first[n]])]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        shapes = super().answer_shapes(job, answer)
        if "effective_mass" in self.settings.quantities:
            shapes["effective_mass"] = shapes["omega"]
        return shapes

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        yield from super().answered(answers)
        if answers[0].effective_mass is not None:
            masses = np.asarray(answers[0].effective_mass)[: self.settings.modes]
            yield from self.mass_pairs(np.arange(1, len(masses) + 1), masses, ONE_FREQUENCY)

    def describe(self, record: CaseRecord, trial: ModalResult | None) -> None:
        if "effective_mass" in self.settings.quantities:
            count, total = self.settings.modes, self.movable_mass
            share = self.mass_targets(count)[0][count - 1].beside["mass_share"]
            record.facts["movable_mass"] = total
            record.notes.append(f"the modes up to {count} carry {share:.1%} of the {total:.6g} kg that can move")

    def left_out(self) -> Iterator[Omission]:
        yield Omission("modes that stretch, twist or leave the plane")
        yield from shear.of_beam(self.beam, self.exact, int(np.argmax(self.exact.omega > 0)))
        if not self.beam.has_rotary_inertia:
            yield Omission("rotary inertia")

    def formulas(self) -> list[Row]:
        targets = self.targets(self.settings.modes)
        method, values = single_span.frequencies(self.beam, len(targets), self.case.tolerance_for(self.name))
        return self.judged([(targets[n], value) for n, value in values.items()], method)

    def published(self, entry: Published) -> Target:
        if entry.quantity in ("effective_mass", "mass_share"):
            mode = entry.mode or 1
            mass = self.mass_targets(mode)[0][mode - 1]
            return mass if entry.quantity == "effective_mass" else share_target(mass)
        omega = super().published(entry)
        if entry.quantity == "omega" and not entry.formula:
            return omega
        value = single_span.as_printed(self.beam, entry, omega.reference)
        note = "printed from the series, and checked against it" if entry.formula else ""
        return replace(omega, quantity=entry.quantity, reference=value, scale=abs(value) or 1.0, note=note)
