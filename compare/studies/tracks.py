"""One quantity followed through the levels of a convergence study."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ..analyses.interface import Analysis
from ..charts import Chart, Panel, Series
from ..rows import UNITS, Setting, Target
from .levels import Level, Refiner
from .richardson import Estimate, estimate

_ROUND_OFF = 2e-12
_MOST_CURVES = 6


@dataclass(frozen=True)
class Track:
    """`values` run from coarse to fine. `time_error` is the finest one's, and is 0 without a moving load."""

    analysis: Analysis[Any]
    target: Target
    refined: str
    sizes: list[int]
    values: list[float]
    time_error: float
    expected: float | None

    @property
    def round_off(self) -> float:
        """It grows with the number of elements or steps."""
        return self.target.scale * max(self.analysis.round_off, _ROUND_OFF * self.sizes[-1] / 1000)

    @property
    def errors(self) -> Floats:
        """The part of each level's error that this refinement can remove."""
        steps = self.refined == "steps"
        goal = self.values[-1] - self.time_error if steps else self.target.reference + self.time_error
        return np.array([abs(value - goal) for value in self.values])

    def _estimate(self) -> Estimate:
        errors, last = self.errors, len(self.values) - 1
        if errors.max() <= self.round_off:
            return Estimate("exact", last, limit=self.values[-1], note="the error is at round-off")
        noise = self.round_off
        if self.refined == "elements":
            noise = max(noise, 0.1 * abs(self.time_error))
        found = estimate([1 / size for size in self.sizes], self.values, noise, self.expected)
        if found.status == "exact" and errors[-1] > 2 * self.round_off:
            return Estimate("pre-asymptotic", last, note="the changes are too small to give an order")
        if found.status == "diverging" and errors[-1] < errors[-2] < errors[-3]:
            return Estimate("pre-asymptotic", last, note="the error falls, but its changes do not yet shrink")
        too_good = found.order and self.expected and found.order > 1.25 * self.expected
        if found.status == "converging" and too_good and errors[found.level] > (found.band or 0):
            return replace(found, status="pre-asymptotic", note="an order this high is chance: the true errors deny it")
        return found

    def summary(self) -> dict[str, Setting]:
        target, found, case = self.target, self._estimate(), self.analysis.case
        error, moving = (self.values[-1] - target.reference) / target.scale, target.analysis in case.stepped
        gci = holds = None
        if found.band is not None:
            about = abs(self.values[found.level]) if target.scale == abs(target.reference) else 0
            gci = found.band / (about or target.scale)
            holds = bool(self.errors[found.level] <= found.band + target.error_estimate * target.scale)
        return {
            "case": case.name,
            **target.identity,
            "refined": self.refined,
            "level": self.sizes[found.level],
            "value": self.values[-1],
            "reference": target.reference,
            "unit": UNITS.get(target.quantity),
            "error": error,
            "space_error": error - self.time_error / target.scale if moving else None,
            "time_error": self.time_error / target.scale if moving else None,
            "observed_order": found.order,
            "expected_order": self.expected,
            "extrapolated": found.limit,
            "gci": gci,
            "gci_holds": holds,
            "status": found.status,
            "note": found.note or None,
        }


def follow(refiner: Refiner, refined: str, levels: list[Level], finer_step: Level) -> list[Track]:
    """`finer_step` is the finest level again: with half its step for meshes, and a far smaller one for steps."""
    by_key = [
        {
            tuple(target.identity.values()): (target, float(abs(value) if target.phasor is not None else value.real))
            for target, value in level.found
        }
        for level in (*levels, finer_step)
    ]
    sizes = [int(getattr(level, refined)) for level in levels]
    in_time = {name: settings.order_in_time for name, settings in refiner.case.stepped.items()}
    orders = (
        in_time
        if refined == "steps"
        else {name: analysis.expected_order() for name, analysis in refiner.analyses.items()}
    )
    tracks = []
    for key, (target, _) in by_key[-2].items():
        if not all(key in found and np.isfinite(found[key][1]) for found in by_key):
            continue
        series = [found[key] for found in by_key]
        if target.quantity == "history":  # it is no value at one place, so the size of its error is followed
            *values, finer = (abs(value - level.reference) for level, value in series)
            target = replace(target, reference=0.0)
        else:
            *values, finer = (value for _, value in series)
        name = target.analysis
        time_error = (values[-1] - finer) / (1.0 if refined == "steps" else 1 - 2.0 ** -in_time.get(name, 2))
        tracks.append(Track(refiner.analyses[name], target, refined, sizes, values, time_error, orders[name]))
    return tracks


def error_charts(tracks: list[Track]) -> list[Chart]:
    shown = sorted(tracks, key=lambda track: -track.errors[-1] / track.target.scale)[:_MOST_CURVES]
    if not shown:
        return []
    refined, sizes = shown[0].refined, np.array(shown[0].sizes)
    series, starts = [], {}
    for group, track in enumerate(shown):
        errors = np.where(track.errors > 0, track.errors / track.target.scale, np.nan)
        series.append(Series.of(track.target.label, "measured", sizes, errors, group))
        starts[track.expected] = errors[0]
    for order, start in starts.items():
        if order:
            series.append(Series.of(f"order {order:g}", "guide", sizes, 0.3 * start * (sizes / sizes[0]) ** -order))
    what = "time error" if refined == "steps" else "error"
    which = f" The {_MOST_CURVES} largest are shown." if len(tracks) > _MOST_CURVES else ""
    panel = Panel(refined, refined, f"|{what}|", series, log_x=True, log_y=True)
    return [
        Chart("convergence", f"The {what} against the number of {refined}, with theoretical slopes.{which}", [panel])
    ]
