"""Export, the real solver, import and check; and the adapters."""

import re

import numpy as np
import pytest
from beams import random_beam, uniform
from installed import run_deck

import beamcheck as bc

SECTIONS = [
    {"shape": "rectangle", "width": 0.05, "depth": 0.1},
    {"shape": "tube", "diameter": 0.1, "thickness": 0.01},
    {"shape": "box", "width": 0.06, "depth": 0.1, "thickness": 0.005},
]
TITLE = "*STEP $ BEGIN BULK,\nENDDATA Łódź"


def solid_beam(seed, compression=0.0):
    random = np.random.default_rng(seed)
    steel = {"E": 2e11, "poisson": 0.3, "density": 7850, "compression": compression}
    return bc.Beam(
        theory="timoshenko",
        segments=[bc.Segment(length=9, section=SECTIONS[seed % 3], **steel)],
        supports=[bc.Support(at=x, type="pinned") for x in (0, random.integers(8, 10))],
        masses=[bc.Mass(at=random.integers(2, 6), value=20)],
        loads=[bc.Force(at=random.integers(2, 6), value=1e3), bc.Distributed(value=200, end_value=500)],
    )


@pytest.mark.parametrize("seed", range(9))
def test_random_beams_survive_mystran(program, tmp_path, seed):
    program("mystran")
    analysis, deck = ("static", "modal", "buckling")[seed % 3], tmp_path / "beam.bdf"
    beam = random_beam(seed, "shear" if seed in (0, 1, 6) else "euler-bernoulli", axial=analysis == "buckling")
    case = bc.Case(title=TITLE, beam=beam, fem={"elements": 120}, **{analysis: {}})
    deck.write_text(bc.export_deck(case, "nastran"))
    run_deck("mystran", deck)
    tolerance = "0.01%" if analysis == "static" else "0.3%"
    result = bc.check(deck, tmp_path / "beam.F06", model_units="m,N,s", tolerance=tolerance)
    assert result.passed
    assert {"static": {"deflection", "rotation", "moment", "shear"}}.get(analysis, {"mac"}) <= set(
        result.table.quantity
    )
    back, read = bc.import_deck(deck, "m,N,s"), {"modal": "omega", "buckling": "load_factor"}.get(analysis, "reactions")
    solve = getattr(bc.analytic, analysis)
    assert getattr(solve(back.beam), read) == pytest.approx(
        getattr(solve(beam), read), rel=1e-6, abs=1e-3 * (read == "reactions")
    )
    assert bc.run(case, solver="mystran", tolerance=tolerance).passed


