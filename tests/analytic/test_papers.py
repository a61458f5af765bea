"""Each paper's method against its printed figures, and against the general exact solver."""

import numpy as np
import pytest
from beams import random_beam, uniform

import beamcheck as bc
from beamcheck import analytic
from beamcheck.analytic.papers import clebsch, khachiyan, kopacz, krylov, maximov

X = np.linspace(0, 1, 23)


def sprung(k, *loads):
    supports = [bc.Support(at=x, type="pinned" if k else "clamped", rotational=16 / k if k else 0) for x in (0, 1)]
    return uniform("free", "free", parts={"supports": supports, "loads": loads})


def assert_same_shapes(shapes, exact):
    factors = (shapes * exact).sum(axis=1, keepdims=True) / (exact**2).sum(axis=1, keepdims=True)
    assert shapes / factors == pytest.approx(exact, abs=1e-9)


@pytest.mark.parametrize("k", [0, 0.3, 5, 200, np.inf])
def test_maximovs_corrected_equation_is_exact(k):
    assert maximov.roots(k, 6) ** 2 == pytest.approx(analytic.modal(sprung(k), 6).omega, rel=1e-12)


def test_maximovs_table_1():
    unit = np.sqrt(2e11 * 0.0022 / (7850 * 0.0284)) / 16.5**2
    assert maximov.flexibility(length=16.5, EI=4.4e8, rotational=85333333.33) == pytest.approx(5)
    assert unit * maximov.roots(5, as_printed=True) ** 2 == pytest.approx([76.7682], abs=5e-5)
    assert unit * maximov.roots(5) ** 2 == pytest.approx([71.886325], abs=5e-7)
    series = unit * np.pi**2 * maximov.functions([0, 5, np.inf]).frequency
    assert series == pytest.approx([117.6152, 72.7271, 50.9289], abs=5e-5)


@pytest.mark.parametrize(("terms", "force", "spread"), [(1, -0.0071, -0.0050), (2000, 0.0088, -0.0112)])
def test_maximovs_series_has_its_known_errors(terms, force, spread):
    central, even = (analytic.static(sprung(5, load)) for load in (bc.Force(at=0.5, value=1), bc.Distributed(value=1)))
    assert maximov.force_deflection(0.5, 5, terms=terms) / central.deflection(0.5) - 1 == pytest.approx(force, abs=5e-5)
    assert maximov.uniform_deflection(0.5, 5, terms=terms) / even.deflection(0.5) - 1 == pytest.approx(spread, abs=5e-5)


@pytest.mark.parametrize("k", [0, np.inf])
def test_maximovs_series_converges_where_its_terms_are_orthogonal(k):
    pair = analytic.static(sprung(k, bc.Force(at=0.3, value=0.5), bc.Force(at=0.7, value=0.5)))
    assert maximov.force_deflection(X, k, at=0.3, terms=3000) == pytest.approx(pair.deflection(X), abs=1e-11)


def test_maximovs_functions_as_printed():
    k, pi = 5.0, np.pi
    phi = 48 / pi**3 * (8 + k * pi) / (3 * pi**2 * k**2 + 320 * k + 768)
    phi_q = (2 + k) / (4 * pi**3 * (4 + 5 * k / 3 + pi**2 * k**2 / 64))
    force = (phi * (8 + pi * k) / (8 * pi), phi, 2 * pi * phi, pi * (2 + k * pi / 8) * phi)
    spread = (phi_q * (8 + k * pi) / (4 * pi), phi_q, 4 * pi * phi_q, pi * (4 + k * pi / 4) * phi_q)
    assert maximov.functions(k)[:8] == pytest.approx(force + spread)
    assert maximov.functions(0).force_end_moment * 8 - 1 == pytest.approx(-0.189, abs=5e-4)
    assert maximov.functions(np.inf).uniform_deflection == pytest.approx(4 / pi**5)


@pytest.mark.parametrize("ends", khachiyan.ENDS)
@pytest.mark.parametrize("nu2", [1e-4, 0.08, 30])
def test_khachiyans_roots_and_shapes(ends, nu2):
    exact = analytic.modal(uniform(*ends.split("-"), theory="shear", kGA=1 / nu2), 15)
    roots = khachiyan.roots(ends, nu2, 15)
    assert khachiyan.frequency_parameter(roots, nu2) == pytest.approx(exact.omega, rel=1e-11)
    assert khachiyan.root_of(exact.omega, nu2) == pytest.approx(roots, rel=1e-11)
    assert_same_shapes(khachiyan.shapes(X, ends, nu2, 15), exact.deflection(X))
    bending = analytic.modal(uniform(*ends.split("-")), 15).omega
    assert khachiyan.frequency_ratio(ends, nu2, 15) == pytest.approx(exact.omega / bending)
    assert khachiyan.shear_roots(ends, 1e7) == pytest.approx(khachiyan.pure_shear_roots(ends), rel=1e-4)


@pytest.mark.parametrize("ends", kopacz.ENDS)
def test_kopaczs_roots_shapes_and_orthogonality(ends):
    exact, roots = analytic.modal(uniform(*ends.split("-")), 60), kopacz.roots(ends, 60)
    assert roots**2 == pytest.approx(exact.omega, rel=1e-13)
    assert np.abs(kopacz.shapes(X, ends, 60)) == pytest.approx(np.abs(exact.deflection(X)), abs=1e-10)
    assert kopacz.orthogonality(ends, 60) == pytest.approx(np.eye(60), abs=1e-11)
    assert (np.abs(kopacz.asymptotic_roots(ends, 60) - roots)[1:] < 2.1 * np.exp(-roots[1:]) + 1e-12).all()


