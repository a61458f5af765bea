"""The settings of the mesh and of each analysis."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from .. import limits
from ..errors import InputError
from ..frames.directions import Names
from ..reading import units
from ..reading.fields import Record, Remark, Tolerance, choice, count, measure, several
from .damping import Stations, Stepped, values_or_range
from .trains import Axle as Axle
from .trains import Axles, Passage, Train, read_trains, with_train_files_read

ANALYSES = ("static", "modal", "buckling", "moving", "harmonic", "transient")
ELEMENT_KINDS = ("standard", "high-order", "linear-reduced", "linear-full")
MASS_KINDS = ("consistent", "lumped")
TAPER_KINDS = ("integrated", "stepped")

_Speed = Annotated[float, measure(units.SPEED, "positive")]


class Fem(Record):
    """The mesh.

    Args:
        elements: In the whole beam, or in each member of a frame. Without it, their number is chosen.
        element: "standard", "high-order", or with shear "linear-reduced" or "linear-full".
        mass: "consistent" or "lumped".
        taper: "integrated", or "stepped" for uniform elements with their midpoints' properties.
    """

    elements: Annotated[int, count(limits.ELEMENTS)] | None = None
    element: Annotated[str, choice(ELEMENT_KINDS)] = "standard"
    mass: Annotated[str, choice(MASS_KINDS)] = "consistent"
    taper: Annotated[str, choice(TAPER_KINDS)] = "integrated"


class Static(Record):
    """Asks for the response to the loads and settlements.

    Args:
        stations: Where to report along a beam, in m (the ends, the supports and the middle of each span).
        nodes, members: Those of a frame to report (all).
        tolerance: In place of the case's.
    """

    stations: Stations = ()
    tolerance: Tolerance | None = None
    nodes: Names = ()
    members: Names = ()


class Modal(Record):
    """Asks for the lowest natural modes.

    Args:
        modes: How many. Rigid-body modes count.
        quantities: "omega", and "effective_mass" if it is wanted.
        preload: Whether the axial forces of a frame's loads act.
        tolerance: In place of the case's.
    """

    modes: Annotated[int, count(limits.MODES)] = 3
    tolerance: Tolerance | None = None
    quantities: Annotated[tuple[Annotated[str, choice(("omega", "effective_mass"))], ...], several(2)] = ("omega",)
    preload: bool = False
    """Whether a frame vibrates under the axial forces that its loads cause."""


class Buckling(Record):
    """Asks for the lowest `modes` factors on the axial force. A `tolerance` replaces the case's."""

    modes: Annotated[int, count(limits.MODES)] = 1
    tolerance: Tolerance | None = None


def _axles_of_a_lone_train(moving: dict[str, Any]) -> tuple[Axle, ...]:
    trains: tuple[Train, ...] = moving.get("train", ())
    return trains[0].axles if len(trains) == 1 else ()


class Moving(Stepped):
    """Axles that cross a structure which is at rest.

    Args:
        axles, train: A list of `Axle`; or trains by name, as "HSLM-A1", or in files.
        speed: In m/s: one, a list or a range.
        direction: "right", which enters at x = 0; "left"; or "both".
        stations, quantities: Where to report, in m; and "deflection", with "moment" if it is wanted.
        damping_ratio, rayleigh_damping: A ratio for every mode; or (a0, a1) in C = a0 M + a1 K.
        after: How long to follow the motion after the last axle leaves, in s.
        acceleration_cutoff: In Hz. Accelerations hold the modes up to it.
        steps, beta, gamma: Newmark's steps over the whole time, and his parameters.
        tolerance: In place of the case's.
    """

    speed: Annotated[tuple[_Speed, ...], values_or_range("speed", units.SPEED, "positive")]
    train: Annotated[tuple[Train, ...], BeforeValidator(read_trains)] = ()
    axles: Axles = Field(default_factory=_axles_of_a_lone_train)
    direction: Annotated[str, choice(("right", "left", "both"))] = "right"
    quantities: Annotated[tuple[Annotated[str, choice(("deflection", "moment"))], ...], several(2)] = ("deflection",)
    after: Annotated[float, measure(units.TIME, "non-negative")] = 0.0
    acceleration_cutoff: Annotated[float, measure(units.FREQUENCY, "positive")] | None = None

    @classmethod
    def _prepared(cls, values: dict[str, Any]) -> tuple[dict[str, Any], list[Remark]]:
        if "train" not in values:
            return values, []
        trains, remarks = with_train_files_read(values["train"])
        given = {key: value for key, value in values.items() if key != "axles" or value not in ((), [])}
        return {**given, "train": trains}, remarks

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.speed:
            raise InputError("no speed is given; give at least one", "speed")
        if self.train and self.axles and "axles" in self.model_fields_set:
            raise InputError("contradicts axles; keep one of the two", "train")
        for passage in self.passages:
            key = "train" if self.train else "axles"
            if not any(axle.force for axle in passage.axles):
                raise InputError('no axle carries a force; write axles = [{ force = "100 kN" }], or name a train', key)
            if min(axle.offset for axle in passage.axles) > 0:
                raise InputError("offsets are measured behind the first axle; give that one offset 0", key)
        return self

    @property
    def passages(self) -> list[Passage]:
        ways = ("right", "left") if self.direction == "both" else (self.direction,)
        trains = [(train.name, train.axles) for train in self.train] or [("", self.axles)]
        return [Passage(name, way, axles) for name, axles in trains for way in ways]

    @property
    def reads_forces(self) -> bool:
        return "moment" in self.quantities

    @property
    def has_mass(self) -> bool:
        return any(passage.has_mass for passage in self.passages)

    def only(self, passage: Passage, **changes: Any) -> Self:
        """With this passage alone."""
        train = [Train(name=passage.train, axles=passage.axles)] if passage.train else []
        return self.replace(train=train, axles=() if train else passage.axles, direction=passage.direction, **changes)

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        key = "train" if self.train else "axles"
        for offsets in ([axle.offset for axle in passage.axles] for passage in self.passages):
            if (repeats := len(set(offsets)) < len(offsets)) or (offsets[0] == 0 and offsets != sorted(offsets)):
                fault = "two axles are at one point" if repeats else "the axles are out of order"
                yield key, f"moving.{key}: {fault}; offset counts from the first axle, not from the one before"

    @property
    def frequency_to_resolve(self) -> float:
        """In Hz, for the default mesh: the cut-off; or, since a train can resonate, the usual 30."""
        return self.acceleration_cutoff or (30.0 if max(len(passage.axles) for passage in self.passages) > 4 else 0.0)

    def window(self, length: float, speed: float) -> float:
        """The seconds from the first axle's entry to the end of the free vibration."""
        return (length + max(passage.length for passage in self.passages)) / speed + self.after
