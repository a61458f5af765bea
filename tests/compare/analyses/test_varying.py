"""Tapers, own weight, heat and spin, against closed forms and on both sides."""

import numpy as np
import pytest
from answers import VARYING, reference_errors
from beams import THEORIES, random_beam, uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special
from worst import worst

import beamcheck as bc


def cone(tip, theory="euler-bernoulli", **parts):
    section = {"shape": "rectangle", "width": [0.1, 0.1 * tip], "depth": [0.1, 0.1 * tip]}
    segment = bc.Segment(length=1, E=2e11, poisson=0.3, density=8000, section=section)
    return bc.Beam(segments=[segment], supports=[bc.Support(at=0, type="clamped")], theory=theory, **parts)


@pytest.mark.parametrize("name", VARYING)
def test_reference_cases(name):
    for analysis, error in reference_errors(name, bc.analytic).items():
        assert error < (1e-5 if analysis == "moving" else 1e-9)
    assert worst(reference_errors(name, bc.fem).values()) < 1e-4


@pytest.mark.parametrize("tip", [0.3, 1e-2, 1e-4])
def test_a_thin_tip_under_a_force(tip):
    result = bc.analytic.static(cone(tip, loads=[bc.Force(at=1, value=1)]))
    assert result.deflection(1) == pytest.approx(12 / (3 * 2e11 * 1e-4 * tip), rel=1e-10)


def test_a_thin_tip_has_all_of_kirchhoffs_modes():
    """A sharp cone's frequencies solve J₂I₃ + J₃I₂ = 0; cutting its tip off moves them at third order."""
    tip = 1e-4

    def equation(z):
        return special.jv(2, z) * special.ive(3, z) + special.jv(3, z) * special.ive(2, z)

    roots = np.array([optimize.brentq(equation, z, z + 2, xtol=1e-14) for z in 5.2 + np.pi * np.arange(12)])
    sharp = (roots / 2) ** 2 * np.sqrt(2e11 * 0.01 / 12 / 8000) * (1 - tip) ** 2
    omega = bc.analytic.modal(cone(tip), 12).omega
    assert omega[:2] == pytest.approx(sharp[:2], rel=1e-9)
    assert omega == pytest.approx(sharp, rel=1e-5)


def test_greenhills_column():
    exact = (1.5 * optimize.brentq(lambda z: special.jv(-1 / 3, z), 1, 3, xtol=1e-15)) ** 2
    column = uniform("clamped", "free", parts={"axial": {"gravity": 1}})
    assert bc.analytic.buckling(column).load_factor[0] == pytest.approx(exact, rel=1e-12)
    with pytest.raises(bc.InputError, match=r"axial\.gravity: the column buckles under its own weight"):
        bc.run(bc.Case(beam=column.replace(axial={"gravity": 8})))


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
def test_temperature(side):
    heat = bc.Temperature(value="18 degF", expansion="1e-5/K", depth=0.5)
    assert side.static(uniform(parts={"loads": [heat]})).deflection(0.5) == pytest.approx(2e-4 / 8)
    assert side.static(uniform("clamped", "clamped", EI=3, parts={"loads": [heat]})).moment(0.3) == pytest.approx(-6e-4)
    free_tip = side.static(cone(0.5, loads=[heat.replace(depth=None)])).rotation(1)
    assert free_tip == pytest.approx(-1e-4 / 0.05 * np.log(2), rel=1e-6)


@pytest.mark.parametrize("theory", THEORIES)
@settings(max_examples=5)
@given(seed=st.integers(0, 10**6))
def test_the_two_sides_agree_on_varying_beams(theory, seed):
    beam = random_beam(seed, theory, beds=True, axial=True, varying=True)
    places = [beam.loads[0].at, beam.loads[1].at, beam.loads[2].start, beam.loads[2].end]
    beam = beam.replace(masses=[*beam.masses, *(bc.Mass(at=x, value=0) for x in places)])
    case = bc.Case(
        beam=beam, fem={"elements": 120, "element": "high-order"}, static={}, modal={"modes": 6}, buckling={}
    )
    assert worst(bc.run(case).table.error) < 1e-6


