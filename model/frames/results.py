"""What a solver returns for a frame. The exact and the finite-element solvers fill the same types."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import tau
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, located
from ..reading.fields import read_choice
from .directions import MOTIONS, REACTIONS, SECTION_FORCES
from .kinematics import kinematics_of
from .layout import FrameLayout
from .strands import ROTATION_OF, ROTATION_SIGN, Division

QUANTITIES = (*MOTIONS, *REACTIONS, *SECTION_FORCES)
_SAMPLES, _ZOOMS = np.linspace(0, 1, 9), 12
_CANDIDATES, _MANY_PIECES = 24, 20_000


class MemberExtreme(NamedTuple):
    value: float
    member: str
    x: float


class FrameState(Protocol):
    """One solution: under static loads, in one mode, or at one frequency."""

    @property
    def u(self) -> Floats: ...

    @property
    def reactions(self) -> Floats:
        """Over u."""

    @property
    def division(self) -> Division:
        """Into pieces on which the fields are smooth."""

    def along(self, strands: Ints, x: Floats, side: str) -> Floats:
        """[point, 4]: w and θ, then the force and the moment that work on them, on the face towards +x."""

    def deflection(self, strands: Ints, x: Floats) -> Floats:
        """[point, 2]: w and θ alone."""


@dataclass(frozen=True, eq=False)
class _OnFrame:
    states: Sequence[FrameState] = field(repr=False)
    is_definite: Any = field(repr=False)
    """[node, component]: false for a rotation that nothing stiffens."""

    @property
    def layout(self) -> FrameLayout:
        return self.states[0].division.strands.layout

    def _by_node(self, vectors: list[Floats]) -> Floats:
        return np.array(vectors)[:, : self.layout.first_gap].reshape(len(vectors), -1, 6)

    @cached_property
    def motions(self) -> Floats:
        """[state, node, component], in the global axes; NaN for a rotation that nothing stiffens."""
        exists = np.isin(np.arange(6), self.layout.frame.components)
        return np.where(self.is_definite | ~exists, self._by_node([state.u for state in self.states]), np.nan)

    @cached_property
    def reactions(self) -> Floats:
        """[state, node, component]; NaN where rigid supports share a force in no definite way."""
        is_shared = kinematics_of(self.layout).shared_reactions
        return self._by_node([np.where(is_shared, np.nan, state.reactions) for state in self.states])

    def _six(self, members: Ints, x: Floats, read: Callable[[FrameState, Ints, Floats], Floats]) -> Floats:
        strands = self.states[0].division.strands.index[members]
        point, kind = np.nonzero(strands >= 0)
        values = np.array([read(state, strands[point, kind], x[point]) for state in self.states])
        six, bends = np.zeros((len(self.states), len(x), 6), values.dtype), ROTATION_SIGN[kind] != 0
        six[:, point, kind] = values[..., 0]
        six[:, point[bends], ROTATION_OF[kind[bends]]] = values[:, bends, 1] * ROTATION_SIGN[kind[bends]]
        return six

    def section_forces(self, members: Ints, x: Floats, side: str = "right") -> Floats:
        """[state, point, component], in the members' axes."""
        return self._six(members, x, lambda state, strands, at: state.along(strands, at, side)[:, 2:])

    def displacements(self, members: Ints, x: Floats) -> Floats:
        """[state, point, component], in the members' axes."""
        six, layout = self._six(members, x, lambda state, strands, at: state.deflection(strands, at)), self.layout
        on_bar = np.flatnonzero(layout.is_bar[members])
        ends = np.array([layout.ends @ state.u for state in self.states]).reshape(len(six), -1, 2, 6)[
            :, members[on_bar]
        ]
        share = (x / layout.lengths[members])[on_bar, None]
        six[:, on_bar, 1:3] = ends[:, :, 0, 1:3] * (1 - share) + ends[:, :, 1, 1:3] * share
        return six

    @cached_property
    def end_forces(self) -> Floats:
        """[state, member, end, component], just inside each member."""
        lengths = self.layout.lengths
        members, x = np.repeat(np.arange(len(lengths)), 2), np.outer(lengths, [0, 1]).ravel()
        return self.section_forces(members, x).reshape(len(self.states), -1, 2, 6)

    def _at(self, quantity: str, where: str, x: ArrayLike | None, side: str) -> Floats:
        with located(key="quantity"):
            group, component = divmod(QUANTITIES.index(read_choice(quantity, QUANTITIES)), 6)
        layout, frame = self.layout, self.layout.frame
        if x is None and group < 2:
            frame.require_nodes([str(where)], "node")
            return (self.reactions if group else self.motions)[:, layout.node_index[str(where)], component]
        if x is None or group == 1:
            raise InputError("a section force needs a member and x, and a reaction a node alone", "x")
        index, *others = frame.members_called([str(where)])
        if others:
            raise InputError(f"{where} is a run of members; name one, like {frame.spans[index].name}", "member")
        points = np.array([frame.along(index, own, "x") for own in np.ravel(x)])
        members = np.full(len(points), index)
        if group:
            values = self.section_forces(members, points, side)
        else:
            values = self.displacements(members, points) @ np.kron(np.eye(2), layout.axes[index])
        return values[..., component].reshape(len(self.states), *np.shape(x))

    def at(self, quantity: str, where: str, x: ArrayLike | None = None, side: str = "right") -> Floats:
        """A motion or a reaction at a node; or, at x along a member, a section force or a global motion."""
        return self._at(quantity, where, x, side)

    @cached_property
    def peaks(self) -> Floats:
        """[state, 4]: the largest translation, rotation, force and moment; for one that is zero, what others imply."""
        layout = self.layout
        members = np.repeat(np.arange(len(layout.lengths)), 3)
        x = np.outer(layout.lengths, [0.25, 0.5, 0.75]).ravel()
        count = len(self.states)
        motions = np.concatenate([self.motions, self.displacements(members, x)], axis=1)
        forces = np.concatenate(
            [self.reactions, self.end_forces.reshape(count, -1, 6), self.section_forces(members, x)], axis=1
        )
        found = np.hstack(
            [np.nan_to_num(np.abs(own)).reshape(count, -1, 2, 3).max(axis=(1, 3)) for own in (motions, forces)]
        )
        size, softest = layout.frame.length, 1 / self.states[0].division.strands.rough_flexibilities.max()
        motion, force = np.maximum(found[:, 0], found[:, 1] * size), np.maximum(found[:, 2], found[:, 3] / size)
        force = np.where(force > 1e-9 * softest * motion, force, softest * motion)
        motion = np.where(motion > 0, motion, force / softest)
        implied = np.column_stack([motion, motion / size, force, force * size])
        return np.where(found > 1e-9 * implied, found, np.where(implied > 0, implied, 1.0))


