"""Exact static response, and influence lines."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial

from ..model import Beam, StaticResult
from ..model.arrays import Floats
from ..model.kinematics import require_supported
from ..model.layout import Layout, load_points, loads_on, locate, nearest
from ..model.results import Extreme
from .equations import TERMS, Equations, Pieces
from .junctions import Junctions
from .stability import require_stable


@dataclass(frozen=True, eq=False)
class Fields:
    """The state's power series on each piece, [k, piece, 4], in σ from 0 to 1."""

    equations: Equations
    pieces: Pieces
    series: Floats

    @property
    def edges(self) -> Floats:
        return self.pieces.edges

    def _coefficients(self, quantity: str) -> Floats:
        rows = self.equations.readout(quantity)[0, self.pieces.interval]
        coefficients: Floats = np.einsum("kpi,pi->kp", self.series, rows)
        return coefficients

    def values(self, quantity: str, x: Floats, side: str = "right") -> Floats:
        piece, along = locate(self.edges, x, side)
        return np.asarray(polynomial.polyval(along, self._coefficients(quantity)[:, piece], tensor=False))

    def extremes(self, quantity: str) -> tuple[Extreme, Extreme]:
        coefficients = self._coefficients(quantity)
        least = self._greatest(-coefficients)
        return Extreme(-least.value, least.x), self._greatest(coefficients)

    def _greatest(self, coefficients: Floats) -> Extreme:
        """Samples only rule pieces out; in the rest, the candidates are the ends and the slope's roots."""
        sampled = np.asarray(polynomial.polyval(np.linspace(0, 1, 17), coefficients))
        spread = np.abs(np.diff(sampled, 2)).max(axis=1)
        size = np.abs(sampled).max()
        best = Extreme(-np.inf, 0.0)
        for piece in np.flatnonzero(sampled.max(axis=1) + spread >= sampled.max() - 1e-12 * size):
            slope = polynomial.polyder(coefficients[:, piece])
            roots = polynomial.polyroots(polynomial.polytrim(slope, 1e-13 * np.abs(slope).max()))
            along = np.concatenate([[0], np.sort(np.clip(roots.real, 0, 1)), [1]])
            values = np.asarray(polynomial.polyval(along, coefficients[:, piece]))
            top = np.argmax(values)
            if values[top] > best.value + 1e-14 * size:
                left, right = self.edges[piece : piece + 2]
                best = Extreme(float(values[top]), float(left + along[top] * (right - left)))
        return best


def static(beam: Beam) -> StaticResult:
    """Deflection, rotation, moment and shear at any x under the beam's loads and settlements."""
    layout = Layout.of(beam, load_points(beam))
    require_supported(layout)
    require_stable(layout)
    forces, couples, intensity = loads_on(beam, layout.x)
    fields = _solve(layout, forces, couples, intensity)
    V, first = fields.series[..., 2], fields.pieces.first
    jumps = np.append(V[0, first[:-1]], 0) - np.append(0, V[:, first[1:] - 1].sum(axis=0))
    reactions = np.where(layout.holds_deflection, jumps + forces, 0.0)
    return StaticResult(fields, layout.x[layout.supported], reactions[layout.supported])


def influence_line(beam: Beam, quantity: str, station: float) -> Fields:
    """Fields whose deflection at x is the station's deflection, or moment, under a unit force at x.

    By reciprocity these are the responses to a unit force, and to a unit kink, at the station.
    """
    layout = Layout.of(beam, [station])
    none, unit = np.zeros((2, len(layout.x)))
    unit[nearest(layout.x, station)] = 1
    forces, kinks = (unit, None) if quantity == "deflection" else (none, -unit)
    return _solve(replace(layout, settlement=none), forces, none, np.zeros((len(none) - 1, 2)), kinks)


def _solve(layout: Layout, forces: Floats, couples: Floats, intensity: Floats, kinks: Floats | None = None) -> Fields:
    equations = Equations.vibrating(layout, np.zeros(1))
    pieces = Pieces.for_equations(equations)
    interval, joints, h = pieces.interval, pieces.first, pieces.h[pieces.interval]
    rise = (np.diff(intensity)[:, 0] / np.diff(joints))[interval]
    load = (intensity[interval, 0] + rise * (np.arange(len(pieces)) - joints[interval]), rise)
    steps = equations.matrix[0, interval] * h[:, None, None]

    def series_from(start: Floats) -> Floats:
        terms = [start]
        for k in range(1, TERMS):
            derivative = np.einsum("pij,pj->pi", steps, terms[-1])
            if k <= len(load):
                derivative[:, 2] -= load[k - 1] * h
            terms.append(derivative / k)
        return np.array(terms)

    junctions = Junctions(equations, pieces)
    demand = np.zeros((len(pieces) + 1, 4))
    pushed = -forces - layout.translational * layout.settlement
    demand[joints, 2] = np.where(layout.fixes_deflection, layout.settlement, pushed)
    demand[joints, 3] = np.where(layout.fixes_rotation, 0, -couples)
    ends = series_from(np.zeros((len(pieces), 4))).sum(axis=0)
    if kinks is not None:  # just right of a joint, or just inside the right end
        demand[joints] += junctions.right[0, joints, :, 1] * kinks[:, None]
        ends[-1, 1] += kinks[-1]
    demand[1:] -= np.einsum("pij,pj->pi", junctions.left[0, 1:], ends)
    return Fields(equations, pieces, series_from(junctions.solve(demand)))
