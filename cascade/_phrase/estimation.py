"""From aligned text to a scored phrase table."""

import numpy as np
from numpy.typing import NDArray

from cascade._align import Alignments
from cascade._fst.corpus import Corpus
from cascade._lm.model import blocks
from cascade._native import _phrase
from cascade._phrase.orientation import orientation_costs
from cascade._phrase.smoothing import PhraseSmoothing, conditional
from cascade._phrase.table import STANDARD_SCORES, Costs, PhraseTable, Side
from cascade._phrase.words import WordTable
from cascade._progress import task

_SENTENCES_PER_STEP = 2000
_LONGEST_SINGLETON = 4  # a longer source phrase seldom recurs, so its chance pairs are not missed
_FLOOR = 1e-3  # the phrase probabilities of an entry that expansion adds


def estimate_table(
    source: Corpus,
    target: Corpus,
    alignments: Alignments,
    *,
    max_length: int,
    smoothing: PhraseSmoothing,
    pruning: bool,
    expansion: bool,
    orientations: bool,
) -> PhraseTable:
    """The four standard scores. Pairs that `pruning` drops still count in those of the rest."""
    pairs = _extract(source, target, alignments, max_length)
    with task("Scoring phrases"):
        f, e, counts = pairs.sources(), pairs.targets(), pairs.counts()
        sources = Side(Corpus(source.symbols, *pairs.source_phrases()), f)
        targets = Side(Corpus(target.symbols, *pairs.target_phrases()), e)
        kept = (counts > 1) | (sources.lengths <= _LONGEST_SINGLETON) | (not pruning)
        words = WordTable.count(source, target, alignments)
        inverse, direct = _lexical_costs(words, pairs, np.flatnonzero(kept)).T
        columns = (
            -np.log(conditional(counts, f, e, smoothing)[kept]).astype(np.float32),
            inverse,
            -np.log(conditional(counts, e, f, smoothing)[kept]).astype(np.float32),
            direct,
        )
        costs = dict(zip(STANDARD_SCORES, columns, strict=True))
        if orientations:
            costs |= orientation_costs(counts, pairs.orientations(), f, e, kept)
        table = PhraseTable(sources.select(kept), targets.select(kept), costs)
        return _expanded(table, words) if expansion else table


def _extract(
    source: Corpus, target: Corpus, alignments: Alignments, max_length: int
) -> _phrase.Extractor:
    extractor = _phrase.Extractor(max_length)
    text = source.tokens, source.offsets, target.tokens, target.offsets
    steps = list(blocks(range(len(source)), _SENTENCES_PER_STEP))
    with task("Extracting phrases", len(steps)) as advance:
        for step in steps:
            extractor.add(*text, alignments.links, alignments.offsets, step.start, step.stop)
            advance()
    return extractor


def _lexical_costs(words: WordTable, pairs: _phrase.Extractor, chosen: NDArray[np.int64]) -> Costs:
    lexicon = _phrase.Lexicon(words.words, words.probabilities)
    costs = np.empty((len(chosen), 2), np.float32)
    for block in blocks(range(len(chosen))):
        costs[block] = lexicon.score(pairs, chosen[block])
    return costs


def _expanded(table: PhraseTable, words: WordTable) -> PhraseTable:
    """Dixon et al.'s expansion: a word that is no phrase by itself gets its best link as one."""
    sources, targets = table.source.phrases.symbols, table.target.phrases.symbols
    alone = table.source.single_words()
    rows = words.best_rows(np.flatnonzero([word not in alone for word in sources]))
    inverse, direct = -np.log(words.probabilities[rows].T)
    columns = -np.log(_FLOOR), inverse, -np.log(_FLOOR), direct
    typical = {name: np.median(column) for name, column in table.costs.items() if len(column)}
    return table.with_word_pairs(
        [sources[word] for word in words.words[rows, 0]],
        [targets[word] for word in words.words[rows, 1]],
        {**typical, **dict(zip(STANDARD_SCORES, columns, strict=True))},
    )
