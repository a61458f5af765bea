"""Why results disagree. A cause is named only if it reproduces the values, whatever the tolerance is."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import tau
from typing import Any, NamedTuple

import numpy as np

from ...model import InputError
from ...model.arrays import Floats
from ...model.frames.freedoms import QUANTITIES
from ..analyses.interface import Cause, Dataset
from ..analyses.mistaken_models import GRAVITY, WEIGHT, Mistaken, meshes, other_models, own_mistakes
from ..programs.output.beam.tables import SIGNED
from ..programs.output.signs import Signs
from ..rows import percent

# Beyond the file's last digit, another program's arithmetic may differ from ours by this much.
_ARITHMETIC = 5e-5
# An exact model is set against FE values, so it may miss them by a good mesh's error. The sentence then says so.
_GOOD_MESH = 4e-3
# What a cause leaves unexplained must be small beside the error itself.
_LEFT_UNEXPLAINED = 0.1
_REFINEMENTS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64)
_FLIPPED = "flipped sign: the file has the opposite convention"
_UNEXPLAINED = "none of the usual causes explains the difference"


class Finding(NamedTuple):
    """`cause` is None where nothing reproduces the values."""

    sentence: str
    cause: str | None = None


def diagnose(data: Dataset, failing: list[str], nodes: list[float], signs: Signs) -> dict[str, Finding]:
    """A finding for each failing quantity. `nodes` are the program's own, if they are known."""
    models = _Models(data, nodes)
    fits = {quantity: _Fit(data, quantity) for quantity in failing}
    causes = {quantity: fit.best_cause(models) for quantity, fit in fits.items()}
    # One piece of advice serves all the flipped quantities, since --up-positive and --flip undo each other.
    flipped = {name for cause in causes.values() if cause for name in cause.flips}
    advice = signs.advice(flipped, [samples.quantity for samples in data.listing.samples])
    findings = {}
    for quantity, cause in causes.items():
        if cause is None:
            remarks = [
                fits[quantity].ratio() or data.pattern(),
                data.listing.refining or fits[quantity].beyond_the_mesh(models),
            ]
            findings[quantity] = Finding("; ".join(filter(None, [_UNEXPLAINED, *remarks])))
            continue
        text = cause.text
        if cause.misfit > fits[quantity].precision:
            text += f" (to within {percent(cause.misfit)})"
        if cause.refined and not cause.flips:
            alike = [fit for name, fit in fits.items() if (other := causes[name]) and other.text == cause.text]
            text += _mesh_advice(alike, cause.refined)
        if cause.flips:
            text += f"; {advice}"
        findings[quantity] = Finding(f"likely cause: {text}", text)
    return findings


def _mesh_advice(fits: list["_Fit"], refined: Callable[[int], Any]) -> str:
    analysis = fits[0].data.analysis
    error, tolerance = max(fit.misfit(fit.exact) for fit in fits), analysis.case.tolerance_for(analysis.name)
    advice = f". The program solved its model correctly; the {percent(error)} is the mesh"
    for count in _REFINEMENTS:
        try:
            solution = refined(count)
        except InputError:  # past the limit of elements
            break
        if all(fit.error_of(solution) <= tolerance for fit in fits):
            return f"{advice}, and {count} elements in place of each would meet the tolerance"
    return advice


class _Models:
    """Each is solved once, and only if it is needed."""

    def __init__(self, data: Dataset, nodes: list[float]) -> None:
        self.data, self.nodes = data, nodes

    @cached_property
    def own_mistakes(self) -> list[Mistaken]:
        return list(own_mistakes(self.data))

    @cached_property
    def meshes(self) -> list[Mistaken]:
        return list(meshes(self.data, self.nodes))

    @cached_property
    def others(self) -> list[Mistaken]:
        return list(other_models(self.data))


