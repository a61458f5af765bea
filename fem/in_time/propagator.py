"""Newmark's own numbers for many modes, without taking the steps one by one.

A step of a linear scheme is a product with its amplification matrix T (Bathe 1996, section 9.4), so many steps are a
power of T, which repeated squaring finds. The loads are carried along in the same way.

On q̈ + c q̇ + ω²q = f, a step takes x = (q, q̇) to x₊ = T x + b₀ f + b₁ f₊. With y = x − b₁ f that is

    y₊ = T y + (T b₁ + b₀) f.

Over a block, f = Σ cₚ × (function p of the step number), so y after n steps is a fixed combination of responses: to
each part of the starting y, and to each function. Responses over n and over l steps compose to those over n + l,
so a million steps cost twenty compositions, and a station's history is one matrix product.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ..newmark import Newmark
from .step_blocks import Basis, StepBlocks

_PARTS = 2  # of y: a displacement and a velocity


class Forcing(NamedTuple):
    """The coefficients on each of these blocks, [block, function, mode]."""

    blocks: StepBlocks
    modal: Floats


def _one_step(schemes: Sequence[Newmark], resistance: Floats) -> tuple[Floats, Floats]:
    """b₁; and T with Tb₁ + b₀ as a third column, [scheme, part of y, input, mode]. `resistance` holds ω² and c."""
    dt, beta, gamma = np.array([scheme.dt for scheme in schemes])[:, None, None], schemes[0].beta, schemes[0].gamma
    # What the new and the old acceleration each add to q and to q̇.
    from_new = np.hstack([beta * dt**2, gamma * dt])
    from_old = np.hstack([dt**2 / 2, dt]) - from_new
    at_once = from_new / (1 + (from_new * resistance).sum(axis=1, keepdims=True))
    # The predictor: the old acceleration is f − ω²q − c q̇.
    step = from_old[:, :, None] * np.array([*-resistance, np.ones(resistance.shape[1])])
    step[:, [0, 1], [0, 1]] += 1
    step[:, 0, 1] += dt[:, 0]
    # The corrector restores equilibrium.
    step -= at_once[:, :, None] * np.einsum("am,saim->sim", resistance, step)[:, None]
    step[:, :, _PARTS] += np.einsum("sabm,sbm->sam", step[:, :, :_PARTS], at_once)
    return at_once, step


class Responses:
    """For several schemes at once, which differ only in their step.

    Each is [scheme, part of y, input, mode]; the inputs are the two parts of the starting y, and then the functions.
    """

    def __init__(self, schemes: Sequence[Newmark], omega2: Floats, damping: Floats, basis: Basis) -> None:
        self.basis, self.resistance = basis, np.array([omega2, damping])
        self.at_once, step = _one_step(schemes, self.resistance)
        """`at_once` is b₁, [scheme, part of y, mode]."""
        self._none, after_one = np.zeros((2, len(schemes), _PARTS, _PARTS + basis.size, len(omega2)))
        self._none[:, :, :_PARTS] = np.eye(_PARTS)[..., None]
        # At the first step only the first function is not zero.
        after_one[:, :, : _PARTS + 1] = step
        self._doubled = [after_one]
        """After 1, 2, 4 and more steps."""

    def after(self, steps: Ints) -> Floats:
        """For each of these distinct, rising counts.

        Each count is split into its low and its high binary digits. Either half takes far fewer distinct values.
        """
        highest = max(int(steps[-1]).bit_length() - 1, 0)
        lowest = int(np.gcd.reduce(np.append(steps, 2**highest))).bit_length() - 1
        if highest == lowest:
            return np.array([self._after_power_of_two(highest) if count else self._none for count in steps])
        early = steps % 2 ** ((highest + lowest + 1) // 2)
        (firsts, which_first), (thens, which_then) = (
            np.unique(part, return_inverse=True) for part in (early, steps - early)
        )
        return self._composed(self.after(firsts)[which_first], early, self.after(thens)[which_then])

    def evenly(self, stride: int, count: int) -> Floats:
        """After 0, 1, 2 and more strides, up to `count`. The stride is a power of two."""
        table, known = np.empty((count + 1, *self._none.shape)), 1
        table[0] = self._none
        while known <= count:
            leap, more = known * stride, min(known, count + 1 - known)
            first = self._after_power_of_two(leap.bit_length() - 1)[None]
            self._composed(first, np.array([leap]), table[:more], table[known : known + more])
            known += more
        return table

    def _after_power_of_two(self, power: int) -> Floats:
        while len(self._doubled) <= power:
            half = self._doubled[-1][None]
            self._doubled.append(self._composed(half, np.array([2 ** (len(self._doubled) - 1)]), half)[0])
        return self._doubled[power]

    def _composed(self, first: Floats, first_steps: Ints, then: Floats, out: Floats | None = None) -> Floats:
        """The state that the `first` steps leave vibrates on, and the functions go on from where they had reached."""
        both: Floats = np.einsum("nsabm,nsbim->nsaim", then[..., :_PARTS, :], first, out=out)
        both[..., _PARTS:, :] += self.basis.shifted(first_steps)[:, None, None] @ then[..., _PARTS:, :]
        return both


class Propagator:
    """From rest. `weights`, [output, 3, mode], combine the modes' displacements, velocities and accelerations."""

    def __init__(self, responses: Responses, weights: Floats, blocks: StepBlocks) -> None:
        self.responses, self.state = responses, np.zeros(0)
        # An acceleration is f − ω²q − c q̇, and x = y + b₁ f.
        self.on_state = weights[:, :2] - weights[:, 2:] * responses.resistance
        self.on_force = weights[:, 2] + np.einsum("oam,sam->som", self.on_state, responses.at_once)
        self.functions = responses.basis.values(blocks.stride * np.arange(blocks.width))
        self.sampled = responses.evenly(blocks.stride, blocks.width)

    def advance(self, forcing: Forcing) -> Floats:
        """The outputs, [scheme, output, sample], over blocks that follow on from the last."""
        states, modal, counts = self._starting_states(forcing), forcing.modal, forcing.blocks.samples
        if not counts.all():
            states, modal, counts = states[counts > 0], modal[counts > 0], counts[counts > 0]
        schemes, width = len(self.on_force), len(self.functions)
        is_sample = np.flatnonzero(np.arange(width) < counts[:, None])
        outputs = np.zeros((schemes, len(self.on_state), len(is_sample)))
        for n, on_state in enumerate(self.on_state):
            # Few modes count in an acceleration, and none in the deflection of a support.
            modes = np.flatnonzero(on_state.any(axis=0)).max(initial=-1) + 1
            if not modes or not len(counts):
                continue
            first, last = np.flatnonzero(on_state.any(axis=1))[[0, -1]]
            parts = slice(first, last + 1)
            table = np.einsum("am,ksaim->skim", on_state[parts, :modes], self.sampled[:-1, :, parts, :, :modes])
            forces = modal[..., :modes].reshape(len(counts), -1)
            for scheme, rows in enumerate(table.reshape(schemes, width, -1)):
                of_state, of_forces = np.split(rows.T, [_PARTS * modes])
                values = states[:, scheme, :, :modes].reshape(len(counts), -1) @ of_state + forces @ of_forces
                at_once = forces.reshape(-1, modes) @ self.on_force[scheme, n, :modes]
                values += at_once.reshape(len(counts), -1) @ self.functions.T
                values.take(is_sample, out=outputs[scheme, n])
        return outputs

    def _starting_states(self, forcing: Forcing) -> Floats:
        """[block, scheme, part of y, mode]."""
        blocks, modal = forcing
        lengths, which = np.unique(blocks.lengths, return_inverse=True)
        whole = self.sampled[lengths] if blocks.stride == 1 else self.responses.after(lengths)
        states = np.empty((len(modal) + 1, *self.responses.at_once.shape))
        states[0] = self.state if self.state.size else -self.responses.at_once * modal[0, 0]
        # Each block leaves what its own forces give from rest, and what is left of the state that it started in.
        for n, over_block in enumerate(whole):
            alike = np.flatnonzero(which == n)
            states[alike + 1] = np.einsum("sapm,npm->nsam", over_block[..., _PARTS:, :], modal[alike])
        free = list(whole[..., :_PARTS, :])
        for state, following, n in zip(states, states[1:], which.tolist(), strict=False):
            following += np.einsum("sabm,sbm->sam", free[n], state)
        self.state = states[-1]
        return states[:-1]
