"""Exact solutions of any beam or frame that the model describes, and the formulas of five papers."""

from . import papers
from .in_time.moving_loads import moving
from .in_time.transients import transient
from .solvers import buckling, harmonic, modal, static

__all__ = ["buckling", "harmonic", "modal", "moving", "papers", "static", "transient"]