class _Fit:
    """One quantity's values, and how well each cause would give them."""

    def __init__(self, data: Dataset, quantity: str) -> None:
        self.data, self.quantity = data, quantity
        self.values, self.exact = data.values(quantity), data.values(quantity, data.analysis.exact)
        self.rounding = np.concatenate(
            [samples.rounding for samples in data.listing.samples if samples.quantity == quantity]
        )
        self.precision = _ARITHMETIC + 2 * min(self._relative(self.rounding, self.values), _GOOD_MESH)

    def _relative(self, differences: Floats, predicted: Floats) -> float:
        """The largest, each taken against at least the dataset's floor of the predicted peak."""
        return float(
            (np.abs(differences) / np.maximum(np.abs(predicted), self.data.floor_of(self.quantity, predicted))).max()
        )

    def misfit(self, predicted: Floats) -> float:
        return self._relative(self.values - predicted, predicted)

    def error_of(self, solution: Any) -> float:
        return self._relative(self.data.values(self.quantity, solution) - self.exact, self.exact)

    def beyond_the_mesh(self, models: _Models) -> str:
        """How much our elements on the program's own mesh leave unexplained."""
        misfits = [cause.misfit for cause in self._of_models(models.meshes) if cause.refined]
        if not misfits:
            return ""
        return (
            f"of the {percent(self.misfit(self.exact))}, "
            f"our own elements on the same mesh leave {percent(min(misfits))} unexplained"
        )

    def best_cause(self, models: _Models) -> Cause | None:
        if self._is_rounding():
            return Cause(0.0, "rounding: the file has too few digits for this tolerance; print more")
        ceiling = _LEFT_UNEXPLAINED * self.misfit(self.exact)
        strict, loose = min(self.precision, 3 * ceiling), min(max(self.precision, _GOOD_MESH), ceiling)
        fitting = [cause for cause in self._of_models(models.own_mistakes) if cause.misfit <= loose]
        if not fitting:
            fitting = [
                cause for cause in (*self._of_factors(), *self.data.causes(self.quantity)) if cause.misfit <= loose
            ]
        if not any(cause.misfit <= strict for cause in fitting):
            fitting += [cause for cause in self._of_models(models.others) if cause.misfit <= loose]
            fitting += [cause for cause in self._of_models(models.meshes) if cause.misfit <= strict]
        if not fitting:
            fitting = [cause for cause in self._of_factors_on(models.meshes) if cause.misfit <= strict]
        return min(fitting, key=lambda cause: cause.misfit + cause.handicap * min(1, 20 * loose), default=None)

    def _is_rounding(self) -> bool:
        """Whether values well within the tolerance would be printed as these are."""
        tolerance = self.data.analysis.case.tolerance_for(self.data.analysis.name)
        allowed = self.rounding + tolerance / 5 * np.abs(self.exact)
        return bool(self.values.any() and (np.abs(self.values - self.exact) <= allowed).all())

    def _of_models(self, models: list[Mistaken]) -> Iterator[Cause]:
        for model in models:
            yield Cause(
                self.misfit(self.data.values(self.quantity, model.solution)),
                model.text,
                model.handicap,
                refined=model.refined,
            )

    def _of_factors(self, predicted: Floats | None = None) -> Iterator[Cause]:
        for factor, text in _factors(self.quantity):
            flips = (self.quantity,) if factor < 0 and self.quantity in SIGNED else ()
            yield Cause(self.misfit(factor * (self.exact if predicted is None else predicted)), text, flips=flips)

    def _of_factors_on(self, models: list[Mistaken]) -> Iterator[Cause]:
        for model in models:
            for cause in self._of_factors(self.data.values(self.quantity, model.solution)):
                yield cause._replace(text=f"{cause.text}; and {model.text}")

    def ratio(self) -> str:
        """The plain fact, if all the values are one multiple of the exact ones."""
        if len(self.values) < 2 or not self.exact.any():
            return ""
        factor = float((np.vdot(self.exact, self.values) / np.vdot(self.exact, self.exact)).real)
        if not factor or self.misfit(factor * self.exact) > min(0.03, _LEFT_UNEXPLAINED * self.misfit(self.exact)):
            return ""
        return f"the values are about {factor:.3g} times the exact ones"


def _factors(quantity: str) -> Iterator[tuple[float, str]]:
    thousands = {
        1e3: "a factor of 1000: the values are too large; check the units",
        1e-3: "a factor of 1000: the values are too small; check the units",
        1e6: "a factor of 1000 twice over: the values are too large; check the units",
        1e-6: "a factor of 1000 twice over: the values are too small; check the units",
    }
    yield from thousands.items()
    if quantity == "omega":
        yield tau, "Hz against rad/s: the values are 2π too large, so they are rad/s labelled as Hz"
        yield 1 / tau, "Hz against rad/s: the values are 2π too small, so they are Hz labelled as rad/s"
        for power in (0.5, -0.5):
            yield 1000.0**power, "a factor of 1000 in the mass or the stiffness; check their units"
        for gravity, unit in GRAVITY.items():
            yield gravity**-0.5, f"{WEIGHT}: the masses are {gravity:.4g} times too large, which is g in {unit}"
            yield gravity**0.5, f"mass entered as weight: the masses are {gravity:.4g} times too small (g in {unit})"
    elif quantity in QUANTITIES:
        yield -1, _FLIPPED
    elif quantity in SIGNED:
        yield -1, _FLIPPED
        for factor, text in thousands.items():
            yield -factor, f"{text}; and {_FLIPPED}"
        for gravity, unit in GRAVITY.items():
            yield gravity, f"{WEIGHT}: the loads are {gravity:.4g} times too large, which is g in {unit}"
            yield 1 / gravity, f"mass entered as weight: the loads are {gravity:.4g} times too small (g in {unit})"
