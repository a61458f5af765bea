"""A frame's deflected shapes, diagrams and errors, as panels that are drawn to scale."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ....model.arrays import Floats
from ....model.frames.layout import FrameLayout
from ....model.frames.results import FrameResult
from ...charts import Panel, Series
from ...rows import percent

_MOST_POINTS = 8000
_LEVELS = (1e-9, 1e-4, 1e-3, 1e-2)


class Drawer:
    """Fields are [state, member, point, component], in the members' axes."""

    def __init__(self, layout: FrameLayout, through: Iterable[tuple[int, float]] = ()) -> None:
        """The lines pass `through` these places, each a member and an x, so that no peak is cut off."""
        self.layout, count = layout, len(layout.lengths)
        points = int(np.clip(_MOST_POINTS // count, 3, 25))
        shares = np.tile(np.linspace(0, 1, points), (count, 1))
        for member, x in through:
            share = x / layout.lengths[member]
            shares[member, np.clip(round(share * (points - 1)), 1, points - 2)] = share
        shares.sort(axis=1)
        self._members, self._x = np.repeat(np.arange(count), points), (shares * layout.lengths[:, None]).ravel()
        start, end = layout.points[layout.joined].transpose(1, 0, 2) - layout.points.min(axis=0)
        self.points: Floats = start[:, None] + (end - start)[:, None] * shares[..., None]
        self.height = min(0.1 * layout.frame.length, max(0.4 * layout.lengths.max(), 0.04 * layout.frame.length))
        """Of the largest motion, as it is drawn."""

    def displacements(self, result: FrameResult) -> Any:
        return result.displacements(self._members, self._x).reshape(-1, *self.points.shape[:2], 6)

    def forces(self, result: FrameResult) -> Any:
        return result.section_forces(self._members, self._x).reshape(-1, *self.points.shape[:2], 6)

    def _series(self, label: str, role: Any, lines: Floats, group: int = 0) -> Series:
        return Series.drawn(label, role, lines if self.layout.frame.in_space else lines[..., :2], group)

    def _panel(self, name: str, title: str, series: list[Series]) -> Panel:
        return Panel(name, "", "", [self._series("", "outline", self.points[:, [0, -1]]), *series], title=title)

    def _moved(self, local: Floats) -> Floats:
        return np.asarray(self.points + local[..., :3] @ self.layout.axes)

    def shape(self, name: str, title: str, exact: Floats, trial: Floats | None) -> Panel:
        """A pure twist is drawn as if it were a deflection along y."""
        size = np.linalg.norm(exact[..., :3], axis=-1).max()
        if size < 1e-6 * self.layout.frame.length * np.abs(exact[..., 3]).max():
            exact = exact[..., [0, 3, 2]]
            trial = None if trial is None else trial[..., [0, 3, 2]]
            size, title = np.abs(exact).max(), f"{title} (twist)"
        scale = self.height / size if size else 0.0
        series = [self._series("exact", "exact", self._moved(scale * exact))]
        if trial is not None:
            series.append(self._series("FE", "trial", self._moved(scale * trial)))
        return self._panel(name, title, series)

    def diagram(self, name: str, title: str, across: int, exact: Floats, trial: Floats | None) -> Panel:
        """Values, [member, point], set off along each member's axis number `across`."""
        scale = 0.8 * self.height / (np.abs(exact).max() or 1)
        drawn = np.abs(exact).max(axis=1) * scale > 2e-3 * self.height

        def outline(values: Floats) -> Floats:
            curve = self.points + scale * values[..., None] * self.layout.axes[:, None, across]
            return np.asarray(np.concatenate([self.points[:, :1], curve, self.points[:, -1:]], axis=1)[drawn])

        series = [self._series("exact", "diagram", outline(exact))]
        if trial is not None:
            series.append(self._series("FE", "trial", outline(trial)))
        return self._panel(name, title, series)

    def errors(self, name: str, title: str, shares: Floats) -> Panel:
        """Each member by the largest of these shares on it, [member, ...]."""
        level = np.searchsorted(_LEVELS, np.abs(shares).reshape(len(shares), -1).max(axis=1))
        labels = ["round-off", *(f"under {percent(top)}" for top in _LEVELS[1:]), f"over {percent(_LEVELS[-1])}"]
        lines = self.points[:, [0, -1]]
        return Panel(
            name,
            "",
            "",
            [self._series(labels[n], "level", lines[level == n], int(n)) for n in np.unique(level)],
            title=title,
        )
