"""Exact solutions of any beam that the model describes, and the formulas of five papers."""

from . import papers
from .crossing import moving
from .harmonics import harmonic
from .stability import buckling
from .statics import static
from .transients import transient
from .vibration import modal

__all__ = ["buckling", "harmonic", "modal", "moving", "papers", "static", "transient"]
