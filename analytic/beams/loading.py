"""A beam's loads as power series on its pieces."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model import Beam
from ...model.arrays import Floats
from ...model.beams.layout import Layout
from ...model.beams.loads import curved_loads, is_curved, loads_on
from ..equations import Pieces
from ..varying import CIRCLE, taylor


@dataclass(frozen=True, eq=False)
class Loading:
    """Forces and couples at the joints, [trial or 1, joint]; and series on the pieces, [k, trial or 1, piece]."""

    forces: Any
    couples: Any
    intensity: Any = ()
    curvature: Any = ()

    @property
    def is_spread(self) -> bool:
        return bool(np.any(self.intensity) or np.any(self.curvature))

    @classmethod
    def of(cls, beam: Beam, layout: Layout, pieces: Pieces) -> "Loading":
        forces, couples, ends = loads_on(beam, layout.x)
        interval, joints = pieces.interval, pieces.first
        rise = (np.diff(ends)[:, 0] / np.diff(joints))[interval]
        straight = np.array([ends[interval, 0] + rise * (np.arange(len(pieces)) - joints[interval]), rise])
        if not any(map(is_curved, beam.loads)):
            return cls(forces[None], couples[None], straight[:, None])
        intensity, curvature = map(taylor, on_circles(beam, pieces.edges))
        return cls(forces[None], couples[None], add_series(intensity, straight)[:, None], curvature[:, None])


def dynamic_loading(beam: Beam | None, base_acceleration: float, layout: Layout, pieces: Pieces) -> Loading:
    """The beam's loads, and the inertia of all its mass on an accelerating base."""
    none = np.zeros((1, len(layout.x)))
    of_loads = Loading.of(beam, layout, pieces) if beam else Loading(none, none, np.zeros((1, 1, len(pieces))))
    if not base_acceleration:
        return of_loads
    mass = taylor(layout.sample(CIRCLE).mass) if layout.varies.any() else layout.mass[None]
    intensity = add_series(of_loads.intensity, -base_acceleration * mass[:, None, pieces.interval])
    return Loading(of_loads.forces - base_acceleration * layout.point_mass, of_loads.couples, intensity)


def add_series(first: Any, second: Any) -> Any:
    total = np.zeros(
        (max(len(first), len(second)), *np.broadcast_shapes(first.shape[1:], second.shape[1:])),
        np.result_type(first, second),
    )
    total[: len(first)] += first
    total[: len(second)] += second
    return total


def on_circles(beam: Beam, edges: Floats) -> tuple[Any, Any]:
    return curved_loads(beam, (edges[:-1] + edges[1:]) / 2, edges[:-1, None] + np.diff(edges)[:, None] * CIRCLE)
