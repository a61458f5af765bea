"""Response in time is written on each side's modal model, so a frame's model must serve it as a beam's does."""

import numpy as np
import pytest

import beamcheck as bc
from beamcheck import analytic
from beamcheck.analytic.frames.modal_model import FrameModalModel as ExactModel
from beamcheck.analytic.in_time.moving_loads import crossings
from beamcheck.analytic.in_time.transients import transient_response
from beamcheck.fem.frames.modal_model import FrameModalModel as MeshedModel
from beamcheck.fem.in_time.moving_loads import LEAN, Crossings
from beamcheck.fem.in_time.transients import Transients
from beamcheck.model.frames.route import Route
from beamcheck.model.load_sets import LoadSets
from beamcheck.model.probes import Probe, Probes

SECTION = {"EI": 2e7, "mass_per_length": 300}
BEAM = bc.Beam(
    segments=[{"length": 10, **SECTION}],
    supports=[{"at": 0, "type": "clamped"}, {"at": 10, "type": "pinned"}],
    loads=[{"type": "force", "at": 3, "value": 1e4}, {"type": "distributed", "value": 2e3, "from": 5}],
)
FRAME = bc.Frame(
    nodes={"A": [0, 0], "M": [4, 0], "B": [10, 0]},
    members=[{"nodes": ends, "EA": 1e10, **SECTION} for ends in (["A", "M"], ["B", "M"])],
    supports=[{"node": "A", "type": "clamped"}, {"node": "B", "type": "pinned"}],
    loads=[
        {"type": "force", "member": "A-M", "at": 3, "value": [0, -1e4]},
        {"type": "distributed", "member": "B-M", "value": [0, -2e3], "to": 5},
    ],
)
PROBES = Probes(
    [Probe("uy", node="M")], [Probe("Mz", 4.0, member="A-M"), Probe("Mz", 3.3, member="B-M")], np.ones(1), np.ones(2)
)


def assert_as_the_beam(of_frame, of_beam, tolerance):
    assert of_frame.peak_deflection[..., 0] == pytest.approx(of_beam.peak_deflection[..., 0], rel=tolerance)
    assert of_frame.peak_moment == pytest.approx(of_beam.peak_moment, rel=10 * tolerance)


def test_a_straight_frames_transient_is_its_beams():
    history = [[0, 0], [0.05, 1], [0.2, -0.5]]
    settings = bc.Transient(
        duration=0.5, history=history, rayleigh_damping=[0.5, 1e-4], base_acceleration=2, stations=[4, 6.7]
    )
    of_beam, loads = analytic.transient(BEAM, settings), LoadSets.dynamic(FRAME.loads, [0, -2, 0])
    assert_as_the_beam(transient_response(ExactModel(FRAME), loads, PROBES, settings), of_beam, 1e-6)
    assert_as_the_beam(
        Transients(MeshedModel(FRAME, 8, bc.Fem(), loads), loads, PROBES, settings).solve(), of_beam, 1e-4
    )


def test_a_straight_frames_crossing_is_its_beams():
    axles = [{"force": 1e5}, {"force": 5e4, "offset": 2}]
    settings = bc.Moving(
        speed=[20, 90], axles=axles, damping_ratio=0.02, stations=[4, 6.7], quantities=["deflection", "moment"]
    )
    of_beam, route = analytic.moving(BEAM, settings), Route(FRAME, [(["A", "M", "B"], 1.0)])
    exact = crossings(ExactModel(FRAME, route), PROBES, settings, None, lean=True, with_bare=False)
    assert_as_the_beam(exact, of_beam, 1e-5)
    assert exact.critical_speed == pytest.approx(of_beam.critical_speed, rel=1e-6)
    assert_as_the_beam(
        Crossings(MeshedModel(FRAME, 8, bc.Fem(), route=route), PROBES, settings).solve(LEAN), of_beam, 2e-4
    )
