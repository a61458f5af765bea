"""Where a response in time is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .arrays import Floats


class Probe(NamedTuple):
    """A quantity at `x` along a beam; or on a frame, at a `node`, or at `x` along a `member`."""

    quantity: str
    x: float | None = None
    node: str = ""
    member: str = ""
    side: str = "right"


@dataclass(frozen=True, eq=False)
class Probes:
    """Motions and forces are kept apart, since a force also holds the part of the damping that goes with stiffness.

    The levers turn every motion into a translation and every force into a moment, so that their sizes compare.
    """

    motions: Sequence[Probe]
    forces: Sequence[Probe]
    motion_levers: Floats
    force_levers: Floats

    @classmethod
    def at_stations(cls, stations: Floats) -> Self:
        """A beam's deflection and moment."""
        deflections, moments = ([Probe(name, x) for x in stations.tolist()] for name in ("deflection", "moment"))
        return cls(deflections, moments, np.ones(len(stations)), np.ones(len(stations)))

    @property
    def every(self) -> list[Probe]:
        return [*self.motions, *self.forces]

    @property
    def stations(self) -> Floats:
        """The x of each motion; NaN at a node."""
        return np.array([probe.x for probe in self.motions], float)

    @property
    def are_paired(self) -> bool:
        """Whether each force is read where a motion is."""
        return [probe[1:] for probe in self.motions] == [probe[1:] for probe in self.forces]

    def in_groups(self, size: int) -> list[Self]:
        """With at most so many motions in each, and a like share of the forces."""
        count = -(-len(self.motions) // size)
        motions, forces = (np.array_split(np.arange(len(probes)), count) for probes in (self.motions, self.forces))
        return [
            type(self)(
                [self.motions[n] for n in m], [self.forces[n] for n in f], self.motion_levers[m], self.force_levers[f]
            )
            for m, f in zip(motions, forces, strict=True)
        ]

    def split(self, rows: Floats) -> tuple[Floats, Floats]:
        """The rows of the motions, and those of the forces."""
        return rows[: len(self.motions)], rows[len(self.motions) :]
