"""How many eigenvalues lie under a trial value (Wittrick and Williams 1971), and the determinant.

The count is the number of negative pivots in the dynamic stiffness matrix, whose pieces are too short
to add any of their own. That matrix is never assembled, since a very short piece would swamp it. The
2×2 stiffness Z of the beam to the left is carried along in homogeneous form instead,

    (p, a, b, c, d) ∝ (1, Z_ww, Z_wθ, Z_θθ, det Z),

which a piece maps linearly, by the minors of its transfer matrix. Nothing is divided, so a rigid
support is simply p = 0, and a pivot is negative where p changes sign.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ..equations import Equations, Pieces

P, A, B, C, D = range(5)
# The pairs of state components whose minors are p, a, b, c, d, and b again.
_PAIRS = ((0, 1), (2, 1), (0, 2), (0, 3), (2, 3), (3, 1))
# A piece is under half a wave long, so the state grows by a modest factor across it and cannot overflow in this many.
_PIECES_BETWEEN_RESCALING, _JOINTS_BETWEEN_RESCALING = 16, 8
# Added to p, so that a trial value exactly on a root keeps its side. Nothing else is this small after rescaling.
_OFF_THE_ROOT = 1e-250
# A minor that is all but a thousandth of the state leaves its opposite, the square of the rest, with few digits.
_DOMINANT = 0.999


class _Sweep(NamedTuple):
    """The state from left to right. Trial values are the last axis."""

    entering: Floats
    """[piece, 5, trial]: as each piece begins, before a rigid support there acts; and once more at the right end."""
    arriving: Floats
    """[interval, trial]: p as each interval ends, before a hinge there acts."""
    last: Floats
    log_scale: Floats
    """Of all that the state was divided by."""


def count_and_determinant(equations: Equations) -> tuple[Ints, Floats]:
    """For each trial value, the eigenvalues below it and log |determinant|, whose sign the count gives."""
    equations, pieces = equations.cut()
    maps = _minors(equations.transfer(pieces.h))
    sweep = _sweep(equations, pieces, maps)
    return _negative_pivots(equations, pieces, maps, sweep), sweep.log_scale + np.log(np.abs(sweep.last[D]) + 1e-300)


def _sweep(equations: Equations, pieces: Pieces, maps: Floats) -> _Sweep:
    layout = equations.layout
    trials, last_joint = len(equations.omega2), len(layout.x) - 1
    translational, rotational = equations.translational.T, equations.rotational.T
    resists_deflection, resists_rotation = (np.count_nonzero(k, axis=1) > 0 for k in (translational, rotational))
    is_restrained = layout.fixes_deflection | layout.fixes_rotation
    # Where the beam falls into parts that share no moment, an eigenvalue may be double.
    decouples = layout.hinged | (layout.fixes_deflection & layout.fixes_rotation)
    decouples[last_joint] = True
    # A varying beam has hundreds of joints at which nothing happens, and few of those need rescaling.
    needs_rescaling = decouples | is_restrained | resists_deflection | resists_rotation
    needs_rescaling[1:] |= ~layout.varies
    needs_rescaling[::_JOINTS_BETWEEN_RESCALING] = True

    entering, arriving = np.empty((len(pieces) + 1, 5, trials)), np.empty((last_joint, trials))
    state, log_scale = np.zeros((5, trials)), np.zeros(trials)
    state[P] = 1  # nothing is to the left, so Z = 0
    for joint in range(last_joint + 1):
        if joint:
            if decouples[joint]:
                _restore_small_minor(state, equations, joint - 1)
            arriving[joint - 1] = state[P]
        if layout.hinged[joint]:  # the rotation on its left is condensed out, through the hinge's spring
            released = state[[C, D]]
            state *= layout.hinge_stiffness[joint]
            state[[P, A]] += released
        if resists_deflection[joint]:
            state[[A, D]] += translational[joint] * state[[P, C]]
        if resists_rotation[joint]:
            state[[C, D]] += rotational[joint] * state[[P, A]]
        if needs_rescaling[joint]:
            state[P] += np.copysign(_OFF_THE_ROOT, state[P])
            log_scale += _rescale(state)
        start = pieces.first[joint]
        entering[start] = state
        if is_restrained[joint]:
            state = _RESTRAINTS[layout.fixes_deflection[joint], layout.fixes_rotation[joint]] @ state
        for piece in range(start, pieces.first[min(joint + 1, last_joint)]):
            state = np.einsum("ijt,jt->it", maps[joint], state, out=entering[piece + 1])
            if (piece + 1 - start) % _PIECES_BETWEEN_RESCALING == 0:
                log_scale += _rescale(state)
    return _Sweep(entering, arriving, state, log_scale)


def _negative_pivots(equations: Equations, pieces: Pieces, maps: Floats, sweep: _Sweep) -> Ints:
    """Each piece begins with a 2×2 pivot: Z, and the stiffness of that piece with its far end clamped.

    The pivot's determinant is the ratio of p after the piece to p before it. At the right end the pivot is Z alone.
    """
    layout, (p, a, _, c, _) = equations.layout, sweep.entering.transpose(1, 0, 2)
    p_after = np.concatenate([p[1:], sweep.last[[D]]])
    p_after[pieces.first[1:] - 1] = sweep.arriving
    one_negative = np.signbit(p) != np.signbit(p_after)
    at_hinges = np.signbit(sweep.arriving) != np.signbit(p[pieces.first[1:]])

    # A pivot with a positive determinant has two negative eigenvalues if its trace is negative. The piece's length
    # squared gives the two terms of the trace one unit.
    h2, to_p = pieces.h[:, None] ** 2, maps[:, P]
    trace_of_piece = ((h2 * to_p[:, C] + to_p[:, A]) / to_p[:, D])[pieces.interval]
    trace_times_p = h2[np.append(pieces.interval, len(h2) - 1)] * a + c
    trace_times_p[:-1] += trace_of_piece * p[:-1]
    two_negative = ~one_negative & (np.signbit(trace_times_p) != np.signbit(p)) & (trace_times_p != 0)
    two_negative[pieces.first[layout.fixes_deflection | layout.fixes_rotation]] = False  # one unknown at most is left

    below: Ints = one_negative.sum(axis=0) + at_hinges.sum(axis=0) + 2 * two_negative.sum(axis=0)
    return below


def _restraint(*moves: tuple[int, int]) -> Floats:
    """The limit of an infinite spring: each (source, target) moves one coordinate, and the rest vanish."""
    matrix = np.zeros((5, 5))
    for source, target in moves:
        matrix[target, source] = 1
    return matrix


# By whether the deflection and the rotation are fixed.
_RESTRAINTS = {
    (True, False): _restraint((P, A), (C, D)),
    (False, True): _restraint((P, C), (A, D)),
    (True, True): _restraint((P, D)),
}


def _minors(transfer: Floats) -> Floats:
    """The map of (p, a, b, c, d) across one piece of each interval, [interval, 5, 5, trial]."""
    T = np.ascontiguousarray(transfer.transpose(2, 3, 1, 0))
    minors = np.empty((5, 5, *T.shape[2:]))
    for row, (i, j) in zip(minors, _PAIRS, strict=False):
        for minor, (k, m) in zip(row, _PAIRS, strict=False):
            np.multiply(T[i, k], T[j, m], out=minor)
            minor -= T[i, m] * T[j, k]
        k, m = _PAIRS[5]
        row[B] += T[i, k] * T[j, m] - T[i, m] * T[j, k]
    return minors.transpose(2, 0, 1, 3)


def _rescale(state: Floats) -> Floats:
    size = np.abs(state).max(axis=0)
    state /= size
    log_size: Floats = np.log(size)
    return log_size


def _restore_small_minor(state: Floats, equations: Equations, interval: int) -> None:
    """At a double root one minor is second-order small and lost in round-off; ac − b² = pd recovers it."""
    wavenumber, EI = equations.wavenumber[:, interval], equations.layout.EI[interval]
    wavy = wavenumber * equations.layout.lengths[interval] > 1
    k = np.where(wavy, wavenumber, 1)
    size = np.abs(state) / np.array([np.ones_like(k), EI * k**3, EI * k**2, EI * k, EI**2 * k**4])
    dominant = wavy & (size > _DOMINANT * size.sum(axis=0))
    if dominant.any():
        p, a, b, c, d = state.copy()
        for large, small, product in ((P, D, a * c - b * b), (A, C, b * b + p * d)):
            for one, other in ((large, small), (small, large)):
                np.divide(product, state[one], out=state[other], where=dominant[one])
