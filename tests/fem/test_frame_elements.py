"""A frame's finite elements: against references, and closing on the exact answer at the expected order."""

import numpy as np
import pytest
from answers import FRAMES, frame_errors
from beams import REFERENCE
from frames import COLUMN, building, distance, random_frame, viaduct
from scipy.linalg import eigh
from worst import worst

import beamcheck as bc
from beamcheck import analytic, fem


@pytest.mark.parametrize("name", FRAMES)
def test_the_default_mesh_meets_the_references(name):
    assert worst(frame_errors(name, fem).values()) < 1e-3


@pytest.mark.parametrize("seed", range(8))
def test_high_order_elements_close_on_the_exact_answers(seed):
    frame, mesh = random_frame(seed), {"elements": 8, "element": "high-order"}
    assert distance(fem.static(frame, **mesh), analytic.static(frame)) < 1e-7
    exact, trial = analytic.modal(frame, 12, preload=True), fem.modal(frame, 12, preload=True, **mesh)
    assert trial.omega == pytest.approx(exact.omega, rel=1e-6)
    assert trial.effective_mass == pytest.approx(exact.effective_mass, abs=1e-6 * exact.effective_mass.max())
    assert fem.buckling(frame, 3, **mesh).load_factor == pytest.approx(
        analytic.buckling(frame, 3).load_factor, rel=1e-5
    )
    damping = [{"loss_factor": 0.05}, {"rayleigh_damping": [0.5, 1e-4]}, {}, {"damping_ratio": 0.03}][seed % 4]
    shaking = bc.Harmonic(frequency=[0, 7, 33], base_acceleration=[1, 2, 3][: 2 + seed % 2], **damping)
    assert distance(fem.harmonic(frame, shaking, 4, element="high-order"), analytic.harmonic(frame, shaking)) < 1e-3


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("formulation", "meshes", "order"),
    [({}, (64, 128), 2), ({"mass": "lumped"}, (32, 64), 2), ({"element": "high-order"}, (6, 9), 8)],
)
def test_frequencies_converge_at_least_at_the_expected_order(seed, formulation, meshes, order):
    frame = random_frame(seed, plain=True)
    exact = analytic.modal(frame, 15).omega
    coarse, fine = (np.abs(fem.modal(frame, 15, count, **formulation).omega / exact - 1).max() for count in meshes)
    assert np.log(coarse / fine) / np.log(meshes[1] / meshes[0]) > 0.9 * order


@pytest.mark.parametrize("mass", ["consistent", "lumped"])
def test_stretching_converges_at_order_two(mass):
    truss = bc.load(REFERENCE / "frame-truss.toml").frame
    coarse, fine = (
        fem.modal(truss, 5, count, mass=mass).omega / analytic.modal(truss, 5).omega - 1 for count in (16, 32)
    )
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_one_element_is_exact_in_plain_statics_and_buckling_is_of_order_four(seed):
    frame = random_frame(seed, plain=True)
    assert distance(fem.static(frame, 1), analytic.static(frame)) < 1e-11
    frame = frame.replace(loads=[load for load in frame.loads if not getattr(load, "at", None)])
    exact = analytic.buckling(frame).load_factor[0]
    coarse, fine = (fem.buckling(frame, 1, count).load_factor[0] / exact - 1 for count in (10, 20))
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.2)


def test_bathe_and_wilsons_frame_on_their_mesh():
    """Bathe and Wilson (1972)."""
    omega = fem.modal(bc.load("bathe-wilson-frame").frame, 3, 1, mass="lumped").omega
    assert omega**2 == pytest.approx([0.589541, 5.52695, 16.5878], rel=6e-6)  # a unit of their last digit


@pytest.mark.parametrize("frame", [building(2, 3), viaduct(300)], ids=["repeated roots", "a cluster"])
def test_no_mode_is_missed(frame):
    assert fem.modal(frame, 14, 5, element="high-order").omega == pytest.approx(
        analytic.modal(frame, 14).omega, rel=1e-8
    )


def test_a_fine_mesh_keeps_its_digits():
    members, supports = [{"nodes": ["A", "B"], **COLUMN}], [{"node": "A", "type": "clamped"}]
    frame = bc.Frame(nodes={"A": [0, 0], "B": [3, 4]}, members=members, supports=supports, loads=[{"type": "weight"}])
    assert fem.modal(frame, 2, 10_000).omega == pytest.approx(analytic.modal(frame, 2).omega, rel=1e-8)
    assert distance(fem.static(frame, 10_000), analytic.static(frame)) < 1e-8


def test_a_frames_mesh_and_matrices_can_be_looked_at():
    frame = random_frame(1)
    K, M = fem.matrices(frame, 3)
    inverses = eigh(M.toarray(), K.toarray(), eigvals_only=True)[::-1][:4]
    assert inverses**-0.5 == pytest.approx(fem.modal(frame, 4, 3).omega, rel=1e-8)
    assert K.shape == (fem.unknowns(frame, 3),) * 2
    assert fem.nodes(frame, 3).shape == (len(frame.nodes) + 2 * len(fem.divisions(frame, 3)), 3)
    with pytest.raises(bc.InputError, match="give one number"):
        fem.nodes(frame)


@pytest.mark.parametrize("side", [fem, analytic])
def test_a_frame_in_time_is_refused(side):
    with pytest.raises(bc.InputError, match="this is a frame"):
        side.moving(viaduct(1), bc.Moving(speed=1, axles=[{"force": 1}]))
    with pytest.raises(bc.InputError, match="this is a frame"):
        side.transient(viaduct(1), bc.Transient(duration=1))
