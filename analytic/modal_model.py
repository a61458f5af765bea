"""What response in time needs of a structure. A beam and a frame each give one, and `in_time` knows nothing else."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.load_sets import LoadSets
from ..model.probes import Probe
from .equations import Pieces

# A sum's first round of modes. Each later one doubles their number.
FIRST_ROUND = 12


class Track(NamedTuple):
    """The work of a unit axle on each mode, along the axles' way.

    On a piece it is the power series `series`[mode, interval, k] · `states`[mode, piece], so that the pieces of a
    uniform interval share their series.
    """

    pieces: Pieces
    series: Floats
    states: Floats

    @classmethod
    def of_series(cls, edges: Floats, series: Floats, lengths: Floats | None = None) -> "Track":
        """From a series for each piece, [mode, piece, k]."""
        count = len(edges) - 1
        pieces = Pieces(np.diff(edges) if lengths is None else lengths, np.arange(count + 1), np.arange(count), edges)
        return cls(pieces, series[..., None], np.ones((len(series), count, 1)))


class InfluenceLines(NamedTuple):
    """What these of the probes read under a unit axle at rest, as series on the pieces, [probe, piece, k]."""

    probes: Ints
    edges: Floats
    series: Floats


class StaticResponse(NamedTuple):
    """At each probe; and the largest translation and moment anywhere, which tell what is negligible."""

    values: Floats
    largest_motion: float
    largest_force: float


class Modes(Protocol):
    """Some consecutive modes, each of unit mass."""

    @property
    def omega2(self) -> Floats: ...

    def read(self, probes: Sequence[Probe]) -> Floats:
        """[probe, mode]."""

    def participation(self, loads: LoadSets) -> Floats:
        """The work of one set of loads on each mode."""

    def track(self) -> Track: ...

    def critical_speed(self) -> float:
        """The least ω/k of these modes, k being the root-mean-square wavenumber along the axles' way."""


class ModalModel(Protocol):
    @property
    def available(self) -> float:
        """How many modes there are: a finite number where all the mass is at points."""

    @property
    def affordable(self) -> int:
        """Past this many modes a sum stops, and states its error."""

    @property
    def track_length(self) -> float: ...

    def on_track(self, probes: Sequence[Probe]) -> Floats:
        """How far an axle has travelled as it passes those of these probes that lie on its way."""

    def count_below(self, omega2: float) -> int: ...

    def lowest(self, count: int) -> Floats:
        """So many values of ω²."""

    def next_round(self, start: int) -> Sequence[Modes]:
        """About as many modes again, after the first `start`. A round never ends inside a cluster."""

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse: ...

    def influence_lines(self, probes: Sequence[Probe]) -> list[InfluenceLines]: ...


def end_of_round(model: ModalModel, start: int, most: int, closeness: float) -> int:
    """Where the round after the first `start` modes ends. Modes within `closeness` of each other stay together."""
    stop = wanted = start
    while stop <= start:
        wanted = min(max(2 * wanted, FIRST_ROUND), most)
        if wanted == most:
            return most
        omega2 = model.lowest(wanted + 1)
        stop = int(np.flatnonzero(np.diff(omega2, prepend=-np.inf) > closeness * omega2)[-1])
    return stop
