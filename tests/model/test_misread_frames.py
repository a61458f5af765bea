"""Frames as people first type them: each slip gets a warning that names the cure, and the cure silences it."""

import tomllib
import warnings
from pathlib import Path

import numpy as np
import pytest
from answers import FRAMES
from beams import INPUTS, REFERENCE

import beamcheck as bc
from beamcheck.model.casefile import from_document, to_document

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")
TYPED = Path(INPUTS, "frames")
BENT = {"EA": 1e9, "EI": 1e8}


def document(name, **changes):
    return tomllib.loads((TYPED / f"{name}.toml").read_text()) | changes


def warnings_of(keys):
    return " ".join(bc.run(from_document(keys)).warnings)


def changed(name, table, **changes):
    """With these keys in the first entry of a table; None removes one."""
    keys = document(name)
    keys[table][0] = {key: value for key, value in (keys[table][0] | changes).items() if value is not None}
    return keys


@pytest.mark.parametrize(
    ("name", "words", "cured"),
    [
        ("run-point", "acts 2 times", changed("run-point", "load", member="girder-1")),
        ("run-triangle", "sawtooth", changed("run-triangle", "load", member=["girder-1", "girder-2"])),
        ("run-release", "acts at B too", changed("run-release", "member", release=None)),
        (
            "run-taper",
            "starts again",
            changed("run-taper", "member", nodes=["A", "C"]) | {"nodes": {"A": [0, 0], "C": [6, 0]}},
        ),
        ("y-up", 'write up = "y"', document("y-up", up="y")),
        ("strong-iy", "give it as I", changed("strong-iy", "member", Iy=None, Iz="8356 cm4")),
        ("pretension", "loads nothing", document("pretension", member=document("pretension")["member"][:1])),
        ("weight-factor", '"1.35 g"', changed("weight-factor", "load", value="1.35 g")),
        (
            "bare-inches",
            "US units",
            document("bare-inches", nodes={"A": [0, 0], "B": [0, "12 ft"], "C": ["20 ft", "12 ft"], "D": ["20 ft", 0]}),
        ),
        ("section-ignored", "plays no part", changed("section-ignored", "member", section=None)),
        (
            "diaphragm",
            "node G is loose in uz",
            document(
                "diaphragm", support=[*document("diaphragm")["support"], {"node": "G", "fix": ["uz", "rx", "ry"]}]
            ),
        ),
    ],
)
def test_a_slip_is_warned_of_until_it_is_cured(name, words, cured):
    assert words in warnings_of(document(name))
    assert warnings_of(cured) == ""


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (changed("run-triangle", "load", end_value=None, to=1), "measured on each"),
        (changed("weight-factor", "load", value=-9.81), "lifts the structure"),
        (changed("weight-factor", "load", value=386.4), "in/s^2"),
        (changed("weight-factor", "member", density=7850), "gives no mass"),
        (
            changed("support-on-span", "support", node="M", type="clamped")
            | {"support": [{"node": ["A", "M"], "type": "clamped"}]},
            "node M lies on A-B",
        ),
        (
            document("strong-iy", nodes={"A": [0, 0], "B": [3000, 0]})
            | {"member": [{"nodes": ["A", "B"], "E": "210000 MPa", "A": "5380 mm2", "I": "8e7 mm4"}]},
            "millimetres",
        ),
        (
            {
                "nodes": {"A": [0, 0, 0], "B": [3, 0, 0]},
                "member": [{"nodes": ["A", "B"], "EA": 1e9, "EIy": 2e7, "EIz": 1e6, "GJ": 1e6}],
                "support": [{"node": "A", "type": "clamped"}],
                "load": [{"type": "force", "node": "B", "value": [0, 0, -1000]}],
            },
            "swap the two",
        ),
        (
            document(
                "diaphragm",
                support=[*document("diaphragm")["support"], {"node": "G", "fix": ["uz", "rx", "ry"]}],
                load=[{"type": "weight"}],
                static={},
            ),
            "at G goes straight into the support",
        ),
        (
            {
                "segment": [{"length": 240, "E": "29000 ksi", "I": "391 in^4", "mass_per_length": "50 lb/ft"}],
                "support": [{"at": 0, "type": "clamped"}],
            },
            "240 is read as metres",
        ),
    ],
)
def test_relatives_of_those_slips(keys, words):
    assert words in warnings_of(keys)


def test_y_up_gives_the_answer_of_the_same_frame_with_z_up():
    y_up = from_document(document("y-up", up="y")).frame
    turned = y_up.replace(
        up=None,
        nodes={name: [x, -z, y] for name, (x, y, z) in y_up.nodes.items()},
        loads=[{"type": "force", "node": "M", "value": [0, 0, -1e4]}, {"type": "weight"}],
    )
    assert bc.analytic.static(y_up).at("uy", "M") == pytest.approx(bc.analytic.static(turned).at("uz", "M"), rel=1e-12)
    assert bc.analytic.static(y_up).at("uy", "M") == pytest.approx(-1.361e-3, abs=5e-7)


@pytest.mark.parametrize("name", [name for name in FRAMES if name != "frame-truss"])  # whose bars do cross
def test_right_cases_get_no_warning(name):
    with warnings.catch_warnings(action="error"):
        assert bc.run(REFERENCE / f"{name}.toml").warnings == []


def test_supports_and_masses_take_lists_of_nodes():
    case = from_document(document("support-list"))
    assert [support.node for support in case.frame.supports] == ["A", "M", "B"]
    assert from_document(to_document(case)).frame == case.frame
    assert bc.analytic.static(case.frame).at("fy", "M") == pytest.approx(1.25 * 8e3 * 3)
    with pytest.raises(bc.InputError, match=r"mass\.2\.node: there is no node 'X'"):
        case.frame.replace(masses=[{"node": ["A", "M"], "value": 1}, {"node": ["B", "X"], "value": 1}])


def test_a_truss_member_is_a_bar():
    assert all(properties.is_bar for properties in from_document(document("truss-word")).frame.section_properties)


def test_masses_links_and_springs_need_no_member(tmp_path):
    keys = document("rigid-only", load=[{"type": "force", "node": "T", "value": [1e3, -1e6]}], static={}, buckling={})
    result = bc.run(from_document(keys))
    table, sway = result.table, 1 / (1 / 4e8 + 10**2 / (6e8 * 3**2))
    assert result.passed
    assert table[table.quantity == "omega"].reference.tolist() == pytest.approx(np.sqrt([sway / 1e5, 6e8 / 1e5]))
    assert table[table.quantity == "load_factor"].reference.item() == pytest.approx(6e8 * 3**2 / 10 / 1e6, rel=1e-3)
    assert bc.write_report(result, tmp_path / "report.html").stat().st_size


@pytest.mark.parametrize(
    ("name", "words"),
    [("support-on-span", "node M lies on A-B, but is not joined"), ("load-on-nothing", "names no member")],
)
def test_what_cannot_be_solved_is_refused_by_its_true_cause(name, words):
    with pytest.raises(bc.InputError, match=words):
        bc.run(TYPED / f"{name}.toml")
