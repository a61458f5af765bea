"""The settings of forced response: steady and harmonic, or transient from rest."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from math import hypot, tau
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, SkipValidation, field_serializer, model_validator

from ..arrays import Floats
from ..beams.attachments import Distributed, Force, Moment
from ..beams.beam import Beam
from ..errors import InputError, located
from ..frames.directions import Names, Vector, padded, read_vector, vector
from ..frames.frame import Frame
from ..frames.loads import VARYING_FRAME_LOADS
from ..load_sets import LoadSets
from ..reading import units
from ..reading.fields import Remark, measure, read_measure
from .damping import Damped, Ratio, Stepped, values_or_range
from .histories import GroundMotion, Points, Sine, names_a_file, read_ground_motion, read_history, read_history_file

_Acceleration = Annotated[float, measure(units.ACCELERATION)]
_History = Annotated[Sine | Points, SkipValidation, BeforeValidator(read_history)]
VARYING_LOADS = (Force, Moment, Distributed)
"""Those that a harmonic or a transient analysis applies."""


class Harmonic(Damped):
    """Steady response to loads that vary as a sine, in phase.

    Args:
        frequency: In Hz: one, a list or a range.
        damping_ratio, rayleigh_damping, loss_factor: One of: a ratio for every mode; (a0, a1) in C = a0 M + a1 K; or
            η, which multiplies every stiffness by 1 + iη.
        base_acceleration, base_direction: In m/s², down on a beam. For a frame give a vector, which sets both.
        stations, nodes, members: Where to report: in m along a beam, or by name in a frame.
        tolerance: In place of the case's.
    """

    frequency: Annotated[
        tuple[Annotated[float, measure(units.FREQUENCY, "non-negative")], ...],
        values_or_range("frequency", units.FREQUENCY, "non-negative"),
    ]
    loss_factor: Ratio | None = None
    base_acceleration: _Acceleration = 0.0
    base_direction: Annotated[Vector, vector(units.PURE)] | None = None
    """Of a frame's base, which otherwise moves down. A vector given as the acceleration sets both."""
    nodes: Names = ()
    members: Names = ()

    def __init__(self, /, **values: Any) -> None:
        given = values.get("base_acceleration", 0)
        if isinstance(given, list | tuple) or getattr(given, "ndim", 0) > 0:
            if values.get("base_direction") is not None:
                raise InputError("contradicts a vector as base_acceleration; remove it", "base_direction")
            with located(key="base_acceleration"):
                components = read_vector(given, units.ACCELERATION)
            values |= {"base_acceleration": hypot(*components), "base_direction": components}
        super().__init__(**values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.base_acceleration and self.base_direction and not any(self.base_direction):
            raise InputError("has no length; give a direction, like [1, 0]", "base_direction")
        if not self.frequency:
            raise InputError("no frequency is given; give at least one", "frequency")
        if (self.damping_ratio or 0) >= 0.99:
            raise InputError('must be below critical; write a percentage, like "2%"', "damping_ratio")
        return self

    @property
    def omega(self) -> Floats:
        return np.multiply(tau, self.frequency)

    @property
    def is_damped(self) -> bool:
        return bool(self.damping_ratio or self.loss_factor or self.has_rayleigh)

    @property
    def frequency_to_resolve(self) -> float:
        return max(self.frequency)


def _from_ground_motion(name: str, otherwise: object) -> Any:
    """A field that defaults to the ground motion's, where there is one."""
    return Field(default_factory=lambda given: getattr(given.get("ground_motion"), name, otherwise))


class Transient(Stepped):
    """Response from rest to the loads and the base acceleration, times a history.

    Args:
        duration: In s.
        history: A sine, a file, or pairs of time and factor. Pairs are joined by straight lines, with zero before the
            first and the last held. Two at one time make a jump.
        base_acceleration: In m/s², down.
        ground_motion: A record, which stands for both of those. The loads then play no part.
        stations, damping_ratio, rayleigh_damping, steps, beta, gamma, tolerance: As in `Moving`.
    """

    ground_motion: GroundMotion | None = None
    duration: Annotated[float, measure(units.TIME, "positive")] = _from_ground_motion("duration", 0.0)
    history: _History = _from_ground_motion("history", ((0.0, 1.0),))
    base_acceleration: _Acceleration = _from_ground_motion("scale", 0.0)

    @classmethod
    def _prepared(cls, values: dict[str, Any]) -> tuple[dict[str, Any], list[Remark]]:
        if values.get("ground_motion") is not None:
            for key in values.keys() & {"history", "base_acceleration"}:
                raise InputError("contradicts ground_motion, which stands in its place; keep one of the two", key)
        if names_a_file(values.get("ground_motion")):
            motion, remarks = read_ground_motion(values["ground_motion"])
            return {**values, "ground_motion": motion}, remarks
        if names_a_file(values.get("history")):
            with located(key="base_acceleration"):
                base_acceleration = read_measure(values.get("base_acceleration", 0), units.ACCELERATION)
            history, remarks = read_history_file(values["history"], base_acceleration)
            return {**values, "history": history}, remarks
        return values, []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.duration:
            raise InputError("is missing; add it", "duration")
        return self

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        if isinstance(self.history, Sine):
            return
        time, factor = self._points
        if not factor[time < self.duration].any() and not self.factor(np.array([self.duration * (1 - 1e-9)]))[0]:
            start = time[max(np.flatnonzero(factor)[0] - 1, 0)]
            reading = f"the history is zero throughout the {self.duration:g} s, and starts only at {start:g} s"
            yield "duration", f"transient.duration: {reading}; lengthen it, or check the unit of time"

    @property
    def history_unit(self) -> str:
        """The one that the history's file states, which is not applied."""
        return next(self.remarks("unit"), "")

    @cached_property
    def _points(self) -> Floats:
        """The times, and the factors."""
        return np.array(self.history).T

    @field_serializer("history")
    def _written(self, history: Sine | Points) -> Any:
        return history.model_dump(exclude_none=True) if isinstance(history, Sine) else [*map(list, history)]

    @cached_property
    def corners(self) -> Floats:
        """The times, and the factors just before and just after each, wherever the history jumps or kinks."""
        if isinstance(history := self.history, Sine):
            ends = [(0.0, 0.0, 0.0)]
            if history.cycles:
                ends.append((history.end, np.sin(tau * history.cycles), 0.0))
            return np.array(ends).T
        time, factor = self._points
        first = np.flatnonzero(np.diff(time, prepend=-1))
        before, after = np.append(0, factor[first[1:]]), factor[np.append(first[1:], 0) - 1]
        return np.array([time[first], before, after])

    def factor(self, time: Floats) -> Floats:
        """At a jump, the value after it."""
        if isinstance(history := self.history, Sine):
            return np.where(time < history.end, np.sin(tau * history.sine * time), 0.0)
        times, factors = self._points
        return np.asarray(np.interp(time, times, factors, left=0))

    @property
    def frequency_to_resolve(self) -> float:
        return self.history.sine if isinstance(self.history, Sine) else 0.0


def driven(beam: Beam, settings: Harmonic | Transient) -> Beam:
    """The beam with only the loads that vary in time: no weight, temperature, curvature or settlement."""
    loads = [load for load in beam.loads if isinstance(load, VARYING_LOADS)]
    if isinstance(settings, Transient) and settings.ground_motion:
        loads = []
    if not settings.base_acceleration and not any(map(_is_nonzero, loads)):
        raise InputError(
            "nothing drives the beam; add a force, a couple or a distributed [[load]], or a base_acceleration",
            f"{type(settings).__name__.lower()}.base_acceleration",
        )
    beam.require_mass()
    if len(loads) == len(beam.loads) and not any(support.settlement for support in beam.supports):
        return beam
    return beam.replace(loads=loads, supports=[support.replace(settlement=0) for support in beam.supports])


def _is_nonzero(load: Force | Moment | Distributed) -> bool:
    return bool(np.any(load.intensity if isinstance(load, Distributed) else load.value))


def harmonic_loads(frame: Frame, settings: Harmonic) -> LoadSets:
    """The loads that vary in time, with the acceleration of the base; a frame that nothing drives is refused."""
    loads = [load for load in frame.loads if isinstance(load, VARYING_FRAME_LOADS)]
    direction = settings.base_direction or frame.down
    if settings.base_direction:
        frame.require_vector(direction, "harmonic.base_acceleration")
    if not settings.base_acceleration and not loads:
        raise InputError(
            "nothing drives the frame; add a force, a moment or a distributed [[load]], or a base_acceleration",
            "harmonic.base_acceleration",
        )
    return LoadSets.dynamic(loads, settings.base_acceleration * padded(direction) / (hypot(*direction) or 1))
