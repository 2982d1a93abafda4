"""Figures 1 to 4 of Dixon et al., as the panels of one picture."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.replacing import replacing
from cascade._tasks.sweep.plotting import plotted
from cascade._tasks.sweep.point import SweepPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = {"wer": "WER (%)", "bleu": "BLEU", "real_time_factor": "Real-time factor (CPU)"}
_MARKERS = "os^Dv<>Ph"


@dataclass(frozen=True)
class _Panel:
    title: str
    x: str
    y: str
    matched: bool = False


_PANELS = [
    _Panel("1. Word errors against speed", "real_time_factor", "wer"),
    _Panel("2. Translation against word errors", "wer", "bleu"),
    _Panel("3. Translation against speed", "real_time_factor", "bleu"),
    _Panel("4. As 2, with the matched vocabulary", "wer", "bleu", matched=True),
]


def draw_sweep(points: Iterable[SweepPoint], path: StrPath, *, title: str = "") -> None:
    """Plot a sweep. Each LM weight is a line, which passes through its beams.

    Args:
        points: What `sweep` gave.
        path: A PNG or an SVG file.
        title: Of the plot.

    Raises:
        FileError: The file cannot be written.
    """
    format = picture_format(path)
    picture = plotted(partial(draw_panels, list(points), title), format)
    with replacing(path) as file:
        file.write(picture)


def picture_format(path: StrPath) -> str:
    format = Path(path).suffix.lower()[1:]
    if format not in ("png", "svg"):
        raise DataError(f"{path}: cannot tell the picture's format; end its name in .png or .svg")
    return format


def draw_panels(points: Sequence[SweepPoint], title: str, figure: "Figure") -> None:
    panels = [each for each in _PANELS if any(point.matched == each.matched for point in points)]
    if not panels:
        raise DataError("there are no points to draw; give those of a sweep")
    rows, columns = (2, 2) if len(panels) == len(_PANELS) else (1, len(panels))
    figure.set_size_inches(5 * columns, 3.8 * rows)
    figure.set_layout_engine("constrained")
    figure.suptitle("".join(each if each.isprintable() else " " for each in title))
    for number, panel in enumerate(panels, 1):
        _plot(figure.add_subplot(rows, columns, number), panel, points)


def _plot(axes: "Axes", panel: _Panel, points: Sequence[SweepPoint]) -> None:
    own = sorted((each for each in points if each.matched == panel.matched), key=attrgetter("beam"))
    weights = sorted({point.lm_weight for point in points})
    for weight, marker in zip(weights, cycle(_MARKERS), strict=False):
        line = [each for each in own if each.lm_weight == weight]
        xs, ys = ([getattr(each, name) for each in line] for name in (panel.x, panel.y))
        axes.plot(xs, ys, marker=marker, markersize=5, label=f"{weight:g}")
    axes.set(title=panel.title, xlabel=_LABELS[panel.x], ylabel=_LABELS[panel.y])
    axes.grid(alpha=0.3)
    axes.legend(title="LM weight")
