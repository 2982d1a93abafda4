"""Writes a topic's results into the manual, between that topic's two markers."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from tools.bench.results import Comparison, Curve, Fact, Growth, Measurement, Result

_COMPARISONS = ("Work", "Peer", "Seconds", "Peer's", "Times as fast", "MB", "Peer's", "Quality")
_GROWTH = ("Ten times the", "Seconds", "Ratio", "MB")


def section(topic: str, results: Sequence[Result], machine: str, folder: Path) -> str:
    """The Markdown. The plot is written into `folder`."""
    parts = [
        _table(_COMPARISONS, (_compared(each) for each in results if isinstance(each, Comparison))),
        _table(_GROWTH, (_grown(each) for each in results if isinstance(each, Growth))),
        "\n".join(f"- {each.what}: {each.value}." for each in results if isinstance(each, Fact)),
    ]
    if curves := [each for each in results if isinstance(each, Curve)]:
        _plot(curves, folder / f"speed-{topic}.svg")
        parts.append(f"![Quality against CPU time](speed-{topic}.svg)")
    return "\n\n".join(filter(None, [*parts, machine]))


def with_section(page: str, topic: str, text: str) -> str:
    start, end = f"<!-- bench {topic} -->", "<!-- end -->"
    page, found = re.subn(f"{start}.*?{end}", lambda _: f"{start}\n{text}\n{end}", page, flags=re.S)
    return page if found else f"{page}\n{start}\n{text}\n{end}\n"


def _compared(row: Comparison) -> list[str]:
    ours, theirs = row.ours, row.theirs
    if theirs is None:
        peer = f"{row.peer}: not installed"
        return [row.work, peer, _seconds(ours), "", "", _megabytes(ours), "", ours.quality]
    same = theirs.quality in ("", ours.quality)
    figures = ", ".join(each.split()[-1] for each in theirs.quality.split(", ") if each)
    return [
        row.work,
        row.peer,
        _seconds(ours),
        _seconds(theirs),
        f"**{theirs.seconds / ours.seconds:.2f}**",
        _megabytes(ours),
        _megabytes(theirs),
        ours.quality if same else f"{ours.quality} against {figures}",
    ]


def _grown(row: Growth) -> list[str]:
    return [
        row.what,
        f"{_seconds(row.small)} to {_seconds(row.large)}",
        f"{row.large.seconds / row.small.seconds:.1f}",
        f"{_megabytes(row.small)} to {_megabytes(row.large)}",
    ]


def _seconds(measured: Measurement) -> str:
    return f"{measured.seconds:.3g}" if measured.seconds < 100 else f"{measured.seconds:,.0f}"


def _megabytes(measured: Measurement) -> str:
    return f"{measured.megabytes:,.0f}"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) if lines[1:] else ""


def _plot(curves: Sequence[Curve], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    works = list(dict.fromkeys(curve.work for curve in curves))
    columns = min(len(works), 2)
    rows = -(-len(works) // columns)
    figure = Figure(figsize=(4.6 * columns, 3.2 * rows), layout="constrained")
    for place, work in enumerate(works, 1):
        axes = figure.add_subplot(rows, columns, place, title=work, xscale="log")
        for curve in (each for each in curves if each.work == work):
            axes.plot(curve.seconds, curve.qualities, "o-", label=curve.decoder, markersize=4)
            axes.set(xlabel="CPU seconds", ylabel=curve.metric)
        axes.grid(alpha=0.3)
        axes.legend()
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "cascade"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
