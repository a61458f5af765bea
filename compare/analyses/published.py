"""Printed and measured values, judged against the exact solution."""

from dataclasses import replace

import numpy as np

from ... import analytic
from ...analytic.papers import khachiyan
from ...model import BucklingResult, Case, InputError, ModalResult, MovingResult, Published, StaticResult
from ...model.errors import located
from ..rows import Row, Target
from .single_span import Span, series_frequency
from .solving import Solution
from .targets import MovingTargets, StaticTargets, buckling_targets, omega_targets


def published_rows(case: Case, analysis: str, exact: Solution) -> list[Row]:
    rows = []
    for number, entry in enumerate(case.published, start=1):
        if entry.analysis == analysis:
            with located(key=f"published.{number}", file=case.file):
                rows.append(_judge(case, entry, _target(case, entry, exact)))
    return rows


def _judge(case: Case, entry: Published, target: Target) -> Row:
    """An erratum is a claim that the figure is wrong, and fails if the figure turns out right."""
    tolerance = entry.tolerance or entry.si_allowance * (1 + 1e-9) / target.scale
    row = target.judge(case.name, "published", entry.si_value, tolerance, entry.note)
    if not entry.erratum or target.doubt > tolerance:
        return row
    if row.verdict == "pass":
        return replace(row, verdict="fail", note="listed as an erratum, but it agrees with the exact value")
    return replace(row, verdict="erratum", note=f"should be {target.reference:.6g}: {entry.erratum}")


def _target(case: Case, entry: Published, exact: Solution) -> Target:
    if entry.formula and (entry.quantity, entry.mode) != ("omega", 1):
        raise InputError("the series gives only omega of mode 1; remove formula")
    if isinstance(exact, StaticResult):
        return _static(entry, StaticTargets(case.beam, exact))
    if isinstance(exact, ModalResult):
        return _modal(case, entry, omega_targets(case.beam, exact, entry.mode or 1)[-1])
    if isinstance(exact, BucklingResult):
        return buckling_targets(exact, entry.mode or 1)[-1]
    return _moving(case, entry, exact)


def _static(entry: Published, targets: StaticTargets) -> Target:
    if entry.quantity == "max_deflection_at":
        x = targets.exact.max_deflection.x
        return Target("static", entry.quantity, x, x or targets.beam.length)
    if entry.x is None:
        return targets.largest(entry.quantity.removeprefix("max_"), entry.si_value)
    if entry.quantity == "reaction":
        near = [t for t in targets.reactions() if abs((t.x or 0) - entry.x) <= 1e-6 * targets.beam.length]
        if not near:
            raise InputError(f"there is no support at x = {entry.x:g} m; give a support's position")
        return near[0]
    sides = targets.at(entry.quantity, entry.x)
    if len(sides) > 1 and entry.side is None:
        raise InputError(f'{entry.quantity} jumps at x = {entry.x:g} m; add side = "left" or "right"')
    return sides[0] if entry.side == "left" else sides[-1]


def _modal(case: Case, entry: Published, omega: Target) -> Target:
    """Frequency itself, or the dimensionless numbers in which the papers print it."""
    if entry.quantity == "omega" and not entry.formula:
        return omega
    span = Span.of(case.beam)
    if span is None:
        raise InputError(f"{entry.formula or entry.quantity} is defined for one plain uniform span; remove it")
    parameter, note = omega.reference / span.frequency_unit, ""
    if entry.formula:
        value, note = series_frequency(span), "printed from the series, and checked against it"
    elif entry.quantity == "root":
        value = float(khachiyan.root_of(parameter, span.nu2))
    elif entry.quantity == "shear_root":
        value = parameter * span.nu2**0.5
    elif span.named_ends in khachiyan.ENDS[1:]:
        A, B, _, _ = khachiyan.coefficients(span.named_ends, span.nu2, entry.mode or 1)
        value = float((A if entry.quantity == "sine_coefficient" else B)[-1])
    else:
        value = None
    if value is None:
        raise InputError(f"{entry.formula or entry.quantity} is not defined for these end conditions; remove it")
    return replace(omega, quantity=entry.quantity, reference=value, scale=abs(value) or 1.0, note=note)


def _moving(case: Case, entry: Published, exact: MovingResult) -> Target:
    assert case.moving is not None
    speeds = np.flatnonzero(np.isclose(exact.speeds, entry.speed or exact.speeds, rtol=1e-6, atol=0))
    stations = np.flatnonzero(np.abs(exact.stations - (entry.x or 0)) <= 1e-6 * case.beam.length)
    if len(speeds) != 1 or not len(stations):
        raise InputError("give x as one of moving.stations, and speed as one of moving.speed")
    targets, at = MovingTargets(exact), (int(speeds[0]), int(stations[0]))
    if entry.quantity == "peak_deflection":
        return targets.peak(at)
    target = targets.amplification(at)
    if target is None:
        raise InputError("this station does not move, so it has no amplification; choose another")
    if entry.quantity == "amplification":
        return target
    middle = case.moving.replace(speed=exact.speeds[at[0]], stations=[case.beam.length / 2])
    factor = float(exact.peak_deflection[at] / analytic.moving(case.beam, middle).static_deflection[0])
    return replace(target, quantity=entry.quantity, reference=factor, scale=factor)
