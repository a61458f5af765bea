"""A frame's exact answers against references, closed forms and invariants."""

from copy import deepcopy

import numpy as np
import pytest
from answers import FRAMES, frame_errors
from frames import COLUMN, STEEL, THEORIES, distance, random_document, random_frame
from scipy import sparse
from scipy.spatial.transform import Rotation
from worst import worst

import beamcheck as bc
from beamcheck import analytic
from beamcheck.analytic.frames.factoring import negative_eigenvalues

SEEDS = pytest.mark.parametrize("seed", range(6))
SHAKING = bc.Harmonic(frequency=[4, 31], loss_factor=0.03)


def spectrum(frame):
    return np.append(analytic.modal(frame, 8, preload=True).omega, analytic.buckling(frame, 2).load_factor)


@pytest.mark.parametrize("name", FRAMES)
def test_the_reference_frames(name):
    assert worst(frame_errors(name, analytic).values()) < 1e-8


@SEEDS
def test_reactions_balance_the_loads(seed):
    document = random_document(seed, space=True, plain=True)
    document["load"][2:] = [{"type": "temperature", "member": "m1", "rise": 8, "value": 5, "expansion": 1e-5}]
    frame = bc.Frame(**document)
    on_nodes, names = analytic.static(frame).reactions[0].copy(), list(frame.nodes)
    for load in document["load"][:2]:
        first = 0 if load["type"] == "force" else 3
        on_nodes[names.index(load["node"]), first : first + 3] += load["value"]
    moments = on_nodes[:, 3:] + np.cross(list(frame.nodes.values()), on_nodes[:, :3])
    assert np.abs(on_nodes[:, :3].sum(axis=0)).max() < 1e-10 * np.abs(on_nodes).max()
    assert np.abs(moments.sum(axis=0)).max() < 1e-10 * np.abs(moments).max()


@SEEDS
def test_reciprocity(seed):
    document = random_document(seed, space=True)
    document["support"][1].pop("settlement")
    pushed = bc.Frame(**{**document, "load": [{"type": "force", "member": "m1", "at": 1.0, "value": [0, 1, 0]}]})
    turned = bc.Frame(**{**document, "load": [{"type": "moment", "node": "M", "value": [1, 0, 0]}]})
    for solve in (analytic.static, lambda frame: analytic.harmonic(frame, SHAKING)):
        assert solve(pushed).at("rx", "M") == pytest.approx(solve(turned).at("uy", "m1", 1.0), rel=1e-9)


@SEEDS
def test_turning_a_frame_changes_nothing(seed):
    document = random_document(seed, space=True)
    turn, other = Rotation.random(random_state=seed).apply, deepcopy(document)
    other["nodes"] = {name: turn(place) + 7 for name, place in other["nodes"].items()}
    for member in other["member"]:
        member["up"] = turn(member["up"])
    for part in (*other["support"], *other["link"]):
        part["axes"] = turn(part.get("axes", np.eye(3)[:2]))
    for load in other["load"]:
        for key in {"value", "end_value"} & load.keys() if "axes" not in load and "rise" not in load else ():
            load[key] = turn(load[key])
    first, second = bc.Frame(**document), bc.Frame(**other)
    forces = analytic.static(first).end_forces
    assert analytic.static(second).end_forces == pytest.approx(forces, abs=1e-9 * np.abs(forces).max())
    assert spectrum(second) == pytest.approx(spectrum(first), rel=1e-9)


@SEEDS
def test_renumbering_and_splitting_change_nothing(seed):
    document = random_document(seed, plain=True)
    other = deepcopy(document)
    other["nodes"], other["member"] = dict(reversed(other["nodes"].items())), other["member"][::-1]
    member = next(member for member in other["member"] if member["name"] == "m1")
    start, end = (np.array(other["nodes"][name]) for name in member["nodes"])
    other["nodes"]["cut"] = start + 0.6 * (end - start)
    member["nodes"].insert(1, "cut")
    other["load"][3] |= {"member": "m1-1", "at": "L"}
    first, second = bc.Frame(**document), bc.Frame(**other)
    assert analytic.static(second).at("uy", "M") == pytest.approx(analytic.static(first).at("uy", "M"), rel=1e-9)
    assert spectrum(second) == pytest.approx(spectrum(first), rel=1e-9)


