"""Effective masses, Rayleigh damping from a ratio, and warnings that the model is not the one meant."""

import re

import numpy as np
import pytest
from beams import random_beam, uniform
from installed import run_deck

import beamcheck as bc

WITH_MASSES = {"quantities": ["omega", "effective_mass"]}
SIDES = pytest.mark.parametrize("side", [bc.analytic, bc.fem], ids=["exact", "fem"])
TIP = {"loads": [bc.Force(at=1, value=0.01)]}


@SIDES
def test_effective_masses_sum_to_the_mass_that_can_move(side):
    masses = [bc.Mass(at=x, value=value) for x, value in ((0, 50), (0.3, 2), (0.6, 3), (1, 4))]
    points = uniform("clamped", "free", mass_per_length=0, parts={"masses": masses})
    assert side.modal(points, 3).effective_mass.sum() == pytest.approx(9, rel=1e-10)
    # On springs nothing is held, so the sum closes quickly. On pins its tail is 4/(π²n).
    springs = [bc.Support(at=x, type="spring", translational=30) for x in (0, 0.8)]
    assert side.modal(uniform().replace(supports=springs), 12).effective_mass.sum() == pytest.approx(1, rel=1e-8)
    assert side.modal(uniform(), 100).effective_mass.sum() == pytest.approx(1 - 4 / (100 * np.pi**2), rel=1e-5)


def test_rows_running_shares_and_published_values():
    """A cantilever's effective masses are (2σ/λ)² of its own, with σ = (sinh λ − sin λ)/(cosh λ + cos λ)."""
    printed = [
        {"quantity": "effective_mass", "mode": 1, "value": "0.6131 kg"},
        {"quantity": "mass_share", "mode": 3, "value": "86.6%"},
    ]
    result = bc.run(bc.Case(beam=uniform("clamped", "free"), modal=WITH_MASSES, published=printed), tolerance="0.1%")
    own = result.table.query("quantity == 'effective_mass' and method == 'fem'")
    assert result.passed
    assert own.mass_share.tolist() == pytest.approx([0.6131, 0.8014, 0.8661], abs=1e-4)


