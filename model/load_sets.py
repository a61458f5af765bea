"""Loads apart from the structure that carries them, so that one factorisation serves many sets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .arrays import Floats


@dataclass(frozen=True, eq=False)
class LoadSets:
    """Each set is a sum of the `cases` of loads, by its column of `factors`, which are [case, set]."""

    cases: Sequence[Sequence[Any]]
    factors: Floats
    settlements: Floats
    """For each set, the factor on the supports' settlements."""
    base_accelerations: Floats | None = None
    """[axis, set], for loads that vary in time. A beam has one axis, which points down."""

    @classmethod
    def static(cls, loads: Sequence[Any]) -> Self:
        """One set, with the supports' settlements."""
        return cls([loads], np.ones((1, 1)), np.ones(1))

    @classmethod
    def dynamic(cls, loads: Sequence[Any], base_acceleration: Floats | float) -> Self:
        """One set, with the inertia of the structure on a base that accelerates."""
        return cls([loads], np.ones((1, 1)), np.zeros(1), np.reshape(base_acceleration, (-1, 1)).astype(float))

    def __len__(self) -> int:
        return len(self.settlements)

    @property
    def is_static(self) -> bool:
        return self.base_accelerations is None
