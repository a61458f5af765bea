"""Exact static response, and influence lines."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from ...model import Beam, Distributed, StaticResult
from ...model.arrays import Floats
from ...model.beams.kinematics import require_supported
from ...model.beams.layout import Layout, locate, nearest
from ...model.beams.loads import is_curved, load_points
from ...model.results import Extreme
from ..equations import TERMS, Equations, Pieces
from ..varying import graded, vibrating
from .buckling import require_stable
from .junctions import Junctions
from .loading import Loading, on_circles
from .shapes import Batch

_FEW_TRIALS = 3


@dataclass(frozen=True, eq=False)
class Fields:
    """`states` is the state at the start of each piece, [trial, piece, 4]."""

    equations: Equations
    pieces: Pieces
    states: Floats
    loading: Loading
    _read: dict[str, Floats] = field(default_factory=dict, repr=False)

    @cached_property
    def series(self) -> Floats:
        """The state's, [k, trial, piece, 4], in σ from 0 to 1."""
        return self.equations.forced(self.pieces, self.states, self.loading.intensity, self.loading.curvature)

    @property
    def edges(self) -> Floats:
        return self.pieces.edges

    def values(self, quantity: str, x: Floats, side: str = "right") -> Floats:
        return np.asarray(self.at_each_trial(quantity, x, side)[0])

    def at_each_trial(self, quantity: str, x: Floats, side: str) -> Floats:
        if len(self.states) > _FEW_TRIALS and not self.loading.is_spread:
            return Batch(self.equations, self.pieces, self.states).values(quantity, x, side)
        piece, along = locate(self.edges, x, side)
        if quantity not in self._read:
            self._read[quantity] = self.equations.read(quantity, self.pieces, self.series)
        return np.asarray(np.einsum("ktx,xk->tx", self._read[quantity][:, :, piece], np.vander(along, TERMS, True)))

    def extremes(self, quantity: str) -> tuple[Extreme, Extreme]:
        coefficients = self.equations.read(quantity, self.pieces, self.series)[:, 0]
        least = self._greatest(-coefficients)
        return Extreme(-least.value, least.x), self._greatest(coefficients)

    def _greatest(self, coefficients: Floats) -> Extreme:
        """Samples only rule pieces out; in the rest, the candidates are the ends and the slope's roots."""
        sampled = np.asarray(polynomial.polyval(np.linspace(0, 1, 17), coefficients))
        bulge = np.abs(np.diff(sampled, 2)).max(axis=1)
        size = np.abs(sampled).max()
        best = Extreme(-np.inf, 0.0)
        for piece in np.flatnonzero(sampled.max(axis=1) + bulge >= sampled.max() - 1e-12 * size):
            slope = polynomial.polyder(coefficients[:, piece])
            roots = polynomial.polyroots(polynomial.polytrim(slope, 1e-13 * np.abs(slope).max()))
            along = np.concatenate([[0], np.sort(np.clip(roots.real, 0, 1)), [1]])
            values = np.asarray(polynomial.polyval(along, coefficients[:, piece]))
            top = np.argmax(values)
            if values[top] > best.value + 1e-14 * size:
                left, right = self.edges[piece : piece + 2]
                best = Extreme(float(values[top]), float(left + along[top] * (right - left)))
        return best


def loaded_layout(beam: Beam) -> Layout:
    """With a joint wherever a load needs one. Over its whole length, a polynomial's series would lose digits."""
    spans = [
        (load.start, load.end or beam.length)
        for load in beam.loads
        if isinstance(load, Distributed) and is_curved(load)
    ]
    layout = Layout.of(beam, [*load_points(beam), *(x for span in spans for x in np.linspace(*span, 9))])
    require_stable(layout)
    return graded(layout, 1.0, lambda points: on_circles(beam, points.x))


def static(beam: Beam) -> StaticResult:
    """Deflection, rotation, moment and shear at any x under the beam's loads and settlements."""
    require_supported(Layout.of(beam))
    equations, pieces = vibrating(loaded_layout(beam), np.zeros(1)).cut()
    layout, loading = equations.layout, Loading.of(beam, equations.layout, pieces)
    fields = solve(equations, pieces, loading)
    V, first = fields.series[:, 0, :, 2], pieces.first
    jumps = np.append(V[0, first[:-1]], 0) - np.append(0, V[:, first[1:] - 1].sum(axis=0))
    reactions = np.where(layout.holds_deflection, jumps + loading.forces[0], 0.0)
    return StaticResult(fields, layout.x[layout.supported], reactions[layout.supported])


def influence_line(beam: Beam, quantity: str, station: float) -> Fields:
    """Fields whose deflection at x is the station's deflection, or moment, under a unit force at x.

    By reciprocity these are the responses to a unit force, and to a unit kink, at the station.
    """
    layout = Layout.of(beam, [station])
    equations, pieces = vibrating(graded(replace(layout, settlement=0 * layout.settlement)), np.zeros(1)).cut()
    none, unit = np.zeros((2, 1, len(equations.layout.x)))
    unit[0, nearest(equations.layout.x, station)] = 1
    if quantity == "deflection":
        return solve(equations, pieces, Loading(unit, none))
    return solve(equations, pieces, Loading(none, none), -unit[0])


def solve(equations: Equations, pieces: Pieces, loading: Loading, kinks: Floats | None = None) -> Fields:
    """The response at each of the equations' trial frequencies."""
    layout, joints, junctions = equations.layout, pieces.first, Junctions(equations, pieces)
    demand = np.zeros((len(equations.omega2), len(pieces) + 1, 4), equations.kappa.dtype)
    pushed = -loading.forces - layout.translational * layout.settlement
    demand[:, joints, 2] = np.where(layout.fixes_deflection, layout.settlement, pushed)
    demand[:, joints, 3] = np.where(layout.fixes_rotation, 0, -loading.couples)
    ends = np.zeros_like(demand[:, 1:])
    if loading.is_spread:
        ends = equations.forced(pieces, ends, loading.intensity, loading.curvature).sum(axis=0)
    if kinks is not None:  # just right of a joint, or just inside the right end
        demand[:, joints] += junctions.right[..., 1][:, joints] * kinks[:, None]
        ends[:, -1, 1] += kinks[-1]
    demand[:, 1:] -= np.einsum("tpij,tpj->tpi", junctions.left[:, 1:], ends)
    return Fields(equations, pieces, junctions.solve(demand), loading)
