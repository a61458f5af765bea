"""Models in OpenSeesPy and PyNite, built with those programs' own calls."""

from importlib.util import find_spec
from itertools import pairwise

import numpy as np
import pytest

import beamcheck as bc

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")
SI, TIGHT = {"model_units": "m,N,s"}, {"model_units": "m,N,s", "tolerance": "0.01%"}


@pytest.fixture
def ops(program):
    program("opensees")
    import openseespy.opensees as ops

    ops.wipe()
    yield ops
    ops.wipe()


@pytest.fixture
def pynite(need):
    need(find_spec("Pynite"), "PyNite")
    from Pynite import FEModel3D

    return FEModel3D()


def analyze(ops, factor=1.0):
    ops.constraints("Transformation")
    ops.system("FullGeneral")
    ops.numberer("Plain")
    ops.test("NormDispIncr", 1e-12, 10)
    ops.algorithm("Newton")  # a force-based beam feels its own loads only once it has been iterated
    ops.integrator("LoadControl", factor)
    ops.analysis("Static")
    assert ops.analyze(1) == 0
    ops.reactions()


def random_opensees(ops, seed, *, pieces=1):
    """A chain between two clamps, of every kind of beam; with a brace, a rigid arm and a sprung mass."""
    dice, size = np.random.default_rng(seed), 2 + seed % 2
    space, count = size == 3, 3 * size - 3
    ops.model("basic", "-ndm", size)
    corners = np.cumsum(dice.uniform(1, 3, (6, size)) * dice.choice([1, 1, -1], (6, size)), axis=0)
    points = np.vstack([np.linspace(a, b, pieces + 1)[:-1] for a, b in pairwise(corners)] + [corners[-1:]])
    for tag, point in enumerate(points, start=1):
        ops.node(tag, *point)
    last, (E, G, A, J, Iy, Iz) = len(points), np.array([2e11, 8e10, 0.01, 4e-5, 3e-5, 7e-5]) * dice.uniform(0.8, 1.2, 6)
    ops.fix(1, *[1] * count)
    ops.fix(last, 1, 0, *[1] * (count - 2))
    ops.section("Elastic", 1, E, A, Iz, *([Iy, G, J] if space else []))
    ops.section("Elastic", 2, E, A, Iz, *([Iy, G, J, 0.6, 0.5] if space else [G, 0.6]))
    ops.beamIntegration("Lobatto", 1, 1, 5)
    ops.beamIntegration("Lobatto", 2, 2, 5)
    for tag in range(1, last):
        kind, ends = (tag - 1) // pieces, (tag, tag, tag + 1)
        offset = ["-jntOffset", *(0.1 * dice.normal(size=2 * size))] if kind == 0 and pieces == 1 else []
        ops.geomTransf("Linear", tag, *(np.random.default_rng(kind).normal(size=3) if space else []), *offset)
        mass = ("-mass", 80.0, "-cMass")
        if kind in (0, 4):
            release = ["-releasez" if space else "-release", 1] if tag == 4 * pieces + 1 else []
            ops.element("elasticBeamColumn", *ends, A, E, *([G, J, Iy] if space else []), Iz, tag, *mass, *release)
        elif kind == 1:
            shear = [J, Iy, Iz, 0.6 * A, 0.4 * A] if space else [Iz, 0.6 * A]
            ops.element("ElasticTimoshenkoBeam", *ends, E, G, A, *shear, tag, *mass)
        else:
            ops.element("forceBeamColumn" if kind == 2 else "dispBeamColumn", *ends, tag, 4 - kind, "-mass", 60.0)
    ops.uniaxialMaterial("Elastic", 1, 2e11)
    ops.uniaxialMaterial("Elastic", 2, 3.3e5)
    ops.element("Truss", 100, 1, 3 * pieces + 1, 2e-4, 1)
    ops.node(101, *(corners[2] + dice.normal(size=size) / 3))
    ops.rigidLink("beam", 2 * pieces + 1, 101)
    ops.mass(101, *dice.uniform(50, 90, count))
    ops.node(102, *corners[3])
    ops.element("zeroLength", 101, 3 * pieces + 1, 102, "-mat", 2, "-dir", 2)
    ops.equalDOF(3 * pieces + 1, 102, 1, *range(3, count + 1))
    ops.mass(102, *[40.0] * size, *[0.0] * (count - size))
    ops.timeSeries("Linear", 1, "-factor", 1.5)
    ops.pattern("Plain", 1, 1)
    for node in (101, 102, pieces + 1):
        ops.load(node, *(1e3 * dice.normal(size=count)))
    ops.eleLoad("-ele", 1, 2 * pieces + 1, "-type", "-beamUniform", *(500 * dice.normal(size=size)))
    ops.eleLoad("-ele", 1, "-type", "-beamPoint", *(900 * dice.normal(size=size - 1)), 0.3, 400.0)
    ops.sp(last, 2, 1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_opensees_statics(ops, seed):
    random_opensees(ops, seed)
    analyze(ops, 0.8)
    before = [ops.nodeDisp(node) + ops.nodeReaction(node) for node in ops.getNodeTags()], ops.getTime()
    result = bc.check_model(ops, **SI, tolerance="0.1%")
    assert result.passed
    assert {"ux", "rz", "fx", "N", "Mz"} <= set(result.table.quantity)
    assert ([ops.nodeDisp(node) + ops.nodeReaction(node) for node in ops.getNodeTags()], ops.getTime()) == before
    ops.setNodeDisp(3, 1, 1.3 * ops.nodeDisp(3, 1), "-commit")
    assert bc.check_model(ops, **SI).verdict == "failed"


@pytest.mark.parametrize("seed", range(4))
def test_opensees_modes(ops, seed):
    random_opensees(ops, seed, pieces=12)
    ops.constraints("Transformation")
    eigenvalues = ops.eigen("-fullGenLapack", 4)
    result = bc.check_model(ops, **SI, eigenvalues=eigenvalues, tolerance="0.5%")
    assert result.passed
    assert list(result.table.quantity).count("mac") == 4
    assert not bc.check_model(ops, **SI, eigenvalues=[*eigenvalues[:3], 1.2 * eigenvalues[3]]).passed
    assert bc.run(bc.import_model(ops, **SI).overridden(elements=4), tolerance="0.1%").passed


def test_opensees_three_bar_truss(ops):
    """The first example of its manual, in kip and inch."""
    ops.model("basic", "-ndm", 2, "-ndf", 2)
    ops.uniaxialMaterial("Elastic", 1, 3000.0)
    ops.node(4, 72.0, 96.0)
    for tag, (x, area) in enumerate([(0.0, 10.0), (144.0, 5.0), (168.0, 5.0)], start=1):
        ops.node(tag, x, 0.0)
        ops.fix(tag, 1, 1)
        ops.element("Truss", tag, tag, 4, area, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(4, 100.0, -50.0)
    with pytest.raises(bc.InputError, match=r"has not been solved; call ops\.analyze"):
        bc.check_model(ops, model_units="in,kip,s")
    analyze(ops)
    table = bc.check_model(ops, model_units="in,kip,s", tolerance=1e-9).table
    assert (table.verdict == "pass").all()
    assert table.query("node == '4'").reference.tolist() == pytest.approx(
        0.0254 * np.array([0.530092777, -0.177893638])  # example 1.1 of the OpenSees manual
    )


def test_opensees_eigen_frame_is_told_that_its_error_is_the_mesh(ops):
    """Bathe and Wilson's frame, as in its examples, with one element a member."""
    ops.model("basic", "-ndm", 2)
    ops.geomTransf("Linear", 1)
    for storey, line in np.ndindex(10, 11):
        tag = 100 * storey + line + 1
        ops.node(tag, 20.0 * line, 10.0 * storey)
        for number, other in enumerate([tag - 100, tag - 1][: 1 + bool(line)] if storey else []):
            ops.element("elasticBeamColumn", 2 * tag + number, other, tag, 3.0, 432000.0, 1.0, 1, "-mass", 3.0)
    ops.fixY(0.0, 1, 1, 1)
    result = bc.check_model(ops, model_units="ft,kip,s", eigenvalues=ops.eigen(3), tolerance="0.1%")
    assert result.verdict == "failed"
    assert "is the mesh, and 3 elements in place of each would meet" in result.table.cause.dropna().iloc[0]


def test_opensees_nonlinear_parts_are_refused_at_once(ops):
    random_opensees(ops, 0)
    ops.uniaxialMaterial("Steel01", 7, 3e8, 2e11, 0.01)
    ops.element("Truss", 200, 1, 4, 1e-3, 7)
    ops.geomTransf("PDelta", 50)
    ops.element("elasticBeamColumn", 201, 2, 4, 0.01, 2e11, 1e-5, 50)
    ops.section("Fiber", 9)
    ops.patch("rect", 7, 4, 1, -0.1, -0.1, 0.1, 0.1)
    ops.beamIntegration("Lobatto", 9, 9, 3)
    ops.element("forceBeamColumn", 202, 2, 5, 2, 9)
    analyze(ops)
    with pytest.raises(
        bc.InputError, match=r"element 200 \(Truss.*Steel01.*element 201 .*PDelta.*element 202 .*section 9"
    ):
        bc.check_model(ops, **SI)


def random_pynite(model, seed, *, pieces=1):
    dice = np.random.default_rng(seed)
    corners = np.cumsum(dice.uniform(1, 3, (5, 3)) * dice.choice([1, 1, -1], (5, 3)), axis=0)
    model.add_material("steel", 2e11, 8e10, 0.25, 7800)
    model.add_section("box", 0.01, 3e-5, 7e-5, 4e-5)
    for n, corner in enumerate(corners):
        model.add_node(f"N{n}", *corner)
    for n, (start, end) in enumerate(pairwise(corners)):
        model.add_member(f"M{n}", f"N{n}", f"N{n + 1}", "steel", "box", rotation=dice.uniform(0, 90))
        for k in range(1, pieces):
            model.add_node(f"N{n}.{k}", *(start + k / pieces * (end - start)))
    model.def_support("N0", *[True] * 6)
    model.def_support("N4", True, False, True)
    model.def_support_spring("N4", "DY", 4e6)
    model.add_spring("S", "N1", "N3", 2e6)
    model.add_member_self_weight("FY", -1, "dead")
    model.add_node_load("N2", "FY", -300, "dead")
    model.add_load_combo("service", {"dead": 1.0})
    return dice


@pytest.mark.parametrize("seed", range(4))
def test_pynite_statics(pynite, seed):
    dice = random_pynite(pynite, seed, pieces=1 + seed % 2)
    pynite.def_releases("M2", Rzi=True, Ryj=True)
    pynite.def_node_disp("N4", "DX", 2e-3)
    pynite.add_member_dist_load("M1", "Fz", *(900 * dice.normal(size=2)), 0.3, 1.6, "live")
    pynite.add_member_pt_load("M0", "FX", 2e3, 0.7, "live")
    pynite.add_member_pt_load("M3", "My", 800, 1.1, "live")
    pynite.add_load_combo("strength", {"dead": 1.2, "live": 1.6})
    with pytest.raises(bc.InputError, match="has not been solved"):
        bc.check_model(pynite, **SI)
    pynite.analyze_linear()
    result = bc.check_model(pynite, **TIGHT)
    assert result.passed
    assert len(result.cases) == 2
    assert {"N2", "N4"} <= set(result.table.node)
    assert bc.run(bc.import_model(pynite, **SI, combo="strength")).passed
    pynite.nodes["N2"].DY["strength"] *= 1.2
    assert bc.check_model(pynite, **SI).verdict == "failed"


@pytest.mark.parametrize("seed", range(2))
def test_pynite_modes(pynite, seed):
    random_pynite(pynite, seed, pieces=6)
    pynite.analyze_modal(4, "service", "Y", 2.0)
    assert bc.check_model(pynite, **SI, tolerance="0.1%", mass_combo="service", gravity=2.0).passed
    result = bc.check_model(pynite, **SI, mass_combo="service")
    assert not result.passed
    assert any("gravity=1.0" in note for note in result.notes)


def test_pynite_simple_beam(pynite):
    """The first example of its manual, in kip and inch."""
    pynite.add_node("N1", 0, 0, 0)
    pynite.add_node("N2", 168, 0, 0)
    pynite.add_material("Steel", 29000, 11200, 0.3, 2.836e-4)
    pynite.add_section("Section", 20, 100, 150, 250)
    pynite.add_member("M1", "N1", "N2", "Steel", "Section")
    pynite.def_support("N1", True, True, True, False, False, False)
    pynite.def_support("N2", True, True, True, True, False, False)
    pynite.add_member_dist_load("M1", "Fy", -0.2 / 12, -0.2 / 12, 0, 168)
    pynite.analyze()
    assert bc.check_model(pynite, model_units="in,kip,s", tolerance=1e-9).passed


def test_pynite_nonlinear_parts_are_refused_at_once(pynite):
    random_pynite(pynite, 0)
    pynite.add_member("tie", "N0", "N2", "steel", "box", tension_only=True)
    pynite.def_support_spring("N3", "DZ", 1e5, "-")
    with pytest.raises(bc.InputError, match=r"member tie \(tension only\); node N3 \(a one-way spring in DZ\)"):
        bc.check_model(pynite, **SI)
