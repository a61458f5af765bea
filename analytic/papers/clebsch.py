"""Clebsch's (Macaulay's) method, after the lecture note "Ugięcia belek".

One equation holds along the whole beam: EI w = Σ coefficient × ⟨x − a⟩ⁿ, where a bracket is zero until
x reaches a. It needs one EI, no shear deformation, no bed and no axial force. Any supports, springs
and hinges may be present: their reactions and kinks are unknowns beside the constants C and D.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from math import factorial, perm
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...model import Beam, Distributed, Force, InputError, Moment, Segment, Support
from ...model.arrays import Floats
from ...model.beams.beam import COINCIDENCE
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout
from ...model.beams.loads import is_curved
from ...model.reading.varying import value_at


class Term(NamedTuple):
    """sign × value × ⟨x − at⟩^power / power!, where `symbol` names the value."""

    symbol: str
    value: float
    sign: int
    at: float
    power: int

    @property
    def coefficient(self) -> float:
        return self.sign * self.value / factorial(self.power)


@dataclass(frozen=True)
class BracketEquation:
    """The terms of EI w(x), and the reactions (up) from left to right."""

    EI: float
    length: float
    terms: tuple[Term, ...]
    reactions: tuple[float, ...]

    def _inside(self, x: ArrayLike, order: int) -> Floats:
        acting = (term for term in self.terms if term.at < self.length)
        return _derivative(acting, np.asarray(x, float), order)

    def deflection(self, x: ArrayLike) -> Floats:
        return self._inside(x, 0) / self.EI

    def rotation(self, x: ArrayLike) -> Floats:
        return self._inside(x, 1) / self.EI

    def moment(self, x: ArrayLike) -> Floats:
        return -self._inside(x, 2)

    def shear(self, x: ArrayLike) -> Floats:
        return -self._inside(x, 3)

    def text(self, *, symbols: bool = False) -> str:
        """The equation with its numbers, or with the names of the loads and unknowns."""
        return "EI w(x) = " + self._written(symbols, "<x - {}>", "^{}", "{}/{}", "{}e{}")

    def latex(self, *, symbols: bool = False) -> str:
        forms = (r"\langle x - {} \rangle", "^{{{}}}", r"\frac{{{}}}{{{}}}", r"{} \times 10^{{{}}}")
        return r"EI\,w(x) = " + self._written(symbols, *forms)

    def _written(self, symbols: bool, bracket: str, power: str, fraction: str, scientific: str) -> str:
        def number(value: float) -> str:
            digits, _, exponent = f"{value:.6g}".partition("e")
            return scientific.format(digits, int(exponent)) if exponent else digits

        sizes = [abs(term.coefficient) * self.length**term.power for term in self.terms]
        written = ""
        for term, size in sorted(zip(self.terms, sizes, strict=True), key=lambda pair: pair[0][3:]):
            if term.at >= self.length or (not symbols and size <= 1e-12 * max(sizes)):
                continue
            named = fraction.format(term.symbol, factorial(term.power)) if term.power > 1 else term.symbol
            factor = named if symbols else number(abs(term.coefficient))
            base = bracket.format(number(term.at)) if term.at else "x"
            variable = "" if term.power == 0 else f" {base}{power.format(term.power) * (term.power > 1)}"
            negative = (term.sign if symbols else term.coefficient) < 0
            written += f" {'-' if negative else '+'} {factor}{variable}"
        return written.removeprefix(" + ").strip() or "0"


def _derivative(terms: Iterable[Term], x: Floats, order: int) -> Floats:
    total = np.zeros_like(x)
    for term in terms:
        if term.power >= order:
            bracket = (x >= term.at) * (x - term.at) ** (term.power - order)
            total = total + term.coefficient * perm(term.power, order) * bracket
    return total


def _load_terms(beam: Beam) -> list[Term]:
    terms = []
    for n, load in enumerate(beam.loads, start=1):
        if isinstance(load, Force):
            terms.append(Term(f"P{n}", load.value, 1, load.at, 3))
        elif isinstance(load, Moment):
            terms.append(Term(f"M{n}", load.value, -1, load.at, 2))
        elif not isinstance(load, Distributed) or is_curved(load):
            raise InputError(
                "Clebsch's method here takes forces, couples and straight loads; use analytic.static", f"load.{n}"
            )
        else:  # it runs on to the beam's end, and its opposite cancels it beyond its own
            end = beam.length if load.end is None else load.end
            first, last = value_at(load.intensity, 0.0), value_at(load.intensity, 1.0)
            rise = (last - first) / (end - load.start)
            terms.append(Term(f"q{n}", first, 1, load.start, 4))
            terms.append(Term(f"q{n}" + "'" * bool(rise), last, -1, end, 4))
            if rise:
                terms += [Term(f"s{n}", rise, 1, load.start, 5), Term(f"s{n}", rise, -1, end, 5)]
    length = beam.length
    return [term._replace(at=length) if term.at > length * (1 - COINCIDENCE) else term for term in terms]


def solve(beam: Beam) -> BracketEquation:
    layout = Layout.of(beam)
    extras = (layout.shear_flexibility, layout.winkler, layout.pasternak, layout.compression)
    if np.ptp(layout.EI) or np.any(extras):
        raise InputError("Clebsch's method needs one EI, and no shear deformation, bed or axial force", "segment")
    require_supported(layout)
    EI, length = float(layout.EI[0]), beam.length

    # Each unknown comes with a condition: a derivative of EI w at a point + own × unknown = target.
    unknowns = [Term("D", 1, 1, 0, 0), Term("C", 1, 1, 0, 1)]
    conditions = [(length, 2, 0.0, 0.0), (length, 3, 0.0, 0.0)]
    for n, joint in enumerate(np.flatnonzero(layout.supported), start=1):
        at = min(float(layout.x[joint]), length)
        if layout.holds_deflection[joint]:
            give = 0 if layout.fixes_deflection[joint] else EI / layout.translational[joint]
            unknowns.append(Term(f"R{n}", 1, -1, at, 3))
            conditions.append((at, 0, -give, EI * layout.settlement[joint]))
        if layout.fixes_rotation[joint] or layout.rotational[joint]:
            unknowns.append(Term(f"K{n}", 1, 1, at, 2))
            conditions.append((at, 1, 0 if layout.fixes_rotation[joint] else -EI / layout.rotational[joint], 0))
    for n, joint in enumerate(np.flatnonzero(layout.hinged), start=1):
        unknowns.append(Term(f"H{n}", 1, 1, float(layout.x[joint]), 1))
        conditions.append((float(layout.x[joint]), 2, -layout.hinge_stiffness[joint] / EI, 0))

    loads = _load_terms(beam)
    matrix = np.array([[_derivative([u], np.array(x), order) for u in unknowns] for x, order, _, _ in conditions])
    matrix += np.diag([origin for _, _, origin, _ in conditions])
    targets = [target - _derivative(loads, np.array(x), order) for x, order, _, target in conditions]
    solved = [u._replace(value=float(v)) for u, v in zip(unknowns, np.linalg.solve(matrix, targets), strict=True)]
    values = {term.symbol: term.value for term in solved}
    reactions = tuple(values.get(f"R{n}", 0.0) for n in range(1, len(beam.supports) + 1))
    return BracketEquation(EI, length, (*solved, *loads), reactions)


def cantilever_example(*, length: float = 1.7, force: float = 12.0, EI: float = 1.0) -> Beam:
    """The note's example 1: a force on the tip."""
    return Beam(
        segments=[Segment(length=length, EI=EI)],
        supports=[Support(at=0, type="clamped")],
        loads=[Force(at=length, value=force)],
    )


def simple_span_example(*, length: float = 3.0, force: float = 30.0, at: float = 2.0, EI: float = 1.0) -> Beam:
    """The note's example 2, and with the force at midspan its example 3."""
    supports = [Support(at=x, type="pinned") for x in (0, length)]
    return Beam(segments=[Segment(length=length, EI=EI)], supports=supports, loads=[Force(at=at, value=force)])


def overhang_example(*, q: float, a: float, couple: float, b: float, c: float, length: float, EI: float) -> Beam:
    """The note's example 4: q from 0 to a, a couple at b, and pins at 0 and c."""
    return Beam(
        segments=[Segment(length=length, EI=EI)],
        supports=[Support(at=x, type="pinned") for x in (0, c)],
        loads=[Distributed(value=q, end=a), Moment(at=b, value=couple)],
    )
