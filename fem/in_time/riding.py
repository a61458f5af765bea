"""The contact forces of riding masses, by Newmark's scheme on the coupled system.

In the mesh's modes the beam is a set of oscillators, and a sprung mass is one more, with no stiffness. The masses add
a small system in D, each contact force less its static part. With w the deflection under a mass, and N its row:

    rigid:   D/m + ẅ = 0,   ẅ = N a + 2c N′v + c² N″u      at the speed c
    sprung:  D/k + (w − z) + (damper/k)(ẇ − ż) = 0,   m z̈ = −D

A block of steps is solved at once. What a force at one of its steps does to a later one is a sum over the modes,
which depends only on how far apart they are and on powers of the two axles' places in their elements. So that sum
is found once for as long as every axle stays on its element, and no step costs a pass over the modes.
"""

from itertools import pairwise

import numpy as np
from scipy.linalg import lapack

from ...model.arrays import Floats
from ...model.beams.layout import locate
from ..elements import derivative
from ..newmark import Newmark
from .axles import Axles
from .propagator import Responses
from .step_blocks import Powers

_UNKNOWNS_IN_A_BLOCK, _LEAST_BLOCK, _BLOCKS_AT_ONCE = 40, 4, 16


class Ride:
    """The axles travel a `step` at a time. `state` is each mode's y, as in `propagator`, and then each sprung mass's.

    `shapes` are the modes' polynomials on the track, [element, power, mode].
    """

    def __init__(
        self, axles: Axles, omega2: Floats, shapes: Floats, damping: Floats, scheme: Newmark, step: float
    ) -> None:
        self.axles, self.shapes, self.step, self.speed = axles, shapes, step, axles.way * step / scheme.dt
        self.block = max(_UNKNOWNS_IN_A_BLOCK // axles.most_on_track, _LEAST_BLOCK)
        per_axle = np.zeros(len(axles.axles))
        responses = Responses([scheme], np.append(omega2, per_axle), np.append(damping, per_axle), Powers(1))
        self.resistance, self.at_once = responses.resistance, responses.at_once[0]
        tables = responses.evenly(1, self.block)[:, 0]
        self.free, self.impulse = tables[:, :, :2], np.einsum("kabm,bm->kam", tables[:-1, :, :2], tables[1, :, 2])
        """After k steps from a state, and k + 1 steps after a unit force."""
        self.state = np.zeros((2, len(omega2) + len(per_axle)))

    def contact_forces(self, steps: int) -> Floats:
        """[step, axle]."""
        forces = np.tile(self.axles.forces, (steps + 1, 1))
        breaks = np.union1d([1, steps + 1], self.axles.breaks(self.step).clip(1, steps + 1))
        entry = _Spell(self, 0, 1)
        forces[0, entry.near] += entry.start_from_rest()
        for first, stop in pairwise(breaks.tolist()):
            spell, run = _Spell(self, first, stop), self.block * _BLOCKS_AT_ONCE
            last_whole = stop - (stop - first) % spell.block
            for start, end in pairwise(sorted({*range(first, last_whole, run), last_whole, stop})):
                forces[start:end, spell.near] += spell.advance(start, end)
        return forces


class _Spell:
    """Steps in which every axle stays on one element. Series are in the powers of each one's ξ there."""

    def __init__(self, ride: Ride, first: int, stop: int) -> None:
        axles, self.ride, self.middle = ride.axles, ride, (first + stop - 1) / 2
        modes = ride.shapes.shape[2]
        _, self.near, x = axles.on_track(np.array([self.middle * ride.step]))
        element, self.xi = locate(axles.track.nodes, x)
        self.h, self.kept = axles.track.lengths[element], np.append(np.arange(modes), modes + self.near)
        self.block, self.count = min(ride.block, stop - first), len(self.near)
        shapes = ride.shapes[element].mT
        self.powers = shapes.shape[-1]
        self.pushes, self.rows, self.yielding = self._contacts(shapes)
        self.free, self.impulse = ride.free[..., self.kept], ride.impulse[: self.block, :, self.kept]

        # An acceleration is f − ω²q − c q̇, and x = y + b₁ f.
        on_state = self.rows[:, :2] - self.rows[:, 2:] * ride.resistance[:, self.kept]
        on_force = self.rows[:, 2] + (on_state * ride.at_once[:, self.kept]).sum(axis=1)
        self.coasting = np.einsum("ram,kabm->krbm", on_state, self.free[: self.block])
        later = np.einsum("ram,kam->krm", on_state, self.impulse[:-1])
        by_lag = np.concatenate([on_force[None], later, 0 * on_force[None]]) @ self.pushes.T
        lag = np.subtract.outer(np.arange(self.block), np.arange(self.block)).clip(-1)
        kernel = by_lag[lag].reshape(self.block, self.block, len(self.rows), 2, len(self.rows))
        self.static, self.dynamic = np.ascontiguousarray(kernel.transpose(3, 1, 4, 0, 2))
        """[step, axle × power] of a force, then those of an equation."""

    def _contacts(self, shapes: Floats) -> tuple[Floats, Floats, Floats]:
        """From the modes under each axle, [axle, mode, power].

        What the static forces push, and then each D; each equation's rows on u, v and a; and its own coefficient.
        """
        axles, count, modes = self.ride.axles, self.count, shapes.shape[1]
        pace = (self.ride.speed / self.h)[:, None, None]
        slopes = pace * derivative(shapes)
        N = np.zeros((3, count, self.powers, modes + count))
        N[..., :modes] = np.array([shapes, slopes, pace * derivative(slopes)]).mT
        static = N[0] * axles.forces[self.near, None, None]
        rows, yielding = np.zeros((count, self.powers, 3, modes + count)), np.ones(count)
        for j, axle in enumerate(axles.axles[n] for n in self.near):
            if axle.mass and axle.spring:
                delay = axle.damper / axle.spring
                N[0, j, 0, modes + j], yielding[j] = -(axle.mass**-0.5), 1 / axle.spring
                rows[j, :, 0], rows[j, :, 1] = N[0, j] + delay * N[1, j], delay * N[0, j]
            elif axle.mass:
                rows[j], yielding[j] = np.stack([N[2, j], 2 * N[1, j], N[0, j]], axis=1), 1 / axle.mass
        pushes = np.concatenate([static, N[0]])
        return pushes.reshape(-1, modes + count), rows.reshape(-1, 3, modes + count), yielding

    def _powers_of_xi(self, start: int, end: int) -> Floats:
        """[step, axle, power]."""
        travel = (np.arange(start, end) - self.middle) * self.ride.step * self.ride.axles.way
        return np.asarray((self.xi + travel[:, None] / self.h)[..., None] ** np.arange(self.powers))

    def start_from_rest(self) -> Floats:
        """D at the first instant, when only the accelerations answer the forces."""
        xi, ride = self._powers_of_xi(0, 1)[0], self.ride
        shape = (self.count, self.powers, len(self.kept))
        static, pushes, rows = (
            np.einsum("jp,jpm->jm", xi, matrix.reshape(shape))
            for matrix in (*np.split(self.pushes, 2), self.rows[:, 2])
        )
        D = np.linalg.solve(rows @ pushes.T + np.diag(self.yielding), -rows @ static.sum(axis=0))
        force, at_once = static.sum(axis=0) + D @ pushes, ride.at_once[:, self.kept]
        ride.state[:, self.kept] = (self.impulse[0] - (self.free[1] * at_once).sum(axis=1)) * force
        return np.asarray(D)

    def advance(self, start: int, end: int) -> Floats:
        """D, [step, axle], over whole blocks or over one that is short."""
        size, P = min(self.block, end - start), self.powers
        blocks, unknowns, state = (end - start) // size, size * self.count, self.ride.state[:, self.kept]
        xi = self._powers_of_xi(start, end).reshape(blocks, unknowns, P)
        static, dynamic = (part[:size, :, :size] for part in (self.static, self.dynamic))
        bare = xi.reshape(blocks, -1) @ static.reshape(unknowns * P, unknowns * P)
        pushed = xi.transpose(1, 0, 2) @ dynamic.reshape(unknowns, P, unknowns * P)
        matrices = np.einsum("lbkp,bkp->blk", pushed.reshape(unknowns, blocks, unknowns, P), xi)
        matrices += np.diag(np.tile(self.yielding, size))
        coasting = self.coasting[:size].reshape(unknowns * P, state.size)
        impulse, free = self.impulse[:size][::-1].reshape(size, -1), self.free[size]
        found, terms = np.empty((blocks, unknowns)), np.empty((size, 2, self.count * P))
        for n in range(blocks):
            gaps = ((bare[n] + coasting @ state.ravel()).reshape(unknowns, P) * xi[n]).sum(axis=1)
            if unknowns:
                found[n] = lapack.dgesv(matrices[n].T, -gaps, overwrite_a=True)[2]
            terms[:, 0], terms[:, 1] = xi[n].reshape(size, -1), (xi[n] * found[n, :, None]).reshape(size, -1)
            by_term = (terms.reshape(size, -1).T @ impulse).reshape(len(self.pushes), *state.shape)
            state = np.einsum("tam,tm->am", by_term, self.pushes) + free[:, 0] * state[0] + free[:, 1] * state[1]
        self.ride.state[:, self.kept] = state
        return found.reshape(end - start, self.count)
