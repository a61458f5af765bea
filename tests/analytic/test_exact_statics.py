import numpy as np
import pytest
from answers import NAMES, reference_errors
from beams import THEORIES, random_beam, uniform
from hypothesis import given
from hypothesis import strategies as st

import beamcheck as bc
from beamcheck import analytic

seeds, theories = st.integers(0, 10**6), st.sampled_from(THEORIES)


@pytest.mark.parametrize("name", NAMES)
def test_reference_answers(name):
    for analysis, error in reference_errors(name, analytic).items():
        assert error < (1e-5 if analysis == "moving" else 1e-12)


def test_maxima_are_found_not_sampled():
    a, b = 0.7, 0.3
    result = analytic.static(uniform(parts={"loads": [bc.Force(at=a, value=1)]}))
    peak = b * (1 - b**2) ** 1.5 / (9 * np.sqrt(3))
    assert result.max_deflection == pytest.approx((peak, np.sqrt((1 - b**2) / 3)), rel=1e-12)
    assert result.max_moment == pytest.approx((a * b, a))
    assert (result.shear(a, "left"), result.shear(a, "right")) == pytest.approx((b, -a))
    triangle = analytic.static(uniform(parts={"loads": [bc.Distributed(value=0, end_value=1)]}))
    assert triangle.max_moment == pytest.approx((1 / (9 * np.sqrt(3)), 1 / np.sqrt(3)), rel=1e-12)


@pytest.mark.parametrize("axial", [0, 1.9, 2 - 1e-9, 2, 2 + 1e-9, 3, -0.9])
def test_a_rail_of_700_decay_lengths_with_roots_of_every_kind(axial):
    """With EI = winkler = 1, the roots coincide at a tension of 2."""
    rail = uniform(length=1000, winkler=1, compression=-axial, parts={"loads": [bc.Force(at=500, value=1)]})
    assert analytic.static(rail).deflection(500) == pytest.approx(1 / (2 * np.sqrt(2 + axial)), rel=1e-12)


@given(seeds, theories)
def test_reactions_balance_the_loads(seed, theory):
    beam = random_beam(seed, theory)
    force, _, spread = beam.loads
    total = force.value + (spread.value + spread.end_value) / 2 * (spread.end - spread.start)
    reactions = analytic.static(beam).reactions
    assert reactions.sum() == pytest.approx(total, abs=1e-11 * np.abs(reactions).sum())


@given(seeds, theories)
def test_reciprocity(seed, theory):
    beam = random_beam(seed, theory, beds=True, axial=True)
    beam = beam.replace(supports=[support.replace(settlement=0) for support in beam.supports])
    a, b = 0.31 * beam.length, 0.83 * beam.length
    pushed = analytic.static(beam.replace(loads=[bc.Force(at=a, value=1)]))
    turned = analytic.static(beam.replace(loads=[bc.Moment(at=b, value=1)]))
    assert pushed.rotation(b) == pytest.approx(turned.deflection(a), abs=1e-11 * abs(pushed.largest("rotation").value))


@given(seeds, theories)
def test_mirror_image(seed, theory):
    beam = random_beam(seed, theory, beds=True, axial=True)
    L, (force, couple, spread) = beam.length, beam.loads
    mirror = beam.replace(
        segments=beam.segments[::-1],
        **{name: [p.replace(at=L - p.at) for p in getattr(beam, name)] for name in ("supports", "hinges", "masses")},
        loads=[
            force.replace(at=L - force.at),
            bc.Moment(at=L - couple.at, value=-couple.value),
            bc.Distributed(value=spread.end_value, end_value=spread.value, start=L - spread.end, end=L - spread.start),
        ],
    )
    x, one, other = np.linspace(0, L, 41), analytic.static(beam), analytic.static(mirror)
    for quantity, sign in (("deflection", 1), ("rotation", -1), ("moment", 1), ("shear", -1)):
        peak = abs(one.largest(quantity).value)
        assert one.at(quantity, x) == pytest.approx(sign * other.at(quantity, L - x, "left"), abs=1e-10 * peak)
    assert analytic.modal(beam, 8).omega == pytest.approx(analytic.modal(mirror, 8).omega, rel=1e-11)
    assert analytic.buckling(beam, 2).load_factor == pytest.approx(analytic.buckling(mirror, 2).load_factor, rel=1e-11)


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
@pytest.mark.parametrize(("metre", "newton"), [(1e-6, 1e-9), (1e3, 1e6)])
def test_change_of_units(side, metre, newton):
    def solve(m, N):
        properties = {"length": m, "EI": N * m**2, "kGA": 90 * N, "winkler": 50 * N / m**2, "compression": N}
        inertia = {"mass_per_length": N / m**2, "rotary_inertia": N / 300}
        loads = {"loads": [bc.Force(at=0.4 * m, value=N)]}
        beam = uniform("clamped", "free", theory="timoshenko", parts=loads, **properties, **inertia)
        return [side.static(beam).deflection(m) / m, *side.modal(beam).omega, *side.buckling(beam).load_factor]

    assert solve(metre, newton) == pytest.approx(solve(1, 1), rel=1e-11)
