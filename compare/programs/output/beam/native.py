"""One output of a program as a listing along the beam."""

from dataclasses import replace

import numpy as np

from .....model import InputError
from .....model.reading.tables.numbers import rounding
from ..common import component_along
from ..listing import Listing, Samples
from .fields import static_listing
from .modes import mode_listing
from .placing import Placed, Placer


def listing_of(placer: Placer) -> Listing:
    output = placer.output
    if output.modes:
        listing = mode_listing(placer)
    elif output.history:
        listing = _history_listing(placer)
    else:
        listing = static_listing(placer)
    return replace(listing, contradictions=output.contradictions)


def _history_listing(placer: Placer) -> Listing:
    output, units = placer.output, placer.units
    time = np.array([instant for instant, _ in output.history]) * units.time
    instants = [placer.by_section(placer.on_beam(vectors)) for _, vectors in output.history]
    stations = instants[0].x
    every = Placed([], np.tile(stations, len(time)), np.vstack([instant.vectors for instant in instants]))
    moved = placer.with_third_settled(every).vectors
    w = component_along(moved[:, :3], placer.down(moved)).reshape(len(time), -1) * units.length
    if not np.isfinite(w).all():
        raise InputError("records no deflection in the beam's plane; record it, or choose another --plane")
    placer.compared("deflection in time", "history")
    if np.isfinite(moved).all(axis=0).sum() > 1:
        placer.set_aside("other components in time", "of a history, only the deflection is judged", "history")
    samples = [
        Samples("deflection", time, deflection, rounding(deflection), x)
        for deflection, x in zip(w.T, stations, strict=True)
    ]
    return Listing(output.analysis, samples)
