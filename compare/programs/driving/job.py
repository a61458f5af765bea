"""What a solver on trial is asked, and what it answers."""

from dataclasses import dataclass
from typing import Any, Protocol

from numpy.typing import ArrayLike

from ....model import Beam, Case, Frame
from ....model.arrays import Floats


class Declined(Exception):
    """Raised by a solver for a case that it does not cover; the case is then shown as skipped."""


def decline_if(reasons: dict[str, object]) -> None:
    for reason, applies in reasons.items():
        if applies:
            raise Declined(reason)


@dataclass(frozen=True, eq=False)
class Job:
    """One analysis of one case; a moving load gives one job for each `speed`. `nodes` is the mesh to use.

    On a frame, `nodes` are shares of each member's length.
    `steps` are the case's time steps, or else as many as our own integrator needs.
    """

    analysis: str
    case: Case
    nodes: Floats
    modes: int
    stations: tuple[float, ...]
    speed: float | None = None
    steps: int | None = None
    frequencies: tuple[float, ...] = ()

    @property
    def beam(self) -> Beam:
        if self.case.beam is None:
            raise Declined("it takes one straight beam, and this is a frame")
        return self.case.beam

    @property
    def settings(self) -> Any:
        """The case's table for this analysis."""
        return getattr(self.case, self.analysis)

    @property
    def frame(self) -> Frame | None:
        return self.case.frame


@dataclass(frozen=True, eq=False)
class Answer:
    """What the job's analysis asks for, in SI and with beamcheck's signs; the rest stays None.

    A static field has a value at each station, or a (left, right) pair at each. `reactions` run from
    left to right. `history` is the deflection, [station, instant], at the instants in `time`; a transient
    may add its `moment` alike. Harmonic fields are complex, [frequency, station], just right of each station.

    A frame's `motions` and `reactions` are [node, 6], in the order of its nodes, and its `section_forces`
    [member, end, 6]; harmonic ones have the frequency first, and a component that is all NaN is not given.
    Its `effective_mass` is [mode, axis].
    """

    omega: ArrayLike | None = None
    load_factor: ArrayLike | None = None
    deflection: ArrayLike | None = None
    rotation: ArrayLike | None = None
    moment: ArrayLike | None = None
    shear: ArrayLike | None = None
    reactions: ArrayLike | None = None
    time: ArrayLike | None = None
    history: ArrayLike | None = None
    effective_mass: ArrayLike | None = None
    motions: ArrayLike | None = None
    section_forces: ArrayLike | None = None


class Solver(Protocol):
    """A solver on trial. Its `solve` takes a `Job` and returns an `Answer`, or raises `Declined`."""

    def solve(self, job: Job) -> Answer:
        """Solve the job, or raise Declined."""
