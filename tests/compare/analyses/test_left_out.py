"""What both sides leave out is said beside the number, and warned of where it may govern."""

import re

import numpy as np
import pytest
from beams import INPUTS, uniform

import beamcheck as bc

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")
IPE_300 = {"shape": "I", "depth": 0.3, "width": 0.15, "flange_thickness": 0.0107, "web_thickness": 0.0071}


def load(name):
    return bc.load(INPUTS / "frames" / f"{name}.toml")


def estimate(result):
    (warning,) = result.warnings
    return float(re.search(r"factor of about ([\d.]+\d)", warning)[1])


def split(frame):
    """The same span in three members, which must not pass for three braced lengths."""
    (member,), (spread, force) = frame.members, frame.loads
    nodes = {**frame.nodes, "P": [2, 0, 0], "Q": [4, 0, 0]}
    members = [member.replace(nodes=ends) for ends in (["P", "A"], ["P", "Q"], ["Q", "B"])]
    return frame.replace(nodes=nodes, members=members, loads=[spread.replace(member=["P-A", "P-Q", "Q-B"]), force])


@pytest.mark.parametrize(
    ("case", "how", "factor"),
    [
        (load("tipping"), "A-B could tip sideways", 0.70),
        (load("tipping").replace(frame=split(load("tipping").frame)), "could tip sideways", 0.70),
        (load("tipping").replace(buckling=None, static={}), "static: member A-B could tip sideways", 0.70),
        (load("runway").replace(static=None, modal=None), "B-C could tip sideways", 0.9),
        (load("strut"), "could buckle between its ends", 0.795),
        (load("strut").replace(buckling=None, static={}), "could buckle between its ends", 0.795),
    ],
)
def test_a_way_to_buckle_that_is_not_modelled_is_warned_of(case, how, factor):
    result = bc.run(case)
    assert how in result.warnings[0]
    assert estimate(result) == pytest.approx(factor, rel=0.25)


def test_a_plane_model_is_taken_as_braced_unless_that_hides_a_factor_under_one():
    def column(compression):
        segment = bc.Segment(length=6, E=2.1e11, section=IPE_300, compression=compression)
        pins = [bc.Support(at=x, type="pinned") for x in (0, 6)]
        return bc.run(bc.Case(beam=bc.Beam(segments=[segment], supports=pins), buckling={}))

    weak_axis = np.pi**2 * 2.1e11 * 6.027e-6 / 6**2
    light, heavy = column(weak_axis / 2), column(2 * weak_axis)
    assert light.warnings == []
    assert "out of the plane at a load factor of about 2)" in light.cases[0].left_out["buckling"]
    assert estimate(heavy) == 0.5


def test_first_order_statics_near_buckling_is_warned_of():
    frame = bc.Frame(
        nodes={"A": [0, 0], "B": [0, 4]},
        members=[{"nodes": ["A", "B"], "EA": 1e9, "EI": 1e7}],
        supports=[{"node": "A", "type": "clamped"}],
        loads=[{"type": "force", "node": "B", "value": [1e3, -(np.pi**2) * 1e7 / 64 / 2]}],
    )
    assert "buckles at 2 times its loads, so sway may be 100% more" in bc.run(bc.Case(frame=frame)).warnings[0]


def test_a_bar_that_would_vibrate_among_the_modes_is_warned_of():
    frame = load("strut").frame
    heavy = frame.replace(properties={"tube": frame.properties["tube"].replace(density=7850)}, loads=[])
    assert "would vibrate between its ends at about 9.97 Hz" in bc.run(bc.Case(frame=heavy)).warnings[0]


def test_shear_is_warned_of_unless_the_theory_was_chosen():
    deep = {"length": 2, "E": 3e10, "poisson": 0.2, "section": {"shape": "rectangle", "width": 0.3, "depth": 1}}
    beam = bc.Beam(segments=[deep], supports=[bc.Support(at=0, type="clamped")], loads=[bc.Force(at=2, value=1e4)])
    tips = [bc.analytic.static(beam.with_theory(name)).deflection(2) for name in ("timoshenko", "euler-bernoulli")]
    assert f"about {tips[0] / tips[1] - 1:.0%} more flexible" in bc.run(bc.Case(beam=beam)).warnings[0]
    assert bc.run(bc.Case(beam=beam.with_theory("euler-bernoulli"))).warnings == []


def test_bending_alone_is_refused_with_the_way_that_it_could_buckle():
    with pytest.raises(bc.InputError, match=r"only buckling by axial force is modelled.*tip sideways.* 0\.7$"):
        bc.run(load("tipping-advice"))


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
def test_round_off_at_a_free_end_is_no_compression(side):
    with pytest.raises(bc.InputError, match="no member in compression"):
        side.buckling(load("no-compression").frame, 2)


def test_a_sweep_that_steps_over_a_resonance_says_so_and_draws_it():
    result = bc.run(load("missed-resonance"))
    assert "at the resonance of 3.626 Hz it moves 0.02355 m" in result.warnings[-1]
    assert max(result.cases[0].charts[0].panels[0].series[0].y) == pytest.approx(0.02355, rel=1e-3)


@pytest.mark.parametrize(("damping", "words"), [({"damping_ratio": 0.002}, "it moves 0.005133 m"), ({}, "no bound")])
def test_so_does_a_beams(damping, words):
    beam = uniform(parts={"loads": [bc.Force(at=0.5, value=1e-3)]})
    sweep = bc.Harmonic(frequency=np.linspace(1, 2, 11), **damping)
    assert 2e-3 / np.pi**4 / (2 * 0.002) == pytest.approx(0.005133, rel=1e-4)
    assert words in bc.run(bc.Case(beam=beam, harmonic=sweep)).warnings[0]


def test_it_stands_under_the_table_and_on_the_first_page(cli, tmp_path):
    finished = cli("run", "portal", "--report", "report.md")
    assert "Left out: buckling out of the plane" in " ".join(finished.out.split("Buckling factor, mode 1")[-1].split())
    first_page = (tmp_path / "report.md").read_text("utf-8").split("Signature")[0]
    assert all(f"Left out of {name}: " in first_page for name in ("statics", "modes", "buckling"))
    assert "Left out of buckling" in cli("run", "portal", "--format", "csv").err


def test_a_frames_largest_deflection_lies_between_its_nodes():
    table = bc.run(load("span-deflection")).table
    (row,) = table[table.quantity == "max_deflection"].itertuples()
    assert (row.member, row.x, row.verdict) == ("A-B", 4, "pass")
    assert (row.value, row.reference) == pytest.approx([5e3 * 8**4 / (384 * 2e6)] * 2, rel=1e-10)


def test_a_diagram_names_the_largest_value_of_the_table():
    result = bc.run(load("runway").replace(modal=None, buckling=None))
    titles = {panel.name: panel.title for panel in result.cases[0].charts[0].panels}
    assert titles["Mz"] == f"Mz: up to {1e5 * (5.4 + 1.8) / 9 * 3.6:.4g} N*m"


def test_a_formula_decides_the_verdict_only_if_it_is_asked_for(cli):
    path = INPUTS / "typed" / "unasked-formula.toml"
    assert [row.verdict for row in bc.run(path).rows if row.method == "maximov-series"] == [None]
    assert [cli("run", path, *flags).status for flags in ([], ["--formulas"], ["--no-formulas"])] == [0, 1, 0]
    assert not bc.run("crane-girder", tolerance="1%").passed
