"""The report's figures, one at a time, on any matplotlib axes. No global setting is changed."""

from typing import TYPE_CHECKING

from ..compare.charts import Panel
from ..compare.result import Result
from ..model import Beam, Case, Frame, InputError
from .drawing import draw_beam
from .frame_drawing import draw_frame
from .plotting import add_legend, draw_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(layout="constrained")[1]


def plot_beam(subject: Case | Beam | Frame, ax: "Axes | None" = None) -> "Axes":
    """Draw a `subject` with its supports, springs, hinges, masses, bed and loads, on `ax` or on new axes."""
    ax = _axes(ax)
    if isinstance(subject, Beam) or (isinstance(subject, Case) and subject.beam):
        draw_beam(subject, ax)
    else:
        draw_frame(subject, ax)
    return ax


def plot(result: Result, kind: str, panel: str | None = None, ax: "Axes | None" = None, *, case: int = 0) -> "Axes":
    """Draw one chart of a `result`, and return its axes. Raises `InputError` if there is no such chart.

    Args:
        kind, panel: Names from `figure_names`. The default panel is the first.
        ax, case: Matplotlib axes to draw on; and which of the result's cases, from 0.
    """
    panels = _panels(result, case).get(kind)
    if not panels or (panel and panel not in panels):
        raise InputError(f"this result has no such figure; it has {figure_names(result, case=case)}", kind)
    ax = _axes(ax)
    draw_panel(panels[panel or next(iter(panels))], ax)
    add_legend(ax, ax)
    return ax


def figure_names(result: Result, *, case: int = 0) -> dict[str, list[str]]:
    """The kinds of chart that `plot` can draw from one `case` of a `result`, each with its panels."""
    return {kind: list(panels) for kind, panels in _panels(result, case).items()}


def _panels(result: Result, case: int) -> dict[str, dict[str, Panel]]:
    """By kind and name. Several files or stations repeat a name, so a repeat gets a number."""
    found: dict[str, dict[str, Panel]] = {}
    for chart in (*(result.cases[case].charts if result.cases else ()), *result.charts):
        named = found.setdefault(chart.kind, {})
        for panel in chart.panels:
            earlier = sum(other.name == panel.name for other in named.values())
            named[f"{panel.name} ({earlier + 1})" if earlier else panel.name] = panel
    return found
