"""How much the modes that are left out would add, judged by the last round of those that are in."""

import numpy as np

from ...model.arrays import Floats

# Modes so far: the estimate at which to stop. Shear theories converge only as 1/modes.
_GOOD_ENOUGH = ((1000, 1e-3), (250, 5e-5), (0, 5e-6))
# Until the modes explain all but this share of a station's static deflection, a small change there proves nothing.
_UNREACHED = 0.2

FORCE_SLACK = 10
"""Forces and accelerations converge a power of the modes more slowly than motions, and may be so much further off."""
NEAR_THE_PEAK = 0.9
"""Just after a jump no number of modes gives a force, so it is judged only where it has this share of its peak."""


def good_enough(modes: int) -> float:
    return next(target for least, target in _GOOD_ENOUGH if modes >= least)


def scaled_change(change: Floats, explained: Floats, remaining: Floats, static: Floats) -> Floats:
    """The round's change, scaled up where it `explained` less of the static response than is still `remaining`."""
    floor = 1e-9 * static.max() + 1e-300
    scaled = change * np.maximum(1, remaining / (explained + floor))
    return np.asarray(np.where(remaining > _UNREACHED * static + floor, np.maximum(scaled, remaining), scaled))


def relative(error: Floats, peak: Floats, floor: float = 0.0) -> Floats:
    return np.asarray(error / (np.maximum(peak, 0.01 * peak.max(initial=0)) + floor + 1e-300))
