import numpy as np
import pytest
from beams import REFERENCE, one_force, uniform

import beamcheck as bc

COLUMNS = "case analysis quantity mode x speed side method value reference unit error tolerance verdict note"


def select(result, **wanted):
    return [row for row in result.rows if all(getattr(row, key) == value for key, value in wanted.items())]


def test_the_crane_girder_shows_the_papers_check_as_it_should_have_been():
    result = bc.run("crane-girder")
    fe, series, printed = select(result, quantity="omega", mode=1)[:3]
    assert list(result.table.columns) == COLUMNS.split()
    assert (fe.method, fe.reference) == ("fem", pytest.approx(71.886325, abs=1e-6))
    assert (series.method, series.error, series.verdict) == ("maximov-series", pytest.approx(0.0117, abs=5e-5), "pass")
    assert (printed.value, printed.verdict) == (76.7682, "erratum")
    assert result.passed
    assert not bc.run("crane-girder", tolerance="1%").passed


def test_a_formula_is_added_only_where_it_fits():
    girder = bc.load(REFERENCE / "crane-girder.toml")
    unequal = girder.beam.replace(supports=[girder.beam.supports[0], girder.beam.supports[1].replace(rotational=1e6)])
    assert len(select(bc.run(girder), method="maximov-series")) == 2
    for case in (girder.replace(beam=unequal), girder.replace(formulas=False)):
        assert {row.method for row in bc.run(case).rows} == {"fem"}
    assert [row.mode for row in select(bc.run(bc.Case(beam=uniform("clamped", "free"))), method="asymptote")] == [2, 3]


def test_sides_appear_only_where_a_quantity_jumps_inside_the_beam():
    parts = {"loads": [bc.Force(at=0.3, value=1), bc.Moment(at=0.6, value=1)], "hinges": [bc.Hinge(at=0.8)]}
    case = bc.Case(beam=uniform("clamped", "pinned", parts=parts), static={"stations": [0, 0.3, 0.6, 0.8, 1]})
    sided = [(row.quantity, row.x, row.side) for row in bc.run(case).rows if row.side]
    jumps = [("rotation", 0.8), ("moment", 0.6), ("shear", 0.3)]
    assert sided == [(*jump, side) for jump in jumps for side in ("left", "right")]


@pytest.mark.parametrize(
    "beam",
    [
        uniform(parts={"loads": [bc.Moment(at=0, value=1), bc.Moment(at=1, value=-1)]}),
        uniform(parts={"loads": [bc.Force(at=0, value=1)]}),
        uniform(parts={"loads": [bc.Moment(at=0.5, value=1)]}),
        uniform("pinned", "free", parts={"supports": [bc.Support(at=0.7, type="pinned", settlement=0.01)]}),
        uniform("free", "free", winkler=50, parts={"loads": [bc.Distributed(value=1)]}),
    ],
    ids=["no shear", "nothing at all", "level extremes", "no strain", "uniform sinking"],
)
@pytest.mark.parametrize("elements", [7, 2000])
def test_fields_that_vanish_or_tie_do_not_fail(beam, elements):
    assert bc.run(bc.Case(beam=beam, static={}), tolerance=1e-7, elements=elements).passed


def test_errors_have_the_designed_scales():
    beam = uniform(theory="shear", kGA=50, parts={"loads": [bc.Distributed(value=1)]})
    case = bc.Case(beam=beam, fem={"elements": 4, "element": "linear-reduced"}, static={"stations": [0.001]})
    result = bc.run(case)
    near_zero, peak = select(result, quantity="deflection")[0], select(result, quantity="max_deflection")[0]
    assert near_zero.error == pytest.approx((near_zero.value - near_zero.reference) / (0.01 * peak.reference))
    assert peak.error == pytest.approx(peak.value / peak.reference - 1)
    rigid = bc.run(bc.Case(beam=uniform("free", "free"), modal={"modes": 2}))
    assert [(row.reference, row.error) for row in select(rigid, quantity="omega")] == [(0, 0), (0, 0)]


def test_an_analysis_may_set_its_own_tolerance_and_the_flag_overrides_it():
    case = bc.Case(beam=uniform(), modal={"tolerance": "0.000001%"})
    assert not bc.run(case).passed
    assert bc.run(case, tolerance="1%").passed


def test_moving_rows_state_truncation_critical_speed_and_cut_off():
    moving = one_force({"from": 1, "to": 2, "count": 2}, stations=[0, 0.5], acceleration_cutoff="10 Hz")
    result = bc.run(bc.Case(beam=uniform(), moving=moving))
    notes = {row.quantity: row.note for row in result.rows}
    assert result.passed
    assert [(row.speed, row.x) for row in select(result, quantity="amplification")] == [(1, 0.5), (2, 0.5)]
    assert "truncation" in notes["peak_deflection"]
    assert f"{np.pi:.6g} m/s" in notes["amplification"]
    assert "10 Hz" in notes["peak_acceleration"]


def test_nothing_passes_a_tolerance_finer_than_its_reference():
    case = bc.Case(beam=uniform(), moving=one_force(1.0, steps=200_000), fem={"elements": 100})
    peak = select(bc.run(case, tolerance=1e-7), quantity="peak_deflection")[0]
    assert (peak.verdict, "known only to" in peak.note) == ("fail", True)


@pytest.mark.parametrize(
    ("entry", "verdict"),
    [
        ({"value": "9.870"}, "pass"),
        ({"value": "9.8700"}, "fail"),
        ({"value": "1.571 Hz"}, "pass"),
        ({"value": "9.869", "within": 0.001}, "pass"),
        ({"value": "1.6 Hz", "tolerance": "2%"}, "pass"),
        ({"value": "9.970", "erratum": "a misprint"}, "erratum"),
        ({"value": "9.870", "erratum": "a misprint"}, "fail"),
    ],
)
def test_published_values_are_held_to_their_digits(entry, verdict):
    result = bc.run(bc.Case(beam=uniform(), published=[{"quantity": "omega", "mode": 1, **entry}]))
    assert select(result, method="published")[0].verdict == verdict
    assert result.passed == (verdict != "fail")
