"""Exact solutions of any beam or frame that the model describes, and the formulas of five papers."""

from . import papers
from .solvers import buckling, harmonic, modal, moving, static, transient

__all__ = ["buckling", "harmonic", "modal", "moving", "papers", "static", "transient"]
