"""Exact response to moving axles: the static influence line, plus the dynamic part of each mode.

Modes are added in rounds that double their number, until a round changes the answer too little to matter.
With a riding mass, each round halves the integrator's step as well.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import tau

import numpy as np

from ...model import Axle, Beam, InputError, Moving, MovingResult, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.case import require_beam
from ...model.errors import warn
from ...model.results import Progress, acceleration_cutoff, counting, joined
from ...model.settings.riding import require_rideable, warn_of_tension
from ...model.settings.stations import moving_stations
from ...model.settings.trains import Passage
from ...model.threads import one_thread
from ..beams.shapes import Batch
from ..beams.statics import influence_line
from ..beams.vibration import Vibration, tuned
from .convoy import Convoy, Instants
from .moving_response import OUTPUTS, GroupResponse, ModeGroup
from .peaks import peaks, ripple_samples
from .riding import RidingResponse
from .truncation import good_enough, relative, scaled_change

_INSTANTS, _STATIONS_AT_ONCE = 2001, 16
_DEFLECTION, _ACCELERATION, _MOMENT = 0, 2, 3
_RIDING_SETTLED, _MOST_RIDING_WORK = 5e-5, 4e6
Responses = Sequence[GroupResponse | RidingResponse]


@one_thread()
def moving(beam: Beam, moving: Moving, *, progress: Progress | None = None, lean: bool = False) -> MovingResult:
    """Histories at 2,001 instants; peaks are found between them, and `deflection_at` takes any others.

    A `lean` result keeps no history but the deflection's.
    """
    return _crossings(beam, moving, progress, lean=lean, with_bare=False)


@one_thread()
def moving_with_bare(beam: Beam, moving: Moving, progress: Progress | None = None, *, lean: bool) -> MovingResult:
    """As `moving`; where masses ride, `bare` holds the deflections under the same forces without them."""
    return _crossings(beam, moving, progress, lean=lean, with_bare=moving.has_mass)


def _crossings(beam: Beam, moving: Moving, progress: Progress | None, *, lean: bool, with_bare: bool) -> MovingResult:
    moving = tuned(require_beam(beam, "moving loads"), moving)
    modes, stations, passages = _Modes(beam, moving), moving_stations(beam, moving), moving.passages
    crossings = len(passages) * len(moving.speed)
    limits.require_memory(
        (2.0 if lean else 8.0) * _INSTANTS * crossings * len(stations), "these speeds and stations", "moving.speed"
    )
    groups = np.array_split(stations, -(-len(stations) // _STATIONS_AT_ONCE))
    done = counting(progress, crossings * len(groups) * (2 if with_bare else 1))
    parts, bare_parts = [], []
    for group in groups:
        seen = _Stations(modes, beam, group)
        parts.append(joined([_Crossing(seen, own, moving).sweep(done, lean=lean) for own in passages], axis=0))
        if with_bare:
            plain = moving.replace(quantities=["deflection"])
            bare = [_Crossing(seen, _without_mass(own), plain).sweep(done, lean=lean) for own in passages]
            bare_parts.append(joined(bare, axis=0))
    result = replace(joined(parts, axis=1), bare=joined(bare_parts, axis=1) if with_bare else None)
    if moving.has_mass and (error := np.asarray(result.truncation_error).max()) > 1e-3:
        warn(f"moving.axles: the reference has converged only to {error:.1%}; put the mass on a spring, or add damping")
    return result


def _without_mass(passage: Passage) -> Passage:
    return passage._replace(axles=tuple(Axle(force=axle.force, offset=axle.offset) for axle in passage.axles))


def require_few_modes_under(vibration: Vibration, cutoff: float) -> None:
    """Counts on the way up to the cut-off (Hz), since one count at an absurd frequency would take minutes."""
    if vibration.available <= limits.MODES:
        return
    for hertz in cutoff / 16.0 ** np.arange(int(np.log(max(cutoff / 100, 1)) / np.log(16)), -1, -1):
        if vibration.spectrum.evaluate(np.array([(tau * hertz) ** 2]))[0][0] >= limits.MODES:
            problem = f"more than {limits.MODES:,} modes lie under {cutoff:g} Hz; lower it"
            raise InputError(problem, "moving.acceleration_cutoff")


class _Modes:
    def __init__(self, beam: Beam, moving: Moving) -> None:
        self.moving, self.vibration = moving, Vibration(beam)
        require_supported(self.vibration.layout)
        require_rideable(self.vibration.layout, moving)
        self.available = int(min(self.vibration.available, limits.MODES))
        lowest = np.sqrt(self.vibration.spectrum.lowest(min(3, self.available))) / tau
        self.cutoff = acceleration_cutoff(moving, lowest)
        self.rounds: list[list[Batch]] = []
        self.counts = [0]
        self.critical_speed = np.inf

    def round(self, number: int) -> list[Batch]:
        if number == len(self.rounds):
            self.rounds.append(batches := self.vibration.next_round(self.counts[-1]))
            self.counts.append(self.counts[-1] + sum(len(batch.states) for batch in batches))
            self.critical_speed = min(self.critical_speed, *map(_critical_speed, batches))
        return self.rounds[number]

    def hears_all(self, rounds: int) -> bool:
        heard = self.rounds[rounds - 1][-1].equations.omega2[-1] > (tau * self.cutoff) ** 2
        if not heard:
            require_few_modes_under(self.vibration, self.cutoff)
        return bool(heard)


def _critical_speed(batch: Batch) -> float:
    """The least ω/k of any mode, k being its root-mean-square wavenumber: ω₁L/π on a simple span."""
    w, slope = (np.linalg.norm(batch.samples(name), axis=1) for name in ("deflection", "slope"))
    # Pure translation has no wavenumber, and the cut-off mode no deflection.
    wavy = (slope * batch.pieces.edges[-1] > 1e-6 * w) & (w > 1e-6 * w.max())
    return float((np.sqrt(batch.equations.omega2[wavy]) * w[wavy] / slope[wavy]).min(initial=np.inf))


class _Stations:
    """The modes and the influence lines as a few stations see them."""

    def __init__(self, modes: _Modes, beam: Beam, x: Floats) -> None:
        self.modes, self.x, layout = modes, x, modes.vibration.layout
        self.moves = layout.can_deflect(x)
        self.lines = {n: [influence_line(beam, OUTPUTS[n], at) for at in x] for n in (_DEFLECTION, _MOMENT)}
        self._rounds: list[list[ModeGroup]] = []

    def round(self, number: int) -> list[ModeGroup]:
        if number == len(self._rounds):
            modes = self.modes
            self._rounds.append([ModeGroup(b, modes.moving, self.x, tau * modes.cutoff) for b in modes.round(number)])
        return self._rounds[number]

    def static(self, instants: Instants, outputs: list[int]) -> Floats:
        """The response to the axles at rest, [output, station, instant]."""
        response = np.zeros((len(outputs), len(self.x), len(instants.travel)))
        for rows, output in zip(response, outputs, strict=True):
            for row, line, moves in zip(rows, self.lines.get(output, ()), self.moves, strict=False):
                series = line.series[:, 0, :, 0].T
                if series.any() and (moves or output != _DEFLECTION):
                    row += instants.total(line.edges, series[None, :, : np.flatnonzero(series.any(axis=0))[-1] + 1])[0]
        return response

    def influence(self, x: Floats) -> Floats:
        response = np.zeros((len(OUTPUTS), len(self.x), len(x)))
        for output, lines in self.lines.items():
            response[output] = [line.values("deflection", x) for line in lines]
        response[_DEFLECTION] *= self.moves[:, None]
        return response


class _Crossing:
    """One train going one way, at each speed."""

    def __init__(self, stations: _Stations, passage: Passage, moving: Moving) -> None:
        self.stations, self.passage, self.modes = stations, passage, stations.modes
        self.moving, self.convoy = moving, Convoy(passage, self.modes.vibration.layout.length)
        self.judged = [_DEFLECTION, *[_MOMENT] * ("moment" in self.moving.quantities)]
        # How far the first axle has gone when any axle passes a station or an end: the kinks.
        ends = [0, *self.convoy.from_entry(stations.x), self.convoy.length]
        self.landmarks = np.add.outer(ends, self.convoy.offsets).ravel()
        self.kept: list[int | RidingResponse] = []
        """For each speed, the rounds that it took, or a riding response whole."""
        self._grids: dict[tuple[float, int], Instants] = {}
        self._unexplained: list[Floats] = []

    def _grid(self, distance: float, points: int) -> Instants:
        if (distance, points) not in self._grids:
            self._grids = {key: own for key, own in [*self._grids.items()][-3:] if key[0] == distance}
            even = np.linspace(0, distance, points)
            self._grids[distance, points] = Instants(self.convoy, np.union1d(even, self.landmarks))
        return self._grids[distance, points]

    @cached_property
    def path(self) -> Instants:
        pieces, distance = len(self.stations.lines[_DEFLECTION][0].pieces), self.landmarks.max()
        return self._grid(distance, int(max(2000 + 16 * pieces, 8 * pieces * distance / self.convoy.length)))

    @cached_property
    def crawl_peak(self) -> Floats:
        return peaks(partial(self._history, [], _DEFLECTION), self.path.travel)[0]

    def unexplained(self, rounds: int) -> Floats:
        """The static deflection along `path` that these rounds of modes miss."""
        self._unexplained = self._unexplained or [self.stations.static(self.path, [_DEFLECTION])[0]]
        for number in range(len(self._unexplained) - 1, rounds):
            shares = (self.path.total(g.batch.pieces.edges, g.direct[_DEFLECTION]) for g in self.stations.round(number))
            self._unexplained.append(sum(shares, self._unexplained[-1]))
        return self._unexplained[rounds]

    def sweep(self, done: Callable[[], None], *, lean: bool) -> MovingResult:
        speeds, count = np.array(self.moving.speed), len(self.stations.x)
        distances = self.landmarks.max() + speeds * self.moving.after
        histories = [
            np.empty((len(speeds), count, _INSTANTS if n == 0 or not lean else 0)) for n in range(len(OUTPUTS))
        ]
        peak, error = np.zeros((2, len(OUTPUTS), len(speeds), count))
        for n, (speed, distance) in enumerate(zip(speeds, distances, strict=True)):
            grid = self._grid(distance, _INSTANTS)
            responses, sampled, error[:, n] = (self._ride if self.passage.has_mass else self._converge)(speed, grid)
            if others := [k for k in range(len(OUTPUTS)) if k not in sampled and (k == _ACCELERATION or not lean)]:
                sampled |= zip(others, self._sum(responses, grid, others), strict=True)
            for k in [_DEFLECTION] if lean else sampled:
                histories[k][n] = sampled[k][:, np.searchsorted(grid.travel, np.linspace(0, distance, _INSTANTS))]
            for k in (*self.judged, _ACCELERATION):
                peak[k, n] = self._peak(responses, k, distance, sampled[k])
            done()
        crawl = self.crawl_peak
        self._grids, self._unexplained = {}, []
        del self.path
        return MovingResult(
            speeds,
            self.stations.x,
            np.outer(distances / speeds, np.linspace(0, 1, _INSTANTS)),
            deflection=histories[0],
            velocity=histories[1],
            acceleration=histories[2],
            moment=histories[3],
            peak_deflection=peak[_DEFLECTION],
            peak_acceleration=peak[_ACCELERATION],
            static_deflection=crawl,
            acceleration_cutoff=self.modes.cutoff,
            deflection_at=self.deflection_at,
            critical_speed=float(self.modes.critical_speed) if np.isfinite(self.modes.critical_speed) else None,
            truncation_error=error[_DEFLECTION],
            modes=self.modes.counts[-1],
            trains=(self.passage.train,) * len(speeds),
            directions=(self.passage.direction,) * len(speeds),
            crawl=np.tile(crawl, (len(speeds), 1)),
            peak_moment=peak[_MOMENT] if _MOMENT in self.judged else None,
            moment_truncation_error=error[_MOMENT] if _MOMENT in self.judged else None,
            acceleration_error=error[_ACCELERATION],
        )

    def _sum(self, responses: Responses, instants: Instants, outputs: list[int]) -> Floats:
        return sum((each.at(instants, outputs) for each in responses), self.stations.static(instants, outputs))

    def _history(self, responses: Responses, output: int, travel: Floats) -> Floats:
        return np.asarray(self._sum(responses, Instants(self.convoy, travel), [output])[0])

    def _errors(self, rounds: int, outputs: list[int], change: Floats, total: Floats) -> Floats:
        """From the last round's change, [output, station]. A moment is judged where it nears its peak."""
        errors, size = np.zeros((len(OUTPUTS), len(self.stations.x))), np.abs(total)
        before, after, crawl = self.unexplained(rounds - 1), self.unexplained(rounds), self.crawl_peak
        for k, own, history in zip(outputs, np.abs(change), size, strict=True):
            peak = history.max(axis=1)
            largest = (own * (history >= 0.9 * peak[:, None]) if k == _MOMENT else own).max(axis=1)
            if k == _DEFLECTION:
                largest = scaled_change(largest, np.abs(before - after).max(axis=1), np.abs(after).max(axis=1), crawl)
            floor = np.abs(self.convoy.forces).max() * self.convoy.length * 1e-5 if k == _MOMENT else 1e-9 * crawl.max()
            errors[k] = np.maximum(relative(largest, peak, floor), errors[_DEFLECTION] * (k == _MOMENT))
        return errors

    def _converge(self, speed: float, grid: Instants) -> tuple[Responses, dict[int, Floats], Floats]:
        """The responses of enough modes, their sum on the grid by output, and its estimated errors."""
        modes, total, rounds = self.modes, self.stations.static(grid, self.judged), 0
        responses: list[GroupResponse] = []
        while True:
            added = [GroupResponse(group, self.convoy, speed) for group in self.stations.round(rounds)]
            change = sum((response.at(grid, self.judged) for response in added), np.zeros_like(total))
            total, responses, rounds = total + change, responses + added, rounds + 1
            errors, count = self._errors(rounds, self.judged, change, total), modes.counts[rounds]
            small = max(errors[_DEFLECTION].max(), errors[_MOMENT].max() / 10) <= good_enough(count)
            if (modes.hears_all(rounds) and (small or count >= modes.vibration.affordable)) or count == modes.available:
                break
        errors *= count < modes.vibration.available
        errors[_DEFLECTION] += self._lag(rounds, speed)
        self.kept.append(rounds)
        return responses, dict(zip(self.judged, total, strict=True)), errors

    def _ride(self, speed: float, grid: Instants) -> tuple[Responses, dict[int, Floats], Floats]:
        modes, outputs = self.modes, [*self.judged, _ACCELERATION]
        rounds, groups, distance = 0, [], grid.travel[-1]
        total = np.zeros((len(outputs), len(self.stations.x), len(grid.travel)))
        while True:
            groups += self.stations.round(rounds)
            response = RidingResponse(
                list(groups), self.convoy, self.moving, speed, distance, rounds, self.stations.influence
            )
            rounds += 1
            before, total = total, self._sum([response], grid, outputs)
            errors, steps = self._errors(rounds, outputs, total - before, total), 2 * len(response.travel)
            heard = errors[_ACCELERATION].max() / 10 if self.moving.acceleration_cutoff else 0
            small = max(errors[_DEFLECTION].max(), errors[_MOMENT].max() / 10, heard) <= _RIDING_SETTLED
            costly = rounds > 2 and steps * modes.counts[rounds] > _MOST_RIDING_WORK
            costly |= modes.counts[rounds] >= modes.vibration.affordable
            if (modes.hears_all(rounds) and (small or costly)) or modes.counts[rounds] == modes.available:
                break
        if response.turns_to_tension:
            warn_of_tension()
        self.kept.append(response)
        return [response], dict(zip(outputs, total, strict=True)), errors

    def _lag(self, rounds: int, speed: float) -> Floats:
        """Stiffness-proportional damping delays the static remainder by a₁, which the sum leaves out."""
        remainder, path = self.unexplained(rounds), self.path.travel
        delayed = [np.interp(path - speed * self.moving.rayleigh[1], path, row) for row in remainder]
        return relative(np.abs(delayed - remainder).max(axis=1), self.crawl_peak)

    def _peak(self, responses: Responses, output: int, distance: float, sampled: Floats) -> Floats:
        omega, sizes = (np.hstack(parts) for parts in zip(*(each.ripples(output) for each in responses), strict=True))
        needed = ripple_samples(distance, sampled, omega, sizes)
        # Few sizes of grid, so that the speeds can share them.
        grid = self._grid(distance, 1 + (_INSTANTS - 1) * 2 ** int(np.ceil(np.log2(max(needed / _INSTANTS, 1)))))
        if len(grid.travel) > sampled.shape[1]:
            sampled = self._sum(responses, grid, [output])[0]
        return peaks(partial(self._history, responses, output), grid.travel, sampled)[0]

    def deflection_at(self, number: int, time: Floats) -> Floats:
        """The deflection, [station, instant], at the speed with this index."""
        speed, kept = self.moving.speed[number], self.kept[number]
        groups = [group for n in range(kept) for group in self.stations.round(n)] if isinstance(kept, int) else []
        responses = [GroupResponse(group, self.convoy, speed) for group in groups] if isinstance(kept, int) else [kept]
        return self._history(responses, _DEFLECTION, speed * np.asarray(time, float))
