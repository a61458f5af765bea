"""Axles and trains: the ten HSLM-A trains of EN 1991-2 by name, and a user's own from a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from .. import limits
from ..errors import InputError, located
from ..reading import units
from ..reading.axle_lists import read_axles
from ..reading.fields import Record, Remark, measure, read_list, several
from ..reading.named_files import path_of, read_named

# Coaches; their length and the spacing of a bogie's axles, in m; and each axle's force, in kN.
_HSLM = {
    "HSLM-A1": (18, 18, 2, 170),
    "HSLM-A2": (17, 19, 3.5, 200),
    "HSLM-A3": (16, 20, 2, 180),
    "HSLM-A4": (15, 21, 3, 190),
    "HSLM-A5": (14, 22, 2, 170),
    "HSLM-A6": (13, 23, 2, 180),
    "HSLM-A7": (13, 24, 2, 190),
    "HSLM-A8": (12, 25, 2.5, 190),
    "HSLM-A9": (11, 26, 2, 210),
    "HSLM-A10": (11, 27, 2, 210),
}


def _weight(axle: dict[str, Any]) -> float:
    return float(units.GRAVITY * axle.get("mass", 0.0))


class Axle(Record):
    """One axle of a vehicle.

    Args:
        force: In N, down. With a mass, it is that mass's weight unless it is given.
        offset: In m, behind the first axle.
        mass, spring, damper: A mass in kg rides on the beam, or above it on a spring (N/m) and a damper (N·s/m).
    """

    mass: Annotated[float, measure(units.MASS, "non-negative")] = 0.0
    force: Annotated[float, measure(units.FORCE)] = Field(default_factory=_weight)
    offset: Annotated[float, measure(units.LENGTH, "non-negative")] = 0.0
    spring: Annotated[float, measure(units.FORCE_PER_LENGTH, "positive")] | None = None
    damper: Annotated[float, measure(units.DASHPOT, "non-negative")] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "force" not in self.model_fields_set and not self.mass:
            raise InputError("is missing; add it, or a mass", "force")
        if self.spring and "mass" not in self.model_fields_set:
            raise InputError("carries nothing; add the mass above it", "spring")
        if self.damper and not self.spring:
            raise InputError("needs a spring beside it; add one", "damper")
        return self

    @property
    def is_rigid(self) -> bool:
        return bool(self.mass and not self.spring)


Axles = Annotated[tuple[Axle, ...], several(limits.PARTS)]


class Train(Record):
    name: str
    axles: Axles

    @model_serializer(mode="wrap")
    def _written(self, whole: SerializerFunctionWrapHandler) -> Any:
        return self.name if self.name in _HSLM and self == _standard(self.name) else whole(self)


class Passage(NamedTuple):
    """One train going one way. Axles that are given as such have no name."""

    train: str
    direction: str
    axles: tuple[Axle, ...]

    @property
    def length(self) -> float:
        return max(axle.offset for axle in self.axles)

    @property
    def has_mass(self) -> bool:
        return any(axle.mass for axle in self.axles)


def _standard(name: str) -> Train:
    coaches, coach, bogie, force = _HSLM[name]
    front = [0, 3, 14, 17, 20.525, 20.525 + bogie]
    shared = [18.7625 + n * coach + way * bogie / 2 for n in range(1, coaches + 2) for way in (-1, 1)]
    rear = [37.525 + (coaches + 2) * coach - offset for offset in reversed(front)]
    return Train(name=name, axles=tuple(Axle(force=1e3 * force, offset=round(x, 9)) for x in front + shared + rear))


def read_trains(given: object) -> list[Train]:
    trains = [train for each in read_list(given, 1000) for train in _read_train(each)]
    names = [train.name for train in trains]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{name} is given twice; give each train once, and each file its own name")
    return trains


def _standard_names(given: object) -> list[str]:
    named = (
        re.fullmatch(r"\s*HSLM[-–_ ]?A[-_ ]?0?(10|[1-9])?\s*", given, re.IGNORECASE) if isinstance(given, str) else None
    )
    if not named:
        return []
    return [f"HSLM-A{named[1]}"] if named[1] else list(_HSLM)


def _read_train(given: Any) -> list[Train]:
    if isinstance(given, Train):
        return [given]
    if isinstance(given, Mapping):
        return [Train(**given)]
    if not (names := _standard_names(given)):
        raise InputError(f"{given!r} is not known; use HSLM-A, HSLM-A1 to HSLM-A10, or a file of offsets and forces")
    return [_standard(name) for name in names]


def with_train_files_read(given: object) -> tuple[list[Any], list[Remark]]:
    trains, remarks = [], []
    with located(key="train"):
        listed = read_list(given, 1000)
    for each in listed:
        is_path = isinstance(each, str | os.PathLike) and not _standard_names(each)
        if is_path and (Path(each).suffix or os.path.isfile(path_of(each))):  # noqa: PTH113
            axles, said = read_named(read_axles, each, "train")
            each = {"name": Path(each).stem, "axles": [{"offset": x, "force": force} for x, force in axles.tolist()]}
            remarks += said
        trains.append(each)
    return trains, remarks
