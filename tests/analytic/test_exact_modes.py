import numpy as np
import pytest
from beams import THEORIES, random_beam, uniform
from scipy.optimize import brentq

import beamcheck as bc
from beamcheck import analytic

WAVES = np.pi * np.arange(1, 201)


def timoshenko_branches(k, kGA, J):
    """ω² of the two spectra of a unit simple span."""
    b, c = kGA * k**2 * J + k**2 + kGA, kGA * k**4
    root = np.sqrt(b**2 - 4 * J * c)
    return 2 * c / (b + root), (b + root) / (2 * J)


def test_mode_200_is_as_good_as_mode_1():
    result, x = analytic.modal(uniform(), 200), np.array([0.123, 0.777])
    assert result.omega == pytest.approx(WAVES**2, rel=1e-14)
    assert result.deflection(x) == pytest.approx(np.sqrt(2) * np.sin(np.outer(WAVES, x)), abs=1e-11)


@pytest.mark.parametrize("partner", [0, 1])
def test_both_timoshenko_spectra_with_a_double_root(partner):
    """The sixth mode of the first spectrum is made equal to the cut-off mode, or to the next above it."""
    kGA = 100.0

    def gap(J):
        return timoshenko_branches(6 * np.pi, kGA, J)[0] - timoshenko_branches(partner * np.pi, kGA, J)[1]

    J = brentq(gap, 1e-4, 0.05, xtol=1e-18, rtol=1e-15)
    expected = np.sqrt(np.sort([*np.ravel(timoshenko_branches(WAVES, kGA, J)), kGA / J]))[:60]
    assert analytic.modal(uniform(theory="timoshenko", kGA=kGA, rotary_inertia=J), 60).omega == pytest.approx(
        expected, rel=1e-13
    )


def mass_products(beam, result):
    points, weights = np.polynomial.legendre.leggauss(120)
    edges = result.fields.edges
    x = (edges[:-1, None] + np.diff(edges)[:, None] * (points + 1) / 2).ravel()
    weights = np.outer(np.diff(edges) / 2, weights).ravel()
    segments = [beam.segments[n] for n in np.searchsorted(beam.steps, x) - 1]
    w, theta = result.deflection(x), result.rotation(x)
    total = w * weights * [s.mass_per_length + s.foundation_mass for s in segments] @ w.T
    if beam.has_rotary_inertia:
        total += theta * weights * [s.rotary_inertia for s in segments] @ theta.T
    for mass in beam.masses:
        w, theta = result.deflection(mass.at), result.rotation(mass.at)
        total += mass.value * np.outer(w, w) + mass.rotary_inertia * np.outer(theta, theta)
    return total


@pytest.mark.parametrize("seed", range(12))
def test_shapes_are_mass_orthonormal(seed):
    beam = random_beam(seed, THEORIES[seed % 4], beds=seed % 3 == 0, supported=False)
    assert mass_products(beam, analytic.modal(beam, 25)) == pytest.approx(np.eye(25), abs=1e-9)


@pytest.mark.parametrize(
    ("beam", "expected"),
    [
        (uniform("free", "free"), [0, 0, 22.373285448061]),
        (uniform("free", "free", winkler=100), [10, 10, np.sqrt(100 + 22.373285448061**2)]),
        (uniform("guided", "guided", compression=1), [0, np.sqrt(np.pi**4 - np.pi**2)]),
        (uniform(winkler=4e10), np.sqrt(4e10 + WAVES[:12] ** 4)),
        (
            uniform(
                "clamped",
                "clamped",
                length=5,
                parts={"supports": [bc.Support(at=x, type="clamped") for x in (1, 2, 3, 4)]},
            ),
            [22.373285448061] * 5 + [61.672822867920],
        ),
    ],
    ids=["rigid", "at the bed's frequency", "rigid and compressed", "long rail", "five equal spans"],
)
def test_equal_and_clustered_frequencies(beam, expected):
    """22.373 and 61.673 are the squares of the first roots of cos λ cosh λ = 1."""
    result = analytic.modal(beam, len(expected))
    assert result.omega == pytest.approx(expected, rel=1e-12)
    assert mass_products(beam, result) == pytest.approx(np.eye(len(expected)), abs=1e-8)
    assert bc.fem.modal(beam, len(expected), 1500).omega == pytest.approx(expected, rel=1e-8)


def test_two_pins_close_together_act_as_a_clamp():
    """A cantilever's frequencies are the squares of the roots of cos λ cosh λ = −1."""
    beam = uniform("pinned", "free", parts={"supports": [bc.Support(at=1e-9, type="pinned")]})
    assert analytic.modal(beam, 2).omega == pytest.approx([3.5160152685, 22.034491565], rel=1e-8)


def test_a_massless_beam_has_only_its_point_masses_modes():
    beam = uniform("clamped", "free", mass_per_length=0, parts={"masses": [bc.Mass(at=1, value=2)]})
    assert analytic.modal(beam, 1).omega == pytest.approx([np.sqrt(3 / 2)], rel=1e-14)
    with pytest.raises(bc.InputError, match="has 1 modes"):
        analytic.modal(beam, 2)


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
def test_tension_holds_a_pendulum(side):
    beam = uniform("pinned", "free", EI=1e6, compression=-1)
    assert side.modal(beam, 1).omega == pytest.approx([np.sqrt(3)], rel=1e-6)


@pytest.mark.parametrize("winkler", [0, 4 * np.pi**4, 1e7])
def test_no_buckling_factor_is_missed_on_a_bed(winkler):
    """At 4π⁴, one half wave and two buckle together."""
    expected = np.sort(WAVES**2 + winkler / WAVES**2 + 3)[:20]
    beam = uniform(winkler=winkler, pasternak=3, compression=1)
    assert analytic.buckling(beam, 20).load_factor == pytest.approx(expected, rel=1e-12)


def test_shear_buckling_follows_engesser_and_says_where_it_ends():
    result = analytic.buckling(uniform(theory="shear", kGA=20, compression=1), 30)
    assert result.load_factor == pytest.approx(1 / (1 / WAVES[:30] ** 2 + 1 / 20), rel=1e-12)
    assert result.deflection([0.25, 0.5])[0] == pytest.approx([np.sqrt(0.5), 1], rel=1e-2)
    with pytest.raises(bc.InputError, match="no exact answer"):
        analytic.buckling(uniform(theory="shear", kGA=10, winkler=1e4, compression=1))


@pytest.mark.parametrize("side", [bc.analytic, bc.fem])
@pytest.mark.parametrize("analysis", ["static", "modal"])
def test_compression_past_buckling_is_refused_with_its_factor(side, analysis):
    with pytest.raises(bc.InputError, match=r"factor is 0\.49348"):
        getattr(side, analysis)(uniform(compression=20))
    with pytest.raises(bc.InputError, match="mechanism"):
        getattr(side, analysis)(uniform("pinned", "free", compression=1e-3))
