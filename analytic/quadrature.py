"""The exact side's own rule for integrals of polynomials."""

from functools import cache

import numpy as np

from ..model.arrays import Floats


@cache
def gauss_legendre(count: int) -> tuple[Floats, Floats]:
    """Points and weights on 0 to 1, exact up to the degree 2 × count − 1."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return 0.5 + points / 2, weights / 2
