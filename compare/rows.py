"""One row of the error table, and the exact value that it is judged against."""

from cmath import isfinite
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from ..model.frames.freedoms import MOTIONS, REACTIONS, SECTION_FORCES
from ..model.results import lag

Setting = str | int | float | bool | None


@dataclass(frozen=True)
class Row:
    """Values are SI, and `error` is a fraction. `varied` holds the columns that only some tables have."""

    case: str
    analysis: str | None = None
    quantity: str | None = None
    mode: int | None = None
    x: float | None = None
    speed: float | None = None
    side: str | None = None
    method: str = "fem"
    value: float | None = None
    reference: float | None = None
    unit: str | None = None
    error: float | None = None
    tolerance: float | None = None
    verdict: str | None = None
    note: str | None = None
    varied: dict[str, Setting] = field(default_factory=dict)
    cause: str | None = None
    """Of a failure, where one is known to reproduce it."""

    @classmethod
    def from_flat(cls, flat: dict[str, Any]) -> Self:
        known = {key: value for key, value in flat.items() if key in (*COLUMNS, "cause")}
        return cls(**known, varied={key: value for key, value in flat.items() if key not in known})

    def with_columns(self, columns: dict[str, Setting]) -> Self:
        return replace(self, varied=self.varied | columns)

    @property
    def settings(self) -> dict[str, Setting]:
        """A study's columns, without those of the analysis."""
        return {key: value for key, value in self.varied.items() if key not in ANALYSIS_COLUMNS}

    def flat(self) -> dict[str, Any]:
        columns = {**{name: getattr(self, name) for name in COLUMNS}, **self.varied}
        return {**columns, "cause": self.cause} if self.cause else columns

    @property
    def has_converged_reference(self) -> bool:
        """Whether its reference has no closed form. Saved results keep this only in the note."""
        return CONVERGED in (self.note or "")

    @property
    def place(self) -> str:
        """Where the quantity is taken, in words."""
        parts = [
            f"mode {self.mode}" if self.mode else "",
            f"node {node}" if (node := self.varied.get("node")) else "",
            f"member {member}" if (member := self.varied.get("member")) else "",
            f"x = {self.x:.6g} m" if self.x is not None else "",
            self.side or "",
            f"{self.speed:.6g} m/s" if self.speed else "",
            f"{hertz:.6g} Hz" if (hertz := self.varied.get("frequency")) is not None else "",
            str(self.varied.get("train") or ""),
            _WAYS.get(str(self.varied.get("direction")), ""),
        ]
        return ", ".join(filter(None, parts))

    @property
    def label(self) -> str:
        return f"{self.quantity} ({self.place})" if self.place else self.quantity or self.analysis or "the case"


COLUMNS = tuple(column.name for column in fields(Row) if column.name not in ("varied", "cause"))
ANALYSIS_COLUMNS = ("frequency", "phase", "reference_phase", "train", "direction", "mass_share", "node", "member")
_WAYS = {"right": "going right", "left": "going left", "x": "along X", "y": "along Y", "z": "along Z"}
CONVERGED = "converged, not exact"
"""In the note of every row whose reference has no closed form."""
UNITS = {
    "peak_moment": "N*m",
    "peak_frequency": "Hz",
    "peak_time": "s",
    "deflection": "m",
    "rotation": "rad",
    "moment": "N*m",
    "shear": "N",
    "reaction": "N",
    "reaction_moment": "N*m",
    "stray_motion": "m",
    "stray_rotation": "rad",
    "stray_force": "N",
    "stray_moment": "N*m",
    "max_deflection": "m",
    "max_deflection_at": "m",
    "max_moment": "N*m",
    "omega": "rad/s",
    "effective_mass": "kg",
    "peak_deflection": "m",
    "peak_acceleration": "m/s^2",
    "history": "m",
    **dict.fromkeys(MOTIONS[:3], "m"),
    **dict.fromkeys(MOTIONS[3:], "rad"),
    **dict.fromkeys(REACTIONS[:3] + SECTION_FORCES[:3], "N"),
    **dict.fromkeys(REACTIONS[3:] + SECTION_FORCES[3:], "N*m"),
}


@dataclass(frozen=True, kw_only=True)
class Target:
    """An exact value. Errors are fractions of `scale`; `error_estimate` is the value's own estimated error.

    With a `phasor`, `reference` is its amplitude. `columns` say more of which value this is.
    """

    analysis: str
    quantity: str
    reference: float
    scale: float
    mode: int | None = None
    x: float | None = None
    speed: float | None = None
    side: str | None = None
    error_estimate: float = 0.0
    note: str = ""
    phasor: complex | None = None
    columns: dict[str, Setting] = field(default_factory=dict)
    beside: dict[str, float] = field(default_factory=dict)
    """Columns that are shown with it, and do not say which value it is."""

    @property
    def identity(self) -> dict[str, Any]:
        """The columns that say which value this is."""
        names = ("analysis", "quantity", "mode", "x", "speed", "side")
        return {name: getattr(self, name) for name in names} | self.columns

    @property
    def label(self) -> str:
        return Row.from_flat({"case": "", **self.identity}).label

    def error(self, value: complex) -> float:
        """Of a phasor, the size of the complex difference; a real value is an amplitude alone."""
        if self.phasor is not None and isinstance(value, complex):
            return float(abs(value - self.phasor) / self.scale)
        return float((value.real - self.reference) / self.scale)

    def judge(self, case: str, method: str, value: complex, tolerance: float, note: str = "") -> Row:
        known, phased = isfinite(value), isinstance(value, complex)
        error, columns = self.error(value) if known else None, {**self.columns, **self.beside}
        if self.phasor is not None:
            columns |= {
                "phase": float(lag(value)) if phased and known else None,
                "reference_phase": float(lag(self.phasor)),
            }
        notes = [note, self.note, "" if known else "no finite value was given"]
        if self.error_estimate > tolerance:
            notes.append(f"the reference is known only to {self.error_estimate:.2g}, too roughly for this tolerance")
        within = error is not None and max(abs(error), self.error_estimate) <= tolerance
        return Row(
            case=case,
            **{key: value for key, value in self.identity.items() if key in COLUMNS},
            varied=columns,
            method=method,
            value=float(abs(value) if phased else value.real) if known else None,
            reference=float(self.reference),
            unit=UNITS.get(self.quantity),
            error=error,
            tolerance=float(tolerance),
            verdict="pass" if within else "fail",
            note="; ".join(filter(None, notes)) or None,
        )


def worst(rows: list[Row]) -> Row | None:
    """The row with the largest error."""
    return max((row for row in rows if row.error is not None), key=lambda row: abs(row.error or 0), default=None)


def percent(fraction: float | None, *, signed: bool = False) -> str:
    if fraction is None:
        return ""
    if fraction == 0:
        return "0%"
    size = abs(100 * fraction)
    if size < 1e-3:
        digits = f"{size:.0e}"
    elif size < 1:
        digits = f"{size:.2g}"
    elif 999 < size < 1e6:
        digits = f"{size:.0f}"
    else:
        digits = f"{size:.3g}"
    if fraction < 0:
        return f"-{digits}%"
    return f"+{digits}%" if signed else f"{digits}%"
