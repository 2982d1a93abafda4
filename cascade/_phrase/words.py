"""Word translation probabilities, counted from links."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._align import Alignments
from cascade._fst.corpus import Corpus
from cascade._native._phrase import NULL
from cascade._phrase.smoothing import conditional
from cascade._phrase.table import Numbers


@dataclass(frozen=True)
class WordTable:
    """A row for each pair of words that are ever linked. A word with no link is linked to NULL."""

    words: NDArray[np.int32]  # the source word and the target word
    probabilities: NDArray[np.float32]  # w(source | target) and w(target | source)

    @classmethod
    def count(cls, source: Corpus, target: Corpus, alignments: Alignments) -> Self:
        sizes = np.diff(alignments.offsets)
        i = alignments.links[:, 0] + np.repeat(source.offsets[:-1], sizes)
        j = alignments.links[:, 1] + np.repeat(target.offsets[:-1], sizes)
        keys = [
            _key(source.tokens[i], target.tokens[j]),
            _key(np.delete(source.tokens, i), NULL),
            _key(NULL, np.delete(target.tokens, j)),
        ]
        pairs, counts = np.unique(np.concatenate(keys), return_counts=True)
        f, e = np.divmod(pairs, 1 << 32)
        probabilities = np.column_stack([conditional(counts, f, e), conditional(counts, e, f)])
        words = np.column_stack([f, e]) + NULL
        return cls(words.astype(np.int32), probabilities.astype(np.float32))

    def best_rows(self, sources: Numbers) -> Numbers:
        """For each of these words that is ever linked, the row with the best w(f|e) w(e|f)."""
        rows = np.flatnonzero(np.isin(self.words[:, 0], sources) & (self.words[:, 1] != NULL))
        rows = rows[np.argsort(-self.probabilities[rows].prod(axis=1), kind="stable")]
        return rows[np.unique(self.words[rows, 0], return_index=True)[1]]


def _key(source: Numbers | int, target: Numbers | int) -> Numbers:
    return (np.asarray(source, np.int64) - NULL) << 32 | (np.asarray(target, np.int64) - NULL)
