"""What every crossing shares: the rounds of modes, and how those and the influence lines read at the probes."""

from collections.abc import Sequence
from math import tau

import numpy as np

from ...model import InputError, Moving, limits
from ...model.arrays import Floats
from ...model.probes import Probes
from ...model.results import acceleration_cutoff
from ..modal_model import ModalModel, Modes
from .convoy import Instants
from .moving_response import FORCE, MOTION, ModeGroup


def require_few_modes_under(model: ModalModel, cutoff: float) -> None:
    """Counts on the way up to the cut-off (Hz), since one count at an absurd frequency would take minutes."""
    if model.available <= limits.MODES:
        return
    for hertz in cutoff / 16.0 ** np.arange(int(np.log(max(cutoff / 100, 1)) / np.log(16)), -1, -1):
        if model.count_below((tau * hertz) ** 2) >= limits.MODES:
            problem = f"more than {limits.MODES:,} modes lie under {cutoff:g} Hz; lower it"
            raise InputError(problem, "moving.acceleration_cutoff")


class Rounds:
    """Each is found when it is first asked for. `counts` holds the number of modes after none, one and more."""

    def __init__(self, model: ModalModel, moving: Moving) -> None:
        self.model, self.moving, self.most = model, moving, int(min(model.available, limits.MODES))
        self.cutoff = acceleration_cutoff(moving, np.sqrt(model.lowest(min(3, self.most))) / tau)
        self.counts, self.critical_speed = [0], np.inf
        self._rounds: list[Sequence[Modes]] = []

    def __getitem__(self, number: int) -> Sequence[Modes]:
        if number == len(self._rounds):
            self._rounds.append(batches := self.model.next_round(self.counts[-1]))
            self.counts.append(self.counts[-1] + sum(len(modes.omega2) for modes in batches))
            self.critical_speed = min(self.critical_speed, *(modes.critical_speed() for modes in batches))
        return self._rounds[number]

    def reach_the_cutoff(self, rounds: int) -> bool:
        is_reached = self._rounds[rounds - 1][-1].omega2[-1] > (tau * self.cutoff) ** 2
        if not is_reached:
            require_few_modes_under(self.model, self.cutoff)
        return bool(is_reached)


class Readings:
    def __init__(self, rounds: Rounds, probes: Probes) -> None:
        self.rounds, self.probes = rounds, probes
        self.lines = {MOTION: rounds.model.influence_lines(probes.motions)}
        self.lines[FORCE] = rounds.model.influence_lines(probes.forces) if probes.forces else []
        self._groups: list[list[ModeGroup]] = []

    def groups(self, number: int) -> list[ModeGroup]:
        """Of this round."""
        if number == len(self._groups):
            moving, cutoff = self.rounds.moving, tau * self.rounds.cutoff
            self._groups.append([ModeGroup(modes, moving, self.probes, cutoff) for modes in self.rounds[number]])
        return self._groups[number]

    def rows(self, output: int) -> int:
        return len(self.probes.forces if output == FORCE else self.probes.motions)

    def by_output(self, rows: Floats, outputs: list[int]) -> dict[int, Floats]:
        return dict(
            zip(outputs, np.split(rows, np.cumsum([self.rows(n) for n in outputs[:-1]], dtype=int)), strict=True)
        )

    def static(self, instants: Instants, outputs: list[int]) -> Floats:
        """The response to the axles at rest, [row, instant]."""
        response = np.zeros((sum(map(self.rows, outputs)), len(instants.travel)))
        for output, rows in self.by_output(response, outputs).items():
            for probes, edges, series in self.lines.get(output, ()):
                if series.any():
                    rows[probes] += instants.total(edges, series)
        return response
