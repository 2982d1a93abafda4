"""The lexical probabilities of all word pairs, held in parts. A shard sees those of its own."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._native import _align as native
from cascade._native import _arrays
from cascade._parallel.spill import Runs, Workspace

Numbers: TypeAlias = NDArray[np.int32]

STAGE = "aligning words"
STEM_LETTERS = 4

_BYTES_PER_ROW = 80


@dataclass(frozen=True)
class Vocabulary:
    """One language's words as align/lexicon.h has them: NULL is 0, and the rest come by parts."""

    words: Numbers  # of each of the corpus's symbols
    stems: Numbers
    shares: NDArray[np.float32]
    uniform: float
    bounds: NDArray[np.int64]  # the first word of each part, and then the end

    @classmethod
    def of_both(
        cls, source: Corpus, target: Corpus, parts: int
    ) -> tuple["Vocabulary", "Vocabulary"]:
        numbers: defaultdict[str, int] = defaultdict(count(1).__next__)

        def of(corpus: Corpus, parts: int) -> Vocabulary:
            spelled = (numbers[word[:STEM_LETTERS].casefold()] for word in corpus.symbols)
            stems = np.array([0, *spelled], np.int32)
            frequencies = np.append(0, corpus.frequencies())
            by_stem = np.bincount(stems, frequencies)
            shares = (frequencies / np.maximum(by_stem[stems], 1)).astype(np.float32)
            order, bounds = _arrays.group(stems % parts, parts)
            words = np.argsort(order)[1:].astype(np.int32)
            return cls(words, stems[order], shares[order], 1 / np.count_nonzero(by_stem), bounds)

        return of(source, parts), of(target, 1)


class Lexicon:
    """t(target | source) and t(source | target), at first uniform.

    `pairs` has each shard's word pairs, in order of their source words. A pair's part goes by its
    source stem, and a shard's counts and probabilities travel as a run with a stretch for each.
    """

    def __init__(
        self, source: Vocabulary, target: Vocabulary, pairs: Iterable[Numbers], workspace: Workspace
    ) -> None:
        self._sides, self._workspace = (source, target), workspace
        met = workspace.runs(len(source.bounds) - 1)
        self._bounds = []
        for words in pairs:
            self._bounds.append(np.searchsorted(words[:, 0], source.bounds))
            met.add(words, self._bounds[-1])
        self._needs = _BYTES_PER_ROW * met.sizes()
        self._rows, self._pairs = workspace.spill_buffer(), workspace.spill_buffer()
        for part in workspace.steps(STAGE, self._needs):
            words = met.part(part)
            rows, firsts = _arrays.number_pairs(words[:, 0], words[:, 1])
            words = words.take(firsts, axis=0)
            stems = source.stems.take(words[:, 0]), target.stems.take(words[:, 1])
            self._rows.add(rows)
            self._pairs.add(words, _arrays.number_pairs(*stems)[0])
        met.clear()
        self._probabilities: Runs | None = None

    def of_shard(self, shard: int) -> NDArray[np.float32]:
        """A row for each of its pairs."""
        if self._probabilities is None:
            return np.ones((self._bounds[shard][-1], 2), np.float32)
        return self._probabilities.part(shard)

    def estimate(self, links: Iterable[NDArray[np.float32]]) -> None:
        """The M step, from the links that each shard expects for its pairs."""
        workspace, (source, target) = self._workspace, self._sides
        expected, summed = workspace.runs(len(self._pairs)), workspace.spill_buffer()
        for own, bounds in zip(links, self._bounds, strict=True):
            expected.add(own, bounds)
        self._probabilities = workspace.runs(len(self._bounds))
        estimator = native.Estimator(
            source.stems, source.shares, source.uniform, target.stems, target.shares, target.uniform
        )
        for part in workspace.steps(STAGE, self._needs):
            (words, stem_pairs), [rows] = self._pairs[part], self._rows[part]
            summed.add(total := np.bincount(rows, expected.part(part)).astype(np.float64))
            estimator.tally(words, stem_pairs, total)
        for part in workspace.steps(STAGE, self._needs):
            (words, stem_pairs), [rows] = self._pairs[part], self._rows[part]
            probabilities = estimator.estimate(words, stem_pairs, summed[part][0])
            self._probabilities.add(probabilities.take(rows, axis=0), expected.bounds(part))
