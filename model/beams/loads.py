"""A beam's loads along a row of points, which must hold every one of `load_points`."""

import operator
from typing import Any

import numpy as np

from ..arrays import Floats
from ..load_sets import LoadSets
from ..reading.varying import degree, value_at
from .attachments import Curvature, Distributed, Force, Moment, Spread, Temperature, Weight
from .beam import Beam
from .profile import Profile


def beam_under(beam: Beam, loads: LoadSets) -> Beam:
    """With the loads of a set that has one case."""
    (case,) = loads.cases
    is_its_own = len(case) == len(beam.loads) and all(map(operator.is_, case, beam.loads))
    return beam if is_its_own else beam.replace(loads=case)


def load_points(beam: Beam) -> list[float]:
    """Where a load acts, starts or stops."""
    points: list[float] = []
    for load in beam.loads:
        points += [load.start, load.end or 0.0] if isinstance(load, Spread) else [getattr(load, "at", 0.0)]
    return points


def is_curved(load: object) -> bool:
    """Whether it is more than point loads and a straight line, and so is given by `curved_loads`."""
    return isinstance(load, Weight | Temperature | Curvature) or (
        isinstance(load, Distributed) and degree(load.value) > 1
    )


def loads_on(beam: Beam, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The force and the couple at each point, and the straight load per length at both ends of each interval."""
    forces, couples, intensity = np.zeros(len(x)), np.zeros(len(x)), np.zeros((len(x) - 1, 2))
    middles = (x[:-1] + x[1:]) / 2
    for load in beam.loads:
        if isinstance(load, Force | Moment):
            (forces if isinstance(load, Force) else couples)[np.searchsorted(middles, load.at)] += load.value
        elif isinstance(load, Weight):
            np.add.at(
                forces,
                np.searchsorted(middles, [m.at for m in beam.masses]),
                [load.value * m.value for m in beam.masses],
            )
        elif isinstance(load, Distributed) and not is_curved(load):
            first, last = np.searchsorted(middles, [load.start, x[-1] if load.end is None else load.end])
            values = np.interp(x[first : last + 1], x[[first, last]], np.broadcast_to(load.intensity, 2))
            intensity[first:last, 0] += values[:-1]
            intensity[first:last, 1] += values[1:]
    return forces, couples, intensity


def curved_loads(beam: Beam, middles: Floats, x: Any, sections: Any = None) -> tuple[Any, Any]:
    """The rest of the load per length, and the free curvature, with rows as in `Profile`.

    `sections` are where mass and depth are taken, if not at `x`.
    """
    (intensity, curvature), profile = np.zeros((2, *x.shape), x.dtype), Profile(beam)
    for load in filter(is_curved, beam.loads):
        start, end = getattr(load, "start", 0.0), getattr(load, "end", None) or beam.length
        inside = np.flatnonzero((start < middles) & (middles < end))
        if isinstance(load, Distributed):
            intensity[inside] += value_at(load.value, (x[inside] - start) / (end - start))
        elif isinstance(load, Curvature):
            curvature[inside] += load.value
        else:
            for n, rows, xi in profile.by_segment(middles[inside], (x if sections is None else sections)[inside]):
                segment = beam.segments[n]
                if isinstance(load, Temperature):
                    depth: Any = load.depth or (segment.section and segment.section.at(xi).depth)
                    curvature[inside[rows]] += load.expansion * load.value / depth
                else:
                    intensity[inside[rows]] += load.value * segment.products_at(xi)[1]
    return intensity, curvature
