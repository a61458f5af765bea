"""Moving axles as histories of nodal loads, since OpenSees has no moving load."""

import numpy as np

from ....model import Moving
from ....model.arrays import Floats
from ....model.beams.layout import locate
from ....model.frames.freedoms import RZ, UY
from ..driving.meshed import Meshed


def nodal_histories(meshed: Meshed, moving: Moving, travel: Floats) -> dict[tuple[int, int], Floats]:
    """Hermite's share of the axles for each node and freedom, at every step."""
    edges, histories = np.cumsum([0, *(element.length for element in meshed.elements)]), dict[tuple[int, int], Floats]()
    for axle in moving.axles:
        steps = np.flatnonzero(np.abs((travel - axle.offset) / edges[-1] - 0.5) <= 0.5 + 1e-12)
        gone = travel[steps] - axle.offset
        elements, xi = locate(edges, gone if moving.direction == "right" else edges[-1] - gone)
        h = np.diff(edges)[elements]
        shares = [1 - 3 * xi**2 + 2 * xi**3, h * xi * (1 - xi) ** 2, xi**2 * (3 - 2 * xi), h * xi**2 * (xi - 1)]
        for run in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(elements)) + 1) if len(steps) else ():
            keys = ((node, freedom) for node in meshed.elements[elements[run[0]]].nodes for freedom in (UY, RZ))
            for key, share in zip(keys, shares, strict=True):
                histories.setdefault(key, np.zeros(len(travel)))[steps[run]] -= axle.force * share[run]
    return {key: values for key, values in histories.items() if values.any()}
