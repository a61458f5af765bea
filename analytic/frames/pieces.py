"""A frame's strands, cut so short that no piece has an eigenvalue of its own, and the beam's equations on each."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ...model import InputError
from ...model.arrays import Floats, Ints
from ...model.beams.layout import Layout
from ...model.beams.profile import Properties
from ...model.frames.loading import FrameLoading
from ...model.frames.strands import Division
from ..equations import TERMS, Equations, Pieces
from ..varying import CIRCLE, LEAST_CELLS, equations_of, is_rough, taylor

MOST_PIECES = 600_000
_AT_ONCE = 1000


class Strip(Layout):
    """Pieces side by side, as the intervals of a beam that has no joints: all that the equations ask of a layout."""

    pieces: Division

    def __init__(self, pieces: Division) -> None:
        middle = {name: values[:, 0] for name, values in pieces.sample(np.array([0.5]))._asdict().items()}
        vars(self).update(middle, pieces=pieces, varies=pieces.varies)

    @property
    def lengths(self) -> Floats:
        return self.pieces.lengths

    def sample(self, xi: Any, intervals: Ints | slice = slice(None)) -> Properties:
        return self.pieces.only(intervals).sample(xi)


def _in_batches(indices: Ints, size: int = _AT_ONCE) -> Iterator[Ints]:
    yield from np.split(indices, range(size, len(indices), size)) if len(indices) else ()


def graded(division: Division, factor: float) -> Division:
    """With more cuts, so that every series converges up to this factor on the compression."""
    strands = division.strands
    least = np.ceil(LEAST_CELLS * division.lengths / strands.lengths[division.strand] - 1e-9)
    division = division.split(np.where(strands.tapers[division.strand], np.maximum(least, 1), 1).astype(int))
    doubtful = division.varies
    while doubtful.any():
        rough = np.zeros(len(division), bool)
        for batch in _in_batches(np.flatnonzero(doubtful)):
            rough[batch] = is_rough(division.only(batch).sample(CIRCLE), factor)
        if (thin := rough & (division.lengths < 1e-8 * strands.lengths[division.strand])).any():
            span = strands.layout.frame.spans[division.member[thin][0]]
            problem = f"the stiffness of {span.name} all but vanishes; give its thin end a larger size"
            raise InputError(problem, f"member.{span.entry}")
        division, doubtful = division.split(1 + rough), np.repeat(rough, 1 + rough)
    return division


class PieceEquations:
    """On every piece of a graded division. Uniform pieces that are alike share one computation."""

    def __init__(self, division: Division) -> None:
        self.division = division
        self._varying = [(own, Strip(division.only(own))) for own in _in_batches(np.flatnonzero(division.varies))]
        self._uniform = np.flatnonzero(~division.varies)
        pieces = division.only(self._uniform)
        description = np.column_stack([*pieces.sample(np.array([0.5])), pieces.lengths])
        _, first, alike = np.unique(
            description.view(f"V{8 * description.shape[1]}"), return_index=True, return_inverse=True
        )
        self._distinct = [Strip(pieces.only(own)) for own in _in_batches(first, 20 * _AT_ONCE)]
        self._distinct += [strip for _, strip in self._varying]
        self.kind_of: Ints = np.empty(len(division), int)
        """Each piece's place among the distinct ones."""
        self.kind_of[self._uniform] = alike.ravel()
        self.kind_of[division.varies] = len(first) + np.arange(len(division) - len(pieces))

    def counts(self, omega2: complex, factor: float) -> Floats:
        """How many parts each piece must be cut into, for this trial."""
        trial = np.array([omega2]), np.array([factor])
        needed = [equations_of(strip, *trial).pieces_needed[0] for strip in self._distinct]
        return np.asarray(np.concatenate([np.zeros(0), *needed])[self.kind_of])

    def stiffness(self, omega2: Any, factor: Floats) -> Any:
        """[trial, distinct piece, 4, 4], as `_stiffness` describes it."""
        parts = [
            _stiffness(equations_of(strip, omega2, factor).transfer(strip.lengths), strip.pieces)
            for strip in self._distinct
        ]
        return np.concatenate([np.zeros((len(omega2), 0, 4, 4)), *parts], axis=1)

    @cached_property
    def _batches(self) -> list[tuple[Ints, Strip]]:
        uniform = [(own, Strip(self.division.only(own))) for own in _in_batches(self._uniform, 4 * _AT_ONCE)]
        return uniform + self._varying

    def series(self, omega2: complex, factor: float, start: Any, loading: FrameLoading | None = None) -> Any:
        """The state's series on each piece, [k, piece, 4], from its state at the `start`."""
        series = np.empty((TERMS, len(self.division), 4), np.result_type(start, omega2))
        for own, strip in self._batches:
            pieces, loads = strip.pieces, [np.zeros(0), np.zeros(0)]
            if loading:
                circles = pieces.x(CIRCLE)
                intensity = loading.intensity(pieces.member, pieces.kind, pieces.middles, circles)
                loads = [taylor(values)[:, None] for values in (intensity, -loading.free_curvature(pieces, circles))]
            each = Pieces(pieces.lengths, np.arange(len(own) + 1), np.arange(len(own)), np.zeros(0))
            equations: Equations = equations_of(strip, np.array([omega2]), np.array([factor]))
            series[:, own] = equations.forced(each, start[None, own].astype(series.dtype), *loads)[:, 0]
        if loading:
            series[1, :, 0] += loading.free_strain(self.division) * self.division.lengths
        series[:, ~self.division.bends, 1::2] = 0
        return series


def rigid_step(pieces: Division) -> Floats:
    """R, which takes w and θ from a piece's start to its end as a rigid body would."""
    step = np.tile(np.eye(2), (len(pieces), 1, 1))
    step[:, 0, 1] = pieces.lengths * pieces.bends
    return step


def _stiffness(transfer: Any, pieces: Division) -> Any:
    """On the start's motion u₁ and the deformation d = u₂ − Ru₁.

    On u₁ and u₂, a short or stiff piece's inertia would be lost in the round-off of its elastic terms.
    """
    rods = np.flatnonzero(~pieces.bends)
    transfer = transfer.copy()
    transfer[:, rods, 1::2] = transfer[:, rods, :, 1::2] = 0
    for row, column in ((1, 1), (1, 3), (3, 3)):  # an idle θ, so that rods and beams are handled alike
        transfer[:, rods, row, column] = 1
    A, C, E, G = transfer[..., :2, :2], transfer[..., :2, 2:], transfer[..., 2:, :2], transfer[..., 2:, 2:]
    R, inverse = rigid_step(pieces), inverse_2x2(C)
    on_deformation = G @ inverse
    coupling = E - on_deformation @ (A - R)
    on_start = R.mT @ E - coupling.mT @ (A - R)
    stiffness = np.block([[on_start, coupling.mT], [coupling, on_deformation]])
    return (stiffness + stiffness.mT) / 2


def inverse_2x2(matrices: Any) -> Any:
    a, b, c, d = (matrices[..., row, column] for row in (0, 1) for column in (0, 1))
    return np.stack([d, -b, -c, a], axis=-1).reshape(matrices.shape) / (a * d - b * c)[..., None, None]
