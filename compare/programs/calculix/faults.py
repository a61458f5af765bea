"""What CalculiX 2.20 gets wrong in a sound deck."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..decks.deck_model import DeckModel, Step


def calculix_faults(model: DeckModel) -> Iterator[str]:
    if model.refining and _holds_a_skew_beam(model):
        yield (
            "CalculiX 2.20 can hold a beam's rotation badly where its axes are skew to the global ones; "
            "turn the model, or hold translations only"
        )
    if any(_changes_a_settlement(*steps) for steps in pairwise(model.steps)):
        yield "at a joint of trusses, CalculiX 2.20 can keep a *BOUNDARY value that a later step changes"


def _holds_a_skew_beam(model: DeckModel) -> bool:
    held = {
        restraint.node for step in model.steps for restraint in step.loading.restraints if restraint.direction[3:].any()
    }
    beams = [member for member in model.members if held & set(member.nodes) and not member.properties.is_bar]
    return any(np.abs(model.axes(member)).max(axis=1).min() < 1 - 1e-6 for member in beams)


def _changes_a_settlement(earlier: Step, later: Step) -> bool:
    values = {(restraint.node, *restraint.direction): restraint.value for restraint in earlier.loading.restraints}
    return any(
        values.get((restraint.node, *restraint.direction), restraint.value) != restraint.value
        for restraint in later.loading.restraints
    )
