"""Tunes a recogniser as Kaldi's scoring does: decode once, and try each point of a grid."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.text import check_parallel
from cascade._model.cascade import Cascade
from cascade._model.search import Input
from cascade._parallel import Workers
from cascade._tasks.scoring import metric_named

_NBEST = 100
_MOST_POINTS = 100_000


def grid_points(axes: Iterable[str]) -> list[dict[str, float]]:
    """Every combination. An axis is `a=1,2`, or `a:b=1:0,0:1` for weights that go together."""
    parts = []
    for axis in axes:
        names, _, rows = axis.partition("=")
        try:
            values = [map(float, row.split(":")) for row in rows.split(",")]
            parts.append([list(zip(names.split(":"), row, strict=True)) for row in values])
        except ValueError:
            raise DataError(f"{axis!r} needs a number for each name in each setting") from None
    if math.prod(map(len, parts)) > _MOST_POINTS:
        raise DataError(f"the grid has over {_MOST_POINTS:,} points; try fewer settings")
    return [dict(pair for row in point for pair in row) for point in product(*parts)]


def tune_on_grid(
    recognizer: Cascade,
    inputs: Sequence[Input],
    transcripts: Sequence[str],
    grid: Sequence[dict[str, float]],
    beam: float | None,
    workers: Workers,
) -> Cascade:
    """With the weights that pick the fewest word errors from its n-best lists."""
    if recognizer.languages:
        raise DataError("a grid is for recognisers; tune a translator without --grid")
    check_parallel({"the input": inputs, "the reference": transcripts})
    # The model's own weights come first, and so win a tie.
    points = [recognizer.weights, *(recognizer.with_weights(each).weights for each in grid)]
    metric = metric_named("wer", tokenized=False)
    work = partial(_statistics, recognizer, points, beam)
    totals = np.sum(list(workers.map_once(work, zip(inputs, transcripts, strict=True))), axis=0)
    rates = [metric.value(row) for row in totals.tolist()]
    ranked, axis = sorted(zip(rates, points, strict=True), key=lambda x: x[0]), next(iter(grid[0]))
    for value in dict.fromkeys(point[axis] for _, point in ranked):
        log.info(f"{axis} {value:g}: WER {next(r for r, p in ranked if p[axis] == value):.2f}")
    rate, best = ranked[0]
    chosen = " ".join(f"{name}={best[name]:g}" for name in grid[0])
    log.info(f"WER {rates[0]:.2f} at the start, and {rate:.2f} with {chosen}")
    return recognizer.with_weights(best)


def _statistics(
    recognizer: Cascade, points: list[dict[str, float]], beam: float | None, pair: tuple[Input, str]
) -> NDArray[np.int64]:
    """For each point, the word errors of the path that it prefers."""
    paths, names = recognizer.lattice(pair[0], beam=beam).nbest(_NBEST), list(points[0])
    features = np.array([[path.features.get(name, 0) for name in names] for path in paths])
    weights = np.array([[point[name] for name in names] for point in points])
    metric = metric_named("wer", tokenized=False)
    rows = np.array(metric.statistics([path.text for path in paths], [pair[1]]))
    return np.asarray(rows[np.argmin(features @ weights.T, axis=0)])
