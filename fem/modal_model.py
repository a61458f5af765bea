"""What response in time needs of a mesh. A beam and a frame each give one, and `in_time` knows nothing else."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from scipy import sparse

from ..model import limits
from ..model.arrays import Floats
from ..model.load_sets import LoadSets
from ..model.probes import Probe

FEW_UNKNOWNS = 2000
"""Up to so many with mass, finding every mode takes about a second."""
_LEAST_KEPT = 300
# A mode this far above a load's frequency follows it statically, to 0.1%.
_FAR_ABOVE = 30


class Modes(NamedTuple):
    """Ascending, with shapes of unit mass as columns."""

    omega2: Floats
    shapes: Floats


class Track(NamedTuple):
    """The elements that axles roll over. On each, a unit axle's work is a polynomial in ξ from 0 to 1.

    `polynomials` gives those from the unknowns, in rows that run through the powers of each element in turn.
    """

    nodes: Floats
    lengths: Floats
    polynomials: sparse.csr_array

    @property
    def powers(self) -> int:
        return int(self.polynomials.shape[0] // len(self.lengths))


class HeldElement(NamedTuple):
    """What a unit axle on a probe's own element would add to its reading, were that element's ends held.

    `reading` takes the axle's place on the track, from `start` to `end`. It holds the kink under the axle.
    """

    probe: int
    start: float
    end: float
    reading: Callable[[Floats], Floats]


class StaticResponse(NamedTuple):
    """The load vector, and what the probes read. A moment far below `largest_force` is round-off."""

    load_vector: Floats
    values: Floats
    largest_force: float


class ModalModel(Protocol):
    @property
    def elements(self) -> int: ...

    @property
    def element(self) -> str: ...

    @property
    def unknowns_with_mass(self) -> int: ...

    @property
    def track(self) -> Track: ...

    def every_mode(self) -> Modes: ...

    def lowest(self, count: int) -> Modes:
        """Fewer, if the mesh has no more."""

    def stable_step(self, beta: float, gamma: float) -> float:
        """The longest at which a conditionally stable scheme is stable, undamped; zero if an unknown has no mass."""

    def read(self, probes: Sequence[Probe], modes: Modes) -> Floats:
        """[probe, mode]. A force holds the inertia of its own element."""

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse: ...

    def influence(self, probes: Sequence[Probe]) -> Floats:
        """What the probes read under a unit axle's nodal loads, with rows like the track's: [row, probe]."""

    def held_elements(self, probes: Sequence[Probe]) -> list[HeldElement]: ...


def modes_for_response(model: ModalModel, omega: float) -> Modes:
    """Every mode of a small mesh; of a large one, so many that the rest follow a load at `omega` statically."""
    if model.unknowns_with_mass <= FEW_UNKNOWNS:
        return model.every_mode()
    return modes_past(model, _LEAST_KEPT, lambda _: _FAR_ABOVE * omega)


def modes_past(model: ModalModel, count: int, ceiling: Callable[[Floats], float]) -> Modes:
    """At least `count` modes, and then more until one is past the `ceiling` that their ω² set, or the limit."""
    while True:
        modes = model.lowest(count)
        if len(modes.omega2) < count or modes.omega2[-1] > ceiling(modes.omega2) ** 2 or count == limits.MODES:
            return modes
        count = min(4 * count, limits.MODES)
