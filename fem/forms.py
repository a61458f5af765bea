"""Energy terms as sums of weighted squares: of the field at Gauss points, and of single unknowns.

A term ∫ c f² dx is kept as rows R with |Rz|² equal to it, and applied as Rᵀ(Rz). That keeps digits that
the assembled matrix loses, and gives the eigenvalue solver a square root of the mass matrix.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints


@cache
def gauss(points: int) -> tuple[Floats, Floats]:
    """Points and weights on 0 to 1."""
    xi, weights = np.polynomial.legendre.leggauss(points)
    return (xi + 1) / 2, weights / 2


VARYING_POINTS = 9
"""Gauss points for varying properties: exact for the cubic element up to a mass of degree 11."""


def gauss_rows(shapes: Floats, measure: Floats) -> Floats:
    """Rows, [interval, point, unknown], whose squares sum to ∫ measure × (shapes·z)² dξ.

    `measure` is [interval, point] on `VARYING_POINTS`; with one column it is constant, and the sum is exact.
    """
    xi, weights = gauss(shapes.shape[-1] if measure.shape[1] == 1 else measure.shape[1])
    values = np.vander(xi, shapes.shape[-1], increasing=True) @ shapes.transpose(0, 2, 1)
    return np.asarray(values * np.sqrt(np.maximum(measure, 0) * weights)[..., None])


def scatter(local: Floats, columns: Ints, size: int) -> sparse.csr_array:
    """One sparse row for each local row, [element, row, unknown], in its element's `columns`."""
    _, rows, width = local.shape
    indices = np.repeat(columns, rows, axis=0).ravel()
    pointers = np.arange(0, local.size + 1, width)
    return sparse.csr_array((local.ravel(), indices, pointers), shape=(len(pointers) - 1, size))


@dataclass(frozen=True, eq=False)
class Form:
    """zᵀAz = Σ over elements |rows·z|² + Σ points × z². `rows` is [interval, row, unknown].

    A form `of_slopes` sees only the difference of an element's two deflections.
    """

    rows: Floats
    points: Floats
    of_slopes: bool = False

    @property
    def element_matrices(self) -> Floats:
        return self.rows.transpose(0, 2, 1) @ self.rows

    def root(self, interval: Ints, dofs: Ints) -> sparse.csr_array:
        """R with A = RᵀR."""
        active = np.asarray(self.rows.any(axis=(1, 2)))[interval]
        of_elements = scatter(self.rows[interval[active]], dofs[active], len(self.points))
        at = np.flatnonzero(self.points)
        if not len(at):
            return of_elements
        lumps = scatter(np.sqrt(self.points[at])[:, None, None], at[:, None], len(self.points))
        return sparse.vstack([of_elements, lumps], format="csr")
