"""p(orientation | phrase pair), towards the phrase before and the one after (Koehn et al. 2005)."""

import numpy as np
from numpy.typing import NDArray

from cascade._phrase.table import Costs, Numbers
from cascade._search.reordering import ORIENTATIONS

_PRIOR = 4  # in occurrences


def orientation_costs(
    counts: Numbers, oriented: Numbers, sources: Numbers, targets: Numbers, kept: NDArray[np.bool_]
) -> dict[str, Costs]:
    """`oriented` has each pair's counts of the first four ORIENTATIONS; the rest are discontinuous.

    Most pairs are rare, so each is drawn towards the mean of its two phrases, and those towards the
    whole corpus (Chen, Foster and Kuhn 2013).
    """
    rest = counts[:, None] - oriented[:, :2] - oriented[:, 2:]
    costs = {}
    for name, own in zip(ORIENTATIONS, [*oriented.T, *rest.T], strict=True):
        overall = (own.sum() + 1) / (counts.sum() + 3)
        by_phrase = [
            _smoothed(np.bincount(side, own), np.bincount(side, counts), overall)[side[kept]]
            for side in (sources, targets)
        ]
        p = _smoothed(own[kept], counts[kept], np.mean(by_phrase, axis=0))
        costs[name] = -np.log(p).astype(np.float32)
    return costs


def _smoothed(
    own: NDArray[np.number], total: NDArray[np.number], prior: float | NDArray[np.float64]
) -> NDArray[np.float64]:
    return np.asarray((own + _PRIOR * prior) / (total + _PRIOR), np.float64)
