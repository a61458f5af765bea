"""Exact transient response: the static shape times the history h, plus the dynamic part of each mode.

For a pole μ the dynamic part is z + h/μ. Where h has the slope s it is H − s/μ², and H is a free vibration
that each jump and kink of h adds to. For a sine it is written with (eˣ − 1)/x, so resonance is no special case.
Modes come in rounds that double their number; the last round's effect is the estimate of truncation.
"""

from functools import partial
from math import tau

import numpy as np

from ...model import Beam, Transient, TransientResult, limits
from ...model.arrays import Complexes, Floats
from ...model.beams.kinematics import require_supported
from ...model.case import require_beam
from ...model.settings.forced import driven
from ...model.settings.histories import Sine
from ...model.settings.stations import moving_stations
from ...model.threads import one_thread
from ..beams.loading import dynamic_loading
from ..beams.shapes import Batch
from ..beams.statics import loaded_layout, solve
from ..beams.vibration import Vibration, tuned
from ..varying import vibrating
from .free_vibration import ringing
from .peaks import peaks, ripple_samples
from .poles import Poles, carried
from .truncation import good_enough, relative, scaled_change

_INSTANTS, _TERMS_AT_ONCE, _MOST_STATES = 4001, 500_000, 3e7
_QUANTITIES = ("deflection", "moment")


@one_thread()
def transient(beam: Beam, transient: Transient) -> TransientResult:
    """Histories at 4,001 instants; peaks are found between them, and `at` takes any others."""
    transient = tuned(require_beam(beam, "transients"), transient)
    response = _Response(driven(beam, transient), transient)
    time, corners = np.linspace(0, transient.duration, _INSTANTS), transient.corners[0]
    cycles = np.linspace(0, transient.duration, int(min(16 * transient.duration * transient.frequency_to_resolve, 1e6)))
    grid = np.unique(np.concatenate([time, cycles, corners[corners < transient.duration]]))
    error, moment_error = response.converge(grid)
    (peak, when), (peak_moment, _) = (response.peak(quantity, grid) for quantity in _QUANTITIES)
    deflection, moment = (response.at(quantity, time) for quantity in _QUANTITIES)
    return TransientResult(
        response.stations,
        time,
        deflection,
        moment,
        peak,
        peak_moment,
        when,
        response.at,
        error,
        moment_error,
        modes=response.modes,
    )


