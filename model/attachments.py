"""What sits on a beam: supports, hinges, point masses and loads."""

import re
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, PlainValidator, SerializeAsAny, model_validator

from . import units
from .errors import InputError, located
from .fields import Record, choice, measure, read_choice
from .positions import Position

_RotationalSpring = Annotated[float, measure(units.ROTATIONAL_STIFFNESS, "non-negative")]
_Intensity = Annotated[float, measure(units.FORCE_PER_LENGTH)]


class Support(Record):
    """A restraint. `settlement` (down) moves the support, or the base of its translational spring."""

    at: Position
    type: Annotated[str, choice(("pinned", "clamped", "guided", "spring"))]
    rotational: _RotationalSpring = 0.0
    translational: Annotated[float, measure(units.FORCE_PER_LENGTH, "non-negative")] = 0.0
    settlement: Annotated[float, measure(units.LENGTH)] = 0.0

    @property
    def fixes_deflection(self) -> bool:
        return self.type in ("pinned", "clamped")

    @property
    def fixes_rotation(self) -> bool:
        return self.type in ("guided", "clamped")

    @model_validator(mode="after")
    def _check_springs(self) -> Self:
        for key, fixed in (("translational", self.fixes_deflection), ("rotational", self.fixes_rotation)):
            if fixed and getattr(self, key):
                raise InputError(
                    f"contradicts a {self.type} support, which is rigid that way; remove the spring or change the type",
                    key,
                )
        if self.type == "spring" and not self.model_fields_set & {"rotational", "translational"}:
            raise InputError("a spring support needs a stiffness; give translational or rotational")
        if self.settlement and not (self.fixes_deflection or self.translational):
            raise InputError("has nothing to act through; give translational or remove it", "settlement")
        return self


class Hinge(Record):
    """A release of moment; with `rotational`, a semi-rigid joint."""

    at: Position
    rotational: _RotationalSpring = 0.0


class Mass(Record):
    """A point mass. It has inertia and no weight."""

    at: Position
    value: Annotated[float, measure(units.MASS, "non-negative")]
    rotary_inertia: Annotated[float, measure(units.INERTIA, "non-negative")] = 0.0


class Force(Record):
    """A point force, positive down."""

    type: Literal["force"] = "force"
    at: Position
    value: Annotated[float, measure(units.FORCE)]


class Moment(Record):
    """A couple, positive clockwise."""

    type: Literal["moment"] = "moment"
    at: Position
    value: Annotated[float, measure(units.MOMENT)]


class Distributed(Record):
    """A load per length, positive down, from `value` at `start` to `end_value` at `end`.

    Case files spell `start` and `end` as `from` and `to`. They default to the ends of the beam.
    """

    type: Literal["distributed"] = "distributed"
    value: _Intensity
    start: Position = Field(0.0, alias="from")
    end: Position | None = Field(None, alias="to")
    end_value: _Intensity | None = None


_LOADS: dict[str, type[Record]] = {"force": Force, "moment": Moment, "distributed": Distributed}


def _read_load(given: object) -> object:
    if isinstance(given, Force | Moment | Distributed):
        return given
    if not isinstance(given, Mapping) or "type" not in given:
        raise InputError("is missing; give force, moment or distributed", "type")
    with located(key="type"):
        kind = read_choice(given["type"], _LOADS)
    if re.search("triang|trapez|uvl|linear", str(given["type"]).lower()) and "end_value" not in given:
        raise InputError(f"is missing, and a {given['type']} load needs it; give the value at its end", "end_value")
    return _LOADS[kind](**{**given, "type": kind})


Load = Annotated[SerializeAsAny[Force | Moment | Distributed], PlainValidator(_read_load)]
