"""Transient response by finite elements and Newmark's scheme, mode by mode.

Each mode starts with the acceleration that balances the load at t = 0. Unknowns without mass, and the
modes that a very fine mesh leaves out, follow the load statically.
"""

from dataclasses import replace
from math import ceil, tau

import numpy as np
from scipy.linalg import solve_banded

from ...model import Beam, Fem, Transient, TransientResult, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout
from ...model.case import require_beam
from ...model.settings.forced import driven
from ...model.settings.histories import Sine
from ...model.settings.stations import moving_stations
from ...model.threads import one_thread
from ..beams.buckling import stable_structure
from ..beams.mesh import Elements, divisions
from ..beams.readout import Drive, field_rows
from ..beams.structure import Stiffness
from ..beams.vibration import modes_for_response, tuned
from .newmark import Newmark, least_stable_steps, modal_damping
from .peaks import crests
from .propagator import Forcing, Leaper, Responses
from .step_blocks import Basis, Powers, Sines, Stretches, stride_for
from .time_step import EVERY_STEP, INSTANTS, Glance, Halving, Peaks

_VALUES_AT_ONCE, _MOST_MODE_STEPS = 200_000, 4e8


@one_thread()
def transient(
    beam: Beam,
    transient: Transient,
    elements: Elements = None,
    steps: int | None = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> TransientResult:
    """Histories at every step. Without `steps`, here or in `transient`, the step is halved until it is safe."""
    transient = tuned(require_beam(beam, "transients"), transient)
    settings = transient if steps is None else transient.replace(steps=steps)
    return Transients(beam, settings, elements, Fem(element=element, mass=mass, taper=taper)).solve()


class Transients:
    """On one mesh, with any number of steps."""

    def __init__(self, beam: Beam, settings: Transient, elements: Elements, fem: Fem) -> None:
        beam = driven(beam, settings)
        require_supported(layout := Layout.of(beam))
        mesh = divisions(beam, elements, frequency=settings.frequency_to_resolve)
        stiffness = Stiffness(stable_structure(layout, mesh, fem))
        self.least = least_stable_steps(stiffness, settings, settings.duration)
        drive, stations = Drive(stiffness, beam, settings.base_acceleration), moving_stations(beam, settings)
        self.settings, self.stations, self.structure = settings, stations, stiffness.structure
        self.omega2, shapes = modes_for_response(drive.stiffness, tau * settings.frequency_to_resolve)
        shapes, static = shapes * (drive.nodal @ shapes), drive.solve(0)[:, None]
        weights, whole = [], []
        for quantity in ("deflection", "moment"):
            on_z, on_y = field_rows(drive.stiffness, quantity, stations, "right")
            weights.append(on_z @ shapes + on_y @ shapes * self.omega2)
            whole.append(drive.read(quantity, stations, "right", static, 0 * static)[0])
        moves: Floats = np.append(layout.can_deflect(stations), np.ones(len(stations)))
        # A moment this far below the beam's own scale, as at a free end, is round-off and would never settle.
        size = np.abs(np.concatenate(weights) / self.omega2).sum(axis=1) + np.abs(np.concatenate(whole))
        moves[len(stations) :] *= size[len(stations) :] > 1e-9 * np.abs(static[self.structure.forces[:, 0]]).max()
        self.weights = np.concatenate(weights) * moves[:, None]
        self.remainder = np.concatenate(whole) * moves - self.weights @ (1 / self.omega2)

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
        steps, error = halving.settle(self.glance, self.first_steps)
        return replace(self._step(steps, samples), step_error=error)

    def glance(self, steps: int) -> Glance:
        result = self._step(steps, np.inf if steps <= EVERY_STEP else INSTANTS)
        is_whole = len(result.time) > steps
        peaks = [Peaks(*crests(history)) for history in (result.deflection, result.moment)]
        if not is_whole:  # what hides between the samples is the same at any number of steps
            peaks = [Peaks(own.values) for own in peaks]
        return Glance(result.deflection[:, :: stride_for(len(result.time) - 1, INSTANTS)], peaks)

    def _step(self, steps: int, samples: float) -> TransientResult:
        settings, count, stride = self.settings, len(self.stations), stride_for(steps, samples)
        what = f"{count:,} stations × {steps:,} steps"
        limits.require_memory(16.0 * steps / stride * count, what, "transient.steps")
        time, a1 = np.linspace(0, settings.duration, steps // stride + 1), settings.rayleigh[1]
        factor = settings.factor(time)
        deflection, moment = np.split(self._of_modes(steps, stride), 2)
        deflection += np.outer(self.remainder[:count], _lagged(factor, a1 / time[1]) if a1 else factor)
        moment += np.outer(self.remainder[count:], factor)
        peaks = crests(deflection)[0], crests(moment)[0], time[np.abs(deflection).argmax(axis=1)]
        result = TransientResult(self.stations, time, deflection, moment, *peaks, steps=steps)
        structure = self.structure
        return replace(result, modes=len(self.omega2), elements=len(structure.mesh), element=structure.family.kind)

    def _of_modes(self, steps: int, stride: int) -> Floats:
        """The stations' deflections, then their moments, [row, sample]."""
        settings, modes, count = self.settings, len(self.omega2), len(self.stations)
        if not modes:
            return np.zeros((2 * count, steps // stride + 1))
        stretches, basis, coefficients = history_in_stretches(settings, steps, stride)
        scheme = Newmark(settings.duration / steps, settings.beta, settings.gamma)
        weights = np.zeros((2 * count, 3, modes))
        weights[:, 0], weights[count:, 1] = self.weights, settings.rayleigh[1] * self.weights[count:]
        leaper = Leaper(
            Responses([scheme], self.omega2, modal_damping(self.omega2, settings), basis), weights, stretches
        )
        size, outputs = _VALUES_AT_ONCE // modes + 1, []
        for first, run in zip(range(0, len(coefficients), size), stretches.in_runs(size), strict=True):
            modal = np.broadcast_to(coefficients[first : first + size, :, None], (len(run.starts), basis.size, modes))
            outputs.append(leaper.advance(Forcing(run, modal))[0])
        return np.concatenate(outputs, axis=1)


def history_in_stretches(settings: Transient, steps: int, stride: int) -> tuple[Stretches, Basis, Floats]:
    """With the factor's coefficients on each. A later jump is shared between its two steps, to keep its impulse."""
    dt, (corners, before, after) = settings.duration / steps, settings.corners
    jumps = (before != after) & (corners > 0) & (corners <= settings.duration)
    nearest = np.rint(corners[jumps] / dt).astype(int)
    # Beside a jump, each step is a stretch of its own.
    breaks = np.append(np.ceil(corners / dt - 1e-6).clip(0, steps + 1), np.add.outer(nearest, [-1, 0, 1, 2]))
    stretches = Stretches.of(steps, stride, breaks.astype(int))
    time, intervals = stretches.starts.astype(float) * dt, stretches.lengths - 1
    first = settings.factor(time)
    basis: Basis
    if isinstance(sine := settings.history, Sine):
        basis, second = Sines(tau * sine.sine * dt), np.cos(tau * sine.sine * time) * (time < sine.end)
    else:
        basis, second = Powers(2), (settings.factor(time + intervals * dt) - first) / np.maximum(intervals, 1)
    share = (nearest * dt - corners[jumps]) / dt + 0.5 - (nearest * dt >= corners[jumps])
    is_inside = corners[jumps] < settings.duration
    kicks = (after - before)[jumps] * share * (1 + (nearest == 0)) * is_inside
    np.add.at(first, np.searchsorted(stretches.starts, nearest), kicks)
    return stretches, basis, np.column_stack([first, second])


def _lagged(factor: Floats, delay: float) -> Floats:
    """The g of delay × g′ + g = factor, with time in steps: how a part with damping and no mass follows."""
    kept, ramp = np.exp(-1 / delay), -delay * np.expm1(-1 / delay)
    gains = np.append(0, (1 - ramp) * factor[1:] + (ramp - kept) * factor[:-1])
    return np.asarray(solve_banded((1, 0), np.outer([1, -kept], np.ones(len(factor))), gains))
