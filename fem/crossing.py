"""Moving axles by finite elements and Newmark's scheme."""

from collections.abc import Iterator
from math import ceil, tau
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from ..model import Beam, Fem, InputError, Moving, MovingResult, limits
from ..model.arrays import Floats
from ..model.kinematics import require_supported
from ..model.layout import Layout, moving_stations
from ..model.results import Progress, acceleration_cutoff
from ..model.threads import one_thread
from . import eigen
from .axles import Axles
from .mesh import Elements, divisions
from .newmark import ModalStepper, Newmark, least_stable_steps, modal_damping, step_directly
from .peaks import crests
from .stability import stable_structure
from .structure import Stiffness, Structure
from .vibration import lowest_modes

Method = Literal["auto", "modal", "direct"]

# Unknowns up to which finding every mode beats stepping directly, and up to which it is affordable.
_FEW_UNKNOWNS, _MANY_UNKNOWNS = 1000, 3000
_KEPT_MODES = 200
_VALUES_AT_ONCE = 1_200_000
# Changes on halving the step that keep a peak within 0.1%, and acceleration or a whole history within 0.5%.
_PEAK_SETTLED, _HISTORY_SETTLED = 3e-4, 1e-3
# Undamped high modes never stay in phase, so the whole history gets only a few more halvings.
_HALVINGS_FOR_HISTORY, _VALUES_FOR_HISTORY = 3, 4e6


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
) -> MovingResult:
    """Histories at every step. Without `steps`, here or in `moving`, the step is halved until it is safe."""
    if steps is not None:
        moving = moving.replace(steps=steps)
    beam.require_mass()
    layout = Layout.of(beam)
    require_supported(layout)
    if elements is None:
        elements = divisions(beam, frequency=moving.frequency_to_resolve)
    structure = stable_structure(layout, elements, Fem(element=element, mass=mass, taper=taper))
    crossing = _Crossing(structure, moving, moving_stations(beam, moving), method)
    least = least_stable_steps(crossing.stiffness, moving, crossing.windows.max())
    if moving.steps:
        return crossing.sweep(moving.steps, progress)

    periods = crossing.windows.max() * np.sqrt(crossing.omega2[0]) / tau
    if moving.acceleration_cutoff:
        heard = crossing.omega2[crossing.omega2 <= (tau * crossing.cutoff) ** 2]
        periods = max(periods, 2 * crossing.windows.max() * np.sqrt(heard.max(initial=0)) / tau)
    steps = max(1000 * ceil(min(periods, 5000) / 50), least)
    coarse, settled = crossing.sweep(steps, progress), 0
    while True:
        if 2 * steps > limits.STEPS // 4:  # high undamped modes that never settle; the error table shows the rest
            return coarse
        steps *= 2
        fine = crossing.sweep(steps, progress)
        peak_change, history_change = _changes(coarse, fine, "deflection")
        shaken = moving.acceleration_cutoff and _changes(coarse, fine, "acceleration")[0] > _HISTORY_SETTLED
        settled = settled + 1 if peak_change < _PEAK_SETTLED and not shaken else 0
        costly = settled > _HALVINGS_FOR_HISTORY or fine.deflection.size > _VALUES_FOR_HISTORY
        if settled and (history_change < _HISTORY_SETTLED or costly):
            return fine
        coarse = fine


def _changes(coarse: MovingResult, fine: MovingResult, quantity: str) -> tuple[float, float]:
    """What halving the step did to the peaks and to the histories, as fractions of the peak."""
    before, after = getattr(coarse, quantity), getattr(fine, quantity)
    peak, hidden = crests(after)
    scale = np.maximum(peak, 0.01 * peak.max()) + 1e-300
    peaks = np.maximum(np.abs(peak - crests(before)[0]), hidden)
    return float((peaks / scale).max()), float((np.abs(after[..., ::2] - before).max(axis=-1) / scale).max())


class _Forcing(NamedTuple):
    """A stretch of steps: second differences of the modal forces, and the outputs that have no inertia."""

    key: tuple[float, int, int]
    modal: Floats
    instant: Floats


