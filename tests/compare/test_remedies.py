"""A failure of our own says why, and the setting that it names passes."""

import re
from pathlib import Path

import pytest
from beams import uniform
from beams_in_time import buildable_case

import beamcheck as bc

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")
ON_SPRINGS = Path(__file__).parents[1] / "support/inputs/slow/sprung-ends.toml"


def cause_of(result):
    (cause,) = {row.cause for row in result.rows if row.verdict == "fail" and row.method == "fem"}
    return cause


def with_named_settings(case, cause):
    for table, key, value in re.findall(r'(\w+)\.(\w+) = "?([\w.%-]+)', cause):
        case = case.replace(**{table: getattr(case, table).replace(**{key: int(value) if value.isdigit() else value})})
    return case


def crossing(elements=None, steps=None, tolerance="0.1%"):
    moving = {"speed": 1.5, "axles": [{"force": 1}], "steps": steps}
    return bc.Case(beam=uniform(), moving=moving, fem={"elements": elements}, tolerance=tolerance, formulas=False)


@pytest.mark.parametrize(
    ("case", "start"),
    [
        (lambda: bc.load("tower").overridden(elements=4), "the mesh: fem.elements"),
        (lambda: bc.load("portal-sway-pinned").overridden(elements=1, tolerance=1e-4), "the mesh: fem.elements"),
        (lambda: crossing(elements=2), "the mesh: fem.elements"),
        (lambda: crossing(steps=30), "the time step: moving.steps"),
        (lambda: crossing(elements=2, steps=30), "the mesh and the time step: fem.elements"),
        (lambda: buildable_case(24).overridden(elements=28), "the mesh: fem.elements"),
        (lambda: bc.load(ON_SPRINGS).overridden(tolerance=1e-5), "the reference: "),
    ],
    ids=range(7),
)
def test_the_named_setting_passes(case, start):
    case = case().replace(published=(), formulas=False)
    cause = cause_of(bc.run(case))
    assert cause.startswith(start)
    assert bc.run(with_named_settings(case, cause)).passed


def test_where_nothing_passes_it_says_how_far_it_went():
    cause = cause_of(bc.run(bc.Case(beam=uniform(), modal={}, tolerance=1e-17, formulas=False)))
    assert re.search(r"no setting passed, up to fem.elements = \d+", cause)


def test_the_cause_is_in_the_finding(cli):
    said = " ".join(cli("run", "crane-girder", "--elements", 3).out.split())
    assert "The cause is the mesh: fem.elements = 6 passes" in said


@pytest.mark.parametrize("seed", [24, 66, 93, 135, 148])
def test_the_default_mesh_is_refined_where_it_has_not_settled(seed):
    """The first mesh fails each of these."""
    case = buildable_case(seed)
    result, first = bc.run(case), sum(bc.fem.divisions(case.beam, frequency=case.frequency_to_resolve))
    assert result.passed
    assert result.cases[0].facts["elements"] > first
    assert not bc.run(case, elements=first).passed


def test_the_default_is_chosen_without_the_exact_answer(monkeypatch):
    case, solve = buildable_case(66), bc.analytic.transient
    chosen = bc.run(case).cases[0].facts
    monkeypatch.setattr(bc.analytic, "transient", lambda beam, settings: solve(beam.with_theory("shear"), settings))
    misled = bc.run(case)
    assert not misled.passed
    assert all(misled.cases[0].facts[key] == chosen[key] for key in ("transient_elements", "transient_steps"))


def test_a_named_element_is_kept():
    case = buildable_case(24)
    assert "high-order" in " ".join(bc.run(case).cases[0].notes)
    assert "high-order" not in " ".join(bc.run(case.overridden(element="standard")).cases[0].notes)
