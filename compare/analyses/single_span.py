"""The papers' approximate formulas, applied to the cases that they were derived for."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...analytic.papers import khachiyan, kopacz, maximov
from ...model import Beam, Case, Distributed, Force, ModalResult, StaticResult
from ...model.layout import Layout
from ..rows import Row
from .solving import Solution, modes_of
from .tabulate import judged
from .targets import StaticTargets, omega_targets

MAXIMOV = "maximov-series"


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
        absent = (
            *(layout.winkler, layout.pasternak, layout.compression, layout.rotary_inertia, layout.hinged),
            *(layout.point_mass, layout.point_inertia, layout.translational, layout.supported[1:-1]),
            *(np.diff(values) for values in (layout.EI, layout.mass, layout.shear_flexibility)),
        )
        if any(values.any() for values in absent):
            return None
        left, right = (
            ("free", "pinned", "guided", "clamped")[int(layout.fixes_deflection[n]) + 2 * int(layout.fixes_rotation[n])]
            for n in (0, -1)
        )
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


def formula_rows(case: Case, exact: Solution) -> list[Row]:
    span = Span.of(case.beam) if case.formulas else None
    if span and isinstance(exact, ModalResult):
        return _frequencies(case, span, exact)
    if span and isinstance(exact, StaticResult) and any(span.springs) and span.k is not None:
        return _midspan_deflection(case, span, span.k, exact)
    return []


def _frequencies(case: Case, span: Span, exact: ModalResult) -> list[Row]:
    targets = omega_targets(case.beam, exact, modes_of(case, "modal"))
    if any(span.springs) and (omega := series_frequency(span)):
        return judged(case, [(targets[0], omega)], MAXIMOV)
    if span.nu2 >= 2 and span.named_ends == "clamped-free":  # the range for which the paper offers it
        shear = khachiyan.pure_shear_roots("clamped-free", len(targets)) * span.frequency_unit / span.nu2**0.5
        return judged(case, list(zip(targets, shear, strict=True)), "pure-shear")
    if not span.nu2 and span.named_ends in kopacz.ENDS:
        # An asymptote applies from the second mode, once its known remainder is within the tolerance.
        roots = kopacz.asymptotic_roots(span.named_ends, len(targets))
        applies = 5 * np.exp(-roots) / roots + 1e-13 < case.tolerance_for("modal")
        found = [(targets[n], roots[n] ** 2 * span.frequency_unit) for n in np.flatnonzero(applies) if n]
        return judged(case, found, "asymptote")
    return []


def _midspan_deflection(case: Case, span: Span, k: float, exact: StaticResult) -> list[Row]:
    """For the loads of the paper's one-term formulas, central forces and uniform loads, acting one way."""
    functions, L, parts = maximov.functions(k), span.length, []
    for load in case.beam.loads:
        if isinstance(load, Force) and np.isclose(load.at, L / 2, rtol=1e-9, atol=0):
            parts.append(load.value * L**3 * functions.force_deflection)
        elif isinstance(load, Distributed) and load.start == 0 and load.end_value in (None, load.value):
            if load.end is not None and load.end < L * (1 - 1e-9):
                return []
            parts.append(load.value * L**4 * functions.uniform_deflection)
        else:
            return []
    if len(set(np.sign(parts))) != 1 or any(support.settlement for support in case.beam.supports):
        return []
    target = StaticTargets(case.beam, exact).at("deflection", L / 2)[0]
    return judged(case, [(target, float(sum(parts)) / span.EI)], MAXIMOV)
