"""The papers' own figures, redrawn from their formulas and from the general exact solver."""

import numpy as np

from ... import analytic
from ...analytic.papers import clebsch, khachiyan, kopacz, krylov, maximov
from ...model import Axle, Beam, Distributed, Force, Moving, Segment, Support
from ..charts import Chart, Panel, Series


def paper_charts() -> list[Chart]:
    return [_functions_of_k(), _frequency_ratios(), _slope_deflection(), _brackets(), _krylov(), _bed_buckling()]


def _unit_span(ends: str, rotational: float = 0.0, **properties: float) -> Beam:
    supports = [
        Support(at=at, type=kind, rotational=rotational) for at, kind in enumerate(ends.split("-")) if kind != "free"
    ]
    segment = Segment(**{"length": 1.0, "EI": 1.0, "mass_per_length": 1.0, **properties})
    return Beam(segments=[segment], supports=supports, theory="shear" if segment.kGA else "euler-bernoulli")


def _functions_of_k() -> Chart:
    k = np.geomspace(0.1, 1000, 25)
    beams = [_unit_span("pinned-pinned", 16 / value) for value in k]
    series, panels = maximov.functions(k), []
    for name, load, unit in (("force", Force(at=0.5, value=1), "P"), ("uniform", Distributed(value=1), "qL")):
        exact = [analytic.static(beam.replace(loads=[load])) for beam in beams]
        deflection = [
            Series.of("exact", "exact", k, [result.deflection(0.5) for result in exact]),
            Series.of("series", "trial", k, getattr(series, f"{name}_deflection")),
        ]
        moments = []
        for group, (place, x) in enumerate((("midspan", 0.5), ("end", 0.0))):
            moments.append(Series.of(f"exact, {place}", "exact", k, [abs(r.moment(x)) for r in exact], group))
            moments.append(Series.of(f"series, {place}", "trial", k, getattr(series, f"{name}_{place}_moment"), group))
        title = "central force" if name == "force" else "uniform load"
        panels.append(Panel(f"{name} deflection", "k", f"w EI / {unit}·L³", deflection, title=title, log_x=True))
        panels.append(Panel(f"{name} moments", "k", f"|M| / {unit}·L", moments, title=title, log_x=True))
    frequency = [
        Series.of("exact", "exact", k, [analytic.modal(beam, 1).omega[0] / np.pi**2 for beam in beams]),
        Series.of("series", "trial", k, series.frequency),
    ]
    panels.append(Panel("frequency", "k", "ω₁ / ω₁ when pinned", frequency, title="first frequency", log_x=True))
    caption = "Maximov and Dunchev (2013), figures 2 to 6: the one-term functions of k = 16EI/(Lc), and the exact ones."
    return Chart("maximov", caption, panels)


def _frequency_ratios() -> Chart:
    nu2, marked, panels = np.linspace(0, 0.08, 33), np.array([0.005, 0.02, 0.05, 0.08]), []
    for ends in khachiyan.ENDS:
        ratios = np.array([khachiyan.frequency_ratio(ends, value) for value in nu2])
        bending = analytic.modal(_unit_span(ends)).omega
        general = np.array([analytic.modal(_unit_span(ends, kGA=1 / value)).omega / bending for value in marked])
        series = [Series.of(f"mode {n + 1}", "exact", nu2, ratios[:, n], n) for n in range(3)]
        series += [Series.of("", "points", marked, general[:, n], n) for n in range(3)]
        panels.append(Panel(ends, "ν²", "ω / ω in pure bending", series, title=ends))
    caption = (
        "Khachiyan (1967), figure 1: how shear lowers the frequencies. "
        "Lines are the paper's equations, and marks the general exact solver."
    )
    return Chart("khachiyan", caption, panels)


def _slope_deflection() -> Chart:
    lam = np.linspace(0, 4, 81)
    functions = kopacz.slope_deflection(lam)
    series = [Series.of(name, "exact", lam, getattr(functions, name), n) for n, name in enumerate("csrt")]
    caption = "Kopacz et al. (2002/03): the dynamic slope-deflection functions, with r corrected."
    return Chart("kopacz", caption, [Panel("functions", "λ", "coefficient", series)])


def _brackets() -> Chart:
    beam, x = clebsch.simple_span_example(), np.linspace(0, 3, 61)
    equation = clebsch.solve(beam)
    series = [
        Series.of("exact", "exact", x, analytic.static(beam).deflection(x)),
        Series.of("brackets", "trial", x, equation.deflection(x)),
    ]
    caption = f"The deflection note's example 2, by Clebsch's method: {equation.text()}."
    return Chart("clebsch", caption, [Panel("deflection", "x", "EI w", series, down=True)])


def _krylov() -> Chart:
    properties = {"length": 24.0, "EI": 2.01925e9, "mass_per_length": 1000.0}
    span, force, panels = krylov.Span(**properties), 305e3, []
    beam = Beam(segments=[Segment(**properties)], supports=[Support(at=x, type="pinned") for x in (0, 24)])
    travel = np.linspace(0, 1.5, 241)
    for speed in (35.0, 75.0):
        time = travel * span.length / speed
        general = analytic.moving(beam, Moving(speed=speed, axles=[Axle(force=force)], stations=[12], after=12 / speed))
        series = [
            Series.of("whole", "exact", travel, span.deflection(12, time, speed, force)),
            Series.of("forced", "exact", travel, span.forced(12, time, speed, force), 1),
            Series.of("free", "exact", travel, span.free_series(12, time, speed, force), 2),
            Series.of("general solver", "points", general.time[0, ::100] * speed / 24, general.deflection[0, 0, ::100]),
        ]
        panels.append(Panel(f"{speed:g} m/s", "vt / L", "deflection", series, "m", title=f"{speed:g} m/s", down=True))
    caption = (
        "Szcześniak and Ataman (2018), figures 7 and 8: the forced and free parts of Krylov's solution at midspan. "
        "The paper gives no mass; 1000 kg/m is assumed."
    )
    return Chart("krylov", caption, panels)


def _bed_buckling() -> Chart:
    def factor(slenderness: float) -> float:
        beam = _unit_span("pinned-pinned", winkler=slenderness**4, compression=1)
        return float(analytic.buckling(beam).load_factor[0] / slenderness**2)

    stiffness, marked = np.linspace(2, 16, 141), np.arange(2.0, 17)
    spans = [krylov.Span(length=1, EI=1, mass_per_length=1, winkler=value**4) for value in stiffness]
    series = [
        Series.of("eq. 33", "exact", stiffness, [span.buckling_load for span in spans] / stiffness**2),
        Series.of("general solver", "points", marked, [factor(value) for value in marked]),
        Series.of("lower bound", "guide", stiffness, [span.buckling_lower_bound for span in spans] / stiffness**2),
    ]
    caption = "Szcześniak and Ataman (2018), figure 6: the buckling load S against the bed's stiffness k."
    return Chart("bed-buckling", caption, [Panel("buckling", "L (k/EI)^¼", "S / √(k EI)", series)])
