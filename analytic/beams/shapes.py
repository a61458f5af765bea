"""Exact mode shapes and buckling shapes at known eigenvalues."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
from scipy.linalg import solve_triangular

from ...model.arrays import Floats
from ...model.beams.kinematics import FreeMotion
from ...model.beams.layout import locate
from ..equations import TERMS, Equations, Pieces
from .junctions import Junctions
from .loading import Loading, dynamic_loading

# Eigenvalues closer than EQUAL share one null space; closer than CLOSE, round-off mixes their shapes.
EQUAL, CLOSE = 1e-12, 1e-7
_PIECES_AT_ONCE = 40_000
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


@dataclass(frozen=True, eq=False)
class Batch:
    """Shapes that share one cutting into pieces; `states` is [shape, piece, 4]."""

    equations: Equations
    pieces: Pieces
    states: Floats

    def values(self, quantity: str, x: Floats, side: str = "right") -> Floats:
        piece, along = locate(self.pieces.edges, x, side)
        needed, interval = np.unique(self.pieces.interval[piece], return_inverse=True)
        series = self.equations.series(quantity, self.pieces.h, needed)
        order = np.argsort(interval, kind="stable")
        values = np.empty((len(self.states), len(x)), self.states.dtype)
        for points in np.split(order, np.flatnonzero(np.diff(interval[order])) + 1) if len(x) else ():
            rows = np.vander(along[points], TERMS, increasing=True) @ series[:, interval[points[0]]]
            values[:, points] = np.einsum("sxi,sxi->sx", rows, self.states[:, piece[points]])
        return values

    def samples(self, quantity: str, density: str = "") -> Floats:
        """Values, [shape, point], weighted so that their squares sum to ∫ density × quantity² dx."""
        weight = np.maximum(getattr(self.equations.layout.sample((_NODES + 1) / 2), density), 0) if density else 1.0
        h = self.pieces.h
        rows = self.equations.rows_at(quantity, h, (_NODES + 1) / 2)
        weighted = self.on_each_piece(rows) * np.sqrt(weight * h[:, None] / 2 * _WEIGHTS)[self.pieces.interval]
        return np.asarray(weighted.reshape(len(self.states), -1))

    def on_each_piece(self, rows: Floats) -> Floats:
        """Each interval's rows, [shape, interval, row, 4], times its pieces' states: [shape, piece, row]."""
        values, first = np.empty((*self.states.shape[:2], rows.shape[2])), self.pieces.first
        is_single = np.diff(first) == 1
        for interval in np.flatnonzero(~is_single):
            span = slice(first[interval], first[interval + 1])
            values[:, span] = self.states[:, span] @ rows[:, interval].mT
        for start, stop in np.flatnonzero(np.diff(is_single, prepend=False, append=False)).reshape(-1, 2):
            span = slice(first[start], first[stop])
            np.einsum("spri,spi->spr", rows[:, start:stop], self.states[:, span], out=values[:, span])
        return values

    def kinetic_samples(self) -> Floats:
        layout = self.equations.layout
        parts = []
        for quantity, per_length, points in (
            ("deflection", "mass", layout.point_mass),
            ("rotation", "rotary_inertia", layout.point_inertia),
        ):
            if getattr(layout, per_length).any():
                parts.append(self.samples(quantity, per_length))
            if points.any():
                parts.append(self.values(quantity, layout.x[points > 0]) * np.sqrt(points[points > 0]))
        return np.concatenate(parts, axis=1)

    def work(self, loading: Loading) -> Floats:
        """Of these loads on each shape."""
        pieces, joints = self.pieces, self.equations.layout.x
        moments = 1 / (np.add.outer(np.arange(len(loading.intensity)), np.arange(TERMS)) + 1)
        weights = loading.intensity[:, 0].T @ moments * pieces.h[pieces.interval, None]
        total = np.zeros(len(self.states))
        if weights.any():
            series = self.equations.series("deflection", pieces.h)
            for interval, (start, stop) in enumerate(pairwise(pieces.first)):
                total += np.einsum("spi,spi->s", weights[start:stop] @ series[:, interval], self.states[:, start:stop])
        for quantity, loads in (("deflection", loading.forces[0]), ("rotation", loading.couples[0])):
            total += self.values(quantity, joints[loads != 0]) @ loads[loads != 0]
        return total

    def peak_deflections(self) -> Floats:
        """Each shape's largest deflection on a fine grid, with the sign of the first that comes near it."""
        edges = self.pieces.edges
        grid = np.interp(np.arange(0, len(edges) - 0.99, 1 / 16), np.arange(len(edges)), edges)
        w = self.values("deflection", grid)
        peak = np.abs(w).max(axis=1)
        leading = np.argmax(np.abs(w) >= 0.9 * peak[:, None], axis=1)
        return cast(Floats, np.copysign(peak, w[np.arange(len(w)), leading]))


