"""Curves as plain data, so that a saved result can be drawn again without solving."""

from dataclasses import dataclass, field
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats

ERROR_STRIP = "error\n[% of peak]"
Role = Literal["exact", "trial", "points", "measured", "guide", "nodes", "error"]


@dataclass
class Series:
    """`exact` and `trial` curves with one `group` share a colour; `measured` joins its points."""

    label: str
    role: Role
    x: list[float]
    y: list[float]
    group: int = 0

    @classmethod
    def of(cls, label: str, role: Role, x: ArrayLike, y: ArrayLike, group: int = 0) -> Self:
        """Finite points only, to six digits: enough to draw."""
        points = np.array([x, y], float).reshape(2, -1)
        xs, ys = ([float(f"{value:.6g}") for value in axis] for axis in points[:, np.isfinite(points).all(axis=0)])
        return cls(label, role, xs, ys, group)


@dataclass
class Panel:
    """One pair of axes. `y_unit` is SI, and the figure gives it a prefix; `down` puts positive y below."""

    name: str
    x_label: str
    y_label: str
    series: list[Series]
    y_unit: str = ""
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    down: bool = False
    x_names: list[str] = field(default_factory=list)
    y_names: list[str] = field(default_factory=list)


@dataclass
class Chart:
    kind: str
    caption: str
    panels: list[Panel]


def error_panel(above: Panel, along: Floats, difference: Floats, peak: float) -> Panel:
    """The strip under a field's panel. Round-off is drawn as the zero that it stands for."""
    share = np.where(np.abs(difference) > 1e-11 * peak, 100 * difference / (peak or 1), 0)
    return Panel(f"{above.name} error", above.x_label, ERROR_STRIP, [Series.of("", "error", *thinned(along, share))])


def thinned(time: Floats, values: Floats, stretches: int = 200) -> tuple[Floats, Floats]:
    """The least and the greatest sample of each stretch: the same picture from fewer points."""
    if len(time) <= 2 * stretches:
        return time, values
    parts = np.array_split(np.arange(len(time)), stretches)
    keep = np.unique([0, len(time) - 1, *(part[f(values[part])] for part in parts for f in (np.argmin, np.argmax))])
    return time[keep], values[keep]
