"""How many eigenvalues lie under a trial value (Wittrick and Williams 1971), and the determinant.

The count is the number of negative pivots in the dynamic stiffness matrix, whose pieces are too short
to add any of their own. That matrix is never assembled, since a very short piece would swamp it. The
2×2 stiffness Z of the beam to the left is carried along in homogeneous form instead,

    (p, a, b, c, d) ∝ (1, Z_ww, Z_wθ, Z_θθ, det Z),

which a piece maps linearly, by the minors of its transfer matrix. Nothing is divided, so a rigid
support is simply p = 0, and a pivot is negative where p changes sign.
"""

import numpy as np

from ...model.arrays import Floats, Ints
from ..equations import Equations

# The pairs of state components whose minors are p, a, b, c, d, and b again.
_PAIRS = ((0, 1), (2, 1), (0, 2), (0, 3), (2, 3), (3, 1))
_PIECES_BETWEEN_RESCALING, _JOINTS_BETWEEN_RESCALING = 16, 8


def count_and_determinant(equations: Equations) -> tuple[Ints, Floats]:
    """For each trial value, the eigenvalues below it and log |determinant|, whose sign the count gives."""
    equations, pieces = equations.cut()
    layout = equations.layout
    maps = _minors(equations.transfer(pieces.h))
    trials, last = len(equations.omega2), len(layout.x) - 1
    translational, rotational = equations.translational.T, equations.rotational.T
    pushes, turns = (np.count_nonzero(springs, axis=1) for springs in (translational, rotational))
    decouples = layout.hinged | (layout.fixes_deflection & layout.fixes_rotation)
    decouples[last] = True
    # A varying beam has hundreds of joints at which nothing happens.
    is_special = decouples | layout.fixes_deflection | layout.fixes_rotation | (pushes + turns > 0)
    is_special[1:] |= ~layout.varies

    entering = np.empty((len(pieces) + 1, 5, trials))
    arriving = np.empty((last, trials))
    state = np.zeros((5, trials))
    state[0] = 1
    log_size = np.zeros(trials)
    for joint in range(last + 1):
        if joint:
            if decouples[joint]:
                _restore_small_minor(state, equations, joint - 1)
            arriving[joint - 1] = state[0]
        if layout.hinged[joint]:
            released = state[3:].copy()
            state *= layout.hinge_stiffness[joint]
            state[:2] += released
        if pushes[joint]:
            state[[1, 4]] += translational[joint] * state[[0, 3]]
        if turns[joint]:
            state[3:] += rotational[joint] * state[:2]
        if is_special[joint] or joint % _JOINTS_BETWEEN_RESCALING == 0:
            state[0] += np.copysign(1e-250, state[0])  # a trial value exactly on a root keeps its side
            log_size += _rescale(state)
        start = pieces.first[joint]
        entering[start] = state
        if layout.fixes_deflection[joint] or layout.fixes_rotation[joint]:
            state = _RESTRAINTS[layout.fixes_deflection[joint], layout.fixes_rotation[joint]] @ state
        for piece in range(start, pieces.first[min(joint + 1, last)]):
            state = np.einsum("ijt,jt->it", maps[joint], state, out=entering[piece + 1])
            if (piece + 1 - start) % _PIECES_BETWEEN_RESCALING == 0:
                log_size += _rescale(state)

    p, a, _, c, _ = entering.transpose(1, 0, 2)
    leaving = np.concatenate([p[1:], state[4:]])
    leaving[pieces.first[1:] - 1] = arriving
    one_negative = np.signbit(p) != np.signbit(leaving)
    at_hinges = np.signbit(arriving) != np.signbit(p[pieces.first[1:]])

    # A pivot that keeps the sign of p is definite; its trace tells whether it is negative twice over.
    h2, to_p = pieces.h[:, None] ** 2, maps[:, 0]
    own = np.concatenate([((h2 * to_p[:, 3] + to_p[:, 1]) / to_p[:, 4])[pieces.interval], [0 * log_size]])
    trace = h2[np.append(pieces.interval, last - 1)] * a + c + own * p
    two_negative = ~one_negative & (np.signbit(trace) != np.signbit(p)) & (trace != 0)
    two_negative[pieces.first[layout.fixes_deflection | layout.fixes_rotation]] = False

    below = one_negative.sum(axis=0) + at_hinges.sum(axis=0) + 2 * two_negative.sum(axis=0)
    return below, log_size + np.log(np.abs(state[4]) + 1e-300)


def _restraint(*moves: tuple[int, int]) -> Floats:
    """The limit of an infinite spring: each (source, target) moves one coordinate, and the rest vanish."""
    matrix = np.zeros((5, 5))
    for source, target in moves:
        matrix[target, source] = 1
    return matrix


_RESTRAINTS = {
    (True, False): _restraint((0, 1), (3, 4)),
    (False, True): _restraint((0, 3), (1, 4)),
    (True, True): _restraint((0, 4)),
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
        row[2] += T[i, k] * T[j, m] - T[i, m] * T[j, k]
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
    dominant = wavy & (size > 0.999 * size.sum(axis=0))
    if dominant.any():
        p, a, b, c, d = state.copy()
        for large, small, product in ((0, 4, a * c - b * b), (1, 3, b * b + p * d)):
            for one, other in ((large, small), (small, large)):
                np.divide(product, state[one], out=state[other], where=dominant[one])