@dataclass(frozen=True, eq=False)
class Shapes:
    batches: Sequence[Batch]

    @property
    def edges(self) -> Floats:
        return self.batches[0].equations.layout.x

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        return np.concatenate([batch.values(quantity, x, side) for batch in self.batches])

    def participation(self) -> Floats:
        return np.concatenate([b.work(dynamic_loading(None, -1, b.equations.layout, b.pieces)) for b in self.batches])


def runs(eigenvalues: Floats, gap: float) -> list[slice]:
    """The stretches in which each eigenvalue is within a relative `gap` of the one before."""
    breaks = np.flatnonzero(np.diff(eigenvalues) > gap * eigenvalues[1:]) + 1
    return [slice(start, stop) for start, stop in pairwise([0, *breaks, len(eigenvalues)])]


def batches(
    equations: Callable[[Floats], Equations],
    eigenvalues: Floats,
    norm: Callable[[Batch], Floats],
    rigid: Sequence[FreeMotion] = (),
) -> Iterator[Batch]:
    """The shapes, orthonormal in the samples that `norm` takes. The zero eigenvalues are `rigid`."""
    cost = equations(eigenvalues[[0, -1]]).pieces_needed.max(axis=0).sum()
    start = 0
    for run in runs(eigenvalues, CLOSE):
        if run.stop == len(eigenvalues) or (run.stop - start) * cost > _PIECES_AT_ONCE:
            yield _batch(equations, eigenvalues[start : run.stop], norm, rigid)
            start = run.stop


def _batch(
    equations: Callable[[Floats], Equations],
    eigenvalues: Floats,
    norm: Callable[[Batch], Floats],
    rigid: Sequence[FreeMotion],
) -> Batch:
    ties = runs(eigenvalues, EQUAL)
    trial = eigenvalues.copy()
    for tie in ties:
        if tie.stop - tie.start > 1:  # just off the root, no one solution drowns the others
            trial[tie] = eigenvalues[tie].mean() * (1 + 3e-14)
    whole = equations(trial)
    system, pieces = whole.cut()
    layout, junctions = whole.layout, Junctions(system.only([tie.start for tie in ties]), pieces)
    states = np.zeros((len(trial), len(pieces), 4))
    for number, tie in enumerate(ties):
        if trial[tie.start] > 0:
            states[tie] = junctions.null_space(number, tie.stop - tie.start)
            continue
        for state, motion in zip(states[tie], rigid, strict=False):
            state[:, 0] = np.interp(pieces.edges[:-1], layout.x, motion.at_joints(layout))
            state[:, 1] = motion.slopes(layout)[np.searchsorted(layout.x, pieces.edges[:-1], side="right") - 1]

    batch = Batch(system, pieces, states)
    samples = norm(batch)
    for run in runs(eigenvalues, CLOSE):
        if run.stop - run.start == 1:
            states[run] /= np.linalg.norm(samples[run])
            continue
        triangle = np.linalg.qr(samples[run].T, mode="r")
        flat = states[run].reshape(len(triangle), -1)
        states[run] = solve_triangular(triangle, flat, trans="T").reshape(states[run].shape)
    # A shape leaves the left end downwards.
    leading = states[:, 0] / junctions.scale[0] * np.array([1, 1, -1, 1])
    leading = leading[:, [0, 1, 3, 2]]
    first = np.argmax(np.abs(leading) > 1e-8 * np.abs(leading).max(axis=1, keepdims=True), axis=1)
    states *= np.copysign(1, leading[np.arange(len(states)), first])[:, None, None]
    return batch
