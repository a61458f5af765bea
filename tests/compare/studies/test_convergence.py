import numpy as np
import pandas as pd
import pytest
from beams import one_force, uniform
from hypothesis import given, settings
from hypothesis import strategies as st

import beamcheck as bc

CANTILEVER = bc.Case(beam=uniform("clamped", "free"), modal={"modes": 2})
SLENDER = bc.Case(beam=uniform("clamped", "free", theory="shear", kGA=1e6), modal={"modes": 1})


@pytest.mark.parametrize(
    ("case", "order"),
    [
        (CANTILEVER, 4),
        (CANTILEVER.overridden(mass="lumped"), 2),
        (CANTILEVER.overridden(element="high-order"), 8),
        (bc.Case(beam=uniform(compression=1), buckling={}), 4),
        (bc.load("nafems-fv5"), 2),
        (bc.load("nafems-fv5").overridden(element="high-order"), 8),
    ],
)
def test_default_sequences_observe_the_theoretical_order(case, order):
    last = bc.converge(case).summary.iloc[-1]
    assert (last.status, last.expected_order, last.gci_holds) == ("converging", order, True)
    assert last.observed_order == pytest.approx(order, rel=0.06)
    assert abs(last.extrapolated - last.reference) < 0.2 * last.gci * last.reference


@pytest.mark.parametrize("elements", [None, [3, 7, 11], [2000, 4000, 8000, 16000]])
def test_no_order_is_fitted_to_round_off(elements):
    summary = bc.converge("crane-girder", elements=elements).summary
    settled = summary if elements and elements[0] > 1000 else summary[summary.analysis == "static"]
    assert set(settled.status) == {"exact"}
    assert settled.observed_order.isna().all()


def test_locking_shows_and_reduced_integration_cures_it():
    locked, cured = (
        bc.converge(SLENDER.overridden(element=kind), elements=[4, 8, 16]) for kind in ("linear-full", "linear-reduced")
    )
    assert (locked.summary.status[0], locked.passed) == ("pre-asymptotic", False)
    assert locked.summary.error[0] > 10
    assert (cured.summary.status[0], cured.passed) == ("converging", True)


def test_time_and_space_errors_are_kept_apart():
    case = bc.Case(beam=uniform(), moving=one_force(1.5, rayleigh_damping=(0, 1e-3)), fem={"elements": 2})
    peak = bc.converge(case, steps=[1600, 3200, 6400]).summary.iloc[0]
    assert (peak.refined, peak.gci_holds) == ("steps", True)
    assert peak.observed_order == pytest.approx(2, abs=0.1)
    assert abs(peak.space_error) > 100 * abs(peak.time_error) > 0
    assert set(bc.converge(case).summary.refined) == {"elements", "steps"}


def test_meshes_are_put_in_order_or_refused():
    assert list(bc.converge(CANTILEVER, elements=[16, 4, 9]).table.elements.unique()) == [4, 9, 16]
    for elements, cause in (([4, 8], "at least three"), ([4, 8, 8, 16], "repeated"), ([0, 4, 8], "1 or more")):
        with pytest.raises(bc.InputError, match=cause):
            bc.converge(CANTILEVER, elements=elements)
    with pytest.raises(bc.InputError, match="moving"):
        bc.converge(CANTILEVER, steps=[1, 2, 4])


@pytest.mark.parametrize(
    ("cells", "values", "status", "expected"),
    [
        ([18000, 8000, 4500], [6.063, 5.972, 5.863], "converging", (1.53, 6.1685, 2.2)),
        ([18000, 4500, 980], [6.0042, 5.9624, 6.0909], "oscillating", (1.51, 6.0269, 0.5)),
    ],
)
def test_celiks_examples(cells, values, status, expected):
    """Celik et al. (2008), table 1."""
    row = bc.gci(pd.DataFrame({"cells": cells, "phi": values}), dimension=2).summary.iloc[0]
    assert row.status == status
    assert (round(row.observed_order, 2), round(row.extrapolated, 4), round(100 * row.gci, 1)) == expected


@given(st.floats(0.5, 8), st.floats(1.1, 3), st.floats(1.1, 3))
def test_a_pure_power_law_is_recovered_with_unequal_ratios(order, first, second):
    h = np.array([first * second, 1, first]) / 3
    row = bc.gci({"h": h, "value": 7 + 2 * h**order}).summary.iloc[0]
    assert (row.observed_order, row.extrapolated) == pytest.approx((order, 7), rel=1e-6)


@pytest.mark.parametrize(
    ("values", "status"),
    [
        ([1, 2, 4], "diverging"),
        ([1, 2, 3], "diverging"),
        ([1, 2, -1], "diverging"),
        ([1, 2, 1], "diverging"),
        ([1, 1, 2], "diverging"),
        ([5, 5, 5], "exact"),
        ([0, 0, 0], "exact"),
        ([1, 1 + 1e-15, 1 - 1e-15], "exact"),
        ([9, 8.5, 8.1, 8.09], "pre-asymptotic"),
    ],
)
def test_awkward_series(values, status):
    row = bc.gci({"h": 0.5 ** np.arange(len(values)), "value": values}).summary_rows[0]
    assert row["status"] == status
    assert status == "pre-asymptotic" or ((row["observed_order"] or 0) <= 0 and row["gci"] is None)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([0, 1, -1, 2, 1e-9, 1e12, 0.5]), min_size=3, max_size=5))
def test_no_series_gives_a_value_that_json_cannot_hold(values):
    assert '"status"' in bc.gci({"elements": [2, 3, 9, 10, 400][: len(values)], "value": values}).to_json()


def test_gci_command(cli, tmp_path):
    (tmp_path / "runs.csv").write_text("Mesh;Cells;Drag\nfine;18000;6,063\nmedium;8000;5,972\ncoarse;4500;5,8630\n")
    assert cli("gci", "runs.csv", "--dimension", 2, "--format", "json").json["summary"][0]["gci"] == pytest.approx(
        0.0217, abs=1e-4
    )
    assert cli("gci", "runs.csv", "--dimension", 2, "--tolerance", "1%").status == 1
    for text, cause in (
        ("h,v\n1,2\n0.5,3\n", "three meshes"),
        ("h,v\n1,2\n1,3\n2,4\n", "repeated"),
        ("a,b\n1,2\n", "--column"),
    ):
        (tmp_path / "bad.csv").write_text(text)
        finished = cli("gci", "bad.csv")
        assert (finished.status, cause in finished.err) == (2, True)
