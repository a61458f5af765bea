"""The curves of one case: exact beside finite-element."""

import numpy as np

from ...model import Beam, BucklingResult, ModalResult, MovingResult, StaticResult
from ...model.arrays import Floats
from ..charts import Chart, Panel, Series
from ..rows import UNITS
from .solving import Solution

_MOST_SHAPES, _MOST_STATIONS = 6, 3


def case_charts(beam: Beam, exact: Solution, trial: Solution | None) -> list[Chart]:
    if isinstance(exact, StaticResult):
        return [_static(exact, trial if isinstance(trial, StaticResult) else None)]
    if isinstance(exact, MovingResult):
        return _moving(exact, trial if isinstance(trial, MovingResult) else None)
    return [_shapes(beam, exact, trial if isinstance(trial, ModalResult | BucklingResult) else None)]


def field_curve(result: StaticResult, quantity: str, edges: Floats) -> tuple[Floats, Floats]:
    """Both sides of every edge are sampled, so that a jump is drawn as a jump."""
    edges = edges[:: len(edges) // 2000 + 1]
    even = np.union1d(np.linspace(0, result.fields.edges[-1], 121), edges)
    x = np.concatenate([edges, even])
    y = np.concatenate([result.at(quantity, edges, "left"), result.at(quantity, even)])
    order = np.argsort(x, kind="stable")
    return x[order], y[order]


def _static(exact: StaticResult, trial: StaticResult | None) -> Chart:
    panels, edges = [], exact.fields.edges
    for quantity in ("deflection", "moment", "shear"):
        sides = [Series.of("exact", "exact", *field_curve(exact, quantity, edges))]
        if trial:
            sides.append(Series.of("FE", "trial", *field_curve(trial, quantity, edges)))
        panels.append(Panel(quantity, "x [m]", quantity, sides, UNITS[quantity], down=quantity != "shear"))
    return Chart("static", "Deflection, moment and shear. Positive deflection and moment are drawn down.", panels)


def _shapes(beam: Beam, exact: ModalResult | BucklingResult, trial: ModalResult | BucklingResult | None) -> Chart:
    modal = isinstance(exact, ModalResult)
    values = exact.omega if isinstance(exact, ModalResult) else exact.load_factor
    x = np.union1d(np.linspace(0, beam.length, 121), exact.fields.edges[:200])
    shapes = {"deflection": exact.deflection(x), "rotation": exact.rotation(x)}
    trials = {name: trial.at(name, x) for name in shapes} if trial else {}
    panels = []
    for mode, value in enumerate(values[:_MOST_SHAPES]):
        # The Timoshenko cut-off mode has rotation and no deflection.
        deflects = (
            np.abs(shapes["deflection"][mode]).max() > 1e-8 * beam.length * np.abs(shapes["rotation"][mode]).max()
        )
        quantity = "deflection" if deflects else "rotation"
        shape = shapes[quantity][mode]
        series = [Series.of("exact", "exact", x, shape / np.abs(shape).max())]
        if trials and mode < len(trials[quantity]):
            # Of modes with one frequency, the combination nearest the exact shape is the one to show.
            equal = np.flatnonzero(np.isclose(values, value, rtol=1e-7, atol=0)[: len(trials[quantity])])
            basis = trials[quantity][equal].T
            fitted = basis @ np.linalg.lstsq(basis, shape)[0]
            series.append(Series.of("FE", "trial", x, fitted / (np.abs(fitted).max() or 1)))
        title = f"{value:.6g} rad/s, {value / 2 / np.pi:.5g} Hz" if modal else f"factor {value:.6g}"
        panels.append(Panel(f"mode {mode + 1}", "x [m]", quantity, series, title=f"{mode + 1}: {title}", down=True))
    kind, name = ("modes", "Mode shapes") if modal else ("buckling", "Buckling shapes")
    shown = f" (the first {_MOST_SHAPES})" if len(values) > _MOST_SHAPES else ""
    return Chart(kind, f"{name}{shown}, scaled to a peak of 1.", panels)


def thinned(time: Floats, values: Floats, stretches: int = 200) -> tuple[Floats, Floats]:
    """The least and the greatest sample of each stretch: the same picture from fewer points."""
    if len(time) <= 2 * stretches:
        return time, values
    parts = np.array_split(np.arange(len(time)), stretches)
    keep = np.unique([0, len(time) - 1, *(part[f(values[part])] for part in parts for f in (np.argmin, np.argmax))])
    return time[keep], values[keep]


def _moving(exact: MovingResult, trial: MovingResult | None) -> list[Chart]:
    speed, station = np.unravel_index(np.argmax(exact.peak_deflection), exact.peak_deflection.shape)
    sides = [("exact", exact), *([("FE", trial)] if trial else [])]
    panels = []
    for name, unit in (
        ("deflection", "m"),
        ("moment", "N*m"),
        ("velocity", "m/s"),
        ("acceleration", "m/s^2"),
    ):
        series = [
            Series.of(
                label,
                "exact" if side is exact else "trial",
                *thinned(side.time[speed], getattr(side, name)[speed, station]),
            )
            for label, side in sides
        ]
        panels.append(Panel(name, "time [s]", name, series, unit, down=True))
    caption = (
        f"Histories at x = {exact.stations[station]:.6g} m and {exact.speeds[speed]:.6g} m/s, where the deflection "
        f"is largest. Acceleration holds the modes up to {exact.acceleration_cutoff:.5g} Hz."
    )
    charts = [Chart("history", caption, panels)]
    if len(exact.speeds) > 1 and np.isfinite(exact.amplification).any():
        order, series = np.argsort(exact.speeds), []
        for group, n in enumerate(np.flatnonzero(exact.static_deflection)[:_MOST_STATIONS]):
            for label, side in sides:
                name, values = f"{label}, x = {exact.stations[n]:.4g} m", side.amplification[order, n]
                series.append(
                    Series.of(name, "exact" if side is exact else "points", exact.speeds[order], values, group)
                )
        critical = exact.critical_speed
        if critical and critical < 1.5 * exact.speeds.max():
            height = [np.nanmin(exact.amplification), np.nanmax(exact.amplification)]
            series.append(Series.of("critical speed", "guide", [critical] * 2, height))
        caption = "Amplification against speed." + (f" The critical speed is {critical:.6g} m/s." if critical else "")
        charts.append(Chart("amplification", caption, [Panel("amplification", "speed [m/s]", "amplification", series)]))
    return charts
