"""The Lagrange multipliers of rigid supports and links, and the geometric stiffness of rigid arms."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...model.arrays import Floats
from ...model.frames.layout import FrameLayout


@lru_cache(maxsize=1)
def _least_squares(layout: FrameLayout) -> Any:
    """The factors of [[I, Cᵀ], [C, 0]], with each tie's row of C on motions of one dimension."""
    ties = layout.ties.independent @ sparse.diags_array(layout.freedom_scale)
    return splu(sparse.block_array([[sparse.eye_array(layout.size), ties.T], [ties, None]], format="csc"))


def multipliers(layout: FrameLayout, unbalanced: Any) -> Any:
    """The λ for which Cᵀλ comes nearest to the `unbalanced` forces on u, in columns."""
    demand = np.pad(unbalanced * layout.freedom_scale[:, None], ((0, layout.ties.independent.shape[0]), (0, 0)))
    solve = _least_squares(layout).solve
    found = solve(demand.real) + 1j * solve(demand.imag) if np.iscomplexobj(demand) else solve(demand)
    return found[layout.size :]


def geometric_stiffness(layout: FrameLayout, arm_forces: Floats) -> sparse.csr_array:
    """Over u, with the sign of a compression's. To second order an arm's far end moves by ½ θ × (θ × arm)."""
    arms, axes = layout.arms, np.eye(3)
    matrix = sparse.csr_array((layout.size, layout.size))
    for first, rows in zip(axes, arms.rotations, strict=True):
        for second, columns in zip(axes, arms.rotations, strict=True):
            moved = np.cross(first, np.cross(second, arms.levers)) + np.cross(second, np.cross(first, arms.levers))
            matrix -= rows.T @ sparse.diags_array((arm_forces * moved).sum(axis=1) / 2) @ columns
    return matrix
