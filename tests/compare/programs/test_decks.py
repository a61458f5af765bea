"""Decks written by hand, against closed forms."""

import numpy as np
import pytest

import beamcheck as bc

# A cantilever of 2 m along (3, 4, 0), in mm, numbered and directed anyhow, with a force along -Z at its tip.
NASTRAN = """SOL 101
CEND
TITLE = Skew cantilever
SPC = 1
LOAD = 10
BEGIN BULK
$ free, small and large field
GRID,70,,0.,0.,0.
GRID          5             600.    800.      0.
GRID*                 31                           1200.           1600.
*                     0.
CBAR,2,1,31,5,0.,0.,1.
CBAR           9       1      70       5      0.      0.      1.
INCLUDE 'material.inc'
SPC1,1,123456,70
FORCE,1,31,,500.,0.,0.,-1.
LOAD,10,1.,2.,1
ENDDATA
"""
MATERIAL = "PBAR,1,1,5.+3,4.+6,1.+6,1.+6\nMAT1,1,2.1+5,,.3,7.85-9\n"
ABAQUS = """*Heading
Cantilever
*Part, name=P
*Node
1, 0., 0.
2, 1000., 0.
3, 2000., 0.
*Element, type=B23
1, 1, 2
2, 3, 2
*Elset, elset=All, generate
1, 2, 1
*Beam Section, elset=All, material=Steel, section=RECT
60., 100.
0., 0., -1.
*End Part
*Assembly, name=A
*Instance, name=P-1, part=P
*End Instance
*Nset, nset=Root, instance=P-1
1,
*End Assembly
*Material, name=Steel
*Density
7.85e-9,
*Elastic
210000., 0.3
*Boundary
Root, ENCASTRE
** the tip load
*Step, name=Load
*Static
*Cload
P-1.3, 2, -1000.
*End Step
"""


@pytest.fixture
def imported(tmp_path):
    def read(text, **flags):
        (tmp_path / "material.inc").write_text(MATERIAL)
        (tmp_path / "deck.txt").write_text(text)
        return bc.import_deck(tmp_path / "deck.txt", "mm,N,s", **flags)

    return read


def tip(case):
    return bc.analytic.static(case.beam).deflection(2)


def bulk(cards, load="FORCE,1,31,,500.,0.,0.,-1."):
    return NASTRAN.replace("FORCE,1,31,,500.,0.,0.,-1.", f"{load}\n{cards}")


