"""Moving axles by finite elements and Newmark's scheme: every crossing on one mesh, and the choice of the step.

Newmark's scheme lengthens a mode's period by (ωΔt)²/12 (Hughes 1987). A peak is soon right, but an undamped
high mode drifts out of phase over a long window, so a whole history may need far more steps than its peak does.
Bare forces can take any number of steps for the same work (see `propagator`). With a riding mass, or on a beam that is
stepped directly, every step must be computed.
"""

from dataclasses import replace
from functools import cache, cached_property
from math import ceil, tau

import numpy as np

from ...model import Moving, MovingResult, limits
from ...model.arrays import Floats
from ...model.probes import Probes
from ...model.results import Progress, counting, joined
from ..modal_model import ModalModel
from ..newmark import least_stable_steps
from .moving_response import ACCELERATION, FORCE, MOTION, ByOutput, Crossing, Detail, KeptModes, Method
from .time_step import (
    DENSE_SAMPLES,
    EVERY_STEP,
    HISTORY_SETTLED,
    INSTANTS,
    PEAK_SETTLED,
    Halving,
    Peaks,
    Summary,
    fewest_steps,
)

_PROBES_AT_ONCE = 32
# The first try has twenty steps to a period, which makes that 1% too long, and counts no more periods than these.
_STEPS_TO_A_PERIOD, _MOST_PERIODS = 20, 5000
# Where every step is kept, a history that has not settled gets only a few more halvings, as far as memory allows.
_HALVINGS_FOR_HISTORY, _VALUES_FOR_HISTORY = 3, 4e6
# With a riding mass, the first number of steps takes about a second. Above it, only as many are taken as the
# tolerance needs, and never more than the last. Halving stops at the second.
_EASY_RIDING_STEPS, _MOST_RIDING_STEPS, _HARD_RIDING_STEPS = 128_000, 300_000, 1_024_000
LEAN = Detail(DENSE_SAMPLES, INSTANTS, has_every_history=False)
THINNED = Detail(DENSE_SAMPLES, INSTANTS)


