"""The links between the words of a parallel text."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray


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

    def select(self, indices: ArrayLike) -> Self:
        """The sentences at `indices`, in that order."""
        chosen = np.asarray(indices) if np.size(indices) else np.empty(0, np.int64)
        sizes = np.diff(self.offsets)[chosen]
        offsets = offsets_of(sizes)
        shifts = np.repeat(self.offsets[:-1][chosen] - offsets[:-1], sizes)
        return type(self)(self.links[np.arange(offsets[-1]) + shifts], offsets)


def offsets_of(sizes: ArrayLike) -> NDArray[np.int64]:
    return np.insert(np.cumsum(sizes, dtype=np.int64), 0, 0)