EI = 2.1e11 * 4e-6


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (NASTRAN, 1e3 * 8 / (3 * EI)),
        (NASTRAN.lower().replace("\n", "\r\n"), 1e3 * 8 / (3 * EI)),
        (bulk("", "FORCE,1,31,,100.,-4.,3.,0."), 1e3 * 8 / (3 * EI / 4)),
        (bulk("CELAS2,8,315.,31,3"), 1e3 / (3 * EI / 8 + 315e3)),
        (bulk("CBUSH,8,4,31,,,,,0\nPBUSH,4,K,,,315."), 1e3 / (3 * EI / 8 + 315e3)),
        (bulk("PLOAD1,1,9,FYE,LE,0.,-.5,1000.,-.5", "PLOAD1,1,2,FZ,FR,0.,-.5,1.,-.5"), 1e3 * 16 / (8 * EI)),
        (bulk("", "PLOAD1,1,2,FZ,FR,.25,-500."), 1e3 * 1.75**2 * (6 - 1.75) / (6 * EI)),
        (bulk("CONM2,7,31,,.01", "GRAV,1,,5000.,0.,0.,-1."), 392.5 * 16 / (8 * EI) + 100 * 8 / (3 * EI)),
        (bulk("SPC1,1,3,31\nSPCD,10,31,3,-3.", "FORCE,1,31,,0.,0.,0.,1."), 3e-3),
        (bulk("", "MOMENT,1,31,,1.+5,-4.,3.,0."), 1e3 * 4 / (2 * EI)),
        (
            NASTRAN.replace("INCLUDE 'material.inc'", "PBEAM,1,1,5.+3,4.+6,1.+6\nMAT1,1,2.1+5,8.+4"),
            1e3 * (8 / (3 * EI) + 2 / 4e8),
        ),
        (
            NASTRAN.replace("INCLUDE 'material.inc'", "PBARL,1,1,,BAR\n,48.,100.\nMAT1,1,2.1+5,8.+4"),
            1e3 * (8 / (3 * EI) + 2 / 3.2e8),
        ),
        (ABAQUS, 1e3 * 8 / (3 * 1.05e6)),
        (ABAQUS.replace("*Cload\nP-1.3, 2, -1000.", "*Dload\nAll, PY, -1."), 1e3 * 16 / (8 * 1.05e6)),
        (ABAQUS.replace("*Cload\nP-1.3, 2, -1000.", "*Dload\n, GRAV, 1e4, 0., -1., 0."), 471 * 16 / (8 * 1.05e6)),
        (ABAQUS.replace("B23", "B21"), 1e3 * (8 / (3 * 1.05e6) + 2 / (13 / 15.3 * 2.1e11 / 2.6 * 6e-3))),
        (ABAQUS.replace("RECT\n60., 100.", "CIRC\n50."), 1e3 * 8 / (3 * 2.1e11 * np.pi * 0.05**4 / 4)),
    ],
    ids=range(17),
)
def test_tip_deflection(imported, text, expected):
    case = imported(text)
    assert len(case.beam.segments) == 1
    assert tip(case) == pytest.approx(expected, rel=1e-9)


def test_a_release_is_a_hinge(imported):
    pinned = bulk("SPC1,1,3,31", "FORCE,1,5,,500.,0.,0.,-1.").replace("31,5,0.,0.,1.", "31,5,0.,0.,1.\n,,56")
    case = imported(pinned)
    assert [hinge.at for hinge in case.beam.hinges] == [1]
    assert bc.analytic.static(case.beam).deflection(1) == pytest.approx(1e3 / (3 * EI))


def test_buckling_and_preload(imported):
    column = bulk("EIGRL,3,,,2", "FORCE,1,31,,100.,-3.,-4.,0.").replace(
        "LOAD = 10", "SUBCASE 1\nLOAD = 10\nSUBCASE 2\nMETHOD = 3"
    )
    assert imported(column.replace("101", "105")).frame
    case = imported(column.replace("101", "105"), plane="z")
    assert (case.analyses, case.buckling.modes) == (("buckling",), 2)
    assert bc.analytic.buckling(case.beam).load_factor[0] == pytest.approx(np.pi**2 * EI / 16 / 1e3)
    steps = "*Step, nlgeom\n*Static\n*Cload\n3, 1, 5000.\n*End Step\n*Step, perturbation\n*Frequency\n4\n*End Step\n"
    taut = imported(ABAQUS[: ABAQUS.index("*Step")] + steps)
    assert (taut.modal.modes, taut.beam.segments[0].compression) == (4, -5000)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (bulk("CQUAD4,1,1,1,2,3,4"), "line 17: CQUAD4 is not read"),
        (bulk("PARAM,INREL,-2"), "line 17: PARAM INREL"),
        (bulk("CQUAD4,1,1,1,2,3,4\nRBE3,5\nCHEXA,9"), r"CQUAD4 is not read, nor is RBE3 \(line 18\), nor is CHEXA"),
        (bulk("SPC1,1,3,31", "SPCD,1,31,3,-1.5"), "SPCD is named by a LOAD card"),
        (NASTRAN.replace("SPC = 1", "SPC = 1\nTEMP(LOAD) = 4"), "line 5: there is no TEMP"),
        (NASTRAN.replace("101", "106"), "line 1: SOL 106"),
        (NASTRAN.replace("material.inc", "gone.inc"), "line 14: the included file"),
        (NASTRAN.replace("500.", "5OO."), "line 16: FORCE has '5OO.'"),
        (ABAQUS.replace("B23", "S4R"), "line 8: .ELEMENT of type S4R"),
        (ABAQUS.replace("*Boundary", "*Plastic\n200.\n*Boundary"), "line 28: .PLASTIC"),
        (ABAQUS.replace("section=RECT", "section=RECT, offset1=0.5"), "line 13: .* OFFSET1"),
        (ABAQUS.replace("*Static", "*Dynamic"), "line 32: .DYNAMIC"),
        (ABAQUS + "*Step\n*Static\n*Cload\n2, 2, -5.\n*End Step\n", "--subcase"),
    ],
    ids=range(13),
)
def test_what_would_change_the_answer_is_refused_with_its_line(imported, text, words):
    with pytest.raises(bc.InputError, match=words):
        imported(text)


