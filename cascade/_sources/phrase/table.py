"""A phrase table as arrays."""

from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus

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
