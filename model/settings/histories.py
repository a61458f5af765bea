"""How a transient's loads vary in time: a sine, points, a file of factors, or a record of the ground's motion."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, SkipValidation, field_serializer, model_validator

from .. import limits
from ..arrays import Floats
from ..errors import InputError, located
from ..reading import units
from ..reading.fields import Record, Remark, measure, read_list, read_measure
from ..reading.named_files import FileReport, read_named
from ..reading.records import Series, read_series
from ..reading.stated_units import size_in

Points = tuple[tuple[float, float], ...]
_USUAL_UNITS = ("g", "m/s^2", "cm/s^2", "mm/s^2", "in/s^2", "ft/s^2")


class Sine(Record):
    """sin(2π × `sine` × t), and zero after its `cycles`, if it has any."""

    sine: Annotated[float, measure(units.FREQUENCY, "positive")]
    cycles: Annotated[float, measure(units.PURE, "positive")] | None = None

    @property
    def end(self) -> float:
        return self.cycles / self.sine if self.cycles else np.inf


def read_history(given: Any) -> Sine | Points:
    if isinstance(given, Sine):
        return given
    return Sine(**given) if isinstance(given, Mapping) else _read_points(given)


def _read_points(given: Any) -> Points:
    rows = read_list(given.tolist() if isinstance(given, np.ndarray) else given, limits.HISTORY_POINTS)
    points: Floats = np.zeros(0)
    with suppress(TypeError, ValueError, OverflowError):  # a long record of plain numbers is taken whole
        if {type(value) for row in rows for value in row} <= {int, float}:
            points = np.array(rows, float)
    if points.shape != (len(rows), 2) or not (np.abs(points) < 1e30).all():
        points = np.array([_read_point(row, number) for number, row in enumerate(rows, start=1)]).reshape(-1, 2)
    if not points[:, 1].any():
        raise InputError("has no factor but zero, so nothing happens; write pairs like [[0, 0], [0.1, 1]]")
    if len(late := np.flatnonzero(np.diff(points[:, 0], prepend=0) < 0)):
        problem = f"the time {points[late[0], 0]:g} s is out of order; times must rise from 0"
        raise InputError(problem, str(late[0] + 1))
    return tuple(map(tuple, points.tolist()))


def _read_point(row: object, number: int) -> tuple[float, float]:
    with located(key=str(number)):
        pair = read_list(row, limits.HISTORY_POINTS)
        if len(pair) != 2:
            raise InputError("is not a time and a factor; write pairs like [[0, 0], [0.1, 1]]")
        return read_measure(pair[0], units.TIME), read_measure(pair[1], units.PURE)


class GroundMotion(Record):
    """Pairs of time and acceleration in m/s², positive down, times `scale`. The ground is still after the last."""

    points: Annotated[Points, SkipValidation, BeforeValidator(_read_points)]
    scale: Annotated[float, measure(units.PURE)] = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.points) < 2 or not self.points[-1][0]:
            raise InputError("has no length in time; give two points or more")
        if not self.scale:
            raise InputError("is zero, so nothing happens; remove it", "scale")
        return self

    @field_serializer("points")
    def _written(self, points: Points) -> Any:
        return [*map(list, points)]

    @property
    def duration(self) -> float:
        return self.points[-1][0]

    @property
    def history(self) -> Points:
        (before, _), (last, value) = self.points[-2:]
        return (*self.points, (2 * last - before, 0.0)) if value else self.points


class _RecordFile(Record):
    file: Any
    step: Annotated[float, measure(units.TIME, "positive")] | None = None
    column: Any = None
    unit: str = ""
    scale: Annotated[float, measure(units.PURE)] = 1.0

    @classmethod
    def named_by(cls, given: Any, key: str) -> Self:
        try:
            record = cls(**given) if isinstance(given, Mapping) else cls(file=given)
        except InputError as error:
            raise InputError(error.problem, f"{key}.{error.key}") from None
        if not isinstance(record.file, str | os.PathLike):
            raise InputError("must be a file's name, in quotes", f"{key}.file")
        return record


def names_a_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) or (isinstance(given, Mapping) and "file" in given)


def read_ground_motion(given: Any) -> tuple[dict[str, Any], list[Remark]]:
    source = _RecordFile.named_by(given, "ground_motion")
    points, remarks = read_named(partial(_accelerations, source), source.file, "ground_motion")
    return {"points": points, "scale": source.scale}, remarks


def _accelerations(source: _RecordFile, path: Path, report: FileReport) -> Floats:
    series = read_series(path, source.step, source.column)
    if series.holds:
        raise InputError(f"is a record of {series.holds}; give the acceleration's")
    stated, given = size_in(series.unit, units.ACCELERATION), size_in(source.unit, units.ACCELERATION)
    if source.unit and not given:
        raise InputError(f"'{source.unit}' is no unit of acceleration; use one such as {', '.join(_USUAL_UNITS)}")
    if stated and given and not np.isclose(stated, given, rtol=1e-3):
        raise InputError(f"is in {series.unit}, and the case says {source.unit}; remove unit, or use scale")
    if not (size := given or stated):
        fault = f"its unit '{series.unit}' is not understood" if series.unit else "states no unit"
        raise InputError(f'{fault}; give one, as in {{ file = "{Path(source.file).name}", unit = "g" }}')
    _describe(report, series, source.unit or series.unit)
    if source.scale != 1:
        report.summary += f", then scaled by {source.scale:g}"
    return np.column_stack([series.time, size * series.values])


def read_history_file(given: Any, base_acceleration: float) -> tuple[Floats, list[Remark]]:
    """The values are plain factors. A unit that the file states is kept as a remark, to be held against the case."""
    source = _RecordFile.named_by(given, "history")
    if source.unit:
        raise InputError("a history holds plain factors; for a record with a unit, use ground_motion", "history.unit")
    series, remarks = read_named(partial(_factors, source, base_acceleration), source.file, "history")
    if series.unit:
        remarks.append(Remark("history", series.unit, "unit"))
    return np.column_stack([series.time, source.scale * series.values]), remarks


def _factors(source: _RecordFile, base_acceleration: float, path: Path, report: FileReport) -> Series:
    series = read_series(path, source.step, source.column)
    if series.holds and base_acceleration:
        raise InputError(f"is a record of {series.holds}; give the acceleration's")
    _describe(report, series, series.unit)
    if series.unit == "%":
        return series._replace(values=series.values / 100, unit="")
    if warning := _unit_warning(series.unit, abs(base_acceleration * source.scale)):
        report.warnings.append(f'{warning}; write ground_motion = "{Path(source.file).name}", which applies its unit')
    return series


def _unit_warning(unit: str, base_acceleration: float) -> str:
    """A record may be scaled a few times over, but not by the size of another unit."""
    size = size_in(unit, units.ACCELERATION)
    if not unit or not (size or base_acceleration):
        return ""
    if not size:
        return f"its unit '{unit}' is not applied, since base_acceleration gives the size of its values"
    if not base_acceleration:
        return f"its values are accelerations in {unit}, but are taken as factors on the loads"
    ratio = base_acceleration / size
    is_another_unit = any(
        np.isclose(base_acceleration, size_in(unit, units.ACCELERATION) or 0, 0.01) for unit in _USUAL_UNITS
    )
    if 0.2 <= ratio <= 5 and (np.isclose(ratio, 1, 0.03) or not is_another_unit):
        return ""
    effect = f"makes them {ratio:.3g} times what it says"
    return f"its values are in {unit}, so base_acceleration = {base_acceleration:g} m/s² {effect}"


def _describe(report: FileReport, series: Series, unit: str) -> None:
    steps, peak = np.diff(series.time), int(np.abs(series.values).argmax())
    spacing = ""
    if len(steps):
        is_even = np.allclose(steps, steps[0], rtol=1e-3)
        spacing = f" at {steps.mean():.6g} s" if is_even else f" at {steps.min():.6g} to {steps.max():.6g} s"
    largest = f"{series.values[peak]:.6g} {unit}".strip()
    report.summary = (
        f"{len(series.time):,} points{spacing}, duration {series.time[-1]:.6g} s, "
        f"peak {largest} at {series.time[peak]:.6g} s; {series.layout}"
    )
    if series.remarks:
        report.warnings.append("; ".join(series.remarks))
