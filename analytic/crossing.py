"""Exact response to moving axles: the static influence line, plus the dynamic part of each mode.

Modes are added in rounds that double their number, until a round changes the deflection too little to
matter. That change, scaled up where the modes still miss much of the static deflection, is the
estimate of the truncation error.
"""

from functools import partial
from math import tau

import numpy as np

from ..model import Beam, InputError, Moving, MovingResult, limits
from ..model.arrays import Floats
from ..model.kinematics import require_supported
from ..model.layout import moving_stations
from ..model.results import Progress, acceleration_cutoff
from ..model.threads import one_thread
from .modal_response import OUTPUTS, GroupResponse, ModeGroup, on_beam, sum_series
from .peaks import peaks
from .shapes import CLOSE, runs
from .statics import Fields, influence_line
from .vibration import Vibration

_INSTANTS = 2001
# Modes so far: the estimate at which to stop. Shear theories converge only as 1/modes.
_GOOD_ENOUGH = ((1000, 1e-3), (250, 5e-5), (0, 5e-6))
_FIRST_ROUND = 12
# Until the modes explain all but this share of a station's static deflection, a small change there proves nothing.
_UNREACHED = 0.2
# A ripple above this share of a peak could hide it, so the search grid resolves it, up to a size that bounds the time.
_RIPPLE_THAT_MATTERS, _SAMPLES_PER_RIPPLE, _MOST_SAMPLES = 3e-4, 16, 200_000


@one_thread()
def moving(beam: Beam, moving: Moving, *, progress: Progress | None = None) -> MovingResult:
    """Histories at 2,001 instants; peaks are found between them, and `deflection_at` takes any others."""
    crossing = _Crossing(beam, moving)
    speeds, stations = np.array(moving.speed), crossing.stations
    limits.require_memory(
        4.0 * _INSTANTS * (len(speeds) + 100) * len(stations), "these speeds and stations", "moving.speed"
    )
    time = np.array([np.linspace(0, moving.window(beam.length, speed), _INSTANTS) for speed in speeds])
    histories = np.empty((len(OUTPUTS), len(speeds), len(stations), _INSTANTS))
    peak, peak_acceleration, truncation = np.empty((3, len(speeds), len(stations)))
    for number, speed in enumerate(speeds):
        grid = np.union1d(time[number], crossing.landmarks / speed)
        responses, outputs, truncation[number] = crossing.converge(speed, grid)
        histories[:, number] = outputs[..., np.searchsorted(grid, time[number])]
        peak[number] = crossing.peak(responses, "deflection", grid, outputs[0])
        peak_acceleration[number] = crossing.peak(responses, "acceleration", grid, outputs[2])
        if progress:
            progress(number + 1, len(speeds))
    return MovingResult(
        speeds,
        stations,
        time,
        deflection=histories[0],
        velocity=histories[1],
        acceleration=histories[2],
        moment=histories[3],
        peak_deflection=peak,
        peak_acceleration=peak_acceleration,
        static_deflection=crossing.crawl_peak,
        acceleration_cutoff=crossing.cutoff,
        deflection_at=crossing.deflection_at,
        critical_speed=crossing.critical_speed(),
        truncation_error=truncation,
        modes=crossing.modes,
    )


