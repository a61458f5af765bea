"""Sums of free vibrations, whose states change only at certain events."""

from math import isqrt

import numpy as np

from ...model.arrays import Bools, Complexes, Floats, Ints

_TERMS_AT_ONCE = 500_000
_ON_THE_GRID = 1e-9  # of its spacing
_WORTH_A_TABLE = 3  # instants to an event


def free_vibration(events: Floats, states: Complexes, rates: Complexes, weights: Complexes, instants: Floats) -> Floats:
    """Re Σ weights × state × exp(rate × time since the last event), [row, instant]; zero before the first event.

    `states` is [event, pole], and `weights` is [row, pole].
    """
    last = np.searchsorted(events, instants, side="right") - 1
    total, is_left = np.zeros((len(weights), len(instants))), last >= 0
    if len(instants) > max(_WORTH_A_TABLE * len(events), 500):
        spacing, is_even = _even_ones(instants)
        even = np.flatnonzero(is_even & is_left)
        if len(even) > len(instants) / 2:
            total[:, even] = _evenly(events, states, rates, weights, instants[even], last[even], spacing)
            is_left &= ~is_even
    others = np.flatnonzero(is_left)
    for part in np.array_split(others, len(others) * len(rates) // _TERMS_AT_ONCE + 1):
        z = states[last[part]] * np.exp(np.outer(instants[part] - events[last[part]], rates))
        total[:, part] = (weights @ z.T).real
    return total


def _even_ones(instants: Floats) -> tuple[float, Bools]:
    """The usual spacing, and which instants lie on a grid of it from the first to the last."""
    span, usual = instants[-1] - instants[0], np.median(np.diff(instants))
    if not 0 < usual <= span:
        return 0.0, np.zeros(len(instants), bool)
    spacing = span / round(span / usual)
    places = (instants - instants[0]) / spacing
    return spacing, np.abs(places - np.rint(places)) < _ON_THE_GRID


def _evenly(
    events: Floats,
    states: Complexes,
    rates: Complexes,
    weights: Complexes,
    instants: Floats,
    last: Ints,
    spacing: float,
) -> Floats:
    """Runs of instants with no event or gap between them share one table of exponentials."""
    follows = (np.diff(last) == 0) & (np.abs(np.diff(instants) / spacing - 1) < 0.5)
    heads = np.flatnonzero(np.append(True, ~follows))
    width = min(2 * isqrt(len(instants)), 3 * len(instants) // (2 * len(heads))) + 1
    rank = (np.arange(len(instants)) - np.repeat(heads, np.diff(heads, append=len(instants)))) % width
    heads = np.flatnonzero(rank == 0)
    starting = states[last[heads]] * np.exp(np.outer(instants[heads] - events[last[heads]], rates))
    table, run = np.exp(np.outer(spacing * np.arange(width), rates)), np.cumsum(rank == 0) - 1
    # Viewed as pairs of reals, a product with the conjugate is the real part of the complex product.
    real = np.ascontiguousarray(starting).view(float)
    return np.array([(real @ (table * row).conj().view(float).T)[run, rank] for row in weights]).reshape(-1, len(run))
