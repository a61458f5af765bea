"""Positions along the beam: a length, or a share of the beam's own, as in "L/2"."""

import math
import re
from typing import Annotated, Any, Self, TypeVar

from pydantic import PlainSerializer, PlainValidator, SerializationInfo

from ..errors import InputError
from . import units
from .fields import Record

_NUMBER = r"\d*\.?\d+"
_OF_LENGTH = re.compile(rf"(?:({_NUMBER})(?:/({_NUMBER}))?[*×]?)?L(?:[*×]({_NUMBER}))?(?:/({_NUMBER}))?")
R = TypeVar("R", bound=Record)


class Share(float):
    """A share of the beam's length. Its value is not a number until a beam places it."""

    share: float

    @classmethod
    def of(cls, share: float, length: float = math.nan) -> Self:
        position = cls(share * length)
        position.share = share
        return position

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Share) and math.isnan(self) and math.isnan(other):
            return self.share == other.share
        return float(self) == other

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.share if math.isnan(self) else float(self))


def read_position(value: object) -> float:
    if isinstance(value, Share):
        return value
    if isinstance(value, str) and len(value) < 100 and re.search(r"(?<![A-Za-z])L(?![A-Za-z])", value):
        match = _OF_LENGTH.fullmatch("".join(value.split()))
        times, over, by, under = (float(part or 1) for part in match.groups()) if match else (0, 0, 0, 0)
        if not over * under:
            raise InputError(f'\'{value}\' is not a share of the length; write it like "L", "L/2" or "0.75 L"')
        return Share.of(times * by / (over * under))
    return units.to_si(value, units.LENGTH)


def placed(x: float, length: float) -> float:
    return Share.of(x.share, length) if isinstance(x, Share) else x


def with_places(record: R, length: float) -> R:
    """The record with each of its shares placed on a beam of this length."""
    changes: dict[str, Any] = {}
    for name, value in record:
        if isinstance(value, Share):
            changes[name] = placed(value, length)
        elif name == "stations" and any(isinstance(x, Share) for x in value):
            changes[name] = tuple(placed(x, length) for x in value)
    return record.replace(**changes) if changes else record


def _written(x: float, info: SerializationInfo) -> Any:
    return f"{x.share:.20f} L" if isinstance(x, Share) and info.context == "shares" else float(x)


Position = Annotated[float, PlainValidator(read_position), PlainSerializer(_written)]
