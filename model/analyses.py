"""The settings of the mesh and of each analysis."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from . import limits, units
from .errors import InputError
from .fields import Record, Tolerance, choice, count, measure, read_list, read_measure, read_ratio, several
from .positions import Position

ANALYSES = ("static", "modal", "buckling", "moving")
ELEMENT_KINDS = ("standard", "high-order", "linear-reduced", "linear-full")
MASS_KINDS = ("consistent", "lumped")
TAPER_KINDS = ("integrated", "stepped")

_Stations = Annotated[tuple[Position, ...], several(limits.PARTS)]
_Speed = Annotated[float, measure(units.SPEED, "positive")]


class Fem(Record):
    """The mesh. Without `elements`, their number is chosen from the beam and the modes asked for."""

    elements: Annotated[int, count(limits.ELEMENTS)] | None = None
    element: Annotated[str, choice(ELEMENT_KINDS)] = "standard"
    mass: Annotated[str, choice(MASS_KINDS)] = "consistent"
    taper: Annotated[str, choice(TAPER_KINDS)] = "integrated"


class Static(Record):
    """Without `stations`: the ends, the supports and the middle of each span."""

    stations: _Stations = ()
    tolerance: Tolerance | None = None


class Modal(Record):
    modes: Annotated[int, count(limits.MODES)] = 3
    tolerance: Tolerance | None = None


class Buckling(Record):
    modes: Annotated[int, count(limits.MODES)] = 1
    tolerance: Tolerance | None = None


class Axle(Record):
    """A force (down) that travels `offset` behind the first."""

    force: Annotated[float, measure(units.FORCE)]
    offset: Annotated[float, measure(units.LENGTH, "non-negative")] = 0.0


def _read_speeds(given: object) -> list[object]:
    if not isinstance(given, Mapping):
        return read_list(given, limits.SPEEDS)
    if set(given) != {"from", "to", "count"}:
        raise InputError(f"a range of speeds takes from, to and count, not {', '.join(given)}")
    span = _SpeedRange(**given)
    if span.count == 1 and span.first != span.to:
        raise InputError("one speed cannot span a range; give 2 or more", "count")
    return [span.first + (span.to - span.first) * n / max(span.count - 1, 1) for n in range(span.count)]


class _SpeedRange(Record):
    first: Annotated[_Speed, Field(alias="from")]
    to: _Speed
    count: Annotated[int, count(limits.SPEEDS)]


def _read_rayleigh(given: object) -> tuple[float, float]:
    pair = read_list(given, limits.PARTS)
    if len(pair) != 2:
        raise InputError("takes two coefficients, as in C = a0 M + a1 K; write [a0, a1]")
    return read_measure(pair[0], units.RATE, "non-negative"), read_measure(pair[1], units.TIME, "non-negative")


class Moving(Record):
    """Axles that cross from x = 0, the beam being at rest. Without `stations`: midspans and free ends."""

    speed: Annotated[tuple[_Speed, ...], BeforeValidator(_read_speeds)]
    axles: Annotated[tuple[Axle, ...], several(limits.PARTS)] = ()
    stations: _Stations = ()
    damping_ratio: Annotated[float, BeforeValidator(read_ratio)] | None = None
    rayleigh_damping: Annotated[tuple[float, float], BeforeValidator(_read_rayleigh)] | None = None
    after: Annotated[float, measure(units.TIME, "non-negative")] = 0.0
    steps: Annotated[int, count(limits.STEPS)] | None = None
    beta: Annotated[float, measure(units.PURE, "non-negative")] = 0.25
    gamma: Annotated[float, measure(units.PURE)] = 0.5
    acceleration_cutoff: Annotated[float, measure(units.FREQUENCY, "positive")] | None = None
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.speed:
            raise InputError("no speed is given; give at least one", "speed")
        if not any(axle.force for axle in self.axles):
            raise InputError('no axle carries a force; write axles = [{ force = "100 kN" }]', "axles")
        if min(axle.offset for axle in self.axles) > 0:
            raise InputError("offsets are measured behind the first axle; give that one offset 0", "axles")
        if self.damping_ratio is not None and self.rayleigh_damping is not None:
            raise InputError("contradicts rayleigh_damping; keep one kind of damping", "damping_ratio")
        if self.gamma < 0.5:
            raise InputError("below the stable limit of 0.5, every step is unstable; raise it", "gamma")
        return self

    def _doubts(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._doubts(given)
        ratio = self.damping_ratio or 0
        if ratio >= 0.5 and "%" not in str(given["damping_ratio"]):
            yield "damping_ratio", f'a bare damping_ratio of {ratio:g} is {ratio:.0%} of critical; write "{ratio:g}%"'
        offsets = [axle.offset for axle in self.axles]
        if len(set(offsets)) < len(offsets) or (offsets[0] == 0 and offsets != sorted(offsets)):
            fault = "two axles are at one point" if len(set(offsets)) < len(offsets) else "the axles are out of order"
            yield "axles", f"moving.axles: {fault}; offset counts from the first axle, not from the one before"

    @property
    def is_always_stable(self) -> bool:
        """Newmark's scheme is stable at any step for 2β ≥ γ ≥ ½."""
        return 2 * self.beta >= self.gamma

    @property
    def order_in_time(self) -> int:
        return 2 if self.gamma == 0.5 else 1

    @property
    def frequency_to_resolve(self) -> float:
        """In Hz, for the default mesh: the cut-off; or, since a train can resonate, the usual 30."""
        return self.acceleration_cutoff or (30.0 if len(self.axles) > 4 else 0.0)

    def window(self, length: float, speed: float) -> float:
        """The seconds from the first axle's entry to the end of the free vibration."""
        return (length + max(axle.offset for axle in self.axles)) / speed + self.after
