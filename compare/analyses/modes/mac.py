"""The modal assurance criterion (Allemang and Brown 1982) between exact and FE shapes, weighted by mass."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....model import limits
from ....model.arrays import Floats
from ..structures.view import ModesView

# Of modes times supports. Thousands of equal spans have thousands of close modes, and they are costly to find.
_MANY, _TOO_MANY = 1000, 300_000


def mac(
    view: ModesView, trial: Any, at_least: Callable[[int], Any], supports: int, tolerance: float
) -> list[tuple[float, str]]:
    """For each trial mode its MAC, and a note where it is taken against a subspace. `at_least` gives exact modes.

    Frequencies that repeat have no single shape. Nor can a mesh tell apart frequencies that are closer
    than its own error. Either way the shape is projected on all of those exact modes.
    """
    count = len(trial.omega)
    exact = at_least(count)
    omega = exact.omega[:count]
    closeness = np.clip(2 * np.abs(trial.omega - omega), 1e-8 * omega, 0.01 * omega)
    while True:
        scores, known = _projected(view, exact, trial, closeness), len(exact.omega)
        could_repeat = exact.omega[-1] <= (omega + closeness).max() and known < limits.MODES
        # More modes could only raise a score, so one that passes is left alone where they are costly.
        good_enough = 1 - (1e-9 if known * supports < _MANY else tolerance / 10)
        is_costly = known > 2 * count and known * supports > _TOO_MANY
        if not could_repeat or is_costly or min(score for score, _ in scores) > good_enough:
            return scores
        exact = at_least(2 * known - count + 2)
        if len(exact.omega) == known:
            return scores


def _projected(view: ModesView, exact: Any, trial: Any, closeness: Floats) -> list[tuple[float, str]]:
    shapes, trials = (view.kinetic_samples(solution, len(exact.omega)) for solution in (exact, trial))
    scores = []
    for mode, shape in enumerate(trials):
        equal = np.flatnonzero(np.abs(exact.omega - exact.omega[mode]) <= closeness[mode])
        basis = np.linalg.qr(shapes[equal].T)[0]
        score = min(float(np.sum((shape @ basis) ** 2) / (shape @ shape)), 1.0)
        note = f"MAC against the subspace of modes {equal[0] + 1} to {equal[-1] + 1}" if len(equal) > 1 else ""
        scores.append((score, note))
    return scores
