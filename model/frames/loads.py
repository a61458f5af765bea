"""A frame's loads. Their values are vectors, in the global axes or in the member's own."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainSerializer, PlainValidator, SerializeAsAny, model_validator

from ..arrays import Floats
from ..beams.attachments import bare_expansion_warnings, read_kind_of_load
from ..errors import InputError
from ..reading import units
from ..reading.fields import Record, Size, choice, measure
from ..reading.positions import Share, read_position
from .directions import Names, Vector, padded, vector


def _written(x: float) -> Any:
    return f"{x.share:.20f} L" if isinstance(x, Share) else x


_Along = Annotated[float, PlainValidator(read_position), PlainSerializer(_written)]
"""A distance from a member's first node, or a share of its length."""
_Intensity = Annotated[Vector, vector(units.FORCE_PER_LENGTH)]
_LoadAxes = Annotated[str, choice(("global", "local"))]


class PointLoad(Record):
    """At a `node`, or on a `member` `at` a distance."""

    node: Names = ()
    member: Names = ()
    at: _Along | None = None
    axes: _LoadAxes = "global"
    value: Vector

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if bool(self.node) == bool(self.member):
            raise InputError("give either a node, or a member and a distance at", "node")
        if self.member and self.at is None:
            raise InputError("is missing; give the distance from the member's first node", "at")
        if self.node and self.at is not None:
            raise InputError("does not apply at a node; remove it, or name a member", "at")
        if self.node and self.axes == "local":
            raise InputError("a node has no axes of its own; give the global components", "axes")
        return self


class FrameForce(PointLoad):
    type: Literal["force"] = "force"
    value: Annotated[Vector, vector(units.FORCE)]


class FrameMoment(PointLoad):
    """In a plane frame, one number: anticlockwise, about Z."""

    type: Literal["moment"] = "moment"
    value: Annotated[Vector, vector(units.MOMENT)]


class OnMembers(Record):
    """Case files spell `start` and `end` as `from` and `to`. They default to the ends of the member."""

    member: Names
    start: _Along = Field(0.0, alias="from")
    end: _Along | None = Field(None, alias="to")

    @model_validator(mode="after")
    def _check_members(self) -> Self:
        if not self.member:
            raise InputError(
                "names no member, so the load would act on nothing; name one, or remove the load", "member"
            )
        return self


class FrameDistributed(OnMembers):
    """Per length of the member, straight from `value` to `end_value`."""

    type: Literal["distributed"] = "distributed"
    value: _Intensity
    end_value: _Intensity | None = None
    axes: _LoadAxes = "global"


class FrameWeight(Record):
    """Of the members and the point masses. `value` is the acceleration; a lone number acts downwards."""

    type: Literal["weight"] = "weight"
    value: Annotated[Vector, vector(units.ACCELERATION)] = (units.GRAVITY,)

    def acceleration(self, down: Vector) -> Floats:
        return np.multiply(down, self.value) if len(self.value) == 1 else padded(self.value)


class FrameTemperature(OnMembers):
    """A uniform `rise`; and as `value`, the temperature of the −y face less that of the +y face."""

    type: Literal["temperature"] = "temperature"
    expansion: Annotated[float, measure(units.EXPANSION)]
    rise: Annotated[float, measure(units.TEMPERATURE)] = 0.0
    value: Annotated[float, measure(units.TEMPERATURE)] = 0.0
    depth: Size | None = None

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from bare_expansion_warnings(given.get("rise", given.get("value")), given["expansion"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.model_fields_set & {"rise", "value"}:
            raise InputError("is missing; give it, or a difference through the depth as value", "rise")
        return self


class FrameCurvature(OnMembers):
    """The v″, or [v″, w″], that a member takes without stress."""

    type: Literal["curvature"] = "curvature"
    value: Annotated[Vector, vector(units.CURVATURE)]


AnyFrameLoad = FrameForce | FrameMoment | FrameDistributed | FrameWeight | FrameTemperature | FrameCurvature
VARYING_FRAME_LOADS = (FrameForce, FrameMoment, FrameDistributed)
"""Those that a harmonic analysis applies."""
_KINDS: dict[str, type[Record]] = {
    "force": FrameForce,
    "moment": FrameMoment,
    "distributed": FrameDistributed,
    "weight": FrameWeight,
    "temperature": FrameTemperature,
    "curvature": FrameCurvature,
}


def _read_load(given: Any) -> object:
    if isinstance(given, AnyFrameLoad):
        return given
    if isinstance(given, Record):
        given = {**given.model_dump(exclude_unset=True), "type": type(given).__name__}
    kind = read_kind_of_load(given)
    return _KINDS[kind](**{**given, "type": kind})


FrameLoad = Annotated[SerializeAsAny[AnyFrameLoad], PlainValidator(_read_load)]
