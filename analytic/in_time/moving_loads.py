"""Exact response to moving axles, for every train, direction and speed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model import Axle, Moving, MovingResult, limits
from ...model.errors import warn
from ...model.probes import Probes
from ...model.results import Progress, counting, joined
from ...model.settings.trains import Passage
from ..modal_model import ModalModel
from .crossing import INSTANTS, Crossing
from .readings import Readings, Rounds

# The search for peaks reads every probe at every probe's crests, so its work grows as the square of their number.
_PROBES_AT_ONCE = 16
# A riding mass's reference that has converged no further than this is worth a warning.
_ROUGH = 1e-3


def crossings(
    model: ModalModel, probes: Probes, moving: Moving, progress: Progress | None, *, lean: bool, with_bare: bool
) -> MovingResult:
    """For settings that are tuned. `with_bare` adds the motions under the same forces without their masses."""
    rounds, passages, count = Rounds(model, moving), moving.passages, len(moving.passages) * len(moving.speed)
    histories = (2.0 if lean else 8.0) * count * len(probes.motions)
    limits.require_memory(histories * INSTANTS, "these speeds and stations", "moving.speed")
    groups = probes.in_groups(_PROBES_AT_ONCE)
    done = counting(progress, count * len(groups) * (2 if with_bare else 1))

    def solved(readings: Readings, these: Sequence[Passage], settings: Moving) -> MovingResult:
        return joined([Crossing(readings, passage, settings).sweep(done, lean=lean) for passage in these], axis=0)

    parts, bare_parts = [], []
    for group in groups:
        readings = Readings(rounds, group)
        parts.append(solved(readings, passages, moving))
        if with_bare:
            bare_parts.append(
                solved(readings, [*map(_without_mass, passages)], moving.replace(quantities=["deflection"]))
            )
    result = replace(joined(parts, axis=1), bare=joined(bare_parts, axis=1) if with_bare else None)
    if moving.has_mass and (error := np.asarray(result.truncation_error).max()) > _ROUGH:
        warn(f"moving.axles: the reference has converged only to {error:.1%}; put the mass on a spring, or add damping")
    return result


def _without_mass(passage: Passage) -> Passage:
    return passage._replace(axles=tuple(Axle(force=axle.force, offset=axle.offset) for axle in passage.axles))
