"""Figures and reports, made from results alone."""

from .figures import figure_names, plot, plot_beam
from .writing import write_report

__all__ = ["figure_names", "plot", "plot_beam", "write_report"]
