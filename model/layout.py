"""A beam as arrays: uniform intervals between joints. Bookkeeping only; both solvers start from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .analyses import Moving
from .arrays import Bools, Floats, Ints
from .attachments import Distributed, Force, Hinge, Mass, Moment, Support
from .beam import COINCIDENCE, Beam, require_on_beam
from .positions import placed

_BY_INTERVAL = ("EI", "shear_flexibility", "mass", "rotary_inertia", "winkler", "pasternak", "compression")


@dataclass(frozen=True, eq=False)
class Layout:
    """Terms that the theory leaves out are zero here."""

    x: Floats
    # one for each interval
    EI: Floats
    shear_flexibility: Floats
    mass: Floats
    rotary_inertia: Floats
    winkler: Floats
    pasternak: Floats
    compression: Floats
    # one for each joint
    supported: Bools
    fixes_deflection: Bools
    fixes_rotation: Bools
    translational: Floats
    rotational: Floats
    settlement: Floats
    hinged: Bools
    hinge_stiffness: Floats
    point_mass: Floats
    point_inertia: Floats

    @classmethod
    def of(cls, beam: Beam, extra_joints: Iterable[float] = ()) -> Self:
        """A joint at every end, step, support, hinge and mass, and at `extra_joints`."""
        steps = np.array(beam.steps)
        attached = [part.at for parts in (beam.supports, beam.hinges, beam.masses) for part in parts]
        x = merge_points(merge_points(steps, attached), list(extra_joints))
        properties = []
        for segment in beam.segments:
            EI, mass, kGA, rotary = segment.products
            properties.append(
                (
                    EI,
                    1 / kGA if beam.has_shear and kGA else 0.0,
                    (mass or 0.0) + segment.foundation_mass,
                    (rotary or 0.0) if beam.has_rotary_inertia else 0.0,
                    segment.winkler,
                    segment.pasternak,
                    segment.compression,
                )
            )
        by_interval = np.array(properties, float)[np.searchsorted(steps, (x[:-1] + x[1:]) / 2) - 1].T

        def gather(parts: Sequence[Support | Hinge | Mass], name: str = "") -> Floats:
            joints = nearest(x, [part.at for part in parts])
            values = [float(getattr(part, name)) if name else 1.0 for part in parts]
            return np.bincount(joints, values, len(x)).astype(float)

        return cls(
            x=x,
            **dict(zip(_BY_INTERVAL, by_interval, strict=True)),
            supported=gather(beam.supports) > 0,
            fixes_deflection=gather(beam.supports, "fixes_deflection") > 0,
            fixes_rotation=gather(beam.supports, "fixes_rotation") > 0,
            translational=gather(beam.supports, "translational"),
            rotational=gather(beam.supports, "rotational"),
            settlement=gather(beam.supports, "settlement"),
            hinged=gather(beam.hinges) > 0,
            hinge_stiffness=gather(beam.hinges, "rotational"),
            point_mass=gather(beam.masses, "value"),
            point_inertia=gather(beam.masses, "rotary_inertia"),
        )

    @property
    def length(self) -> float:
        return float(self.x[-1])

    @property
    def lengths(self) -> Floats:
        return np.diff(self.x)

    @property
    def holds_deflection(self) -> Bools:
        return self.fixes_deflection | (self.translational > 0)


def nearest(points: Floats, x: ArrayLike) -> Ints:
    """The index of the sorted `points` nearest to each x."""
    return np.searchsorted((points[:-1] + points[1:]) / 2, x)


def merge_points(points: Floats, others: ArrayLike) -> Floats:
    """The sorted `points` (which span the beam), with those `others` that coincide with none of them."""
    gap = COINCIDENCE * points[-1]
    new = np.sort(np.asarray(others, float))
    new = new[np.abs(points[nearest(points, new)] - new) > gap]
    return np.sort(np.concatenate([points, new[np.diff(new, prepend=-np.inf) > gap]]))


def locate(edges: Floats, x: Floats, side: str = "right") -> tuple[Ints, Floats]:
    """The piece on this side of each x (at an end, the one just inside), and x along it from 0 to 1."""
    nudge = COINCIDENCE * edges[-1] * (-1 if side == "left" else 1)
    piece = np.clip(np.searchsorted(edges, x + nudge) - 1, 0, len(edges) - 2)
    return piece, np.clip((x - edges[piece]) / (edges[piece + 1] - edges[piece]), 0, 1)


def load_points(beam: Beam) -> list[float]:
    """Where a load acts, starts or stops."""
    points: list[float] = []
    for load in beam.loads:
        points += [load.start, load.end or 0.0] if isinstance(load, Distributed) else [load.at]
    return points


def loads_on(beam: Beam, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The force and the couple at each point, and the load per length at both ends of each interval.

    `x` must hold every one of `load_points`.
    """
    forces, couples, intensity = np.zeros(len(x)), np.zeros(len(x)), np.zeros((len(x) - 1, 2))
    middles = (x[:-1] + x[1:]) / 2
    for load in beam.loads:
        if isinstance(load, Force | Moment):
            (forces if isinstance(load, Force) else couples)[np.searchsorted(middles, load.at)] += load.value
            continue
        first, last = np.searchsorted(middles, [load.start, x[-1] if load.end is None else load.end])
        ends = [load.value, load.value if load.end_value is None else load.end_value]
        values = np.interp(x[first : last + 1], x[[first, last]], ends)
        intensity[first:last, 0] += values[:-1]
        intensity[first:last, 1] += values[1:]
    return forces, couples, intensity


def default_stations(beam: Beam, *, moving: bool) -> Floats:
    """Midspans and the ends that can deflect; for statics, the supports and both ends too."""
    layout = Layout.of(beam)
    held = layout.holds_deflection.copy()
    held[[0, -1]] = True
    edges = layout.x[held]
    others = edges[~layout.fixes_deflection[held]] if moving else edges
    return np.sort(np.concatenate([(edges[:-1] + edges[1:]) / 2, others]))


def moving_stations(beam: Beam, moving: Moving) -> Floats:
    """The stations of a crossing; one that coincides with a joint is put exactly on it."""
    if not moving.stations:
        return default_stations(beam, moving=True)
    joints = Layout.of(beam).x
    stations = np.array([placed(x, joints[-1]) for x in moving.stations])
    for number, x in enumerate(stations, start=1):
        require_on_beam(x, joints[-1], f"moving.stations.{number}")
    closest = joints[nearest(joints, stations)]
    return np.where(np.abs(closest - stations) <= COINCIDENCE * joints[-1], closest, stations)
