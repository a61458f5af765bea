"""A drawing of the beam. The beam is one unit long here, y is up, and symbols have fixed sizes."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from textwrap import shorten
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..model import Beam, Case, Curvature, Distributed, Force, Moving, Support, Temperature, Weight
from ..model.reading.varying import value_at
from .content import one_line
from .numbers import POSITION, display_unit
from .plotting import COLOURS, LITERAL, WIDTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_U = 0.012  # half the depth of the stiffest segment, and the unit of every symbol
_LOAD, _BED = COLOURS[1], COLOURS[2]
_MOST_LABELS = 16


class _Pen:
    """Strokes and fills are gathered, so that a thousand supports cost one artist."""

    def __init__(self) -> None:
        self.strokes: list[tuple[ArrayLike, str]] = []
        self.fills: list[tuple[ArrayLike, str]] = []
        self.labels: list[tuple[float, float, str, str]] = []

    @staticmethod
    def _placed(x: float, points: ArrayLike) -> ArrayLike:
        return np.add(np.multiply(points, _U), [x, 0])

    def stroke(self, x: float, points: ArrayLike, colour: str = "black") -> None:
        self.strokes.append((self._placed(x, points), colour))

    def fill(self, x: float, points: ArrayLike, colour: str) -> None:
        self.fills.append((self._placed(x, points), colour))

    def arrow(self, x: float, tail: complex, tip: complex, colour: str = _LOAD) -> None:
        back = 0.8 * (tail - tip) / abs(tail - tip)
        for points in ([tail, tip], [tip + back * (1 + 0.4j), tip, tip + back * (1 - 0.4j)]):
            self.stroke(x, _pairs(points), colour)

    def ground(self, x: float, start: complex, end: complex) -> None:
        """A line, hatched on its right-hand side."""
        along = (end - start) / abs(end - start)
        self.stroke(x, _pairs([start, end]))
        for point in np.linspace(start, end, 6):
            self.stroke(x, _pairs([point, point + along * (-0.5 - 0.6j)]))

    def label(self, x: float, y: float, text: str, colour: str) -> None:
        """At height y, or the next free line beyond it."""
        half = 0.006 * len(text) + 0.003
        while any(abs(x - X) < half + 0.006 * len(other) and abs(y - Y) < 1.7 for X, Y, other, _ in self.labels):
            y += np.copysign(1.8, y)
        if len(self.labels) < _MOST_LABELS:
            self.labels.append((x, y, text, colour))


def _pairs(points: Iterable[complex]) -> ArrayLike:
    return [(point.real, point.imag) for point in points]


def _arc(radius: ArrayLike, start: float, end: float) -> list[complex]:
    return list(np.multiply(radius, np.exp(1j * np.radians(np.linspace(start, end, 40)))))


def _zigzag(top: float, bottom: float, width: float) -> ArrayLike:
    return np.column_stack([np.multiply(width, [0, 0, 1, -1, 1, -1, 0, 0]), np.linspace(top, bottom, 8)])


def _segments(pen: _Pen, beam: Beam) -> None:
    along = [np.linspace(0, 1, 25 if segment.varies else 2) for segment in beam.segments]
    EI = [segment.products_at(xi)[0] + 0 * xi for segment, xi in zip(beam.segments, along, strict=True)]
    stiffest, deepest = max(map(np.max, EI)), 1.6 if any(segment.varies for segment in beam.segments) else 1
    for n, (start, end) in enumerate(pairwise(np.divide(beam.steps, beam.length))):
        segment, span = beam.segments[n], (end - start) / _U
        half = np.maximum(deepest * (EI[n] / stiffest) ** (1 / 3), 0.3 if deepest == 1 else 0.08)
        below = np.column_stack([span * along[n], -half])
        pen.fill(start, [*below, *(below * [1, -1])[::-1]], "0.82")
        if segment.winkler:
            for xi in np.linspace(0, 1, int(span / 2.5) + 3)[1:-1]:
                width = 0.45 * value_at(segment.winkler, xi) / np.max(segment.winkler)
                pen.stroke(start + xi * (end - start), _zigzag(-np.interp(xi, along[n], half), -4, width), _BED)
            pen.stroke(start, [(0, -4), (span, -4)], _BED)
        if segment.pasternak:
            pen.fill(start, [*below, *(below - [0, 0.5])[::-1]], _BED)
        if segment.compression:
            pushed = value_at(segment.compression, 0.5) > 0
            pen.label((start + end) / 2, -5.6, "→ compression ←" if pushed else "← tension →", "black")
    if beam.axial and beam.axial.gravity:
        pen.label(0.5, -5.6, "← gravity" if beam.axial.gravity > 0 else "gravity →", "black")
    if beam.axial and beam.axial.spin:
        pen.label(0.1, -5.6, f"↻ spin {beam.axial.spin:.4g} rad/s", "black")


def _outward(x: float) -> int:
    """The way out of the beam at an end, and 0 between them."""
    if x < 1e-9:
        return -1
    return 1 if x > 1 - 1e-9 else 0


def _support(pen: _Pen, support: Support, x: float) -> None:
    outward = _outward(x)
    if support.type == "pinned":
        pen.fill(x, [(0, -0.8), (-1.4, -3.4), (1.4, -3.4)], "white")
        pen.ground(x, -2.2 - 3.4j, 2.2 - 3.4j)
    elif support.type == "clamped" and outward:
        pen.ground(x, -3j * outward, 3j * outward)
    elif support.type == "clamped":
        pen.fill(x, [(-0.7, 2), (0.7, 2), (0.7, -3.4), (-0.7, -3.4)], "0.3")
        pen.ground(x, -2.2 - 3.4j, 2.2 - 3.4j)
    elif support.type == "guided":
        side = outward or 1
        pen.stroke(x, [(0, -2.8), (0, 2.8)])
        for height in (-1.9j, 1.9j):
            pen.fill(x, _pairs(np.add(_arc(0.5, 0, 360), 0.5 * side + height)), "white")
        pen.ground(x, side * (1 - 3j), side * (1 + 3j))
    if support.translational or support.type == "spring":
        pen.stroke(x, _zigzag(-1, -4.6, 0.9) if support.translational else [(0, -1), (0, -1)])
        pen.ground(x, -1.8 - 4.6j, 1.8 - 4.6j)
    if support.rotational:
        pen.stroke(x, _pairs(_arc(np.linspace(0.3, 2.3, 40), 90, 630)), COLOURS[0])
    if support.settlement:
        pen.label(x, -5.6, "↓ settles" if support.settlement > 0 else "↑ rises", "black")


def _loads(pen: _Pen, beam: Beam) -> None:
    length = beam.length
    line_loads = [load for load in beam.loads if isinstance(load, Distributed)]
    strongest = max((np.abs(load.intensity).max() for load in line_loads), default=0) or 1
    for number, load in enumerate(beam.loads, start=1):
        if isinstance(load, Distributed):
            xs = np.array([load.start, length if load.end is None else load.end]) / length
            points = np.linspace(xs[0], xs[1], int((xs[1] - xs[0]) * 25) + 2)
            heights = value_at(load.intensity, np.linspace(0, 1, len(points))) * 3.4 / strongest + 0 * points
            pen.stroke(0, np.column_stack([points / _U, 1.1 + np.abs(heights)]), _LOAD)
            for x, height in zip(points, heights, strict=True):
                if abs(height) > 0.8:
                    pen.arrow(x, (1.1 + max(height, 0)) * 1j, (1.1 - min(height, 0)) * 1j)
            pen.label(float(xs @ [0.7, 0.3]), 5.6, f"q{number}", _LOAD)
        elif isinstance(load, Weight):
            pen.label(0.3, 5.6, f"{'↓' if load.value >= 0 else '↑'} weight {number}", _LOAD)
        elif isinstance(load, Temperature | Curvature):  # a band on the face that lengthens
            start, end, face = load.start / length, (load.end or length) / length, -1.5 if load.value > 0 else 1.5
            pen.fill(
                start,
                [(0, face), (0, face * 1.25), ((end - start) / _U, face * 1.25), ((end - start) / _U, face)],
                _LOAD,
            )
            pen.label((start + end) / 2, 2.4 * face, f"{'ΔT' if isinstance(load, Temperature) else 'κ'}{number}", _LOAD)
        elif isinstance(load, Force):
            tail, tip = (7.2j, 1.1j) if load.value >= 0 else (1.1j, 7.2j)
            pen.arrow(load.at / length, tail, tip)
            pen.label(load.at / length, 8.3, f"F{number}", _LOAD)
        else:
            arc = _arc(3.1, 170, 10)
            if load.value < 0:
                arc.reverse()
            pen.stroke(load.at / length, _pairs(arc), _LOAD)
            pen.arrow(load.at / length, arc[-3], arc[-1])
            pen.label(load.at / length, 5.6, f"M{number}", _LOAD)


def _axles(pen: _Pen, moving: Moving, length: float) -> None:
    """The head of the first train, going the first way."""
    passage = moving.passages[0]
    lead, way = min(passage.length / length + 0.12, 0.85), 1 if passage.direction == "right" else -1
    for axle in passage.axles:
        if (gone := lead - axle.offset / length) >= 0:
            x = 0.5 + way * (gone - 0.5)
            if axle.mass:
                pen.stroke(x, _zigzag(2.2, 5, 0.6 if axle.spring else 0), COLOURS[0])
                pen.fill(x, [(-1.5, 5), (1.5, 5), (1.5, 7), (-1.5, 7)], COLOURS[0])
            else:
                pen.arrow(x, 7.2j, 2.2j, COLOURS[0])
            pen.fill(x, _pairs(np.add(_arc(0.6, 0, 360), 1.6j)), "white")
    head = 0.5 + way * (lead - 0.5)
    pen.arrow(head, 2 * way + 6.6j, 7 * way + 6.6j, COLOURS[0])
    pen.label(head + 4.5 * _U * way, 8.3, "v", COLOURS[0])


def draw_beam(subject: Case | Beam, ax: "Axes", nodes: Sequence[float] = ()) -> None:
    from matplotlib.collections import LineCollection, PolyCollection
    from matplotlib.ticker import MaxNLocator

    beam, pen = subject.straight if isinstance(subject, Case) else subject, _Pen()
    length = beam.length
    _segments(pen, beam)
    for support in beam.supports:
        _support(pen, support, support.at / length)
    for mass in beam.masses:
        pen.fill(mass.at / length, _pairs(_arc(1.6, 0, 360)), "0.15")
    for hinge in beam.hinges:
        pen.fill(hinge.at / length, _pairs(_arc(1.1, 0, 360)), "white")
        if hinge.rotational:
            pen.stroke(hinge.at / length, _pairs(_arc(np.linspace(0.2, 2, 40), 90, 630)), COLOURS[0])
    _loads(pen, beam)
    if isinstance(subject, Case):
        if subject.moving:
            _axles(pen, subject.moving, length)
        if any(settings and settings.base_acceleration for settings in (subject.harmonic, subject.transient)):
            pen.label(0.1, -5.6, "↕ base shaken", _LOAD)
        ax.set_title(shorten(one_line(subject.title), 70, placeholder="…"), fontsize="medium", **LITERAL)

    shapes, colours = zip(*pen.fills, strict=True)
    ax.add_collection(PolyCollection(shapes, facecolors=colours, edgecolors="black", linewidths=0.8))
    if pen.strokes:
        shapes, colours = zip(*pen.strokes, strict=True)
        ax.add_collection(LineCollection(shapes, colors=colours, linewidths=0.9))
    for x, y, text, colour in pen.labels:
        ax.text(x, y * _U, text, color=colour, ha="center", va="center", fontsize="small", **LITERAL)
    if nodes:
        ax.plot(np.divide(nodes, length), np.zeros(len(nodes)), ".", color=COLOURS[0], markersize=2.5)
    unit, factor = display_unit(POSITION, 1)
    length /= factor
    heights = [y for _, y, _, _ in pen.labels]
    ax.set(
        xlim=(-0.05, 1.05), ylim=(_U * (min(-4.5, *heights, 0) - 1.3), _U * (max(3, *heights, 0) + 1.3)), aspect="equal"
    )
    ticks = [x for x in MaxNLocator(8, steps=[1, 2, 2.5, 5, 10]).tick_values(0, length) if x <= length * (1 + 1e-9)]
    ax.set_xticks(np.divide(ticks, length), [f"{x:g}" for x in ticks])
    ax.set(yticks=[], xlabel=f"x [{unit}]")
    ax.spines[["top", "left", "right"]].set_visible(False)
    ax.spines["bottom"].set_bounds(0, 1)


def beam_figure(case: Case, nodes: Sequence[float] = ()) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure()
    ax = figure.add_subplot()
    draw_beam(case, ax, nodes)
    drawn = WIDTH * float(np.ptp(ax.get_ylim())) / 1.1
    figure.set_size_inches(WIDTH, drawn + 0.75)
    ax.set_position((0, 0.45 / (drawn + 0.75), 1, drawn / (drawn + 0.75)))
    return figure
