import re

import numpy as np
import openpyxl
import pytest
from beams import uniform

import beamcheck as bc

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.model.InputWarning")

GIRDER, DEEP, CROSSING = map(bc.load, ("crane-girder", "nafems-fv5", "krylov-critical-speed"))
ONE_MODE = GIRDER.replace(modal={"modes": 1})
HERTZ = [11.4411, 36.4872, 77.3679]  # the roots of Maximov and Dunchev's (2013) frequency equation


@pytest.fixture
def checked(tmp_path):
    def check(content, case=GIRDER, **flags):
        path = tmp_path / "results.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return bc.check(case, path, **flags)

    return check


def columns(heading, *values):
    return (
        heading + "\n" + "".join(",".join(f"{value:.9g}" for value in row) + "\n" for row in zip(*values, strict=True))
    )


def modes(omega):
    return columns("mode,omega [rad/s]", range(1, len(omega) + 1), omega)


@pytest.mark.parametrize(
    "content",
    [
        "mode,frequency [Hz]\n1,11.4411\n2,36.4872\n3,77.3679",
        "MODE\tFREQ (HZ)\r\n\r\n1\t11.4411\r\n2\t36.4872\r\n\r\n3\t77.3679\r\n".encode("utf-16"),
        "Träger, Lauf 3\n\nMode;Frequency\n-;Hz\n1;11,4411\n2;36,4872\n3;77,3679\n;\n".encode("cp1252"),
        'sep=,\n"Mode No.","Frequency, Hz"\n"1","11,4411"\n"2","36,4872"\n"3","77,3679"\n',
        " *** MODAL RESULTS 2 ***\n Mode No.  Natural frequency [Hz]\n"
        " -----  -----\n 1 0.114411D+02\n 2 3.64872E+01\n 3 7.73679+01\n",
        "# mode frequency_hz\n3 77.3679\n1 11.4411\n2 36.4872\n",
        "Mode Frequency\n     (Hz)\n1 11.4411\n2 36.4872\n3 77.3679\n",
        "| mode | f / kHz |\n|---|---|\n| 1 | 0.0114411 |\n| 2 | 0.0364872 |\n| 3 | 0.0773679 |\n",
        "Frequency [Hz]\n11,4411\n36,4872\n77,3679\n",
        "Modes\nFrequency [Hz]\n11.4411\n36.4872\n77.3679\n",
        "mode,T [s]\n1,0.0874042\n2,0.0274069\n3,0.01292526\n",
        "mode,omega\n1,71.8866\n2,229.256\n3,486.117\n",
        ",mode,frequency [Hz]\n0,1,11.4411\n1,2,36.4872\n2,3,77.3679\n",
        "OutputCase,StepType,StepNum,Period,Frequency\nText,Text,Unitless,Sec,Cyc/sec\n"
        "MODAL,Mode,1,0.087,11.4411\nMODAL,Mode,2,0.027,36.4872\nMODAL,Mode,3,0.013,77.3679\n",
    ],
    ids=range(14),
)
def test_modes_as_people_save_them(checked, content):
    result = checked(content)
    assert [row.value / (2 * np.pi) for row in result.rows] == pytest.approx(HERTZ, rel=3e-6)
    assert [(row.mode, row.method, row.verdict, row.note) for row in result.rows] == [
        (n, "external", "pass", None) for n in (1, 2, 3)
    ]


