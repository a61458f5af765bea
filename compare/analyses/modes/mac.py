"""The modal assurance criterion between exact and FE shapes, weighted by mass."""

from collections.abc import Callable

import numpy as np

from ....model import Beam, ModalResult, limits
from ....model.arrays import Floats
from ....model.beams.layout import Layout


def mac(
    beam: Beam, exact: ModalResult, trial: ModalResult, more: Callable[[int], ModalResult], tolerance: float
) -> list[tuple[float, str]]:
    """For each trial mode its MAC, and a note where it is taken against a subspace.

    Frequencies that repeat have no single shape. Nor can a mesh tell apart frequencies that are closer
    than its own error. Either way the shape is projected on all of those exact modes.
    """
    count = len(trial.omega)
    omega = exact.omega[:count]
    reach = np.clip(2 * np.abs(trial.omega - omega), 1e-9 * omega, 0.01 * omega)
    while True:
        scores = _project(beam, exact, trial, reach)
        could_repeat = exact.omega[-1] <= (omega + reach).max() and len(exact.omega) < limits.MODES
        # Thousands of equal spans have thousands of close modes. More of them could only raise a score that passes.
        good_enough = 1 - (1e-9 if len(exact.omega) * len(beam.supports) < 1000 else tolerance / 10)
        costly = len(exact.omega) > 2 * count and len(exact.omega) * len(beam.supports) > 300_000
        if not could_repeat or costly or min(score for score, _ in scores) > good_enough:
            return scores
        longer = more(2 * len(exact.omega) - count + 2)
        if len(longer.omega) == len(exact.omega):
            return scores
        exact = longer


def _project(beam: Beam, exact: ModalResult, trial: ModalResult, reach: Floats) -> list[tuple[float, str]]:
    shapes, trials = (_weighted(beam, result, len(exact.omega)) for result in (exact, trial))
    scores = []
    for mode, shape in enumerate(trials):
        equal = np.flatnonzero(np.abs(exact.omega - exact.omega[mode]) <= reach[mode])
        basis = np.linalg.qr(shapes[equal].T)[0]
        score = min(float(np.sum((shape @ basis) ** 2) / (shape @ shape)), 1.0)
        note = f"MAC against the subspace of modes {equal[0] + 1} to {equal[-1] + 1}" if len(equal) > 1 else ""
        scores.append((score, note))
    return scores


def _weighted(beam: Beam, result: ModalResult, modes: int) -> Floats:
    """Samples whose products sum to the kinetic energy; rotation counts, as the cut-off mode has no other."""
    layout = Layout.of(beam)
    counts = np.ceil(layout.lengths / layout.length * (200 + 4 * modes)).astype(int) + 4
    interval = np.repeat(np.arange(len(counts)), counts)
    width = (layout.lengths / counts)[interval]
    x = np.append(np.cumsum(width) - width / 2, layout.x)
    parts, own = (
        [],
        layout.sample(((x[: len(width)] - layout.x[interval]) / layout.lengths[interval])[:, None], interval),
    )
    for quantity, per_length, points in (
        ("deflection", own.mass, layout.point_mass),
        ("rotation", own.rotary_inertia, layout.point_inertia),
    ):
        weights = np.append(per_length[:, 0] * width, points)
        parts.append(result.at(quantity, x[weights > 0]) * np.sqrt(weights[weights > 0]))
    return np.concatenate(parts, axis=1)
