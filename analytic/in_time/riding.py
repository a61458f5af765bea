"""Riding and sprung masses on exact modes. There is no closed form, so this answer is converged, not exact.

Each mass is one more mode, with no stiffness, joined to the beam by the dynamic part D of its contact force:

    q̈ + cq̇ + ω²q = Σ φ(x)(F + D)        mü = −D        D/k = (u − w) + (damper/k)(u̇ − ẇ)

Here w is the deflection under the mass, so the Coriolis and centripetal terms are in it; a rigid mass has 1/k = 0.
The three-stage Radau IIA method (Hairer and Wanner 1996) solves this, and lets unresolved modes follow statically.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from math import ceil

import numpy as np

from ...model import Moving
from ...model.arrays import Floats
from ...model.beams.layout import locate
from ..beams.modal_model import BeamModes
from ..modal_model import InfluenceLines
from .convoy import Convoy, Instants
from .moving_response import OUTPUTS, ModeGroup

_NODES = np.array([(4 - np.sqrt(6)) / 10, (4 + np.sqrt(6)) / 10, 1])
_A = (_NODES[:, None] ** np.arange(1, 4) / np.arange(1, 4)) @ np.linalg.inv(np.vander(_NODES, increasing=True))
_STEPS_AT_ONCE = 160


def _stretches(convoy: Convoy, distance: float, longest: float, halvings: int) -> Iterator[tuple[Floats, float]]:
    """The starts of equal steps, and their length. No axle enters or leaves within a stretch."""
    ends = np.sort([*convoy.offsets, *(convoy.offsets + convoy.length), distance])
    for start, stop in pairwise(ends[np.diff(ends, prepend=-np.inf) > 1e-9 * distance]):
        starts, step = np.linspace(
            start, stop, ceil((stop - start) / longest) * 2**halvings, endpoint=False, retstep=True
        )
        yield from ((starts[n : n + _STEPS_AT_ONCE], float(step)) for n in range(0, len(starts), _STEPS_AT_ONCE))


def _influence(lines: Mapping[int, Sequence[InfluenceLines]], probes: int, x: Floats) -> Floats:
    """The static response to a unit force at each x, [output, probe, x]."""
    response = np.zeros((len(OUTPUTS), probes, len(x)))
    for output, of_output in lines.items():
        for rows, edges, series in of_output:
            piece, along = locate(edges, x)
            response[output, rows] = (series[:, piece] * np.vander(along, series.shape[2], increasing=True)).sum(axis=2)
    return response


class _Stages:
    """One step of the modes. The stages' Q and V are the responses to the starting q and v, and to the stages' f."""

    def __init__(self, omega2: Floats, damping: Floats, h: float) -> None:
        inverse = np.linalg.inv(
            np.eye(3) + np.multiply.outer(damping * h, _A) + np.multiply.outer(omega2 * h**2, _A @ _A)
        )
        self.from_f = np.ascontiguousarray(np.array([h**2 * _A @ _A @ inverse, h * _A @ inverse]).transpose(0, 2, 3, 1))
        """[Q or V, stage, stage of f, mode]."""
        elapsed = h * _NODES[:, None]
        self.from_q, self.from_v = (
            (self.from_f * -coefficient).sum(axis=2) for coefficient in (omega2, damping + omega2 * elapsed)
        )
        self.from_q[0] += 1
        self.from_v += np.array([elapsed, np.ones_like(elapsed)])
        self.to_end = np.ascontiguousarray(self.from_f[:, 2])

    def coupling(self, on_q: Floats, delay: Floats, shape: Floats, modes: slice = slice(None)) -> Floats:
        """What each stage's contact forces add to each stage's constraints: [step, stage, axle] twice over."""
        (to_q, to_v), (steps, _, axles, _) = self.from_f[..., modes], shape.shape
        coupling = np.empty((steps, 3, axles, 3, axles))
        for a, b, j in product(range(3), range(3), range(axles)):
            rows = on_q[:, a, j] * to_q[a, b]
            if delay[j]:
                rows += shape[:, a, j] * (delay[j] * to_v[a, b])
            coupling[:, a, j, b] = (shape[:, b] @ rows[..., None])[..., 0]
        return coupling


class RidingResponse:
    """On a beam, whose `groups` hold `BeamModes`. `lines` are the influence lines, by output."""

    def __init__(
        self,
        groups: Sequence[ModeGroup],
        convoy: Convoy,
        moving: Moving,
        speed: float,
        distance: float,
        halvings: int,
        lines: Mapping[int, Sequence[InfluenceLines]],
    ) -> None:
        from scipy.interpolate import make_interp_spline

        self.groups, self.convoy, self.speed = groups, convoy, speed
        omega2 = np.concatenate([group.modes.omega2 for group in groups])
        a0, a1 = moving.rayleigh
        damping = 2 * (moving.damping_ratio or 0) * np.sqrt(omega2) + a0 + a1 * omega2
        per_axle = np.zeros(len(convoy.axles))
        self.omega2, self.damping, self.modes = np.append(omega2, per_axle), np.append(damping, per_axle), len(omega2)
        self.state = np.zeros((2, len(self.omega2)))
        self.turns_to_tension = False
        shapes = np.concatenate([group.shapes for group in groups], axis=-1)
        histories, travel = [np.zeros((*shapes.shape[:2], 1))], [np.zeros(1)]
        hertz = max(np.sqrt(omega2[0]) / (2 * np.pi), (moving.acceleration_cutoff or 0) / 2)
        longest = distance / np.clip(8 * hertz * distance / speed, 500, 50_000)
        self.step = longest / 2**halvings
        for starts, step in _stretches(convoy, distance, longest, halvings):
            q, v, x, under, D = self._advance(starts, step)
            travel.append(starts + step)
            # `direct` adds the bare forces' share of each output; the dynamic contact force's is added here.
            pushed = np.einsum("tj,tjn->nt", D, under)
            static = np.einsum(
                "ostj,tj->ost", _influence(lines, shapes.shape[1], x.ravel()).reshape(*shapes.shape[:2], *x.shape), D
            )
            left = q - pushed / omega2[:, None]
            modal = np.array([left, v, pushed - damping[:, None] * v - omega2[:, None] * q, left + a1 * v])
            histories.append(shapes @ modal + static)
        self.histories, self.travel = np.concatenate(histories, axis=-1), np.concatenate(travel)
        self.spline = make_interp_spline(self.travel, self.histories, axis=-1)

    def _advance(self, starts: Floats, step: float) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """At the end of each step: q and q̇, [mode, step]; and for the axles on the beam x, φ(x) and D."""
        convoy, h, modes = self.convoy, step / self.speed, self.modes
        near = np.flatnonzero(np.abs(starts[0] + step / 2 - convoy.offsets - convoy.length / 2) < convoy.length / 2)
        into = (starts[:, None] + step * _NODES)[..., None] - convoy.offsets[near]
        x = convoy.from_entry(into).clip(0, convoy.length)
        mass, spring, damper = np.array([(a.mass, a.spring or np.inf, a.damper) for a in convoy.axles])[near].T.reshape(
            3, -1
        )
        kept = np.append(np.arange(modes), modes + near)

        def along(quantity: str) -> Floats:
            """[step, stage, axle, mode]."""
            values, first = np.zeros((len(near), 3 * len(starts), len(kept))), 0
            for group in self.groups:
                assert isinstance(group.modes, BeamModes)
                of_group = group.modes.along(quantity, x.transpose(2, 0, 1).ravel())
                values[..., first : first + of_group.shape[1]] = of_group.reshape(
                    len(near), 3 * len(starts), of_group.shape[1]
                )
                first += of_group.shape[1]
            return values.reshape(len(near), len(starts), 3, len(kept)).transpose(1, 2, 0, 3)

        shape, delay, rides = along("deflection"), (damper / spring)[:, None], (mass > 0)[:, None]
        shape[..., modes:] = -np.diag(np.where(mass, mass, np.inf) ** -0.5)
        # The constraint is D/k + on_q·Q + delay × shape·V = 0 at each stage; an axle with no mass has D = 0.
        on_q = shape + delay * convoy.way * self.speed * along("slope") if delay.any() else shape
        stages = _Stages(self.omega2[kept], self.damping[kept], h)
        coupling = stages.coupling(on_q, delay, shape) * rides[..., None]
        # A static force acts as D would, but not on its own mass.
        of_masses = slice(modes, None)
        on_own_mass = stages.coupling(on_q[..., of_masses], delay, shape[..., of_masses], of_masses) * rides[..., None]
        size = 3 * len(near)
        bare = ((coupling - on_own_mass) @ convoy.forces[near]).sum(axis=-1).reshape(len(starts), size, 1)
        yielding = np.diag(np.tile(np.where(mass, 1 / spring, 1), 3))
        solving = -np.linalg.inv(coupling.reshape(len(starts), size, size) + yielding)
        static, solving = (solving @ bare)[..., 0], solving * np.tile(rides[:, 0], 3)

        state, ends = self.state[:, kept], np.empty((len(starts), 2, len(kept)))
        contact, forces = np.empty((len(starts), 3, 1, len(near))), convoy.forces[near]
        lifts, is_damped = forces * np.where(mass, mass, np.inf) ** -0.5, delay.any()
        for n in range(len(starts)):
            coasting = stages.from_q * state[0] + stages.from_v * state[1]
            gap = on_q[n] @ coasting[0, ..., None]
            if is_damped:
                gap += delay * (shape[n] @ coasting[1, ..., None])
            contact[n].flat = static[n] + solving[n] @ gap.ravel()
            f = ((contact[n] + forces) @ shape[n])[:, 0]
            f[:, modes:] += lifts
            ends[n] = state = coasting[:, 2] + np.einsum("cbm,bm->cm", stages.to_end, f)
        self.state[:, kept], contact = state, contact[:, 2, 0]
        # On entering, a rigid mass meets a kink; that blow goes into the support.
        clear = into[:, 2] > 3.5 * self.step
        self.turns_to_tension |= bool((clear & rides.T & (contact + convoy.forces[near] < 0)).any())
        return ends[:, 0, :modes].T, ends[:, 1, :modes].T, x[:, 2], shape[:, 2, :, :modes], contact

    def at(self, instants: Instants, outputs: list[int]) -> Floats:
        total = np.concatenate(self.spline(instants.travel.clip(0, self.travel[-1]))[outputs])
        for group in self.groups:
            total += instants.total(group.pieces.edges, np.concatenate([group.direct[n] for n in outputs]))
        return np.asarray(total)

    def ripples(self, output: int) -> tuple[Floats, Floats]:
        """Any that the steps resolve."""
        return np.array([np.pi / 8 / self.step]), np.full((self.histories.shape[1], 1), np.inf)
