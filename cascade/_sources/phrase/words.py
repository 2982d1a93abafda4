"""Word translation probabilities, counted from links."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._native._phrase import NULL
from cascade._parallel.spill import Workspace, count_pairs
from cascade._sources.align import Alignments
from cascade._sources.phrase.table import Numbers

_STAGE = "counting links"
_BYTES_PER_ROW = 120  # with the table in which extraction looks them up


@dataclass(frozen=True)
class WordTable:
    """A row for each pair of words that are ever linked. A word with no link is linked to NULL."""

    words: NDArray[np.int32]  # the source word and the target word
    probabilities: NDArray[np.float32]  # w(source | target) and w(target | source)

    @classmethod
    def count(
        cls,
        source: Corpus,
        target: Corpus,
        alignments: Alignments,
        shards: Sequence[slice],
        workspace: Workspace,
    ) -> Self:
        def linked(number: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
            shard = shards[number]
            return _linked(source.part(shard), target.part(shard), alignments.part(shard))

        bounds = [0, *(shard.stop for shard in shards)]
        sizes = sum(np.diff(each.offsets[bounds]) for each in (source, target, alignments))
        rows = count_pairs(workspace, _STAGE, linked, np.asarray(sizes))
        workspace.reserve(_BYTES_PER_ROW * len(rows), _STAGE)
        f, e, counts = rows.T
        probabilities = [counts / np.bincount(given, counts)[given] for given in (e, f)]
        return cls(rows[:, :2] + np.int32(NULL), np.column_stack(probabilities).astype(np.float32))

    def best_rows(self, sources: Numbers) -> Numbers:
        """For each of these words that is ever linked, the row with the best w(f|e) w(e|f)."""
        rows = np.flatnonzero(np.isin(self.words[:, 0], sources) & (self.words[:, 1] != NULL))
        rows = rows[np.argsort(-self.probabilities[rows].prod(axis=1), kind="stable")]
        return rows[np.unique(self.words[rows, 0], return_index=True)[1]]


def _linked(
    source: Corpus, target: Corpus, alignments: Alignments
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The two words of each link, counting from NULL."""
    sizes = np.diff(alignments.offsets)
    i = alignments.links[:, 0] + np.repeat(source.offsets[:-1], sizes)
    j = alignments.links[:, 1] + np.repeat(target.offsets[:-1], sizes)
    f, e = source.tokens - NULL, target.tokens - NULL
    lone_f, lone_e = np.delete(f, i), np.delete(e, j)
    return np.concatenate([f[i], lone_f, 0 * lone_e]), np.concatenate([e[j], 0 * lone_f, lone_e])