def test_workbooks(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Only notes here"])
    sheet = book.create_sheet("Modes")
    for row in (["Run 3"], [], [None, "Mode", "Frequency (Hz)"], *([None, n, f] for n, f in enumerate(HERTZ, start=1))):
        sheet.append(row)
    book.save(tmp_path / "one.xlsx")
    assert bc.check(GIRDER, tmp_path / "one.xlsx").counts == {"pass": 3}
    book.copy_worksheet(sheet)
    book.save(tmp_path / "two.xlsx")
    with pytest.raises(bc.InputError, match="--sheet"):
        bc.check(GIRDER, tmp_path / "two.xlsx")
    assert bc.check(GIRDER, tmp_path / "two.xlsx", sheet="Modes").passed


@pytest.mark.parametrize(
    ("content", "flag", "settled"),
    [
        ("mode,frequency\n1,11.4411\n", "--unit frequency=Hz", {"column_units": {"frequency": "Hz"}}),
        ("mode;f [Hz]\n1;11,441\n2;36,487\n", "--decimal", {"decimal": "comma"}),
        ('x [mm],moment [kNm]\n"8,250",357\n', "--decimal", {"decimal": "point"}),
        ("x,UY [mm],UZ [mm]\n8.25,0,14.316\n", "--column deflection=", {"columns": {"deflection": "uz"}}),
        ("x,v\n8.25,0.014316\n", "--column deflection=v", {"columns": {"deflection": "v"}}),
        ("8.25 0.014316\n", "--column", {"columns": {"x": 1, "deflection": 2}}),
        ("x,w [mm]\n8250,14.316\n", "--unit x=mm", {"column_units": {"x": "mm"}}),
    ],
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(checked, content, flag, settled):
    with pytest.raises(bc.InputError, match=flag):
        checked(content)
    assert checked(content, ONE_MODE, **settled).passed


@pytest.mark.parametrize("row", ["2,NaN", "2,oops", "#DIV/0!,36.5", "l,36.5", "2,36,5", "1,36.5", ",36.5"])
def test_a_bad_row_is_refused_by_its_line(checked, row):
    with pytest.raises(bc.InputError, match="line 3"):
        checked(f"mode,frequency [Hz]\n1,11.4411\n{row}\n3,77.3679\n")


def test_a_second_table_is_not_read_under_the_first_ones_headings(checked):
    with pytest.raises(bc.InputError, match="line 3 starts a second table"):
        checked("x [m],deflection [mm]\n8.25,14.316\nx [m],moment [kNm]\n8.25,356.97\n")


def test_what_is_left_out_is_listed(checked):
    result = checked("mode,frequency [Hz],mass\n1,11.4411,3\n2,,4\n3,77.3679,5\nEnd of table\n")
    assert [(row.mode, row.verdict) for row in result.rows] == [(1, "pass"), (3, "pass")]
    assert (result.verdict, result.missing[0].judged, result.missing[0].total) == ("incomplete", 2, 3)
    assert all(words in " ".join(result.notes) for words in ("line 3", "line 5", "not compared: mass"))


def field_file(factor=1.0, beam=GIRDER.beam, **mesh):
    x = np.linspace(0, beam.length, 9)
    result = bc.fem.static(beam, **mesh)
    return columns("x [m],deflection [mm],moment [kNm]", x, factor * 1e3 * result.deflection(x), result.moment(x) / 1e3)


def test_fields_with_jumps_and_sign_conventions(checked):
    assert checked(field_file(), tolerance := GIRDER.overridden(tolerance=1e-7)).counts == {"pass": 18}
    assert checked(field_file(-1), tolerance, up_positive=True).passed
    both_sides = "x,shear [kN]\n8.25,62.5\n8.25,-62.5\n"
    assert [(row.side, row.verdict) for row in checked(both_sides).rows] == [("left", "pass"), ("right", "pass")]
    assert checked(both_sides, flip=["shear"]).counts == {"fail": 2}
    assert checked("x,shear [kN]\n8.25,-62.5\n").rows[0].side == "right"


def history_file(factor=1.0, heading="Time (s),Deflection (mm)"):
    result = bc.fem.moving(CROSSING.beam, CROSSING.moving, 20, 500)
    return columns(heading, result.time[0], factor * 1e3 * result.deflection[0, 0])


def test_histories(checked):
    result = checked(history_file(), CROSSING)
    assert [(row.quantity, row.verdict) for row in result.rows] == [("peak_deflection", "pass"), ("history", "pass")]
    assert result.rows[0].reference == pytest.approx(0.0673432, rel=1e-5)
    several = CROSSING.replace(moving=CROSSING.moving.replace(stations=[6, 12]))
    with pytest.raises(bc.InputError, match="--station"):
        checked(history_file(), several)
    assert checked(history_file(), several, station="12 m").passed
    assert checked(history_file(heading="t [s],w at x = 12 m [mm]"), several).passed
    assert not checked(history_file(), several, station=6).passed


OMEGA = bc.analytic.modal(GIRDER.beam, 7).omega
LOADED = bc.Case(beam=uniform(parts={"masses": [bc.Mass(at=0.3, value=0.2)]}))
LOADED_DEEP = bc.Case(beam=DEEP.beam.replace(loads=[bc.Force(at=5, value=1e6)]))


@pytest.mark.parametrize(
    ("case", "content", "cause"),
    [
        (GIRDER, modes(OMEGA / (2 * np.pi)), "Hz against rad/s"),
        (GIRDER, modes(OMEGA * 2 * np.pi * 1.003), "Hz against rad/s"),
        (GIRDER, modes(OMEGA / np.sqrt(1000)), "factor of 1000"),
        (GIRDER, modes(OMEGA / np.sqrt(9.81)), "weight entered as mass"),
        (
            LOADED,
            modes(bc.analytic.modal(uniform(parts={"masses": [bc.Mass(at=0.3, value=1.962)]})).omega),
            "in the point masses",
        ),
        (GIRDER, modes(np.delete(OMEGA, 1)), "skipped mode: the file lacks exact mode 2"),
        (GIRDER, modes(OMEGA[1:4]), "skipped mode: the file lacks exact mode 1"),
        (bc.Case(beam=uniform("free", "free")), modes([22.373, 61.673, 120.9]), "rigid-body"),
        (GIRDER, modes(np.sort([*OMEGA[:4], 350])), "extra modes: the file's mode 3"),
        (GIRDER, modes(np.sort([*OMEGA[:3], *(0.4 * OMEGA[:4])])), "extra modes"),
        (GIRDER, modes(np.repeat(OMEGA[:3], 2)), "extra modes"),
        (DEEP, modes(bc.analytic.modal(DEEP.beam.replace(theory="euler-bernoulli")).omega), "match euler-bernoulli"),
        (LOADED_DEEP, field_file(beam=LOADED_DEEP.beam.replace(theory="euler-bernoulli")), "match euler-bernoulli"),
        (GIRDER, modes(bc.fem.modal(GIRDER.beam, 5, 3).omega), "mesh too coarse: 3 standard"),
        (
            GIRDER,
            modes(bc.fem.modal(GIRDER.beam, 4, 5, mass="lumped").omega),
            "mesh too coarse: 5 standard elements with lumped",
        ),
        (GIRDER, modes(OMEGA[:5] * (1 + 0.004 * np.arange(1, 6) ** 2)), "mesh too coarse"),
        (bc.Case(beam=uniform()), modes(bc.analytic.modal(uniform(theory="shear", kGA=300), 4).omega), "beam theory"),
        (GIRDER, field_file(1000), "factor of 1000"),
        (GIRDER, field_file(-1), "flipped sign"),
        (CROSSING, history_file(-1), "flipped sign"),
        (CROSSING, history_file(1e-3), "factor of 1000"),
        (GIRDER, modes(OMEGA[:3] * 1.37), "none of the usual causes"),
        (GIRDER, field_file(1.37), "none of the usual causes"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_planted_cause_is_named_and_still_fails(checked, case, content, cause):
    result = checked(content, case)
    assert not result.passed
    assert cause in result.notes[-1]
    assert all((cause in (row.note or "")) == (row.verdict == "fail") for row in result.rows)


def test_right_results_get_no_diagnosis(checked):
    for result in (checked(modes(OMEGA * 1.01)), checked(field_file()), checked(history_file(), CROSSING)):
        assert result.passed
        assert "cause" not in result.to_json()


def test_nearest_matching_sets_extra_modes_aside_but_not_missing_ones(checked):
    result = checked(modes(np.sort([*OMEGA[:4], 150, 350])), match="nearest")
    assert [(row.mode, row.verdict) for row in result.rows] == [(n, "pass") for n in (1, 2, 3, 4)]
    assert "set aside as extra: mode 2 (150 rad/s" in result.notes[0]
    assert "mode 4 (350 rad/s" in result.notes[0]
    assert not checked(modes(OMEGA[[0, 2, 3]]), match="nearest").passed


def test_check_command(cli, tmp_path):
    (tmp_path / "a.csv").write_text("N,Hertz\n1,11.44\n2,36.49\n3,77.37\nthe end\n")
    (tmp_path / "b.csv").write_text(field_file(-1))
    finished = cli(
        "check", "crane-girder", "a.csv", "--column", "frequency=Hertz", "--unit", "frequency=Hz", "--format", "csv"
    )
    assert (finished.status, "line 5" in finished.err) == (0, True)
    assert cli("check", "crane-girder", "b.csv").status == 1
    assert cli("check", "crane-girder", "b.csv", "--up-positive").status == 0
    assert cli("check", "crane-girder", "missing.csv").status == 2


def test_a_factor_of_six_is_not_two_pi_at_any_tolerance(checked):
    result = checked(modes(6 * OMEGA), tolerance="20%")
    assert {row.cause for row in result.rows} == {None}
    assert "about 6 times" in result.notes[-1]


def test_a_factor_on_a_coarse_mesh_is_named_with_the_mesh(checked):
    result = checked(modes(bc.fem.modal(GIRDER.beam, 4, 5, mass="lumped").omega / (2 * np.pi)))
    assert re.match("Hz against rad/s.*5 standard elements with lumped", result.table.cause[0])


@pytest.mark.parametrize("signs", [(-1, -1), (-1, 1), (1, -1)])
@pytest.mark.parametrize("given", [[], ["--up-positive"], ["--flip", "rotation"]])
def test_advice_on_signs_works_when_followed(cli, tmp_path, signs, given):
    x, exact = np.linspace(0, GIRDER.beam.length, 7), bc.analytic.static(GIRDER.beam)
    (tmp_path / "a.csv").write_text(
        columns("x,w,rotation", x, signs[0] * exact.deflection(x), signs[1] * exact.rotation(x))
    )
    flags = " ".join(given)
    rows = cli("check", "crane-girder", "a.csv", *given, "--format", "json").json["rows"]
    for cause in {row.get("cause") for row in rows} - {None}:
        for verb, flag in re.findall(r"(give|leave out) (--up-positive|--flip \w+)", cause):
            flags = f"{flags} {flag}" if verb == "give" else flags.replace(flag, "")
    assert cli("check", "crane-girder", "a.csv", *flags.split()).status == 0


def test_two_columns_of_one_frequency_must_agree(checked):
    assert checked(columns("mode,f [Hz],omega", (1, 2, 3), HERTZ, OMEGA[:3])).passed
    result = checked(columns("mode,f [Hz],omega", (1, 2, 3), np.multiply(HERTZ, [1, 1.02, 1]), OMEGA[:3]))
    assert (result.verdict, result.counts["fail"]) == ("failed", 1)


def test_reaction_moments_are_anticlockwise_and_include_a_couple_on_the_support(checked):
    loads = [bc.Force(at=1, value=3), bc.Moment(at=0, value=2)]
    case = bc.Case(beam=uniform("clamped", "free", parts={"loads": loads}), static={})
    assert checked("x,reaction,reaction moment\n0,3,5\n", case, tolerance=1e-9).counts == {"pass": 2}
    assert not checked("x,reaction,reaction moment\n0,3,3\n", case).passed


@pytest.mark.parametrize(
    ("kept", "verdict"),
    [
        (np.r_[1:500], "passed"),
        (np.r_[0:501:10], "passed"),
        (np.r_[0:3], "incomplete"),
        (np.r_[100:501], "incomplete"),
        (np.r_[0:50, 100:501], "incomplete"),
    ],
)
def test_a_history_must_cover_the_window(checked, kept, verdict):
    heading, *rows = history_file().splitlines()
    assert checked("\n".join([heading, *np.array(rows)[kept]]), CROSSING).verdict == verdict


def test_an_incomplete_result_is_saved_shown_and_accepted(cli, tmp_path):
    (tmp_path / "a.csv").write_text(modes(OMEGA[:2]))
    saved = cli("check", "crane-girder", "a.csv", "--format", "json")
    assert (saved.status, saved.json["verdict"], saved.json["passed"]) == (1, "incomplete", False)
    (tmp_path / "saved.json").write_text(saved.out)
    assert "missing" in set(bc.load_result(tmp_path / "saved.json").coverage.state)
    assert "Judged: 2 of 3 modes" in cli("report", "saved.json", "--report", "a.html").out
    accepted = cli("check", "crane-girder", "a.csv", "--partial")
    assert (accepted.status, accepted.out.startswith("INCOMPLETE, and accepted")) == (0, True)