@pytest.mark.parametrize("modes", [1, 2, 3])
def test_modes_of_one_frequency_are_judged_together(modes):
    spans = uniform("clamped", "clamped")
    spans = spans.replace(supports=[*spans.supports, bc.Support(at=0.5, type="clamped")])
    result = bc.run(bc.Case(beam=spans, modal={"modes": modes, **WITH_MASSES}, fem={"elements": 41}), tolerance="0.1%")
    assert result.passed
    assert result.table.query("quantity == 'effective_mass'").reference.iloc[0] == pytest.approx(0.6903, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_two_sides_agree_on_random_beams(seed):
    case = bc.Case(
        beam=random_beam(seed, "timoshenko"), modal=WITH_MASSES, fem={"elements": 60, "element": "high-order"}
    )
    assert bc.run(case, tolerance=1e-6).passed


def test_a_tables_masses_are_judged(tmp_path):
    case, table = bc.Case(beam=uniform("clamped", "free")), tmp_path / "modes.csv"
    table.write_text("mode,omega,effective mass [kg],cumulative mass [%]\n1,3.516,0.613,61.3\n2,22.03,0.188,80.1\n")
    assert bc.check(case, table, tolerance="1%").counts == {"pass": 6}
    table.write_text(table.read_text().replace("0.188", "0.2"))
    assert bc.check(case, table, tolerance="1%").counts == {"pass": 5, "fail": 1}


@pytest.mark.parametrize("name", ["mystran", "calculix"])
def test_a_programs_masses_are_judged(program, tmp_path, name):
    program(name)
    steel = bc.Segment(length=4, E=2e11, poisson=0, density=7850, section={"shape": "square", "width": 0.04})
    case = bc.Case(
        beam=bc.Beam(segments=[steel], supports=[{"at": 0, "type": "clamped"}], theory="shear"), modal=WITH_MASSES
    )
    deck, output = (tmp_path / file for file in (("a.bdf", "a.F06") if name == "mystran" else ("a.inp", "a.dat")))
    text = bc.export_deck(case.overridden(elements=60), "nastran" if name == "mystran" else name)
    deck.write_text(text.replace("METHOD = 3", "METHOD = 3\nMEFFMASS = ALL"))
    run_deck(name, deck)
    table = bc.check(case, output, nodes=deck, tolerance="1%").table.query("quantity == 'effective_mass'")
    assert (len(table) >= 3, set(table.verdict)) == (True, {"pass"})
    assert bc.check(deck, output, model_units="m,N,s", tolerance="1%").passed
    output.write_text(doubled(output, table.value.iloc[0]))
    assert bc.check(deck, output, model_units="m,N,s", tolerance="1%").verdict == "failed"


def doubled(path, value):
    def changed(number):
        return f"{2 * value:.6E}" if float(number[0]) == pytest.approx(value, rel=1e-6) else number[0]

    return re.sub(r"\d\.\d+E[-+]\d\d", changed, path.read_text())


@SIDES
def test_a_ratio_of_rayleigh_damping_is_met_at_its_modes(side):
    beam, first, third = uniform("clamped", "free", parts=TIP), 3.5160152685, 61.6972144135
    by_hand = (0.1 * first * third / (first + third), 0.1 / (first + third))
    hertz = [first / (2 * np.pi), third / (2 * np.pi)]
    found = [
        side.harmonic(beam, bc.Harmonic(frequency=hertz, rayleigh_damping=damping)).deflection(1)
        for damping in (by_hand, {"ratio": "5%", "modes": [1, 3]}, {"ratio": 0.05, "frequencies": hertz})
    ]
    assert found[1] == pytest.approx(found[0], rel=1e-8)
    assert found[2] == pytest.approx(found[0], rel=1e-8)


def test_a_ratio_serves_every_analysis_and_a_report(tmp_path):
    damping = {"rayleigh_damping": {"ratio": "5%", "modes": [1, 2]}}
    moving = {"speed": 1, "axles": [{"force": 0.01}], **damping}
    case = bc.Case(beam=uniform("clamped", "free", parts=TIP), transient={"duration": 2, **damping}, moving=moving)
    result = bc.run(case)
    assert (result.passed, result.cases[0].facts["moving_rayleigh_a1"]) == (True, pytest.approx(0.1 / 25.5505, 1e-5))
    assert "ratio = 5%" in bc.write_report(result, tmp_path / "a.md").read_text("utf-8")


HEAT = {"type": "temperature", "value": "36 degF", "depth": 40, "expansion": 6.5e-6}


@pytest.mark.filterwarnings("ignore::beamcheck.model.InputWarning")
@pytest.mark.parametrize(
    ("beam", "keys", "words"),
    [
        (lambda: uniform().replace(axial={"spin": 1}), {}, "axial.spin: .* shaft"),
        (lambda: uniform().replace(axial={"gravity": 1}), {}, 'type = "weight"'),
        (lambda: uniform(EI=[150, 25, 9, 2.8, 0.5, 0.01]), {}, "swings .* table of stations"),
        (lambda: uniform(parts=TIP), {"modal": {}}, "load.1: no analysis"),
        (lambda: uniform(parts={"loads": [HEAT]}), {}, "per kelvin"),
        (lambda: uniform(parts=TIP), {"transient": {"duration": 1}}, "zero throughout"),
        (
            lambda: uniform("clamped", "free", parts=TIP),
            {"transient": {"duration": 1, "history": [[5, 0], [9, 1]]}},
            "starts only at 5 s",
        ),
        (
            lambda: uniform("clamped", "free", parts=TIP),
            {"harmonic": {"frequency": 1, "rayleigh_damping": [0, 0.5]}},
            "88% of critical",
        ),
    ],
    ids=range(8),
)
def test_a_model_that_is_probably_not_meant_gets_a_warning(beam, keys, words):
    assert re.search(words, " ".join(bc.run(bc.Case(beam=beam(), **keys)).warnings))
