"""Decks in each program's own idioms, and exported frames, through the real programs.

BEAMCHECK_DECKS sets how many of each are tried.
"""

import os

import numpy as np
import pytest
from beams import INPUTS
from calculix_decks import calculix_deck
from frames import random_document
from installed import run_deck
from nastran_decks import nastran_deck
from worst import worst

import beamcheck as bc

SEEDS = range(int(os.environ.get("BEAMCHECK_DECKS", "20")))
pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")


@pytest.fixture
def judge(program, tmp_path):
    def solve_and_check(name, text, **options):
        program(name)
        deck = tmp_path / ("frame.bdf" if name == "mystran" else "frame.inp")
        deck.write_text(text)
        run_deck(name, deck, may_crash=True)
        output = deck.with_suffix(".F06" if name == "mystran" else ".dat")
        return bc.check(deck, output, model_units="m,N,s", **options)

    return solve_and_check


def largest_share(result):
    """Of the largest value of a step."""
    steps = result.table.query("quantity != 'mac'").groupby(["case", "analysis"])
    return worst(worst(rows.value - rows.reference) / worst(rows.reference) for _, rows in steps)


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 5 < 3])
def test_mystran_statics_pass_or_show_lumped_weight(judge, seed):
    result = judge("mystran", nastran_deck(seed), tolerance="0.01%")
    causes = {row.cause for row in result.rows if row.verdict == "fail"}
    assert result.counts["pass"] > 10
    assert result.passed or ("GRAV" in nastran_deck(seed) and all("weight lumped" in str(own) for own in causes))


@pytest.mark.parametrize("seed", [seed for seed in SEEDS if seed % 5 == 3])
def test_our_elements_on_its_mesh_give_mystrans_frequencies(judge, tmp_path, seed):
    theirs = judge("mystran", nastran_deck(seed)).table.query("quantity == 'omega'").value
    case = bc.import_deck(tmp_path / "frame.bdf", "m,N,s", dialect="mystran")
    ours = bc.run(case).table.query("quantity == 'omega'").value
    assert ours.tolist() == pytest.approx(theirs.tolist(), rel=1e-4)


def test_buckling_by_bending_moments_is_not_laid_to_the_program(judge):
    result = judge("mystran", nastran_deck(4), tolerance="0.01%")
    assert result.verdict == "incomplete"
    assert "lateral-torsional" in result.coverage.query("state == 'missing'").reason.item()


@pytest.mark.parametrize("seed", SEEDS)
def test_calculix_steps_are_read_as_it_reads_them(judge, seed):
    result = judge("calculix", calculix_deck(seed))
    assert largest_share(result) < (0.04 if seed % 2 else 1e-3)
    assert result.coverage.query("state == 'missing'").reason.str.contains("lateral-torsional").all()


BENT = """SOL {solution}
CEND
SPC = 1
{control}
DISP = ALL
BEGIN BULK
GRID,1,,0.,0.,0.
GRID,2,,1.,2.,-3.
GRID,3,,1.,0.,3.
CBAR,1,1,1,3,0.,0.,1.
CBAR,2,1,3,2,0.,0.,1.
PBAR,1,1,.01,3.-5,1.-5,2.-5
MAT1,1,2.+11,,.3
SPC1,1,123456,1
CONM2,8,3,,500.,,,,,+
+,1.,,1.,,,1.
CORD2S,5,,-1.,.5,.2,-1.,1.5,3.,+
+,4.,1.,0.
{cards}
ENDDATA
"""
ON_GRIDS = "GRID,7,5,1.,20.,3.,,123456\nCORD1R,6,1,3,7\nFORCE,2,2,6,100.,1.,2.,3."
INERTIA = "EIGRL,2,,,4\nCONM2,7,2,{},80.,{},,+\n+,3.,,2.,,,4."


