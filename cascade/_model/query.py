"""One input made ready for a word search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder, Words
from cascade._io.errors import DataError
from cascade._model.hypothesis import Hypothesis
from cascade._model.reading import Reader
from cascade._model.stage import Found
from cascade._native import _engine

if TYPE_CHECKING:  # these need NumPy, which the best path does not
    from cascade._model.alternatives import WordLattice
    from cascade._model.lattice.lattice import Lattice


@dataclass(frozen=True, kw_only=True)
class Query(Found):
    name: str  # for messages
    words: Words
    search: WordDecoder
    beam: Beam
    reader: Reader
    text: str | None  # of a sentence; a lattice's is that of each path
    is_empty: bool
    id: str = ""  # of a lattice

    @property
    def weights(self) -> Mapping[str, float]:
        return self.reader.weights

    @property
    def source(self) -> str:
        return self.best().source if self.text is None else self.text

    def best(self) -> Hypothesis:
        if self.is_empty:
            return self.reader.hypothesis("", [])
        path = self.search.decode(self.words, self.beam)
        if path is None:
            raise self._no_path()
        return self.hypothesis(path)

    def nbest(self, n: int) -> list[Hypothesis]:
        from cascade._model.alternatives import nbest

        return nbest(self, n)

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        weights, width = self.reader.weights, self.beam.width if width is None else width
        return self.word_lattice(language, width, [*weights]).spelled(weights, self.id)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        from cascade._model.alternatives import word_lattice

        return word_lattice(self, language, width, names)

    def searched(self, width: float, *, cycles: bool = False) -> _engine.Lattice:
        lattice = self.search.lattice(self.words, self.beam, width, cycles=cycles)
        if lattice is None:
            raise self._no_path()
        return lattice

    def hypothesis(self, path: _engine.Path) -> Hypothesis:
        if self.text is not None:
            return self.reader.hypothesis(self.text, [path])
        words = [word for _, word in sorted(zip(path.places, path.read, strict=True))]
        return self.reader.hypothesis(self.reader.policy._transcript(words), [path])

    def _no_path(self) -> DataError:
        from cascade._model.diagnosis import no_path

        name = repr(self.name) if self.name else "the input"
        return no_path(self.search, self.words, self.beam, name)
