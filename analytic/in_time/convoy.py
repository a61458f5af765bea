"""A train on a beam that is cut into pieces. `travel` is how far its first axle has gone."""

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ints
from ...model.settings.trains import Passage


class Convoy:
    def __init__(self, passage: Passage, length: float) -> None:
        self.axles = sorted(passage.axles, key=lambda axle: axle.offset)
        self.offsets, self.forces = np.array([(axle.offset, axle.force) for axle in self.axles]).T
        self.way, self.length = 1 if passage.direction == "right" else -1, length

    def from_entry(self, x: Floats) -> Floats:
        """Distances from the end where it enters; the same formula takes them back."""
        return x if self.way > 0 else self.length - x

    def _reached(self, edges: Floats) -> Floats:
        """In the order that they are passed. An axle on the last edge has not yet left."""
        reached = self.from_entry(edges)[:: self.way]
        return np.concatenate([[0], reached[1:-1], [self.length + 1e-13 * (self.length + self.offsets[-1])]])

    def events(self, edges: Floats) -> tuple[Floats, Ints, Floats]:
        """Each time that an axle passes an edge, in order: the travel, the edge and the force."""
        travel = np.add.outer(self.offsets, self._reached(edges)).ravel()
        order = np.argsort(travel, kind="stable")
        axle, edge = np.divmod(order, len(edges))
        return travel[order], edge if self.way > 0 else len(edges) - 1 - edge, self.forces[axle]

    def _standing(self, edges: Floats, travel: Floats) -> tuple[Ints, Ints, Floats, Floats]:
        """Where each instant's axles start in the lists; and for each of those its piece, its σ and its force."""
        reached = self._reached(edges)
        first = np.searchsorted(self.offsets + reached[-1], travel, side="right")
        counts = np.searchsorted(self.offsets, travel, side="right") - first
        pointers = np.append(0, counts.cumsum())
        axle = np.arange(pointers[-1]) + np.repeat(first - pointers[:-1], counts)
        now, offset = np.repeat(travel, counts), self.offsets[axle]
        piece = np.searchsorted(reached[1:-1], now - offset, side="right")
        # The sums that `events` makes decide, or round-off could put an axle on one piece here and the next there.
        piece += reached[piece + 1] + offset <= now
        piece -= reached[piece] + offset > now
        piece = piece if self.way > 0 else len(edges) - 2 - piece
        along = (self.from_entry(now - offset) - edges[piece]) / (edges[piece + 1] - edges[piece])
        return pointers, piece, along, self.forces[axle]

    def under(self, edges: Floats, travel: Floats, terms: int) -> sparse.csr_array:
        """Rows, [instant, piece × k], that sum power series on the pieces under the axles, times their forces."""
        pointers, piece, along, forces = self._standing(edges, travel)
        powers = _powers(along, forces, terms)
        columns = np.add.outer(piece * terms, np.arange(terms)).ravel()
        return sparse.csr_array((powers.T.ravel(), columns, pointers * terms), (len(travel), (len(edges) - 1) * terms))

    def summed(self, edges: Floats, travel: Floats, series: Floats) -> Floats:
        """What the rows of `under` would give, piece by piece: quicker, where each piece has many instants."""
        pointers, piece, along, forces = self._standing(edges, travel)
        order = np.argsort(piece, kind="stable")
        powers, values = _powers(along[order], forces[order], series.shape[-1]), np.empty((len(series), len(piece)))
        ends = np.searchsorted(piece[order], np.arange(len(edges))).tolist()
        for n in np.flatnonzero(np.diff(ends)).tolist():
            values[:, ends[n] : ends[n + 1]] = series[:, n] @ powers[:, ends[n] : ends[n + 1]]
        instant = np.repeat(np.arange(len(travel)), np.diff(pointers))[order]
        return np.array([np.bincount(instant, row, len(travel)) for row in values])


def _powers(along: Floats, forces: Floats, terms: int) -> Floats:
    powers = np.empty((terms, len(along)))
    powers[0] = forces
    for k in range(1, terms):
        np.multiply(powers[k - 1], along, out=powers[k])
    return powers


class Instants:
    """Values of the travel. Where the axles then stand is the same at every speed, so it is found once."""

    _AT_ONCE, _MOST_KEPT = 400_000, 4_000_000

    def __init__(self, convoy: Convoy, travel: Floats) -> None:
        self.convoy, self.travel = convoy, travel
        self._rows: dict[tuple[bytes, int], sparse.csr_array] = {}
        self._used: set[tuple[bytes, int]] = set()

    def total(self, edges: Floats, series: Floats) -> Floats:
        """Series, [output, piece, k], summed under the axles: [output, instant]."""
        key, flat = (edges.tobytes(), series.shape[-1]), series.reshape(len(series), -1).T
        if key not in self._rows:
            on_beam = np.searchsorted(self.convoy.offsets, self.convoy.offsets + self.convoy.length, side="right")
            size = len(self.travel) * key[1] * (on_beam - np.arange(len(on_beam))).max()
            is_first_use = key not in self._used
            self._used.add(key)
            is_dense = size > self._AT_ONCE and len(self.travel) > 20 * len(edges)
            if (is_first_use and is_dense) or size + sum(rows.nnz for rows in self._rows.values()) > self._MOST_KEPT:
                chunks = np.array_split(self.travel, size // self._AT_ONCE + 1)
                return np.concatenate([self.convoy.summed(edges, chunk, series) for chunk in chunks], axis=1)
            self._rows[key] = self.convoy.under(edges, self.travel, key[1])
        return np.asarray(self._rows[key] @ flat).T
