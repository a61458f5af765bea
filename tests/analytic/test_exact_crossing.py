import numpy as np
import pytest
from beams import one_force, uniform
from scipy.integrate import solve_ivp

import beamcheck as bc
from beamcheck import analytic
from beamcheck.analytic.papers import krylov


@pytest.mark.parametrize(
    ("ratio", "factor"), [(0.125, 1.1211), (0.25, 1.2576), (0.5, 1.7054), (0.617, 1.7317), (1, 48 / np.pi**3)]
)
def test_known_amplifications(ratio, factor):
    """The peaks of Krylov's series, as Szcześniak and Ataman (2018) give it, by the share of the critical speed."""
    result = analytic.moving(uniform(), one_force(ratio * np.pi))
    assert result.amplification[0, 0] == pytest.approx(factor, abs=6e-5)
    assert result.critical_speed == pytest.approx(np.pi)
    assert result.static_deflection == pytest.approx([1 / 48], rel=1e-10)


@pytest.mark.parametrize("ratio", [0.3, 1, 2, 3.5])
def test_whole_history_below_at_and_above_the_critical_speed(ratio):
    bed = {"winkler": 3000, "pasternak": 4, "foundation_mass": 0.5}
    span = krylov.Span(length=1, EI=1, mass_per_length=1, **bed)
    speed, axles = ratio * span.critical_speed, [bc.Axle(force=1), bc.Axle(force=0.6, offset=0.3)]
    result = analytic.moving(uniform(**bed), bc.Moving(speed=speed, axles=axles, stations=[0.4], after=0.05))
    expected = span.train(0.4, result.time[0], speed, axles, terms=2000)
    assert result.critical_speed == pytest.approx(span.critical_speed)
    assert np.abs(result.deflection[0, 0] - expected).max() < result.truncation_error[0, 0] * np.abs(expected).max()
    assert result.truncation_error[0, 0] < 1e-5


@pytest.mark.parametrize("zeta", [0, 0.05, 1, 4])
def test_one_mass_on_a_massless_span_against_an_ode_solver(zeta):
    beam = uniform(mass_per_length=0, parts={"masses": [bc.Mass(at=0.5, value=1)]})
    result = analytic.moving(beam, one_force(1.0, damping_ratio=f"{100 * zeta}%", stations=[0.5], after=0.5))

    def rate(t, state):
        a = np.clip(min(t, 1 - t), 0, None)
        return state[1], a * (3 - 4 * a**2) - 48 * state[0] - 2 * zeta * np.sqrt(48) * state[1]

    time = result.time[0]
    w, v = solve_ivp(rate, (0, 1.5), (0, 0), t_eval=time, rtol=1e-11, atol=1e-14).y
    assert result.deflection[0, 0] == pytest.approx(w, abs=1e-10)
    assert result.velocity[0, 0] == pytest.approx(v, abs=1e-9)
    assert result.acceleration[0, 0] == pytest.approx(
        [rate(*point)[1] for point in zip(time, zip(w, v, strict=True), strict=True)], abs=1e-7
    )


def test_a_crawl_gives_the_static_answers():
    result = analytic.moving(uniform("clamped", "pinned"), one_force(1e-4, stations=[0, 0.5, 1]))
    assert result.amplification[0, 1] == pytest.approx(1, abs=1e-5)
    assert np.isnan(result.amplification[0, [0, 2]]).all()
    assert result.moment[0, :, 1000] == pytest.approx([-3 / 16, 5 / 32, 0], abs=1e-6)


def test_the_cut_off_selects_the_modes_in_the_acceleration():
    result = analytic.moving(uniform(), one_force(1.0, stations=[0.25], acceleration_cutoff=2))
    t, omega = result.time[0], np.pi**2
    first_mode = 2 * np.pi * (omega * np.sin(omega * t) - np.pi * np.sin(np.pi * t)) / (omega**2 - np.pi**2)
    assert result.acceleration_cutoff == 2
    assert result.acceleration[0, 0] == pytest.approx(first_mode * np.sqrt(0.5), abs=1e-12)
