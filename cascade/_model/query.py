"""One input made ready for a word search, and the ways to read the answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cascade._errors import DataError
from cascade._fst.symbols import unescape
from cascade._lattice.arcs import Arcs
from cascade._model.diagnosis import no_path
from cascade._model.hypothesis import Hypothesis
from cascade._model.reading import Reader
from cascade._model.word_lattice import WordLattice
from cascade._native import _engine
from cascade._search.decoders import Beam, WordDecoder, Words
from cascade._tuples.fst import TupleFst

# Different symbols of a joint model may spell the same translations, so more paths are drawn.
_MOST_PATHS_PER_HYPOTHESIS = 64


@dataclass(frozen=True, kw_only=True)
class Query:
    name: str  # for messages
    words: Words
    search: WordDecoder
    beam: Beam
    reader: Reader
    text: str | None  # of a sentence; a lattice's is that of each path
    is_empty: bool

    def best(self) -> Hypothesis:
        if self.is_empty:
            return self.reader.hypothesis("", [])
        path = self.search.decode(self.words, self.beam)
        if path is None:
            raise self._no_path()
        return self._hypothesis(path)

    def nbest(self, n: int) -> list[Hypothesis]:
        """The best hypotheses that differ in their translations, and in prose by more than case."""
        if self.is_empty:
            return [self.best()]
        lattice = self._lattice(np.inf)
        keys = [self._key(phrases) for phrases in self._phrases(lattice)]
        fst = TupleFst._of(self._arcs(lattice, keys).columns(), self.reader.weights)
        drawn = n
        while True:
            paths = fst._best_arcs(drawn)
            found: dict[str, Hypothesis] = {}
            for hypothesis in (self._hypothesis(lattice.path(arcs)) for arcs in paths):
                found.setdefault(self._folded(hypothesis.text), hypothesis)
            if len(found) >= n or len(paths) < drawn or drawn >= n * _MOST_PATHS_PER_HYPOTHESIS:
                return list(found.values())[:n]
            drawn *= 4

    def alternatives(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        """One language's tokens, with the features in `names`; zeros for those that are absent."""
        column = 0 if language is None else self.reader.policy.languages.index(language)
        lattice = self._lattice(width)
        sources, targets, labels, features = lattice.arcs()
        own = list(self.reader.weights)
        features = features[:, -len(own) :] @ np.array(
            [[a == b for b in names] for a in own], np.float32
        )
        phrases = [each[column] for each in self._phrases(lattice)]
        return WordLattice(sources, targets, labels, phrases, features, tuple(names))

    def _lattice(self, width: float) -> _engine.Lattice:
        lattice = self.search.lattice(self.words, self.beam, width)
        if lattice is None:
            raise self._no_path()
        return lattice

    def _phrases(self, lattice: _engine.Lattice) -> list[list[list[str]]]:
        """For each label, each language's tokens. A recogniser's one language is the source."""
        policy = self.reader.policy
        symbols = list(zip(lattice.symbols, lattice.copied, strict=True))[1:]
        phrases = [
            self.reader.phrases(symbol, copied) or [[unescape(symbol)]]
            for symbol, copied in symbols
        ]
        return [[[]] * max(len(policy.languages), 1), *phrases]

    def _key(self, phrases: Sequence[Sequence[str]]) -> str:
        return self._folded("\t".join(map(" ".join, phrases))) if any(phrases) else ""

    def _folded(self, text: str) -> str:
        return text if self.reader.policy.tokenized else text.lower()

    def _arcs(self, lattice: _engine.Lattice, words: Sequence[str]) -> Arcs:
        sources, targets, labels, features = lattice.arcs()
        numbers: dict[str, int] = {}
        merged = np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int32)
        features = features[:, -len(self.reader.weights) :]
        return Arcs(
            sources=sources,
            targets=targets,
            labels=merged[labels],
            features=features,
            words=list(numbers),
        )

    def _hypothesis(self, path: _engine.Path) -> Hypothesis:
        if self.text is not None:
            return self.reader.hypothesis(self.text, [path])
        words = [word for _, word in sorted(zip(path.places, path.read, strict=True))]
        return self.reader.hypothesis(self.reader.policy.transcript(words), [path])

    def _no_path(self) -> DataError:
        return no_path(self.search, self.words, self.beam, repr(self.name))
