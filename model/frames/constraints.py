"""Rigid supports, links and equations, solved for the motions that they settle: u = constraint matrix · z + settled."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import InputError

Terms = dict[int, float]
# Coordinates are typed to a few digits, so a row this near to earlier ones is meant to repeat them.
_REPEATED = 1e-9
_ROUND_OFF = 1e-15
_ACCEPTABLE_PIVOT = 0.1


class Row(NamedTuple):
    """Σ terms·u = value, from the case's `key`. With a `stiffness` it is a spring, and `value` moves its base."""

    terms: Terms
    value: float = 0.0
    key: str = ""
    stiffness: float = np.inf
    arm: int | None = None
    """Of a rigid link: which of the layout's arms it is a part of."""


def as_matrix(rows: Iterable[Terms], size: int) -> sparse.csr_array:
    listed = list(rows)
    pointers = np.cumsum([0, *map(len, listed)])
    columns = np.array([column for terms in listed for column in terms], int)
    values = np.array([value for terms in listed for value in terms.values()], float)
    return sparse.csr_array((values, columns, pointers), shape=(len(listed), size))


def rows_of(matrix: sparse.csr_array) -> list[Terms]:
    columns, values = matrix.indices.tolist(), matrix.data.tolist()
    return [
        dict(zip(columns[start:stop], values[start:stop], strict=True))
        for start, stop in zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)
    ]


@dataclass
class Elimination:
    """Gauss's, a row at a time. `freedom_scale` is the length that makes each unknown comparable with the others."""

    freedom_scale: Floats
    solved: dict[int, Row] = field(default_factory=dict)
    """Each settled unknown, as terms of those that were free at the time, plus a value."""
    _turn: dict[int, int] = field(default_factory=dict)

    def add(self, row: Row) -> int | None:
        """The unknown that this row settles, its first if that will do; None if earlier rows imply it."""
        size = max((abs(factor) * self.freedom_scale[column] for column, factor in row.terms.items()), default=0.0)
        terms, value, largest_value = self._substituted(row)
        sizes = {column: abs(factor) * self.freedom_scale[column] for column, factor in terms.items()}
        largest = max(sizes.values(), default=0.0)
        if largest <= _REPEATED * size:
            if abs(value) > _REPEATED * largest_value:
                raise InputError("contradicts the supports and links before it; remove one, or its settlement", row.key)
            return None
        pivot = next(column for column, size in sizes.items() if size >= _ACCEPTABLE_PIVOT * largest)
        factor = terms.pop(pivot)
        others = {
            column: -coefficient / factor for column, coefficient in terms.items() if sizes[column] > _ROUND_OFF * size
        }
        self.solved[pivot], self._turn[pivot] = Row(others, value / factor), len(self._turn)
        return pivot

    def _substituted(self, row: Row) -> tuple[Terms, float, float]:
        terms, value, largest_value = dict(row.terms), row.value, abs(row.value)
        waiting = [(self._turn[column], column) for column in terms if column in self.solved]
        heapify(waiting)
        while waiting:
            column = heappop(waiting)[1]
            factor, known = terms.pop(column), self.solved[column]
            value -= factor * known.value
            largest_value = max(largest_value, abs(factor * known.value))
            for other, coefficient in known.terms.items():
                if other not in terms and other in self.solved:
                    heappush(waiting, (self._turn[other], other))
                terms[other] = terms.get(other, 0.0) + factor * coefficient
        return terms, value, largest_value

    def resolved(self, exists: Ints) -> tuple[Ints, sparse.csr_array, Floats]:
        """Of the unknowns that exist, those that stay free; then `constraint_matrix` and `settled`."""
        size, free = len(self.freedom_scale), np.setdiff1d(exists, list(self.solved))
        final: dict[int, Terms] = {}
        settled = np.zeros(size)
        for column, row in reversed(self.solved.items()):
            final[column], settled[column] = {}, row.value
            for other, factor in row.terms.items():
                settled[column] += factor * settled[other]
                for last, coefficient in final.get(other, {other: 1.0}).items():
                    final[column][last] = final[column].get(last, 0.0) + factor * coefficient
        identity = sparse.eye_array(size, format="csr")
        followers = identity[np.array(list(final), int)].T @ as_matrix(final.values(), size)
        return free, sparse.csr_array((identity + followers)[:, free]), settled
