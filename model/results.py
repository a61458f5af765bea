"""What a solver returns. The exact and the finite-element solvers fill the same types."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, count
from math import tau
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .beams.beam import FIELDS as FIELDS
from .beams.beam import require_on_beam
from .errors import InputError
from .settings.analyses import Moving


class Extreme(NamedTuple):
    value: float
    x: float


class Piecewise(Protocol):
    """Functions of x that are smooth between `edges`."""

    @property
    def edges(self) -> Floats: ...

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        """The quantity at each x, which is the last axis."""


class StaticFields(Piecewise, Protocol):
    def extremes(self, quantity: str) -> tuple[Extreme, Extreme]:
        """The least and the greatest value."""


class ModalFields(Piecewise, Protocol):
    def participation(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class _AlongBeam:
    fields: Piecewise = field(repr=False)

    def at(self, quantity: str, x: ArrayLike, side: str = "right") -> Floats:
        """A field on this side of x; at an end of the beam, just inside it."""
        if side not in ("left", "right"):
            raise InputError(f"must be left or right, not {side!r}", "side")
        points = np.asarray(x, float)
        length = float(self.fields.edges[-1])
        for end in (points.min(initial=0.0), points.max(initial=0.0)):
            require_on_beam(float(end), length, "x")
        values = self.fields.values(quantity, points.ravel(), side)
        return values.reshape(values.shape[:-1] + points.shape)[()]

    def deflection(self, x: ArrayLike, side: str = "right") -> Floats:
        return self.at("deflection", x, side)

    def rotation(self, x: ArrayLike, side: str = "right") -> Floats:
        return self.at("rotation", x, side)

    def moment(self, x: ArrayLike, side: str = "right") -> Floats:
        return self.at("moment", x, side)

    def shear(self, x: ArrayLike, side: str = "right") -> Floats:
        return self.at("shear", x, side)


@dataclass(frozen=True, eq=False)
class StaticResult(_AlongBeam):
    """Fields at any x, and the reactions (up) of the supports at `supports`, from left to right."""

    fields: StaticFields = field(repr=False)
    supports: Floats
    reactions: Floats
    elements: int | None = None

    def largest(self, quantity: str) -> Extreme:
        """The value of greatest magnitude, with its sign and its position."""
        least, greatest = self.fields.extremes(quantity)
        return least if -least.value > greatest.value * (1 + 1e-9) else greatest

    @property
    def max_deflection(self) -> Extreme:
        return self.largest("deflection")

    @property
    def max_moment(self) -> Extreme:
        return self.largest("moment")


@dataclass(frozen=True, eq=False)
class ModeShapes(_AlongBeam):
    """Fields are [mode, x]."""


@dataclass(frozen=True, eq=False)
class ModalResult(ModeShapes):
    """Ascending circular frequencies; the four fields are mass-normalised, [mode, x]."""

    fields: ModalFields = field(repr=False)
    omega: Floats
    elements: int | None = None

    @property
    def frequency(self) -> Floats:
        """In Hz."""
        return self.omega / tau

    @property
    def participation_factor(self) -> Floats:
        """∫ mφ dx with the point masses: each mode's share in a motion of the base. Its sign is the shape's."""
        return self.fields.participation()

    @property
    def effective_mass(self) -> Floats:
        return self.participation_factor**2


@dataclass(frozen=True, eq=False)
class BucklingResult(ModeShapes):
    """Ascending factors on the compression; `deflection(x)` is [mode, x], with a peak of about 1."""

    load_factor: Floats
    elements: int | None = None


@dataclass(frozen=True, eq=False)
class MovingResult:
    """`time` is [speed, instant], histories are [speed, station, instant], peaks [speed, station].

    `static_deflection` is the largest magnitude at each station as the axles crawl across.
    `acceleration` holds the modes up to `acceleration_cutoff` (Hz). `truncation_error`, on the exact
    side, estimates what the modes left out would add, as a fraction of the peak deflection.

    With several trains or directions, the first axis runs through the speeds of each in turn, and `trains`
    and `directions` name its rows. `static_deflection` is then the largest of any, and `crawl` each row's own.
    `peak_moment` is found if `quantities` asks for it.
    """

    speeds: Floats
    stations: Floats
    time: Floats = field(repr=False)
    deflection: Floats = field(repr=False)
    velocity: Floats = field(repr=False)
    acceleration: Floats = field(repr=False)
    moment: Floats = field(repr=False)
    peak_deflection: Floats
    peak_acceleration: Floats
    static_deflection: Floats
    acceleration_cutoff: float
    deflection_at: Callable[[int, Floats], Floats] | None = field(default=None, repr=False)
    critical_speed: float | None = None
    truncation_error: Floats | None = None
    modes: int | None = None
    elements: int | None = None
    steps: int | None = None
    trains: tuple[str, ...] = ()
    directions: tuple[str, ...] = ()
    crawl: Floats | None = field(default=None, repr=False)
    peak_moment: Floats | None = None
    moment_truncation_error: Floats | None = None
    acceleration_error: Floats | None = None
    element: str | None = None
    bare: "MovingResult | None" = field(default=None, repr=False)

    @property
    def amplification(self) -> Floats:
        """Peak over static deflection; NaN at a station that does not move."""
        static = self.static_deflection if self.crawl is None else self.crawl
        return np.where(static > 0, self.peak_deflection / np.where(static > 0, static, 1), np.nan)


def joined(parts: Sequence[MovingResult], axis: int) -> MovingResult:
    """Results for other crossings (axis 0), or for other stations (axis 1), as one."""
    first = parts[0]
    if len(parts) == 1:
        return first
    merged: dict[str, Any] = {name: [getattr(part, name) for part in parts] for name in vars(first)}
    apart = ("speeds", "time", "stations", "static_deflection")
    arrays = [name for name, values in merged.items() if isinstance(values[0], np.ndarray) and name not in apart]
    changes: dict[str, Any] = {name: np.concatenate(merged[name], axis) for name in arrays}
    changes |= {name: np.concatenate(merged[name]) for name in apart[2 * axis : 2 * axis + 2]}
    if axis == 0:
        changes |= {name: tuple(chain(*merged[name])) for name in ("trains", "directions")}
        changes["static_deflection"] = np.max(merged["static_deflection"], axis=0)
    for name, choose in (("modes", max), ("steps", max), ("critical_speed", min)):
        changes[name] = choose((value for value in merged[name] if value is not None), default=None)
    if first.bare:
        changes["bare"] = joined(merged["bare"], axis)
    if first.elements:  # each part may have settled on a mesh of its own
        finest = max(parts, key=lambda part: (part.element == "high-order", part.elements or 0))
        changes |= {"elements": finest.elements, "element": finest.element}
    if first.deflection_at:
        rows = [len(part.speeds) for part in parts] if axis == 0 else None
        changes["deflection_at"] = partial(_joined_history, merged["deflection_at"], rows)
    return replace(first, **changes)


def _joined_history(
    parts: list[Callable[[int, Floats], Floats]], rows: list[int] | None, row: int, time: Floats
) -> Floats:
    if rows is None:
        return np.concatenate([part(row, time) for part in parts])
    n = int(np.searchsorted(np.cumsum(rows), row % sum(rows), side="right"))
    return parts[n](row % sum(rows) - sum(rows[:n]), time)


def counting(progress: "Progress | None", total: int) -> Callable[[], None]:
    """A function to call after each of `total` pieces of work."""
    done = count(1)
    return lambda: progress(next(done), total) if progress else None


@dataclass(frozen=True, eq=False)
class HarmonicResult(_AlongBeam):
    """Complex fields, [frequency, x], that go as exp(+iωt) and are relative to the base. `frequency` is in Hz."""

    frequency: Floats
    stations: Floats
    elements: int | None = None

    def amplitude(self, quantity: str, x: ArrayLike, side: str = "right") -> Floats:
        return np.abs(self.at(quantity, x, side))

    def phase(self, quantity: str, x: ArrayLike, side: str = "right") -> Floats:
        return lag(self.at(quantity, x, side))


def lag(phasor: ArrayLike) -> Floats:
    """In degrees, from 0 up to 360."""
    return np.asarray(np.round(-np.angle(np.asarray(phasor), deg=True), 10) % 360)


@dataclass(frozen=True, eq=False)
class TransientResult:
    """Histories are [station, instant] and relative to the base; peaks are magnitudes, [station].

    On the exact side, `at(quantity, time)` takes any instants, and the truncation errors estimate what the
    modes left out would add, as fractions of the peaks. `step_error` is what last halving a default step changed.
    """

    stations: Floats
    time: Floats = field(repr=False)
    deflection: Floats = field(repr=False)
    moment: Floats = field(repr=False)
    peak_deflection: Floats
    peak_moment: Floats
    peak_time: Floats
    at: Callable[[str, Floats], Floats] | None = field(default=None, repr=False)
    truncation_error: Floats | None = None
    moment_truncation_error: Floats | None = None
    step_error: float | None = None
    modes: int | None = None
    elements: int | None = None
    steps: int | None = None
    element: str | None = None


def acceleration_cutoff(moving: Moving, lowest: Floats) -> float:
    """The cut-off in Hz: the user's, or else the greatest of 30 Hz, 1.5 f₁ and f₃, as in EN 1990 A2.

    `lowest` holds the first three frequencies in Hz. The margin keeps a mode equal to the third.
    """
    if not len(lowest):
        raise InputError("all the mass sits on rigid supports, so nothing vibrates; add mass", "mass")
    return moving.acceleration_cutoff or float(max(30, 1.5 * lowest[0], lowest[-1] * (1 + 1e-6)))


Progress = Callable[[int, int], None]
"""Called with the work done and the work in all."""
