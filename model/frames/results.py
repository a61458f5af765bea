"""What a solver returns for a frame. The exact and the finite-element solvers fill the same types."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import tau
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, located
from ..probes import Probe
from ..reading.fields import read_choice
from .extremes import crests
from .freedoms import ALONG_AXES, END, FREEDOMS, QUANTITIES, START, UY, UZ
from .kinematics import kinematics_of
from .layout import FrameLayout
from .states import DEFLECTION, FORCES, FrameStates
from .strands import ROTATION_OF, ROTATION_SIGN, Division

# A peak this far under what the other peaks imply is round-off.
_NOISE = 1e-9


class MemberExtreme(NamedTuple):
    value: float
    member: str
    x: float


@dataclass(frozen=True, eq=False)
class _OnFrame:
    states: FrameStates = field(repr=False)
    is_definite: Any = field(repr=False)
    """[node, component]: false for a rotation that nothing stiffens."""

    @property
    def layout(self) -> FrameLayout:
        return self.states.division.strands.layout

    def only(self, states: ArrayLike) -> Self:
        """With the fields of these states alone."""
        return replace(self, states=self.states.only(np.atleast_1d(states)))

    def _by_node(self, vectors: Floats) -> Floats:
        return vectors[:, : self.layout.first_gap].reshape(len(vectors), -1, FREEDOMS)

    @cached_property
    def motions(self) -> Floats:
        """[state, node, component], in the global axes; NaN for a rotation that nothing stiffens."""
        exists = np.isin(np.arange(FREEDOMS), self.layout.frame.components)
        return np.where(self.is_definite | ~exists, self._by_node(self.states.u), np.nan)

    @cached_property
    def reactions(self) -> Floats:
        """[state, node, component]; NaN where rigid supports share a force in no definite way."""
        is_shared = kinematics_of(self.layout).shared_reactions
        return self._by_node(np.where(is_shared, np.nan, self.states.reactions))

    def _six(self, values: Any, places: Ints, kinds: Ints, count: int) -> Floats:
        """Each strand's two values, [state, row, ..., 2], as components at `count` places: [state, place, ..., 6]."""
        on_w, on_theta = np.moveaxis(values, (-1, 1), (0, -1))
        six, bends = np.zeros((*on_w.shape[:-1], count, FREEDOMS), values.dtype), ROTATION_SIGN[kinds] != 0
        six[..., places, kinds] = on_w
        six[..., places[bends], ROTATION_OF[kinds[bends]]] = on_theta[..., bends] * ROTATION_SIGN[kinds[bends]]
        return np.moveaxis(six, -2, 1)

    def _along(self, fields: slice, members: Ints, x: Floats, side: str, states: Ints | None = None) -> Floats:
        strands = self.states.division.strands.index[members]
        point, kind = np.nonzero(strands >= 0)
        values = self.states.along(
            fields, strands[point, kind], x[point], side, None if states is None else states[point]
        )
        return self._six(values, point, kind, len(x))

    def section_forces(self, members: Ints, x: Floats, side: str = "right") -> Floats:
        """[state, point, component], in the members' axes."""
        return self._along(FORCES, members, x, side)

    def displacements(self, members: Ints, x: Floats) -> Floats:
        """[state, point, component], in the members' axes."""
        return self._displacements(members, x, None)

    def _displacements(self, members: Ints, x: Floats, states: Ints | None) -> Floats:
        six, layout = self._along(DEFLECTION, members, x, "right", states), self.layout
        on_bar = np.flatnonzero(layout.is_bar[members])
        if len(on_bar):
            ends = self._end_motions
            ends = ends[:, members[on_bar]] if states is None else ends[None, states[on_bar], members[on_bar]]
            share, sideways = (x / layout.lengths[members])[on_bar, None], slice(UY, UZ + 1)
            six[:, on_bar, sideways] = ends[:, :, START, sideways] * (1 - share) + ends[:, :, END, sideways] * share
        return six

    @cached_property
    def _end_motions(self) -> Floats:
        return np.asarray((self.layout.ends @ self.states.u.T).T.reshape(len(self.states), -1, 2, FREEDOMS))

    @cached_property
    def end_forces(self) -> Floats:
        """[state, member, end, component], just inside each member."""
        strands = self.states.division.strands
        return self._six(self.states.end_forces, strands.member, strands.kind, len(self.layout.lengths))

    def _at(self, quantity: str, where: str, x: ArrayLike | None, side: str) -> Floats:
        with located(key="quantity"):
            _, table, freedom = QUANTITIES[read_choice(quantity, QUANTITIES)]
        layout, frame = self.layout, self.layout.frame
        if x is None and table != "section_forces":
            frame.require_nodes([str(where)], "node")
            return np.asarray(getattr(self, table)[:, layout.node_index[str(where)], freedom])
        if x is None or table == "reactions":
            raise InputError("a section force needs a member and x, and a reaction a node alone", "x")
        index, *others = frame.members_called([str(where)])
        if others:
            raise InputError(f"{where} is a run of members; name one, like {frame.spans[index].name}", "member")
        points = np.array([frame.along(index, place, "x") for place in np.ravel(x)])
        members = np.full(len(points), index)
        if table == "section_forces":
            values = self.section_forces(members, points, side)
        else:
            values = self.displacements(members, points) @ np.kron(np.eye(2), layout.axes[index])
        return values[..., freedom].reshape(len(self.states), *np.shape(x))

    def at(self, quantity: str, where: str, x: ArrayLike | None = None, side: str = "right") -> Floats:
        """A motion or a reaction at a node; or, at x along a member, a section force or a global motion."""
        return self._at(quantity, where, x, side)

    def read(self, probes: Sequence[Probe]) -> Floats:
        """[probe, state], of motions and reactions at nodes, and of section forces in members."""
        layout = self.layout
        values = np.zeros((len(probes), len(self.states)), self.states.u.dtype)
        inside: dict[str, list[tuple[int, int, float, int]]] = {"left": [], "right": []}
        for row, probe in enumerate(probes):
            _, table, freedom = QUANTITIES[probe.quantity]
            if probe.x is None:
                values[row] = getattr(self, table)[:, layout.node_index[probe.node], freedom]
                continue
            (member,) = layout.frame.spans_named[probe.member]
            if probe.x in (0, layout.lengths[member]):
                values[row] = self.end_forces[:, member, END if probe.x else START, freedom]
            else:
                inside[probe.side].append((row, member, probe.x, freedom))
        for side, wanted in inside.items():
            if wanted:
                rows, members, x, freedoms = map(np.array, zip(*wanted, strict=True))
                values[rows] = self.section_forces(members, x, side)[:, np.arange(len(rows)), freedoms].T
        return values

    @cached_property
    def peaks(self) -> Floats:
        """[state, `Dimension`]: the largest value of each; for one that is zero, what the others imply."""
        layout, count = self.layout, len(self.states)
        members = np.repeat(np.arange(len(layout.lengths)), 3)
        x = np.outer(layout.lengths, [0.25, 0.5, 0.75]).ravel()
        motions = [self.motions, self.displacements(members, x)]
        forces = [self.reactions, self.end_forces, self.section_forces(members, x)]

        def largest(tables: list[Floats]) -> Floats:
            """Along the axes and about them, [2, state]."""
            each = [np.fmax.reduce(np.abs(table).reshape(count, -1, FREEDOMS), axis=1, initial=0) for table in tables]
            return np.asarray(np.max(each, axis=0).reshape(count, 2, -1).max(axis=2).T)

        translation, rotation, force, moment = found = np.concatenate([largest(motions), largest(forces)])
        size, softest = layout.frame.length, 1 / self.states.division.strands.rough_flexibilities.max()
        translation, force = np.maximum(translation, rotation * size), np.maximum(force, moment / size)
        force = np.where(force > _NOISE * softest * translation, force, softest * translation)
        translation = np.where(translation > 0, translation, force / softest)
        implied = np.array([translation, translation / size, force, force * size])
        return np.where(found > _NOISE * implied, found, np.where(implied > 0, implied, 1.0)).T


