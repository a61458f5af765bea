"""The protocol through which any Python solver can stand where ours does."""

import importlib
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from .. import fem
from ..fem.mesh import Elements
from ..model import Beam, BucklingResult, Case, InputError, ModalResult, MovingResult, StaticResult
from ..model.arrays import Floats
from ..model.layout import moving_stations
from ..model.results import FIELDS
from .analyses.solving import Solution, mesh_of, modes_of
from .analyses.tabulate import Pairs, judged
from .analyses.targets import MovingTargets, StaticTargets, buckling_targets, omega_targets, static_stations
from .rows import Row, Target


class Declined(Exception):
    """Raised by a solver for a case that it does not cover; the case is then shown as skipped."""


@dataclass(frozen=True, eq=False)
class Job:
    """One analysis of one case; a moving load gives one job for each `speed`. `nodes` is the mesh to use.

    `steps` are the case's time steps, or else as many as our own integrator needs.
    """

    analysis: str
    case: Case
    nodes: Floats
    modes: int
    stations: tuple[float, ...]
    speed: float | None = None
    steps: int | None = None

    @property
    def beam(self) -> Beam:
        return self.case.beam


@dataclass(frozen=True, eq=False)
class Answer:
    """What the job's analysis asks for, in SI and with beamcheck's signs; the rest stays None.

    A static field has a value at each station, or a (left, right) pair at each. `reactions` run from
    left to right. `history` is the deflection, [station, instant], at the instants in `time`.
    """

    omega: ArrayLike | None = None
    load_factor: ArrayLike | None = None
    deflection: ArrayLike | None = None
    rotation: ArrayLike | None = None
    moment: ArrayLike | None = None
    shear: ArrayLike | None = None
    reactions: ArrayLike | None = None
    time: ArrayLike | None = None
    history: ArrayLike | None = None


class Solver(Protocol):
    def solve(self, job: Job) -> Answer:
        """Solve the job, or raise Declined."""


@dataclass(frozen=True)
class Outcome:
    """A solver's answers, or the verdict and the reason why there are none."""

    answers: tuple[Answer, ...] = ()
    verdict: str = ""
    reason: str = ""

    def row(self, case: Case, analysis: str) -> Row:
        """The one row that stands for an analysis with no answers."""
        return Row(case.name, analysis, method="external", verdict=self.verdict, note=self.reason)


def name_of(solver: Solver | None) -> str:
    return "beamcheck" if solver is None else str(getattr(solver, "name", type(solver).__name__))


def load_solver(spec: str) -> Solver:
    """The object that 'module:object' names; a class is instantiated. The module may be in the working folder."""
    module, _, name = spec.rpartition(":")
    if not module:
        raise InputError(f"write module:object, not '{spec}'", "--solver")
    folder = Path(module).resolve().parent if module.endswith(".py") else Path.cwd()
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        found = getattr(importlib.import_module(Path(module).stem if module.endswith(".py") else module), name)
        solver: Solver = found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:  # importing runs the user's code
        raise InputError(f"cannot load '{spec}' ({_described(error)}); check the name", "--solver") from None
    if not callable(getattr(solver, "solve", None)):
        raise InputError(f"'{spec}' has no method solve(job); give it one", "--solver")
    return solver