@dataclass(frozen=True, eq=False)
class FrameStaticResult(_OnFrame):
    """`elements` counts those in each member."""

    elements: int | None = None

    def at(self, quantity: str, where: str, x: ArrayLike | None = None, side: str = "right") -> Floats:
        return np.asarray(self._at(quantity, where, x, side)[0])[()]

    @cached_property
    def max_deflection(self) -> MemberExtreme:
        """The largest translation of any point of any member, as a magnitude."""
        return self.largest_deflection(np.arange(len(self.layout.lengths)))

    def largest_deflection(self, members: Ints) -> MemberExtreme:
        """In these members: it is sampled on every piece, and then sought around the best few samples."""
        if not len(members):
            raise InputError("the frame has no member to deflect; ask for a node's motion")
        pieces = self.states[0].division
        pieces = pieces.only(np.isin(pieces.member, members))
        shares = _SAMPLES if len(pieces) < _MANY_PIECES else _SAMPLES[::4]

        def sizes(where: Ints, x: Floats) -> Floats:
            moved = self.displacements(np.repeat(where, x.shape[1]), x.ravel())[0, :, :3]
            return np.asarray(np.linalg.norm(moved, axis=1).reshape(x.shape))

        sampled = sizes(pieces.member, pieces.x(shares))
        best = np.argsort(-sampled.max(axis=1), kind="stable")[:_CANDIDATES]
        where, rows = pieces.member[best], np.arange(len(best))
        x, reach = pieces.x(shares)[best, sampled[best].argmax(axis=1)], pieces.lengths[best] * shares[1]
        for _ in range(_ZOOMS):
            tried = np.clip(x[:, None] + np.outer(reach, 2 * _SAMPLES - 1), 0, self.layout.lengths[where, None])
            found = sizes(where, tried)
            x, reach = tried[rows, found.argmax(axis=1)], reach / 4
        # Of those that only round-off tells apart, the first member's is taken.
        level = np.flatnonzero(found.max(axis=1) >= (1 - 1e-12) * found.max())
        n = level[np.lexsort((x[level], where[level]))[0]]
        span = self.layout.frame.spans[where[n]]
        return MemberExtreme(float(found[n].max()), span.name, round(float(x[n]) / span.length, 6) * span.length)

    def largest_moments(self, members: Ints, kind: int) -> tuple[Floats, Bools]:
        """In these beams' strands of one kind, where the moment is largest, and whether it is just left of there."""
        state = self.states[0]
        cut = state.division.only(np.isin(state.division.strand, state.division.strands.index[members, kind]))
        low, high, rows = np.zeros(len(cut)), np.ones(len(cut)), np.arange(len(cut))
        strands = np.repeat(cut.strand, len(_SAMPLES))
        for _ in range(_ZOOMS):
            shares = low[:, None] + (high - low)[:, None] * _SAMPLES
            inside = cut.x(np.clip(shares, 1e-8, 1 - 1e-8))
            sizes = np.abs(state.along(strands, inside.ravel(), "right")[:, 3]).reshape(shares.shape)
            best = sizes.argmax(axis=1)
            low, high = shares[rows, np.maximum(best - 1, 0)], shares[rows, np.minimum(best + 1, len(_SAMPLES) - 1)]
        share = np.round(shares[rows, best], 7)
        order = np.lexsort((-sizes[rows, best], cut.member))
        first = order[np.searchsorted(cut.member[order], members)]
        return (cut.start + share * cut.lengths)[first], share[first] == 1


