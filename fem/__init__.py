"""Finite-element solutions. They return the same result types as `analytic`, and share no code with it."""

from .crossing import moving
from .harmonics import harmonic
from .mesh import divisions, nodes
from .stability import buckling
from .statics import static
from .transients import transient
from .vibration import matrices, modal, unknowns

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
