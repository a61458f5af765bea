"""Exact buckling factors and shapes."""

from functools import partial

import numpy as np

from ...model import Beam, BucklingResult, InputError, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import held_for_buckling, past_buckling
from ...model.beams.layout import Layout
from ...model.reading.fields import read_count
from ...model.threads import one_thread
from ..varying import compressed, graded
from .roots import Spectrum
from .shapes import Batch, Shapes, batches

_NEGLIGIBLE = 1e-9
# Towards the limit in shear, a varying beam's equations have a pole that nears the beam.
_CLOSEST_TO_SHEAR_LIMIT = 0.999


@one_thread()
def buckling(beam: Beam, modes: int = 1) -> BucklingResult:
    """The lowest positive factors on every segment's compression at which the beam buckles."""
    modes = read_count(modes, limits.MODES, "buckling.modes")
    layout = held_for_buckling(Layout.of(beam))
    spectrum = _spectrum(layout)
    factors = spectrum.lowest(modes)
    if len(factors) < modes:
        raise InputError(
            f"only {len(factors)} buckling modes lie under the factor {_shear_limit(layout):.6g}, at which "
            "the compression reaches kGA + pasternak and the beam fails in shear with no definite shape; "
            "no exact answer is available beyond them",
            "buckling.modes",
        )
    shapes = list(batches(spectrum.equations, factors, _slopes))
    for batch in shapes:
        batch.states[:] /= batch.peak_deflections()[:, None, None]
    return BucklingResult(Shapes(shapes), factors)


def require_stable(layout: Layout) -> None:
    """Refuse compression at or past buckling."""
    if not layout.is_compressed.any():
        return
    spectrum = _spectrum(held_for_buckling(layout))
    limit, just_past = _shear_limit(layout), 1 + _NEGLIGIBLE
    if (
        limit * (_CLOSEST_TO_SHEAR_LIMIT if layout.varies.any() else 1) <= 1 + 1e-6
        or spectrum.evaluate(np.array([just_past]))[0][0]
    ):
        raise past_buckling(float(spectrum.lowest(1).min(initial=limit)), layout)


def _slopes(batch: Batch) -> Floats:
    return batch.samples("slope")


def _shear_limit(layout: Layout) -> float:
    """The factor at which a segment's compression uses up its shear stiffness."""
    properties = graded(layout, 0.0).sampled if layout.shear_flexibility.any() else layout.sampled
    demand = (
        properties.compression
        * properties.shear_flexibility
        / (1 + properties.pasternak * properties.shear_flexibility)
    ).max()
    return float(1 / demand) if demand > 0 else np.inf


def _spectrum(layout: Layout) -> Spectrum:
    euler = layout.EI.min() / (layout.length**2 * np.abs(layout.sampled.compression).max())
    limit = _shear_limit(layout)
    ladder = min(euler, limit) * 4.0 ** np.arange(-2, 60)
    if np.isfinite(limit):
        ladder = ladder[ladder < 1e6 * limit]
        ladder = ladder / (1 + ladder / limit)
        if layout.varies.any():
            ladder = np.unique(np.minimum(ladder, _CLOSEST_TO_SHEAR_LIMIT * limit))
    spectrum = Spectrum(partial(compressed, graded(layout, ladder[-1] if np.isfinite(limit) else 1.0)), ladder)
    if (layout.compression < 0).any() and spectrum.evaluate(ladder[:1] * _NEGLIGIBLE)[0][0]:
        raise past_buckling(0.0, layout)  # a mechanism whose tension does not outweigh its compression
    return spectrum
