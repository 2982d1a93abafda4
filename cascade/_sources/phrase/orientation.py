"""p(orientation | phrase pair), towards the phrase before and the one after (Koehn et al. 2005)."""

import numpy as np
from numpy.typing import NDArray

from cascade._engine.reordering import ORIENTATIONS
from cascade._sources.phrase.counts import Counts
from cascade._sources.phrase.table import Costs

_PRIOR = 4  # in occurrences


def orientation_costs(
    pairs: Counts, sources: Counts, targets: Counts, corpus: Counts
) -> dict[str, Costs]:
    """Most pairs are rare, so each is drawn towards the mean of its two phrases, and those towards
    the whole corpus (Chen, Foster and Kuhn 2013).
    """
    costs = {}
    columns = (each.oriented for each in (pairs, sources, targets, corpus))
    for name, of_pair, of_source, of_target, of_corpus in zip(ORIENTATIONS, *columns, strict=True):
        overall = (of_corpus + 1) / (corpus.occurrences + 3)
        by_phrase = _smoothed(of_source, sources, overall) + _smoothed(of_target, targets, overall)
        costs[name] = -np.log(_smoothed(of_pair, pairs, by_phrase / 2)).astype(np.float32)
    return costs


def _smoothed(
    own: NDArray[np.integer], counts: Counts, prior: NDArray[np.floating]
) -> NDArray[np.float64]:
    return np.asarray((own + _PRIOR * prior) / (counts.occurrences + _PRIOR), np.float64)
