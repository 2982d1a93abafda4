"""Figures 1 to 4 of Dixon et al., as the panels of one picture."""

from collections.abc import Iterable, Sequence
from itertools import cycle
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from cascade._errors import DataError
from cascade._formats.files import StrPath
from cascade._formats.replacing import replacing
from cascade._sweep.point import SweepPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"wer": "WER (%)", "bleu": "BLEU", "real_time_factor": "Real-time factor (CPU)"}
# A title, whether the vocabulary is matched, x and y.
_PANELS = [
    ("1. Word errors against speed", False, "real_time_factor", "wer"),
    ("2. Translation against word errors", False, "wer", "bleu"),
    ("3. Translation against speed", False, "real_time_factor", "bleu"),
    ("4. As 2, with the matched vocabulary", True, "wer", "bleu"),
]
_MARKERS = "os^Dv<>Ph"


def draw_sweep(points: Iterable[SweepPoint], path: StrPath, *, title: str = "") -> None:
    """Write a PNG or an SVG file. Each LM weight is a line, which passes through its beams."""
    import matplotlib
    from matplotlib.figure import Figure

    format, points = picture_format(path), list(points)
    panels = [each for each in _PANELS if any(point.matched == each[1] for point in points)]
    if not panels:
        raise DataError("there are no points to draw; give those of a sweep")
    weights = sorted({point.lm_weight for point in points})
    rows, columns = (2, 2) if len(panels) == len(_PANELS) else (1, len(panels))
    # The title is the user's, so neither TeX nor a dollar sign may make it a formula.
    plain = matplotlib.rc_context(
        {"text.usetex": False, "text.parse_math": False, "svg.fonttype": "none"}
    )
    with plain, replacing(path) as file:
        figure = Figure(figsize=(5 * columns, 3.8 * rows), layout="constrained")
        figure.suptitle("".join(each if each.isprintable() else " " for each in title))
        for number, (heading, matched, x, y) in enumerate(panels, 1):
            axes = figure.add_subplot(rows, columns, number, title=heading)
            _plot(axes, [each for each in points if each.matched == matched], weights, x, y)
        figure.savefig(file, format=format, dpi=120)


def picture_format(path: StrPath) -> str:
    format = Path(path).suffix.lower()[1:]
    if format not in ("png", "svg"):
        raise DataError(f"{path}: cannot tell the picture's format; end its name in .png or .svg")
    return format


def _plot(
    axes: "Axes", points: Sequence[SweepPoint], weights: Sequence[float], x: str, y: str
) -> None:
    by_beam = sorted(points, key=attrgetter("beam"))
    for weight, marker in zip(weights, cycle(_MARKERS), strict=False):
        line = [each for each in by_beam if each.lm_weight == weight]
        xs, ys = ([getattr(each, name) for each in line] for name in (x, y))
        axes.plot(xs, ys, marker=marker, markersize=5, label=f"{weight:g}")
    axes.set(xlabel=_LABELS[x], ylabel=_LABELS[y])
    axes.grid(alpha=0.3)
    axes.legend(title="LM weight")
