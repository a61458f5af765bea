"""Moving axles by finite elements and Newmark's scheme."""

from dataclasses import replace
from functools import cache, cached_property
from math import ceil, tau

import numpy as np

from ...model import Beam, Fem, Moving, MovingResult, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout
from ...model.case import require_beam
from ...model.results import Progress, counting, joined
from ...model.settings.riding import require_rideable, warn_of_tension
from ...model.settings.stations import moving_stations
from ...model.threads import one_thread
from ..beams.buckling import stable_structure
from ..beams.mesh import Elements, divisions
from ..beams.vibration import tuned
from .moving_response import ACCELERATION, DEFLECTION, MOMENT, Detail, Method, Modes, Passing
from .newmark import least_stable_steps
from .time_step import (
    DENSE_SAMPLES,
    EVERY_STEP,
    HISTORY_SETTLED,
    INSTANTS,
    PEAK_SETTLED,
    Glance,
    Halving,
    Peaks,
    fewest_steps,
)

_STATIONS_AT_ONCE = 32
# Where every step is kept, a history that has not settled gets only a few more halvings.
_HALVINGS_FOR_HISTORY, _VALUES_FOR_HISTORY = 3, 4e6
_EASY_RIDING_STEPS, _MOST_RIDING_STEPS, _HARD_RIDING_STEPS = 128_000, 300_000, 1_024_000
LEAN = Detail(DENSE_SAMPLES, INSTANTS, has_every_history=False)
THINNED = Detail(DENSE_SAMPLES, INSTANTS)


@one_thread()
def moving(
    beam: Beam,
    moving: Moving,
    elements: Elements = None,
    steps: int | None = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
    method: Method = "auto",
    progress: Progress | None = None,
    lean: bool = False,
) -> MovingResult:
    """Histories at every step. Without `steps`, here or in `moving`, the step is halved until it is safe.

    A `lean` result keeps no history but the deflection's, at about 2,000 of the steps.
    """
    moving = tuned(require_beam(beam, "moving loads"), moving)
    if steps is not None:
        moving = moving.replace(steps=steps)
    crossings = Crossings(beam, moving, elements, Fem(element=element, mass=mass, taper=taper), method)
    result = crossings.solve(LEAN if lean else Detail(), progress)
    if not lean and any(passing.turns_to_tension for passing in crossings.groups[0]):
        warn_of_tension()
    return result


