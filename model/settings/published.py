"""A printed or measured value to be checked against the exact solution."""

import re
from decimal import Decimal
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from .. import limits
from ..beams.beam import FIELDS
from ..errors import InputError, located
from ..frames.directions import Name
from ..frames.frame import Frame
from ..frames.freedoms import MOTIONS, REACTIONS, SECTION_FORCES
from ..reading import units
from ..reading.fields import Record, Tolerance, choice, count, measure, read_measure
from ..reading.positions import Position
from .analyses import ANALYSES

# quantity: its analysis, its dimension and the key that says where it is
QUANTITIES: dict[str, tuple[str, units.Dimension, str]] = {
    "deflection": ("static", units.LENGTH, "x"),
    "rotation": ("static", units.ANGLE, "x"),
    "moment": ("static", units.MOMENT, "x"),
    "shear": ("static", units.FORCE, "x"),
    "reaction": ("static", units.FORCE, "x"),
    "max_deflection": ("static", units.LENGTH, ""),
    "max_moment": ("static", units.MOMENT, ""),
    "max_deflection_at": ("static", units.LENGTH, ""),
    "omega": ("modal", units.CIRCULAR_FREQUENCY, "mode"),
    "effective_mass": ("modal", units.MASS, "mode"),
    "mass_share": ("modal", units.PURE, "mode"),
    "root": ("modal", units.PURE, "mode"),
    "shear_root": ("modal", units.PURE, "mode"),
    "sine_coefficient": ("modal", units.PURE, "mode"),
    "cosine_coefficient": ("modal", units.PURE, "mode"),
    "load_factor": ("buckling", units.PURE, "mode"),
    "peak_deflection": ("moving", units.LENGTH, "x"),
    "amplification": ("moving", units.PURE, "x"),
    "midspan_factor": ("moving", units.PURE, "x"),
    "peak_acceleration": ("moving", units.ACCELERATION, "x"),
    "peak_moment": ("moving", units.MOMENT, "x"),
    "peak_frequency": ("harmonic", units.FREQUENCY, "x"),
    "peak_time": ("transient", units.TIME, "x"),
    **{name: ("static", units.LENGTH if n < 3 else units.ANGLE, "node") for n, name in enumerate(MOTIONS)},
    **{name: ("static", units.FORCE if n < 3 else units.MOMENT, "node") for n, name in enumerate(REACTIONS)},
    **{name: ("static", units.FORCE if n < 3 else units.MOMENT, "member") for n, name in enumerate(SECTION_FORCES)},
}
_OF_ANY_MODE = ("omega", "load_factor", "effective_mass", "mass_share")
_ALSO_IN = {"peak_deflection": ("harmonic", "transient"), "peak_moment": ("transient",)}


def _as_printed(value: object) -> str:
    if isinstance(value, str):
        return value
    read_measure(value, units.PURE)
    return str(value)


