"""What the analyses that have damping share."""

from collections.abc import Iterator

from ...analytic.solvers import modal, tuned
from ...model import Case
from ...model.errors import located
from ..result import CaseRecord
from .interface import Analysis, Solution
from .left_out.omission import Omission

_NEAR_CRITICAL = 0.5


class DampedAnalysis(Analysis[Solution]):
    """The exact modes turn a ratio of Rayleigh damping into coefficients, which then serve every solver."""

    def __init__(self, case: Case) -> None:
        settings = getattr(case, self.name)
        with located(file=case.file):
            damping = tuned(case.structure, settings)
        self.is_tuned = damping is not settings
        super().__init__(case.replace(**{self.name: damping}) if self.is_tuned else case)

    def describe(self, record: CaseRecord, trial: Solution | None) -> None:
        if self.is_tuned:
            a0, a1 = self.settings.rayleigh
            record.facts |= {f"{self.name}_rayleigh_a0": a0, f"{self.name}_rayleigh_a1": a1}
            record.notes.append(f"{self.name}: the ratio gives Rayleigh damping a0 = {a0:.6g} 1/s, a1 = {a1:.6g} s")

    def left_out(self) -> Iterator[Omission]:
        structure, settings = self.case.structure, self.settings
        if not (settings.damping_ratio or settings.has_rayleigh or getattr(settings, "loss_factor", None)):
            yield Omission("damping")
        if not structure.has_shear:
            yield Omission("shear deformation")
        if not (self.case.frame and self.case.frame.in_space):
            yield Omission("motion out of the plane")

    def warnings(self) -> Iterator[str]:
        a0, a1 = self.settings.rayleigh
        if not (a0 or a1) or self.case.mode_count <= (rigid := self.view.modes.rigid_modes):
            return
        omega = float(modal(self.case.structure, rigid + 1).omega[-1])
        ratio = a0 / (2 * omega) + a1 * omega / 2
        if ratio >= _NEAR_CRITICAL:
            yield (
                f"{self.name}.rayleigh_damping: it damps the first mode at {ratio:.0%} of critical. Its two numbers "
                'are a0 and a1 in C = a0 M + a1 K, not ratios; for a ratio, write { ratio = "5%", modes = [1, 3] }'
            )


def with_base_reversed(analysis: DampedAnalysis[Solution]) -> list[tuple[str, Case]]:
    settings = analysis.settings
    if not settings.base_acceleration:
        return []
    if motion := getattr(settings, "ground_motion", None):
        cure = f"scale = {-motion.scale:g} in ground_motion"
        settings = settings.replace(ground_motion=motion.replace(scale=-motion.scale))
    else:
        cure = f"base_acceleration = {-settings.base_acceleration:g}"
        settings = settings.replace(base_acceleration=-settings.base_acceleration)
    cause = f"the base moves the other way: ours is positive down, so write {cure}"
    return [(cause, analysis.case.replace(**{analysis.name: settings}))]