def _described(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def ask(solver: Solver, case: Case, analysis: str, mesh: Elements = None) -> Outcome:
    job = Job(analysis, case, fem.nodes(case.beam, mesh or mesh_of(case)), modes_of(case, analysis), ())
    if analysis == "moving" and case.moving:
        stations = tuple(moving_stations(case.beam, case.moving).tolist())
        steps = case.moving.steps or fem.moving(case.beam, case.moving, mesh or mesh_of(case)).steps
        jobs = [replace(job, stations=stations, speed=speed, steps=steps) for speed in case.moving.speed]
    else:
        jobs = [replace(job, stations=tuple(static_stations(case))) if analysis == "static" else job]
    try:
        return Outcome(tuple(_checked(job, solver.solve(job)) for job in jobs))
    except Declined as declined:
        return Outcome(verdict="skipped", reason=f"declined: {declined}")
    except (Exception, SystemExit) as error:  # the solver's fault fails this case alone
        return Outcome(verdict="fail", reason=f"the solver failed: {_described(error)}")


def _checked(job: Job, answer: Answer) -> Answer:
    """The answer as arrays of the shapes that the job asks for."""
    if not isinstance(answer, Answer):
        raise TypeError(f"solve returned {type(answer).__name__}, not an Answer")
    count = len(job.stations)
    instants = np.size(answer.time) if answer.time is not None else 0
    wanted: dict[str, tuple[int, ...]] = {
        "static": {**dict.fromkeys(FIELDS, (count, 2)), "reactions": (len(job.beam.supports),)},
        "modal": {"omega": (job.modes,)},
        "buckling": {"load_factor": (job.modes,)},
        "moving": {"time": (max(instants, 2),), "history": (count, instants)},
    }[job.analysis]  # type: ignore[assignment]
    arrays = {name: np.array(getattr(answer, name), float) for name in wanted if getattr(answer, name) is not None}
    if not arrays or (job.analysis == "moving" and len(arrays) < 2):
        raise ValueError(f"the answer lacks {', '.join(wanted)}")
    for name, values in arrays.items():
        if name in FIELDS and values.shape == (count,):  # one value stands for a side that it does not name
            continue
        arrays[name] = values = values[: job.modes] if name in ("omega", "load_factor") else values
        if values.shape != wanted[name]:
            raise ValueError(f"{name} has shape {values.shape}, not {wanted[name]}")
    if "time" in arrays and not (np.diff(arrays["time"], prepend=-1e-300) > 0).all():
        raise ValueError("time must rise from 0")
    return Answer(**arrays)


def solver_pairs(case: Case, exact: Solution, answers: tuple[Answer, ...]) -> Pairs:
    answer = answers[0]
    if isinstance(exact, ModalResult):
        omega = np.asarray(answer.omega)
        yield from zip(omega_targets(case.beam, exact, len(omega)), omega, strict=True)
    elif isinstance(exact, BucklingResult):
        factors = np.asarray(answer.load_factor)
        yield from zip(buckling_targets(exact, len(factors)), factors, strict=True)
    elif isinstance(exact, StaticResult):
        targets = StaticTargets(case.beam, exact)
        for quantity in FIELDS:
            given = getattr(answer, quantity)
            if given is not None:
                for sides, values in zip(targets.along(quantity, static_stations(case)), given, strict=True):
                    yield from matched_sides(sides, np.atleast_1d(values).tolist())
        if answer.reactions is not None:
            yield from zip(targets.reactions(), np.asarray(answer.reactions), strict=True)
    else:
        for speed, crossing in enumerate(answers):
            yield from _histories(exact, speed, np.asarray(crossing.time), np.asarray(crossing.history))


def matched_sides(targets: list[Target], values: list[float]) -> list[tuple[Target, float]]:
    """Two values at a jump are its left and right; a lone one is taken for the side that it is nearer."""
    if len(targets) == len(values):
        return list(zip(targets, values, strict=True))
    if len(targets) == 1:
        return [(targets[0], max(values, key=lambda value: abs(value - targets[0].reference)))]
    return [(min(targets, key=lambda target: abs(target.reference - value)), value) for value in values]


def _histories(exact: MovingResult, speed: int, time: Floats, histories: Floats) -> Pairs:
    targets = MovingTargets(exact)
    for station, (trial, true) in enumerate(zip(histories, targets.deflection(speed, time), strict=True)):
        yield targets.peak((speed, station)), float(np.abs(trial).max())
        yield targets.history((speed, station), trial, true)


def solver_rows(case: Case, analysis: str, exact: Solution, outcome: Outcome) -> list[Row]:
    if outcome.verdict:
        return [outcome.row(case, analysis)]
    rows = judged(case, solver_pairs(case, exact, outcome.answers), "external")
    for name in (*FIELDS, "reactions") if analysis == "static" else ():
        if getattr(outcome.answers[0], name) is None:
            left_out = Row(case.name, analysis, name.removesuffix("s"), method="external", verdict="skipped")
            rows.append(replace(left_out, note="not given by the solver"))
    return rows
