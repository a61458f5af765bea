"""A frame's lowest eigenvalues: the count cuts the range into windows, so that none is missed or doubled."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from math import sqrt
from typing import NamedTuple

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from ...model.frames.kinematics import Freedom
from ...model.frames.strands import STRETCH, Strands
from ...model.results import Progress
from .assembly import Assembly, Cutter
from .factoring import Factored
from .pieces import MOST_PIECES
from .window import Subspace, Window

_PER_WINDOW, _SPARE = 24, 8
_RUNG = 11.3
# Cut for this multiple of a window's top, a piece has no eigenvalue of its own under 6.3 times that top.
_MARGIN = 4.0
_ONE_VALUE = 1e-9
# A window keeps the digits of its top, so a value that is this much smaller needs a window of its own.
_RANGE = 1e-4


class Pair(NamedTuple):
    value: float
    vector: Floats
    assembly: Assembly


class FrameSpectrum(ABC):
    """Of which `zeros` eigenvalues are zero, and none is sought above the `ceiling`."""

    zeros, ceiling = 0, np.inf

    def __init__(self, strands: Strands, freedom: Freedom) -> None:
        self.strands, self.cutter = strands, Cutter(strands.whole, freedom)
        self._trials, self._counts = [0.0], [0]
        self._found: list[Pair] = []

    @abstractmethod
    def trial(self, values: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def typical(self) -> float:
        """A first guess at the lowest eigenvalue."""

    @abstractmethod
    def _window(self, low: float, high: float) -> Window: ...

    def _cut_for(self, high: float) -> float:
        return _MARGIN * high

    def _assembly(self, high: float) -> Assembly:
        return self.cutter.for_trial(*self._one_trial(self._cut_for(high)))

    def _one_trial(self, value: float) -> tuple[float, float]:
        omega2, factor = self.trial(np.array([value]))
        return float(omega2[0]), float(factor[0])

    def below(self, value: float) -> int:
        assembly = self._assembly(abs(value))
        return Factored(assembly.elastic, assembly.at(*self._one_trial(value))).below

    def _record(self, value: float) -> None:
        place = bisect_left(self._trials, value)
        most = self._counts[place] if place < len(self._counts) else np.inf
        self._trials.insert(place, value)
        # Within round-off of a root the count may flicker.
        self._counts.insert(place, int(np.clip(self.below(value), self._counts[place - 1], most)))

    def _split(self, above: int) -> None:
        """The bracket under this trial, a little off its middle, where a round number could be a root."""
        low, high = self._trials[above - 1 : above + 1]
        if not low:
            self._record(high / _RUNG)
        else:
            self._record(sqrt(low * high) if high > 3 * low else low + 0.4871 * (high - low))

    def _climb(self, count: int) -> None:
        while self._counts[-1] < count and self._trials[-1] < self.ceiling:
            top = self._trials[-1]
            value = min(_RUNG * top if top else self.typical(), self.ceiling, (top + self.ceiling) / 2 * 1.0001)
            if top and self.cutter.counts(*self._one_trial(self._cut_for(value))).sum() > MOST_PIECES:
                return
            self._record(value)

    def _width(self, under: int, above: int) -> float:
        return 1 - self._trials[under] / self._trials[above]

    def _next_bracket(self, count: int) -> tuple[int, int]:
        """The trials either side of the next few eigenvalues, up to about the one that is wanted."""
        done = len(self._found)
        target = min(count, done + _PER_WINDOW)
        while True:
            under, above = bisect_right(self._counts, done) - 1, bisect_left(self._counts, target)
            is_few = self._counts[above] <= target + _SPARE
            only_zeros = self._counts[above] <= self.zeros
            if is_few or only_zeros or self._width(under, above) < _ONE_VALUE:
                return under, above
            if self._counts[above - 1] > done and self._width(above - 1, above) < 0.05 * self._width(under, above):
                return under, bisect_left(self._counts, self._counts[above - 1])
            if self._counts[above - 1] >= self.zeros > done and self._trials[above - 1]:
                return under, above - 1
            self._split(above)

    def _solved(self, under: int, above: int, count: int) -> list[Pair] | None:
        window, done = self._window(self._trials[under], self._trials[above]), len(self._found)
        if window.radius < (window.high - window.low) / 2:
            return None
        is_one_value = self._width(under, above) < _ONE_VALUE or self._counts[above] <= self.zeros
        wanted = (min(self._counts[above], count) if is_one_value else self._counts[above]) - done
        assembly = self._assembly(window.high)
        found = Subspace(assembly, self, window).pairs(wanted, is_one_value=is_one_value)
        if found is None:
            return None
        values, zeros = found[0], max(self.zeros - done, 0)
        values[:zeros] = 0
        if (values[zeros:] < _RANGE * window.high).any():
            return None
        return [Pair(float(value), vector, assembly) for value, vector in zip(values, found[1].T, strict=True)]

    def _narrower(self, under: int, above: int) -> tuple[int, int]:
        """A part of a bracket that holds its first eigenvalue."""
        if self._width(under, above) < _ONE_VALUE or self._trials[above] < 1e-200:
            raise InputError(f"no exact answer is available for mode {len(self._found) + 1}: it does not converge")
        if above == under + 1:
            self._split(above)
            above += 1
        first = bisect_right(self._counts, len(self._found))
        return (first - 1, above) if first - 1 > under else (under, above - 1)

    def lowest(self, count: int, progress: Progress | None = None) -> list[Pair]:
        """The first `count`, or as many as lie under the ceiling."""
        self._climb(count)
        count = min(count, self._counts[-1])
        while len(self._found) < count:
            if progress:
                progress(len(self._found), count)
            under, above = self._next_bracket(count)
            while (pairs := self._solved(under, above, count)) is None:
                under, above = self._narrower(under, above)
            if len(self._found) + len(pairs) < self._counts[above]:  # a part of one repeated root is not kept
                return self._found + pairs
            self._found += pairs
        return self._found[:count]


class Frequencies(FrameSpectrum):
    """The eigenvalue is ω²."""

    def __init__(self, strands: Strands, freedom: Freedom) -> None:
        super().__init__(strands, freedom)
        self.zeros, self.ceiling = freedom.rigid, 1e40 * self.typical()

    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        return values, np.ones_like(values)

    def typical(self) -> float:
        strands, layout = self.strands, self.strands.layout
        side_by_side = max(layout.lengths.sum() / layout.frame.length, 1)
        return float(32.1 * side_by_side / (np.quantile(strands.rough_flexibilities, 0.6) * strands.rough_mass))

    def _window(self, low: float, high: float) -> Window:
        return Window(low or -0.01 * high, high, 0.6 * high, -high)


class Factors(FrameSpectrum):
    """The eigenvalue is the factor on the compression."""

    def __init__(self, strands: Strands, freedom: Freedom) -> None:
        super().__init__(strands, freedom)
        sampled, layout, size = strands.sampled, strands.layout, strands.layout.frame.length
        in_shear = sampled.compression * sampled.shear_flexibility / (1 + sampled.pasternak * sampled.shear_flexibility)
        self.shear_limit, self._limit_in_tension = (
            1 / most if most > 0 else np.inf for most in (in_shear.max(initial=0), -in_shear.min(initial=0))
        )
        """The factor at which a member's compression uses up its shear stiffness."""
        if not strands.is_compressed:
            return
        # Each of these is a force over a stiffness, and so about the inverse of a buckling factor.
        of_beams = (sampled.compression * size**2 / sampled.EI).max(initial=0)
        bars = strands.bars
        stretch = strands.whole.locate(strands.index[bars.members, STRETCH], bars.lengths / 2)[0]
        of_bars = strands.compression_in_bars[:, 1] * sampled.shear_flexibility[stretch].max(axis=1)
        arm_moments = np.linalg.norm(strands.arm_forces, axis=1) * np.linalg.norm(layout.arms.levers, axis=1)
        of_arms = np.outer(
            arm_moments / size**2, [strands.rough_flexibilities.min(), strands.rough_flexibilities.max()]
        )
        of_rigid_parts = np.append(of_bars, of_arms)
        self._first_guess = 1.07 / max(of_beams, 30 * of_rigid_parts.max(initial=0), 10 * in_shear.max(initial=0))
        self.ceiling = 0.999 * self.shear_limit
        if not of_beams > 0:  # bars and arms alone have few modes, at strains of the order of 1 or less
            self.ceiling = 1e4 / of_rigid_parts[of_rigid_parts > 1e-6 * of_rigid_parts.max()].min()

    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(values), values

    def typical(self) -> float:
        return float(self._first_guess)

    def _cut_for(self, high: float) -> float:
        return float(min(_MARGIN * high, (high + self.shear_limit) / 2))

    def _window(self, low: float, high: float) -> Window:
        middle = (low + high) / 2
        room = min((high + self.shear_limit) / 2 - middle, middle + self._limit_in_tension)
        return Window(low, high, min(0.6 * high, room / 9), 0.0)
