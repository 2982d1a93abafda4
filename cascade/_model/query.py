"""One input made ready for a word search."""

from dataclasses import dataclass

from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder, Words
from cascade._io.errors import DataError
from cascade._model.hypothesis import Hypothesis
from cascade._model.reading import Reader
from cascade._native import _engine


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
        return self.hypothesis(path)

    def lattice(self, width: float) -> _engine.Lattice:
        lattice = self.search.lattice(self.words, self.beam, width)
        if lattice is None:
            raise self._no_path()
        return lattice

    def hypothesis(self, path: _engine.Path) -> Hypothesis:
        if self.text is not None:
            return self.reader.hypothesis(self.text, [path])
        words = [word for _, word in sorted(zip(path.places, path.read, strict=True))]
        return self.reader.hypothesis(self.reader.policy.transcript(words), [path])

    def _no_path(self) -> DataError:
        from cascade._model.diagnosis import no_path

        name = repr(self.name) if self.name else "the input"
        return no_path(self.search, self.words, self.beam, name)
