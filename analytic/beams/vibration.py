"""Exact natural frequencies and mode shapes."""

from functools import partial
from typing import TypeVar

import numpy as np

from ...model import Beam, InputError, ModalResult, limits
from ...model.beams.kinematics import rigid_modes
from ...model.beams.layout import Layout
from ...model.reading.fields import read_count
from ...model.results import Progress
from ...model.settings.damping import Damped
from ...model.threads import one_thread
from ..varying import graded, vibrating
from .buckling import require_stable
from .roots import Spectrum
from .shapes import Batch, Shapes, batches

DampedSettings = TypeVar("DampedSettings", bound=Damped)


class Vibration:
    """A beam's free vibration, whose modes are found as they are asked for."""

    def __init__(self, beam: Beam, layout: Layout | None = None) -> None:
        """A graded `layout` may have more joints than the beam needs."""
        beam.require_mass()
        require_stable(Layout.of(beam))
        self.layout = layout = layout or graded(Layout.of(beam))
        self._rigid, self.available = rigid_modes(layout), beam.mode_count
        mass = layout.mass @ layout.lengths + layout.point_mass.sum()
        inertia = layout.rotary_inertia @ layout.lengths + layout.point_inertia.sum()
        typical = layout.EI.min() / (layout.length * (mass * layout.length**2 + inertia))
        equations = partial(vibrating, layout)
        self.spectrum = Spectrum(equations, typical * 4.0 ** np.arange(150), len(self._rigid))

    def shapes(self, start: int, stop: int, progress: Progress | None = None) -> list[Batch]:
        """The roots are the first half of the `progress`, and their shapes the second."""
        report = progress or (lambda done, total: None)
        eigenvalues = self.spectrum.lowest(stop, lambda done, total: report(done, 2 * total))[start:]
        found, done = [], 0
        for batch in batches(self.spectrum.equations, eigenvalues, Batch.kinetic_samples, self._rigid):
            found.append(batch)
            done += len(batch.states)
            report(len(eigenvalues) + done, 2 * len(eigenvalues))
        return found


@one_thread()
def modal(beam: Beam, modes: int = 3, progress: Progress | None = None) -> ModalResult:
    """The lowest modes, mass-normalised. Rigid-body modes count, with omega = 0."""
    modes = read_count(modes, limits.MODES, "modal.modes")
    vibration = Vibration(beam)
    if modes > vibration.available:
        raise InputError(
            f"this massless beam with point masses has {vibration.available} modes, not {modes}; ask for fewer",
            "modal.modes",
        )
    limits.require_memory(4.0 * modes * (modes + len(vibration.layout.x)), f"{modes} modes", "modal.modes")
    return ModalResult(Shapes(vibration.shapes(0, modes, progress)), np.sqrt(vibration.spectrum.lowest(modes)))


def tuned(beam: Beam, settings: DampedSettings) -> DampedSettings:
    """With a ratio of Rayleigh damping as coefficients, from the exact modes."""
    return settings.tuned(lambda count: modal(beam, count).omega)
