"""The M step for lexical probabilities, which back off from words to their stems."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._fst.corpus import Corpus
from cascade._native._align import smooth

Numbers: TypeAlias = NDArray[np.int32]

STEM_LETTERS = 4
SAME_STEM_COUNT = 3.0  # imaginary links between stems of one spelling: names, numbers, cognates
WORD_PRIOR_COUNT = 5.0
STEM_PRIOR_COUNT = 1.0
DISCOUNT = 0.3
FLOOR = 1e-12  # keeps forward-backward within single precision


@dataclass(frozen=True)
class _Side:
    """One language's half of the word pairs and of the stem pairs. NULL is 0, and never made."""

    words: Numbers
    stems: Numbers
    shares: NDArray[np.float32]  # p(word | its stem), for each word pair
    uniform: NDArray[np.float32]  # p(stem), for each stem pair


class LexiconEstimator:
    """Turns the links counted for word pairs into t(target | source) and t(source | target).

    `pairs` has a row for each pair: a source token and a target token, or -1 for NULL.
    """

    def __init__(self, pairs: NDArray[np.int32], source: Corpus, target: Corpus) -> None:
        numbers: defaultdict[str, int] = defaultdict(count(1).__next__)
        source_stems, target_stems = (
            np.array([0] + [numbers[word[:STEM_LETTERS].casefold()] for word in corpus.symbols])
            for corpus in (source, target)
        )
        sources, targets = pairs[:, 0] + 1, pairs[:, 1] + 1
        base = len(numbers) + 1
        keys, self._stem_pairs = np.unique(
            source_stems[sources] * base + target_stems[targets], return_inverse=True
        )
        self._source = _side(source, source_stems, sources, keys // base)
        self._target = _side(target, target_stems, targets, keys % base)
        self._same_stem = self._source.stems == self._target.stems

    def uniform(self) -> NDArray[np.float32]:
        return np.ones((len(self._stem_pairs), 2), np.float32)

    def estimate(self, links: NDArray[np.float64]) -> NDArray[np.float32]:
        stem_links = np.asarray(np.bincount(self._stem_pairs, links), np.float64)
        stem_links[self._same_stem] += SAME_STEM_COUNT
        lexicon = np.empty((len(links), 2), np.float32)
        lexicon[:, 0] = self._direction(links, stem_links, self._source, self._target)
        lexicon[:, 1] = self._direction(links, stem_links, self._target, self._source)
        return lexicon

    def _direction(
        self, links: NDArray[np.float64], stem_links: NDArray[np.float64], given: _Side, made: _Side
    ) -> NDArray[np.float32]:
        by_stem = smooth(stem_links, given.stems, made.uniform, STEM_PRIOR_COUNT, DISCOUNT)
        prior = by_stem.take(self._stem_pairs) * made.shares
        return smooth(links, given.words, prior, WORD_PRIOR_COUNT, DISCOUNT) + FLOOR


def _side(
    corpus: Corpus, stem_of: NDArray[np.int64], words: Numbers, stems: NDArray[np.int64]
) -> _Side:
    frequencies = np.bincount(corpus.tokens + 1, minlength=len(stem_of))
    stem_frequencies = np.bincount(stem_of, frequencies)
    shares = (frequencies / np.maximum(stem_frequencies[stem_of], 1)).astype(np.float32)
    uniform = ((stems > 0) / np.count_nonzero(stem_frequencies)).astype(np.float32)
    return _Side(words, stems.astype(np.int32), shares[words], uniform)
