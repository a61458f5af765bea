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
    """A restraint of a beam.

    Args:
        at, type: In m; and "pinned", "clamped", "guided" or "spring".
        translational, rotational: Springs in N/m and N·m/rad, in the directions that the type leaves free.
        settlement: In m, down. It moves the support, or the base of its translational spring.
    """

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
    """A release of moment `at` so many m. With `rotational` (N·m/rad) it is a semi-rigid joint."""

    at: Position
    rotational: _RotationalSpring = 0.0


class Mass(Record):
    """A point mass `at` so many m, with its `value` in kg and its `rotary_inertia` in kg·m².

    Its weight acts only through a `Weight` load or an `Axial` gravity.
    """

    at: Position
    value: Annotated[float, measure(units.MASS, "non-negative")]
    rotary_inertia: Annotated[float, measure(units.INERTIA, "non-negative")] = 0.0


class Force(Record):
    """A point force of `value` N, positive down, `at` so many m."""

    type: Literal["force"] = "force"
    at: Position
    value: Annotated[float, measure(units.FORCE)]


class Moment(Record):
    """A couple of `value` N·m, positive clockwise, `at` so many m."""

    type: Literal["moment"] = "moment"
    at: Position
    value: Annotated[float, measure(units.MOMENT)]


class Spread(Record):
    """Case files spell `start` and `end` as `from` and `to`. They default to the ends of the beam."""

    start: Position = Field(0.0, alias="from")
    end: Position | None = Field(None, alias="to")


class Distributed(Spread):
    """A load in N/m, positive down, from `start` to `end` (m; the whole beam).

    It runs straight from `value` to `end_value`, or follows the polynomial through a list of values.
    """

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
    """The weight of `mass_per_length` and of the point masses. The `value` is g, in m/s²."""

    type: Literal["weight"] = "weight"
    value: Annotated[float, measure(units.ACCELERATION)] = units.GRAVITY


class Temperature(Spread):
    """The bottom face's temperature less the top's, as `value` in K, from `start` to `end` (m; the whole beam).

    The `expansion` is in 1/K. Without a `depth` (m), the section's is used.
    """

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
    """A curvature that the beam takes without stress: moment = −EI (θ′ + value).

    The `value` is in 1/m, sagging positive, from `start` to `end` (m; the whole beam).
    """

    type: Literal["curvature"] = "curvature"
    value: Annotated[float, measure(units.CURVATURE)]


class Axial(Record):
    """The axial force that a beam's own mass gives it.

    Args:
        gravity: In m/s². The beam stands on x = 0, and is compressed by all the mass beyond each section.
        spin, hub_radius: In rad/s, about an axis so many m before x = 0. It gives tension.
    """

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
