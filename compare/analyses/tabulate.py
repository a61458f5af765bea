"""The finite-element rows of the error table."""

from collections.abc import Iterator

import numpy as np

from ...model import BucklingResult, Case, ModalResult, MovingResult, StaticResult
from ...model.results import FIELDS, Progress
from ..rows import Row, Target
from .mac import mac
from .solving import Solution
from .targets import MovingTargets, StaticTargets, buckling_targets, omega_targets, static_stations

Pairs = Iterator[tuple[Target, float]]
_MOST_INSTANTS = 4000


def pairs(
    case: Case, exact: Solution, trial: Solution, *, shapes: bool = True, progress: Progress | None = None
) -> Pairs:
    """Each exact target with the FE value of the same quantity."""
    if isinstance(exact, StaticResult) and isinstance(trial, StaticResult):
        yield from _static(case, exact, trial)
    elif isinstance(exact, ModalResult) and isinstance(trial, ModalResult):
        yield from zip(omega_targets(case.beam, exact, len(trial.omega)), trial.omega, strict=True)
        for mode, (score, note) in enumerate(mac(case.beam, exact, trial) if shapes else (), start=1):
            yield Target("modal", "mac", 1.0, 1.0, mode=mode, note=note), score
    elif isinstance(exact, BucklingResult) and isinstance(trial, BucklingResult):
        yield from zip(buckling_targets(exact, len(trial.load_factor)), trial.load_factor, strict=True)
    elif isinstance(exact, MovingResult) and isinstance(trial, MovingResult):
        yield from _moving(case, exact, trial, progress)


def judged(case: Case, found: Pairs | list[tuple[Target, float]], method: str = "fem") -> list[Row]:
    return [target.judge(case.name, method, value, case.tolerance_for(target.analysis)) for target, value in found]


def _static(case: Case, exact: StaticResult, trial: StaticResult) -> Pairs:
    targets, stations = StaticTargets(case.beam, exact), static_stations(case)
    for quantity in FIELDS:
        values = {side: trial.at(quantity, stations, side) for side in ("left", "right")}
        for n, sides in enumerate(targets.along(quantity, stations)):
            yield from ((target, values[target.side or "right"][n]) for target in sides)
    yield from zip(targets.reactions(), trial.reactions, strict=True)
    for field in ("deflection", "moment"):
        target = targets.largest(field)
        least, greatest = trial.fields.extremes(field)
        own, other = (least, greatest) if target.reference < 0 else (greatest, least)
        # The mesh's largest magnitude, with the exact one's sign: the two extremes may be level.
        yield target, float(np.copysign(max(abs(own.value), abs(other.value)), own.value))


def _moving(case: Case, exact: MovingResult, trial: MovingResult, progress: Progress | None) -> Pairs:
    targets = MovingTargets(exact)
    stride = trial.time.shape[1] // _MOST_INSTANTS + 1
    for speed in range(len(exact.speeds)):
        if progress:
            progress(speed, len(exact.speeds))
        history = targets.deflection(speed, trial.time[speed, ::stride])
        for station in range(len(exact.stations)):
            at = (speed, station)
            yield targets.peak(at), trial.peak_deflection[at]
            if amplification := targets.amplification(at):
                yield amplification, trial.amplification[at]
            yield targets.history(at, trial.deflection[speed, station, ::stride], history[station])
            if case.moving and case.moving.acceleration_cutoff:
                yield targets.acceleration(at), trial.peak_acceleration[at]
