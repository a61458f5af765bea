import numpy as np
import pytest
from answers import NAMES, reference_errors
from beams import uniform
from scipy.linalg import eigh
from worst import worst

import beamcheck as bc
from beamcheck import fem

DEEP = {"theory": "timoshenko", "kGA": 60, "rotary_inertia": 0.005}


@pytest.mark.parametrize("name", NAMES)
def test_reference_answers(name):
    assert worst(reference_errors(name, fem).values()) < 2e-4


def test_hermite_matrices_are_the_textbook_ones():
    K, M = fem.matrices(uniform("free", "free"), 1)
    stiffness = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    mass = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    assert K.toarray() == pytest.approx(np.array(stiffness))
    assert 420 * M.toarray() == pytest.approx(np.array(mass))
    compressed = fem.matrices(uniform("free", "free", compression=30), 1)[0]
    assert (K - compressed).toarray()[:2] == pytest.approx(np.array([[36, 3, -36, 3], [3, 4, -3, -1]]))


def test_timoshenko_matrices_are_przemienieckis():
    phi = 12 / DEEP["kGA"]
    K, M = fem.matrices(uniform("free", "free", **DEEP), 1)
    assert K.toarray()[1] * (1 + phi) == pytest.approx([6, 4 + phi, -6, 2 - phi])
    translation, rotation = 1 / 105 + phi / 60 + phi**2 / 120, 2 / 15 + phi / 6 + phi**2 / 3
    assert M[1, 1] * (1 + phi) ** 2 == pytest.approx(translation + DEEP["rotary_inertia"] * rotation)


@pytest.mark.parametrize("element", ["standard", "high-order", "linear-reduced", "linear-full"])
def test_the_mixed_form_is_the_assembled_model(element):
    parts = {"hinges": [bc.Hinge(at=0.3, rotational=5), bc.Hinge(at=0.6)], "masses": [bc.Mass(at=0.8, value=0.2)]}
    beam = uniform("clamped", "pinned", **DEEP, winkler=20, compression=1, parts=parts)
    K, M = fem.matrices(beam, 40, element=element)
    assert K.shape[0] == fem.unknowns(beam, 40, element=element)
    inverse = eigh(M.toarray(), K.toarray(), eigvals_only=True)[::-1][:6]
    assert fem.modal(beam, 6, 40, element=element).omega == pytest.approx(inverse**-0.5, rel=1e-9)


@pytest.mark.parametrize(
    ("properties", "settings", "elements", "order"),
    [
        ({}, {}, 16, 4),
        ({}, {"mass": "lumped"}, 32, 2),
        ({}, {"element": "high-order"}, 6, 8),
        (DEEP, {}, 64, 2),
        (DEEP, {"element": "high-order"}, 6, 8),
        (DEEP, {"element": "linear-reduced"}, 32, 2),
        (DEEP, {"element": "linear-full"}, 32, 2),
    ],
)
def test_order_of_cantilever_frequencies(properties, settings, elements, order):
    beam = uniform("clamped", "free", **properties)
    exact = bc.analytic.modal(beam, 3).omega[-1]
    coarse, fine = (fem.modal(beam, 3, n, **settings).omega[-1] - exact for n in (elements, 2 * elements))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)


def test_buckling_converges_at_order_four():
    coarse, fine = (fem.buckling(uniform(compression=1), 1, n).load_factor[0] - np.pi**2 for n in (8, 16))
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.05)


def test_only_the_fully_integrated_linear_element_locks():
    slender = uniform("clamped", "free", theory="shear", kGA=1e6, parts={"loads": [bc.Force(at=1, value=3)]})
    tips = {
        kind: fem.static(slender, 10, element=kind).deflection(1)
        for kind in ("linear-full", "linear-reduced", "standard")
    }
    assert tips["linear-full"] < 0.002
    assert tips["linear-reduced"] == pytest.approx(1 - 1 / 400, rel=1e-5)
    assert tips["standard"] == pytest.approx(1 + 3e-6, rel=1e-13)


def test_fine_meshes_keep_their_digits():
    assert fem.modal(uniform(), 1, 10_000).omega[0] == pytest.approx(np.pi**2, rel=1e-12)
    beam = uniform(compression=5, winkler=30, parts={"loads": [bc.Distributed(value=1)]})
    assert fem.modal(beam, 1, 10_000).omega[0] ** 2 == pytest.approx(np.pi**4 - 5 * np.pi**2 + 30, rel=1e-11)
    assert fem.static(beam, 10_000).shear(0.3) == pytest.approx(bc.analytic.static(beam).shear(0.3), rel=1e-10)


def test_a_very_short_element_and_a_very_stiff_joint_are_harmless():
    parts = {"masses": [bc.Mass(at=0.5 + 1e-9, value=0)], "hinges": [bc.Hinge(at=0.5, rotational=1e22)]}
    assert fem.modal(uniform(parts=parts), 1, 1001).omega[0] == pytest.approx(np.pi**2, rel=1e-12)


def test_many_modes_come_in_order_with_none_missed():
    assert fem.modal(uniform(), 150, 1500).omega == pytest.approx((np.pi * np.arange(1, 151)) ** 2, rel=1e-5)


def test_the_mesh_has_a_node_at_every_joint_and_the_elements_asked_for():
    beam = uniform(parts={"masses": [bc.Mass(at=0.01, value=1)], "hinges": [bc.Hinge(at=0.4, rotational=1)]})
    assert fem.divisions(beam, 11) == [1, 4, 6]
    assert {0.01, 0.4} < set(fem.nodes(beam, 11))
    with pytest.raises(bc.InputError, match="at least 3"):
        fem.nodes(beam, 2)
