"""The base of every input object, and the validators that its fields are built from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, PrivateAttr, ValidationError

from ..errors import InputError, collected, may_be_mistyped, shortened, suggestion, warn
from . import units
from .wording import KEY_HINTS, SYNONYMS

Sign = Literal["any", "positive", "non-negative"]


class Remark(NamedTuple):
    """About one key: a `warning` doubts it, a `reading` says what a file held, and a `unit` is a file's own."""

    key: str
    text: str
    kind: Literal["warning", "reading", "unit"] = "warning"


class Record(BaseModel):
    """An immutable, validated description. A fault raises InputError with the key that holds it."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True)
    _remarks: tuple[Remark, ...] = PrivateAttr(())

    def __init__(self, /, **values: Any) -> None:
        fields = type(self).model_fields
        spelled = {field.alias or name: name for name, field in fields.items()}
        for key in values:
            if key not in fields and key not in spelled:
                raise InputError(f"unknown key; {self._cure_for(key, spelled)}", key)
        values, remarks = self._prepared(values)
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise _first_fault(error) from None
        for key, message in self._warnings(values) if may_be_mistyped() else ():
            remarks.append(Remark(key, message))
        if remarks:
            self._remarks = tuple(remarks)
        for remark in remarks:
            if remark.kind == "warning":
                warn(remark.text)

    @classmethod
    def _prepared(cls, values: dict[str, Any]) -> tuple[dict[str, Any], list[Remark]]:
        """The values as they are validated, with each file's numbers in place of its name; and remarks on the files."""
        return values, []

    def __eq__(self, other: object) -> bool:
        """Only the fields count, not what is cached beside them."""
        names = type(self).model_fields
        return type(other) is type(self) and all(getattr(self, name) == getattr(other, name) for name in names)

    def __hash__(self) -> int:
        values = (getattr(self, name) for name in type(self).model_fields)
        return hash(tuple(frozenset(value.items()) if isinstance(value, dict) else value for value in values))

    def keep_warning(self, key: str, message: str) -> None:
        """Keep a warning with this record until `key` is replaced, so that every result can repeat it."""
        self._remarks += (Remark(key, message),)

    @staticmethod
    def _cure_for(key: str, known: Iterable[str]) -> str:
        if key in ("theory", "title", "source", "tolerance", "formulas"):
            return "it belongs to the whole case, so move it up, above the file's first [table]"
        meant = [name for name in known if key.lower() in KEY_HINTS.get(name, "").split()]
        return f"did you mean {' or '.join(map(repr, meant))}?" if meant else suggestion(key, known)

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        """Keys that are written in a way that may not be meant, each with its warning."""
        for key, value in given.items():
            if isinstance(value, str) and "mPa" in value and not isinstance(getattr(self, key, ""), str):
                yield key, f'{key} = "{value}" is in millipascals; for megapascals write MPa'
        tolerance = getattr(self, "tolerance", None) or 0
        if "tolerance" in given and tolerance >= 0.1 and "%" not in str(given["tolerance"]):
            yield "tolerance", f'a bare tolerance of {tolerance:g} means {tolerance:.0%}; write "{tolerance:g}%"'

    def remarks(self, kind: str) -> Iterator[str]:
        """Those that were made when this and its parts were."""
        yield from (remark.text for remark in self._remarks if remark.kind == kind)
        for name in type(self).model_fields:
            value = getattr(self, name)
            if isinstance(value, Mapping):
                value = tuple(value.values())
            for part in value if isinstance(value, tuple) else (value,):
                if isinstance(part, Record):
                    yield from part.remarks(kind)

    def written_warnings(self) -> Iterator[str]:
        return self.remarks("warning")

    # Their names in 0.2.0.
    keep_doubt, written_doubts = keep_warning, written_warnings

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        with collected():
            copy = type(self)(**{**{name: getattr(self, name) for name in self.model_fields_set}, **changes})
        # Values are SI by now, so only the first spelling could earn a warning.
        copy._remarks = tuple(remark for remark in self._remarks if remark.key not in changes)
        return copy


def _first_fault(error: ValidationError) -> InputError:
    fault = error.errors()[0]
    path = [str(part + 1) if isinstance(part, int) else part for part in fault["loc"]]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return InputError(cause.problem, ".".join([*path, cause.key] if cause.key else path))
    problem = {
        "missing": "is missing; add it",
        "model_type": "must be a table of keys and values",
        "dict_type": "must be a table of keys and values",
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
        raise InputError(f"must be a whole number, 1 or more, not {shortened(repr(value))}", key)
    if not number <= limit:
        raise InputError(f"{value} is past the limit of {limit:,}; ask for fewer", key)
    return int(float(number))


def count(limit: int) -> BeforeValidator:
    return BeforeValidator(partial(read_count, limit=limit))


def read_choice(value: object, options: Iterable[str]) -> str:
    """The option that `value` names, whatever its letter case and word separator."""
    if isinstance(value, str) and value in options:  # Mz and mz are two quantities
        return value
    folded = "-".join(str(value).lower().replace("_", " ").replace("–", " ").split())
    for option in options:
        if folded == option.lower().replace("_", "-").replace(" ", "-"):
            return option
    for option in options:
        if folded in SYNONYMS.get(option, "").split():
            return option
    cure = "an end with no support is free, so remove this one" if folded == "free" else suggestion(folded, options)
    raise InputError(f"{shortened(repr(value))} is not known; {cure}")


def choice(options: Iterable[str]) -> BeforeValidator:
    return BeforeValidator(partial(read_choice, options=tuple(options)))


def read_list(value: object, limit: int) -> list[Any]:
    """The items of a list; a lone value stands for a list of one."""
    alone = isinstance(value, str | Mapping | BaseModel) or not isinstance(value, Iterable)
    alone = alone or getattr(getattr(value, "magnitude", value), "ndim", int(not hasattr(value, "magnitude"))) == 0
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
    return fraction


def read_ratio(value: object) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return read_measure(value.strip()[:-1], units.PURE, "non-negative") / 100
    return read_measure(value, units.PURE, "non-negative")


Tolerance = Annotated[float, BeforeValidator(read_tolerance)]
Size = Annotated[float, measure(units.LENGTH, "positive")]