@pytest.mark.parametrize("seed", range(6))
def test_random_beams_survive_calculix(program, tmp_path, seed):
    program("calculix")
    analysis, deck = ("static", "modal", "buckling")[seed // 2], tmp_path / "beam.inp"
    beam = solid_beam(seed, 2e3 * (seed > 2))
    case = bc.Case(title=TITLE, beam=beam, fem={"elements": 36}, tolerance="2%", **{analysis: {}})
    deck.write_text(bc.export_deck(case, "calculix"))
    run_deck("calculix", deck)
    dat, frd = (bc.check(deck, deck.with_suffix(end), model_units="m,N,s", tolerance="2%") for end in (".dat", ".frd"))
    assert (dat.passed, frd.passed) == (True, True)
    assert frd.table.reference.tolist() == pytest.approx(dat.table.reference.tolist(), rel=1e-4, abs=1e-7)
    assert bc.run(case, solver="calculix").passed


def test_calculix_is_given_a_load_that_it_can_buckle(program):
    case = bc.Case(beam=solid_beam(0, 2e8), buckling={})
    assert bc.run(case, solver=program("calculix"), tolerance="0.1%").passed


@pytest.mark.parametrize("seed", range(4))
def test_pynite_solves_random_beams_rightly_or_declines(program, seed):
    beam = random_beam(seed, "euler-bernoulli")
    beam = beam.replace(
        hinges=[hinge.replace(rotational=0) for hinge in beam.hinges if not hinge.rotational],
        masses=[mass.replace(rotary_inertia=0) for mass in beam.masses],
        supports=[s.replace(settlement=s.settlement * s.fixes_deflection) for s in beam.supports],
    )
    case = bc.Case(beam=beam, fem={"elements": 40}, static={}, modal=None if beam.hinges else {})
    assert set(bc.run(case, solver=program("pynite"), tolerance="0.1%").counts) == {"pass"}


def test_pynites_frequencies_beside_a_release_reach_the_exact_ones_at_first_order(program):
    case = bc.Case(beam=uniform("clamped", "clamped", parts={"hinges": [bc.Hinge(at=0.25)]}), modal={"modes": 1})
    summary = bc.converge(case, solver=program("pynite"), elements=[32, 64, 128]).summary
    assert summary.observed_order[0] == pytest.approx(1, abs=0.1)
    assert summary.gci_holds[0]


def test_mystrans_error_falls_with_the_mesh_so_it_is_not_the_adapters(program):
    study = bc.converge(
        bc.Case(beam=uniform("clamped", "free"), modal={"modes": 1}), solver=program("mystran"), elements=[8, 16, 32]
    )
    assert study.summary.observed_order[0] == pytest.approx(2, abs=0.05)
    assert study.summary.extrapolated[0] == pytest.approx(3.516015, rel=1e-5)


def test_a_fatal_error_and_a_truncated_run_are_named(program, tmp_path):
    program("mystran")
    deck, output = tmp_path / "beam.bdf", tmp_path / "beam.F06"
    deck.write_text(text := bc.export_deck("crane-girder", "nastran", "static"))
    run_deck("mystran", deck)
    output.write_text(output.read_text()[:-2000])
    with pytest.raises(bc.InputError, match="truncated"):
        bc.check("crane-girder", output)
    deck.write_text(text.replace("LOAD = 2", "LOAD = 9"))
    run_deck("mystran", deck)
    with pytest.raises(bc.InputError, match=r"fatal error .*NO LOADING"):
        bc.check("crane-girder", output)


def test_the_scoreboard(program, cli, tmp_path):
    names = [program(name).name for name in ("pynite", "mystran")]
    finished = cli(
        "run", "crane-girder", "--solver", "pynite", "--solver", "mystran", "--format", "json", "--report", "s.html"
    )
    assert [(row["solver"], row["analysis"], row["attempted"]) for row in finished.json["summary"]] == [
        (name, analysis, 1) for name in names for analysis in ("static", "modal")
    ]
    assert {row["solver"] for row in finished.json["rows"]} == set(names)
    assert f"MYSTRAN {program('mystran').version}" in (tmp_path / "s.html").read_text("utf-8")


def test_a_missing_program_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    finished = cli("run", "crane-girder", "--solver", "calculix")
    assert (finished.status, "apt-get install calculix-ccx" in finished.err) == (2, True)


def test_the_time_limit(program, monkeypatch):
    solver = program("pynite")
    monkeypatch.setenv("BEAMCHECK_TIME_LIMIT", "0.001")
    assert "was stopped after" in bc.run("crane-girder", solver=solver).rows[0].note


@pytest.mark.parametrize(
    ("case", "to", "words"),
    [
        ("long-rail", "nastran", "bed"),
        ("nafems-fv5", "nastran", "rotary inertia"),
        ("crane-girder", "calculix", "rotational spring"),
    ],
)
def test_export_refuses_by_name(cli, case, to, words):
    finished = cli("export", case, "--to", to, "--analysis", bc.load(case).analyses[0])
    assert (finished.status, finished.out, words in finished.err) == (2, "", True)


TURNED = """*NSET,NSET=Outer,GENERATE
30,41
*TRANSFORM,NSET=Outer
0.,1.,0.,-1.,0.,0.
*BOUNDARY
1,1,6
*STEP
*STATIC
*CLOAD
41,1,-10.
*NODE PRINT,NSET=NALL
U
*END STEP
"""


def test_calculixs_results_in_a_nodes_own_axes(program, tmp_path):
    program("calculix")
    segment = bc.Segment(length=4, E=2e11, poisson=0, section=SECTIONS[0])
    beam = bc.Beam(theory="timoshenko", segments=[segment], supports=[bc.Support(at=0, type="clamped")])
    case = bc.Case(beam=beam.replace(loads=[bc.Force(at=4, value=10)]), static={})
    deck, output = tmp_path / "beam.inp", tmp_path / "beam.dat"
    deck.write_text(bc.export_deck(case, "calculix").partition("*BOUNDARY")[0] + TURNED)
    run_deck("calculix", deck)
    result = bc.check(deck, output, model_units="m,N,s", tolerance="0.1%")
    assert result.counts == {"pass": 41}
    assert result.rows[-1].value == pytest.approx(10 * 4**3 / (3 * 2e11 * 0.05 * 0.1**3 / 12), rel=1e-3)


def test_motion_where_the_model_has_none_fails(program, tmp_path):
    program("mystran")
    deck, output = tmp_path / "beam.bdf", tmp_path / "beam.F06"
    deck.write_text(bc.export_deck("crane-girder", "nastran", "static"))
    run_deck("mystran", deck)
    assert "reaction_moment" in set(bc.check(deck, output, model_units="m,N,s").table.quantity)
    output.write_text(re.sub(r"(?m)^( +5 +0 +)0\.0 ", r"\g<1>0.5 ", output.read_text(), count=1))
    failed = [row for row in bc.check(deck, output, model_units="m,N,s").rows if row.verdict == "fail"]
    assert {(row.quantity, row.value) for row in failed} == {("stray_motion", 0.5)}


def portal(**changes):
    members = [{"nodes": ["A", "B", "C", "D"], "E": 2e11, "poisson": 0.3, "density": 7850, "section": SECTIONS[0]}]
    return bc.Frame(
        nodes={"A": [0, 0], "B": [0, 3], "C": [4, 3.5], "D": [4, 0]},
        members=members,
        supports=[{"node": "A", "type": "clamped"}, {"node": "D", "type": "pinned"}],
        masses=[{"node": "B", "value": 40}],
        loads=[
            {"type": "force", "node": "B", "value": [300, -9000]},
            {"type": "distributed", "member": "B-C", "value": [0, -200], "end_value": [0, -500]},
        ],
    ).replace(**changes)


@pytest.mark.parametrize(
    ("name", "tolerance", "analyses"),
    [
        ("opensees", "0.5%", {"static", "modal", "buckling"}),
        ("mystran", "0.5%", {"static", "modal", "buckling"}),
        ("pynite", "0.1%", {"static", "modal"}),
        ("calculix", "3%", {"static", "modal", "buckling"}),  # its solids are stiffer at a corner
    ],
)
def test_every_adapter_solves_a_frame(program, name, tolerance, analyses):
    case = bc.Case(frame=portal(), fem={"elements": 12}, static={}, modal={}, buckling={})
    rows = bc.run(case, solver=program(name), tolerance=tolerance, partial=True).rows
    assert {row.analysis for row in rows if row.verdict == "pass"} == analyses
    assert [row.label for row in rows if row.verdict == "fail"] == []


@pytest.mark.parametrize("name", ["opensees", "mystran"])
def test_a_plane_frames_semi_rigid_joint_is_carried_over(program, name):
    (run,) = portal().members
    members = [run.replace(nodes=ends) for ends in (["A", "B"], ["C", "D"])]
    members.append(run.replace(nodes=["B", "C"], release={"start": {"rz": 2e5}, "end": ["rz"]}))
    case = bc.Case(frame=portal(members=members), static={})
    assert set(bc.run(case, solver=program(name), tolerance=1e-4, partial=True).counts) == {"pass"}
