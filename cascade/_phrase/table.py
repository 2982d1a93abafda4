"""A phrase table as arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._fst.corpus import Corpus

Numbers: TypeAlias = NDArray[np.integer]
Costs: TypeAlias = NDArray[np.float32]

STANDARD_SCORES = ("inverse_phrase", "inverse_lexical", "direct_phrase", "direct_lexical")
"""p(f|e), lex(f|e), p(e|f) and lex(e|f), in the order of Moses' columns."""


@dataclass(frozen=True)
class Side:
    """One language's half of a table: its distinct phrases, and the phrase of each entry."""

    phrases: Corpus
    entries: Numbers

    @property
    def lengths(self) -> Numbers:
        """Of each entry's phrase."""
        return np.diff(self.phrases.offsets)[self.entries]

    def single_words(self) -> dict[str, int]:
        """The phrase of each word that is one by itself."""
        phrases = self.phrases
        single = np.flatnonzero(np.diff(phrases.offsets) == 1)
        words = phrases.tokens[phrases.offsets[single]].tolist()
        return {phrases.symbols[w]: i for w, i in zip(words, single.tolist(), strict=True)}

    def words_never_alone(self) -> list[str]:
        alone = self.single_words()
        return [word for word in self.phrases.symbols if word not in alone]

    def phrases_in(self, other: "Side") -> Numbers:
        """For each entry, the number that its phrase has in `other`, or -1."""
        numbers = {tuple(phrase): number for number, phrase in enumerate(other.phrases)}
        found = np.array([numbers.get(tuple(phrase), -1) for phrase in self.phrases], np.int64)
        return found[self.entries]

    def select(self, kept: NDArray[np.bool_]) -> Self:
        """Some of the entries, with only the phrases that they use."""
        phrases, entries = self.phrases, self.entries[kept]
        used = np.bincount(entries, minlength=len(phrases)) > 0
        lengths = np.diff(phrases.offsets)
        tokens = phrases.tokens[np.repeat(used, lengths)]
        offsets = np.append(0, np.cumsum(lengths[used]))
        return type(self)(Corpus(phrases.symbols, tokens, offsets), np.cumsum(used)[entries] - 1)

    def with_words(self, words: Sequence[str]) -> Self:
        """The same entries, and then one for each of `words`."""
        phrases, numbers = self.phrases, self.single_words()
        new = [word for word in dict.fromkeys(words) if word not in numbers]
        numbers |= {word: number for number, word in enumerate(new, len(phrases))}
        labels = {word: i for i, word in enumerate(dict.fromkeys([*phrases.symbols, *new]))}
        tokens = np.append(phrases.tokens, np.array([labels[word] for word in new], np.int32))
        offsets = np.append(phrases.offsets, phrases.offsets[-1] + 1 + np.arange(len(new)))
        entries = np.append(self.entries, np.array([numbers[word] for word in words], np.int32))
        return type(self)(Corpus(list(labels), tokens, offsets), entries)


@dataclass(frozen=True)
class PhraseTable:
    """`costs` has a named column for each feature, with a value for each entry."""

    source: Side
    target: Side
    costs: dict[str, Costs]

    def __len__(self) -> int:
        return len(self.source.entries)

    def rows_in(self, other: "PhraseTable") -> Numbers:
        """For each entry, the row that has the same pair in `other`, or -1."""
        keys = other.source.entries.astype(np.int64) << 32 | other.target.entries
        wanted = self.source.phrases_in(other.source) << 32 | self.target.phrases_in(other.target)
        order = np.argsort(keys)
        rows = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
        return np.where(keys[rows] == wanted, rows, -1)

    def select(self, kept: NDArray[np.bool_]) -> Self:
        costs = {name: column[kept] for name, column in self.costs.items()}
        return type(self)(self.source.select(kept), self.target.select(kept), costs)

    def with_word_pairs(
        self, sources: Sequence[str], targets: Sequence[str], costs: Mapping[str, ArrayLike]
    ) -> Self:
        """More entries, of one word on each side. Whatever cost is not given is 0."""

        def column(name: str) -> Costs:
            old = self.costs.get(name, np.zeros(len(self), np.float32))
            new = np.broadcast_to(costs.get(name, 0), len(sources))
            return np.concatenate([old, new], dtype=np.float32)

        columns = {name: column(name) for name in {**self.costs, **costs}}
        return type(self)(self.source.with_words(sources), self.target.with_words(targets), columns)
