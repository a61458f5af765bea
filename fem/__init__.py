"""Finite-element solutions. They return the same result types as `analytic`, and share no code with it."""

from .crossing import moving
from .mesh import divisions, nodes
from .stability import buckling
from .statics import static
from .vibration import matrices, modal, unknowns

__all__ = ["buckling", "divisions", "matrices", "modal", "moving", "nodes", "static", "unknowns"]