class _Crossing:
    def __init__(self, structure: Structure, moving: Moving, stations: Floats, method: Method) -> None:
        self.structure, self.moving, self.stations = structure, moving, stations
        self.stiffness, self.axles = Stiffness(structure), Axles(structure, moving, stations)
        self.windows = np.array([moving.window(structure.layout.length, speed) for speed in moving.speed])
        self.rayleigh = moving.rayleigh_damping or (0.0, 0.0)
        if method not in ("auto", "modal", "direct") or (method == "direct" and moving.damping_ratio):
            raise InputError("use auto, modal or direct; direct takes only rayleigh_damping", "method")
        unknowns = len(structure.massive(structure.mass))
        # Stiffness-proportional damping gives massless unknowns a lag that no mode holds.
        lagging = self.rayleigh[1] > 0 and unknowns < len(structure.free_displacements)
        self.direct = method == "direct" or (
            method == "auto" and not moving.damping_ratio and (unknowns > _FEW_UNKNOWNS or lagging)
        )
        if not self.direct and unknowns <= _MANY_UNKNOWNS:
            self.omega2, self.shapes = eigen.every_pair(self.stiffness, structure.mass)
            self.cutoff = acceleration_cutoff(moving, np.sqrt(self.omega2[:3]) / tau)
        else:
            self._find_modes_to_cutoff(6 if self.direct else _KEPT_MODES)
        self.shapes = np.ascontiguousarray(self.shapes)
        self.damping = modal_damping(self.omega2, moving)

        read = self.axles.readout @ self.shapes
        heard = read[: len(stations)] * (self.omega2 <= (tau * self.cutoff) ** 2)
        self.weights = np.concatenate([read, heard])
        influence = self.stiffness.factor()(self.axles.readout.T.toarray())
        self.crawl_peaks = self.axles.crawl_peaks(influence[:, : len(stations)])
        # Unknowns without mass, and any modes left out, follow the load statically.
        self.remainder = influence - self.shapes @ (read / self.omega2).T
        self._last: _Forcing | None = None

    def _find_modes_to_cutoff(self, count: int) -> None:
        while True:
            self.omega2, self.shapes = lowest_modes(self.stiffness, count)
            self.cutoff = acceleration_cutoff(self.moving, np.sqrt(self.omega2[:3]) / tau)
            if len(self.omega2) < count or self.omega2[-1] > (tau * self.cutoff) ** 2:
                return
            if count == limits.MODES:
                problem = f"over {count:,} modes of this mesh lie under {self.cutoff:g} Hz; lower it"
                raise InputError(problem, "moving.acceleration_cutoff")
            count = min(4 * count, limits.MODES)

    def sweep(self, steps: int, progress: Progress | None) -> MovingResult:
        speeds, count = np.array(self.moving.speed), len(self.stations)
        what = f"{len(speeds):,} speeds × {count:,} stations × {steps:,} steps"
        limits.require_memory((steps + 1.0) * (len(speeds) + 3) * (6 * count + 1), what, "moving.steps")
        histories = np.empty((4, len(speeds), count, steps + 1))
        passage = self.structure.layout.length + max(axle.offset for axle in self.moving.axles)
        for number, (speed, window) in enumerate(zip(speeds, self.windows, strict=True)):
            scheme = Newmark(window / steps, self.moving.beta, self.moving.gamma)
            distance = passage + speed * self.moving.after
            histories[:, number] = self._cross(scheme, np.linspace(0, distance, steps + 1))
            if progress:
                progress(number + 1, len(speeds))
        return MovingResult(
            speeds,
            self.stations,
            np.outer(self.windows, np.linspace(0, 1, steps + 1)),
            deflection=histories[0],
            velocity=histories[1],
            acceleration=histories[2],
            moment=histories[3],
            peak_deflection=crests(histories[0])[0],
            peak_acceleration=crests(histories[2])[0],
            static_deflection=self.crawl_peaks,
            acceleration_cutoff=self.cutoff,
            modes=None if self.direct else len(self.omega2),
            elements=len(self.structure.mesh),
            steps=steps,
        )

    def _cross(self, scheme: Newmark, travel: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Deflection, velocity, acceleration and moment, each [station, step]."""
        count = len(self.stations)
        stepper = ModalStepper(scheme, self.omega2, self.damping, self.weights)
        parts = [(stepper.advance(part.modal), part.instant) for part in self._forcing(travel)]
        a, instant = (np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True))
        if self.direct:
            loads = (self.axles.loads(travel[stretch]) for stretch in self._stretches(travel))
            u, v, y = step_directly(self.stiffness, scheme, self.rayleigh, loads, self.axles.readout)
            instant, moment = self.axles.local(travel), y[count:]
        else:
            u, v = scheme.integrate(a[: 2 * count])
            moment = u[count:] + self.rayleigh[1] * v[count:]
        velocity = v[:count] + np.gradient(instant[:count], scheme.dt, axis=1)
        return u[:count] + instant[:count], velocity, a[2 * count :], moment + instant[count:]

    def _stretches(self, travel: Floats) -> Iterator[slice]:
        per_step = max(len(self.omega2), 20 * len(self.moving.axles), 100)
        size = (_VALUES_AT_ONCE // (per_step * ModalStepper.BLOCK) + 1) * ModalStepper.BLOCK
        return (slice(start, start + size) for start in range(0, len(travel), size))

    def _forcing(self, travel: Floats) -> Iterator[_Forcing]:
        """With no `after`, every speed puts the axles in the same places, so the last stretch is kept."""
        for stretch in self._stretches(travel):
            key = (travel[-1], len(travel), stretch.start)
            if self._last is None or self._last.key != key:
                here = travel[stretch]
                before = travel[stretch.start - 2 : stretch.start] if stretch.start else -travel[-1:].repeat(2)
                loads = self.axles.loads(np.append(before, here))
                second_difference = sparse.diags_array(
                    [1.0, -2.0, 1.0], offsets=[0, 1, 2], shape=(len(here), len(here) + 2), format="csr"
                )
                modal = second_difference @ loads @ self.shapes
                instant = (loads @ self.remainder)[2:].T
                instant += self.axles.local(here)
                self._last = _Forcing(key, modal, instant)
            yield self._last