@pytest.mark.parametrize("theory", THEORIES)
def test_a_straight_frame_gives_the_beams_answers(theory):
    own = {**STEEL, "section": {"shape": "rectangle", "width": 0.2, "depth": [0.5, 0.3]}}
    own |= {"winkler": 1e5, "pasternak": 2e4, "foundation_mass": 30, "compression": 3e5}
    heat = {"type": "temperature", "value": 20, "expansion": 1e-5}
    beam = bc.Beam(
        theory=theory,
        segments=[{"length": 6, **own}],
        supports=[{"at": 0, "type": "clamped"}, {"at": 6, "type": "pinned", "rotational": 1e6, "settlement": 1e-3}],
        loads=[{"type": "force", "at": 2, "value": 5e3}, {"type": "weight"}, heat],
    )
    frame = bc.Frame(
        theory=theory,
        nodes={"A": [0, 0], "B": [6, 0]},
        members=[{"nodes": ["A", "B"], **own}],
        supports=[
            {"node": "A", "type": "clamped"},
            {"node": "B", "type": "pinned", "springs": {"rz": 1e6}, "settlement": {"uy": -1e-3}},
        ],
        loads=[
            {"type": "force", "member": "A-B", "at": 2, "value": [0, -5e3]},
            {"type": "weight"},
            {**heat, "member": "A-B"},
        ],
    )
    x = np.array([1.0, 3.5, 6])
    shaking = bc.Harmonic(frequency=[10, 90], damping_ratio=0.02, base_acceleration=3)
    for solve in (analytic.static, lambda structure: analytic.harmonic(structure, shaking)):
        of_beam, of_frame = solve(beam), solve(frame)
        assert of_frame.at("uy", "A-B", x) == pytest.approx(-of_beam.deflection(x), rel=1e-7, abs=1e-15)
        assert of_frame.at("Mz", "A-B", x) == pytest.approx(of_beam.moment(x), rel=1e-6)
    of_beam, of_frame = analytic.modal(beam, 2), analytic.modal(frame, 2)
    assert of_frame.omega == pytest.approx(of_beam.omega, rel=1e-10)
    assert of_frame.effective_mass[:, 1] == pytest.approx(of_beam.effective_mass, rel=1e-6)
    factors = analytic.buckling(frame.replace(loads=[]), 3).load_factor
    assert factors == pytest.approx(analytic.buckling(beam, 3).load_factor, rel=1e-10)


def leaning_cantilever(members, **keys):
    return bc.Frame(
        nodes={n: [3 * n / members, 4 * n / members] for n in range(members + 1)},
        members=[{"nodes": range(members + 1), **COLUMN, **keys}],
        supports=[{"node": 0, "type": "clamped"}],
        loads=[{"type": "force", "node": members, "value": [100, -1000]}],
    )


def test_a_member_cut_into_a_thousand_keeps_eight_digits():
    whole, cut = leaning_cantilever(1), leaning_cantilever(1000)
    assert spectrum(cut) == pytest.approx(spectrum(whole), rel=1e-8)
    one, other = analytic.static(whole), analytic.static(cut)
    assert other.at("ux", "1000") == pytest.approx(one.at("ux", "1"), rel=1e-10)
    assert other.at("Vy", "999-1000", 0) == pytest.approx(one.at("Vy", "0-1", 0), rel=1e-10)


@pytest.mark.parametrize("ratio", [1e6, 1e13])
def test_a_very_stiff_member_keeps_eight_digits(ratio):
    """It closes on a rigid link as 1/ratio, so two ratios give the limit."""

    def answers(arm):
        column = {"nodes": ["A", "B"], **COLUMN}
        frame = bc.Frame(
            nodes={"A": [0, 0, 0], "B": [0.3, 0, 4], "C": [2, 1, 4]},
            members=[column] + [{"nodes": ["B", "C"], **COLUMN, "E": 2.1e11 * own, "density": 0} for own in arm],
            links=[] if arm else [{"nodes": ["B", "C"]}],
            supports=[{"node": "A", "type": "clamped"}],
            masses=[{"node": "C", "value": 300}],
            loads=[{"type": "force", "node": "C", "value": [10, 20, -900]}],
        )
        return np.append(analytic.modal(frame, 5).omega, analytic.static(frame).motions[0, 2])

    assert 2 * answers([2 * ratio]) - answers([ratio]) == pytest.approx(answers([]), rel=1e-9)