def test_slope_deflection_is_static_at_zero_and_smooth_where_its_formulas_change():
    assert kopacz.slope_deflection(0) == pytest.approx((4, 2, 6, 6, 12, 12))
    assert kopacz.slope_deflection(1 - 1e-12) == pytest.approx(kopacz.slope_deflection(1), rel=1e-11)


@pytest.mark.parametrize("mode", range(5))
def test_end_forces_are_those_of_a_vibrating_member(mode):
    springs = [bc.Support(at=x, type="spring", translational=k, rotational=k / 9) for x, k in ((0, 0.2), (2, 40))]
    exact = analytic.modal(uniform("free", "free", length=2, EI=3, parts={"supports": springs}), 5)
    w, theta, M, V = (exact.at(name, [0, 2])[mode] for name in ("deflection", "rotation", "moment", "shear"))
    forces = kopacz.end_forces(2 * (exact.omega[mode] ** 2 / 3) ** 0.25, length=2, EI=3, rotations=theta, deflections=w)
    assert forces == pytest.approx((M[0], -M[1], *V), rel=1e-8)


def test_clebschs_four_examples():
    assert clebsch.solve(clebsch.cantilever_example()).text() == "EI w(x) = 10.2 x^2 - 2 x^3"
    second = clebsch.solve(clebsch.simple_span_example())
    assert second.text() == "EI w(x) = 13.3333 x - 1.66667 x^3 + 5 <x - 2>^3"
    assert second.latex() == r"EI\,w(x) = 13.3333 x - 1.66667 x^{3} + 5 \langle x - 2 \rangle^{3}"
    assert second.deflection(1.633) == pytest.approx(14.5155, abs=5e-5)
    assert clebsch.solve(clebsch.simple_span_example(length=2, force=6, at=1)).deflection(1) == pytest.approx(1)
    fourth = clebsch.solve(clebsch.overhang_example(q=12, a=2, couple=6, b=3, c=4, length=5, EI=1))
    assert fourth.text(symbols=True) == (
        "EI w(x) = D + C x - R1/6 x^3 + q1/24 x^4 - q1/24 <x - 2>^4 - M2/2 <x - 3>^2 - R2/6 <x - 4>^3"
    )
    assert fourth.reactions == pytest.approx((16.5, 7.5))


@pytest.mark.parametrize("seed", range(15))
def test_clebschs_method_on_any_uniform_beam(seed):
    beam = random_beam(seed, "euler-bernoulli")
    beam = beam.replace(segments=[bc.Segment(length=beam.length, EI=3e7)])
    equation, exact, x = clebsch.solve(beam), analytic.static(beam), X * beam.length
    for quantity in ("deflection", "rotation", "moment", "shear"):
        inner = x[np.abs(x[:, None] - exact.fields.edges[1:-1]).min(axis=1) > 1e-9]
        assert getattr(equation, quantity)(inner) == pytest.approx(
            exact.at(quantity, inner), abs=1e-8 * abs(exact.largest(quantity).value)
        )
    assert equation.reactions == pytest.approx(exact.reactions, abs=1e-8 * np.abs(exact.reactions).max())


def test_clebschs_method_refuses_what_it_cannot_do():
    with pytest.raises(bc.InputError, match="bed"):
        clebsch.solve(uniform(winkler=1))


@pytest.mark.parametrize(
    ("bed", "speed"),
    [
        ({}, 1e-4),
        ({}, 2.0),
        ({"winkler": 500}, 3.0),
        ({"winkler": 1e9}, 50.0),
        ({"winkler": 400, "pasternak": 58, "foundation_mass": 1}, 3.0),  # the roots coincide
    ],
)
def test_krylovs_forced_part_is_a_static_beam_under_compression(bed, speed):
    span, t = krylov.Span(length=1, EI=1, mass_per_length=1, **bed), 0.37 / speed
    compressed = uniform(**bed, compression=span.mass * speed**2, parts={"loads": [bc.Force(at=0.37, value=1)]})
    static = analytic.static(compressed)
    peak = static.max_deflection.value
    assert span.forced(X, t, speed) == pytest.approx(static.deflection(X), abs=1e-11 * peak)
    assert span.forced_series(X, t, speed, terms=20_000) == pytest.approx(static.deflection(X), abs=1e-7 * peak)
    assert span.buckling_load == pytest.approx(analytic.buckling(compressed).load_factor[0] * span.mass * speed**2)
    assert span.buckling_lower_bound <= span.buckling_load


@pytest.mark.parametrize("speed", [1.0, 8.0])
def test_krylovs_parts_add_up_before_during_and_after(speed):
    span, t = krylov.Span(length=1, EI=1, mass_per_length=1, winkler=50), np.linspace(-0.2, 2, 45) / speed
    parts = span.forced(0.4, t, speed) + span.free_series(0.4, t, speed, terms=3000)
    assert parts == pytest.approx(span.deflection(0.4, t, speed, terms=3000), abs=1e-11)


def test_at_the_critical_speed_only_the_whole_is_finite():
    span = krylov.Span(length=1, EI=1, mass_per_length=1)
    assert 48 * span.deflection(0.5, 1 / np.pi, span.critical_speed) == pytest.approx(48 / np.pi**3)
    with pytest.raises(bc.InputError, match="critical speed"):
        span.forced(0.5, 0.1, span.critical_speed)
