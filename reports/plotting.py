"""Charts on matplotlib axes. Line styles and markers, not colour alone, tell the curves apart."""

from math import ceil
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any

import numpy as np

from ..compare.charts import ERROR_STRIP, Chart, Panel, Series
from .content import one_line
from .numbers import POSITION, display_unit
from .words import worded

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

WIDTH = 7.0
_LEGEND_WIDTH = 85
_MEASURED_AXES = {"x [m]": POSITION, "speed [m/s]": "m/s"}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9", "#666666")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>p"
_STROKES: dict[str, Any] = {
    "outline": ("0.7", 0.9, "-"),
    "exact": (COLOURS[0], 1.5, "-"),
    "trial": (COLOURS[1], 1.1, [(0, (2, 2))]),
}
# From round-off upwards; the widths tell them apart on paper too.
_LEVELS: Any = (
    ("0.7", 0.9, "-"),
    (COLOURS[6], 1.5, "-"),
    (COLOURS[0], 2.3, "-"),
    (COLOURS[5], 3.2, "-"),
    (COLOURS[1], 4.4, "-"),
)
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def _style(series: Series, guides: int) -> dict[str, Any]:
    n = series.group % len(COLOURS)
    marks = {"marker": _MARKERS[n], "markersize": 4, "markerfacecolor": "none"}
    styles: dict[str, dict[str, Any]] = {
        "exact": {"color": COLOURS[n], "linestyle": _DASHES[n % 4], "linewidth": 1.5},
        "trial": {"color": COLOURS[1], "linestyle": (0, (2, 2)), "linewidth": 1.1},
        "nodes": {"color": COLOURS[1], "linestyle": "none", **marks, "markersize": 3.2},
        "error": {"color": COLOURS[1], "linewidth": 1.0},
        "points": {"color": COLOURS[n], "linestyle": "none", **marks},
        "measured": {"color": COLOURS[n], "linewidth": 1.2, **marks},
        "guide": {"color": "0.4", "linestyle": _DASHES[1 + guides % 3], "linewidth": 0.9},
    }
    return styles[series.role]


def _legend_text(series: Series) -> str:
    return fill(one_line(worded(series.label)), _LEGEND_WIDTH, max_lines=3, placeholder="…")


def _x_axis(label: str) -> tuple[str, float]:
    """The label and the unit's size, in the reader's units."""
    if label not in _MEASURED_AXES:
        return ("time to solve [ms]", 1e-3) if label == "seconds" else (label, 1.0)
    unit, factor = display_unit(_MEASURED_AXES[label], 1)
    return f"{label.split()[0]} [{unit}]", factor