def test_members_that_vibrate_between_still_nodes():
    """Sixty clamped spans: every root of cos λ cosh λ = 1 is there sixty times."""
    nodes = {n: [n, 0] for n in range(61)}
    members = [{"nodes": range(61), "EI": 1, "EA": 1e5, "mass_per_length": 1}]
    frame = bc.Frame(nodes=nodes, members=members, supports=[{"node": n, "type": "clamped"} for n in nodes])
    roots = np.repeat([4.730040744862704, 7.853204624095838], [60, 3])
    assert analytic.modal(frame, 63).omega == pytest.approx(roots**2, rel=1e-10)
    assert analytic.modal(frame, 2).omega == pytest.approx(roots[:2] ** 2, rel=1e-10)


def test_many_modes_of_a_free_member_in_space():
    """Six rigid modes, then both planes, stretch and twist, none missed."""
    keys = {"EIz": 1, "EIy": 1, "EA": 900, "GJ": 2, "mass_per_length": 1, "polar_inertia": 0.01}
    frame = bc.Frame(nodes={"A": [0, 0, 0], "B": [0.6, 0, 0.8]}, members=[{"nodes": ["A", "B"], **keys}])
    bending = analytic.modal(bc.Beam(segments=[{"length": 1, "EI": 1, "mass_per_length": 1}]), 40).omega
    waves = np.pi * np.arange(80)
    right = np.sort(np.concatenate([bending, bending, 30 * waves, np.sqrt(200) * waves]))
    found = analytic.modal(frame, 90)
    assert found.omega == pytest.approx(right[:90], rel=1e-10)
    assert found.effective_mass[:6].sum(axis=0) == pytest.approx([1, 1, 1])


def test_a_propped_bar_buckles_at_its_springs_stiffness_times_its_length():
    frame = bc.Frame(
        nodes={"A": [0, 0], "B": [0, 3]},
        members=[{"nodes": ["A", "B"], "type": "bar", "EA": 1e8}],
        supports=[{"node": "A", "type": "pinned"}, {"node": "B", "springs": {"ux": 500}}],
        loads=[{"type": "force", "node": "B", "value": [0, -10]}],
    )
    for side in (analytic, bc.fem):
        assert side.buckling(frame).load_factor == pytest.approx([150])
        with pytest.raises(bc.InputError, match="has 1 buckling modes, not 2"):
            side.buckling(frame, 2)


def test_a_column_under_its_own_weight():
    """Greenhill (1881): qL³/EI = 7.83734."""
    members = [{"nodes": ["A", "B"], "EI": 1, "EA": 1e3, "mass_per_length": 1}]
    supports, loads = [{"node": "A", "type": "clamped"}], [{"type": "weight", "value": 1}]
    frame = bc.Frame(nodes={"A": [0, 0], "B": [0, 1]}, members=members, supports=supports, loads=loads)
    assert analytic.buckling(frame).load_factor == pytest.approx([7.837347], rel=1e-7)
    with pytest.raises(bc.InputError, match=r"critical load factor is 0\.783735"):
        analytic.modal(frame.replace(loads=[{"type": "weight", "value": 10}]), preload=True)


@SEEDS
def test_the_careful_path_gives_the_quick_ones_answers(seed, monkeypatch):
    frame = random_frame(seed)
    quick = analytic.static(frame), spectrum(frame)
    monkeypatch.setattr("beamcheck.analytic.frames.factoring.Factored._try_assembled", lambda _: np.inf)
    assert distance(analytic.static(frame), quick[0]) < 1e-10
    assert spectrum(frame) == pytest.approx(quick[1], rel=1e-10)


@SEEDS
def test_the_moving_front_counts_negative_eigenvalues(seed):
    dice = np.random.default_rng(seed)
    band = sparse.diags_array([dice.normal(size=300 - n) for n in (1, 2, 7)], offsets=[1, 2, 7])
    matrix = sparse.csr_array(band + band.T + sparse.diags_array(1e-9 * dice.normal(size=300)))
    assert negative_eigenvalues(matrix) == np.count_nonzero(np.linalg.eigvalsh(matrix.toarray()) < 0)