class Published(Record):
    """A figure from a paper or a test, to be judged against the exact answer.

    Args:
        quantity, value: The value is kept as printed, since its last digit sets the tolerance unless one is given.
        mode, x, side, node, member, speed, train, direction, of: Which of the quantity's values it is.
        frequency, time: They make a field a harmonic amplitude (Hz), or a transient value (s).
        tolerance, within: Relative; or absolute, in the value's own unit.
        formula: The approximate formula that the value was computed from, which is then its reference.
        erratum, note: Why the figure is wrong; and text to show with its row.
    """

    quantity: Annotated[str, choice(QUANTITIES)]
    value: Annotated[str, BeforeValidator(_as_printed)]
    mode: Annotated[int, count(limits.MODES)] | None = None
    x: Position | None = None
    side: Annotated[str, choice(("left", "right"))] | None = None
    speed: Annotated[float, measure(units.SPEED, "positive")] | None = None
    train: str | None = None
    direction: Annotated[str, choice(("right", "left", "x", "y", "z"))] | None = None
    frequency: Annotated[float, measure(units.FREQUENCY, "non-negative")] | None = None
    time: Annotated[float, measure(units.TIME, "non-negative")] | None = None
    of: Annotated[str, choice(ANALYSES)] | None = Field(None, alias="analysis")
    tolerance: Tolerance | None = None
    within: Annotated[float, measure(units.PURE, "positive")] | None = None
    formula: Annotated[str, choice(("maximov-series",))] | None = None
    erratum: str = ""
    note: str = ""
    node: Name | None = None
    member: Name | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        _, dimension, place = QUANTITIES[self.quantity]
        with located(key="value"):
            units.to_si(self.value, dimension)
            if re.search(r"""^\s*/|\d\s|['"]""", units.split_value(self.value)[1]):
                raise InputError("has no last digit to set its tolerance; write it as one decimal number")
        needed = ("member", "x") if place == "member" else (place,)
        for key in ("node", "member", "x", "mode"):
            if (getattr(self, key) is None) == (key in needed):
                cure = "is missing; add it" if key in needed else "does not apply; remove it"
                raise InputError(f"for {self.quantity} this key {cure}", key)
        for key, fitting in (("frequency", (*FIELDS, *MOTIONS, *REACTIONS, *SECTION_FORCES)), ("time", FIELDS[::2])):
            if getattr(self, key) is not None and (self.quantity not in fitting or (key == "time" and self.frequency)):
                raise InputError(f"for {self.quantity} this key does not apply; remove it", key)
        if not self.analyses:
            raise InputError(f"{self.quantity} is no {self.of} result; remove it, or add frequency or time", "analysis")
        if self.formula and (self.quantity, self.mode) != ("omega", 1):
            raise InputError("the series gives only omega of mode 1; remove formula")
        if self.tolerance is not None and self.within is not None:
            raise InputError("contradicts within; keep one of the two", "tolerance")
        return self

    def on_frame(self, frame: Frame) -> Self:
        """Checked against this frame, with a share of a member's length placed on it."""
        if not (self.node or self.member or self.quantity in (*_OF_ANY_MODE, "max_deflection")) or self.formula:
            raise InputError(f"{self.quantity} is a beam's; a frame has ux, fy, N, Mz and their like", "quantity")
        if self.quantity in _OF_ANY_MODE[2:] and self.direction not in ("x", "y", "z")[: 3 if frame.in_space else 2]:
            raise InputError('is needed for a frame\'s masses; give the axis, like "x"', "direction")
        frame.require_nodes([self.node] if self.node else [], "node")
        for names in (MOTIONS, REACTIONS, SECTION_FORCES):
            if self.quantity in names and names.index(self.quantity) not in frame.components:
                raise InputError(f"a plane frame has no {self.quantity}; correct it", "quantity")
        if not self.member:
            return self
        index, *others = frame.members_called([self.member])
        if others:
            raise InputError(f"is a run of members; name one, like {frame.spans[index].name}", "member")
        return self.replace(x=frame.along(index, self.x or 0.0, "x"))

    @property
    def analyses(self) -> tuple[str, ...]:
        """Those that it could be a result of."""
        names = (QUANTITIES[self.quantity][0], *_ALSO_IN.get(self.quantity, ()))
        if self.frequency is not None or self.time is not None:
            names = ("harmonic" if self.time is None else "transient",)
        return tuple(name for name in names if self.of in (None, name))

    @property
    def analysis(self) -> str:
        return self.analyses[0]

    @property
    def si_value(self) -> float:
        return units.to_si(self.value, QUANTITIES[self.quantity][1])

    @property
    def si_allowance(self) -> float:
        """`within`, or else half a unit of the last printed digit."""
        digits, unit = units.split_value(self.value)
        allowance = self.within or 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent)
        return allowance * (units.unit_factor(unit, QUANTITIES[self.quantity][1]) if unit else 1.0)
