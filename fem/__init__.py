"""Finite-element solutions. They return the same result types as `analytic`, and share no code with it."""

from .crossing import moving
from .inspection import divisions, matrices, nodes, unknowns
from .solvers import buckling, harmonic, modal, static
from .transients import transient

__all__ = [
    "buckling",
    "divisions",
    "harmonic",
    "matrices",
    "modal",
    "moving",
    "nodes",
    "static",
    "transient",
    "unknowns",
]
