"""Sentences as arrays of numbers, the form in which training hands text to C++."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count, pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._fst.symbols import escape


@dataclass(frozen=True)
class Corpus:
    """Sentence i is `tokens[offsets[i]:offsets[i + 1]]`, and a token indexes `symbols`."""

    symbols: list[str]
    tokens: NDArray[np.int32]
    offsets: NDArray[np.int64]

    @classmethod
    def of(cls, sentences: Iterable[Iterable[str]]) -> Self:
        """Number a user's words as they first appear. No resulting symbol is a reserved one."""
        numbers: defaultdict[str, int] = defaultdict(count().__next__)
        tokens: list[int] = []
        offsets = [0]
        for sentence in sentences:
            tokens.extend(map(numbers.__getitem__, sentence))
            offsets.append(len(tokens))
        symbols = [escape(word) for word in numbers]
        return cls(symbols, np.array(tokens, np.int32), np.array(offsets, np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[list[str]]:
        """Each sentence, as symbols."""
        for begin, end in pairwise(self.offsets.tolist()):
            yield [self.symbols[token] for token in self.tokens[begin:end].tolist()]
