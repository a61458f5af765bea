"""Records, trains and tables of stations mean what their authors meant, or are refused by name."""

import numpy as np
import pytest

import beamcheck as bc

G = 9.80665
TIME = np.arange(24) * 0.02
IN_G = np.round(0.3 * np.sin(9 * TIME) * np.exp(-TIME), 5)
CLAMP = [{"at": 0, "type": "clamped"}]
MAST = bc.Beam(segments=[bc.Segment(length=10, EI=2e8, mass_per_length=400)], supports=CLAMP)


def rows(*columns, mark=","):
    return "".join(mark.join(f"{value:.8g}" for value in row) + "\n" for row in zip(*columns, strict=True))


def to_a_line(values, count):
    return "".join("".join(f"{v:13.5E}" for v in values[n : n + count]) + "\n" for n in range(0, len(values), count))


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(text, "utf-8")
        return tmp_path / "data.csv"

    return write


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time [s],acceleration [g]\n" + rows(TIME, IN_G), {}),
        ("time_msec,acc_gal\n" + rows(1e3 * TIME, 100 * G * IN_G), {}),
        ("t (sec);Ground accel NS (cm/sec/sec)\n" + rows(TIME, 100 * G * IN_G, mark=";").replace(".", ","), {}),
        ("Time,Accel\ns,m/s²\n" + rows(TIME, G * IN_G), {}),
        ("time,a [in/s^2]\n" + rows(TIME, G * IN_G / 0.0254), {}),
        ("time,acceleration (%g)\n" + rows(TIME, 100 * IN_G), {}),
        ("Units: mm/s2\ntime,value\n" + rows(TIME, 1e3 * G * IN_G), {}),
        ("Time[s],Vel[cm/s],Accel[g],Disp[cm]\n" + rows(TIME, TIME, IN_G, TIME), {}),
        ("Time,NS [g],EW [g]\n" + rows(TIME, -IN_G, IN_G), {"column": "EW"}),
        ("Sample,Acceleration (g)\n" + rows(range(1, 25), IN_G), {"step": 0.02}),
        (rows(TIME, IN_G, mark=" "), {"unit": "g"}),
        (rows(TIME, IN_G, mark=" "), {"unit": "g", "step": "20 ms"}),
        (rows(-IN_G, IN_G, 0 * IN_G, mark=" "), {"unit": "g", "step": 0.02, "column": 2}),
        (rows(IN_G), {"unit": "g", "step": 0.02}),
        (rows(IN_G).replace(".", ","), {"unit": "g", "step": 0.02}),
        ("acc [g]\n" + rows(IN_G), {"step": 0.02}),
        (to_a_line(IN_G, 5), {"unit": "g", "step": 0.02}),
        ("A made up record\n" + to_a_line(IN_G, 4), {"unit": "g", "step": 0.02}),
        ("Points at equal spacing of 0.02 sec\nAcceleration in g\n" + to_a_line(IN_G, 8) + "End\n", {}),
        ("PEER\nACCELERATION IN UNITS OF G. PGA = 200 CM/S/S\nNPTS= 24, DT= .0200 SEC\n" + to_a_line(IN_G, 5), {}),
        ("IN UNITS OF CM/S/S\n 24 0.02 NPTS, DT\n" + to_a_line(100 * G * IN_G, 5) + "*** End Data ***\n", {}),
    ],
    ids=range(21),
)
def test_a_ground_motion_in_any_form(file, text, keys):
    settings = bc.Transient(ground_motion={"file": file(text), **keys})
    assert settings.duration == pytest.approx(TIME[-1])
    assert settings.base_acceleration * settings.factor(TIME - 1e-13 * TIME) == pytest.approx(G * IN_G, 1e-5, 1e-9)
    assert not settings.factor(np.array([1.0])).any()


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("time,acceleration\n" + rows(TIME, IN_G), {}, "states no unit"),
        ("time,acc [g]\n" + rows(TIME, IN_G), {"unit": "m/s^2"}, "is in g, and the case says"),
        ("time,acc [g x 10^-3]\n" + rows(TIME, IN_G), {}, "10\\^-3' is not understood"),
        ("time,acc x 100 [g]\n" + rows(TIME, IN_G), {}, "x 100.* is not understood"),
        ("IN UNITS OF .001 G\nNPTS=24, DT=.02\n" + to_a_line(IN_G, 5), {}, ".001 G' is not understood"),
        ("time_ticks,acc [g]\n" + rows(TIME, IN_G), {}, "'ticks' is not a known unit of time"),
        ("Sample,acc [g]\n" + rows(range(24), IN_G), {}, "counts samples"),
        ("time,velocity [cm/s]\n" + rows(TIME, IN_G), {}, "record of velocity"),
        ("Time,NS [g],EW [g]\n" + rows(TIME, -IN_G, IN_G), {}, "several columns"),
        (rows(-IN_G, IN_G, 0 * IN_G, mark=" "), {"unit": "g", "step": 0.02}, "several columns"),
        (rows(IN_G), {"unit": "g"}, "give its step"),
        (to_a_line(IN_G, 5), {"unit": "g"}, "give its step"),
        ("time,acc [g]\n" + rows(TIME, IN_G), {"step": 0.01}, "does not rise in steps of 0.01"),
        ("NPTS=30, DT=.02\n" + to_a_line(IN_G, 5), {}, "holds 24 values for NPTS = 30"),
        (rows(IN_G[:9]) + "NaN\n" + rows(IN_G[9:]), {"unit": "g", "step": 0.02}, "line 10"),
    ],
    ids=range(15),
)
def test_a_record_that_is_unclear_is_refused_by_name(file, text, keys, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Transient(ground_motion={"file": file(text), **keys})


def test_a_ground_motion_is_said_saved_and_swept_and_moves_no_load(file):
    shaken = {"ground_motion": {"file": file("t,a [g]\n" + rows(TIME, IN_G)), "scale": 2}, "damping_ratio": 0.05}
    case = bc.Case(beam=MAST.replace(loads=[bc.Force(at=10, value=1e4)]), static={}, transient=shaken)
    result = bc.run(case)
    assert "24 points at 0.02 s, duration 0.46 s, peak 0.25" in " ".join(result.cases[0].notes)
    by_hand = bc.Transient(duration=0.46, base_acceleration=2 * G, history=np.c_[TIME, IN_G], damping_ratio=0.05)
    peak = bc.analytic.transient(MAST, by_hand).peak_deflection.max()
    swept = bc.sweep(case, {"transient.ground_motion.scale": [2, 4]}).table.query("quantity == 'peak_deflection'")
    assert swept.query("x == 10").reference.tolist() == pytest.approx([peak, 2 * peak], rel=1e-5)


def test_a_history_keeps_its_numbers_and_warns_of_its_unit(file):
    record = file("time,acc [cm/s^2]\n" + rows(TIME, IN_G))
    with pytest.warns(bc.InputWarning, match="981 times .* ground_motion"):
        settings = bc.Transient(duration=1, base_acceleration=9.81, history=record)
    assert np.array(settings.history)[:, 1] == pytest.approx(IN_G)
    assert not list(bc.Transient(duration=1, base_acceleration=0.01, history=record).written_warnings())


OFFSETS, GAPS, KILONEWTONS = np.array([0, 2.5, 17.5, 20]), np.array([0, 2.5, 15, 2.5]), np.array([170, 170, 200, 90])


@pytest.mark.parametrize(
    "text",
    [
        rows(OFFSETS, 1e3 * KILONEWTONS, mark="  "),
        "Freight train of four axles\n" + rows(OFFSETS, 1e3 * KILONEWTONS, mark=" "),
        "Loads in kN\n" + rows(OFFSETS, KILONEWTONS),
        "Distance to previous axle [m],Load [kN]\n" + rows(GAPS, KILONEWTONS),
        "Distance (to next axle) [mm],P [kN]\n" + rows(1e3 * np.roll(GAPS, -1), KILONEWTONS),
        "Axle,Spacing (m),Axle load (t)\n" + rows(range(1, 5), GAPS, KILONEWTONS / G).replace("1,0,", "1,,"),
        "offset_ft,load_lbs\n" + rows(OFFSETS / 0.3048, 1e3 * KILONEWTONS / 4.4482216153),
        "AxleLoad kg;Position m\n" + rows(1e3 * KILONEWTONS / G, OFFSETS + 3, mark=";"),
        "x,weight\nm,kips\n" + rows(-OFFSETS, KILONEWTONS / 4.4482216153),
    ],
    ids=range(9),
)
def test_a_train_in_any_form(file, text):
    moving = bc.Moving(speed=30, train=file(text))
    assert np.array([(axle.offset, axle.force) for axle in moving.axles]) == pytest.approx(
        np.c_[OFFSETS, 1e3 * KILONEWTONS]
    )
    assert "4 axles, length 20 m, total load 630 kN" in next(moving.remarks("reading"))


@pytest.mark.parametrize(
    ("heading", "places", "words"),
    [
        ("offset [m],wheel load [kN]", OFFSETS, "'wheel' is not understood"),
        ("offset [m],load [tons]", OFFSETS, "'tons' is ambiguous"),
        ("distance from last axle,load [kN]", OFFSETS, "'last' is not understood"),
        ("distance,load [kN]", GAPS, "may hold spacings"),
        ("spacing,load [kN]", GAPS + 1, "before or to the one after"),
    ],
)
def test_a_train_that_is_unclear_is_refused_by_name(file, heading, places, words):
    with pytest.raises(bc.InputError, match=words):
        bc.Moving(speed=30, train=file(f"{heading}\n{rows(places, KILONEWTONS)}"))


X, EI, MASS = np.array([0, 4, 4, 10.0]), np.array([9e6, 5e6, 3e6, 1e5]), np.array([90, 60, 40, 8.0])


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("x,EI,mass_per_length\n" + rows(X, EI, MASS), {}),
        (
            "Station,Radius [mm],Bending stiffness (MN·m²),Mass [t/m]\n"
            + rows(range(4), 1e3 * X + 500, EI / 1e6, MASS / 1e3),
            {},
        ),
        ("Elevation;EI;m\nm;kNm2;kg/m\n" + rows(X[::-1], EI[::-1] / 1e3, MASS[::-1], mark=";"), {}),
        ("x/L,EI,mass\n" + rows(X / 10, EI, MASS), {"length": 10}),
    ],
    ids=range(4),
)
def test_a_table_of_stations_is_straight_between_its_rows(file, text, keys):
    beam = bc.Beam(segments=[{"table": file(text), **keys}], supports=CLAMP)
    found = [(own.length, *own.EI, *own.mass_per_length) for own in beam.segments]
    assert np.array(found) == pytest.approx(np.array([(4, 9e6, 5e6, 90, 60), (6, 3e6, 1e5, 40, 8)]))


