"""What each side gives of a frame's solutions, from which the results are read."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from ..arrays import Floats, Ints
from .strands import Division

DEFLECTION, FORCES = slice(0, 2), slice(2, 4)
"""A strand's fields are w and θ, and then the force and the moment that work on them, on the face towards +x."""


class FrameStates(Protocol):
    """Several solutions: under sets of loads, in modes, or at frequencies. The state is every array's first axis."""

    def __len__(self) -> int: ...

    def only(self, states: Ints) -> "FrameStates": ...

    @property
    def division(self) -> Division:
        """Into pieces on which the fields are smooth."""

    @property
    def u(self) -> Any: ...

    @property
    def reactions(self) -> Any:
        """Over u."""

    @property
    def end_forces(self) -> Any:
        """[state, strand, end, 2]: the force and the moment just inside."""

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        """[state, point, field]; or [1, point, field], if each point is wanted in only one of the `states`."""


class Chained:
    """The states of several parts, one after another."""

    def __init__(self, parts: Sequence[FrameStates]) -> None:
        self.parts = parts
        self._firsts = np.cumsum([0, *map(len, parts)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def _part_of(self, states: Ints) -> Ints:
        return np.searchsorted(self._firsts, states, side="right") - 1

    def only(self, states: Ints) -> "Chained":
        runs = np.split(states, np.flatnonzero(np.diff(self._part_of(states))) + 1)
        numbers = [int(self._part_of(run)[0]) for run in runs]
        return Chained([self.parts[n].only(run - self._firsts[n]) for n, run in zip(numbers, runs, strict=True)])

    @property
    def division(self) -> Division:
        return self.parts[0].division

    @property
    def u(self) -> Any:
        return np.concatenate([part.u for part in self.parts])

    @property
    def reactions(self) -> Any:
        return np.concatenate([part.reactions for part in self.parts])

    @property
    def end_forces(self) -> Any:
        return np.concatenate([part.end_forces for part in self.parts])

    def along(self, fields: slice, strands: Ints, x: Floats, side: str, states: Ints | None = None) -> Any:
        if states is None:
            return np.concatenate([part.along(fields, strands, x, side) for part in self.parts])
        values, numbers = np.zeros((1, len(x), fields.stop - fields.start)), self._part_of(states)
        for n in np.unique(numbers):
            points = numbers == n
            of_part = states[points] - self._firsts[n]
            values[:, points] = self.parts[n].along(fields, strands[points], x[points], side, of_part)
        return values
