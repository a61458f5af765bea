"""What sits on a beam: supports, hinges, point masses and loads."""

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, PlainValidator, SerializeAsAny, model_validator

from ..errors import InputError, located
from ..reading import units
from ..reading.fields import Record, Size, choice, measure, read_choice
from ..reading.positions import Position
from ..reading.varying import Varying, swing_warnings, varying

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
    """A point mass. Its weight acts only through a `Weight` load or an `Axial` gravity."""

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


class Spread(Record):
    """Case files spell `start` and `end` as `from` and `to`. They default to the ends of the beam."""

    start: Position = Field(0.0, alias="from")
    end: Position | None = Field(None, alias="to")


class Distributed(Spread):
    """A load per length, positive down: `value`, straight on to `end_value`, or through a list of values."""

    type: Literal["distributed"] = "distributed"
    value: Annotated[Varying, varying(units.FORCE_PER_LENGTH)]
    end_value: _Intensity | None = None

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from swing_warnings(self, "give a load for each stretch")

    @property
    def intensity(self) -> Varying:
        return self.value if self.end_value is None or isinstance(self.value, tuple) else (self.value, self.end_value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if isinstance(self.value, tuple) and self.end_value is not None:
            raise InputError("contradicts a list of values, whose last is the end's; remove it", "end_value")
        return self


class Weight(Record):
    """Of `mass_per_length` and the point masses. `value` is g."""

    type: Literal["weight"] = "weight"
    value: Annotated[float, measure(units.ACCELERATION)] = units.GRAVITY


class Temperature(Spread):
    """The bottom face's temperature less the top's. Without `depth`, the section's is used."""

    type: Literal["temperature"] = "temperature"
    value: Annotated[float, measure(units.TEMPERATURE)]
    expansion: Annotated[float, measure(units.EXPANSION)]
    depth: Size | None = None

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from bare_expansion_warnings(given["value"], given["expansion"])


def bare_expansion_warnings(temperature: object, expansion: object) -> Iterator[tuple[str, str]]:
    if units.is_plain(expansion) and re.search(r"F\s*$|℉|fahrenheit", str(temperature), re.IGNORECASE):
        reading = f"expansion = {expansion} is read per kelvin, though the temperature is in °F"
        yield "expansion", f'{reading}; if it is per °F, write "{expansion} 1/degF"'


class Curvature(Spread):
    """One that the beam takes without stress, sagging positive: moment = −EI (θ′ + value)."""

    type: Literal["curvature"] = "curvature"
    value: Annotated[float, measure(units.CURVATURE)]


class Axial(Record):
    """Compression from standing on x = 0 under `gravity`, and tension from `spin` about x = −`hub_radius`."""

    gravity: Annotated[float, measure(units.ACCELERATION)] = 0.0
    spin: Annotated[float, measure(units.CIRCULAR_FREQUENCY)] = 0.0
    hub_radius: Annotated[float, measure(units.LENGTH, "non-negative")] = 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.hub_radius and "spin" not in self.model_fields_set:
            raise InputError("has no effect without spin; give spin, or remove it", "hub_radius")
        return self


AnyLoad = Force | Moment | Distributed | Weight | Temperature | Curvature
_LOADS: dict[str, type[Record]] = {kind.__name__.lower(): kind for kind in get_args(AnyLoad)}


def _read_load(given: Any) -> object:
    if isinstance(given, AnyLoad):
        return given
    kind = read_kind_of_load(given)
    return _LOADS[kind](**{**given, "type": kind})


def read_kind_of_load(given: object) -> str:
    if not isinstance(given, Mapping) or "type" not in given:
        raise InputError(f"is missing; give one of {', '.join(_LOADS)}", "type")
    with located(key="type"):
        kind = read_choice(given["type"], _LOADS)
    if (
        re.search("triang|trapez|uvl|linear", str(given["type"]).lower())
        and "end_value" not in given
        and not isinstance(given.get("value"), list | tuple)
    ):
        raise InputError(f"is missing, and a {given['type']} load needs it; give the value at its end", "end_value")
    return kind


Load = Annotated[SerializeAsAny[AnyLoad], PlainValidator(_read_load)]
