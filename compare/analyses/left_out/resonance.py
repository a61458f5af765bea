"""The peaks that a sweep of frequencies steps over."""

from collections.abc import Callable, Iterator

import numpy as np

from ....model import Harmonic
from ....model.arrays import Floats
from .omission import Omission

# Fewer frequencies than this are operating points, and claim nothing of what lies between them.
_LEAST_IN_A_SWEEP = 6
# A peak this much above all that the table holds changes its finding.
_MISSED = 1.05
# Undamped, a mode that the loads drive stands far above the table at this distance from its frequency.
_APPROACH, _MISSED_IF_UNDAMPED = 1e-4, 10.0


def is_a_sweep(settings: Harmonic) -> bool:
    return len(set(settings.frequency)) >= _LEAST_IN_A_SWEEP


def between(natural: Floats, settings: Harmonic) -> Floats:
    """The distinct natural frequencies inside the range; undamped, just beside them."""
    inside = natural[(natural > min(settings.frequency)) & (natural < max(settings.frequency))]
    distinct = inside[np.diff(inside, prepend=0) > 10 * _APPROACH * inside]
    return np.asarray(distinct if settings.is_damped else distinct * (1 - _APPROACH))


def stepped_over(settings: Harmonic, largest: float, peaks: Callable[[], tuple[Floats, Floats]]) -> Iterator[Omission]:
    """`largest` is the table's largest motion. `peaks` gives the frequencies `between`, and the same at each."""
    what = "the response between the frequencies that are listed"
    if len(settings.frequency) == 1:
        return
    hertz, motions = peaks() if is_a_sweep(settings) else (np.zeros(0), np.zeros(0))
    if not motions.max(initial=0) > (_MISSED if settings.is_damped else _MISSED_IF_UNDAMPED) * largest:
        yield Omission(what)
        return
    resonance = f"{hertz[motions.argmax()]:.4g} Hz"
    if settings.is_damped:
        finding = f"at the resonance of {resonance} it moves {motions.max():.4g} m"
        cure = f"add {resonance}, or take smaller steps"
    else:
        finding, cure = f"at the resonance of {resonance} it has no bound", "add damping"
    warning = f"the sweep steps over a peak: {finding}, and in the table at most {largest:.4g} m; {cure}"
    yield Omission(f"{what} ({finding})", warning)
