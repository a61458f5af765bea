"""The pictures of a moving-load analysis: one crossing in time, and the peaks against speed."""

import numpy as np

from ....model import MovingResult
from ...charts import Chart, Panel, Role, Series, thinned
from .histories import history_panels

_MOST_STATIONS = 3
_HISTORIES = (("deflection", "m"), ("moment", "N*m"), ("velocity", "m/s"), ("acceleration", "m/s^2"))


def crossing_words(result: MovingResult, row: int) -> str:
    way = f"going {result.directions[row]}" if set(result.directions) != {"right"} else ""
    return " ".join(filter(None, [result.trains[row], way, f"at {result.speeds[row]:.6g} m/s"]))


def history_chart(
    exact: MovingResult, trial: MovingResult | None, bare: MovingResult | None, at: tuple[int, int]
) -> Chart:
    """Of this crossing and station."""
    panels = []
    for name, unit in _HISTORIES:
        trial_history = (trial.time[at[0]], getattr(trial, name)[at]) if trial else None
        true = exact.time[at[0]], getattr(exact, name)[at]
        panel, *error = history_panels(name, unit, true, trial_history, error=name in ("deflection", "moment"))
        panels += [panel, *error]
        if bare:
            panel.series[0].label = "converged"
            panel.series.append(Series.of("bare force", "guide", *thinned(bare.time[at[0]], getattr(bare, name)[at])))
    caption = (
        f"Histories at x = {exact.stations[at[1]]:.6g} m, {crossing_words(exact, at[0])}, where the deflection "
        f"is largest. Acceleration holds the modes up to {exact.acceleration_cutoff:.5g} Hz."
    )
    return Chart("history", caption, panels)


def amplification_chart(exact: MovingResult, trial: MovingResult | None, label: str) -> Chart:
    order, series = np.argsort(exact.speeds), []
    for group, n in enumerate(np.flatnonzero(exact.static_deflection)[:_MOST_STATIONS]):
        for side in filter(None, (exact, trial)):
            name = f"{label if side is exact else 'FE'}, x = {exact.stations[n]:.4g} m"
            role: Role = "exact" if side is exact else "points"
            series.append(Series.of(name, role, exact.speeds[order], side.amplification[order, n], group))
    critical = exact.critical_speed
    if critical and critical < 1.5 * exact.speeds.max():
        height = [np.nanmin(exact.amplification), np.nanmax(exact.amplification)]
        series.append(Series.of("critical speed", "guide", [critical] * 2, height))
    caption = "Amplification against speed." + (f" The critical speed is {critical:.6g} m/s." if critical else "")
    return Chart("amplification", caption, [Panel("amplification", "speed [m/s]", "amplification", series)])


def envelope_chart(exact: MovingResult, trial: MovingResult | None, label: str) -> Chart:
    """The largest peak of any train, direction and station at each speed, marked by the train that governs."""
    speeds, panels, findings = np.unique(exact.speeds), [], []
    rows = [np.flatnonzero(exact.speeds == speed) for speed in speeds]
    names = list(dict.fromkeys(exact.trains))
    for name, unit in (("deflection", "m"), ("acceleration", "m/s^2")):
        peaks = getattr(exact, f"peak_{name}").max(axis=1)
        worst = np.array([row[peaks[row].argmax()] for row in rows])
        series = [Series.of(f"envelope, {label}", "exact", speeds, peaks[worst])]
        if trial:
            found = getattr(trial, f"peak_{name}").max(axis=1)
            series.append(Series.of("envelope, FE", "trial", speeds, [found[row].max() for row in rows]))
        for group, train in enumerate(names, start=1):
            governs = np.array(exact.trains)[worst] == train
            if len(names) > 1 and governs.any():
                series.append(Series.of(train, "points", speeds[governs], peaks[worst][governs], group))
        panels.append(Panel(name, "speed [m/s]", f"peak {name}", series, unit))
        findings.append(f"{name}, {crossing_words(exact, int(peaks.argmax()))}")
    caption = f"Envelopes over the trains, directions and stations. Governing: {'; '.join(findings)}."
    return Chart("envelope", caption, panels)
