"""The forces in rigid supports and links, and the second-order stiffness that a rigid arm has from its force."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...model.arrays import Floats
from ...model.frames.layout import FrameLayout, Ties

_factors: WeakKeyDictionary[Ties, Any] = WeakKeyDictionary()


def tie_forces(ties: Ties, unbalanced: Any) -> Any:
    """The force in each independent tie, in columns, from the equilibrium of the motion that it settles."""
    if not len(ties.pivots):
        return np.zeros((0, unbalanced.shape[1]))
    if ties not in _factors:
        _factors[ties] = splu(sparse.csc_array(ties.independent[:, ties.pivots].T))
    solve, needed = _factors[ties].solve, unbalanced[ties.pivots]
    return solve(needed.real) + 1j * solve(needed.imag) if np.iscomplexobj(needed) else solve(needed)


def reactions(layout: FrameLayout, forces: Any, tensions: Any) -> Any:
    """Over u, from the `forces` in the ties and the `tensions` in the springs."""
    ties, springs = layout.ties, layout.springs
    of_ties = ties.independent.T @ (forces * ties.is_grounded[:, None])
    return of_ties - springs.rows.T @ (tensions * springs.is_grounded[:, None])


def geometric_stiffness(layout: FrameLayout, arm_forces: Floats) -> sparse.csr_array:
    """What the arms take from the stiffness, over u.

    An arm r that puts the force F on its far end has the energy ½ F · θ × (θ × r) = ½ (F · θ)(r · θ) − ½ (F · r) θ².
    """
    arms, matrix = layout.arms, sparse.csr_array((layout.size, layout.size))
    along_arm = sparse.diags_array((arm_forces * arms.levers).sum(axis=1))
    for row in range(3):
        matrix += arms.rotations[row].T @ along_arm @ arms.rotations[row]
        for column in range(3):
            both = (arm_forces[:, row] * arms.levers[:, column] + arms.levers[:, row] * arm_forces[:, column]) / 2
            matrix -= arms.rotations[row].T @ sparse.diags_array(both) @ arms.rotations[column]
    return matrix
