"""The report's pictures, as SVG inside the page."""

import base64
from collections.abc import Callable, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

from cascade._tasks.report.markup import Html, tag
from cascade._tasks.report.results import Curve
from cascade._tasks.sweep.figures import draw_panels
from cascade._tasks.sweep.plotting import plotted
from cascade._tasks.sweep.point import SweepPoint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = "#2563a8", "#c2570c", "#2f7d4f", "#8a4baf", "#b0305c"
_INK = "#5b6572"
_STYLE = {
    "font.size": 9,
    "axes.edgecolor": "#c5ccd6",
    "axes.labelcolor": _INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "xtick.color": _INK,
    "ytick.color": _INK,
    "axes.formatter.useoffset": False,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "figure.constrained_layout.hspace": 0.08,
}


def tuning_plot(curves: Sequence[Curve]) -> Html:
    first = curves[0]
    points = ", ".join(f"{y:.2f}" for y in first.ys)
    return _image(partial(_draw_curves, curves), f"{first.metric} by {first.axis}: {points}")


def sweep_plot(points: Sequence[SweepPoint]) -> Html:
    return _image(partial(draw_panels, points, ""), "WER, BLEU and speed at each beam")


def _draw_curves(curves: Sequence[Curve], figure: "Figure") -> None:
    """A line for each language, with a ring at the best weights."""
    from matplotlib.ticker import MaxNLocator

    first = curves[0]
    figure.set_size_inches(3.4, 2.2)
    axes = figure.add_axes((0.17, 0.2, 0.8, 0.76), xlabel=first.axis, ylabel=first.metric)
    for curve, colour in zip(curves, cycle(_COLOURS), strict=False):
        kept = curve.ys[curve.xs.index(curve.kept)]
        axes.plot(curve.xs, curve.ys, "o-", markersize=3.5, color=colour, label=curve.language)
        axes.plot(curve.kept, kept, "o", markersize=10, fillstyle="none", color=colour)
    if first.axis == "iteration":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(5))
    ys = [y for curve in curves for y in curve.ys]
    margin = max(0.15 * (max(ys) - min(ys)), 0.25)  # so that noise does not fill the picture
    axes.set_ylim(min(ys) - margin, max(ys) + margin)
    axes.margins(x=0.08)
    axes.grid(axis="y", alpha=0.3)
    if len(curves) > 1:
        axes.legend(frameon=False)


def _image(draw: Callable[["Figure"], None], description: str) -> Html:
    svg = plotted(draw, "svg", _STYLE)
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return tag("img", src=source, alt=description)