@dataclass(frozen=True, eq=False)
class FrameStaticResult(_OnFrame):
    """`elements` counts those in each member."""

    elements: int | None = None

    def at(self, quantity: str, where: str, x: ArrayLike | None = None, side: str = "right") -> Floats:
        return np.asarray(self._at(quantity, where, x, side)[0])[()]

    @cached_property
    def max_deflection(self) -> MemberExtreme:
        """The largest translation of any point of any member, as a magnitude."""
        return self.largest_deflections(np.arange(len(self.layout.lengths)))[0]

    def largest_deflections(self, members: Ints) -> list[MemberExtreme]:
        """In these members, for each state."""
        if not len(members):
            raise InputError("the frame has no member to deflect; ask for a node's motion")
        pieces = _distinct_in_members(self.states.division, members)

        def sizes(states: Ints | None, piece: Ints, x: Floats) -> Floats:
            return np.asarray(
                np.linalg.norm(self._displacements(pieces.member[piece], x, states)[..., ALONG_AXES], axis=2)
            )

        found, shares = crests(sizes, pieces, np.zeros(len(pieces), int))
        piece = found[:, 0]
        x = pieces.start[piece] + shares[:, 0] * pieces.lengths[piece]
        spans = [self.layout.frame.spans[member] for member in pieces.member[piece]]
        return [
            MemberExtreme(float(value), span.name, round(float(place) / span.length, 6) * span.length)
            for value, span, place in zip(sizes(np.arange(len(piece)), piece, x)[0], spans, x, strict=True)
        ]

    def largest_moments(self, members: Ints, kind: int) -> tuple[Floats, Bools]:
        """[state, member]: where the moment in these beams' strands of one kind peaks, and if just left of that."""
        division, ascending = self.states.division, np.unique(members)
        pieces = division.only(np.isin(division.strand, division.strands.index[members, kind]))

        def sizes(states: Ints | None, piece: Ints, x: Floats) -> Floats:
            return np.asarray(np.abs(self.states.along(FORCES, pieces.strand[piece], x, "right", states)[..., 1]))

        piece, share = crests(sizes, pieces, np.searchsorted(ascending, pieces.member))
        share, order = np.round(share, 7), np.searchsorted(ascending, members)
        return (pieces.start[piece] + share * pieces.lengths[piece])[:, order], share[:, order] == 1


def _distinct_in_members(division: Division, members: Ints) -> Division:
    """The pieces on which these members move; of those that cover the same stretch of a member, only one."""
    is_bar = division.strands.layout.is_bar[division.member]
    pieces = division.only(np.isin(division.member, members) & (division.bends | is_bar))
    stretches = np.column_stack([pieces.member, pieces.start, pieces.lengths])
    return pieces.only(np.unique(stretches, axis=0, return_index=True)[1])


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
