import re
import tracemalloc

import numpy as np
import pytest
from beams import one_force, random_beam, uniform
from beams_in_time import buildable_case

import beamcheck as bc
from beamcheck import fem
from beamcheck.fem.stepped import transients_on


def textbook_newmark(beam, moving, elements, steps):
    """Dense matrices and Hermite's loads, on a unit beam that is free at x = 0 and clamped at x = 1."""
    K, M = (matrix.toarray() for matrix in fem.matrices(beam, elements))
    C = moving.rayleigh_damping[0] * M + moving.rayleigh_damping[1] * K
    beta, gamma, dt, h = moving.beta, moving.gamma, 1 / moving.speed[0] / steps, 1 / elements

    def load(step):
        element = min(step * elements // steps, elements - 1)
        s, f = step * elements / steps - element, np.zeros(len(K) + 2)
        f[2 * element : 2 * element + 4] = (
            1 - 3 * s**2 + 2 * s**3,
            h * s * (1 - s) ** 2,
            s**2 * (3 - 2 * s),
            h * s**2 * (s - 1),
        )
        return f[:-2]

    u, v, a = np.zeros(len(K)), np.zeros(len(K)), np.linalg.solve(M, load(0))
    history = [(0, 0, a[0])]
    for step in range(1, steps + 1):
        u, v = u + dt * v + (0.5 - beta) * dt**2 * a, v + (1 - gamma) * dt * a
        a = np.linalg.solve(M + gamma * dt * C + beta * dt**2 * K, load(step) - C @ v - K @ u)
        u, v = u + beta * dt**2 * a, v + gamma * dt * a
        history.append((u[0], v[0], a[0]))
    return np.transpose(history)


@pytest.mark.parametrize("method", ["modal", "direct"])
@pytest.mark.parametrize(
    ("beta", "gamma", "damping"),
    [(0.25, 0.5, (0, 0)), (0.3025, 0.6, (0.3, 1e-3)), (1 / 6, 0.5, (0.2, 0)), (0, 0.5, (0.2, 0))],
)
def test_both_paths_are_textbook_newmark_from_a_free_end(method, beta, gamma, damping):
    beam = uniform("free", "clamped")
    moving = one_force(2.0, stations=[0], beta=beta, gamma=gamma, rayleigh_damping=damping, acceleration_cutoff=1e6)
    result = fem.moving(beam, moving, 4, 1500, method=method)
    for name, expected in zip(
        ("deflection", "velocity", "acceleration"), textbook_newmark(beam, moving, 4, 1500), strict=True
    ):
        assert getattr(result, name)[0, 0] == pytest.approx(expected, abs=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("theory", "settings"),
    [
        ("timoshenko", {}),
        ("euler-bernoulli", {"mass": "lumped"}),
        ("shear", {"element": "high-order"}),
        ("timoshenko", {"element": "linear-full"}),
    ],
)
def test_the_two_paths_agree_over_several_stretches_of_steps(theory, settings):
    beam = random_beam(5, theory, beds=True, axial=True)
    axles = [bc.Axle(force=1e5), bc.Axle(force=4e4, offset=1.7)]
    moving = bc.Moving(speed=60, axles=axles, after=0.03, rayleigh_damping=(2, 0))
    modal, direct = (fem.moving(beam, moving, 12, 13_000, method=method, **settings) for method in ("modal", "direct"))
    for name, tolerance in (("deflection", 1e-7), ("moment", 1e-5), ("acceleration", 1e-6)):
        one, other = getattr(modal, name), getattr(direct, name)
        assert np.abs(one - other).max() < tolerance * np.abs(one).max()


@pytest.mark.parametrize(("gamma", "order"), [(0.5, 2), (0.7, 1)])
def test_order_in_time(gamma, order):
    moving = one_force(1.5, gamma=gamma, beta=(gamma + 0.5) ** 2 / 4, rayleigh_damping=(0, 1e-3))
    ends = [fem.moving(uniform(), moving, 4, steps).deflection[0, 0, -1] for steps in (1000, 2000, 4000)]
    assert np.log2((ends[0] - ends[1]) / (ends[1] - ends[2])) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize("method", ["modal", "direct"])
def test_undamped_free_vibration_keeps_its_energy(method):
    """Two lumped elements leave one unit mass of ½ on a spring of 48."""
    result = fem.moving(uniform(), one_force(2.0, after=50), 2, 2000, mass="lumped", method=method)
    free = result.time[0] > 0.55
    energy = 48 * result.deflection[0, 0, free] ** 2 + 0.5 * result.velocity[0, 0, free] ** 2
    assert energy.min() > 1e-3
    assert np.ptp(energy) < 1e-9 * energy.min()


def test_an_unstable_step_is_refused_with_the_true_limit():
    limit = np.sqrt(12) / fem.modal(uniform(), 10, 5).omega[-1]
    moving, least = one_force(1.0, beta=1 / 6), int(np.ceil(1 / limit))
    with pytest.raises(bc.InputError) as refusal:
        fem.moving(uniform(), moving, 5, least - 1)
    assert float(re.search(r"limit is (\S+) s", str(refusal.value))[1]) == pytest.approx(limit, rel=1e-3)
    assert fem.moving(uniform(), moving, 5, least).amplification[0, 0] < 2
    with pytest.raises(bc.InputError, match="no mass"):
        fem.moving(uniform(), moving, 5, mass="lumped")


@pytest.mark.parametrize("beam", [uniform(), uniform("free", "clamped"), uniform(theory="shear", kGA=30)])
@pytest.mark.parametrize("speed", [0.05, 1.0, 9.0])
def test_the_default_step_keeps_the_time_error_under_a_thousandth(beam, speed):
    default = fem.moving(beam, one_force(speed, after=0.5), 20)
    finer = fem.moving(beam, one_force(speed, after=0.5), 20, 8 * default.steps)
    assert default.peak_deflection == pytest.approx(finer.peak_deflection, rel=1e-3)


@pytest.mark.parametrize("element", ["standard", "high-order"])
def test_a_crawl_is_exact_at_a_station_inside_an_element(element):
    beam, crawl = uniform("clamped", "pinned", theory="shear", kGA=20), one_force(1e-5, stations=[0.41])
    exact, result = bc.analytic.moving(beam, crawl), fem.moving(beam, crawl, 3, 2000, element=element)
    assert result.static_deflection == pytest.approx(exact.static_deflection, rel=1e-9)
    assert result.deflection == pytest.approx(exact.deflection, abs=1e-6)
    assert result.moment == pytest.approx(exact.moment, abs=1e-5)


def test_a_station_on_a_support_has_no_amplification():
    result = fem.moving(uniform(length=0.7), one_force(1.0, stations=[0, 0.7]), 7, 100)
    assert not result.deflection.any()
    assert np.isnan(result.amplification).all()


def test_a_tiny_step_loses_no_digits():
    result = fem.moving(uniform(), one_force(2.0), 2, 3_000_000, mass="lumped")
    assert result.peak_deflection == pytest.approx(
        fem.moving(uniform(), one_force(2.0), 2, 100_000, mass="lumped").peak_deflection, rel=1e-7
    )


def test_memory_does_not_grow_as_steps_times_mesh():
    tracemalloc.start()
    fem.moving(uniform(), one_force(1.0), 100, 200_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.25 * 8 * 200 * 200_000


@pytest.mark.parametrize("damping", [{"damping_ratio": 0.02}, {"rayleigh_damping": (0.2, 1e-4)}])
def test_large_meshes_take_their_own_paths(damping):
    moving = one_force(1.5, **damping)
    exact = bc.analytic.moving(uniform(), moving)
    result = fem.moving(uniform(), moving, 1600, 2000)
    assert result.peak_deflection == pytest.approx(exact.peak_deflection, rel=1e-4)
    assert np.abs(result.moment - exact.moment).max() < 5e-3 * exact.moment.max()


@pytest.mark.parametrize("seed", [1, 7, 13, 19, 20, 54])
def test_leaping_over_steps_gives_the_numbers_of_taking_them_all(seed):
    case, element = buildable_case(seed), ("standard", "high-order")[seed % 2]
    every, lean = (fem.moving(case.beam, case.moving, 12, 256_000, element=element, lean=own) for own in (False, True))
    assert lean.deflection == pytest.approx(every.deflection[..., ::128], abs=1e-8 * every.peak_deflection.max())
    assert lean.peak_deflection == pytest.approx(every.peak_deflection, abs=1e-4 * every.peak_deflection.max())


@pytest.mark.parametrize("history", [[[0, 1]], [[0, 0], [0.3, 1], [0.3, -2], [0.77, 0]], {"sine": 3.3, "cycles": 1.25}])
def test_a_sampled_transient_is_the_whole_one_at_those_steps(history):
    beam = uniform(parts={"loads": [bc.Force(at=0.3, value=1)]})
    solver = transients_on(beam, bc.Transient(duration=1, history=history, steps=64_000), 8, bc.Fem())
    every, sampled = solver.solve(), solver.solve(samples=1000)
    assert sampled.moment == pytest.approx(every.moment[:, ::64], abs=1e-9 * every.peak_moment.max())
