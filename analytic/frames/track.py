"""The work of a unit axle on a frame's exact shapes, as power series along its route."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import comb

from ...model.arrays import Floats, Ints
from ...model.frames.route import Route
from ...model.frames.strands import ALONG_Y, ALONG_Z, STRETCH, Division

_ROUND_OFF = 1e-12


class Stretch(NamedTuple):
    """A part of the route that presses on one piece; or, across a bar, on one of the `bars`' rows."""

    is_across_a_bar: bool
    number: int
    start: float
    end: float
    """How far an axle has travelled at the piece's own start and end."""
    pressure: float


def stretches_of(route: Route, division: Division) -> Iterator[Stretch]:
    strands, (first, last) = division.strands, division.outermost
    bars_of_one_way = np.count_nonzero(strands.layout.is_bar)
    for leg in route.legs:
        for way in (STRETCH, ALONG_Y, ALONG_Z):
            strand, pressure = strands.index[leg.member, way], float(leg.pressure[way])
            if abs(pressure) <= _ROUND_OFF * np.abs(leg.pressure).max():
                continue
            if strand < 0:
                row = (way - ALONG_Y) * bars_of_one_way + np.count_nonzero(strands.layout.is_bar[: leg.member])
                yield Stretch(True, int(row), leg.origin, leg.travel(strands.layout.lengths[leg.member]), pressure)
                continue
            for piece in range(first[strand], last[strand] + 1):
                start, length = division.start[piece], division.lengths[piece]
                yield Stretch(False, piece, leg.travel(start), leg.travel(start + length), pressure)


def along_route(
    route: Route, stretches: list[Stretch], on_pieces: Callable[[Ints], Floats], on_bars: Callable[[Ints], Floats]
) -> tuple[Floats, Floats]:
    """The edges of the route's own pieces, and the series on those, [shape, piece, k].

    `on_pieces` and `on_bars` give the deflection on the frame's pieces and across its bars, as [k, each, shape].
    """
    edges = route.edges(np.array([[stretch.start, stretch.end] for stretch in stretches]).ravel())
    middles, total = (edges[:-1] + edges[1:]) / 2, np.zeros((0, 0, 0))
    for is_across_a_bar, deflections in ((False, on_pieces), (True, on_bars)):
        alike = [stretch for stretch in stretches if stretch.is_across_a_bar == is_across_a_bar]
        if not alike:
            continue
        series = deflections(np.array([stretch.number for stretch in alike]))
        if not total.size:
            total = np.zeros((len(middles), max(len(series), 2), series.shape[2]))
        for number, (_, _, start, end, pressure) in enumerate(alike):
            covered = np.flatnonzero((min(start, end) < middles) & (middles < max(start, end)))
            shifts = _shifts(
                (edges[covered] - start) / (end - start), np.diff(edges)[covered] / (end - start), len(series)
            )
            total[covered, : len(series)] += pressure * shifts @ series[:, number]
    return edges, total.transpose(2, 0, 1)


def _shifts(origins: Floats, steps: Floats, terms: int) -> Floats:
    """Matrices that turn a series in σ into one in τ, where σ = origin + step × τ."""
    new, old = np.ogrid[:terms, :terms]
    return np.asarray(comb(old, new) * origins[:, None, None] ** np.maximum(old - new, 0) * steps[:, None, None] ** new)
