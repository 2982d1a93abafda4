"""The bi-lexical parameters p(f | c, e): a spoken word, given its class and a source word."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus, places_of
from cascade._engine.fst.indexing import Floats, Ints
from cascade._engine.fst.symbols import EPSILON
from cascade._io.progress import task

ITERATIONS = 6
_BATCH_CELLS = 1 << 20
_LEAST_PROBABILITY = 1e-4


@dataclass(frozen=True, eq=False)
class BiLexicon:
    """Entry k is the word `words[k]` in the class `classes[k]`, and `lexical[k]` is p(f | c).

    The source word `sources[e]` has the `entries` and `probabilities` from `offsets[e]` up to
    `offsets[e + 1]`. The first is the empty word. What its probabilities leave over in a class,
    which is everything for an unknown word, is shared out as p(f | c).
    """

    words: Ints
    classes: Ints
    lexical: Floats
    sources: list[str]
    offsets: Ints
    entries: Ints
    probabilities: Floats

    @classmethod
    def train(
        cls,
        source: Corpus,
        target: Corpus,
        tags: Ints,
        lexical: Floats,
        iterations: int = ITERATIONS,
    ) -> Self:
        """Equation 5 by EM, and then equation 6. `lexical` is words × classes."""
        words, classes = np.nonzero(lexical)
        numbers = np.cumsum(lexical > 0).reshape(lexical.shape) - 1
        keys, batches = _cells(source, target, numbers[target.tokens, tags], len(words))
        e, k = np.divmod(keys, len(words))
        joint = np.ones(len(keys))
        with task("Estimating the bi-lexical parameters", iterations) as advance:
            for _ in range(iterations):
                joint = _shares(_expected_links(joint, batches), e)
                advance()
        p = _shares(joint, e * lexical.shape[1] + classes[k])
        kept = p >= _LEAST_PROBABILITY
        sources = [EPSILON, *source.symbols]
        offsets = np.searchsorted(e[kept], np.arange(len(sources) + 1))
        return cls(words, classes, lexical[words, classes], sources, offsets, k[kept], p[kept])

    def given(self, sentence: Sequence[str]) -> tuple[Floats, Floats]:
        """For each entry: p(f | c, sentence), and the strongest source word's share in that."""
        total, strongest = np.zeros(len(self.words)), np.zeros(len(self.words))
        known = [self._numbers[word] for word in (EPSILON, *sentence) if word in self._numbers]
        for e in known:
            row = slice(self.offsets[e], self.offsets[e + 1])
            entries, p = self.entries[row], self.probabilities[row]
            total[entries] += p
            strongest[entries] = np.maximum(strongest[entries], p)
        positions = len(sentence) + 1
        left = np.maximum(positions - np.bincount(self.classes, total), 0)
        total += left[self.classes] * self.lexical
        return total / positions, strongest / np.maximum(total, np.finfo(float).tiny)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {word: e for e, word in enumerate(self.sources)}


@dataclass(frozen=True)
class _Batch:
    """A cell is a target token with one position of its source. It has the pair
    `pairs[cells[i]]`, and each token has `sizes` consecutive cells."""

    pairs: Ints
    cells: NDArray[np.int32]
    sizes: Ints


def _cells(source: Corpus, target: Corpus, entries: Ints, count: int) -> tuple[Ints, list[_Batch]]:
    """The sorted keys of the pairs of a source word and an entry that occur together."""
    found = list(_keyed_cells(source, target, entries, count))
    keys = np.sort(np.concatenate([each.pairs for each in found]))
    keys = keys[np.diff(keys, prepend=-1) > 0]
    return keys, [_Batch(np.searchsorted(keys, b.pairs), b.cells, b.sizes) for b in found]


def _keyed_cells(source: Corpus, target: Corpus, entries: Ints, count: int) -> Iterator[_Batch]:
    words = np.insert(source.tokens.astype(np.int64) + 1, source.offsets[:-1], 0)
    sentences = np.repeat(np.arange(len(target)), np.diff(target.offsets))
    offsets = source.offsets + np.arange(len(source) + 1)  # with the empty words
    sizes = np.diff(offsets)[sentences]
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _BATCH_CELLS)) + 1
    for tokens in np.split(np.arange(len(entries)), cuts):
        size, (places, _) = sizes[tokens], places_of(offsets, sentences[tokens])
        keys = words[places] * count + np.repeat(entries[tokens], size)
        pairs, cells = np.unique(keys, return_inverse=True)
        yield _Batch(pairs, cells.astype(np.int32), size)


def _expected_links(joint: Floats, batches: Sequence[_Batch]) -> Floats:
    counts = np.zeros(len(joint))
    for batch in batches:
        p = joint[batch.pairs][batch.cells]
        totals = np.add.reduceat(p, np.cumsum(batch.sizes) - batch.sizes)
        counts[batch.pairs] += np.bincount(batch.cells, p / np.repeat(totals, batch.sizes))
    return counts


def _shares(values: Floats, groups: Ints) -> Floats:
    return np.asarray(values / np.bincount(groups, values)[groups])
