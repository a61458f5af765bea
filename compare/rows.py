"""One row of the error table, and the exact value that it is judged against."""

from dataclasses import dataclass, field, fields
from math import isfinite
from typing import Any

Setting = str | int | float | bool | None


@dataclass(frozen=True)
class Row:
    """Values are SI, and `error` is a fraction. `varied` holds a study's own columns."""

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

    def flat(self) -> dict[str, Any]:
        return {**{name: getattr(self, name) for name in COLUMNS}, **self.varied}

    @property
    def place(self) -> str:
        """Where the quantity is taken, in words."""
        parts = [
            f"mode {self.mode}" if self.mode else "",
            f"x = {self.x:.6g} m" if self.x is not None else "",
            self.side or "",
            f"{self.speed:.6g} m/s" if self.speed else "",
        ]
        return ", ".join(filter(None, parts))

    @property
    def label(self) -> str:
        return f"{self.quantity} ({self.place})" if self.place else self.quantity or self.analysis or "the case"


COLUMNS = tuple(column.name for column in fields(Row) if column.name != "varied")
UNITS = {
    "deflection": "m",
    "rotation": "rad",
    "moment": "N*m",
    "shear": "N",
    "reaction": "N",
    "max_deflection": "m",
    "max_deflection_at": "m",
    "max_moment": "N*m",
    "omega": "rad/s",
    "peak_deflection": "m",
    "peak_acceleration": "m/s^2",
    "history": "m",
}


@dataclass(frozen=True, kw_only=True)
class Target:
    """An exact value. Errors are fractions of `scale`; `doubt` is the value's own estimated error."""

    analysis: str
    quantity: str
    reference: float
    scale: float
    mode: int | None = None
    x: float | None = None
    speed: float | None = None
    side: str | None = None
    doubt: float = 0.0
    note: str = ""

    @property
    def identity(self) -> dict[str, Any]:
        """The columns that say which value this is."""
        return {name: getattr(self, name) for name in ("analysis", "quantity", "mode", "x", "speed", "side")}

    @property
    def label(self) -> str:
        return Row(case="", **self.identity).label

    def judge(self, case: str, method: str, value: float, tolerance: float, note: str = "") -> Row:
        known = isfinite(value)
        error = float((value - self.reference) / self.scale) if known else None
        notes = [note, self.note, "" if known else "no finite value was given"]
        if self.doubt > tolerance:
            notes.append(f"the reference is known only to {self.doubt:.2g}, too roughly for this tolerance")
        within = error is not None and max(abs(error), self.doubt) <= tolerance
        return Row(
            case=case,
            **self.identity,
            method=method,
            value=float(value) if known else None,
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
    digits = f"{size:.0e}" if size < 1e-3 else f"{size:.2g}" if size < 1 else f"{size:.3g}"
    digits = f"{size:.0f}" if 999 < size < 1e6 else digits
    return f"{'-' if fraction < 0 else '+' * signed}{digits}%"