@pytest.mark.parametrize(
    "text",
    [
        bulk("GRID,4,,1200.,1600.,900.\nCBAR,3,1,31,4,1.,0.,0."),
        bulk("CONM2,7,31,,1.,0.,0.,50."),
        bulk("CBAR,3,1,70,31,0.,0.,1."),
        bulk("FORCE,1,5,,100.,4.,-3.,0."),
        bulk("SPC1,1,2,31", "FORCE,1,5,,100.,4.,-3.,0."),
        NASTRAN.replace("31,5,0.,0.,1.", "31,5,0.,0.,1.\n,,,0.,0.,40."),
    ],
    ids=range(6),
)
def test_what_is_more_than_one_plane_beam_is_read_as_a_frame(imported, text):
    assert bc.run(imported(text), tolerance=1e-8).passed
    assert imported(text).frame.in_space


def test_a_later_step_keeps_the_earlier_loads(imported):
    case = imported(ABAQUS + "*Step\n*Static\n*Cload\n2, 2, -5.\n*End Step\n", subcase=2)
    assert [load.value for load in case.beam.loads] == [1000, 5]


def test_import_prints_a_case_that_runs(cli, imported, tmp_path):
    case = imported(NASTRAN)
    assert "--model-units" in cli("import", "deck.txt").err
    (tmp_path / "case.toml").write_text(text := cli("import", "deck.txt", "--model-units", "mm,N,s").out, "utf-8")
    assert "down is -Z (inferred from the loads)" in text
    assert bc.load(tmp_path / "case.toml").beam == case.beam


def test_line_loads_survive_a_round_trip(tmp_path):
    case = bc.load("clebsch-overhang")
    (tmp_path / "beam.bdf").write_text(bc.export_deck(case, "nastran", line_loads=True))
    x = np.linspace(0, case.beam.length, 23)
    back = bc.analytic.static(bc.import_deck(tmp_path / "beam.bdf", "m,N,s").beam)
    assert back.moment(x) == pytest.approx(bc.analytic.static(case.beam).moment(x), abs=1e-7)


def test_a_taper_and_gravity_along_the_beam(imported):
    sections = "PBEAML,1,1,,BAR\n,50.,100.,,YES,1.,50.,75.\nPBEAML,2,1,,BAR\n,50.,50.,,YES,1.,50.,75.\nMAT1,1,2.1+5"
    tapered = imported(NASTRAN.replace("CBAR,2,1", "CBAR,2,2").replace("INCLUDE 'material.inc'", sections))
    assert [segment.section.depth for segment in tapered.beam.segments] == [(0.1, 0.05)]
    standing = ABAQUS[: ABAQUS.index("*Step")] + "*Step\n*Buckle\n1\n*Dload\n, GRAV, 1e4, -1., 0., 0.\n*End Step\n"
    factor = bc.analytic.buckling(imported(standing).beam).load_factor[0]
    assert factor == pytest.approx(7.837347 * 1.05e6 / (471 * 8), rel=1e-6)  # Greenhill (1881)
