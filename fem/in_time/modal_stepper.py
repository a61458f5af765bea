"""Newmark's scheme on many modes, under forces that follow no pattern from step to step."""

import numpy as np

from ...model.arrays import Floats
from ..newmark import Newmark


class ModalStepper:
    """Newmark on q̈ + c q̇ + ω² q = f for many modes, from rest, a stretch of steps at a time.

    Eliminating u and v leaves a recurrence in the acceleration a and its last change d, which is
    written so that a tiny step does not round the frequency away:

        D₀ d₊ = D₂ d − (ωΔt)² a + (f₊ − 2f + f₋)        a₊ = a + d₊

    The steps are cut into blocks, and all blocks of all modes are stepped together from rest. By
    linearity, each block then needs only the free response to the state in which it really starts.
    """

    BLOCK = 64

    def __init__(self, scheme: Newmark, omega2: Floats, damping: Floats, weights: Floats) -> None:
        """`weights`, [output, mode], combine the modes' accelerations."""
        beta, gamma = scheme.beta, scheme.gamma
        W, C = omega2 * scheme.dt**2, damping * scheme.dt
        D0, D2 = 1 + gamma * C + beta * W, 1 - (1 - gamma) * C + (0.5 - gamma + beta) * W
        self.keep, self.pull, self.weights = D2 / D0, W / D0, weights / D0
        # These corrections to the first two inputs start a mode with u = v = 0 and a = f.
        self.start = [gamma * C + beta * W, (gamma - beta) * W - gamma * C]
        self.state = np.zeros((2, len(W)))

    def advance(self, inputs: Floats) -> Floats:
        """Outputs, [output, step], from second differences of f, [step, mode]; f is 0 before t = 0.

        Every stretch but the last must be a whole number of blocks.
        """
        blocks = -(-len(inputs) // self.BLOCK)
        # Two more rows, unforced, start from a = 1 and from d = 1: they give the free response.
        a, d, scratch = np.zeros((3, blocks + 2, len(self.keep)))
        a[-2], d[-1] = 1, 1
        keep, pull = np.tile(self.keep, (len(a), 1)), np.tile(self.pull, (len(a), 1))
        forced, free = (np.empty((self.BLOCK, len(a), len(self.weights))), np.empty((self.BLOCK, 2, len(self.keep))))
        weights, loses = np.ascontiguousarray(self.weights.T), (self.keep != 1).any()
        for step in range(self.BLOCK):
            rows = inputs[step :: self.BLOCK]
            if loses:
                d *= keep
            d -= np.multiply(pull, a, out=scratch)
            d[: len(rows)] += rows
            if self.start:
                d[0] += self.start.pop(0) * inputs[0]
            a += d
            np.matmul(a, weights, out=forced[step])
            free[step] = a[-2:]

        ends, states = np.stack([a, d], axis=1), np.empty((blocks, *self.state.shape))
        for block in range(blocks):
            states[block] = self.state
            self.state = ends[block] + self.state[0] * ends[-2] + self.state[1] * ends[-1]
        carried = (
            states.reshape(blocks, -1) @ (free * self.weights[:, None, None]).reshape(-1, self.BLOCK, free[0].size).mT
        )
        outputs: Floats = (forced[:, :-2].T + carried).reshape(len(self.weights), -1)
        return outputs[:, : len(inputs)]
