"""Free vibration: frequencies, mode shapes by their MAC, and effective masses."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import tau
from typing import Any

import numpy as np

from .... import fem
from ....fem.beams.mesh import Elements
from ....fem.frames.mesh_convergence import change_in_values, on_settled_mesh
from ....model import Published, limits
from ....model.arrays import Floats, Ints
from ....model.results import Progress
from ...programs.driving.job import Answer, Job
from ...result import CaseRecord
from ...rows import Row, Target
from ..interface import FLOOR, Pairs
from ..left_out.omission import Omission
from .effective_mass import ONE_FREQUENCY, first_of_each_cluster, gathered, mass_targets, share_target
from .mac import mac
from .spectrum import SpectrumAnalysis


class ModalAnalysis(SpectrumAnalysis):
    """A `direction` is an axis of a frame; a beam's only one is None."""

    name, quantity, chart_kind, shapes_name = "modal", "omega", "modes", "Mode shapes"

    def _lowest(self, count: int, progress: Progress | None = None) -> Any:
        return self.view.modes.vibration(count, progress)

    def _on_mesh(self, mesh: Any, modes: int) -> Any:
        return fem.modal(self.structure, modes, mesh, preload=self.settings.preload, **self.formulation)

    @property
    def _asks_masses(self) -> bool:
        return "effective_mass" in self.settings.quantities

    def _by_elements(self, mesh: Elements, progress: Progress | None) -> Any:
        """Effective masses settle later than frequencies do, so a default mesh is refined further for them."""
        if mesh is not None or not self._asks_masses:
            return self._on_mesh(mesh, self.settings.modes)

        def change(coarser: Any, finer: Any) -> float:
            first = first_of_each_cluster(finer.omega, ONE_FREQUENCY)
            old, new = ([gathered(masses, first) for masses in result.effective_mass.T] for result in (coarser, finer))
            shares = np.abs(np.subtract(old, new)) / np.maximum(new, FLOOR * max(self.movable_masses.values()))
            return max(change_in_values(coarser.omega, finer.omega), float(shares[:, first < first[-1]].max(initial=0)))

        spare = int(min(self.settings.modes + 2, self.available))
        settled = on_settled_mesh(self.structure, None, lambda count: self._on_mesh(count, spare), change)
        return self._on_mesh(settled.elements, self.settings.modes)

    def in_words(self, value: float) -> str:
        return f"{value:.6g} rad/s, {value / tau:.5g} Hz"

    @property
    def available(self) -> float:
        return min(self.case.mode_count or 1, limits.MODES)

    @property
    def highest(self) -> tuple[float, float]:
        return float(self.exact.omega[-1]), 1.0

    def _scale_of_zero(self) -> float:
        """A rigid-body mode is judged against the first elastic frequency."""
        omega = self.at_least(self.view.modes.rigid_modes + 1).omega
        return float(next(iter(omega[omega > 0]), 1.0))

    def pairs(self, trial: Any, *, shapes: bool = True) -> Pairs:
        yield from super().pairs(trial)
        if self._asks_masses:
            yield from self._own_mass_pairs(trial)
        if shapes:
            supports, tolerance = len(self.structure.supports), self.case.tolerance_for(self.name)
            for mode, (score, note) in enumerate(
                mac(self.view.modes, trial, self.at_least, supports, tolerance), start=1
            ):
                yield Target(analysis=self.name, quantity="mac", reference=1.0, scale=1.0, mode=mode, note=note), score

    @property
    def movable_masses(self) -> dict[str | None, float]:
        return self.view.modes.movable_masses

    def _masses(self, masses: Floats, direction: str | None) -> Floats:
        """Of those that a solution or an answer has for every direction."""
        return np.reshape(masses, (len(masses), -1))[:, list(self.movable_masses).index(direction)]

    def mass_targets(
        self, count: int, direction: str | None, closeness: float = ONE_FREQUENCY
    ) -> tuple[list[Target], Ints]:
        """Of at least so many modes, up to the end of a cluster and one beyond; and each mode's cluster."""
        total, more = self.movable_masses[direction] or max(self.movable_masses.values()) or 1.0, count + 1
        while True:
            exact = self.at_least(more)
            first = first_of_each_cluster(exact.omega, closeness)
            if first[-1] >= count or len(first) < more:
                columns = {"direction": direction} if direction else {}
                return mass_targets(self._masses(exact.effective_mass, direction), first, total, **columns), first
            more = 2 * len(first)

    def _own_mass_pairs(self, trial: Any) -> Pairs:
        count = len(trial.omega)
        for direction in self.movable_masses:
            targets, first = self.mass_targets(count, direction)
            if (needed := int(np.count_nonzero(first < count))) > len(trial.omega):
                trial = self._on_mesh(trial.elements, needed)
            yield from zip(
                targets[:count], gathered(self._masses(trial.effective_mass, direction), first), strict=False
            )

    def mass_pairs(self, numbers: Ints, masses: Floats, direction: str | None, closeness: float) -> Pairs:
        """Another program's masses of these modes. A cluster counts only if it has them all."""
        targets, first = self.mass_targets(int(numbers.max()), direction, closeness)
        given = np.full(len(first), np.nan)
        given[numbers - 1] = masses
        sums = gathered(given, first)
        return [(targets[n], sums[n]) for n in numbers - 1 if np.isfinite(sums[first[n]])]

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        shapes = super().answer_shapes(job, answer)
        if self._asks_masses:
            directions = () if None in self.movable_masses else (len(self.movable_masses),)
            shapes["effective_mass"] = [(*shapes["omega"][0], *directions)]
        return shapes

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        yield from super().answered(answers)
        if answers[0].effective_mass is not None:
            masses = np.asarray(answers[0].effective_mass)[: self.settings.modes]
            for direction in self.movable_masses:
                numbers = np.arange(1, len(masses) + 1)
                yield from self.mass_pairs(numbers, self._masses(masses, direction), direction, ONE_FREQUENCY)

    def describe(self, record: CaseRecord, trial: Any) -> None:
        if self.settings.preload:
            record.notes.append("the modes are those under the axial forces that the loads cause")
        count = self.settings.modes
        for direction, total in self.movable_masses.items() if self._asks_masses else ():
            share = self.mass_targets(count, direction)[0][count - 1].beside["mass_share"]
            carried = f"the modes up to {count} carry {share:.1%} of"
            if direction:
                record.facts[f"movable_mass_{direction}"] = total
                record.notes.append(f"along {direction.upper()}, {carried} {total:.6g} kg")
            else:
                record.facts["movable_mass"] = total
                record.notes.append(f"{carried} the {total:.6g} kg that can move")

    def left_out(self) -> Iterable[Omission]:
        return self.view.modes.left_out_of_vibration(self.exact)

    def formulas(self) -> list[Row]:
        targets = self.targets(self.settings.modes)
        method, values = self.view.modes.formulas(len(targets))
        return self.judged([(targets[n], value) for n, value in values.items()], method)

    def published(self, entry: Published) -> Target:
        if entry.quantity in ("effective_mass", "mass_share"):
            mode, direction = entry.mode or 1, entry.direction if entry.direction in self.movable_masses else None
            mass = self.mass_targets(mode, direction)[0][mode - 1]
            return mass if entry.quantity == "effective_mass" else share_target(mass)
        omega = super().published(entry)
        if entry.quantity == "omega" and not entry.formula:
            return omega
        value = self.view.modes.as_printed(entry, omega.reference)
        note = "printed from the series, and checked against it" if entry.formula else ""
        return replace(omega, quantity=entry.quantity, reference=value, scale=abs(value) or 1.0, note=note)
