"""One train going one way, at each speed: the static influence line, plus the dynamic part of each mode.

Modes are added in rounds that double their number, until a round changes the answer too little to matter.
With a riding mass, each round halves the integrator's step as well.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from ...model import Moving, MovingResult
from ...model.arrays import Floats
from ...model.settings.riding import warn_of_tension
from ...model.settings.trains import Passage
from .convoy import Convoy, Instants
from .moving_response import ACCELERATION, FORCE, MOTION, OUTPUTS, VELOCITY, GroupResponse, ModeGroup
from .peaks import peaks, ripple_samples
from .readings import Readings
from .riding import RidingResponse
from .truncation import FORCE_SLACK, NEAR_THE_PEAK, good_enough, relative, scaled_change

INSTANTS = 2001
# A riding mass has no closed form. Its rounds stop at this change, or at so many steps times modes: some seconds' work.
_RIDING_SETTLED, _MOST_RIDING_WORK = 5e-5, 4e6
# Of an axle on the whole track: a smaller moment is taken as none.
_NO_MOMENT = 1e-5
Responses = Sequence[GroupResponse | RidingResponse]
ByOutput = dict[int, Floats]


class Crossing:
    def __init__(self, readings: Readings, passage: Passage, moving: Moving) -> None:
        self.readings, self.passage, self.moving, self.rounds = readings, passage, moving, readings.rounds
        self.convoy = Convoy(passage, self.rounds.model.track_length)
        self.judged = [MOTION, FORCE] if moving.reads_forces else [MOTION]
        # How far the first axle has gone when any axle passes a probe or an end: the kinks.
        ends = [0, *self.convoy.from_entry(self.rounds.model.on_track(readings.probes.every)), self.convoy.length]
        self.landmarks = np.add.outer(np.unique(ends), self.convoy.offsets).ravel()
        self._kept: list[int | RidingResponse] = []
        """For each speed, the rounds that it took, or a riding response whole."""
        self._grids: dict[tuple[float, int], Instants] = {}
        self._unexplained: list[Floats] = []

    def _grid(self, distance: float, points: int) -> Instants:
        """The last few are kept, since the speeds share them."""
        if (distance, points) not in self._grids:
            self._grids = {key: grid for key, grid in [*self._grids.items()][-3:] if key[0] == distance}
            even = np.linspace(0, distance, points)
            self._grids[distance, points] = Instants(self.convoy, np.union1d(even, self.landmarks))
        return self._grids[distance, points]

    @cached_property
    def _crawl(self) -> Instants:
        """Close enough to show every piece of an influence line."""
        pieces, distance = len(self.readings.lines[MOTION][0].edges) - 1, self.landmarks.max()
        return self._grid(distance, int(max(2000 + 16 * pieces, 8 * pieces * distance / self.convoy.length)))

    @cached_property
    def _crawl_peaks(self) -> Floats:
        return peaks(partial(self._history, [], MOTION), self._crawl.travel)[0]

    def _unexplained_after(self, rounds: int) -> Floats:
        """The static motion in a crawl that these rounds of modes miss."""
        self._unexplained = self._unexplained or [self.readings.static(self._crawl, [MOTION])]
        for number in range(len(self._unexplained) - 1, rounds):
            shares = (
                self._crawl.total(group.pieces.edges, group.direct[MOTION]) for group in self.readings.groups(number)
            )
            self._unexplained.append(sum(shares, self._unexplained[-1]))
        return self._unexplained[rounds]

    def sweep(self, done: Callable[[], None], *, lean: bool) -> MovingResult:
        """A `lean` result keeps no history but the motion's."""
        speeds, rows = np.array(self.moving.speed), [self.readings.rows(output) for output in OUTPUTS]
        distances = self.landmarks.max() + speeds * self.moving.after
        kept = [MOTION] if lean else list(OUTPUTS)
        histories = [np.empty((len(speeds), rows[output], INSTANTS * (output in kept))) for output in OUTPUTS]
        peak, error = ([np.zeros((len(speeds), count)) for count in rows] for _ in range(2))
        for n, (speed, distance) in enumerate(zip(speeds, distances, strict=True)):
            grid = self._grid(distance, INSTANTS)
            responses, sampled, errors = (self._ride if self.passage.has_mass else self._converge)(speed, grid)
            if others := sorted({*kept, ACCELERATION} - set(sampled)):
                sampled |= self.readings.by_output(self._sum(responses, grid, others), others)
            for output in kept:
                histories[output][n] = sampled[output][
                    :, np.searchsorted(grid.travel, np.linspace(0, distance, INSTANTS))
                ]
            for output in (*self.judged, ACCELERATION):
                peak[output][n] = self._peak(responses, output, distance, sampled[output])
                error[output][n] = errors.get(output, 0.0)
            done()
        crawl, critical_speed = self._crawl_peaks, self.rounds.critical_speed
        self._grids, self._unexplained = {}, []
        del self._crawl
        return MovingResult(
            speeds,
            self.readings.probes.stations,
            np.outer(distances / speeds, np.linspace(0, 1, INSTANTS)),
            deflection=histories[MOTION],
            velocity=histories[VELOCITY],
            acceleration=histories[ACCELERATION],
            moment=histories[FORCE],
            peak_deflection=peak[MOTION],
            peak_acceleration=peak[ACCELERATION],
            static_deflection=crawl,
            acceleration_cutoff=self.rounds.cutoff,
            deflection_at=self._motion_at,
            critical_speed=float(critical_speed) if np.isfinite(critical_speed) else None,
            truncation_error=error[MOTION],
            modes=self.rounds.counts[-1],
            trains=(self.passage.train,) * len(speeds),
            directions=(self.passage.direction,) * len(speeds),
            crawl=np.tile(crawl, (len(speeds), 1)),
            peak_moment=peak[FORCE] if FORCE in self.judged else None,
            moment_truncation_error=error[FORCE] if FORCE in self.judged else None,
            acceleration_error=error[ACCELERATION],
        )

    def _sum(self, responses: Responses, instants: Instants, outputs: list[int]) -> Floats:
        return sum((each.at(instants, outputs) for each in responses), self.readings.static(instants, outputs))

    def _history(self, responses: Responses, output: int, travel: Floats) -> Floats:
        return self._sum(responses, Instants(self.convoy, travel), [output])

    def _errors(self, rounds: int, changes: ByOutput, totals: ByOutput) -> ByOutput:
        """For each probe, from what the last round changed."""
        probes, errors, crawl = self.readings.probes, ByOutput(), self._crawl_peaks * self.readings.probes.motion_levers
        for output, change in changes.items():
            levers = (probes.force_levers if output == FORCE else probes.motion_levers)[:, None]
            change, size = np.abs(change) * levers, np.abs(totals[output]) * levers
            peak = size.max(axis=1)
            if output == FORCE:
                largest = (change * (size >= NEAR_THE_PEAK * peak[:, None])).max(axis=1)
                error = relative(largest, peak, _NO_MOMENT * np.abs(self.convoy.forces).max() * self.convoy.length)
                errors[output] = np.maximum(error, errors[MOTION]) if probes.are_paired else error
                continue
            largest = change.max(axis=1)
            if output == MOTION:
                before, after = (levers * self._unexplained_after(count) for count in (rounds - 1, rounds))
                largest = scaled_change(largest, np.abs(before - after).max(axis=1), np.abs(after).max(axis=1), crawl)
            errors[output] = relative(largest, peak, 1e-9 * crawl.max())
        return errors

    def _worst(self, errors: ByOutput, outputs: list[int]) -> float:
        return max(float(errors[output].max()) / (1 if output == MOTION else FORCE_SLACK) for output in outputs)

    def _converge(self, speed: float, grid: Instants) -> tuple[Responses, ByOutput, ByOutput]:
        """The responses of enough modes, their sum on the grid, and its estimated errors."""
        model, total, rounds = self.rounds.model, self.readings.static(grid, self.judged), 0
        responses: list[GroupResponse] = []
        while True:
            added = [GroupResponse(group, self.convoy, speed) for group in self.readings.groups(rounds)]
            change = sum((response.at(grid, self.judged) for response in added), np.zeros_like(total))
            total, responses, rounds = total + change, responses + added, rounds + 1
            changes, totals = (self.readings.by_output(rows, self.judged) for rows in (change, total))
            errors, count = self._errors(rounds, changes, totals), self.rounds.counts[rounds]
            is_enough = self._worst(errors, self.judged) <= good_enough(count) or count >= model.affordable
            if (self.rounds.reach_the_cutoff(rounds) and is_enough) or count == self.rounds.most:
                break
        errors = {output: error * (count < model.available) for output, error in errors.items()}
        errors[MOTION] += self._lag(rounds, speed)
        self._kept.append(rounds)
        return responses, totals, errors

    def _ride(self, speed: float, grid: Instants) -> tuple[Responses, ByOutput, ByOutput]:
        outputs, rounds, groups = [*self.judged, ACCELERATION], 0, list[ModeGroup]()
        total = np.zeros((sum(map(self.readings.rows, outputs)), len(grid.travel)))
        while True:
            groups += self.readings.groups(rounds)
            response = RidingResponse(
                list(groups), self.convoy, self.moving, speed, grid.travel[-1], rounds, self.readings.lines
            )
            before, total, rounds = total, self._sum([response], grid, outputs), rounds + 1
            changes, totals = (self.readings.by_output(rows, outputs) for rows in (total - before, total))
            errors, count = self._errors(rounds, changes, totals), self.rounds.counts[rounds]
            is_settled = (
                self._worst(errors, outputs if self.moving.acceleration_cutoff else self.judged) <= _RIDING_SETTLED
            )
            next_is_costly = rounds > 2 and 2 * len(response.travel) * count > _MOST_RIDING_WORK
            is_enough = is_settled or next_is_costly or count >= self.rounds.model.affordable
            if (self.rounds.reach_the_cutoff(rounds) and is_enough) or count == self.rounds.most:
                break
        if response.turns_to_tension:
            warn_of_tension()
        self._kept.append(response)
        return [response], totals, errors

    def _lag(self, rounds: int, speed: float) -> Floats:
        """Stiffness-proportional damping delays the static remainder by a₁, which the sum leaves out."""
        remainder, travel, levers = (
            self._unexplained_after(rounds),
            self._crawl.travel,
            self.readings.probes.motion_levers,
        )
        delayed = [np.interp(travel - speed * self.moving.rayleigh[1], travel, row) for row in remainder]
        return relative(np.abs(delayed - remainder).max(axis=1) * levers, self._crawl_peaks * levers)

    def _peak(self, responses: Responses, output: int, distance: float, sampled: Floats) -> Floats:
        omega, sizes = (np.hstack(parts) for parts in zip(*(each.ripples(output) for each in responses), strict=True))
        needed = ripple_samples(distance, sampled, omega, sizes)
        # Few sizes of grid, so that the speeds can share them.
        grid = self._grid(distance, 1 + (INSTANTS - 1) * 2 ** int(np.ceil(np.log2(max(needed / INSTANTS, 1)))))
        if len(grid.travel) > sampled.shape[1]:
            sampled = self._sum(responses, grid, [output])
        return peaks(partial(self._history, responses, output), grid.travel, sampled)[0]

    def _motion_at(self, number: int, time: Floats) -> Floats:
        """[probe, instant], at the speed with this index."""
        speed, kept = self.moving.speed[number], self._kept[number]
        if isinstance(kept, RidingResponse):
            return self._history([kept], MOTION, speed * np.asarray(time, float))
        responses = [GroupResponse(group, self.convoy, speed) for n in range(kept) for group in self.readings.groups(n)]
        return self._history(responses, MOTION, speed * np.asarray(time, float))
