"""The links between the words of a parallel text."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import stretch


@dataclass(frozen=True)
class Alignments:
    """Sentence i has `links[offsets[i]:offsets[i + 1]]`: sorted (source, target) positions."""

    links: NDArray[np.int32]
    offsets: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __iter__(self) -> Iterator[list[tuple[int, int]]]:
        """Each sentence's links."""
        for begin, end in pairwise(self.offsets.tolist()):
            yield [(i, j) for i, j in self.links[begin:end].tolist()]

    def part(self, sentences: slice) -> Self:
        return type(self)(*stretch(self.links, self.offsets, sentences))