class Crossings:
    """All the trains, directions and speeds. `groups` holds each train's, for a few probes."""

    def __init__(self, model: ModalModel, probes: Probes, moving: Moving, method: Method = "auto") -> None:
        self.moving, self.probes, self.kept = moving, probes, KeptModes(model, moving, method)
        self.window = moving.window(float(model.track.nodes[-1]), min(moving.speed))
        self.groups = [
            [Crossing(self.kept, passage, few) for passage in moving.passages]
            for few in probes.in_groups(_PROBES_AT_ONCE)
        ]
        self.least = least_stable_steps(model, moving, self.window)
        self.rows = len(moving.speed) * len(moving.passages)
        self.summary = cache(self._summary)

    @property
    def _computes_every_step(self) -> bool:
        return self.moving.has_mass or bool(self.kept.directly)

    @cached_property
    def first_steps(self) -> int:
        """For the first mode; and twice as many for the highest that an acceleration holds, if that is judged."""
        omega = np.sqrt(self.kept.omega2[0])
        if self.moving.acceleration_cutoff:
            omega = max(omega, 2 * np.sqrt(self.kept.omega2[self.kept.heard].max(initial=0)))
        wanted = max(_STEPS_TO_A_PERIOD * min(self.window * omega / tau, _MOST_PERIODS), self.least)
        # The kept instants stay the same only while the steps are a multiple of their number.
        return INSTANTS // 2 if wanted <= INSTANTS // 2 else INSTANTS * ceil(wanted / INSTANTS)

    def solve(self, detail: Detail, progress: Progress | None = None, tolerance: float = 0.0) -> MovingResult:
        """With a `tolerance`, it takes as many steps as the whole history needs; only a thin `detail` affords that."""
        if self.moving.steps:
            return self._solved(self.moving.steps, detail, progress)
        if tolerance and (steps := self._steps_for_the_history(tolerance)) > EVERY_STEP:
            return self._solved(max(steps, self.first_steps), detail, progress)
        return self._by_halving(detail, progress)

    def _steps_for_the_history(self, tolerance: float) -> int:
        """Found from the bare forces, for which trying costs little. Zero where they cannot be tried."""
        if self.kept.directly or not self.moving.is_always_stable:
            return 0
        steps = fewest_steps(self.summary, min(HISTORY_SETTLED, tolerance / 3))
        if self.moving.has_mass and steps > _EASY_RIDING_STEPS:
            return int(np.clip(fewest_steps(self.summary, tolerance / 2), _EASY_RIDING_STEPS, _HARD_RIDING_STEPS))
        return steps

    def _by_halving(self, detail: Detail, progress: Progress | None) -> MovingResult:
        """Every crossing is solved with twice the steps each time, until the peaks stop changing."""
        steps, most_steps = self.first_steps, _MOST_RIDING_STEPS if self.moving.has_mass else limits.STEPS // 4
        affordable = np.log2(_VALUES_FOR_HISTORY / (self.rows * len(self.probes.motions) * steps))
        halving = Halving(most_steps, least_settled=1, most_settled=np.clip(affordable, 1, _HALVINGS_FOR_HISTORY + 1))
        if self.moving.has_mass:
            # The same forces without their masses show at little cost where the search would end.
            for_bare_forces = halving.settle(self.summary, steps)[0]
            if for_bare_forces > EVERY_STEP:
                return self._solved(for_bare_forces, detail, progress)
            steps = max(steps, for_bare_forces // 2)
        latest: dict[int, MovingResult] = {}

        def one_round(count: int) -> Summary:
            latest.clear()
            if count <= EVERY_STEP or self._computes_every_step:
                latest[count], hidden = self._sweep(count, detail, progress)
                return self._summary_of(latest[count], hidden)
            # Sampled at the first round's steps, it keeps the same instants as the rounds before it.
            samples = min(max(self.first_steps, INSTANTS), EVERY_STEP)
            return self._summary_of(
                self._sweep(count, Detail(samples, INSTANTS, has_every_history=False), progress)[0], {}
            )

        steps = halving.settle(one_round, steps)[0]
        return latest.get(steps) or self._solved(steps, detail, progress)

    def _solved(self, steps: int, detail: Detail, progress: Progress | None) -> MovingResult:
        if detail != THINNED or self._computes_every_step or steps <= EVERY_STEP:
            return self._sweep(steps, detail, progress)[0]
        # Only the peaks need dense samples.
        dense, thin = (self._sweep(steps, each, progress)[0] for each in (LEAN, Detail(INSTANTS, INSTANTS)))
        peaks = {name: getattr(dense, name) for name in ("peak_deflection", "peak_acceleration", "peak_moment")}
        return replace(thin, **peaks)

    def _summary(self, steps: int) -> Summary:
        """Of the first train's bare forces, going slowest and fastest."""
        speeds, samples = sorted({min(self.moving.speed), max(self.moving.speed)}), min(steps, INSTANTS)
        seen = [[group[0].sample(speed, steps, samples) for group in self.groups] for speed in speeds]
        histories = {
            output: np.array([np.concatenate([of_group[output] for of_group in at_speed]) for at_speed in seen])
            for output in seen[0][0]
        }
        return self._judged(
            histories[MOTION], {output: np.abs(each).max(axis=-1) for output, each in histories.items()}, {}
        )

    def _summary_of(self, result: MovingResult, hidden: ByOutput) -> Summary:
        peaks = {MOTION: result.peak_deflection, ACCELERATION: result.peak_acceleration}
        if result.peak_moment is not None:
            peaks[FORCE] = result.peak_moment
        every = max((result.deflection.shape[-1] - 1) // INSTANTS, 1)
        return self._judged(result.deflection[..., ::every], peaks, hidden)

    def _judged(self, motions: Floats, peaks: ByOutput, hidden: ByOutput) -> Summary:
        """Only what the case asks for counts. Forces and accelerations settle later, and get some slack."""
        slacks, judged = {MOTION: 1.0}, []
        if self.moving.reads_forces:
            slacks[FORCE] = 2.0
        if self.moving.acceleration_cutoff:
            slacks[ACCELERATION] = HISTORY_SETTLED / PEAK_SETTLED
        for output, slack in slacks.items():
            levers = self.probes.force_levers if output == FORCE else self.probes.motion_levers
            judged.append(Peaks(peaks[output] * levers, hidden.get(output, 0.0) * levers, slack))
        return Summary(motions * self.probes.motion_levers[:, None], judged)

    def _sweep(self, steps: int, detail: Detail, progress: Progress | None) -> tuple[MovingResult, ByOutput]:
        count, in_a_group = len(self.probes.motions), len(self.groups[0][0].probes.motions)
        kept = min(steps, 2 * detail.instants) * (6 if detail.has_every_history else 1)
        at_once = 18.0 * in_a_group * (steps if self.moving.has_mass else min(steps, 2 * detail.samples))
        what = f"{self.rows:,} speeds × {count:,} stations × {steps:,} steps"
        limits.require_memory(self.rows * (count + 1.0) * kept + at_once, what, "moving.steps")
        done = counting(progress, self.rows * len(self.groups))
        parts = [[crossing.sweep(steps, detail, done) for crossing in group] for group in self.groups]
        hidden = {
            output: np.hstack([np.concatenate([of_crossing[output] for _, of_crossing in group]) for group in parts])
            for output in parts[0][0][1]
        }
        return joined([joined([result for result, _ in group], axis=0) for group in parts], axis=1), hidden
