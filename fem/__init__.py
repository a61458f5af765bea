"""Finite-element solutions. They return the same result types as `analytic`, and share no code with it."""

from .inspection import divisions, matrices, nodes, unknowns
from .solvers import buckling, harmonic, modal, static
from .stepped import moving, transient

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