class _Group:
    """Poles under the history. An output is Re Σ `weights` (z + h/μ); `weights` is [quantity, station, pole]."""

    def __init__(self, mu: Complexes, weights: Complexes, settings: Transient) -> None:
        self.mu, self.weights, self.settings = mu, weights, settings
        self.times, before, after = settings.corners
        if not isinstance(settings.history, Sine):
            self.slopes = np.append((before[1:] - after[:-1]) / np.diff(self.times), 0)
            kicks = np.outer(after - before, 1 / mu) + np.outer(np.diff(self.slopes, prepend=0), 1 / mu**2)
            self.free = carried(self.times, kicks, mu)

    def dynamic(self, time: Floats) -> Complexes:
        """[instant, pole]."""
        mu, sine = self.mu, self.settings.history
        if not isinstance(sine, Sine):
            last = np.searchsorted(self.times, time, side="right") - 1
            free = self.free[last] * np.exp(np.outer(np.maximum(time - self.times[last], 0), mu))
            return np.asarray((free - np.outer(self.slopes[last], 1 / mu**2)) * (last >= 0)[:, None])
        during, z = np.minimum(time, sine.end)[:, None], np.zeros((len(time), len(mu)), complex)
        for way in (1, -1):
            spin = way * 1j * tau * sine.sine
            x = (mu - spin) * during - 1e-300
            z += way / 2j * np.exp(spin * during) * during * (np.expm1(x) / x)
        return np.asarray(z * np.exp((time[:, None] - during) * mu) + np.outer(self.settings.factor(time), 1 / mu))

    def at(self, time: Floats, quantities: int | slice = slice(None)) -> Floats:
        weights = self.weights[quantities]
        if isinstance(self.settings.history, Sine):
            chunks = np.array_split(time, len(time) * len(self.mu) // _TERMS_AT_ONCE + 1)
            return np.concatenate([(weights @ self.dynamic(chunk).T).real for chunk in chunks], axis=-1)
        free = ringing(self.times, self.free, self.mu, weights.reshape(-1, len(self.mu)), time)
        slopes = np.append(0, self.slopes)[np.searchsorted(self.times, time, side="right")]
        return np.asarray(free.reshape(*weights.shape[:-1], -1) - (weights @ self.mu**-2).real[..., None] * slopes)


class _Response:
    def __init__(self, beam: Beam, settings: Transient) -> None:
        self.settings, self.stations, layout = settings, moving_stations(beam, settings), loaded_layout(beam)
        require_supported(layout)
        self.loading = partial(dynamic_loading, beam, settings.base_acceleration)
        self.vibration = Vibration(beam, layout)
        equations, pieces = vibrating(layout, np.zeros(1)).cut()
        self.fields = solve(equations, pieces, self.loading(equations.layout, pieces))
        self.moves = layout.can_deflect(self.stations)
        self.static = np.array([self.fields.values(quantity, self.stations) for quantity in _QUANTITIES])
        self.static[0] *= self.moves
        self.unexplained, self.modes = self.static.copy(), 0
        self.groups: list[_Group] = []

    def _group(self, batch: Batch) -> _Group:
        omega2 = batch.equations.omega2
        mode, mu, residue = Poles.of(np.sqrt(omega2), self.settings)
        shapes = np.array([batch.values(quantity, self.stations).T for quantity in _QUANTITIES])
        shapes *= batch.work(self.loading(batch.equations.layout, batch.pieces))
        shapes[0] *= self.moves[:, None]
        self.unexplained = self.unexplained - shapes @ (1 / omega2)
        self.modes += len(omega2)
        weights = shapes[..., mode] * residue
        weights[1] *= 1 + self.settings.rayleigh[1] * mu
        return _Group(mu, weights, self.settings)

    def _lag(self) -> list[_Group]:
        """Under stiffness-proportional damping, what the modes leave of the static deflection follows h late."""
        a1 = self.settings.rayleigh[1]
        weights = (self.unexplained * [[1], [0]])[..., None].astype(complex)
        return [_Group(np.array([-1 / a1], complex), weights / a1, self.settings)] if a1 else []

    def converge(self, grid: Floats) -> Floats:
        """Add modes, and estimate what the rest would add, [quantity, station]."""
        limits.require_memory(12.0 * len(grid) * len(self.stations), "these stations", "transient.stations")
        factor = self.settings.factor(grid)
        total, errors = self.static[..., None] * factor, np.zeros_like(self.static)
        size = np.abs(factor).max()
        least = size * np.array([max(abs(end.value) for end in self.fields.extremes(q)) for q in _QUANTITIES])
        while self.modes < min(self.vibration.available, limits.MODES):
            before, lagged = self.unexplained, sum(group.at(grid) for group in self._lag())
            added = [self._group(batch) for batch in self.vibration.next_round(self.modes)]
            self.groups += added
            change = sum(group.at(grid) for group in [*added, *self._lag()]) - lagged + np.zeros_like(total)
            total += change
            peak = np.abs(total).max(axis=-1)
            # Just after a jump no number of modes gives the moment, so it is judged where it nears its peak.
            change[1] *= np.abs(total[1]) >= 0.9 * peak[1, :, None]
            largest, left = np.abs(change).max(axis=-1), size * np.abs(self.unexplained)
            explained = size * np.abs(before - self.unexplained)
            missing = scaled_change(largest[0], explained[0], left[0], np.maximum(peak[0], 0.01 * least[0]))
            errors = np.array([relative(missing, peak[0]), relative(largest[1], peak[1], 1e-9 * least[1])])
            errors[1] = np.maximum(errors[1], errors[0])
            passed = added[-1].mu.imag.max() > tau * self.settings.frequency_to_resolve or not added[-1].mu.imag.all()
            enough = passed and max(errors[0].max(), errors[1].max() / 10) <= good_enough(self.modes)
            if enough or (passed and self.modes >= self.vibration.affordable) or self.modes * len(grid) > _MOST_STATES:
                break
        self.groups += self._lag()
        return errors * (self.modes < self.vibration.available)

    def at(self, quantity: str, time: Floats) -> Floats:
        """Deflection or moment, [station, instant]."""
        row, time = _QUANTITIES.index(quantity), np.asarray(time, float)
        return sum((g.at(time, row) for g in self.groups), np.outer(self.static[row], self.settings.factor(time)))

    def peak(self, quantity: str, grid: Floats) -> tuple[Floats, Floats]:
        row, history, sampled = _QUANTITIES.index(quantity), partial(self.at, quantity), self.at(quantity, grid)
        near = grid[np.union1d(np.abs(sampled).argmax(axis=1), np.linspace(0, len(grid) - 1, 40).astype(int)[1:])]
        sizes = np.hstack([np.abs(g.weights[row]) * np.abs(g.dynamic(near)).max(axis=0) for g in self.groups])
        needed = ripple_samples(grid[-1], sampled, np.concatenate([group.mu.imag for group in self.groups]), sizes)
        if needed * np.diff(grid).max() > grid[-1]:
            # With the even instants of the grid among them, nearly all are evenly spaced.
            doublings = int(np.ceil(np.log2(max(needed / _INSTANTS, 1))))
            dense = np.linspace(0, grid[-1], (_INSTANTS - 1) * 2**doublings + 1)
            return peaks(history, np.union1d(dense, grid))
        return peaks(history, grid, sampled)
