"""Exact transient response: the static shape times the history h, plus the dynamic part of each mode.

That is the mode-acceleration method (Williams 1945), whose terms fall off far faster than a plain sum's.
Modes come in rounds that double their number, and the last round's effect is the estimate of truncation.
"""

from functools import partial
from math import tau

import numpy as np

from ...model import Transient, TransientResult, limits
from ...model.arrays import Floats
from ...model.load_sets import LoadSets
from ...model.probes import Probes
from ..modal_model import ModalModel, Modes
from .driven_poles import DrivenPoles
from .peaks import peaks, ripple_samples
from .poles import Poles
from .truncation import FORCE_SLACK, NEAR_THE_PEAK, good_enough, relative, scaled_change

_INSTANTS = 4001
# The grid resolves a sine, as far as memory allows.
_PER_CYCLE, _MOST_FOR_CYCLES = 16, 1e6
# Of modes times instants: past this the sum stops, and states its error.
_MOST_STATES = 3e7
# The sizes of the modes' ripples are taken at so many instants, beside those of the peaks.
_SPOT_CHECKS = 40


def transient_response(model: ModalModel, loads: LoadSets, probes: Probes, settings: Transient) -> TransientResult:
    """For settings that are tuned."""
    time, corners = np.linspace(0, settings.duration, _INSTANTS), settings.corners[0]
    for_cycles = int(min(_PER_CYCLE * settings.duration * settings.frequency_to_resolve, _MOST_FOR_CYCLES))
    grid = np.unique(
        np.concatenate([time, np.linspace(0, settings.duration, for_cycles), corners[corners < settings.duration]])
    )
    response = _Response(model, loads, probes, settings)
    motion_error, force_error = probes.split(response.converge(grid))
    (peak_motion, when), (peak_force, _) = (response.peaks(quantity, grid) for quantity in ("deflection", "moment"))
    motions, forces = (response.at(quantity, time) for quantity in ("deflection", "moment"))
    histories = probes.stations, time, motions, forces, peak_motion, peak_force, when
    return TransientResult(*histories, response.at, motion_error, force_error, modes=response.modes)