def _number_log_axis(axis: "Axis", limits: tuple[float, float], *, as_percent: bool) -> None:
    """Plain numbers, and some of them however short the range is."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

    ratio = max(limits) / min(limits)
    axis.set_major_locator(
        LogLocator(subs=(1,) if ratio > 100 else (1, 2, 5), numticks=7) if ratio > 8 else MaxNLocator(4)
    )
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(lambda value, _: f"{100 * value:.6g}%" if as_percent else f"{value:.6g}")


def _draw_to_scale(panel: Panel, ax: "Axes") -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    thin = 1.0 if len(panel.series[0].x) < 400 else 0.5
    for series in panel.series:
        lines, label = list(np.column_stack([series.x, series.y]).reshape(-1, series.stride, 2)), _legend_text(series)
        if series.role == "diagram":
            ax.add_collection(
                PolyCollection(
                    lines, facecolors=f"{COLOURS[0]}30", edgecolors=COLOURS[0], linewidths=0.9 * thin, label=label
                )
            )
            continue
        if series.role == "level":
            colour, width, dashes = _LEVELS[series.group]
        else:
            colour, width, dashes = _STROKES[series.role]
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=width * thin, linestyles=dashes, label=label))
    ax.autoscale_view()
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    ax.set_title(worded(panel.title), fontsize="medium", **LITERAL)


def draw_panel(panel: Panel, ax: "Axes") -> None:
    if panel.is_drawing:
        _draw_to_scale(panel, ax)
        return
    size = max((abs(y) for series in panel.series for y in series.y), default=0)
    unit, factor = display_unit(panel.y_unit, size)
    (x_label, x_factor), guides = _x_axis(panel.x_label), 0
    for series in panel.series:
        x, y = np.divide(series.x, x_factor), np.divide(series.y, factor)
        ax.plot(x, y, label=_legend_text(series), **_style(series, guides))
        if series.role == "guide":
            guides += 1
    if panel.log_x:
        ax.set_xscale("log")
        counts = sorted({x for series in panel.series if series.role == "measured" for x in series.x})
        if 1 < len(counts) < 8 and counts[-1] < 100 * counts[0] and np.diff(np.log(counts)).min() > 0.25:
            ax.set_xticks(counts, [f"{count:g}" for count in counts])
            ax.set_xticks([], minor=True)
        else:
            _number_log_axis(ax.xaxis, ax.get_xlim(), as_percent="|" in panel.x_label)
    if panel.log_y:
        ax.set_yscale("log")
        _number_log_axis(ax.yaxis, ax.get_ylim(), as_percent="|" in panel.y_label)
    if panel.y_names:
        names = [shorten(one_line(name), 58, placeholder="…") for name in panel.y_names]
        ax.set_yticks(range(len(names)), names, **LITERAL)
        ax.set_ylim(len(names) - 0.5, -0.5)
    if panel.y_label == ERROR_STRIP and not size:
        ax.text(0.5, 0.62, "round-off", transform=ax.transAxes, ha="center", color="0.3")
        ax.set_yticks([0])
    elif panel.y_label == ERROR_STRIP:
        ax.yaxis.set_major_formatter(lambda y, _: f"{y:.3g}")
    if panel.x_names:
        ax.set_xticks(range(len(panel.x_names)), panel.x_names, rotation=20, ha="right", **LITERAL)
    if panel.x_label == "mode":
        ax.locator_params(axis="x", integer=True)
    if panel.down and not ax.yaxis_inverted():
        ax.invert_yaxis()
    ax.set_xlabel(one_line(x_label), **LITERAL)
    y_label = shorten(one_line(worded(panel.y_label)), 32, placeholder="…") + (f" [{unit}]" if unit else "")
    ax.set_ylabel(ERROR_STRIP if panel.y_label == ERROR_STRIP else y_label, **LITERAL)
    ax.set_title(worded(panel.title), fontsize="medium", **LITERAL)
    ax.grid(color="0.9", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(owner: "Axes | Figure", ax: "Axes", **placement: Any) -> None:
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        for text in owner.legend(handles, labels, frameon=False, **placement).get_texts():
            text.set(**LITERAL)


def _are_shapes(panels: list[Panel]) -> bool:
    return panels[0].name == "mode 1"


def _proportion(drawing: Panel) -> float:
    """Its height over its width."""
    x, y = (np.concatenate([getattr(series, axis) for series in drawing.series]) for axis in "xy")
    return float(np.ptp(y) / max(np.ptp(x), 1e-3 * np.ptp(y), 1e-300))


def _panels_across(panels: list[Panel]) -> int:
    if len(panels) == 1 or (panels[0].is_drawing and _proportion(panels[0]) < 0.2):
        return 1
    if panels[0].is_drawing:
        return 3 if _proportion(panels[0]) > (0.7 if len(panels) > 4 else 1.2) else 2
    return 3 if _are_shapes(panels) and len(panels) not in (2, 4) else 2


def _panel_height(panels: list[Panel], *, stacked: bool) -> float:
    """In inches."""
    if panels[0].is_drawing:
        return float(np.clip(WIDTH / _panels_across(panels) * max(map(_proportion, panels)) + 0.35, 0.9, 2.9))
    if panels[0].y_names:
        return 0.6 + 0.19 * len(panels[0].y_names)
    if stacked or _are_shapes(panels):
        return 1.45
    return 2.2 if len(panels) > 1 else 2.8


def chart_figure(chart: Chart) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.transforms import offset_copy

    panels = chart.panels
    labels = [[_legend_text(series) for series in panel.series if series.label] for panel in panels]
    shared = all(set(label) <= set(labels[0]) for label in labels)
    longest = min(max((len(label) for text in labels for label in text), default=0), _LEGEND_WIDTH)
    stacked = chart.kind in ("static", "history", "transient", "harmonic") and not panels[0].is_drawing
    across = 1 if stacked or (longest > 36 and not shared) else _panels_across(panels)
    down = ceil(len(panels) / across)
    shares = [0.55 if panel.y_label == ERROR_STRIP else 1 for panel in panels] if across == 1 else [1] * down
    height = 0.5 + sum(shares) * _panel_height(panels, stacked=stacked)
    if not shared:
        height += down * (0.17 * max(sum(1 + label.count("\n") for label in text) for text in labels))
    figure = Figure((WIDTH, height), layout="constrained")
    grid = figure.add_gridspec(down, across, height_ratios=shares)
    for number, panel in enumerate(panels, start=1):
        ax = figure.add_subplot(grid[number - 1])
        draw_panel(panel, ax)
        if stacked and number < len(panels):
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
        if not shared:
            below = offset_copy(ax.transAxes, figure, y=-0.68 if panel.x_names else -0.4)
            add_legend(ax, ax, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below)
    if shared:
        add_legend(figure, figure.axes[0], loc="outside lower center", ncols=max(1, 100 // (longest + 9)))
    figure.align_ylabels()
    return figure
