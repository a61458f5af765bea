"""Charts on matplotlib axes. Line styles and markers, not colour alone, tell the curves apart."""

from math import ceil
from textwrap import fill, shorten
from typing import TYPE_CHECKING, Any

from ..compare.charts import Chart, Panel, Series
from .content import one_line
from .numbers import display_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 7.0
_LEGEND_WIDTH = 85
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#000000", "#E69F00", "#56B4E9", "#666666")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv<>p"
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def _style(series: Series, grouped: bool, guides: int) -> dict[str, Any]:
    n = series.group % len(COLOURS)
    marks = {"marker": _MARKERS[n], "markersize": 4, "markerfacecolor": "none"}
    styles: dict[str, dict[str, Any]] = {
        "exact": {"color": COLOURS[n], "linestyle": _DASHES[n % 4], "linewidth": 1.5},
        "trial": {
            "color": COLOURS[n if grouped else 1],
            "linestyle": ":",
            "linewidth": 1.1,
            "markevery": 0.12,
            **marks,
        },
        "points": {"color": COLOURS[n], "linestyle": "none", **marks},
        "measured": {"color": COLOURS[n], "linewidth": 1.2, **marks},
        "guide": {"color": "0.4", "linestyle": _DASHES[1 + guides % 3], "linewidth": 0.9},
    }
    return styles[series.role]


def _legend_text(series: Series) -> str:
    return fill(one_line(series.label), _LEGEND_WIDTH, max_lines=3, placeholder="…")


def draw_panel(panel: Panel, ax: "Axes") -> None:
    size = max((abs(y) for series in panel.series for y in series.y), default=0)
    unit, factor = display_unit(panel.y_unit, size)
    grouped, guides = any(series.group for series in panel.series), 0
    for series in panel.series:
        ax.plot(series.x, [y / factor for y in series.y], label=_legend_text(series), **_style(series, grouped, guides))
        guides += series.role == "guide"
    if panel.log_x:
        ax.set_xscale("log")
        counts = sorted({x for series in panel.series if series.role == "measured" for x in series.x})
        if 1 < len(counts) < 8 and counts[-1] < 100 * counts[0]:
            ax.set_xticks(counts, [f"{count:g}" for count in counts])
        if ax.get_xlim()[1] > 3 * ax.get_xlim()[0]:
            ax.tick_params(axis="x", which="minor", labelbottom=False)
    if panel.log_y:
        ax.set_yscale("log")
    if panel.x_names:
        ax.set_xticks(range(len(panel.x_names)), panel.x_names, rotation=20, ha="right", **LITERAL)
    if panel.x_label == "mode":
        ax.locator_params(axis="x", integer=True)
    if panel.down and not ax.yaxis_inverted():
        ax.invert_yaxis()
    ax.set_xlabel(one_line(panel.x_label), **LITERAL)
    ax.set_ylabel(shorten(one_line(panel.y_label), 32, placeholder="…") + (f" [{unit}]" if unit else ""), **LITERAL)
    ax.set_title(panel.title, fontsize="medium", **LITERAL)
    ax.grid(color="0.9", linewidth=0.6)
    ax.spines[["top", "right"]].set_visible(False)


def add_legend(owner: "Axes | Figure", ax: "Axes", **placement: Any) -> None:
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        for text in owner.legend(handles, labels, frameon=False, **placement).get_texts():
            text.set(**LITERAL)


def chart_figure(chart: Chart) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.transforms import offset_copy

    panels = chart.panels
    labels = [[_legend_text(series) for series in panel.series if series.label] for panel in panels]
    shared = all(set(own) <= set(labels[0]) for own in labels)
    longest = min(max((len(label) for own in labels for label in own), default=0), _LEGEND_WIDTH)
    stacked, shapes = chart.kind in ("static", "history"), panels[0].name == "mode 1"
    across = 3 if shapes and len(panels) not in (2, 4) else 2
    if stacked or len(panels) == 1 or (longest > 36 and not shared):
        across = 1
    down = ceil(len(panels) / across)
    legend_height = 0.17 * max(sum(1 + label.count("\n") for label in own) for own in labels)
    height = 1.45 if stacked or shapes else 2.2 if len(panels) > 1 else 2.8
    figure = Figure((WIDTH, 0.5 + down * (height + legend_height * (not shared))), layout="constrained")
    for number, panel in enumerate(panels, start=1):
        ax = figure.add_subplot(down, across, number)
        draw_panel(panel, ax)
        if stacked and number < len(panels):
            ax.set_xlabel("")
        if not shared:
            below = offset_copy(ax.transAxes, figure, y=-0.68 if panel.x_names else -0.4)
            add_legend(ax, ax, loc="upper center", bbox_to_anchor=(0.5, 0), bbox_transform=below)
    if shared:
        add_legend(figure, figure.axes[0], loc="outside lower center", ncols=max(1, 100 // (longest + 9)))
    figure.align_ylabels()
    return figure