@pytest.mark.parametrize(
    ("cards", "words"),
    [
        ("FORCE,2,2,5,100.,1.,2.,3.", "θ is over 90°"),
        (ON_GRIDS, "misplaces a CORD1"),
        ("EIGR,2,MGIV,,,1,2\nCONM2,7,2,,80.", "1 too low"),
        (INERTIA.format("", ".1,.2,"), "offset along two axes"),
        (INERTIA.format(5, ",,"), "not its grid's CD"),
    ],
    ids=range(5),
)
def test_a_known_fault_of_mystran_fails_and_is_named(judge, cards, words):
    solution, control = (103, "METHOD = 2") if "EIG" in cards else (101, "LOAD = 2")
    result = judge("mystran", BENT.format(solution=solution, control=control, cards=cards), tolerance="0.01%")
    assert result.verdict == "failed"
    assert any(words in note for note in result.notes)


def test_a_fault_of_an_older_mystran_is_named_for_its_own_output_alone(judge):
    deck = INPUTS / "results/mystran-16.bdf"
    old = bc.check(deck, deck.with_suffix(".F06"), model_units="m,N,s")
    assert set(old.table.query("verdict == 'fail'").member) == {"2"}
    assert any("MYSTRAN 16 errs in the forces" in note for note in old.notes)
    new = judge("mystran", deck.read_text(), tolerance="0.01%")
    assert new.passed
    assert not any("MYSTRAN 16" in note for note in new.notes)


def test_mystran_agrees_with_us_where_the_offset_mass_is_on_an_rbe2(judge):
    cards = INERTIA.format("", ",,").replace("CONM2,7,2", "GRID,9,,1.1,2.2,-3.\nRBE2,9,2,123456,9\nCONM2,7,9")
    carried = judge("mystran", BENT.format(solution=103, control="METHOD = 2", cards=cards), tolerance=1e-5)
    offset = judge("mystran", BENT.format(solution=103, control="METHOD = 2", cards=INERTIA.format("", ".1,.2,")))
    exact = [own.table.query("quantity == 'omega'").reference.tolist() for own in (carried, offset)]
    assert carried.passed
    assert exact[0] == pytest.approx(exact[1], rel=1e-9)


def exportable(seed, *, is_solid):
    """A random frame, without what the program's writer declines."""
    document = random_document(seed, plain=True)
    document["support"][1] = {"node": document["support"][1]["node"], "type": "pinned"}
    for member in document["member"]:
        member.pop("release", None)
    if is_solid:
        for name in ("M", "S"):
            del document["nodes"][name]
        # A couple on a skew beam can stop CalculiX.
        forces = [load for load in document["load"][1:] if load["type"] != "moment"]
        document |= {"link": [], "mass": [], "load": forces}
        document["member"] = [{**member, "type": "beam", "theory": "timoshenko"} for member in document["member"]]
        document["support"] = [{"node": name, "type": "pinned"} for name in ("N0", "N1", "N3")]
    return bc.Frame(**document)


@pytest.mark.parametrize("analysis", ["static", "modal"])
@pytest.mark.parametrize("name", ["mystran", "calculix"])
@pytest.mark.parametrize("seed", SEEDS[:4])
def test_random_frames_survive_export_the_solver_import_and_check(judge, tmp_path, seed, name, analysis):
    frame = exportable(seed, is_solid=name == "calculix")
    case = bc.Case(frame=frame, fem={"elements": 24}, **{analysis: {}})
    result = judge(name, bc.export_deck(case, {"mystran": "nastran"}.get(name, name)), tolerance="0.5%")
    if name == "mystran":  # a bar stays one element, whose lumped mass is too coarse
        assert all("is the mesh" in row.note for row in result.rows if row.verdict == "fail")
        assert result.passed or analysis == "modal"
    else:
        assert largest_share(result) < 0.04
    if name == "calculix" and frame.in_space:
        return  # it is read back with the torsion constant of CalculiX's solid
    back = bc.import_deck(next(tmp_path.glob("frame.[bi][dn][fp]")), "m,N,s", dialect=name).frame
    if analysis == "modal":
        found, meant = (bc.analytic.modal(own, 3).omega for own in (back, frame))
    else:
        found, meant = (bc.analytic.static(own).motions[0, :3, :3] for own in (back, frame))
    assert np.abs(found - meant).max() < 1e-3 * np.abs(meant).max()