@pytest.mark.parametrize(("theory", "element"), [("euler-bernoulli", "standard"), ("timoshenko", "high-order")])
def test_moving_loads_on_varying_beams(theory, element):
    beam = random_beam(10, theory, beds=True, varying=True).replace(axial={"spin": 3})
    moving = {"speed": 45, "axles": [{"force": 1e5}], "damping_ratio": 0.03}
    assert bc.run(bc.Case(beam=beam, fem={"elements": 50, "element": element}, moving=moving), tolerance="0.1%").passed


@pytest.mark.parametrize("taper", ["integrated", "stepped"])
@pytest.mark.parametrize(
    ("theory", "element", "meshes"),
    [
        ("euler-bernoulli", "standard", [16, 32, 64]),
        ("euler-bernoulli", "high-order", [3, 6, 12]),
        ("timoshenko", "standard", [128, 256, 512]),
        ("timoshenko", "linear-reduced", [32, 64, 128]),
        ("shear", "linear-full", [512, 1024, 2048]),
    ],
)
def test_every_element_converges_at_its_expected_order(taper, theory, element, meshes):
    beam = cone(0.6, theory, loads=[bc.Force(at=1, value=1e3)])
    case = bc.Case(beam=beam, fem={"element": element, "taper": taper}, static={"stations": [1]}, modal={"modes": 2})
    summary = bc.converge(case, elements=meshes).summary
    followed = summary[(summary.quantity == "deflection") | (summary["mode"] == 2)]
    assert followed.observed_order.tolist() == pytest.approx(followed.expected_order.tolist(), rel=0.12)


def test_check_names_uniform_steps(tmp_path):
    omega = bc.fem.modal(cone(0.3), 3, 5, taper="stepped").omega
    (tmp_path / "modes.csv").write_text("omega\n" + "\n".join(map(str, omega)))
    assert (
        "uniform steps for a taper: 5 standard"
        in bc.check(bc.Case(beam=cone(0.3), tolerance="1%"), tmp_path / "modes.csv").notes[-1]
    )


@pytest.mark.parametrize("name", ["opensees", "mystran", "pynite"])
def test_adapters_carry_a_taper_in_steps_and_its_weight(program, name):
    case = bc.Case(beam=cone(0.5, loads=[bc.Weight()]), fem={"elements": 100}, static={}, modal={"modes": 1})
    result = bc.run(case, solver=program(name), tolerance="0.1%")
    assert set(result.counts) == {"pass"}
    assert "in steps" in result.notes[0]
    heated = case.replace(beam=case.beam.replace(loads=[bc.Curvature(value=1e-3)]))
    assert "temperature" in bc.run(heated, solver=program(name)).rows[0].note


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: cone(0), "at its right end.*sharp tip needs a small size"),
        (lambda: uniform(EI=[1, 0.01, 0.01, 1]), "EI: falls to -0.11.* at 0.5 of its length"),
        (lambda: uniform(EI=list(range(1, 11))), "from 1 to 9 values"),
        (lambda: bc.Section(shape="tube", diameter=[1, 0.1], thickness=0.1), "walls are thicker .* right end"),
        (lambda: uniform(mass_per_length=None, parts={"loads": [bc.Weight()]}), "mass_per_length: is missing"),
        (lambda: uniform(mass_per_length=0, parts={"loads": [bc.Weight()]}), "no mass"),
        (lambda: uniform(parts={"loads": [bc.Temperature(value=1, expansion=1)]}), r"load\.1\.depth"),
        (lambda: uniform(E=1, I=[1, 2]), "contradicts"),
    ],
)
def test_bad_input(build, words):
    with pytest.raises(bc.InputError, match=words):
        build()
