"""The lexicon p(f | f', e) and the source bigram p(f | f'), as arrays.

Words are numbered as an estimated n-gram model numbers them: <s>, </s>, <unk> and then the rest.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from cascade._engine.fst.indexing import Floats, Ints
from cascade._sources.lm import NgramModel

Mixture: TypeAlias = Mapping[int, float]
"""Source words, and a weight for each."""

START_WORD, END_WORD, UNKNOWN_WORD, FIRST_WORD = range(4)


@dataclass(frozen=True, eq=False)
class Sparse:
    """A matrix with a row for each source word, as its entries in order of row and column."""

    rows: Ints
    columns: Ints
    values: Floats

    def mixed(self, mixture: Mixture, width: int) -> Floats:
        """The weighted sum of some rows."""
        total = np.zeros(width)
        for row, weight in mixture.items():
            entries = slice(*self.rows.searchsorted([row, row + 1]))
            total[self.columns[entries]] += weight * self.values[entries]
        return total


@dataclass(frozen=True, eq=False)
class Lexicon:
    """p(f | f', e) = own(f', pair) + (1 - taken(f', e)) p(f | e), for the promising pairs (f, e).

    The pairs are in order of e. One of them is (<unk>, <unk>).
    """

    sources: list[str]
    targets: list[str]
    f: Ints
    e: Ints
    inverse: Floats  # p(f | e)
    direct: Floats  # p(e | f)
    own: Sparse
    taken: Sparse

    def after(self, previous: Mixture, pairs: Ints) -> Floats:
        """Σ previous(f') p(f | f', e), for weights that sum to 1."""
        backoffs = 1 - self.taken.mixed(previous, len(self.targets))[self.e[pairs]]
        return self.own.mixed(previous, len(self.f))[pairs] + backoffs * self.inverse[pairs]


@dataclass(frozen=True, eq=False)
class Bigram:
    """p(f | f') = own(f, f') + backoffs(f') unigrams(f)."""

    own: Sparse
    backoffs: Floats
    unigrams: Floats

    @classmethod
    def of(cls, model: NgramModel) -> Self:
        size = len(model.symbols)
        p = np.exp(-model.costs[1:], dtype=np.float64)
        backoffs = np.exp(-model.backoffs[1 : size + 1], dtype=np.float64)
        previous = np.repeat(np.arange(size), np.diff(model.first_child[1 : size + 2]))
        words = model.words[size + 1 :].astype(np.int64)
        own = np.maximum(p[size:] - backoffs[previous] * p[words], 0)
        order = np.argsort(words, kind="stable")
        return cls(Sparse(words[order], previous[order], own[order]), backoffs, p[:size])

    def before(self, following: Mixture) -> Floats:
        """Σ p(f | f') following(f), for every f'."""
        unigram = sum(weight * float(self.unigrams[f]) for f, weight in following.items())
        return self.own.mixed(following, len(self.unigrams)) + unigram * self.backoffs
