"""The conditions that join the pieces, as one banded system in the state at the start of each piece."""

from functools import lru_cache, reduce

import numpy as np
from scipy.linalg import lapack

from ...model.arrays import Floats
from ..equations import Equations, Pieces

_BAND = 5


class Junctions:
    """Four rows at every cut: deflection and rotation carry over, force and moment balance.

    A rigid support replaces a balance, and a hinge the rotation's row. The two ends keep only the
    balances. `left` and `right` hold the rows' coefficients on the states either side of each cut.
    """

    def __init__(self, equations: Equations, pieces: Pieces) -> None:
        layout, joints = equations.layout, pieces.first
        self.right = np.tile(np.eye(4, dtype=equations.kappa.dtype), (len(equations.omega2), len(pieces) + 1, 1, 1))
        self.left = -self.right

        self.left[:, joints, 2, 0] = -equations.translational
        self.left[:, joints, 3, 1] = -equations.rotational
        for fixed, row in ((layout.fixes_deflection, 2), (layout.fixes_rotation, 3)):
            self.right[:, joints[fixed], row] = 0
            self.left[:, joints[fixed], row] = np.eye(4)[row - 2]
        hinges, stiffness = joints[layout.hinged], layout.hinge_stiffness[layout.hinged]
        self.right[:, hinges, 1, 1], self.left[:, hinges, 1, 1] = stiffness, -stiffness
        self.left[:, hinges, 1, 3] = -1
        self.right[:, 0, 2:, :2] = self.left[:, 0, 2:, :2]
        self.left[:, 0], self.right[:, -1] = 0, 0

        span, EI = pieces.h.max(), np.exp(np.log(layout.EI).mean())
        self.scale = np.tile([span, 1, EI / span**2, EI / span], (len(pieces), 1))
        if layout.varies.any():  # towards a thin end, forces shrink by many powers of ten
            self.scale[:, 2:] *= np.sqrt(layout.EI[pieces.interval, None] / EI)
        self.transfer = equations.transfer(pieces.h)[:, pieces.interval]
        rows = np.concatenate([self.left, self.right], axis=-1)
        # Between joints where something is attached, `left` is only −1.
        is_plain = (self.left[:, 1:] == -np.eye(4)).all(axis=(0, 2, 3))
        others = np.flatnonzero(~is_plain)
        rows[:, 1:, :, :4] = -self.transfer
        rows[:, others + 1, :, :4] = self.left[:, others + 1] @ self.transfer[:, others]
        rows *= np.hstack([np.vstack([self.scale[:1], self.scale]), np.vstack([self.scale, self.scale[-1:]])])[:, None]
        self._row_size = reduce(np.maximum, np.moveaxis(np.abs(rows), -1, 0))  # far quicker than max() on a short axis
        self._row_size[:, 0, :2] = 1
        rows /= self._row_size[..., None]
        rows[:, -1, :2] = rows[:, -1, 2:]

        # LAPACK's band storage, transposed; `padded` has room for the rows and states beyond the ends.
        padded = np.zeros((len(rows), len(pieces) + 2, 4, 3 * _BAND + 1), rows.dtype)
        rows[:, 0, :2], rows[:, -1, 2:] = 0, 0
        for row in range(4):
            for column in range(8):
                block = slice(column // 4, column // 4 + len(pieces) + 1)
                padded[:, block, column % 4, 2 * _BAND + 2 + row - column] = rows[:, :, row, column]
        self._bands = padded[:, 1:-1].reshape(len(rows), -1, 3 * _BAND + 1)
        self._decompose, self._substitute = lapack.get_lapack_funcs(("gbtrf", "gbtrs"), (self._bands,))

    def _factor(self, trial: int) -> tuple[Floats, Floats]:
        lu, pivots, singular = self._decompose(self._bands[trial].T, _BAND, _BAND)
        if singular:
            lu[2 * _BAND, lu[2 * _BAND] == 0] = 1e-17
        return lu, pivots

    def solve(self, demand: Floats) -> Floats:
        """The states, [trial, piece, 4], for which the rows equal `demand`, [trial, cut, 4]."""
        factors = [self._factor(trial) for trial in range(len(demand))]
        states = np.zeros_like(demand[:, 1:])
        for _ in range(3):  # refinement makes up for a scale that suits some pieces badly
            residual = demand.copy()
            if states.any():
                ends = np.einsum("tpij,tpj->tpi", self.transfer, states)
                residual[:, :-1] -= np.einsum("tpij,tpj->tpi", self.right[:, :-1], states)
                residual[:, 1:] -= np.einsum("tpij,tpj->tpi", self.left[:, 1:], ends)
            residual /= self._row_size
            residual[:, -1, :2] = residual[:, -1, 2:]
            for state, (lu, pivots), rows in zip(states, factors, residual, strict=True):
                state += self._substitute(lu, _BAND, _BAND, rows.ravel()[2:-2], pivots)[0].reshape(-1, 4) * self.scale
        return states

    def null_space(self, trial: int, size: int) -> Floats:
        """`size` independent solutions at an eigenvalue, [solution, piece, 4], by inverse iteration."""
        lu, pivots = self._factor(trial)
        vectors = _random_start(lu.shape[1], size)
        for transposed in (1, 0, 1, 0):
            vectors = lapack.dgbtrs(lu, _BAND, _BAND, vectors, pivots, trans=transposed)[0]
            vectors = np.linalg.qr(vectors)[0] if size > 1 else vectors / np.abs(vectors).max()
        solutions: Floats = vectors.T.reshape(size, -1, 4) * self.scale
        return solutions


@lru_cache(maxsize=2)
def _random_start(unknowns: int, size: int) -> Floats:
    return np.random.default_rng(0).standard_normal((unknowns, size))
