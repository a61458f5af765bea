"""Why results disagree: the usual causes are tried, and the one that reproduces them is named."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import tau
from typing import NamedTuple

import numpy as np

from .. import fem
from ..model import Beam, InputError, limits
from ..model.arrays import Floats, Ints
from ..model.beam import THEORIES
from .analyses.datasets import Dataset, Histories, MeshGuess, Modes
from .analyses.targets import FLOOR
from .rows import Target

_GRAVITY = {9.80665: "m/s²", 32.174: "ft/s²", 386.09: "in/s²", 9806.65: "mm/s²"}
_WEIGHT = "weight entered as mass"
# A cause with more freedom to fit must fit this much better.
_FLEXIBLE, _VERY_FLEXIBLE = 1e-3, 2e-3


class Cause(NamedTuple):
    misfit: float
    text: str
    handicap: float = 0.0


def diagnose(data: Dataset, beam: Beam, failing: set[str], tolerance: float) -> dict[str, str]:
    """A sentence for each failing quantity."""
    exact = data.predict(beam)
    alternatives: list[tuple[str, float, dict[str, Floats]]] | None = None
    found = {}
    for quantity in failing:
        values = data.values[quantity]
        if _is_rounding(values, exact[quantity], data.rounding[quantity], tolerance):
            found[quantity] = "likely cause: rounding: the file has too few digits for this tolerance; print more"
            continue
        misfit = partial(_misfit, values, 1 if isinstance(data, Histories) else FLOOR)
        causes = [Cause(misfit(factor * exact[quantity]), text) for factor, text in _factors(quantity)]
        if isinstance(data, Modes):
            causes += _miscounts(data, tolerance)
        if min(cause.misfit for cause in causes) > 1e-4:
            alternatives = list(_other_models(data, beam)) if alternatives is None else alternatives
            causes += [Cause(misfit(other[quantity]), text, handicap) for text, handicap, other in alternatives]
        limit = min(max(tolerance, 0.01), 0.3 * misfit(exact[quantity]))
        fitting = [cause for cause in causes if cause.misfit <= limit]
        if fitting:
            found[quantity] = (
                "likely cause: " + min(fitting, key=lambda c: c.misfit + c.handicap * min(1, 20 * limit)).text
            )
        else:
            drift = _drift(values, exact[quantity], beam) if isinstance(data, Modes) else ""
            found[quantity] = drift or "none of the usual causes explains the difference"
    return found


def _is_rounding(values: Floats, exact: Floats, slack: Floats, tolerance: float) -> bool:
    """Whether values well within the tolerance would be printed as these are."""
    return bool(values.any() and (np.abs(values - exact) <= slack + tolerance / 5 * np.abs(exact)).all())


def _misfit(values: Floats, floor: float, predicted: Floats) -> float:
    """The largest relative difference, each taken against at least `floor` of the predicted peak."""
    peak = np.abs(predicted).max() or 1.0
    return float((np.abs(values - predicted) / np.maximum(np.abs(predicted), peak * floor)).max())


def _factors(quantity: str) -> Iterator[tuple[float, str]]:
    thousands = [
        (
            1000.0**power,
            f"a factor of 1000{' twice over' * (abs(power) == 2)}: "
            f"the values are too {'large' if power > 0 else 'small'}; check the units",
        )
        for power in (1, -1, 2, -2)
    ]
    yield from thousands
    if quantity == "omega":
        yield tau, "Hz against rad/s: the values are 2π too large, so they are rad/s labelled as Hz"
        yield 1 / tau, "Hz against rad/s: the values are 2π too small, so they are Hz labelled as rad/s"
        for power in (0.5, -0.5):
            yield 1000.0**power, "a factor of 1000 in the mass or the stiffness; check their units"
        for gravity, unit in _GRAVITY.items():
            yield gravity**-0.5, f"{_WEIGHT}: the masses are {gravity:.4g} times too large, which is g in {unit}"
            yield gravity**0.5, f"mass entered as weight: the masses are {gravity:.4g} times too small (g in {unit})"
    elif quantity != "load_factor":
        flag = "--up-positive" if quantity == "deflection" else f"--flip {quantity}"
        flipped = f"flipped sign: the file has the opposite convention; see {flag}"
        yield -1, flipped
        yield from ((-factor, f"{text}; and {flipped}") for factor, text in thousands)
        for gravity, unit in _GRAVITY.items():
            yield gravity, f"{_WEIGHT}: the loads are {gravity:.4g} times too large, which is g in {unit}"
            yield 1 / gravity, f"mass entered as weight: the loads are {gravity:.4g} times too small (g in {unit})"


def _other_models(data: Dataset, beam: Beam) -> Iterator[tuple[str, float, dict[str, Floats]]]:
    for theory in THEORIES:
        with suppress(InputError):  # the case may lack the properties of this theory
            if theory != beam.theory:
                text = f"another beam theory: the values match {theory} theory, not {beam.theory}"
                # Theories can tie, as in statics; Timoshenko or Euler–Bernoulli is then the one named.
                tie_break = 1e-9 * abs(THEORIES.index(theory) - 3 * (not beam.has_shear))
                yield text, tie_break, data.predict(beam.replace(theory=theory))
    if "omega" in data.values or isinstance(data, Histories):
        for text, heavy in _heavier(beam):
            with suppress(InputError):
                yield f"{_WEIGHT}, in {text}", _FLEXIBLE, data.predict(heavy)
    least = len(fem.divisions(beam))
    kinds = [("standard", "consistent"), ("standard", "lumped")]
    kinds += [
        ("linear-reduced", "consistent"),
        ("linear-reduced", "lumped"),
        ("linear-full", "consistent"),
    ] * beam.has_shear
    for elements in range(least, least + (8 if isinstance(data, Histories) else 32)):
        for element, mass in kinds:
            with suppress(InputError):  # this mesh may have too few modes
                text = f"a mesh too coarse: {elements} {element} elements with {mass} mass give these values"
                yield text, _VERY_FLEXIBLE, data.predict(beam, MeshGuess(elements, element, mass))


def _heavier(beam: Beam) -> Iterator[tuple[str, Beam]]:
    for g, unit in _GRAVITY.items():
        masses = [mass.replace(value=g * mass.value, rotary_inertia=g * mass.rotary_inertia) for mass in beam.masses]
        keys = ("density", "mass_per_length", "rotary_inertia")
        own = [s.replace(**{key: g * getattr(s, key) for key in keys if getattr(s, key)}) for s in beam.segments]
        yield f"the beam's own mass (g in {unit})", beam.replace(segments=own)
        if masses:
            yield f"the point masses (g in {unit})", beam.replace(masses=masses)
            yield f"every mass (g in {unit})", beam.replace(masses=masses, segments=own)


def nearest_pairs(given: Floats, exact: Floats, scales: Floats) -> tuple[Ints, Ints, Floats]:
    """The one-to-one matching with the least error: indices into each list, and each pair's error."""
    from scipy.optimize import linear_sum_assignment

    errors = np.abs(given[:, None] - exact) / scales
    rows, columns = linear_sum_assignment(np.sqrt(np.minimum(errors, 10)))
    return rows, columns, errors[rows, columns]


