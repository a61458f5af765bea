"""Exact solutions of any beam that the model describes, and the formulas of five papers."""

from . import papers
from .crossing import moving
from .stability import buckling
from .statics import static
from .vibration import modal

__all__ = ["buckling", "modal", "moving", "papers", "static"]
