"""One train going one way over a mesh's modes, as a few probes see it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import tau
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from ...model import InputError, Moving, MovingResult, limits
from ...model.arrays import Floats
from ...model.probes import Probes
from ...model.results import acceleration_cutoff
from ...model.settings.trains import Passage
from ..beams.modal_model import BeamModalModel
from ..modal_model import FEW_UNKNOWNS, ModalModel, modes_past
from ..newmark import Newmark, modal_damping
from .axles import Axles
from .modal_stepper import ModalStepper
from .peaks import crests
from .propagator import Forcing, Propagator, Responses
from .riding import Ride
from .step_blocks import Powers, StepBlocks, stride_for

Method = Literal["auto", "modal", "direct"]
# Unknowns with mass up to which finding every mode is affordable, where a beam cannot be stepped directly.
_MANY_UNKNOWNS = 3000
# Of a larger mesh, at least so many modes are kept; stepped directly, it needs only those that the acceleration holds.
_KEPT_MODES, _KEPT_IF_DIRECT = 200, 6
# These only bound the memory.
_MODES_AT_ONCE, _VALUES_AT_ONCE, _VALUES_KEPT = 600, 400_000, 25_000_000
MOTION, VELOCITY, ACCELERATION, FORCE = OUTPUTS = range(4)
"""The first three are read at the probes of motion, and the last at those of force."""
ByOutput = dict[int, Floats]


class Detail(NamedTuple):
    """Peaks are read from at least `samples` of the steps, and histories kept at about `instants` of those."""

    samples: float = np.inf
    instants: float = np.inf
    has_every_history: bool = True


class KeptModes:
    """Those that every crossing on a mesh shares. A beam may be stepped `directly`, and then keeps few."""

    def __init__(self, model: ModalModel, moving: Moving, method: Method) -> None:
        self.model, self.moving, self.directly = model, moving, _to_step_directly(model, moving, method)
        if not self.directly and model.unknowns_with_mass <= _MANY_UNKNOWNS:
            self.modes = model.every_mode()
        else:
            count = _KEPT_IF_DIRECT if self.directly else _KEPT_MODES
            self.modes = modes_past(model, count, lambda omega2: tau * self._cutoff(omega2))
        self.omega2, self.cutoff = self.modes.omega2, self._cutoff(self.modes.omega2)
        self.damping, self.heard = modal_damping(self.omega2, moving), self.omega2 <= (tau * self.cutoff) ** 2
        if len(self.omega2) == limits.MODES and self.heard.all():
            problem = f"over {limits.MODES:,} modes of this mesh lie under {self.cutoff:g} Hz; lower it"
            raise InputError(problem, "moving.acceleration_cutoff")
        self.on_track: Floats = model.track.polynomials @ self.modes.shapes
        """[row of the track, mode]."""

    def _cutoff(self, omega2: Floats) -> float:
        return acceleration_cutoff(self.moving, np.sqrt(omega2[:3]) / tau)


def _to_step_directly(model: ModalModel, moving: Moving, method: Method) -> BeamModalModel | None:
    beam = model if isinstance(model, BeamModalModel) and not (moving.damping_ratio or moving.has_mass) else None
    if method not in ("auto", "modal", "direct") or (method == "direct" and not beam):
        raise InputError("use auto, modal or direct; direct takes only a beam, rayleigh_damping, and no mass", "method")
    if not beam or method != "auto":
        return beam if method == "direct" else None
    # Stiffness-proportional damping gives massless unknowns a lag that no mode holds.
    is_lagging = moving.rayleigh[1] > 0 and beam.has_massless_unknowns
    return beam if beam.unknowns_with_mass > FEW_UNKNOWNS or is_lagging else None


class _Loading(NamedTuple):
    """Bare forces over all the steps. `instant` holds the samples of what follows them without inertia."""

    blocks: StepBlocks
    forcing: Iterable[Forcing]
    instant: Floats


class Crossing:
    def __init__(self, kept: KeptModes, passage: Passage, probes: Probes) -> None:
        self.kept, self.passage, self.probes, self.moving, model = kept, passage, probes, kept.moving, kept.model
        self.axles, self.basis = Axles(model.track, passage), Powers(model.track.powers)
        read = model.read(probes.every, kept.modes)
        motions, forces = probes.split(read)
        self.weights = [np.zeros((len(rows), 3, len(kept.omega2))) for rows in (motions, motions, motions, forces)]
        """For each output and probe, on the modes' displacements, velocities and accelerations."""
        self.weights[MOTION][:, 0] = self.weights[VELOCITY][:, 1] = motions
        self.weights[ACCELERATION][:, 2] = motions * kept.heard
        self.weights[FORCE][:, 0], self.weights[FORCE][:, 1] = forces, self.moving.rayleigh[1] * forces
        self.influence, self.held = model.influence(probes.every), model.held_elements(probes.every)
        # Unknowns without mass, and any modes left out, follow the load statically.
        self.remainder = self.influence - kept.on_track @ (read / kept.omega2).T
        self.turns_to_tension = False

    @cached_property
    def crawl_peaks(self) -> Floats:
        count, stations = len(self.probes.motions), self.probes.stations
        held = [element for element in self.held if element.probe < count]
        return self.axles.crawl_peaks(self.influence[:, :count], held, stations[np.isfinite(stations)])

    def _distance(self, speed: Floats | float) -> Floats:
        return np.asarray(self.axles.length + self.passage.length + speed * self.moving.after)

    def sweep(self, steps: int, detail: Detail, done: Callable[[], None]) -> tuple[MovingResult, ByOutput]:
        """Also how much of each peak could hide between the samples, [speed, probe]."""
        speeds, rows = np.array(self.moving.speed), [len(weights) for weights in self.weights]
        stride = 1 if self.kept.directly else stride_for(steps, detail.samples)
        thinned = slice(None, None, max(int(steps / stride / detail.instants), 1))
        shares, distances = np.linspace(0, 1, steps // stride + 1)[thinned], self._distance(speeds)
        peaked = [MOTION, ACCELERATION, FORCE] if self.moving.reads_forces else [MOTION, ACCELERATION]
        outputs, recorded = (list(OUTPUTS), list(OUTPUTS)) if detail.has_every_history else (peaked, [MOTION])
        histories = [np.empty((len(speeds), rows[output], len(shares) * (output in recorded))) for output in OUTPUTS]
        peak, hidden = ({output: np.zeros((len(speeds), rows[output])) for output in peaked} for _ in range(2))
        for these, found in self._each_speed(distances, steps, stride, outputs):
            for output in recorded:
                histories[output][these] = found[output][..., thinned]
            for output in peaked:
                peak[output][these], hidden[output][these] = crests(found[output])
            for _ in speeds[these]:
                done()
        result = MovingResult(
            speeds,
            self.probes.stations,
            np.outer(distances / speeds, shares),
            deflection=histories[MOTION],
            velocity=histories[VELOCITY],
            acceleration=histories[ACCELERATION],
            moment=histories[FORCE],
            peak_deflection=peak[MOTION],
            peak_acceleration=peak[ACCELERATION],
            static_deflection=self.crawl_peaks,
            acceleration_cutoff=self.kept.cutoff,
            modes=None if self.kept.directly else len(self.kept.omega2),
            elements=self.kept.model.elements,
            element=self.kept.model.element,
            steps=steps,
            trains=(self.passage.train,) * len(speeds),
            directions=(self.passage.direction,) * len(speeds),
            crawl=np.tile(self.crawl_peaks, (len(speeds), 1)),
            peak_moment=peak.get(FORCE),
        )
        return result, hidden

    def _scheme(self, duration: float, steps: int) -> Newmark:
        return Newmark(duration / steps, self.moving.beta, self.moving.gamma)

    def _each_speed(
        self, distances: Floats, steps: int, stride: int, outputs: list[int]
    ) -> Iterator[tuple[slice, ByOutput]]:
        """A few speeds at a time, with their histories, [speed, probe, sample]."""
        schemes = [self._scheme(duration, steps) for duration in distances / self.moving.speed]
        if self.passage.has_mass:
            for n, scheme in enumerate(schemes):
                yield slice(n, n + 1), self._ride(scheme, distances[n], steps, stride, outputs)
            return
        # As a function of the travel, bare forces are the same at every speed.
        values = steps * len(self.probes.motions)
        together = min(_MODES_AT_ONCE // len(self.kept.omega2), _VALUES_AT_ONCE * stride // values)
        together = 1 if self.moving.after or self.kept.directly else max(together, 1)
        loading = None
        for first in range(0, len(schemes), together):
            if loading is None or self.moving.after or not isinstance(loading.forcing, list):
                loading = self._loading(distances[first], steps, stride)
            these = slice(first, first + together)
            yield these, self._cross(schemes[these], distances[first], loading, outputs)

    def sample(self, speed: float, steps: int, samples: int) -> ByOutput:
        """The bare forces' motion, acceleration and force at so many instants, [probe, instant]."""
        distance = float(self._distance(speed))
        loading = self._loading(distance, steps, stride_for(steps, samples))
        found = self._cross([self._scheme(distance / speed, steps)], distance, loading, [MOTION, ACCELERATION, FORCE])
        return {output: history[0][:, :: (history.shape[-1] - 1) // samples] for output, history in found.items()}

    def _on_held(self, travel: Floats, forces: Floats | None = None) -> Floats:
        return self.axles.on_held(self.held, self.remainder.shape[1], travel, forces)

    def _loading(self, distance: float, steps: int, stride: int) -> _Loading:
        on_track, blocks = self.kept.on_track, StepBlocks.of(steps, stride, self.axles.breaks(distance / steps))
        loads = self.axles.load_polynomials(blocks, distance / steps)
        powers, count = self.basis.size, len(blocks.starts)
        size = _VALUES_AT_ONCE // (powers * on_track.shape[1]) + 1

        def forcing() -> Iterator[Forcing]:
            for first, run in zip(range(0, count, size), blocks.in_runs(size), strict=True):
                modal = loads[first * powers : (first + size) * powers] @ on_track
                yield Forcing(run, modal.reshape(len(run.starts), powers, -1))

        static = blocks.sampled(self.basis, (loads @ self.remainder).reshape(count, powers, -1))
        instant = static + self._on_held(np.linspace(0, distance, steps // stride + 1))
        is_small = count * powers * on_track.shape[1] < _VALUES_KEPT
        return _Loading(blocks, list(forcing()) if is_small else forcing(), instant)

    def _cross(self, schemes: list[Newmark], distance: float, loading: _Loading, outputs: list[int]) -> ByOutput:
        kept = self.kept
        by_modes = [ACCELERATION] if kept.directly else outputs
        weights = [self.weights[output] for output in by_modes]
        responses = Responses(schemes, kept.omega2, kept.damping, self.basis)
        propagator = Propagator(responses, np.concatenate(weights), loading.blocks)
        sampled = np.concatenate([propagator.advance(forcing) for forcing in loading.forcing], axis=-1)
        found = dict(zip(by_modes, np.split(sampled, np.cumsum([*map(len, weights)])[:-1], axis=1), strict=True))
        if not kept.directly:
            return self._with_instant(found, loading.instant, [scheme.dt * loading.blocks.stride for scheme in schemes])
        (scheme,), travel = schemes, np.linspace(0, distance, sampled.shape[-1])
        runs = np.array_split(travel, len(travel) * self.axles.most_on_track // 50_000 + 1)
        u, v, y = kept.directly.step_directly(
            scheme, self.moving.rayleigh, map(self.axles.loads, runs), self.probes.every
        )
        count = len(self.probes.motions)
        found |= {MOTION: u[None, :count], VELOCITY: v[None, :count], FORCE: y[None, count:]}
        return self._with_instant(found, self._on_held(travel), [scheme.dt])

    def _ride(self, scheme: Newmark, distance: float, steps: int, stride: int, outputs: list[int]) -> ByOutput:
        kept, axles, travel = self.kept, self.axles, np.linspace(0, distance, steps + 1)
        limits.require_memory(2.0 * len(travel) * len(axles.axles), "so many masses and steps", "moving.steps")
        shapes = kept.on_track.reshape(-1, self.basis.size, len(kept.omega2))
        contact = Ride(axles, kept.omega2, shapes, kept.damping, scheme, travel[1]).contact_forces(steps)
        self.turns_to_tension |= bool((contact * axles.forces < 0).any())
        weights = np.concatenate(
            [self.weights[MOTION][:, 0], self.weights[FORCE][:, 0], self.weights[ACCELERATION][:, 2]]
        )
        stepper = ModalStepper(scheme, kept.omega2, kept.damping, weights)
        accelerations = np.concatenate(
            [stepper.advance(run) for run in self._second_differences(travel, contact)], axis=1
        )
        whole, heard = np.split(accelerations, [len(self.probes.every)])
        (motion, force), (velocity, rate) = (self.probes.split(part[:, ::stride]) for part in scheme.integrate(whole))
        found = {
            MOTION: motion,
            VELOCITY: velocity,
            ACCELERATION: heard[:, ::stride],
            FORCE: force + self.moving.rayleigh[1] * rate,
        }
        sampled = travel[::stride], contact[::stride]
        instant = (axles.loads(*sampled) @ self.remainder).T + self._on_held(*sampled)
        return self._with_instant({output: found[output][None] for output in outputs}, instant, [scheme.dt * stride])

    def _second_differences(self, travel: Floats, forces: Floats) -> Iterator[Floats]:
        """Of the modal forces, [step, mode], in runs of whole blocks."""
        per_step = max(len(self.kept.omega2), 20 * self.axles.most_on_track, 50)
        size = (3 * _VALUES_AT_ONCE // (per_step * ModalStepper.BLOCK) + 1) * ModalStepper.BLOCK
        before = sparse.csr_array((2, len(self.kept.on_track)))
        for start in range(0, len(travel), size):
            loads = self.axles.loads(travel[start : start + size], forces[start : start + size])
            steps, extended = loads.shape[0], sparse.vstack([before, loads], format="csr")
            twice = sparse.diags_array([1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(steps, steps + 2), format="csr")
            before = extended[-2:]
            yield twice @ extended @ self.kept.on_track

    def _with_instant(self, found: ByOutput, instant: Floats, intervals: list[float]) -> ByOutput:
        motions, forces = self.probes.split(instant)
        found[MOTION] += motions
        if VELOCITY in found:
            found[VELOCITY] += np.gradient(motions, axis=1) / np.array(intervals)[:, None, None]
        if FORCE in found:
            found[FORCE] += forces
        return found
