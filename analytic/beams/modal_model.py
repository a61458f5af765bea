"""A beam's exact modal model. Axles travel from x = 0 to its far end."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...model import Beam, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout, locate
from ...model.beams.loads import beam_under
from ...model.load_sets import LoadSets
from ...model.probes import Probe
from ...model.results import Piecewise
from ..equations import TERMS, Pieces
from ..modal_model import InfluenceLines, StaticResponse, Track, end_of_round
from ..varying import vibrating
from .loading import Loading, dynamic_loading
from .shapes import CLOSE, Batch, Shapes
from .statics import influence_line, loaded_layout, solve
from .vibration import Vibration

# With fewer pieces than this to an interval, one series for each piece is less work than four for each interval.
_PIECES_WORTH_SHARING = 4
# On a varying beam, more modes would take minutes.
_AFFORDABLE_IF_VARYING = 350


class BeamModalModel:
    def __init__(self, beam: Beam, *, is_loaded: bool) -> None:
        """Only if it `is_loaded` does it get the joints that the beam's loads need."""
        self.beam, self.vibration = beam, Vibration(beam, loaded_layout(beam) if is_loaded else None)
        self.layout, self.available = self.vibration.layout, self.vibration.available
        self.affordable = _AFFORDABLE_IF_VARYING if self.layout.varies.any() else limits.MODES
        self.track_length = self.layout.length
        require_supported(self.layout)

    def on_track(self, probes: Sequence[Probe]) -> Floats:
        return np.array([probe.x for probe in probes], float)

    def count_below(self, omega2: float) -> int:
        return int(self.vibration.spectrum.evaluate(np.array([omega2]))[0][0])

    def lowest(self, count: int) -> Floats:
        return self.vibration.spectrum.lowest(count)

    def next_round(self, start: int) -> list["BeamModes"]:
        stop = end_of_round(self, start, int(min(self.available, limits.MODES)), CLOSE)
        return [BeamModes(self, batch) for batch in self.vibration.shapes(start, stop)]

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse:
        equations, pieces = vibrating(self.layout, np.zeros(1)).cut()
        fields = solve(equations, pieces, _loading(self.beam, loads, equations.layout, pieces))
        motion, force = (max(abs(end.value) for end in fields.extremes(name)) for name in ("deflection", "moment"))
        return StaticResponse(_read(fields, self.layout, probes), motion, force)

    def influence_lines(self, probes: Sequence[Probe]) -> list[InfluenceLines]:
        lines = []
        for number, (probe, moves) in enumerate(zip(probes, _can_change(self.layout, probes), strict=True)):
            line = influence_line(self.beam, probe.quantity, probe.x or 0.0)
            series = line.series[:, 0, :, 0].T * moves
            terms = np.flatnonzero(series.any(axis=0)).max(initial=0) + 1
            lines.append(InfluenceLines(np.array([number]), line.edges, series[None, :, :terms]))
        return lines


@dataclass(frozen=True, eq=False)
class BeamModes:
    model: BeamModalModel
    batch: Batch
    _series: dict[str, Floats] = field(default_factory=dict, init=False)

    @property
    def omega2(self) -> Floats:
        return np.asarray(self.batch.equations.omega2)

    def read(self, probes: Sequence[Probe]) -> Floats:
        return _read(Shapes([self.batch]), self.model.layout, probes).T

    def participation(self, loads: LoadSets) -> Floats:
        return self.batch.work(_loading(self.model.beam, loads, self.batch.equations.layout, self.batch.pieces))

    def track(self) -> Track:
        batch, pieces = self.batch, self.batch.pieces
        series = batch.equations.series("deflection", pieces.h)
        if len(pieces) >= _PIECES_WORTH_SHARING * len(pieces.h):
            return Track(pieces, series, batch.states)
        return Track.of_series(pieces.edges, batch.on_each_piece(series), pieces.h[pieces.interval])

    def along(self, quantity: str, x: Floats) -> Floats:
        """The shapes under riding masses, [x, mode]. It is quick where neighbours share a piece."""
        batch = self.batch
        if quantity not in self._series:
            series = batch.on_each_piece(batch.equations.series(quantity, batch.pieces.h))
            self._series[quantity] = np.ascontiguousarray(series.transpose(1, 2, 0))
        piece, along = locate(batch.pieces.edges, x)
        powers, values = np.vander(along, TERMS, increasing=True), np.empty((len(x), len(batch.states)))
        for start, stop in pairwise([0, *np.flatnonzero(np.diff(piece)) + 1, len(x)] if len(x) else []):
            np.matmul(powers[start:stop], self._series[quantity][piece[start]], out=values[start:stop])
        return values

    def critical_speed(self) -> float:
        w, slope = (np.linalg.norm(self.batch.samples(name), axis=1) for name in ("deflection", "slope"))
        # Pure translation has no wavenumber, and the cut-off mode no deflection.
        wavy = (slope * self.model.track_length > 1e-6 * w) & (w > 1e-6 * w.max())
        return float((np.sqrt(self.omega2[wavy]) * w[wavy] / slope[wavy]).min(initial=np.inf))


def _loading(beam: Beam, loads: LoadSets, layout: Layout, pieces: Pieces) -> Loading:
    assert loads.base_accelerations is not None
    return dynamic_loading(beam_under(beam, loads), float(loads.base_accelerations[0, 0]), layout, pieces)


def _can_change(layout: Layout, probes: Sequence[Probe]) -> Floats:
    """The deflection of a rigid support is made exactly zero."""
    is_deflection = np.array([probe.quantity == "deflection" for probe in probes], bool)
    return np.asarray(~is_deflection | layout.can_deflect(np.array([probe.x for probe in probes], float)), float)


def _read(fields: Piecewise, layout: Layout, probes: Sequence[Probe]) -> Floats:
    """With the probe for the last axis."""
    columns, order = [], []
    for quantity, side in dict.fromkeys((probe.quantity, probe.side) for probe in probes):
        alike = [n for n, probe in enumerate(probes) if (probe.quantity, probe.side) == (quantity, side)]
        columns.append(fields.values(quantity, np.array([probes[n].x for n in alike], float), side))
        order += alike
    return np.asarray(np.concatenate(columns, axis=-1)[..., np.argsort(order)] * _can_change(layout, probes))