class _Response:
    """Arrays have a row for each probe: the motions, and then the forces."""

    def __init__(self, model: ModalModel, loads: LoadSets, probes: Probes, settings: Transient) -> None:
        self.model, self.loads, self.probes, self.settings = model, loads, probes, settings
        self.static = model.static(loads, probes.every)
        self.is_force = np.arange(len(probes.every)) >= len(probes.motions)
        self.unexplained, self.modes = self.static.values, 0
        """The part of the static response that the modes so far do not hold."""
        self.groups: list[DrivenPoles] = []

    def _add(self, modes: Modes) -> DrivenPoles:
        mode, mu, residue = Poles.of(np.sqrt(modes.omega2), self.settings)
        shapes = modes.read(self.probes.every) * modes.participation(self.loads)
        self.unexplained, self.modes = self.unexplained - shapes @ (1 / modes.omega2), self.modes + len(modes.omega2)
        weights = shapes[:, mode] * residue
        weights[self.is_force] *= 1 + self.settings.rayleigh[1] * mu  # the damping's force goes with the elastic one
        self.groups.append(DrivenPoles(mu, weights, self.settings))
        return self.groups[-1]

    def _lag(self) -> list[DrivenPoles]:
        """Under stiffness-proportional damping, what the modes leave of the static motion follows h late, by a₁."""
        a1 = self.settings.rayleigh[1]
        weights = (self.unexplained * ~self.is_force)[:, None].astype(complex)
        return [DrivenPoles(np.array([-1 / a1], complex), weights / a1, self.settings)] if a1 else []

    def converge(self, grid: Floats) -> Floats:
        """Add modes, and estimate what the rest would add at each probe."""
        limits.require_memory(6.0 * len(grid) * len(self.is_force), "these stations", "transient.stations")
        model, factor = self.model, self.settings.factor(grid)
        total, errors = np.outer(self.static.values, factor), np.zeros(len(self.is_force))
        while self.modes < min(model.available, limits.MODES):
            unexplained, lagged = self.unexplained, sum(group.at(grid) for group in self._lag())
            added = [self._add(modes) for modes in model.next_round(self.modes)]
            change = sum(group.at(grid) for group in [*added, *self._lag()]) - lagged + np.zeros_like(total)
            total += change
            errors = self._errors(change, total, unexplained, float(np.abs(factor).max()))
            # Modes under the frequency of a sine have not begun to fall off. Overdamped ones have no resonance.
            frequencies = added[-1].mu.imag
            is_past_resonance = frequencies.max() > tau * self.settings.frequency_to_resolve or not frequencies.all()
            is_close = np.where(self.is_force, errors / FORCE_SLACK, errors).max() <= good_enough(self.modes)
            if is_past_resonance and (is_close or self.modes >= model.affordable):
                break
            if self.modes * len(grid) > _MOST_STATES:
                break
        self.groups += self._lag()
        return errors * (self.modes < model.available)

    def _errors(self, change: Floats, total: Floats, unexplained_before: Floats, largest_factor: float) -> Floats:
        """As shares of the peaks, from what the last round changed."""
        probes, levers = self.probes, np.append(self.probes.motion_levers, self.probes.force_levers)
        size = np.abs(total) * levers[:, None]
        counts = ~self.is_force[:, None] | (size >= NEAR_THE_PEAK * size.max(axis=1, keepdims=True))
        motion_peaks, force_peaks = probes.split(size.max(axis=1))
        motion_changes, force_changes = probes.split((np.abs(change) * counts).max(axis=1) * levers)
        explained, remaining = (
            probes.split(np.abs(values) * levers * largest_factor)[0]
            for values in (unexplained_before - self.unexplained, self.unexplained)
        )
        scale = np.maximum(motion_peaks, 0.01 * largest_factor * self.static.largest_motion)
        of_motions = relative(scaled_change(motion_changes, explained, remaining, scale), motion_peaks)
        of_forces = relative(force_changes, force_peaks, 1e-9 * largest_factor * self.static.largest_force)
        return np.append(of_motions, np.maximum(of_forces, of_motions) if probes.are_paired else of_forces)

    def _rows(self, quantity: str) -> slice:
        count = len(self.probes.motions)
        return {"deflection": slice(count), "moment": slice(count, None)}[quantity]

    def at(self, quantity: str, time: Floats) -> Floats:
        """The "deflection" at the probes of motion, or the "moment" at those of force: [probe, instant]."""
        rows, time = self._rows(quantity), np.asarray(time, float)
        static = np.outer(self.static.values[rows], self.settings.factor(time))
        return sum((group.at(time, rows) for group in self.groups), static)

    def peaks(self, quantity: str, grid: Floats) -> tuple[Floats, Floats]:
        """With the times when they come."""
        rows, history, sampled = self._rows(quantity), partial(self.at, quantity), self.at(quantity, grid)
        if not len(sampled):
            return np.zeros(0), np.zeros(0)
        spots = np.linspace(0, len(grid) - 1, _SPOT_CHECKS).astype(int)[1:]
        near = grid[np.union1d(np.abs(sampled).argmax(axis=1), spots)]
        sizes = np.hstack(
            [np.abs(group.weights[rows]) * np.abs(group.dynamic(near)).max(axis=0) for group in self.groups]
        )
        needed = ripple_samples(grid[-1], sampled, np.concatenate([group.mu.imag for group in self.groups]), sizes)
        if needed * np.diff(grid).max() <= grid[-1]:
            return peaks(history, grid, sampled)
        # With the even instants of the grid among them, nearly all are evenly spaced.
        doublings = int(np.ceil(np.log2(max(needed / _INSTANTS, 1))))
        return peaks(history, np.union1d(np.linspace(0, grid[-1], (_INSTANTS - 1) * 2**doublings + 1), grid))
