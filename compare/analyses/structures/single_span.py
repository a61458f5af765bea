"""The papers' approximate formulas, applied to the cases that they were derived for."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ....analytic.papers import khachiyan, kopacz, maximov
from ....model import Beam, Distributed, Force, InputError, Published
from ....model.beams.layout import Layout

MAXIMOV = "maximov-series"
# By whether the deflection and the rotation are held.
_ENDS = {(False, False): "free", (True, False): "pinned", (False, True): "guided", (True, True): "clamped"}


@dataclass(frozen=True)
class Span:
    """A uniform beam with nothing between its ends, no bed, no axial force and no rotary inertia."""

    length: float
    EI: float
    mass: float
    nu2: float
    ends: tuple[str, str]
    springs: tuple[float, float]

    @classmethod
    def of(cls, beam: Beam) -> Self | None:
        layout = Layout.of(beam)
        along = (layout.winkler, layout.pasternak, layout.compression, layout.rotary_inertia, layout.varies)
        attached = (
            layout.hinged,
            layout.point_mass,
            layout.point_inertia,
            layout.translational,
            layout.supported[1:-1],
        )
        steps = (np.diff(values) for values in (layout.EI, layout.mass, layout.shear_flexibility))
        if any(values.any() for values in (*along, *attached, *steps)):
            return None
        left, right = (_ENDS[bool(layout.fixes_deflection[n]), bool(layout.fixes_rotation[n])] for n in (0, -1))
        nu2 = float(layout.EI[0] * layout.shear_flexibility[0] / layout.length**2)
        springs = (float(layout.rotational[0]), float(layout.rotational[-1]))
        return cls(layout.length, float(layout.EI[0]), float(layout.mass[0]), nu2, (left, right), springs)

    @property
    def frequency_unit(self) -> float:
        return float(np.sqrt(self.EI / self.mass) / self.length**2)

    @property
    def named_ends(self) -> str:
        """As the papers name them, the clamped end first; empty if there are springs."""
        return "" if any(self.springs) else "-".join(sorted(self.ends))

    @property
    def k(self) -> float | None:
        """Maximov and Dunchev's k, if this is their beam."""
        if self.nu2 or self.ends[0] != self.ends[1] or not np.isclose(*self.springs, rtol=1e-9, atol=0):
            return None
        by_springs = maximov.flexibility(length=self.length, EI=self.EI, rotational=self.springs[0])
        return {"clamped": 0.0, "pinned": by_springs}.get(self.ends[0])


def series_frequency(span: Span) -> float | None:
    return None if span.k is None else float(np.pi**2 * span.frequency_unit * maximov.functions(span.k).frequency)


def frequencies(beam: Beam, count: int, tolerance: float) -> tuple[str, dict[int, float]]:
    """The formula that fits this beam, and its frequencies by index."""
    span = Span.of(beam)
    if span and any(span.springs) and (omega := series_frequency(span)):
        return MAXIMOV, {0: omega}
    if span and span.nu2 >= 2 and span.named_ends == "clamped-free":  # the range for which the paper offers it
        shear = khachiyan.pure_shear_roots("clamped-free", count) * span.frequency_unit / span.nu2**0.5
        return "pure-shear", dict(enumerate(shear))
    if span and not span.nu2 and span.named_ends in kopacz.ENDS:
        # An asymptote applies from the second mode, once its known remainder is within the tolerance.
        roots = kopacz.asymptotic_roots(span.named_ends, count)
        applies = np.flatnonzero(5 * np.exp(-roots) / roots + 1e-13 < tolerance).tolist()
        return "asymptote", {n: roots[n] ** 2 * span.frequency_unit for n in applies if n}
    return "", {}


def midspan_deflection(beam: Beam) -> float | None:
    """For the loads of the paper's one-term formulas, central forces and uniform loads, acting one way."""
    span = Span.of(beam)
    if span is None or span.k is None or not any(span.springs) or any(s.settlement for s in beam.supports):
        return None
    functions, L, parts = maximov.functions(span.k), span.length, []
    for load in beam.loads:
        if isinstance(load, Force) and np.isclose(load.at, L / 2, rtol=1e-9, atol=0):
            parts.append(load.value * L**3 * functions.force_deflection)
        elif isinstance(load, Distributed) and load.start == 0 and np.ptp(load.intensity) == 0:
            if load.end is not None and load.end < L * (1 - 1e-9):
                return None
            parts.append(np.max(load.value) * L**4 * functions.uniform_deflection)
        else:
            return None
    return float(sum(parts)) / span.EI if len(set(np.sign(parts))) == 1 else None


def as_printed(beam: Beam, entry: Published, omega: float) -> float:
    """The series' frequency, or a dimensionless number in which the papers print the exact one."""
    span = Span.of(beam)
    if span is None:
        raise InputError(f"{entry.formula or entry.quantity} is defined for one plain uniform span; remove it")
    parameter, value = omega / span.frequency_unit, None
    if entry.formula:
        value = series_frequency(span)
    elif entry.quantity == "root":
        value = float(khachiyan.root_of(parameter, span.nu2))
    elif entry.quantity == "shear_root":
        value = parameter * span.nu2**0.5
    elif span.named_ends in khachiyan.ENDS[1:]:
        A, B, _, _ = khachiyan.coefficients(span.named_ends, span.nu2, entry.mode or 1)
        value = float((A if entry.quantity == "sine_coefficient" else B)[-1])
    if value is None:
        raise InputError(f"{entry.formula or entry.quantity} is not defined for these end conditions; remove it")
    return value
