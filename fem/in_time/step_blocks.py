"""Blocks of time steps, over each of which a force is a fixed combination of a few functions of the step number."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import ceil, comb, sqrt
from typing import Protocol, Self

import numpy as np

from ...model.arrays import Floats, Ints

_MOST_SAMPLES = 256


class Basis(Protocol):
    """Functions of the step number k. The first is 1 at k = 0, where the others vanish."""

    @property
    def size(self) -> int: ...

    def values(self, k: Ints) -> Floats:
        """[k, function]."""

    def shifted(self, n: Ints) -> Floats:
        """[n, p, q]: the share of function q at k in function p at n + k."""


@dataclass(frozen=True)
class Powers:
    size: int

    def values(self, k: Ints) -> Floats:
        return np.vander(k.astype(float), self.size, increasing=True)

    def shifted(self, n: Ints) -> Floats:
        binomials, exponents = self._pascal
        return np.asarray(binomials * n[:, None, None] ** exponents)

    @cached_property
    def _pascal(self) -> tuple[Floats, Floats]:
        orders = np.arange(self.size)
        binomials = np.array([[comb(p, q) for q in orders] for p in orders], float)
        return binomials, np.maximum(orders[:, None] - orders, 0.0)


@dataclass(frozen=True)
class Sines:
    """The cosine and the sine of `angle` × k."""

    angle: float
    size: int = 2

    def values(self, k: Ints) -> Floats:
        return np.column_stack([np.cos(self.angle * k), np.sin(self.angle * k)])

    def shifted(self, n: Ints) -> Floats:
        cos, sin = self.values(n).T
        return np.moveaxis(np.array([[cos, -sin], [sin, cos]]), -1, 0)


@dataclass(frozen=True, eq=False)
class StepBlocks:
    """Every `stride`-th step is a sample. A block starts on one and holds up to `width`, or else holds none."""

    starts: Ints
    lengths: Ints
    stride: int
    width: int

    @classmethod
    def of(cls, steps: int, stride: int, breaks: Ints) -> Self:
        """Steps 0 to `steps`, cut at the `breaks`."""
        breaks = np.append(0, breaks.clip(0))
        starts = np.union1d(breaks, -(-breaks // stride) * stride)
        starts = starts[starts <= steps]
        samples = -(-np.diff(starts, append=steps + 1) // stride)
        # Every block costs as much as the widest, and each one more costs a little besides.
        usual = 1.5 * samples[starts % stride == 0].mean()
        width = ceil(min(samples.max(), usual, 1.5 * sqrt(steps / stride), _MOST_SAMPLES))
        parts = -(-samples // width)
        rank = np.arange(parts.sum()) - np.repeat(parts.cumsum() - parts, parts)
        starts = np.repeat(starts, parts) + rank * width * stride
        return cls(starts, np.diff(starts, append=steps + 1), stride, width)

    @property
    def samples(self) -> Ints:
        return np.where(self.starts % self.stride, 0, -(-self.lengths // self.stride))

    def sampled(self, basis: Basis, coefficients: Floats) -> Floats:
        """[row, sample], from [block, function, row]."""
        values = basis.values(self.stride * np.arange(self.width)) @ coefficients
        return np.asarray(values[np.arange(self.width) < self.samples[:, None]].T)

    def in_runs(self, size: int) -> Iterator[Self]:
        for first in range(0, len(self.starts), size):
            run = slice(first, first + size)
            yield type(self)(self.starts[run], self.lengths[run], self.stride, self.width)


def stride_for(steps: int, samples: float) -> int:
    """The largest power of two that divides the steps and leaves at least so many samples."""
    stride = 1
    while steps % (2 * stride) == 0 and steps >= 2 * stride * samples:
        stride *= 2
    return stride
