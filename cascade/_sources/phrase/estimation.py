"""From aligned text to a scored phrase table."""

from collections.abc import Iterator, Mapping

import numpy as np

from cascade._engine.fst.corpus import Corpus
from cascade._engine.reordering import ORIENTATIONS
from cascade._io.errors import DataError
from cascade._parallel.spill import Workspace
from cascade._sources.align import Alignments
from cascade._sources.phrase.extraction import Block, PairCounts
from cascade._sources.phrase.orientation import orientation_costs
from cascade._sources.phrase.smoothing import PhraseSmoothing, conditional
from cascade._sources.phrase.stream import Entries, TableStream
from cascade._sources.phrase.table import STANDARD_SCORES, Costs
from cascade._sources.phrase.words import WordTable

_LONGEST_SINGLETON = 4  # a longer source phrase seldom recurs, so its chance pairs are not missed
_FLOOR = 1e-3  # the phrase probabilities of an entry that expansion adds

_BYTES_PER_WORD, _BYTES_PER_WORD_PAIR = 400, 40


def estimate_table(
    source: Corpus,
    target: Corpus,
    alignments: Alignments,
    workspace: Workspace,
    *,
    max_length: int,
    smoothing: PhraseSmoothing,
    pruning: bool,
    expansion: bool,
    orientations: bool,
) -> TableStream:
    """The four standard scores. Pairs that `pruning` drops still count in those of the rest."""
    longest = _LONGEST_SINGLETON if pruning else max_length
    counts = PairCounts(
        source, target, alignments, workspace, max_length=max_length, longest_singleton=longest
    )
    words, oriented = counts.words, ORIENTATIONS if orientations else ()

    def entries() -> Iterator[Entries]:
        medians = []
        for block in counts.blocks():
            costs = _standard_costs(block, counts, smoothing)
            if oriented and len(block.sources):
                costs |= orientation_costs(
                    block.pairs, block.of_sources, block.of_targets, counts.corpus
                )
                medians.append([np.median(costs[name]) for name in oriented])
            yield Entries(block.sources, block.targets, costs)
        vocabulary = len(source.symbols) + len(target.symbols)
        need = _BYTES_PER_WORD * vocabulary + _BYTES_PER_WORD_PAIR * len(words.words)
        workspace.reserve(need, "adding words to the phrase table")
        if expansion:
            typical = np.median(medians, axis=0) if medians else []
            yield _expansion(table, words, dict(zip(oriented, typical, strict=False)))
        if not len(table.source):
            raise DataError("the word links give no phrase pair at all; check the alignment")

    table = TableStream(counts.source, counts.target, [*STANDARD_SCORES, *oriented], entries())
    return table


def _standard_costs(
    block: Block, counts: PairCounts, smoothing: PhraseSmoothing
) -> dict[str, Costs]:
    f, e = block.of_sources, block.of_targets
    inverse, direct = (
        -np.log(conditional(block.pairs, made, given, counts.spectrum, smoothing), dtype=np.float64)
        for made, given in ((f, e), (e, f))
    )
    columns = inverse, block.lexical_costs[:, 0], direct, block.lexical_costs[:, 1]
    return {
        name: each.astype(np.float32) for name, each in zip(STANDARD_SCORES, columns, strict=True)
    }


def _expansion(table: TableStream, words: WordTable, typical: Mapping[str, float]) -> Entries:
    """Dixon et al.'s expansion: a word that is no phrase by itself gets its best link as one."""
    sources, targets = table.source.symbols, table.target.symbols
    rows = words.best_rows(np.flatnonzero([word not in table.source.alone for word in sources]))
    inverse, direct = -np.log(words.probabilities[rows].T)
    columns = -np.log(_FLOOR), inverse, -np.log(_FLOOR), direct
    return table.word_pairs(
        [sources[word] for word in words.words[rows, 0]],
        [targets[word] for word in words.words[rows, 1]],
        {**typical, **dict(zip(STANDARD_SCORES, columns, strict=True))},
    )
