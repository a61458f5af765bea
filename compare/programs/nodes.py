"""The beam as a user of a frame program would mesh it: with a node under every load and at every station."""

from collections.abc import Iterable

import numpy as np

from ...model import Beam
from ...model.arrays import Floats
from ...model.layout import Layout, merge_points, nearest
from .job import Declined

# An element this much shorter than a span is 1e10 times stiffer, and costs an assembled stiffness its digits.
_SLIVER = 5e-4


def meshed(beam: Beam, nodes: Floats, wanted: Iterable[float]) -> Layout:
    """The layout in which every node is a joint and every element an interval."""
    layout = Layout.of(beam, wanted)
    needed, span = layout.x, np.diff([0, *layout.x[layout.fixes_deflection], layout.length]).max()
    closest = int(np.argmin(layout.lengths))
    if layout.lengths[closest] < _SLIVER * span:
        raise Declined(
            f"the adapter would need two nodes only {layout.lengths[closest]:.2g} m apart, at x = {needed[closest]:g} m"
        )
    # A mesh node gives way to a needed one close by.
    room = np.minimum(np.diff(nodes, prepend=-np.inf), np.diff(nodes, append=np.inf))
    clear = np.abs(needed[nearest(needed, nodes)] - nodes) > 0.2 * room
    return Layout.of(beam, merge_points(needed, nodes[clear]))