def test_a_tower_by_its_sizes_and_columns_by_name(file):
    text = "Ht [m],Outer diameter [m],Wall [mm],Twist\n0,6,27,0\n40,5,23,0\n80,4,19,0\n"
    table = {"file": file(text), "columns": {"x": "Ht"}}
    steel = {"E": 2.1e11, "density": 8500}
    with pytest.warns(bc.InputWarning, match="columns not used: Twist"):
        tower = bc.Beam(segments=[{"table": table, "section": {"shape": "tube"}, **steel}], supports=CLAMP)
    cone = bc.Segment(length=80, section={"shape": "tube", "diameter": [6, 4], "thickness": [0.027, 0.019]}, **steel)
    assert bc.analytic.modal(tower).omega == pytest.approx(
        bc.analytic.modal(tower.replace(segments=[cone])).omega, 1e-9
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,EI [kg]\n0,1\n1,2\n", "'kg' is no unit of EI"),
        ("x,EI\n0,1\n2,2\n1,2\n", "line 4: the station is out of order"),
        ("x,EI\n0,1\n1,0\n", "lines 2 and 3: EI"),
        ("x,EI,stiffness\n0,1,1\n1,2,2\n", "could each be EI"),
        ("x/L,EI\n0,1\n1,2\n", "give the segment its length"),
    ],
)
def test_a_table_that_is_unclear_is_refused(file, text, words):
    with pytest.raises(bc.InputError, match=f"segment.1.table: .*{words}"):
        bc.Beam(segments=[{"table": file(text)}])


def test_small_conveniences():
    assert [bc.Axial(spin=spin).spin for spin in ("60 RPM", "1 rev/s", "60 rev/min")] == pytest.approx([2 * np.pi] * 3)
    assert bc.Section(shape="square", width="20 mm").second_moment == pytest.approx(0.02**4 / 12)
    assert bc.Harmonic(frequency={"from": 0.1, "to": 0.4, "step": 0.1}).frequency == pytest.approx([0.1, 0.2, 0.3, 0.4])
    assert "--dimension" in bc.gci({"cells": [100, 400, 1600], "tip": [1.16, 1.04, 1.01]}).notes[0]
