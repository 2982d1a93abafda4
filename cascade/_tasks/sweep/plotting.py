"""Matplotlib, with labels that stay text and files that are the same each time."""

import io
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from cascade._io.progress import log

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAIN = {
    "text.usetex": False,
    "text.parse_math": False,
    "axes.formatter.use_mathtext": False,  # its formulas would now be shown as their source
    "svg.fonttype": "none",
    "svg.hashsalt": "cascade",
}
_NO_GLYPH = r"Glyph \d+ .*missing|Matplotlib currently does not support"


def plotted(draw: Callable[["Figure"], None], format: str, style: Mapping[str, Any] = {}) -> bytes:
    """The `png` or `svg` file of a figure that `draw` fills."""
    import matplotlib
    from matplotlib.figure import Figure

    settings: Any = {**style, **_PLAIN}
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("ignore")
        warnings.filterwarnings("always", _NO_GLYPH)
        draw(figure := Figure())
        figure.savefig(file := io.BytesIO(), format=format, dpi=120, metadata={"Date": None})
    if raised and format == "png":
        log.warning("the font lacks some of the picture's characters; an .svg keeps them")
    return file.getvalue()
