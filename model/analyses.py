"""The settings of the mesh and of each analysis."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from . import limits, units
from .damping import Stations, Stepped, values_or_range
from .errors import InputError
from .fields import Record, Tolerance, choice, count, measure, several

ANALYSES = ("static", "modal", "buckling", "moving", "harmonic", "transient")
ELEMENT_KINDS = ("standard", "high-order", "linear-reduced", "linear-full")
MASS_KINDS = ("consistent", "lumped")
TAPER_KINDS = ("integrated", "stepped")

_Speed = Annotated[float, measure(units.SPEED, "positive")]


class Fem(Record):
    """The mesh. Without `elements`, their number is chosen from the beam and the modes asked for."""

    elements: Annotated[int, count(limits.ELEMENTS)] | None = None
    element: Annotated[str, choice(ELEMENT_KINDS)] = "standard"
    mass: Annotated[str, choice(MASS_KINDS)] = "consistent"
    taper: Annotated[str, choice(TAPER_KINDS)] = "integrated"


class Static(Record):
    """Without `stations`: the ends, the supports and the middle of each span."""

    stations: Stations = ()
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


class Moving(Stepped):
    """Axles that cross from x = 0, the beam being at rest. Without `stations`: midspans and free ends."""

    speed: Annotated[tuple[_Speed, ...], values_or_range("speed", units.SPEED, "positive")]
    axles: Annotated[tuple[Axle, ...], several(limits.PARTS)] = ()
    after: Annotated[float, measure(units.TIME, "non-negative")] = 0.0
    acceleration_cutoff: Annotated[float, measure(units.FREQUENCY, "positive")] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.speed:
            raise InputError("no speed is given; give at least one", "speed")
        if not any(axle.force for axle in self.axles):
            raise InputError('no axle carries a force; write axles = [{ force = "100 kN" }]', "axles")
        if min(axle.offset for axle in self.axles) > 0:
            raise InputError("offsets are measured behind the first axle; give that one offset 0", "axles")
        return self

    def _doubts(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._doubts(given)
        offsets = [axle.offset for axle in self.axles]
        if len(set(offsets)) < len(offsets) or (offsets[0] == 0 and offsets != sorted(offsets)):
            fault = "two axles are at one point" if len(set(offsets)) < len(offsets) else "the axles are out of order"
            yield "axles", f"moving.axles: {fault}; offset counts from the first axle, not from the one before"

    @property
    def frequency_to_resolve(self) -> float:
        """In Hz, for the default mesh: the cut-off; or, since a train can resonate, the usual 30."""
        return self.acceleration_cutoff or (30.0 if len(self.axles) > 4 else 0.0)

    def window(self, length: float, speed: float) -> float:
        """The seconds from the first axle's entry to the end of the free vibration."""
        return (length + max(axle.offset for axle in self.axles)) / speed + self.after