def exact_up_to(data: Modes, ceiling: float, most: int) -> list[Target]:
    """The exact modes up to `ceiling`, at least one and at most `most`."""
    targets = data.targets(min(most, limits.MODES))
    return [target for target in targets if target.reference <= ceiling] or targets[:1]


def _miscounts(data: Modes, tolerance: float) -> Iterator[Cause]:
    count = len(data.given)
    targets = data.targets(min(int(data.numbers.max()) + max(3, count // 2), limits.MODES))
    exact, scales = np.array([[target.reference, target.scale] for target in targets]).T

    rows, columns, errors = nearest_pairs(data.given, exact, scales)
    skipped = sorted(set(range(columns.max())) - set(columns))
    if skipped and len(rows) == count:
        rigid = ", the rigid-body ones" if not exact[skipped].any() else ""
        yield Cause(
            errors.max(),
            f"a skipped mode: the file lacks exact mode {_listed(np.add(skipped, 1))}{rigid}",
            _FLEXIBLE,
        )

    below = np.count_nonzero(exact <= data.given.max() * (1 + max(tolerance, 0.01)))
    if 0 < below < count:
        rows, _, errors = nearest_pairs(data.given, exact[:below], scales[:below])
        text = (
            f"extra modes: the file's mode {_listed(np.delete(data.numbers, rows))} has no exact counterpart "
            "(axial, torsional, or the second bending plane); --match nearest sets such modes aside"
        )
        # One chance agreement among many modes explains nothing.
        yield Cause(errors.max() * (1 if 3 * below > count > 2 else 10), text, _FLEXIBLE)


def _listed(numbers: Ints) -> str:
    return ", ".join(map(str, numbers))


def _drift(values: Floats, exact: Floats, beam: Beam) -> str:
    """With no model that reproduces them, errors that grow steadily with the mode still point somewhere."""
    errors = values[exact > 0] / exact[exact > 0] - 1
    size = errors * np.sign(errors[-1:])
    if len(size) < 2 or not (-1e-4 < size[0] < size[-1] / 3 and size[-1] < 1 and (np.diff(size) > -1e-4).all()):
        return ""
    if errors[-1] > 0:
        return "likely cause: a mesh too coarse (too stiff, and more so in each higher mode)"
    if all(segment.products.kGA for segment in beam.segments):
        return "likely cause: a mesh too coarse, with lumped mass (too soft, and more so in each higher mode)"
    return (
        "likely cause: another beam theory, with shear deformation, or a mesh too coarse with lumped mass "
        "(too soft, and more so in each higher mode); give the case its shear properties to tell which"
    )
