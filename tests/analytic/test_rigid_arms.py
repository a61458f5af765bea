"""The second-order stiffness of a rigid arm, on both sides, against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

import beamcheck as bc

BOTH = pytest.mark.parametrize(
    ("side", "mesh"), [(bc.analytic, {}), (bc.fem, {"elements": 6, "element": "high-order"})], ids=["exact", "FE"]
)
COLUMN = {"nodes": ["A", "B"], "EA": 1e8, "EI": 1.0, "mass_per_length": 0}


def column(arm, load=-1.0, **link):
    return bc.Frame(
        nodes={"A": [0, 0], "B": [0, 1], "C": [0, 1 + arm]},
        members=[COLUMN],
        links=[{"nodes": ["B", "C"], **link}],
        supports=[{"node": "A", "type": "clamped"}],
        masses=[{"node": "C", "value": 1}],
        loads=[{"type": "force", "node": "C", "value": [0, load]}],
    )


def critical(arm):
    """k a tan kL = 1, with P = k²EI (Timoshenko and Gere 1961, section 2.2)."""
    return brentq(lambda k: k * arm * np.sin(k) - np.cos(k), 0, np.pi / 2 if arm > 0 else np.pi) ** 2


@BOTH
@pytest.mark.parametrize("link", [{}, {"rigid": ["ux", "uy"]}, {"axes": "30 deg"}], ids=["whole", "pinned", "turned"])
@pytest.mark.parametrize("arm", [1, 0.2, -0.5])
def test_a_load_on_an_arm(side, mesh, link, arm):
    assert side.buckling(column(arm, **link), **mesh).load_factor == pytest.approx([critical(arm)], rel=1e-8)


@BOTH
def test_without_its_second_order_stiffness_the_arm_plays_no_part(side, mesh):
    assert critical(1) == pytest.approx(0.74017, abs=5e-6)
    assert side.buckling(column(1, second_order=False), **mesh).load_factor == pytest.approx([np.pi**2 / 4])


@BOTH
def test_the_frequency_falls_to_zero_at_the_critical_load_and_past_it_is_refused(side, mesh):
    unloaded = side.modal(column(1), 1, **mesh).omega[0]
    assert side.modal(column(1, -0.999999 * critical(1)), 1, preload=True, **mesh).omega[0] < 2e-3 * unloaded
    with pytest.raises(bc.InputError, match="past buckling"):
        side.modal(column(1, -1.01 * critical(1)), 1, preload=True, **mesh)


@BOTH
@pytest.mark.parametrize("seed", range(3))
def test_an_arm_in_space_is_the_limit_of_a_stiff_member(side, mesh, seed):
    x, y, _ = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    frame = bc.Frame(
        nodes={"A": 0 * x, "B": x, "C": 1.7 * x},
        members=[{"nodes": ["A", "B"], "EA": 1e8, "EIz": 1, "EIy": 1.3, "GJ": 1, "up": y}],
        links=[{"nodes": ["B", "C"]}],
        supports=[{"node": "A", "type": "clamped"}],
        loads=[{"type": "force", "node": "C", "value": -x}],
    )
    expected = [critical(0.7), 1.3 * critical(0.7)]
    assert side.buckling(frame, 2, **mesh).load_factor == pytest.approx(expected, rel=1e-7)


@BOTH
def test_a_rigid_column_on_a_spring_needs_no_member(side, mesh):
    frame = column(2).replace(
        nodes={"B": [0, 0], "C": [0, 2]}, members=[], supports=[{"node": "B", "type": "pinned", "springs": {"rz": 6}}]
    )
    assert side.buckling(frame, **mesh).load_factor == pytest.approx([3])
    assert side.modal(frame, 1, preload=True, **mesh).omega ** 2 == pytest.approx([(6 - 2) / 4])
    with pytest.raises(bc.InputError, match="has 1 buckling modes, not 2"):
        side.buckling(frame, 2, **mesh)
