"""Poles under a history h, in closed form.

A pole obeys ż = μz + h. If it followed h at once it would be −h/μ, so its dynamic part is z + h/μ.

Where h is straight, with the slope s, the dynamic part is H − s/μ², and H is a free vibration. A jump in h adds
jump/μ to H, and a kink adds the change of slope over μ² (Nigam and Jennings 1969).
Under a sine, z is written with (eˣ − 1)/x, so that resonance is no special case.
"""

from math import tau

import numpy as np

from ...model import Transient
from ...model.arrays import Complexes, Floats
from ...model.settings.histories import Sine
from .free_vibration import free_vibration
from .poles import carried

_TERMS_AT_ONCE = 500_000


class DrivenPoles:
    """An output is Re Σ `weights` × dynamic part, and `weights` is [output, pole]."""

    def __init__(self, mu: Complexes, weights: Complexes, settings: Transient) -> None:
        self.mu, self.weights, self.settings = mu, weights, settings
        self._corners, before, after = settings.corners
        if not isinstance(settings.history, Sine):
            self._slopes = np.concatenate([[0], (before[1:] - after[:-1]) / np.diff(self._corners), [0]])
            """Before the first corner, and after each."""
            kicks = np.outer(after - before, 1 / mu) + np.outer(np.diff(self._slopes), 1 / mu**2)
            self._free = carried(self._corners, kicks, mu)
            """H just after each corner."""

    def dynamic(self, time: Floats) -> Complexes:
        """[instant, pole]."""
        if isinstance(self.settings.history, Sine):
            return self._under_sine(self.settings.history, time)
        passed = np.searchsorted(self._corners, time, side="right")
        free = self._free[passed - 1] * np.exp(np.outer(np.maximum(time - self._corners[passed - 1], 0), self.mu))
        return np.asarray((free - np.outer(self._slopes[passed], 1 / self.mu**2)) * (passed > 0)[:, None])

    def _under_sine(self, sine: Sine, time: Floats) -> Complexes:
        """A sine is two exponentials that turn opposite ways. After its end, z vibrates freely."""
        driven_for, z = np.minimum(time, sine.end)[:, None], np.zeros((len(time), len(self.mu)), complex)
        for way in (1, -1):
            rate = way * 1j * tau * sine.sine
            x = (self.mu - rate) * driven_for - 1e-300
            z += way / 2j * np.exp(rate * driven_for) * driven_for * (np.expm1(x) / x)
        z *= np.exp((time[:, None] - driven_for) * self.mu)
        return np.asarray(z + np.outer(self.settings.factor(time), 1 / self.mu))

    def at(self, time: Floats, outputs: slice = slice(None)) -> Floats:
        """[output, instant]."""
        weights = self.weights[outputs]
        if isinstance(self.settings.history, Sine):
            chunks = np.array_split(time, len(time) * len(self.mu) // _TERMS_AT_ONCE + 1)
            return np.concatenate([(weights @ self.dynamic(chunk).T).real for chunk in chunks], axis=-1)
        slopes = self._slopes[np.searchsorted(self._corners, time, side="right")]
        free = free_vibration(self._corners, self._free, self.mu, weights, time)
        return np.asarray(free - np.outer((weights @ self.mu**-2).real, slopes))
