"""The default mesh of a beam in time: it is refined until a finer one no longer changes the answer.

An undamped high mode must stay in phase over the whole window, so a sudden load may need far more than the low modes
do. Where ordinary elements would need too many, and the user has named no kind, high-order ones take over.
"""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from ...model import Beam, Fem
from ..beams.vibration import unknowns
from .time_step import FINE_STEPS, Summary

_MOST_UNKNOWNS = 1000
_MOST_DOUBLINGS_OF_STANDARD = 2


class OnMesh(Protocol):
    @property
    def summary(self) -> Callable[[int], Summary]: ...


Solver = TypeVar("Solver", bound=OnMesh)


def settled(beam: Beam, first: Fem, solver: Solver, on_mesh: Callable[[Fem], Solver], accuracy: float) -> Solver:
    """The first mesh from which the next differs by less than `accuracy`, or else the finest that is affordable.

    `solver` is that of the `first`.
    """
    coarser = None
    for finer_mesh in _finer_meshes(beam, first):
        coarser = coarser or solver.summary(FINE_STEPS)
        finer_solver = on_mesh(finer_mesh)
        finer = finer_solver.summary(FINE_STEPS)
        peaks = [peak._replace(hidden=0.0, slack=1.0) for peak in finer.peaks]
        if max(finer.drift_from(coarser), finer._replace(peaks=peaks).peak_change_from(coarser)) < accuracy:
            break
        solver, coarser = finer_solver, finer
    return solver


def _finer_meshes(beam: Beam, first: Fem) -> Iterator[Fem]:
    assert first.elements is not None
    may_change_kind = "element" not in first.model_fields_set and first.mass == "consistent"
    mesh, count = first, first.elements
    while True:
        count *= 2
        if may_change_kind and mesh.element == "standard" and count > first.elements << _MOST_DOUBLINGS_OF_STANDARD:
            mesh, count = mesh.replace(element="high-order"), 2 * first.elements
        size = unknowns(beam, count, element=mesh.element)
        if size <= _MOST_UNKNOWNS:
            yield mesh.replace(elements=count)
            continue
        if size < 4 / 3 * _MOST_UNKNOWNS:  # a last one, if it is half as fine again
            yield mesh.replace(elements=count * _MOST_UNKNOWNS // size - 1)
        return
