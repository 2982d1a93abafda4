"""Sentences as arrays of numbers, the form in which training hands text to C++."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst.symbols import escape, unescape
from cascade._io.errors import DataError
from cascade._io.text import stream_lines

_AT_ONCE = 1 << 16  # tokens; it bounds temporary lists and arrays


@dataclass(frozen=True)
class Corpus:
    """Sentence i is `tokens[offsets[i]:offsets[i + 1]]`, and a token indexes `symbols`."""

    symbols: list[str]
    tokens: NDArray[np.int32]
    offsets: NDArray[np.int64]

    @classmethod
    def of(cls, sentences: Iterable[Iterable[str]]) -> "Corpus":
        """Number a user's words as they first appear. No resulting symbol is a reserved one."""
        builder = CorpusBuilder()
        for sentence in sentences:
            builder.add(sentence)
        return builder.build()

    @classmethod
    def of_text(cls, text: "Corpus | Iterable[str]") -> "Corpus":
        """The lines that have words, split at white space."""
        if isinstance(text, Corpus):
            return text
        if not isinstance(text, Iterable):
            raise DataError(f"a {type(text).__name__} is no text; give a file or a list of lines")
        return cls.of(filter(None, map(str.split, stream_lines(text))))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[list[str]]:
        """Each sentence, as symbols."""
        return self._spelled(self.symbols)

    def words(self) -> "Words":
        return Words(self)

    def part(self, sentences: slice) -> Self:
        """It shares the symbols and the tokens."""
        return type(self)(self.symbols, *stretch(self.tokens, self.offsets, sentences))

    def frequencies(self) -> NDArray[np.int64]:
        """Of each symbol."""
        counts = np.zeros(len(self.symbols), np.int64)
        np.add.at(counts, self.tokens, 1)
        return counts

    def lowered(self, lower: Callable[[str], str] = str.lower) -> Self:
        """As if the text had been lower-cased before it was numbered."""
        vocabulary = Corpus.of([(lower(unescape(symbol)) for symbol in self.symbols)])
        is_merged = len(vocabulary.symbols) < len(self.symbols)
        tokens = vocabulary.tokens[self.tokens] if is_merged else self.tokens
        return type(self)(vocabulary.symbols, tokens, self.offsets)

    def _spelled(self, spellings: list[str]) -> Iterator[list[str]]:
        table, step = np.array(spellings, object), _AT_ONCE // 32
        for first in range(0, len(self), step):
            part = self.part(slice(first, first + step))
            words = table[part.tokens].tolist()
            yield from (words[begin:end] for begin, end in pairwise(part.offsets.tolist()))


class Words(Collection[list[str]]):
    """A corpus's sentences as the user wrote them, made as they are read."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus

    def __len__(self) -> int:
        return len(self._corpus)

    def __iter__(self) -> Iterator[list[str]]:
        return self._corpus._spelled(list(map(unescape, self._corpus.symbols)))

    def __contains__(self, sentence: object) -> bool:
        return any(sentence == each for each in self)


class CorpusBuilder:
    def __init__(self) -> None:
        self._numbers: defaultdict[str, int] = defaultdict(count().__next__)
        self._tokens, self._offsets = array("i"), array("q", [0])
        self._latest: list[int] = []  # a list is quicker to extend

    def add(self, sentence: Iterable[str]) -> None:
        self._latest += map(self._numbers.__getitem__, sentence)
        self._offsets.append(len(self._tokens) + len(self._latest))
        if len(self._latest) >= _AT_ONCE:
            self._flush()

    def build(self) -> Corpus:
        self._flush()
        tokens, offsets = np.asarray(self._tokens, np.int32), np.asarray(self._offsets, np.int64)
        return Corpus(list(map(escape, self._numbers)), tokens, offsets)

    def _flush(self) -> None:
        self._tokens.fromlist(self._latest)
        self._latest.clear()


def offsets_of(sizes: ArrayLike) -> NDArray[np.int64]:
    return np.insert(np.cumsum(sizes, dtype=np.int64), 0, 0)


def stretch(
    items: NDArray[np.int32], offsets: NDArray[np.int64], rows: slice
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The items and the offsets of consecutive rows."""
    bounds = offsets[rows.start : rows.stop + 1]
    return items[bounds[0] : bounds[-1]], bounds - bounds[0]


def places_of(
    offsets: NDArray[np.int64], rows: NDArray[np.integer]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where the items of these rows are, and the offsets that the rows have among them."""
    sizes = offsets[rows + 1] - offsets[rows]
    own = offsets_of(sizes)
    return np.arange(own[-1]) + np.repeat(offsets[rows] - own[:-1], sizes), own