class Crossings:
    """All the trains, directions and speeds on one mesh. `groups` holds each train's, for a few stations."""

    def __init__(self, beam: Beam, moving: Moving, elements: Elements, fem: Fem, method: Method = "auto") -> None:
        beam.require_mass()
        layout = Layout.of(beam)
        require_supported(layout)
        require_rideable(layout, moving)
        if elements is None:
            elements = divisions(beam, frequency=moving.frequency_to_resolve)
        self.moving, self.modes = moving, Modes(stable_structure(layout, elements, fem), moving, method)
        self.stations, self.window = moving_stations(beam, moving), moving.window(layout.length, min(moving.speed))
        parts = np.array_split(self.stations, ceil(len(self.stations) / _STATIONS_AT_ONCE))
        self.groups = [[Passing(self.modes, passage, part) for passage in moving.passages] for part in parts]
        self.least = least_stable_steps(self.modes.stiffness, moving, self.window)
        self.rows = len(moving.speed) * len(moving.passages)
        self.glance = cache(self._glance)

    @cached_property
    def first_steps(self) -> int:
        modes = self.modes
        periods = self.window * np.sqrt(modes.omega2[0]) / tau
        if self.moving.acceleration_cutoff:
            periods = max(periods, 2 * self.window * np.sqrt(modes.omega2[modes.heard].max(initial=0)) / tau)
        first = 1000 * ceil(max(min(periods, 5000) / 50, self.least / 1000))
        # The kept instants stay the same only while the steps are a multiple of their number.
        return first if first == 1000 else INSTANTS * ceil(first / INSTANTS)

    def solve(self, detail: Detail, progress: Progress | None = None, tolerance: float = 0.0) -> MovingResult:
        """With a `tolerance`, it takes as many steps as the whole history needs; only a thin `detail` affords that."""
        if self.moving.steps:
            return self._solved(self.moving.steps, detail, progress)
        if tolerance and not self.modes.direct and (steps := self._steps_for_ringing(tolerance)) > EVERY_STEP:
            return self._solved(max(steps, self.first_steps), detail, progress)
        affordable = _VALUES_FOR_HISTORY / (self.rows * len(self.stations) * self.first_steps)
        most = _MOST_RIDING_STEPS if self.moving.has_mass else limits.STEPS // 4
        halving, steps = Halving(most, 1, np.clip(np.log2(affordable), 1, _HALVINGS_FOR_HISTORY + 1)), self.first_steps
        if self.moving.has_mass:
            # The same forces without their masses show at little cost where the search would end.
            bare = halving.settle(self.glance, steps)[0]
            if bare > EVERY_STEP:
                return self._solved(bare, detail, progress)
            steps = max(steps, bare // 2)
        rounds: dict[int, MovingResult] = {}

        def one_round(count: int) -> Glance:
            rounds.clear()
            if count <= EVERY_STEP or self.moving.has_mass or self.modes.direct:
                rounds[count], hidden = self._sweep(count, detail, progress)
                return self._glance_at(rounds[count], hidden)
            # Sampled at the first round's steps, it keeps the same instants as the rounds before it.
            samples = min(max(self.first_steps, INSTANTS), EVERY_STEP)
            result, hidden = self._sweep(count, Detail(samples, INSTANTS, has_every_history=False), progress)
            return self._glance_at(result, 0 * hidden)

        steps = halving.settle(one_round, steps)[0]
        return rounds.get(steps) or self._solved(steps, detail, progress)

    def _steps_for_ringing(self, tolerance: float) -> int:
        """A riding mass pays for every step, so past a limit it gets only what the tolerance needs."""
        if not self.moving.is_always_stable:
            return 0
        steps = fewest_steps(self.glance, min(HISTORY_SETTLED, tolerance / 3))
        if self.moving.has_mass and steps > _EASY_RIDING_STEPS:
            return int(np.clip(fewest_steps(self.glance, tolerance / 2), _EASY_RIDING_STEPS, _HARD_RIDING_STEPS))
        return steps

    def _solved(self, steps: int, detail: Detail, progress: Progress | None) -> MovingResult:
        if detail != THINNED or self.moving.has_mass or self.modes.direct or steps <= EVERY_STEP:
            return self._sweep(steps, detail, progress)[0]
        # Only the peaks need dense samples.
        dense, thin = (self._sweep(steps, own, progress)[0] for own in (LEAN, Detail(INSTANTS, INSTANTS)))
        peaks = {name: getattr(dense, name) for name in ("peak_deflection", "peak_acceleration", "peak_moment")}
        return replace(thin, **peaks)

    def _glance(self, steps: int) -> Glance:
        """At the first train's bare forces, going slowest and fastest."""
        speeds, samples = sorted({min(self.moving.speed), max(self.moving.speed)}), min(steps, INSTANTS)
        seen = [[group[0].glimpse(speed, steps, samples) for group in self.groups] for speed in speeds]
        histories = {
            output: np.array([np.concatenate([own[output] for own in row]) for row in seen]) for output in seen[0][0]
        }
        peaks = {output: np.abs(history).max(axis=-1) for output, history in histories.items()}
        return Glance(histories[DEFLECTION], self._judged(peaks, np.zeros(4)))

    def _glance_at(self, result: MovingResult, hidden: Floats) -> Glance:
        peaks = {DEFLECTION: result.peak_deflection, ACCELERATION: result.peak_acceleration}
        if result.peak_moment is not None:
            peaks[MOMENT] = result.peak_moment
        every = max((result.deflection.shape[-1] - 1) // INSTANTS, 1)
        return Glance(result.deflection[..., ::every], self._judged(peaks, hidden))

    def _judged(self, peaks: dict[int, Floats], hidden: Floats) -> list[Peaks]:
        slacks = {DEFLECTION: 1.0}
        if "moment" in self.moving.quantities:
            slacks[MOMENT] = 2.0
        if self.moving.acceleration_cutoff:
            slacks[ACCELERATION] = HISTORY_SETTLED / PEAK_SETTLED
        return [Peaks(peaks[output], hidden[output], slack) for output, slack in slacks.items()]

    def _sweep(self, steps: int, detail: Detail, progress: Progress | None) -> tuple[MovingResult, Floats]:
        what = f"{self.rows:,} speeds × {len(self.stations):,} stations × {steps:,} steps"
        kept = min(steps, 2 * detail.instants) * (6 if detail.has_every_history else 1)
        at_once = (
            18.0 * len(self.groups[0][0].stations) * (steps if self.moving.has_mass else min(steps, 2 * detail.samples))
        )
        limits.require_memory(self.rows * (len(self.stations) + 1.0) * kept + at_once, what, "moving.steps")
        done = counting(progress, self.rows * len(self.groups))
        parts = [[passing.sweep(steps, detail, done) for passing in group] for group in self.groups]
        hidden = np.concatenate([np.concatenate([own for _, own in group], axis=1) for group in parts], axis=2)
        return joined([joined([result for result, _ in group], axis=0) for group in parts], axis=1), hidden
