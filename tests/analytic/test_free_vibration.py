import numpy as np
import pytest

from beamcheck.analytic.in_time.free_vibration import free_vibration


@pytest.mark.parametrize("others", [0, 40, 5000])
def test_even_instants_give_the_plain_sum(others):
    dice = np.random.default_rng(others)
    events, rates = np.sort(dice.uniform(0.1, 0.9, 7)), -dice.uniform(0, 3, 5) + 1j * dice.uniform(1, 900, 5)
    states, weights = (dice.normal(size=(rows, 5)) + 1j * dice.normal(size=(rows, 5)) for rows in (7, 2))
    instants = np.union1d(np.linspace(0, 1, 3001), dice.uniform(0, 1, others))
    last = np.searchsorted(events, instants, side="right") - 1
    plain = (weights @ (states[last] * np.exp(np.outer(instants - events[last], rates))).T).real * (last >= 0)
    assert free_vibration(events, states, rates, weights, instants) == pytest.approx(plain, abs=1e-10)
