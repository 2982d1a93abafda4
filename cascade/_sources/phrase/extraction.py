"""Counts the phrase pairs of an aligned text, with only a shard of them in memory at a time.

Each shard of the text sends its pairs to the parts of their source phrases. Those count them, and
report each to the part of its target phrase, which answers with that phrase's label and sums.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._native import _phrase
from cascade._parallel import Shared
from cascade._parallel.spill import Runs, Workspace, count_shards, cut
from cascade._sources.align import Alignments
from cascade._sources.phrase.counts import Counts
from cascade._sources.phrase.stream import Inventory
from cascade._sources.phrase.table import Costs, Numbers
from cascade._sources.phrase.words import WordTable

_Ints: TypeAlias = NDArray[np.int32]
_Offsets: TypeAlias = NDArray[np.int64]
_Text: TypeAlias = tuple[_Ints, _Offsets, _Ints, _Offsets, _Ints, _Offsets]

SHARD_SPANS = 100_000
"""Of source words. Each gives about one pair."""

# What a stage takes for each number, or each entry, that it is given.
_EXTRACTING_BYTES = 5
_COUNTING_BYTES = 24
_SCORING_BYTES = 500


def _shards_of(source: Corpus, max_length: int) -> list[slice]:
    lengths = np.diff(source.offsets)
    spans = lengths * np.minimum(lengths, max_length)
    return cut(spans, count_shards(int(spans.sum()), SHARD_SPANS))


@dataclass(frozen=True)
class Block:
    """Some of the pairs that are kept: their labels, and what is counted of them and of their
    phrases."""

    sources: Numbers
    targets: Numbers
    pairs: Counts
    of_sources: Counts
    of_targets: Counts
    lexical_costs: Costs


class PairCounts:
    """A pair that occurs once is kept only if its source has up to `longest_singleton` words.

    `corpus` sums all pairs, and `spectrum` says how many occur no, one, two and so on times.
    `words` has the probabilities that the lexical costs rest on.
    """

    def __init__(
        self,
        source: Corpus,
        target: Corpus,
        alignments: Alignments,
        workspace: Workspace,
        *,
        max_length: int,
        longest_singleton: int,
    ) -> None:
        shards = _shards_of(source, max_length)
        self.words = WordTable.count(source, target, alignments, shards, workspace)
        self._workspace, self._entries = workspace, workspace.spill_buffer()
        self.source = Inventory(source.symbols, workspace)
        self.target = Inventory(target.symbols, workspace)

        def text(number: int) -> _Text:
            shard = shards[number]
            f, e, a = source.part(shard), target.part(shard), alignments.part(shard)
            return f.tokens, f.offsets, e.tokens, e.offsets, a.links, a.offsets

        occurrences = workspace.runs(len(shards))
        lexicon = Shared(_lexicon, self.words)
        needs = [
            _EXTRACTING_BYTES * _phrase.extracted_size(text(number), max_length)
            if workspace.is_limited
            else 0
            for number in range(len(shards))
        ]
        work = partial(_extract, lexicon, max_length, len(shards))
        for run in workspace.map("extracting phrases", work, text, needs):
            occurrences.add(*run)
        del lexicon, work
        self._answers = self._count_by_target(self._count_by_source(occurrences, longest_singleton))

    def blocks(self) -> Iterator[Block]:
        """To be read once."""
        for part in self._workspace.steps("scoring phrases", _SCORING_BYTES * self._entries.rows()):
            sources, rows, lexical_costs, sums = self._entries[part]
            answers = self._answers.part(part)
            yield Block(
                sources=self.source.first_labels[part] + sources,
                targets=answers[:, 0],
                pairs=Counts(rows),
                of_sources=Counts(sums.take(sources, axis=0)),
                of_targets=Counts(answers[:, 1:]),
                lexical_costs=lexical_costs,
            )
        self._entries.clear()
        self._answers.clear()

    def _count_by_source(self, occurrences: Runs, longest_singleton: int) -> Runs:
        parts = occurrences.parts
        reports, totals, spectra = self._workspace.runs(parts), [], []
        for phrases, entries, run, (total, spectrum) in self._workspace.map(
            "counting source phrases",
            lambda part: _phrase.count_by_source(part, longest_singleton, parts),
            occurrences.part,
            _COUNTING_BYTES * occurrences.sizes(),
        ):
            self.source.add(*phrases)
            self._entries.add(*entries)
            reports.add(*run)
            totals.append(total)
            spectra.append(spectrum)
        occurrences.clear()
        self.corpus = Counts(np.sum(totals, axis=0, keepdims=True))
        self.spectrum: NDArray[np.int64] = np.sum(spectra, axis=0)
        return reports

    def _count_by_target(self, reports: Runs) -> Runs:
        answers = self._workspace.runs(len(reports))
        for phrases, rows, bounds in self._workspace.map(
            "counting target phrases",
            lambda part: _phrase.count_by_target(*part),
            lambda part: (reports.part(part), reports.bounds(part)),
            _COUNTING_BYTES * reports.sizes(),
        ):
            labelled = rows.copy()  # what comes from a cluster may be read-only
            labelled[:, 0] += self.target.add(*phrases)
            answers.add(labelled, bounds)
        reports.clear()
        return answers


def _lexicon(words: WordTable) -> _phrase.Lexicon:
    return _phrase.Lexicon(words.words, words.probabilities)


def _extract(
    lexicon: Shared[_phrase.Lexicon], max_length: int, parts: int, text: _Text
) -> tuple[_Ints, _Offsets]:
    return _phrase.extract(text, lexicon.value, max_length, parts)
