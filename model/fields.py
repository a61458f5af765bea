"""The base of every input object, and the validators that its fields are built from."""

import re
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Real
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from . import units
from .errors import InputError, InputWarning, suggestion

Sign = Literal["any", "positive", "non-negative"]


class Record(BaseModel):
    """An immutable, validated description. A fault raises InputError with the key that holds it."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)

    def __init__(self, /, **values: Any) -> None:
        fields = type(self).model_fields
        spelled = {field.alias or name: name for name, field in fields.items()}
        for key in values:
            if key not in fields and key not in spelled:
                raise InputError(f"unknown key; {suggestion(key, spelled)}", key)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _first_fault(error) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            return type(self)(**{**{name: getattr(self, name) for name in self.model_fields_set}, **changes})


def _first_fault(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    path = [str(part + 1) if isinstance(part, int) else part for part in fault["loc"]]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.problem, ".".join([*path, cause.key] if cause.key else path))
    problem = {
        "missing": "is missing; add it",
        "model_type": "must be a table of keys and values",
        "string_type": "must be text; put it in quotes",
    }.get(fault["type"], fault["msg"].lower())
    return InputError(problem, ".".join(path))


def read_measure(value: object, dimension: units.Dimension, sign: Sign = "any") -> float:
    number = units.to_si(value, dimension)
    if sign == "positive" and number <= 0:
        raise InputError(f"must be positive, not {value}; give a value above zero")
    if sign == "non-negative" and number < 0:
        raise InputError(f"must not be negative, as {value} is; give zero or more")
    return number


def measure(dimension: units.Dimension, sign: Sign = "any") -> BeforeValidator:
    return BeforeValidator(partial(read_measure, dimension=dimension, sign=sign))


def read_count(value: object, limit: int, key: str = "") -> int:
    number: Any = int(value) if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,20}\s*", value) else value
    if isinstance(number, bool) or not isinstance(number, Real) or number % 1 != 0 or number < 1:
        raise InputError(f"must be a whole number, 1 or more, not {value!r}", key)
    if not number <= limit:
        raise InputError(f"{value} is past the limit of {limit:,}; ask for fewer", key)
    return int(float(number))


def count(limit: int) -> BeforeValidator:
    return BeforeValidator(partial(read_count, limit=limit))


def read_choice(value: object, options: Iterable[str]) -> str:
    """The option that `value` names, whatever its letter case and word separator."""
    folded = "-".join(str(value).lower().replace("_", " ").replace("–", " ").split())
    for option in options:
        if folded == option.lower().replace("_", "-").replace(" ", "-"):
            return option
    raise InputError(f"{value!r} is not known; {suggestion(folded, options)}")


def choice(options: Iterable[str]) -> BeforeValidator:
    return BeforeValidator(partial(read_choice, options=tuple(options)))


def read_list(value: object, limit: int) -> list[Any]:
    """The items of a list; a lone value stands for a list of one."""
    alone = isinstance(value, str | Mapping | BaseModel) or not isinstance(value, Iterable)
    items = [value] if alone else list(value)  # type: ignore[call-overload]
    if len(items) > limit:
        raise InputError(f"{len(items):,} entries are past the limit of {limit:,}; give fewer")
    return items


def several(limit: int) -> BeforeValidator:
    return BeforeValidator(partial(read_list, limit=limit))


def read_tolerance(value: object) -> float:
    """A percentage such as '5%', or a fraction, as a fraction."""
    fraction = read_ratio(value)
    bare = "%" not in str(value)
    if bare and fraction >= 1:
        raise InputError(f'a bare {fraction:g} would mean {100 * fraction:g}%; write "{fraction:g}%"')
    if not 0 < fraction < 1:
        raise InputError(f"must lie between 0% and 100%, which {value} does not")
    if bare and fraction >= 0.1:
        message = f'a bare tolerance of {fraction:g} means {fraction:.0%}; write "{fraction:g}%" for percent'
        warnings.warn(message, InputWarning, stacklevel=2)
    return fraction


def read_ratio(value: object) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return read_measure(value.strip()[:-1], units.PURE, "non-negative") / 100
    return read_measure(value, units.PURE, "non-negative")


Tolerance = Annotated[float, BeforeValidator(read_tolerance)]
Position = Annotated[float, measure(units.LENGTH)]
Size = Annotated[float, measure(units.LENGTH, "positive")]
