"""A frame's strands, cut so short that no piece has an eigenvalue of its own, and the beam's equations on each."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from ...model import InputError
from ...model.arrays import Floats, Ints
from ...model.beams.layout import Layout
from ...model.beams.profile import Properties
from ...model.frames.piece_loads import PieceLoads
from ...model.frames.strands import Division
from ..varying import CIRCLE, LEAST_CELLS, equations_of, is_rough, taylor

MOST_PIECES = 600_000
# Pieces that are worked on together; these numbers only bound the memory.
_AT_ONCE, _UNIFORM_AT_ONCE = 1000, 20_000


@dataclass(frozen=True, eq=False)
class Strip(Layout):
    """Pieces side by side, as the intervals of a beam that has no joints: all that the equations ask of a layout."""

    pieces: Division

    @classmethod
    def of_pieces(cls, pieces: Division) -> Self:
        at_middles = {name: values[:, 0] for name, values in pieces.sample(np.array([0.5]))._asdict().items()}
        given: dict[str, Any] = {**at_middles, "varies": pieces.varies, "pieces": pieces}
        return cls(**{field.name: given.get(field.name) for field in fields(cls)})  # type: ignore[arg-type]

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
    """On every piece of a graded division. Pieces that are alike are one kind, and share one computation."""

    def __init__(self, division: Division) -> None:
        self.division = division
        description = _description(division)
        as_bytes = description.view(f"V{description.itemsize * description.shape[1]}")[:, 0]
        _, first, alike = np.unique(as_bytes, return_index=True, return_inverse=True)
        uniform_first = np.argsort(division.varies[first], kind="stable")
        self.examples: Ints = first[uniform_first]
        """One piece of each kind."""
        self.kind_of: Ints = np.argsort(uniform_first)[alike]
        self._strips = [strip for _, strip in self._in_strips(np.arange(len(self.examples)))]

    def _in_strips(self, kinds: Ints) -> Iterator[tuple[Ints, Strip]]:
        """The examples of these ascending kinds. Uniform ones have simpler equations, so they are kept apart."""
        pieces = self.examples[kinds]
        varies = self.division.varies[pieces]
        for batch in (*_in_batches(pieces[~varies], _UNIFORM_AT_ONCE), *_in_batches(pieces[varies])):
            yield batch, Strip.of_pieces(self.division.only(batch))

    def counts(self, omega2: complex, factor: float) -> Floats:
        """How many parts each piece must be cut into, for this trial."""
        trial = np.array([omega2]), np.array([factor])
        needed = [equations_of(strip, *trial).pieces_needed[0] for strip in self._strips]
        return np.asarray(np.concatenate([np.zeros(0), *needed])[self.kind_of])

    def stiffness(self, omega2: Any, factor: Floats) -> Any:
        """[trial, kind, 4, 4], as `_stiffness` describes it."""
        parts = [
            _stiffness(equations_of(strip, omega2, factor).transfer(strip.lengths), strip.pieces)
            for strip in self._strips
        ]
        return np.concatenate([np.zeros((len(omega2), 0, 4, 4)), *parts], axis=1)

    def solutions(self, omega2: Any, factor: Floats, kinds: Ints, loads: PieceLoads | None) -> Any:
        """Series, [trial, kind, k, field, column]: from each unit state, and then under each shape of load."""
        parts = []
        for pieces, strip in self._in_strips(kinds):
            forcing = _forcing(loads, pieces) if loads and loads.used else np.zeros((0, len(pieces), 4, 0))
            parts.append(equations_of(strip, omega2, factor).solutions(strip.lengths, forcing))
            parts[-1][:, ~strip.pieces.bends, :, 1::2] = 0  # a rod has no θ and no moment
        terms = max(part.shape[2] for part in parts)
        padded = [np.pad(part, [(0, 0), (0, 0), (0, terms - part.shape[2]), (0, 0), (0, 0)]) for part in parts]
        return np.concatenate(padded, axis=1)


def _description(division: Division) -> Floats:
    """For each piece, numbers that settle its equations."""
    strands, strand = division.strands, division.strand
    columns = [*division.sample(np.array([0.5])), division.lengths]
    if strands.varies.any():
        place = np.column_stack([strands.group[strand], strands.lengths[strand], division.start])
        columns.append(place * division.varies[:, None])
    if strands.preload:
        columns.append((strand + 1) * (division.bends & strands.preload.varies[division.member]))
    return np.column_stack(columns)


def _forcing(loads: PieceLoads, pieces: Ints) -> Floats:
    """The series of b in y′ = Ay + b, [k, piece, 4, shape]."""
    intensity, curvature, strain = loads.shapes(pieces, CIRCLE)
    return taylor(np.stack([strain, curvature, -intensity, 0 * intensity], axis=1))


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
