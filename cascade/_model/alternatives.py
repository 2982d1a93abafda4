"""What a word search finds beside its best path: n-best lists and lattices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import unescape
from cascade._engine.tuples.fst import TupleFst
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.query import Query
from cascade._model.reading import Reader
from cascade._native import _engine

# Different symbols of a joint model may spell the same translations, so more paths are drawn.
_MOST_PATHS_PER_HYPOTHESIS = 64


@dataclass(frozen=True)
class WordLattice:
    """Columns of arcs, sorted by source. Every arc leads to a later state, and lies on a path from
    state 0 to the last state, which is the only final one.

    An arc writes the tokens `phrases[label]`, and has a value of each feature in `names`.
    """

    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    labels: NDArray[np.int32]
    phrases: list[list[str]]
    features: NDArray[np.float32]
    names: tuple[str, ...]

    @property
    def arcs(self) -> Arcs:
        """With no words: the labels still stand for phrases."""
        return Arcs(
            sources=self.sources,
            targets=self.targets,
            labels=self.labels,
            features=self.features,
            words=[],
        )

    def spelled(self, weights: Mapping[str, float], id: str) -> Lattice:
        """With a word on each arc."""
        return Lattice._of(self.arcs.spelled(self.phrases), weights, id)


def nbest(query: Query, n: int) -> list[Hypothesis]:
    """The best hypotheses that differ in their translations, and in prose by more than case."""
    if query.is_empty:
        return [query.best()]

    def folded(text: str) -> str:
        return text if query.reader.policy.tokenized else text.lower()

    lattice, weights = query.searched(np.inf, cycles=True), query.reader.weights
    keys = [
        folded("\t".join(map(" ".join, phrases))) if any(phrases) else ""
        for phrases in _phrases(lattice, query.reader)
    ]
    fst = TupleFst._of(_merged(lattice, keys, len(weights)).columns(), weights)
    drawn = n
    while True:
        paths = fst._best_arcs(drawn)
        found: dict[str, Hypothesis] = {}
        for hypothesis in (query.hypothesis(lattice.path(arcs)) for arcs in paths):
            found.setdefault(folded(hypothesis.text), hypothesis)
        if len(found) >= n or len(paths) < drawn or drawn >= n * _MOST_PATHS_PER_HYPOTHESIS:
            return list(found.values())[:n]
        drawn *= 4


def word_lattice(
    query: Query, language: str | None, width: float, names: Sequence[str]
) -> WordLattice:
    """One language's tokens, with the features in `names`; zeros for those that are absent."""
    column = 0 if language is None else query.reader.policy.languages.index(language)
    lattice = query.searched(width)
    sources, targets, labels, features = lattice.arcs()
    own = list(query.reader.weights)
    features = features[:, -len(own) :] @ np.array(
        [[a == b for b in names] for a in own], np.float32
    )
    phrases = [each[column] for each in _phrases(lattice, query.reader)]
    return WordLattice(sources, targets, labels, phrases, features, tuple(names))


def listed(
    paths: Sequence[tuple[list[str], Mapping[str, float]]], names: Sequence[str]
) -> WordLattice:
    """An arc for each path, which is given by its tokens and its features."""
    rows = [[features.get(name, 0.0) for name in names] for _, features in paths]
    return WordLattice(
        sources=np.zeros(len(paths), np.int32),
        targets=np.ones(len(paths), np.int32),
        labels=np.arange(1, len(paths) + 1, dtype=np.int32),
        phrases=[[], *(tokens for tokens, _ in paths)],
        features=np.array(rows, np.float32),
        names=tuple(names),
    )


def _phrases(lattice: _engine.Lattice, reader: Reader) -> list[list[list[str]]]:
    """For each label, each language's tokens. A recogniser's one language is the source."""
    symbols = list(zip(lattice.symbols, lattice.copied, strict=True))[1:]
    phrases = [reader.phrases(symbol, copied) or [[unescape(symbol)]] for symbol, copied in symbols]
    return [[[]] * max(len(reader.policy.languages), 1), *phrases]


def _merged(lattice: _engine.Lattice, words: Sequence[str], num_features: int) -> Arcs:
    """With one label for all those that have the same of the `words`."""
    sources, targets, labels, features = lattice.arcs()
    numbers: dict[str, int] = {}
    merged = np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int32)
    return Arcs(
        sources=sources,
        targets=targets,
        labels=merged[labels],
        features=features[:, -num_features:],
        words=list(numbers),
    )
