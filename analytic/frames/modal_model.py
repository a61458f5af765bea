"""A frame's exact modal model."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...model import Frame, limits
from ...model.arrays import Floats, Ints
from ...model.frames.freedoms import QUANTITIES, Dimension
from ...model.frames.kinematics import kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameStaticResult
from ...model.frames.route import Route
from ...model.frames.strands import ROTATION_OF, ROTATION_SIGN, Division
from ...model.load_sets import LoadSets
from ...model.probes import Probe
from ..modal_model import InfluenceLines, StaticResponse, Track, end_of_round
from ..quadrature import gauss_legendre
from .assembly import Assembly, Cutter
from .forced import Receptance
from .pieces import rigid_step
from .solvers import frequencies, receptance_at_rest
from .states import States
from .track import along_route, stretches_of
from .work import work

_W = slice(0, 1)
# Round-off mixes the shapes of modes that are closer than this.
_CLOSE = 1e-7
# A mode sets a critical speed only if it moves the route at least this share as much as its neighbours do.
_FELT = 0.3


class FrameModalModel:
    def __init__(self, frame: Frame, route: Route | None = None) -> None:
        kinematics = kinematics_of(layout_of(frame))
        kinematics.require_supported()
        self.frame, self.route, self.spectrum = frame, route, frequencies(frame)
        self.strands, self.freedom = self.spectrum.strands, kinematics.at_rest
        self.available, self.affordable = kinematics.mode_count, 400
        self.track_length = route.length if route else 0.0

    def on_track(self, probes: Sequence[Probe]) -> Floats:
        assert self.route is not None
        return self.route.passing(probes)

    def count_below(self, omega2: float) -> int:
        return self.spectrum.below(omega2)

    def lowest(self, count: int) -> Floats:
        return self.spectrum.lowest(count)

    def next_round(self, start: int) -> list["FrameModes"]:
        stop = end_of_round(self, start, int(min(self.available, limits.MODES)), _CLOSE)
        self.lowest(stop)
        return [FrameModes(self, states) for states in self.spectrum.shapes(start, stop)]

    def result_of(self, states: States) -> FrameStaticResult:
        return FrameStaticResult(states, self.freedom.is_definite)

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse:
        loading = FrameLoading(self.strands, loads)
        result = self.result_of(receptance_at_rest(loading).to_loading(loading))
        return StaticResponse(result.read(probes)[:, 0], *result.peaks[0, [Dimension.TRANSLATION, Dimension.MOMENT]])

    def influence_lines(self, probes: Sequence[Probe]) -> list[InfluenceLines]:
        """By reciprocity, a probe's line is a shape that no load along the route disturbs (Müller-Breslau 1886).

        So on each piece it follows from its end values, which are what the probe reads under unit loads there.
        """
        assert self.route is not None
        in_members = [(n, self.frame.spans_named[probe.member][0]) for n, probe in enumerate(probes) if probe.member]
        cuts = (
            np.array([member for _, member in in_members], int),
            np.array([probes[n].x for n, _ in in_members], float),
        )
        assembly = Cutter(Division.at_joints(self.strands, *cuts), self.freedom).for_trial(0.0, 1.0)
        receptance, division, bars = Receptance(assembly), assembly.division, self.strands.bars

        def readings(unit_loads: sparse.csr_array) -> Floats:
            """[load, probe]."""
            return self.result_of(receptance.to_forces(unit_loads.T.toarray())).read(probes).T

        def on_pieces(pieces: Ints) -> Floats:
            at_ends = readings(division.ends[np.add.outer(4 * pieces, np.arange(4)).ravel()]).reshape(
                len(pieces), 4, -1
            )
            for number, member in in_members:
                _take_loads_as_inside(at_ends[..., number], pieces, division, probes[number], member)
            return _through(assembly, pieces, at_ends)

        def on_bars(rows: Ints) -> Floats:
            return np.array([readings(division.widened(ends[rows])) for ends in (bars.start, bars.sway)])

        edges, series = along_route(self.route, list(stretches_of(self.route, division)), on_pieces, on_bars)
        return [InfluenceLines(np.arange(len(probes)), edges, series)]


def _take_loads_as_inside(at_ends: Floats, pieces: Ints, division: Division, probe: Probe, member: int) -> None:
    """A load just inside a piece is beyond a probe at that end, which therefore reads one more or one less."""
    freedom = QUANTITIES[probe.quantity].freedom
    is_moment = freedom in ROTATION_OF[1:3]
    kind = int(np.argmax(freedom == ROTATION_OF)) if is_moment else freedom
    strand = division.strands.index[member, kind]
    if strand >= 0:
        (piece,), (share,) = division.locate(np.array([strand]), np.array([probe.x]), probe.side)
        end = round(share)
        at_ends[pieces == piece, 2 * end + is_moment] += (1 - 2 * end) * (ROTATION_SIGN[kind] if is_moment else 1)


def _through(assembly: Assembly, pieces: Ints, at_ends: Floats) -> Floats:
    """The series of w, [k, piece, shape], on these unloaded pieces at rest, from w and θ at their ends."""
    at_rest, equations, step = (np.zeros(1), np.ones(1)), assembly.equations, rigid_step(assembly.division.only(pieces))
    start, kinds = at_ends[:, :2], equations.kind_of[pieces]
    forces = equations.stiffness(*at_rest)[0, kinds] @ np.concatenate([start, at_ends[:, 2:] - step @ start], axis=1)
    states = np.concatenate([start, step.mT @ forces[:, 2:] - forces[:, :2]], axis=1)
    distinct, kind = np.unique(kinds, return_inverse=True)
    return np.asarray((equations.solutions(*at_rest, distinct, None)[0, kind, :, 0] @ states).swapaxes(0, 1))


@dataclass(frozen=True, eq=False)
class FrameModes:
    model: FrameModalModel
    states: States

    @property
    def omega2(self) -> Floats:
        return np.asarray(self.states.omega2)

    def read(self, probes: Sequence[Probe]) -> Floats:
        return self.model.result_of(self.states).read(probes)

    def participation(self, loads: LoadSets) -> Floats:
        return np.asarray(work(FrameLoading(self.model.strands, loads), self.states)[0])

    @cached_property
    def _track(self) -> Track:
        route, states, bars = self.model.route, self.states, self.model.strands.bars
        assert route is not None

        def on_bars(rows: Ints) -> Floats:
            return np.array([ends[rows] @ states.u.T for ends in (bars.start, bars.sway)])

        stretches = list(stretches_of(route, states.division))
        return Track.of_series(
            *along_route(route, stretches, lambda pieces: states.series(_W, pieces)[:, :, 0], on_bars)
        )

    def track(self) -> Track:
        return self._track

    def critical_speed(self) -> float:
        series, h, (shares, weights) = self._track.series[..., 0], self._track.pieces.h[:, None], gauss_legendre(10)
        powers = np.vander(shares, series.shape[2], increasing=True).T
        slopes = (series * np.arange(series.shape[2]))[..., 1:] @ powers[:-1] / h
        w, slope = (np.sqrt((values**2 * h * weights).sum(axis=(1, 2))) for values in (series @ powers, slopes))
        wavy = (slope * self.model.track_length > 1e-6 * w) & (w > _FELT * w.max())
        return float((np.sqrt(self.omega2[wavy]) * w[wavy] / slope[wavy]).min(initial=np.inf))
