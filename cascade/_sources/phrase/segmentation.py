"""M, the trie of the source phrases' prefixes, and N, that of the target phrases' suffixes.

State 0 is the root. The top states follow, which are one word away from it, and then the deep
states of each block of phrases in turn.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON
from cascade._engine.fst.writer import BYTES_PER_ARC, GraphWriter
from cascade._native import _arrays
from cascade._sources.phrase.stream import Inventory
from cascade._sources.phrase.table import Numbers

_STAGE = "building the segmentation"
_BYTES_PER_WORD = 500  # of the vocabulary, for its symbol table


@dataclass(frozen=True)
class _Branches:
    """One block's share of a trie.

    The deep state `first + i` is reached from `parents[i]` by `words[i]`. Phrase j ends by going
    from `ends[j]` back to the root by `last_words[j]`, and only that edge has a label: its own.
    """

    first: int
    parents: Numbers
    words: Numbers
    ends: Numbers
    last_words: Numbers
    labels: Numbers


class _Trie:
    """`tops` has the word of each top state. They come in a group for each block, by `bounds`."""

    def __init__(self, phrases: Inventory, *, backwards: bool) -> None:
        workspace = phrases.workspace
        workspace.reserve(_BYTES_PER_WORD * len(phrases.symbols), _STAGE)
        self._phrases, self._workspace, self._backwards = phrases, workspace, backwards
        self._needs = 2 * BYTES_PER_ARC * phrases.blocks.rows()
        is_top = np.zeros(len(phrases.symbols), bool)
        for block in workspace.steps(_STAGE, self._needs):
            tokens, offsets = phrases.blocks[block]
            firsts, lasts = self._extremes(offsets)
            is_top[tokens[firsts[firsts != lasts]]] = True
        words = np.flatnonzero(is_top).astype(np.int32)
        order, bounds = _arrays.group(words % len(self._needs), len(self._needs))
        self.tops, self.bounds = words[order], bounds + 1
        self._top_states = np.zeros(len(is_top), np.int32)
        self._top_states[self.tops] = np.arange(1, len(words) + 1)

    def branches(self) -> Iterator[_Branches]:
        count = len(self.tops) + 1
        for block in self._workspace.steps(_STAGE, self._needs):
            tokens, offsets = self._phrases.blocks[block]
            firsts, lasts = self._extremes(offsets)
            ends = np.where(firsts == lasts, 0, self._top_states[tokens[firsts]])
            first, parents, words = count, [ends[:0]], [tokens[:0]]
            lengths, step = np.diff(offsets), -1 if self._backwards else 1
            longer = np.arange(len(ends))
            for depth in range(1, lengths.max(initial=0) - 1):
                longer = longer[lengths[longer] > depth + 1]
                edges = ends[longer], tokens[firsts[longer] + step * depth]
                numbers, new = _arrays.number_pairs(*edges)
                parents.append(edges[0][new])
                words.append(edges[1][new])
                ends[longer] = count + numbers
                count += len(new)
            labels = self._phrases.first_labels[block] + np.arange(len(ends), dtype=np.int32)
            yield _Branches(
                first, np.concatenate(parents), np.concatenate(words), ends, tokens[lasts], labels
            )

    def _extremes(self, offsets: NDArray[np.int64]) -> tuple[Numbers, Numbers]:
        """Where each phrase's way through the trie starts and ends."""
        begins, ends = offsets[:-1], offsets[1:] - 1
        return (ends, begins) if self._backwards else (begins, ends)


def segmentation(phrases: Inventory) -> Graph:
    """M reads words, and writes a phrase as it reads the phrase's last word."""
    workspace = phrases.workspace
    trie, writer = _Trie(phrases, backwards=False), GraphWriter(workspace)

    def add(first: int, count: int, arcs: Numbers) -> None:
        sources, targets, words, labels = arcs.T
        writer.add(
            first,
            sources=sources - first,
            targets=targets,
            ilabels=words + 1,
            olabels=labels,
            finals=np.full(count, np.inf if first else 0),
        )

    # The arcs of the root and of the top states come from all blocks. The root's are part 0.
    bounds = np.append(0, trie.bounds)
    shared = workspace.runs(len(bounds) - 1)
    tops = np.arange(1, len(trie.tops) + 1, dtype=np.int32)
    shared.scatter(np.column_stack([0 * tops, tops, trie.tops, 0 * tops]), 0 * tops)
    for each in trie.branches():
        children = each.first + np.arange(len(each.parents), dtype=np.int32)
        inner = np.column_stack([each.parents, children, each.words, 0 * children])
        arcs = np.vstack(
            [inner, np.column_stack([each.ends, 0 * each.ends, each.last_words, each.labels])]
        )
        is_deep = arcs[:, 0] >= each.first
        add(each.first, len(children), arcs.compress(is_deep, axis=0))
        arcs = arcs.compress(~is_deep, axis=0)
        shared.scatter(arcs, np.searchsorted(bounds, arcs[:, 0], "right") - 1)
    for part in workspace.steps(_STAGE, BYTES_PER_ARC * shared.sizes()):
        add(int(bounds[part]), bounds[part + 1] - bounds[part], shared.part(part))
    shared.clear()
    words = constfst.symbol_table([EPSILON, *phrases.symbols])
    return writer.finish(chain([words], phrases.symbol_table()))


def target_segmentation(phrases: Inventory) -> Graph:
    """N is M's mirror image: it reads a phrase as it writes the phrase's first word."""
    trie, writer = _Trie(phrases, backwards=True), GraphWriter(phrases.workspace)

    def add_inner(first: int, parents: Numbers, written: Numbers) -> None:
        writer.add(
            first,
            sources=np.arange(len(parents)),
            targets=parents,
            ilabels=0,
            olabels=written + 1,
            finals=np.full(len(parents), np.inf),
        )

    add_inner(1, 0 * trie.tops, trie.tops)
    for each in trie.branches():
        add_inner(each.first, each.parents, each.words)
        writer.add(
            0,
            sources=0 * each.ends,
            targets=each.ends,
            ilabels=each.labels,
            olabels=each.last_words + 1,
            finals=[0],
        )
    words = constfst.symbol_table([EPSILON, *phrases.symbols])
    return writer.finish(chain(phrases.symbol_table(), [words]))
