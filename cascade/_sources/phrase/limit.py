"""Moses' table limit: each source phrase keeps its most promising translations."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.symbols import UNKNOWN
from cascade._sources.lm.model import NO_WORD, NgramModel, blocks
from cascade._sources.phrase.graphs import WORD_COST, WORD_PENALTY
from cascade._sources.phrase.table import PhraseTable


def limited(
    table: PhraseTable, limit: int, lms: Mapping[str, NgramModel], weights: Mapping[str, float]
) -> PhraseTable:
    """Entries are ranked by their weighted cost out of context. The earlier wins a tie."""
    costs = weights[WORD_PENALTY] * WORD_COST * table.target.lengths
    for name, column in table.costs.items():
        costs += weights[name] * column
    for name, lm in lms.items():
        costs += weights[name] * _costs_alone(table.target.phrases, lm)[table.target.entries]
    order = np.lexsort((costs, table.source.entries))
    sources = table.source.entries[order]
    kept = np.empty(len(table), bool)
    kept[order] = np.arange(len(table)) - np.searchsorted(sources, sources) < limit
    return table.select(kept)


def _costs_alone(phrases: Corpus, lm: NgramModel) -> NDArray[np.float64]:
    """Each phrase's cost, with no <s> before it and no </s> after it."""
    numbers = {symbol: word for word, symbol in enumerate(lm.symbols)}
    words = np.array([numbers.get(each, numbers[UNKNOWN]) for each in phrases.symbols], np.int32)
    trie, (_, end) = lm.trie(), lm.boundaries
    totals = np.empty(len(phrases))
    for block in blocks(range(len(phrases))):
        bounds = phrases.offsets[block.start : block.stop + 1]
        tokens = phrases.tokens[bounds[0] : bounds[-1]]
        text = np.insert(words[tokens], bounds[1:] - bounds[0], end)
        costs = trie.word_costs(text, NO_WORD, end)[text != end]
        owners = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        totals[block] = np.bincount(owners, costs, len(bounds) - 1)
    return totals
