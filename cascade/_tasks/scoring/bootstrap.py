"""How far a score would move on another test set of the same kind: the bootstrap over segments."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._tasks.scoring.metric import Metric

Statistics: TypeAlias = NDArray[np.int64]
"""A row for each segment."""

RESAMPLES = 1000


@dataclass(frozen=True, kw_only=True)
class Difference:
    """A system's score less its baseline's, with a 95% interval and a two-sided p."""

    value: float
    low: float
    high: float
    p: float
    relative: tuple[float, float, float] | None
    """The first three in percent of the baseline's score, unless that may be 0."""


def interval(metric: Metric, rows: Statistics) -> tuple[float, float]:
    return _middle(_resampled(metric, rows))


def difference(metric: Metric, rows: Statistics, baseline: Statistics) -> Difference:
    """Paired: both are scored on the same samples."""
    own, other = (metric.value(each.sum(axis=0).tolist()) for each in (rows, baseline))
    others = _resampled(metric, baseline)
    gap, gaps = own - other, _resampled(metric, rows) - others
    low, high = _middle(gaps)
    as_far = int(np.count_nonzero(abs(gaps - gap) >= abs(gap)))  # as if the true gap were 0
    relative = (100 * gap / other, *_middle(100 * gaps / others)) if others.all() else None
    p = (1 + as_far) / (1 + RESAMPLES)
    return Difference(value=gap, low=low, high=high, p=p, relative=relative)


def _resampled(metric: Metric, rows: Statistics) -> NDArray[np.float64]:
    """The seed is fixed, so sets of one size get the same samples."""
    random, size = np.random.default_rng(0), len(rows)
    counts = (
        np.bincount(random.integers(size, size=size), minlength=size) for _ in range(RESAMPLES)
    )
    return np.array([metric.value((each @ rows).tolist()) for each in counts])


def _middle(values: NDArray[np.float64]) -> tuple[float, float]:
    low, high = np.percentile(values, [2.5, 97.5])
    return float(low), float(high)