@dataclass(frozen=True, eq=False)
class FrameModalResult(_OnFrame):
    """Ascending circular frequencies; the shapes are mass-normalised, and `at` gives a value for each mode."""

    omega: Floats
    participation: Callable[[], Floats] = field(repr=False)
    elements: int | None = None

    @property
    def frequency(self) -> Floats:
        """In Hz."""
        return self.omega / tau

    @cached_property
    def participation_factor(self) -> Floats:
        """[mode, axis]: each mode's share in a motion of the base along X, Y and, in space, Z."""
        return self.participation()[:, : 3 if self.layout.frame.in_space else 2]

    @property
    def effective_mass(self) -> Floats:
        return self.participation_factor**2


@dataclass(frozen=True, eq=False)
class FrameBucklingResult(_OnFrame):
    """Ascending factors on the axial forces; `at` gives a value for each mode, of no set size."""

    load_factor: Floats
    elements: int | None = None


@dataclass(frozen=True, eq=False)
class FrameHarmonicResult(_OnFrame):
    """`at` gives a complex value for each frequency (Hz), which goes as exp(+iωt) and is relative to the base."""

    frequency: Floats
    elements: int | None = None
    rougher: "FrameHarmonicResult | None" = field(default=None, repr=False)
    """On the exact side with a `damping_ratio`: its difference from this one estimates this one's error."""


FrameResult = FrameStaticResult | FrameModalResult | FrameBucklingResult | FrameHarmonicResult
