"""A drawing of a frame with its supports and loads. Symbols have fixed sizes on paper, in the unit `size`."""

from textwrap import shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from ..compare.charts import on_paper
from ..model import Case, Frame
from ..model.arrays import Floats
from ..model.frames.directions import about_axes, padded, six_axes
from ..model.frames.freedoms import MOTIONS
from ..model.frames.layout import layout_of
from ..model.frames.loads import FrameDistributed, FrameForce, FrameMoment, FrameWeight, OnMembers
from .content import one_line
from .numbers import POSITION, with_unit
from .plotting import COLOURS, LITERAL, WIDTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOAD, _SPRING = COLOURS[1], COLOURS[2]
_MOST_NAMES, _MOST_NUMBERS, _MOST_LOADS = 40, 12, 400
_TALLEST = 4.6  # inches


class _Sketch:
    """Points on paper are complex numbers, so that a symbol is turned by a product."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.layout = frame, layout_of(frame)
        self.nodes = self.flat(self.layout.points)
        extent = max(np.ptp(self.nodes.real), np.ptp(self.nodes.imag) * WIDTH / _TALLEST, 1e-3 * frame.length)
        self.size = max(min(0.014 * extent, 0.12 * max(self.layout.lengths, default=extent)), 0.004 * extent)
        self.strokes: list[tuple[Any, str, float]] = []
        self.fills: list[tuple[Any, str]] = []
        self.labels: list[tuple[complex, str, str]] = []

    def flat(self, points: Floats) -> Any:
        paper = on_paper(points) if self.frame.in_space else points[..., :2]
        return paper[..., 0] + 1j * paper[..., 1]

    def at(self, node: str) -> complex:
        return complex(self.nodes[self.layout.node_index[node]])

    def direction(self, vector: Floats) -> complex:
        flat = complex(self.flat(vector))
        return flat / abs(flat) if flat else -1j

    def stroke(self, origin: complex, shape: Any, colour: str = "black", width: float = 0.9) -> None:
        self.strokes.append((origin + self.size * np.asarray(shape), colour, width))

    def disc(self, origin: complex, radius: float, colour: str) -> None:
        self.fills.append((origin + self.size * radius * np.exp(1j * np.linspace(0, 2 * np.pi, 17)), colour))

    def arrow(self, tip: complex, way: complex, length: float, colour: str = _LOAD) -> None:
        self.stroke(tip, [-length * way, 0], colour)
        self.stroke(tip, way * np.array([-1 + 0.4j, 0, -1 - 0.4j]) * min(1, length), colour)

    def on_member(self, index: int, x: Any) -> Any:
        start, end = self.nodes[self.layout.joined[index]]
        return start + (end - start) * x / self.layout.lengths[index]

    def members(self) -> None:
        """In space, those that are further away are paler."""
        layout, thin = self.layout, 1.0 if len(self.layout.lengths) < 200 else 0.45
        toward = np.cross(*on_paper(np.eye(3)).T)
        nearness = layout.points[layout.joined].mean(axis=1) @ toward * self.frame.in_space
        paleness = 0.6 * (nearness.max() - nearness) / (np.ptp(nearness) or 1) if len(nearness) else nearness
        for index in np.argsort(nearness):
            span, ends = self.frame.spans[index], self.nodes[layout.joined[index]]
            self.strokes.append((ends, f"{paleness[index]:.2f}", thin * (0.9 if span.properties.is_bar else 2.0)))
            way = self.direction(layout.axes[index, 0])
            for end, released in enumerate((span.release.start, span.release.end) if span.release else ()):
                if released:
                    self.disc(
                        ends[end] + (1.1 if end == 0 else -1.1) * self.size * way,
                        0.5,
                        _SPRING if any(released.values()) else "white",
                    )
            if span.properties.has("winkler"):
                for place in self.on_member(index, np.linspace(0.05, 0.95, 10) * span.length):
                    self.stroke(place, [0, -1.2 * self.direction(layout.axes[index, 1])], _SPRING)

    def ground(self, origin: complex, way: complex, distance: float) -> None:
        self.stroke(origin, way * (distance + np.array([-1.5j, 1.5j])))
        for across in np.linspace(-1.5, 1.1, 5):
            self.stroke(origin, way * (distance + 1j * across + np.array([0, 0.6 + 0.4j])), width=0.6)

    def supports(self) -> None:
        for support in self.frame.supports:
            origin, axes = self.at(support.node), dict(zip(MOTIONS, six_axes(support.axes), strict=True))
            fixed = [name for name in support.fixed if MOTIONS.index(name) in self.frame.components]
            held = [name for name in fixed if name.startswith("u")]
            if len(fixed) == len(self.frame.components):
                self.ground(origin, self._away_from_members(support.node), 0)
            elif len(held) == len(self.frame.nodes[support.node]):
                self.fills.append((origin + self.size * np.array([0, -1 - 1.7j, 1 - 1.7j]), "white"))
                self.ground(origin, -1j, 1.7)
            else:
                for name in held:
                    way = -self.direction(axes[name][:3])
                    self.fills.append((origin + self.size * way * np.array([0, 1.4 - 0.8j, 1.4 + 0.8j]), "white"))
                    self.ground(origin, way, 1.9)
            if len(held) < len(fixed) < len(self.frame.components):
                self.fills.append((origin + 0.6 * self.size * np.array([1 + 1j, 1 - 1j, -1 - 1j, -1 + 1j]), "0.6"))
            for name in support.springs:
                self._spring(origin, name, -self.direction(axes[name][:3]))

    def _away_from_members(self, node: str) -> complex:
        members, ends = np.nonzero(self.layout.joined == self.layout.node_index[node])
        return self.direction((self.layout.axes[members, 0] * (2 * ends[:, None] - 1)).sum(axis=0))

    def _spring(self, origin: complex, name: str, way: complex) -> None:
        if name.startswith("u"):
            self.stroke(origin, way * (np.linspace(0, 3, 9) + 0.5j * np.array([0, 0, 1, -1, 1, -1, 1, 0, 0])), _SPRING)
            self.ground(origin, way, 3)
        else:
            self.stroke(origin, np.linspace(0.2, 1.5, 40) * np.exp(1j * np.linspace(0, 10, 40)), _SPRING)

    def joints(self) -> None:
        for link in self.frame.links:
            for name in link.nodes[1:]:
                self.strokes.append(
                    (np.array([self.at(link.nodes[0]), self.at(name)]), _SPRING if link.springs else COLOURS[0], 1.4)
                )
        for mass in self.frame.masses:
            self.disc(self.at(mass.node), 0.8, "0.15")

    def loads(self) -> None:
        is_numbered = len(self.frame.loads) <= _MOST_NUMBERS
        for number, load in enumerate(self.frame.loads[:_MOST_LOADS], start=1):
            tail = self._load(load)
            if is_numbered and tail is not None:
                self.labels.append((tail, str(number), _LOAD))

    def _load(self, load: Any) -> complex | None:
        """Where its number goes."""
        frame, tail = self.frame, None
        if isinstance(load, FrameWeight):
            way = self.direction(load.acceleration(frame.down))
            corner = complex(self.nodes.real.max() + 7 * self.size, self.nodes.imag.max() - 3 * self.size)
            self.arrow(corner, way, 3)
            self.labels.append((corner - 1.5 * self.size * way + 1.3 * self.size, "g", _LOAD))
            return corner - 4.2 * self.size * way
        places = [(self.at(node), np.eye(3)) for node in getattr(load, "node", ())]
        for index in frame.members_called(load.member):
            axes = self.layout.axes[index] if getattr(load, "axes", "") == "local" else np.eye(3)
            if isinstance(load, OnMembers):
                tail = self._spread(load, index, axes)
            else:
                places.append((self.on_member(index, frame.along(index, load.at, "at")), axes))
        for origin, axes in places:
            if isinstance(load, FrameMoment) and not frame.in_space:
                arc = 2 * np.exp(1j * np.sign(load.value[-1]) * np.linspace(0, 4.2, 25))
                self.stroke(origin, arc, _LOAD)
                self.arrow(origin + self.size * arc[-1], (arc[-1] - arc[-2]) / (abs(arc[-1] - arc[-2]) or 1), 0.9)
                tail = origin + 3.2 * self.size
                continue
            is_force = isinstance(load, FrameForce)
            way = self.direction((padded(load.value) if is_force else about_axes(load.value)) @ axes)
            self.arrow(origin - 0.3 * self.size * way, way, 5)
            if not is_force:  # a couple's vector has two heads
                self.arrow(origin - 1.1 * self.size * way, way, 1)
            tail = origin - 6.5 * self.size * way
        return tail

    def _spread(self, load: OnMembers, index: int, axes: Floats) -> complex:
        start, end = self.frame.stretch_of(load, index)
        count = int(np.clip(abs(self.on_member(index, end) - self.on_member(index, start)) / (3 * self.size), 2, 14))
        places = self.on_member(index, np.linspace(start, end, count))
        if not isinstance(load, FrameDistributed):
            beside = 0.9j * self.size * self.direction(self.layout.axes[index, 0])
            self.strokes.append((places - beside, _LOAD, 1.6))
            return complex(places.mean() - 2.6 * beside)
        values = np.linspace(padded(load.value), padded(load.end_value or load.value), count) @ axes
        arrows = 3 * self.flat(values) / (np.linalg.norm(values, axis=1).max() or 1)
        for place, arrow in zip(places, arrows, strict=True):
            if abs(arrow) > 0.3:
                self.arrow(place, arrow / abs(arrow), abs(arrow))
        self.strokes.append((places - self.size * arrows, _LOAD, 0.9))
        return complex(places.mean() - self.size * (arrows.mean() + 1.3 * self.direction(values.sum(axis=0))))

    def names(self) -> None:
        if len(self.nodes) > _MOST_NAMES:
            return
        together: dict[complex, list[str]] = {}
        for name in self.frame.nodes:
            together.setdefault(complex(np.round(self.at(name) / self.size)), []).append(
                shorten(one_line(name), 12, placeholder="…")
            )
        taken: list[tuple[complex, float]] = []
        for place, names in sorted(together.items(), key=lambda item: len("".join(item[1]))):
            text = ", ".join(names if len(names) < 3 else [names[0], "…"])
            half = 0.6 + 0.55 * len(text)
            # A name goes to the first free corner of its node; in a crowd, the long ones are left out.
            for corner in (half + 1.4j, -half + 1.4j, half - 1.4j, -half - 1.4j):
                centre = place + corner + 0.5 * np.sign(corner.real)
                gaps = [(centre - other, half + box) for other, box in taken]
                if all(abs(gap.real) > width or abs(gap.imag) > 1.9 for gap, width in gaps):
                    taken.append((centre, half))
                    self.labels.append((self.size * centre, text, COLOURS[0]))
                    break

    def axes(self) -> None:
        corner = complex(self.nodes.real.min() - 10 * self.size, self.nodes.imag.min())
        for name, axis in zip("XYZ" if self.frame.in_space else "XY", np.eye(3), strict=False):
            way = self.direction(axis)
            self.arrow(corner + 3.5 * self.size * way, way, 3.5, "0.4")
            self.labels.append((corner + 4.7 * self.size * way, name, "0.4"))


def draw_frame(subject: Case | Frame, ax: "Axes") -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    frame = subject.frame if isinstance(subject, Case) else subject
    assert frame is not None
    sketch = _Sketch(frame)
    for part in (sketch.members, sketch.supports, sketch.joints, sketch.loads, sketch.names, sketch.axes):
        part()

    def points(line: Any) -> Floats:
        return np.column_stack([np.real(line), np.imag(line)])

    lines, colours, widths = zip(*sketch.strokes, strict=True)
    ax.add_collection(LineCollection(list(map(points, lines)), colors=colours, linewidths=widths, capstyle="round"))
    if sketch.fills:
        shapes, colours = zip(*sketch.fills, strict=True)
        ax.add_collection(
            PolyCollection(list(map(points, shapes)), facecolors=colours, edgecolors="black", linewidths=0.8, zorder=3)
        )
    for place, text, colour in sketch.labels:
        label = ax.text(place.real, place.imag, text, color=colour, ha="center", va="center", size="small", **LITERAL)
        label.set_bbox({"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.4})
    ax.update_datalim(points([place for place, _, _ in sketch.labels]))
    ax.margins(0.04)
    ax.set_aspect("equal")
    ax.set_axis_off()
    extents = " × ".join(with_unit(float(extent), POSITION) for extent in np.ptp(list(frame.nodes.values()), axis=0))
    title = shorten(one_line(subject.title), 60, placeholder="…") if isinstance(subject, Case) else ""
    ax.set_title(f"{title} ({extents})" if title else extents, fontsize="medium", **LITERAL)


def frame_figure(case: Case) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    ax = figure.add_subplot()
    draw_frame(case, ax)
    figure.set_size_inches(WIDTH, min(WIDTH * ax.dataLim.height / ax.dataLim.width, _TALLEST) + 0.45)
    return figure
