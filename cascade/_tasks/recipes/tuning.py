"""The course of tuning, as `cascade tune` logged it."""

import re
from collections import defaultdict
from pathlib import Path

from cascade._tasks.recipes.files import log_lines
from cascade._tasks.report.results import Curve, HeldOut, Outcome

_LANGUAGE = re.compile(r"(?:\$ .* --language=|cascade: tuning (?=\S+$))(\S+)")
_POINT = re.compile(r"cascade: (\S+) (-?\d[\d.e+-]*): (\w+) (\d+\.\d+)")
_START = re.compile(r"cascade: iteration 0: .*, length ratio (\S+)")
_HELD_OUT = re.compile(r"cascade: on held-out folds, (\d+)% .* by (\S+) .*: (\S+) to (\S+)\)")
_KEPT = re.compile(r"cascade: keeping (?:(\d+)% )?(.*): \w+ (\S+), length ratio (\S+)")


def read_curves(log: Path) -> list[Curve]:
    """One for each language. The log of tuning that was taken up has the earlier attempts too."""
    language = ""
    points: defaultdict[tuple[str, str, str], dict[float, float]] = defaultdict(dict)
    outcomes: dict[str, Outcome] = {}
    start_ratios: dict[str, float] = {}
    held_out = None
    for line in log_lines(log):
        if found := _START.match(line):
            start_ratios[language] = float(found[1])
        if found := _LANGUAGE.match(line):
            language, held_out = found[1], None
        elif found := _HELD_OUT.match(line):
            held_out = HeldOut(int(found[1]) / 100, *map(float, found.groups()[1:]))
        elif (found := _KEPT.match(line)) and language in start_ratios:
            outcomes[language] = Outcome(
                share=0 if found[2].endswith("start") else int(found[1] or 100) / 100,
                score=float(found[3]),
                start_ratio=start_ratios[language],
                ratio=float(found[4]),
                held_out=held_out,
            )
        elif found := _POINT.match(line):
            points[language, found[1], found[3]][float(found[2])] = float(found[4])
    curves = []
    for (language, axis, metric), scores in points.items():
        kept, xs = (min if metric == "WER" else max)(scores, key=scores.__getitem__), sorted(scores)
        ys = [scores[x] for x in xs]
        curves.append(Curve(language, axis, metric, xs, ys, kept, outcomes.get(language)))
    return curves
