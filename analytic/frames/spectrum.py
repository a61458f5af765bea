"""A frame's lowest eigenvalues, with none missed or doubled.

Wittrick and Williams's (1971) count says how many eigenvalues lie under any trial value. Trials climb until enough lie
under the last. Bisection then narrows a bracket around the next few, and `window` finds all that the bracket holds.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from math import sqrt

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from ...model.frames.kinematics import Freedom
from ...model.frames.strands import STRETCH, Strands
from ...model.results import Progress
from .assembly import Assembly, Cutter
from .factoring import Factored
from .pieces import MOST_PIECES
from .states import States, free_states
from .window import Eigenpairs, Window, WindowSolver

# A window's work grows as the square of its eigenvalues, and each window costs a few factorisations besides.
_PER_WINDOW, _SPARE = 24, 8
# Trials rise by this ratio, and split a bracket at this share. Neither is round, since a round trial could be a root.
_RUNG, _SPLIT = 11.3, 0.4871
# Cut for this multiple of a window's top, a piece has no eigenvalue of its own under 6.3 times that top.
_MARGIN = 4.0
# A bracket this narrow, as a share of its top, holds one repeated eigenvalue.
_ONE_VALUE = 1e-9
# Where bisection has spent this share of a bracket without parting its last eigenvalues, they are a cluster.
_CLUSTER = 0.05
# A window keeps the digits of its top, so a value that is this much smaller needs a window of its own.
_RANGE = 1e-4
# Of a window's top. A polynomial on a narrower range would lose the digits of its slope, which is the mass.
_RADIUS = 0.6


class FrameSpectrum(ABC):
    """Of which `zeros` eigenvalues are zero, and none is sought above the `ceiling`."""

    zeros, ceiling = 0, np.inf

    def __init__(self, strands: Strands, freedom: Freedom) -> None:
        self.strands, self.cutter = strands, Cutter(strands.whole, freedom)
        self._trials, self._counts = [0.0], [0]
        """The trial values so far, ascending, and how many eigenvalues lie under each."""
        self._windows: list[Eigenpairs] = []
        self._done = 0
        """The eigenvalues in whole windows. A last window may hold only a part of a repeated one."""

    @abstractmethod
    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        """ω² and the factor on the compression, where the eigenvalue has these values."""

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
        """Halve the bracket under this trial: by its ratio, while that is large."""
        low, high = self._trials[above - 1 : above + 1]
        if not low:
            self._record(high / _RUNG)
        else:
            self._record(sqrt(low * high) if high > 3 * low else low + _SPLIT * (high - low))

    def _climb(self, count: int) -> None:
        """Until `count` eigenvalues lie under the last trial, or the ceiling or the limit on pieces is reached."""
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
        done, counts = self._done, self._counts
        target = min(count, done + _PER_WINDOW)
        while True:
            under, above = bisect_right(counts, done) - 1, bisect_left(counts, target)
            is_few, only_zeros = counts[above] <= target + _SPARE, counts[above] <= self.zeros
            if is_few or only_zeros or self._width(under, above) < _ONE_VALUE:
                return under, above
            ends_in_a_cluster = self._width(above - 1, above) < _CLUSTER * self._width(under, above)
            if ends_in_a_cluster and counts[above - 1] > done:  # those before it go first
                return under, bisect_left(counts, counts[above - 1])
            if counts[above - 1] >= self.zeros > done and self._trials[above - 1]:  # and so do the zeros
                return under, above - 1
            self._split(above)

    def _solved(self, under: int, above: int, count: int) -> Eigenpairs | None:
        """The eigenvalues in this bracket; of one that repeats, no more than make up the `count`. None on failure."""
        window, held = self._window(self._trials[under], self._trials[above]), self._counts[above]
        if window.edge > 1:
            return None
        solver = WindowSolver(self._assembly(window.high), self, window)
        if self._width(under, above) < _ONE_VALUE:
            found = solver.pairs_of_one_value(min(held, count) - self._done)
        else:
            found = solver.pairs((min(held, count) if held <= self.zeros else held) - self._done)
        if found is None:
            return None
        zeros = max(self.zeros - self._done, 0)
        found.values[:zeros] = 0
        return found if (found.values[zeros:] >= _RANGE * window.high).all() else None

    def _narrower(self, under: int, above: int) -> tuple[int, int]:
        """A part of a bracket that holds its first eigenvalue."""
        if self._width(under, above) < _ONE_VALUE or self._trials[above] < 1e-200:
            raise InputError(f"no exact answer is available for mode {self._done + 1}: it does not converge")
        if above == under + 1:
            self._split(above)
            above += 1
        first = bisect_right(self._counts, self._done)
        return (first - 1, above) if first - 1 > under else (under, above - 1)

    @property
    def _values(self) -> Floats:
        return np.concatenate([np.zeros(0), *(window.values for window in self._windows)])

    def lowest(self, count: int, progress: Progress | None = None) -> Floats:
        """The first `count`, or as many as lie under the ceiling."""
        self._climb(count)
        count = min(count, self._counts[-1])
        while len(self._values) < count:
            if len(self._values) > self._done:
                self._windows.pop()
            if progress:
                progress(self._done, count)
            under, above = self._next_bracket(count)
            while (found := self._solved(under, above, count)) is None:
                under, above = self._narrower(under, above)
            self._windows.append(found)
            if self._done + len(found.values) == self._counts[above]:
                self._done += len(found.values)
        return self._values[:count]

    def shapes(self, start: int, stop: int) -> list[States]:
        """Of these eigenvalues, which `lowest` has found, in batches that share an assembly."""
        batches, first = [], 0
        for values, vectors, assembly in self._windows:
            wanted, first = slice(max(start - first, 0), max(stop - first, 0)), first + len(values)
            if len(values[wanted]):
                batches.append(free_states(assembly, *self.trial(values[wanted]), vectors[:, wanted]))
        return batches


class Frequencies(FrameSpectrum):
    """The eigenvalue is ω²."""

    def __init__(self, strands: Strands, freedom: Freedom) -> None:
        super().__init__(strands, freedom)
        # The ceiling only ends the search in a frame that has no more modes.
        self.zeros, self.ceiling = freedom.rigid, 1e40 * self.typical()

    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        return values, np.ones_like(values)

    def typical(self) -> float:
        """A stiffness over a mass, with the factor of a span between a cantilever and a simple one."""
        strands, layout = self.strands, self.strands.layout
        side_by_side = max(layout.lengths.sum() / layout.frame.length, 1)
        return float(32.1 * side_by_side / (np.quantile(strands.rough_flexibilities, 0.6) * strands.rough_mass))

    def _window(self, low: float, high: float) -> Window:
        """The first starts under zero, so that rigid-body modes are inside it."""
        return Window(low or -0.01 * high, high, _RADIUS * high, -high)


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
        self.ceiling = 0.999 * self.shear_limit  # towards that limit the factors crowd without end
        if not of_beams > 0:  # bars and arms alone have few modes, at strains of the order of 1 or less
            self.ceiling = 1e4 / of_rigid_parts[of_rigid_parts > 1e-6 * of_rigid_parts.max()].min()

    def trial(self, values: Floats) -> tuple[Floats, Floats]:
        return np.zeros_like(values), values

    def typical(self) -> float:
        return float(self._first_guess)

    def _cut_for(self, high: float) -> float:
        return float(min(_MARGIN * high, (high + self.shear_limit) / 2))

    def _window(self, low: float, high: float) -> Window:
        """The equations have a pole where the axial force uses up the shear stiffness, in either sense."""
        middle = (low + high) / 2
        room = min((high + self.shear_limit) / 2 - middle, middle + self._limit_in_tension)
        return Window(low, high, min(_RADIUS * high, room / 9), 0.0)
