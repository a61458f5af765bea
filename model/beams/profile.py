"""A beam's properties at any x. Bookkeeping only: x may be complex, so that a solver can expand them as it likes."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..reading.varying import degree, value_at
from .beam import Beam
from .segment import Segment


class Properties(NamedTuple):
    """Terms that the theory leaves out are zero."""

    EI: Any
    shear_flexibility: Any
    mass: Any
    rotary_inertia: Any
    winkler: Any
    pasternak: Any
    compression: Any


@cache
def gauss_rule(points: int) -> tuple[Floats, Floats]:
    """On 0 to 1, for adding up masses and loads."""
    xi, weights = np.polynomial.legendre.leggauss(points)
    return (xi + 1) / 2, weights / 2


class Profile:
    """Each row of an `x` belongs to the stretch around one of `middles`, and continues it smoothly beyond its ends."""

    def __init__(self, beam: Beam) -> None:
        self.beam, self.steps, self.axial = beam, np.array(beam.steps), beam.axial
        if self.axial:
            carried = [float(self._carried(n, np.zeros(1))[0]) for n in range(len(beam.segments))]
            self._beyond = np.append(np.cumsum(carried[:0:-1])[::-1], 0)
            self._points = np.array(sorted((mass.at, mass.value) for mass in beam.masses)).reshape(-1, 2).T

    def owners(self, middles: Floats) -> Ints:
        return np.searchsorted(self.steps, middles) - 1

    def by_segment(self, middles: Floats, x: Any) -> Iterator[tuple[int, Ints, Any]]:
        """Each segment's number, its rows, and their ξ along it."""
        owners = self.owners(middles)
        order = np.argsort(owners, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1) if len(order) else ():
            n = int(owners[rows[0]])
            yield n, rows, (x[rows] - self.steps[n]) / self.beam.segments[n].length

    def of_segment(self, segment: Segment, xi: Any) -> Properties:
        EI, mass, kGA, rotary = segment.products_at(xi) if segment.varies else segment.products
        return Properties(
            EI,
            1 / kGA if self.beam.has_shear and kGA is not None else 0.0,
            (0.0 if mass is None else mass) + value_at(segment.foundation_mass, xi),
            rotary if self.beam.has_rotary_inertia and rotary is not None else 0.0,
            *(value_at(value, xi) for value in (segment.winkler, segment.pasternak, segment.compression)),
        )

    def at(self, middles: Floats, x: Any) -> Properties:
        found = Properties(*np.zeros((len(Properties._fields), *x.shape), x.dtype))
        for n, rows, xi in self.by_segment(middles, x):
            for values, value in zip(found, self.of_segment(self.beam.segments[n], xi), strict=True):
                values[rows] = value
            if self.axial:
                found.compression[rows] += self._carried(n, xi) + self._beyond[n]
        if self.axial:
            places, masses = self._points
            beyond = np.append(np.cumsum((masses * self._pull(places))[::-1])[::-1], 0)
            found.compression.T[...] += beyond[np.searchsorted(places, middles)]
        return found

    def mass_of_spans(self) -> float:
        """The beam's own and its bed's, by a rule that is exact for their polynomials."""
        xi, weights = gauss_rule(16)
        return float(
            sum(segment.length * np.sum(weights * self.of_segment(segment, xi).mass) for segment in self.beam.segments)
        )

    def _pull(self, x: Any) -> Any:
        """The force towards x = 0 on a unit of mass."""
        assert self.axial is not None
        return self.axial.gravity - self.axial.spin**2 * (self.axial.hub_radius + x)

    def _carried(self, n: int, xi: Any) -> Any:
        """The force on a segment's mass beyond ξ, by a rule that is exact for its polynomial."""
        segment = self.beam.segments[n]
        sizes = max(map(degree, vars(segment.section).values())) if segment.section else degree(segment.A)
        points, weights = gauss_rule(max(degree(segment.mass_per_length), degree(segment.density) + 2 * sizes) // 2 + 2)
        along = xi[..., None] + (1 - xi[..., None]) * points
        mass = segment.products_at(along)[1]
        force = (0.0 if mass is None else mass) * self._pull(self.steps[n] + along * segment.length)
        return force @ weights * (1 - xi) * segment.length
