"""The course of tuning, as `cascade tune` logged it."""

import re
from collections import defaultdict
from pathlib import Path

from cascade._tasks.recipes.files import log_lines
from cascade._tasks.report.results import Curve

_LANGUAGE = re.compile(r"\$ .* --language=(\S+)")
_POINT = re.compile(r"cascade: (\S+) (-?\d[\d.e+-]*): (\w+) (\d+\.\d+)")


def read_curves(log: Path) -> list[Curve]:
    """One for each language. The log of tuning that was taken up has the earlier attempts too."""
    language = ""
    points: defaultdict[tuple[str, str, str], dict[float, float]] = defaultdict(dict)
    for line in log_lines(log):
        if found := _LANGUAGE.match(line):
            language = found[1]
        elif found := _POINT.match(line):
            points[language, found[1], found[3]][float(found[2])] = float(found[4])
    curves = []
    for (language, axis, metric), scores in points.items():
        kept, xs = (min if metric == "WER" else max)(scores, key=scores.__getitem__), sorted(scores)
        curves.append(Curve(language, axis, metric, xs, [scores[x] for x in xs], kept))
    return curves
