"""The two sides share no numerical code, so their agreement on random beams is evidence for both."""

import numpy as np
import pytest
from beams import INPUTS, THEORIES, random_beam, uniform
from hypothesis import given, settings
from hypothesis import strategies as st
from worst import worst

import beamcheck as bc
from beamcheck.fem.beams import recovery

seeds = st.integers(0, 10**6)
FINE = bc.Fem(elements=120, element="high-order")


def worst_error(case):
    table = bc.run(case).table
    return worst(table[table.method == "fem"].error)


def test_a_value_that_is_not_a_number_is_no_agreement(monkeypatch):
    honest = recovery.Fields.values

    def without_moments(self, quantity, x, side):
        return honest(self, quantity, x, side) * (np.nan if quantity == "moment" else 1)

    case = bc.Case(beam=uniform(parts={"loads": [bc.Distributed(value=1)]}), static={})
    assert worst_error(case) < 1e-9
    monkeypatch.setattr(recovery.Fields, "values", without_moments)
    assert not worst_error(case) < 1
    assert bc.run(case).verdict == "failed"


@pytest.mark.parametrize("theory", THEORIES)
@given(seed=seeds)
def test_statics_on_any_mesh_is_exact_without_a_bed(theory, seed):
    beam = random_beam(seed, theory)
    mesh = bc.Fem(elements=len(bc.fem.divisions(beam)))
    assert worst_error(bc.Case(beam=beam, fem=mesh, static=bc.Static(stations=np.linspace(0, beam.length, 9)))) < 1e-9


@pytest.mark.parametrize("theory", THEORIES)
@given(seed=seeds, beds=st.booleans())
def test_frequencies_and_shapes_with_any_supports(theory, seed, beds):
    beam = random_beam(seed, theory, beds=beds, supported=False)
    assert worst_error(bc.Case(beam=beam, fem=FINE, modal=bc.Modal(modes=10))) < 1e-7


@pytest.mark.parametrize("theory", THEORIES)
@settings(max_examples=12)
@given(seed=seeds)
def test_beds_and_axial_force_in_every_analysis(theory, seed):
    beam = random_beam(seed, theory, beds=True, axial=True)
    # A joint under each point load, as an analyst would have; the masses are zero.
    beam = beam.replace(masses=[*beam.masses, *(bc.Mass(at=load.at, value=0) for load in beam.loads[:2])])
    assert worst_error(bc.Case(beam=beam, fem=FINE, static={}, modal={}, buckling={"modes": 2})) < 1e-5


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize(
    ("seed", "damping"), [(1, {}), (10, {"damping_ratio": 0.03}), (17, {"rayleigh_damping": (2, 1e-4)})]
)
def test_moving_loads(theory, seed, damping):
    beam = random_beam(seed, theory, beds=seed > 1, axial=seed > 10)
    axles = [bc.Axle(force=1e5), bc.Axle(force=5e4, offset=2.2)]
    moving = bc.Moving(speed=45, axles=axles, after=0.02, **damping)
    assert worst_error(bc.Case(beam=beam, fem=bc.Fem(elements=50, element="high-order"), moving=moving)) < 1e-3


@pytest.mark.parametrize("theory", THEORIES)
@settings(max_examples=5)
@given(seed=seeds)
def test_wild_beams_on_fine_meshes(theory, seed):
    beam = random_beam(seed, theory, beds=True, axial=True, wild=True)
    case = bc.Case(beam=beam, fem={"elements": 3000, "element": "high-order"}, modal={}, buckling={})
    assert worst_error(case) < 1e-6
    assert worst_error(bc.Case(beam=beam, fem=case.fem, static={})) < 1e-4


@pytest.mark.parametrize("seed", range(8))
def test_every_moving_quantity_by_default_at_free_and_sprung_ends(seed):
    random = np.random.default_rng(seed)
    supports = [bc.Support(at=random.uniform(*ends), type="pinned") for ends in ((1, 3), (7, 9))]
    supports += [bc.Support(at=at, type="spring", translational=3e6) for at in (0, 10)[: seed % 3]]
    beam = uniform("free", "free", length=10, EI=2e8, mass_per_length=500, parts={"supports": supports})
    axles = [bc.Axle(force=1e5, offset=offset) for offset in (0, *sorted(random.uniform(1, 9, 2)))]
    stations = [0, supports[0].at + 1e-3, 5, 10]
    moving = bc.Moving(speed=60, axles=axles, damping_ratio=0.02, acceleration_cutoff=60, stations=stations)
    errors = bc.run(bc.Case(beam=beam, moving=moving)).table.groupby("quantity").error.agg(worst)
    assert errors.pop("peak_acceleration") < 5e-3
    assert worst(errors) < 2e-3


def test_acceleration_at_a_free_end():
    case = bc.load(INPUTS / "solver/acceleration-at-free-end.toml")
    peaks = bc.fem.moving(case.beam, case.moving, 40).peak_acceleration[0]
    assert peaks == pytest.approx([377.56, 92.812, 335.34], rel=5e-5)


@pytest.mark.parametrize("theory", ["euler-bernoulli", "timoshenko"])
def test_the_default_mesh_and_step_resolve_the_cut_off(theory):
    piers = {"supports": [bc.Support(at=x, type="pinned") for x in (25, 55)]}
    deck = {"length": 80, "EI": 3e10, "mass_per_length": 12e3, "kGA": 3e10, "rotary_inertia": 3e3}
    axles = [bc.Axle(force=17e4, offset=18 * n + gap) for n in range(8) for gap in (0, 2)]
    moving = bc.Moving(speed=80, axles=axles, damping_ratio=0.01, acceleration_cutoff=30)
    assert worst_error(bc.Case(beam=uniform(theory=theory, parts=piers, **deck), moving=moving)) < 5e-3


def test_buckling_with_tension_on_a_fine_mesh():
    case = bc.load(INPUTS / "solver/buckling-fine-mesh.toml")
    factors = bc.fem.buckling(case.beam, 2, 16000, element="high-order").load_factor
    assert factors == pytest.approx([10866.796, 107468.24], rel=2e-8)


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
def test_tension_that_does_not_hold_a_mechanism(side):
    with pytest.raises(bc.InputError, match="factor is 0"):
        side.buckling(bc.load(INPUTS / "solver/buckling-crash.toml").beam, 2)


def test_mac_notices_a_poor_shape_and_forgives_a_repeated_one():
    coarse = bc.run(bc.Case(beam=uniform("clamped", "free"), modal={"modes": 4}), elements=2).table
    assert coarse[coarse.quantity == "mac"].value.iloc[-1] < 0.9
    twins = uniform(length=2, parts={"supports": [bc.Support(at=1, type="clamped")]})
    table = bc.run(bc.Case(beam=twins, modal={"modes": 3}), elements=80).table  # the third mode's twin is not asked for
    macs = table[table.quantity == "mac"]
    assert worst(1 - macs.value) < 1e-8
    assert "subspace of modes 1 to 2" in macs.note.iloc[0]