class _Crossing:
    def __init__(self, beam: Beam, moving: Moving) -> None:
        self.moving, self.stations = moving, moving_stations(beam, moving)
        self.vibration = Vibration(beam)
        layout = self.vibration.layout
        require_supported(layout)
        self.available = int(min(self.vibration.available, limits.MODES))
        lowest = np.sqrt(self.vibration.spectrum.lowest(min(3, self.available)))
        self.cutoff = acceleration_cutoff(moving, lowest / tau)
        self.influence = {
            quantity: [influence_line(beam, quantity, x) for x in self.stations]
            for quantity in ("deflection", "moment")
        }
        self.moves = ~np.isin(self.stations, layout.x[layout.fixes_deflection])
        # How far the first axle has gone when any axle passes a station or an end: the kinks.
        offsets = [axle.offset for axle in moving.axles]
        self.landmarks = np.add.outer([0, *self.stations, layout.length], offsets).ravel()
        pieces = len(self.influence["deflection"][0].pieces)
        self.path = np.union1d(np.linspace(0, self.landmarks.max(), 2000 + 16 * pieces), self.landmarks)
        self.crawl_peak = peaks(partial(self.static, "deflection"), self.path)[0]
        self.rounds: list[list[ModeGroup]] = []
        self.unexplained = [self.static("deflection", self.path)]
        self.modes = 0
        self.rounds_used: dict[float, int] = {}

    def static(self, quantity: str, travel: Floats) -> Floats:
        """The stations' response, [station, point], to the axles at rest, the first at `travel`."""
        response = np.zeros((len(self.stations), len(travel)))
        for row, line in zip(response, self.influence.get(quantity, ()), strict=False):
            row += self._under_axles(line.edges, _deflection_series(line), travel)[0]
        return response * (self.moves[:, None] if quantity == "deflection" else 1)

    def _under_axles(self, edges: Floats, series: Floats, travel: Floats) -> Floats:
        total = np.zeros((len(series), len(travel)))
        for axle in self.moving.axles:
            on, piece, along = on_beam(edges, travel - axle.offset)
            total[:, on] += axle.force * sum_series(series, piece, along)
        return total

    def _add_round(self) -> None:
        stop = wanted = self.modes
        while stop <= self.modes:  # a round never ends inside a cluster
            wanted = min(max(2 * wanted, _FIRST_ROUND), self.available)
            eigenvalues = self.vibration.spectrum.lowest(wanted + (wanted < self.available))
            stop = runs(eigenvalues, CLOSE)[-1].start if wanted < self.available else wanted
        batches = self.vibration.shapes(self.modes, stop)
        groups = [ModeGroup(batch, self.moving, self.stations, tau * self.cutoff) for batch in batches]
        shares = (self._under_axles(g.batch.pieces.edges, g.static_share, self.path) for g in groups)
        self.unexplained.append(self.unexplained[-1] + sum(shares))
        self.rounds.append(groups)
        self.modes = int(stop)

    def converge(self, speed: float, time: Floats) -> tuple[list[GroupResponse], Floats, Floats]:
        """The responses of enough modes, their sum [output, station, instant], and its estimated error."""
        total = np.array([self.static(quantity, speed * time) for quantity in OUTPUTS])
        responses: list[GroupResponse] = []
        estimate, number, modes = np.zeros(len(self.stations)), 0, 0
        while modes < self.available:
            if number == len(self.rounds):
                self._add_round()
            added = [GroupResponse(group, self.moving, speed) for group in self.rounds[number]]
            change = np.sum([response.at(time, slice(None)) for response in added], axis=0).reshape(total.shape)
            total += change
            responses += added
            modes += sum(len(group.batch.states) for group in self.rounds[number])
            number += 1
            estimate = self._estimate(number, np.abs(change[0]).max(axis=1), np.abs(total[0]).max(axis=1))
            target = next(target for least, target in _GOOD_ENOUGH if modes >= least)
            heard_all = added[-1].group.batch.equations.omega2[-1] > (tau * self.cutoff) ** 2
            if estimate.max() <= target and heard_all:
                break
        else:
            if modes == self.vibration.available:
                estimate[:] = 0
            elif not heard_all:
                problem = f"more than {limits.MODES:,} modes lie under {self.cutoff:g} Hz; lower it"
                raise InputError(problem, "moving.acceleration_cutoff")
        self.rounds_used[speed] = number
        return responses, total, estimate + self._lag(number, speed)

    def _lag(self, rounds: int, speed: float) -> Floats:
        """Stiffness-proportional damping delays the static remainder by a₁, which the sum leaves out."""
        delay = (self.moving.rayleigh_damping or (0.0, 0.0))[1]
        remainder = self.unexplained[rounds]
        delayed = [np.interp(self.path - speed * delay, self.path, row) for row in remainder]
        scale = np.maximum(self.crawl_peak, 0.01 * self.crawl_peak.max()) + 1e-300
        return np.asarray(np.abs(delayed - remainder).max(axis=1) / scale)

    def _estimate(self, rounds: int, change: Floats, peak: Floats) -> Floats:
        before, after = self.unexplained[rounds - 1 : rounds + 1]
        explained, remaining = np.abs(before - after).max(axis=1), np.abs(after).max(axis=1)
        floor = 1e-9 * self.crawl_peak.max() + 1e-300
        scaled = change * np.maximum(1, remaining / (explained + floor))
        # Modes that do not reach a station say nothing of the ones that do.
        unreached = remaining > _UNREACHED * self.crawl_peak + floor
        missing = np.where(unreached, np.maximum(scaled, remaining), scaled)
        return np.asarray(missing / (np.maximum(peak, 0.01 * peak.max()) + floor))

    def _rows(self, quantity: str) -> slice:
        start = OUTPUTS.index(quantity) * len(self.stations)
        return slice(start, start + len(self.stations))

    def _history(self, responses: list[GroupResponse], speed: float, quantity: str, time: Floats) -> Floats:
        dynamic = (response.at(time, self._rows(quantity)) for response in responses)
        return sum(dynamic, self.static(quantity, speed * time))

    def peak(self, responses: list[GroupResponse], quantity: str, grid: Floats, sampled: Floats) -> Floats:
        rows, size = self._rows(quantity), np.abs(sampled).max(axis=1, keepdims=True)
        responses = [response for response in responses if response.group.weights[rows].any()]
        if not responses:
            return np.asarray(size[:, 0] if quantity == "acceleration" else self.crawl_peak)
        ripples = [
            r.group.poles.imag[(r.amplitudes(rows) > _RIPPLE_THAT_MATTERS * size).any(axis=0)] for r in responses
        ]
        needed = min(int(_SAMPLES_PER_RIPPLE * grid[-1] * np.concatenate(ripples).max(initial=0) / tau), _MOST_SAMPLES)
        history = partial(self._history, responses, responses[0].speed, quantity)
        if needed > len(grid):
            return peaks(history, np.union1d(np.linspace(0, grid[-1], needed), grid))[0]
        return peaks(history, grid, sampled)[0]

    def deflection_at(self, number: int, time: Floats) -> Floats:
        """The deflection, [station, instant], at the speed with this index."""
        speed = self.moving.speed[number]
        groups = [group for groups in self.rounds[: self.rounds_used[speed]] for group in groups]
        responses = [GroupResponse(group, self.moving, speed) for group in groups]
        return self._history(responses, speed, "deflection", np.asarray(time, float))

    def critical_speed(self) -> float | None:
        """The least ω/k of any mode, k being its root-mean-square wavenumber: ω₁L/π on a simple span."""
        least = np.inf
        for batch in (group.batch for groups in self.rounds for group in groups):
            w, slope = (np.linalg.norm(batch.samples(name), axis=1) for name in ("deflection", "slope"))
            # Pure translation has no wavenumber, and the cut-off mode no deflection.
            wavy = (slope * batch.pieces.edges[-1] > 1e-6 * w) & (w > 1e-6 * w.max())
            least = (np.sqrt(batch.equations.omega2[wavy]) * w[wavy] / slope[wavy]).min(initial=least)
        return float(least) if np.isfinite(least) else None


def _deflection_series(line: Fields) -> Floats:
    return line.series[:, 0, :, 0].T[None]
