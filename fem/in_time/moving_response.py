"""One train going one way over a mesh's modes, as a few stations see it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import tau
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from ...model import InputError, Moving, MovingResult, limits
from ...model.arrays import Floats
from ...model.results import acceleration_cutoff
from ...model.settings.trains import Passage
from .. import eigen
from ..beams.pencils import Vibrating
from ..beams.structure import Stiffness, Structure
from ..beams.vibration import modes_past
from .axles import Axles
from .newmark import ModalStepper, Newmark, modal_damping, step_directly
from .peaks import crests
from .propagator import Forcing, Leaper, Responses
from .riding import Ride
from .step_blocks import Powers, Stretches, stride_for

Method = Literal["auto", "modal", "direct"]

# Unknowns up to which finding every mode beats stepping directly, and up to which it is affordable.
_FEW_UNKNOWNS, _MANY_UNKNOWNS = 2000, 3000
_KEPT_MODES, _MODES_AT_ONCE = 200, 600
_VALUES_AT_ONCE, _VALUES_KEPT = 400_000, 25_000_000
DEFLECTION, VELOCITY, ACCELERATION, MOMENT = range(4)


class Detail(NamedTuple):
    """Peaks are read from at least `samples` of the steps, and histories kept at about `instants` of those."""

    samples: float = np.inf
    instants: float = np.inf
    has_every_history: bool = True


class Modes:
    def __init__(self, structure: Structure, moving: Moving, method: Method) -> None:
        self.structure, self.moving, self.stiffness = structure, moving, Stiffness(structure)
        needs_modes = moving.damping_ratio or moving.has_mass
        if method not in ("auto", "modal", "direct") or (method == "direct" and needs_modes):
            raise InputError("use auto, modal or direct; direct takes only rayleigh_damping, and no mass", "method")
        unknowns = len(structure.massive(structure.mass))
        # Stiffness-proportional damping gives massless unknowns a lag that no mode holds.
        lagging = moving.rayleigh[1] > 0 and unknowns < len(structure.free_displacements)
        self.direct = method == "direct" or (
            method == "auto" and not needs_modes and (unknowns > _FEW_UNKNOWNS or lagging)
        )
        if not self.direct and unknowns <= _MANY_UNKNOWNS:
            self.omega2, self.shapes = eigen.every_pair(Vibrating(self.stiffness))
            self.cutoff = acceleration_cutoff(moving, np.sqrt(self.omega2[:3]) / tau)
        else:
            self._find_modes_to_cutoff(6 if self.direct else _KEPT_MODES)
        self.shapes, self.damping = np.ascontiguousarray(self.shapes), modal_damping(self.omega2, moving)
        self.heard, self.solve = self.omega2 <= (tau * self.cutoff) ** 2, self.stiffness.factor()

    def _find_modes_to_cutoff(self, count: int) -> None:
        def cutoff(omega2: Floats) -> float:
            return acceleration_cutoff(self.moving, np.sqrt(omega2[:3]) / tau)

        self.omega2, self.shapes = modes_past(self.stiffness, count, lambda omega2: tau * cutoff(omega2))
        self.cutoff = cutoff(self.omega2)
        if len(self.omega2) == limits.MODES and self.omega2[-1] <= (tau * self.cutoff) ** 2:
            problem = f"over {limits.MODES:,} modes of this mesh lie under {self.cutoff:g} Hz; lower it"
            raise InputError(problem, "moving.acceleration_cutoff")


class _Loading(NamedTuple):
    """Bare forces over all the steps. `instant` holds the samples of the outputs that have no inertia."""

    stretches: Stretches
    forcing: Iterable[Forcing]
    instant: Floats


class Passing:
    def __init__(self, modes: Modes, passage: Passage, stations: Floats) -> None:
        self.modes, self.passage, self.stations, self.moving = modes, passage, stations, modes.moving
        self.axles = axles = Axles(modes.stiffness, passage, stations)
        read = axles.readout @ modes.shapes + axles.inertial @ modes.shapes * modes.omega2
        deflection, moment = np.split(read, 2)
        self.weights = np.zeros((4, len(stations), 3, len(modes.omega2)))
        """[output, station], on the modes' displacements, velocities and accelerations."""
        self.weights[DEFLECTION, :, 0] = self.weights[VELOCITY, :, 1] = deflection
        self.weights[ACCELERATION, :, 2] = deflection * modes.heard
        self.weights[MOMENT, :, 0], self.weights[MOMENT, :, 1] = moment, self.moving.rayleigh[1] * moment
        self.influence = modes.solve(axles.readout.T)
        # Unknowns without mass, and any modes left out, follow the load statically.
        self.remainder = self.influence - modes.shapes @ (read / modes.omega2).T
        self.basis = Powers(modes.structure.family.deflection.shape[-1])
        self.turns_to_tension = False

    @cached_property
    def crawl_peaks(self) -> Floats:
        return self.axles.crawl_peaks(self.influence[:, : len(self.stations)])

    def sweep(self, steps: int, detail: Detail, done: Callable[[], None]) -> tuple[MovingResult, Floats]:
        """Also how much of each peak could hide between the samples, [output, speed, station]."""
        moving, speeds, count = self.moving, np.array(self.moving.speed), len(self.stations)
        stride = 1 if self.modes.direct else stride_for(steps, detail.samples)
        kept = slice(None, None, max(int(steps / stride / detail.instants), 1))
        shares = np.linspace(0, 1, steps // stride + 1)[kept]
        peaked = [DEFLECTION, ACCELERATION, MOMENT] if "moment" in moving.quantities else [DEFLECTION, ACCELERATION]
        outputs = list(range(4)) if detail.has_every_history else peaked
        recorded = outputs if detail.has_every_history else [DEFLECTION]
        histories = [np.empty((len(speeds), count, len(shares) if n in recorded else 0)) for n in range(4)]
        peak, hidden = np.zeros((2, 4, len(speeds), count))
        distances = self.modes.structure.layout.length + self.passage.length + speeds * moving.after
        for rows, found in self._each_speed(distances, steps, stride, outputs):
            for output in recorded:
                histories[output][rows] = found[output][..., kept]
            for output in peaked:
                peak[output, rows], hidden[output, rows] = crests(found[output])
            for _ in speeds[rows]:
                done()
        result = MovingResult(
            speeds,
            self.stations,
            np.outer(distances / speeds, shares),
            deflection=histories[DEFLECTION],
            velocity=histories[VELOCITY],
            acceleration=histories[ACCELERATION],
            moment=histories[MOMENT],
            peak_deflection=peak[DEFLECTION],
            peak_acceleration=peak[ACCELERATION],
            static_deflection=self.crawl_peaks,
            acceleration_cutoff=self.modes.cutoff,
            modes=None if self.modes.direct else len(self.modes.omega2),
            elements=len(self.modes.structure.mesh),
            element=self.modes.structure.family.kind,
            steps=steps,
            trains=(self.passage.train,) * len(speeds),
            directions=(self.passage.direction,) * len(speeds),
            crawl=np.tile(self.crawl_peaks, (len(speeds), 1)),
            peak_moment=peak[MOMENT] if MOMENT in peaked else None,
        )
        return result, hidden

    def _scheme(self, duration: float, steps: int) -> Newmark:
        return Newmark(duration / steps, self.moving.beta, self.moving.gamma)

    def _each_speed(
        self, distances: Floats, steps: int, stride: int, outputs: list[int]
    ) -> Iterator[tuple[slice, dict[int, Floats]]]:
        """A few speeds at a time, with their histories by output, [speed, station, sample]."""
        schemes = [self._scheme(duration, steps) for duration in distances / self.moving.speed]
        if self.passage.has_mass:
            for n, scheme in enumerate(schemes):
                yield slice(n, n + 1), self._ride(scheme, distances[n], steps, stride, outputs)
            return
        # As a function of the travel, bare forces are the same at every speed.
        together = min(
            _MODES_AT_ONCE // len(self.modes.omega2), _VALUES_AT_ONCE * stride // (steps * len(self.stations))
        )
        together = 1 if self.moving.after or self.modes.direct else max(together, 1)
        loading = None
        for first in range(0, len(schemes), together):
            if loading is None or self.moving.after or not isinstance(loading.forcing, list):
                loading = self._loading(distances[first], steps, stride)
            rows = slice(first, first + together)
            yield rows, self._cross(schemes[rows], distances[first], loading, outputs)

    def glimpse(self, speed: float, steps: int, samples: int) -> dict[int, Floats]:
        """The bare forces' deflection, acceleration and moment at so many instants, [station, instant]."""
        distance = self.modes.structure.layout.length + self.passage.length + speed * self.moving.after
        loading = self._loading(distance, steps, stride_for(steps, samples))
        found = self._cross(
            [self._scheme(distance / speed, steps)], distance, loading, [DEFLECTION, ACCELERATION, MOMENT]
        )
        return {output: history[0][:, :: (history.shape[-1] - 1) // samples] for output, history in found.items()}

    def _loading(self, distance: float, steps: int, stride: int) -> _Loading:
        modes, stretches = self.modes, Stretches.of(steps, stride, self.axles.breaks(distance / steps))
        loads = self.axles.load_polynomials(stretches, distance / steps)
        powers, count = self.basis.size, len(stretches.starts)
        size = _VALUES_AT_ONCE // (powers * len(modes.omega2)) + 1

        def forcing() -> Iterator[Forcing]:
            for first, run in zip(range(0, count, size), stretches.in_runs(size), strict=True):
                modal = loads[first * powers : (first + size) * powers] @ modes.shapes
                yield Forcing(run, modal.reshape(len(run.starts), powers, -1))

        static = stretches.sampled(self.basis, (loads @ self.remainder).reshape(count, powers, -1))
        instant = static + self.axles.local(np.linspace(0, distance, steps // stride + 1))
        is_small = count * powers * len(modes.omega2) < _VALUES_KEPT
        return _Loading(stretches, list(forcing()) if is_small else forcing(), instant)

    def _cross(
        self, schemes: list[Newmark], distance: float, loading: _Loading, outputs: list[int]
    ) -> dict[int, Floats]:
        modes, by_modes = self.modes, [ACCELERATION] if self.modes.direct else outputs
        responses = Responses(schemes, modes.omega2, modes.damping, self.basis)
        leaper = Leaper(responses, np.concatenate(self.weights[by_modes]), loading.stretches)
        sampled = np.concatenate([leaper.advance(forcing) for forcing in loading.forcing], axis=-1)
        found = dict(zip(by_modes, np.split(sampled, len(by_modes), axis=1), strict=True))
        if not modes.direct:
            return _with_instant(found, loading.instant, [own.dt * loading.stretches.stride for own in schemes])
        (scheme,) = schemes
        axles, count, travel = self.axles, len(self.stations), np.linspace(0, distance, sampled.shape[-1])
        runs = np.array_split(travel, len(travel) * axles.most_on_beam // 50_000 + 1)
        rows = sparse.csr_array(axles.readout), sparse.csr_array(axles.inertial)
        u, v, y = step_directly(modes.stiffness, scheme, self.moving.rayleigh, map(axles.loads, runs), *rows)
        found |= {DEFLECTION: u[None, :count], VELOCITY: v[None, :count], MOMENT: y[None, count:]}
        return _with_instant(found, axles.local(travel), [scheme.dt])

    def _ride(self, scheme: Newmark, distance: float, steps: int, stride: int, outputs: list[int]) -> dict[int, Floats]:
        modes, axles, travel = self.modes, self.axles, np.linspace(0, distance, steps + 1)
        limits.require_memory(2.0 * len(travel) * len(axles.axles), "so many masses and steps", "moving.steps")
        forces = Ride(axles, modes.omega2, modes.shapes, modes.damping, scheme, travel[1]).contact_forces(steps)
        self.turns_to_tension |= bool((forces * axles.forces < 0).any())
        weights = self.weights[[DEFLECTION, MOMENT, ACCELERATION], :, [0, 0, 2]]
        stepper = ModalStepper(scheme, modes.omega2, modes.damping, np.concatenate(weights))
        a = np.concatenate([stepper.advance(run) for run in self._second_differences(travel, forces)], axis=1)
        a = a.reshape(3, len(self.stations), -1)
        u, v = (own[..., ::stride] for own in scheme.integrate(a[:2]))
        moment = u[1] + self.moving.rayleigh[1] * v[1]
        found = {DEFLECTION: u[0], VELOCITY: v[0], ACCELERATION: a[2, :, ::stride], MOMENT: moment}
        sampled = travel[::stride], forces[::stride]
        instant = (axles.loads(*sampled) @ self.remainder).T + axles.local(*sampled)
        return _with_instant({output: found[output][None] for output in outputs}, instant, [scheme.dt * stride])

    def _second_differences(self, travel: Floats, forces: Floats) -> Iterator[Floats]:
        """Of the modal forces, [step, mode], in runs of whole blocks."""
        per_step = max(len(self.modes.omega2), 20 * self.axles.most_on_beam, 50)
        size = (3 * _VALUES_AT_ONCE // (per_step * ModalStepper.BLOCK) + 1) * ModalStepper.BLOCK
        before = sparse.csr_array((2, self.modes.structure.size))
        for start in range(0, len(travel), size):
            loads = self.axles.loads(travel[start : start + size], forces[start : start + size])
            steps, extended = loads.shape[0], sparse.vstack([before, loads], format="csr")
            twice = sparse.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(steps, steps + 2), format="csr")
            before = extended[-2:]
            yield twice @ extended @ self.modes.shapes


def _with_instant(found: dict[int, Floats], instant: Floats, intervals: list[float]) -> dict[int, Floats]:
    deflection, moment = np.split(instant, 2)
    found[DEFLECTION] += deflection
    if VELOCITY in found:
        found[VELOCITY] += np.gradient(deflection, axis=1) / np.array(intervals)[:, None, None]
    if MOMENT in found:
        found[MOMENT] += moment
    return found
