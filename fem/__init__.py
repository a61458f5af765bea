"""Finite-element solutions. They return the same result types as `analytic`, and share no code with it."""

from .in_time.moving_loads import moving
from .in_time.transients import transient
from .inspection import divisions, matrices, nodes, unknowns
from .solvers import buckling, harmonic, modal, static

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
