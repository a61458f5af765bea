"""Transient response by finite elements and Newmark's scheme, mode by mode.

Each mode starts with the acceleration that balances the load at t = 0. Unknowns without mass, and the
modes that a very fine mesh leaves out, follow the load statically.
"""

from dataclasses import replace
from math import ceil, tau

import numpy as np
from scipy.linalg import solve_banded

from ...model import Transient, TransientResult, limits
from ...model.arrays import Floats
from ...model.load_sets import LoadSets
from ...model.probes import Probes
from ...model.settings.histories import Sine
from ..modal_model import ModalModel, modes_for_response
from ..newmark import Newmark, least_stable_steps, modal_damping
from .peaks import crests
from .propagator import Forcing, Propagator, Responses
from .step_blocks import Basis, Powers, Sines, StepBlocks, stride_for
from .time_step import EVERY_STEP, INSTANTS, Halving, Peaks, Summary

_VALUES_AT_ONCE, _MOST_MODE_STEPS = 200_000, 4e8


class Transients:
    """On one mesh, with any number of steps."""

    def __init__(self, model: ModalModel, loads: LoadSets, probes: Probes, settings: Transient) -> None:
        self.model, self.probes, self.settings = model, probes, settings
        self.least = least_stable_steps(model, settings, settings.duration)
        static, modes = (
            model.static(loads, probes.every),
            modes_for_response(model, tau * settings.frequency_to_resolve),
        )
        self.omega2, weights = modes.omega2, model.read(probes.every, modes) * (static.load_vector @ modes.shapes)
        # A moment this far below the structure's own scale, as at a free end, is round-off and would never settle.
        sizes = probes.split(np.abs(weights / self.omega2).sum(axis=1) + np.abs(static.values))[1]
        counts: Floats = np.append(
            np.ones(len(probes.motions)), sizes * probes.force_levers > 1e-9 * static.largest_force
        )
        self.weights = weights * counts[:, None]
        self.remainder = static.values * counts - self.weights @ (1 / self.omega2)

    @property
    def first_steps(self) -> int:
        """Fifty to a period, and a whole number to the history's shortest piece."""
        settings, corners = self.settings, self.settings.corners[0]
        hertz = max(np.sqrt(self.omega2[:1].sum()) / tau, settings.frequency_to_resolve)
        wanted = max(1000, min(50 * hertz * settings.duration, 250_000), self.least)
        shortest = np.diff(corners[: np.searchsorted(corners, settings.duration) + 1]).min(initial=settings.duration)
        pieces = ceil(settings.duration / shortest - 1e-6)
        if pieces > 250_000 or isinstance(settings.history, Sine):
            return ceil(max(wanted, min(20 * pieces, max(20_000, 2 * len(corners)))))
        return int(pieces * ceil(wanted / pieces))

    def solve(self, samples: float = np.inf) -> TransientResult:
        """At every step, or at no fewer `samples` than these; only then are any number of steps affordable."""
        if self.settings.steps:
            return self._step(self.settings.steps, samples)
        halving = Halving(limits.STEPS, least_settled=2)
        if samples == np.inf:
            most = min(limits.STEPS // 2, _MOST_MODE_STEPS / max(len(self.omega2), 1))
            halving = Halving(max(most, 2 * self.first_steps), least_settled=2, most_settled=4)
        steps, error = halving.settle(self.summary, self.first_steps)
        return replace(self._step(steps, samples), step_error=error)

    def summary(self, steps: int) -> Summary:
        result = self._step(steps, np.inf if steps <= EVERY_STEP else INSTANTS)
        is_whole = len(result.time) > steps
        histories = (
            result.deflection * self.probes.motion_levers[:, None],
            result.moment * self.probes.force_levers[:, None],
        )
        peaks = [Peaks(*crests(history)) for history in histories if len(history)]
        if not is_whole:  # what hides between the samples is the same at any number of steps
            peaks = [Peaks(peak.values) for peak in peaks]
        return Summary(histories[0][:, :: stride_for(len(result.time) - 1, INSTANTS)], peaks)

    def _step(self, steps: int, samples: float) -> TransientResult:
        settings, count, stride = self.settings, len(self.probes.motions), stride_for(steps, samples)
        what = f"{count:,} stations × {steps:,} steps"
        limits.require_memory(16.0 * steps / stride * count, what, "transient.steps")
        time, a1 = np.linspace(0, settings.duration, steps // stride + 1), settings.rayleigh[1]
        factor = settings.factor(time)
        motions, forces = self.probes.split(self._of_modes(steps, stride))
        motions += np.outer(self.remainder[:count], _lagged(factor, a1 / time[1]) if a1 else factor)
        forces += np.outer(self.remainder[count:], factor)
        peaks = crests(motions)[0], crests(forces)[0], time[np.abs(motions).argmax(axis=1)]
        result = TransientResult(self.probes.stations, time, motions, forces, *peaks, steps=steps)
        return replace(result, modes=len(self.omega2), elements=self.model.elements, element=self.model.element)

    def _of_modes(self, steps: int, stride: int) -> Floats:
        """[probe, sample]."""
        settings, modes, count = self.settings, len(self.omega2), len(self.probes.motions)
        if not modes:
            return np.zeros((len(self.weights), steps // stride + 1))
        blocks, basis, coefficients = history_in_blocks(settings, steps, stride)
        scheme = Newmark(settings.duration / steps, settings.beta, settings.gamma)
        weights = np.zeros((len(self.weights), 3, modes))
        weights[:, 0], weights[count:, 1] = self.weights, settings.rayleigh[1] * self.weights[count:]
        propagator = Propagator(
            Responses([scheme], self.omega2, modal_damping(self.omega2, settings), basis), weights, blocks
        )
        size, outputs = _VALUES_AT_ONCE // modes + 1, []
        for first, run in zip(range(0, len(coefficients), size), blocks.in_runs(size), strict=True):
            modal = np.broadcast_to(coefficients[first : first + size, :, None], (len(run.starts), basis.size, modes))
            outputs.append(propagator.advance(Forcing(run, modal))[0])
        return np.concatenate(outputs, axis=1)


def history_in_blocks(settings: Transient, steps: int, stride: int) -> tuple[StepBlocks, Basis, Floats]:
    """With the factor's coefficients on each. A later jump is shared between its two steps, to keep its impulse."""
    dt, (corners, before, after) = settings.duration / steps, settings.corners
    jumps = (before != after) & (corners > 0) & (corners <= settings.duration)
    nearest = np.rint(corners[jumps] / dt).astype(int)
    # Beside a jump, each step is a block of its own.
    breaks = np.append(np.ceil(corners / dt - 1e-6).clip(0, steps + 1), np.add.outer(nearest, [-1, 0, 1, 2]))
    blocks = StepBlocks.of(steps, stride, breaks.astype(int))
    time, intervals = blocks.starts.astype(float) * dt, blocks.lengths - 1
    first = settings.factor(time)
    basis: Basis
    if isinstance(sine := settings.history, Sine):
        basis, second = Sines(tau * sine.sine * dt), np.cos(tau * sine.sine * time) * (time < sine.end)
    else:
        basis, second = Powers(2), (settings.factor(time + intervals * dt) - first) / np.maximum(intervals, 1)
    share = (nearest * dt - corners[jumps]) / dt + 0.5 - (nearest * dt >= corners[jumps])
    is_inside = corners[jumps] < settings.duration
    kicks = (after - before)[jumps] * share * (1 + (nearest == 0)) * is_inside
    np.add.at(first, np.searchsorted(blocks.starts, nearest), kicks)
    return blocks, basis, np.column_stack([first, second])


def _lagged(factor: Floats, delay: float) -> Floats:
    """The g of delay × g′ + g = factor, with time in steps: how a part with damping and no mass follows."""
    kept, ramp = np.exp(-1 / delay), -delay * np.expm1(-1 / delay)
    gains = np.append(0, (1 - ramp) * factor[1:] + (ramp - kept) * factor[:-1])
    return np.asarray(solve_banded((1, 0), np.outer([1, -kept], np.ones(len(factor))), gains))
