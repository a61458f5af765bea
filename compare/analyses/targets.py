"""The exact values that any method is judged against, each with the scale of its error."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from ... import analytic
from ...model import Beam, BucklingResult, Case, ModalResult, MovingResult, StaticResult
from ...model.arrays import Floats
from ...model.kinematics import free_motions
from ...model.layout import Layout, default_stations
from ...model.results import FIELDS
from ..rows import Target

# A field's error is taken against at least this share of its peak, so that a zero crossing can pass.
FLOOR = 0.01


class StaticTargets:
    def __init__(self, beam: Beam, exact: StaticResult) -> None:
        self.beam, self.exact = beam, exact

    @cached_property
    def peaks(self) -> dict[str, float]:
        """Each field's largest magnitude; for one that is zero throughout, the size that the others imply."""
        peaks = {name: abs(self.exact.largest(name).value) for name in FIELDS}
        peaks["reaction"] = float(np.abs(self.exact.reactions).max(initial=0))
        layout = Layout.of(self.beam)
        span = 1 / max(1 / layout.lengths.max(), (layout.winkler / layout.EI).max() ** 0.25)
        EI = layout.EI.max()
        per_force = dict(zip(peaks, (span**3 / EI, span**2 / EI, span, 1, 1), strict=True))
        force = max(peaks[name] / per_force[name] for name in peaks) or 1.0
        implied = {name: float(force * per_force[name]) for name in peaks}
        return {name: peak if peak > 1e-13 * implied[name] else implied[name] for name, peak in peaks.items()}

    def _target(self, quantity: str, field: str, value: float, x: float, side: str | None = None) -> Target:
        scale = max(abs(value), FLOOR * self.peaks[field])
        return Target("static", quantity, float(value), float(scale), x=float(x), side=side)

    def along(self, quantity: str, stations: Sequence[float] | Floats) -> list[list[Target]]:
        """For each station one target, or its left and right where the quantity jumps."""
        lefts, rights = (self.exact.at(quantity, stations, side) for side in ("left", "right"))
        target = partial(self._target, quantity, quantity)
        return [
            [target(left, x, "left"), target(right, x, "right")]
            if abs(left - right) > 1e-9 * self.peaks[quantity]
            else [target(right, x)]
            for x, left, right in zip(stations, lefts, rights, strict=True)
        ]

    def at(self, quantity: str, x: float) -> list[Target]:
        return self.along(quantity, [x])[0]

    def reactions(self) -> list[Target]:
        places = sorted(support.at for support in self.beam.supports)
        return [self._target("reaction", "reaction", *pair) for pair in zip(self.exact.reactions, places, strict=True)]

    def reactions_at(self, x: Floats) -> list[Target]:
        return [
            self._target("reaction", "reaction", *pair) for pair in zip(reactions_at(self.exact, x), x, strict=True)
        ]

    def largest(self, field: str, like: float | None = None) -> Target:
        """Where the least and the greatest values are equally large, the one with the sign of `like`."""
        least, greatest = self.exact.fields.extremes(field)
        extreme = self.exact.largest(field)
        if like and abs(least.value + greatest.value) < 1e-4 * abs(extreme.value):
            extreme = least if like < 0 else greatest
        return self._target(f"max_{field}", field, *extreme)


def reactions_at(result: StaticResult, x: Floats) -> Floats:
    """Zero where there is no support."""
    return np.asarray(
        np.isclose(x[:, None], result.supports, rtol=0, atol=1e-9 * result.fields.edges[-1]) @ result.reactions
    )


def static_stations(case: Case) -> list[float]:
    stations = case.static.stations if case.static else ()
    return list(stations) or default_stations(case.beam, moving=False).tolist()


def omega_targets(beam: Beam, exact: ModalResult, count: int) -> list[Target]:
    elastic = exact.omega[exact.omega > 0]
    if not len(elastic):
        elastic = more_modes(beam, len(free_motions(Layout.of(beam))) + 1).omega[-1:]
    return [
        Target("modal", "omega", float(omega), float(omega or elastic[0] or 1), mode=mode)
        for mode, omega in enumerate(exact.omega[:count], start=1)
    ]


def more_modes(beam: Beam, count: int) -> ModalResult:
    """As many exact modes as there are, up to `count`."""
    return analytic.modal(beam, int(min(count, beam.mode_count)))


def buckling_targets(exact: BucklingResult, count: int) -> list[Target]:
    return [
        Target("buckling", "load_factor", float(factor), float(factor), mode=mode)
        for mode, factor in enumerate(exact.load_factor[:count], start=1)
    ]


def _floored(peaks: Floats, at: tuple[int, int]) -> float:
    """A station's peak, or the floor's share of the largest peak at that speed."""
    return float(max(peaks[at], FLOOR * peaks[at[0]].max()))


class MovingTargets:
    """Targets at the speed and the station with these indices."""

    def __init__(self, exact: MovingResult) -> None:
        self.exact = exact

    def _target(self, quantity: str, reference: float, scale: float, at: tuple[int, int], note: str) -> Target:
        exact = self.exact
        doubt = 0.0 if exact.truncation_error is None or quantity == "peak_acceleration" else exact.truncation_error[at]
        speed, x = float(exact.speeds[at[0]]), float(exact.stations[at[1]])
        return Target("moving", quantity, float(reference), float(scale or 1), None, x, speed, None, float(doubt), note)

    def scale(self, at: tuple[int, int]) -> float:
        return _floored(self.exact.peak_deflection, at)

    def peak(self, at: tuple[int, int]) -> Target:
        worst = np.max(self.exact.truncation_error if self.exact.truncation_error is not None else 0)
        note = f"reference from {self.exact.modes} exact modes; truncation error about {worst:.0e} at most"
        return self._target("peak_deflection", self.exact.peak_deflection[at], self.scale(at), at, note)

    def amplification(self, at: tuple[int, int]) -> Target | None:
        """None at a station that does not move."""
        value, critical = self.exact.amplification[at], self.exact.critical_speed
        note = f"critical speed {critical:.6g} m/s" if critical else ""
        if not np.isfinite(value):
            return None
        # It is a ratio of two deflections, so it takes the floor of whichever hardly moves.
        crawl = self.exact.static_deflection
        scale = max(value * FLOOR * crawl.max(), self.scale(at)) / crawl[at[1]]
        return self._target("amplification", value, scale, at, note)

    def acceleration(self, at: tuple[int, int]) -> Target:
        peaks = self.exact.peak_acceleration
        note = f"acceleration of the modes up to {self.exact.acceleration_cutoff:.6g} Hz"
        return self._target("peak_acceleration", peaks[at], _floored(peaks, at), at, note)

    def deflection(self, speed: int, time: Floats) -> Floats:
        assert self.exact.deflection_at is not None
        return self.exact.deflection_at(speed, time)

    def history(self, at: tuple[int, int], trial: Floats, exact: Floats) -> tuple[Target, float]:
        """The exact and the trial deflection at the instant when they differ most."""
        instant = np.argmax(np.abs(trial - exact))
        note = "history: the largest difference at any instant, over the peak"
        return self._target("history", exact[instant], self.scale(at), at, note), float(trial[instant])
