"""The two sides share no numerical code, so their agreement on random beams is evidence for both."""

import numpy as np
import pytest
from beams import THEORIES, random_beam, uniform
from hypothesis import given, settings
from hypothesis import strategies as st

import beamcheck as bc

seeds = st.integers(0, 10**6)
FINE = bc.Fem(elements=120, element="high-order")


def worst_error(case):
    table = bc.run(case).table
    return table[table.method == "fem"].error.abs().max()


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


def test_mac_notices_a_poor_shape_and_forgives_a_repeated_one():
    coarse = bc.run(bc.Case(beam=uniform("clamped", "free"), modal={"modes": 4}), elements=2).table
    assert coarse[coarse.quantity == "mac"].value.iloc[-1] < 0.9
    twins = uniform(length=2, parts={"supports": [bc.Support(at=1, type="clamped")]})
    table = bc.run(bc.Case(beam=twins, modal={"modes": 3}), elements=80).table  # the third mode's twin is not asked for
    macs = table[table.quantity == "mac"]
    assert macs.value.min() > 1 - 1e-8
    assert "subspace of modes 1 to 2" in macs.note.iloc[0]
