"""Newmark's own numbers for many modes, without taking the steps one by one.

On q̈ + c q̇ + ω²q = f, a step takes x = (q, q̇) to x₊ = T x + b₀ f + b₁ f₊. With y = x − b₁ f that is

    y₊ = T y + (T b₁ + b₀) f.

Over a stretch, f = Σ cₚ × (function p of the step number), so y after n steps is a fixed combination of responses: to
each part of the starting y, and to each function. Responses over n and over l steps compose to those over n + l,
so a million steps cost twenty compositions, and a station's history is one matrix product.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from .newmark import Newmark
from .step_blocks import Basis, Stretches


class Forcing(NamedTuple):
    """The coefficients on each of these stretches, [stretch, function, mode]."""

    stretches: Stretches
    modal: Floats


class Responses:
    """For several schemes at once, which differ only in their step.

    Each is [scheme, part of y, input, mode]; the inputs are the two parts of the starting y, and then the functions.
    """

    def __init__(self, schemes: Sequence[Newmark], omega2: Floats, damping: Floats, basis: Basis) -> None:
        dt, beta, gamma = np.array([own.dt for own in schemes])[:, None, None], schemes[0].beta, schemes[0].gamma
        gain, self.resistance = np.hstack([beta * dt**2, gamma * dt]), np.array([omega2, damping])
        self.basis, self.at_once = basis, gain / (1 + (gain * self.resistance).sum(axis=1, keepdims=True))
        """`at_once` is b₁."""
        # The predictor, from q, q̇ and f; the corrector then restores equilibrium.
        lead = np.hstack([dt**2 / 2, dt]) - gain
        step = lead[:, :, None] * np.array([-omega2, -damping, np.ones_like(omega2)])
        step[:, [0, 1], [0, 1]] += 1
        step[:, 0, 1] += dt[:, 0]
        step -= self.at_once[:, :, None] * np.einsum("am,saim->sim", self.resistance, step)[:, None]
        step[:, :, 2] += np.einsum("sabm,sbm->sam", step[:, :, :2], self.at_once)
        self._none, one = np.zeros((2, len(dt), 2, 2 + basis.size, len(omega2)))
        self._none[:, [0, 1], [0, 1]], one[:, :, :3] = 1, step
        self._doubled = [one]

    def after(self, steps: Ints) -> Floats:
        """For each of these distinct, rising counts."""
        highest = max(int(steps[-1]).bit_length() - 1, 0)
        lowest = int(np.gcd.reduce(np.append(steps, 2**highest))).bit_length() - 1
        if highest == lowest:
            return np.array([self._after_power_of_two(highest) if count else self._none for count in steps])
        early = steps % 2 ** ((highest + lowest + 1) // 2)
        first, then = (np.unique(part, return_inverse=True) for part in (early, steps - early))
        return self._composed(self.after(first[0])[first[1]], early, self.after(then[0])[then[1]])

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
        both: Floats = np.einsum("nsabm,nsbim->nsaim", then[..., :2, :], first, out=out)
        both[..., 2:, :] += self.basis.shifted(first_steps)[:, None, None] @ then[..., 2:, :]
        return both


class Leaper:
    """From rest. `weights`, [output, 3, mode], combine the modes' displacements, velocities and accelerations."""

    def __init__(self, responses: Responses, weights: Floats, stretches: Stretches) -> None:
        self.responses, self.state = responses, np.zeros(0)
        # An acceleration is f − ω²q − c q̇, and x = y + b₁ f.
        self.on_state = weights[:, :2] - weights[:, 2:] * responses.resistance
        self.on_force = weights[:, 2] + np.einsum("oam,sam->som", self.on_state, responses.at_once)
        self.functions = responses.basis.values(stretches.stride * np.arange(stretches.width))
        self.sampled = responses.evenly(stretches.stride, stretches.width)

    def advance(self, forcing: Forcing) -> Floats:
        """The outputs, [scheme, output, sample], over stretches that follow on from the last."""
        states, modal, counts = self._starting_states(forcing), forcing.modal, forcing.stretches.samples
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
            for scheme, own in enumerate(table.reshape(schemes, width, -1)):
                values = states[:, scheme, :, :modes].reshape(len(counts), -1) @ own[:, : 2 * modes].T
                values += forces @ own[:, 2 * modes :].T
                at_once = forces.reshape(-1, modes) @ self.on_force[scheme, n, :modes]
                values += at_once.reshape(len(counts), -1) @ self.functions.T
                values.take(is_sample, out=outputs[scheme, n])
        return outputs

    def _starting_states(self, forcing: Forcing) -> Floats:
        """[stretch, scheme, part of y, mode]."""
        stretches, modal = forcing
        lengths, which = np.unique(stretches.lengths, return_inverse=True)
        whole = self.sampled[lengths] if stretches.stride == 1 else self.responses.after(lengths)
        states = np.empty((len(modal) + 1, *self.responses.at_once.shape))
        states[0] = self.state if self.state.size else -self.responses.at_once * modal[0, 0]
        for n, own in enumerate(whole):
            alike = np.flatnonzero(which == n)
            states[alike + 1] = np.einsum("sapm,npm->nsam", own[..., 2:, :], modal[alike])
        free = list(whole[..., :2, :])
        for state, following, n in zip(states, states[1:], which.tolist(), strict=False):
            following += np.einsum("sabm,sbm->sam", free[n], state)
        self.state = states[-1]
        return states[:-1]
