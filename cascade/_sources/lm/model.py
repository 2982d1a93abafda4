"""A back-off n-gram model as a trie in flat arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.symbols import END, START, UNKNOWN
from cascade._native import _ngram

NO_WORD = -1
HIGHEST_ORDER = 64  # the engine follows no more failure arcs in a row


@dataclass(frozen=True, eq=False)
class NgramModel:
    """Node 0 is the empty context, and node i + 1 is the unigram of `symbols[i]`.

    Longer n-grams follow, sorted by length, then by context, then by last word. Every node has a
    last word and a cost. A node below the highest order also has a back-off cost, and is the
    context of the nodes from `first_child[node]` up to `first_child[node + 1]`.

    `symbols` has </s>. A model from a file may lack <s> and <unk>.
    """

    order: int
    symbols: list[str] = field(repr=False)
    words: NDArray[np.int32] = field(repr=False)
    costs: NDArray[np.float32] = field(repr=False)
    backoffs: NDArray[np.float32] = field(repr=False)
    first_child: NDArray[np.int32] = field(repr=False)

    @property
    def sizes(self) -> list[int]:
        """How many unigrams, bigrams and so on there are."""
        return [len(nodes) for nodes in node_ranges(self.first_child, self.order)]

    @property
    def boundaries(self) -> tuple[int, int]:
        """The words <s> and </s>."""
        start = self.symbols.index(START) if START in self.symbols else NO_WORD
        return start, self.symbols.index(END)

    def trie(self) -> _ngram.Trie:
        return _ngram.Trie(self.words, self.costs, self.backoffs, self.first_child)

    def cut(self, order: int) -> "NgramModel":
        """Without the n-grams that are longer than `order`."""
        if order >= self.order:
            return self
        last = list(node_ranges(self.first_child, order))[-1]
        words, costs = self.words[: last.stop], self.costs[: last.stop]
        backoffs, first_child = self.backoffs[: last.start], self.first_child[: last.start + 1]
        return NgramModel(order, self.symbols, words, costs, backoffs, first_child)

    def with_unknown(self, cost: float) -> "NgramModel":
        """The same with a last unigram, <unk>, which is the context of nothing."""
        word, node = len(self.symbols), len(self.symbols) + 1
        first_child, backoffs = self.first_child + (self.first_child >= node), self.backoffs
        if self.order > 1:
            first_child = np.insert(first_child, node, first_child[node])
            backoffs = np.insert(backoffs, node, 0)
        words, costs = np.insert(self.words, node, word), np.insert(self.costs, node, cost)
        return NgramModel(self.order, [*self.symbols, UNKNOWN], words, costs, backoffs, first_child)


def node_ranges(first_child: NDArray[np.int32], order: int) -> Iterator[range]:
    """The nodes of the unigrams, then those of the bigrams, and so on."""
    nodes = range(1)
    for _ in range(order):
        nodes = range(first_child[nodes.start], first_child[nodes.stop])
        yield nodes


def blocks(items: range, size: int = 1 << 18) -> Iterator[slice]:
    """Pieces small enough to bound temporary arrays, and the wait after Ctrl-C."""
    for begin in items[::size]:
        yield slice(begin, min(begin + size, items.stop))
