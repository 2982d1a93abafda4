"""A phrase table that may be larger than memory, as the graphs are built from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.symbols import EPSILON, JOINER
from cascade._engine.reordering import ORIENTATIONS
from cascade._native import _phrase
from cascade._parallel.spill import Workspace
from cascade._sources.phrase.table import Numbers, PhraseTable, Side

_SCORE_STEPS, _ORIENTATION_STEPS = 256, 32  # in a cost of 1


class Inventory:
    """One language's phrases in blocks, labelled from 1 in the order of their coming.

    Phrases that share their first two words, or on the target side their last two, share a block.
    """

    def __init__(self, symbols: Sequence[str], workspace: Workspace) -> None:
        self.symbols, self.workspace = list(symbols), workspace
        self.alone: dict[str, int] = {}  # the label of each word that is a phrase by itself
        self.blocks = workspace.spill_buffer()
        self.first_labels = [1]  # of each block, and of the next

    def __len__(self) -> int:
        return self.first_labels[-1] - 1

    def add(self, tokens: NDArray[np.int32], offsets: NDArray[np.int64]) -> int:
        """Gives the label of the first of these new phrases."""
        first = self.first_labels[-1]
        single = np.flatnonzero(np.diff(offsets) == 1)
        words = map(self.symbols.__getitem__, tokens[offsets[single]].tolist())
        self.alone |= zip(words, (first + single).tolist(), strict=True)
        self.blocks.add(tokens, offsets)
        self.first_labels.append(first + len(offsets) - 1)
        return first

    def words_never_alone(self) -> list[str]:
        return [word for word in self.symbols if word not in self.alone]

    def labels_of(self, words: Sequence[str]) -> Numbers:
        """Each becomes a phrase by itself, if it is none yet."""
        new = [word for word in dict.fromkeys(words) if word not in self.alone]
        self.symbols = list(dict.fromkeys([*self.symbols, *new]))
        numbers = {word: number for number, word in enumerate(self.symbols)}
        self.add(np.array([numbers[word] for word in new], np.int32), np.arange(len(new) + 1))
        return np.array([self.alone[word] for word in words], np.int32)

    def symbol_table(self) -> Iterator[constfst.Piece]:
        yield constfst.symbol_table([EPSILON], more=len(self))
        speller = _phrase.Speller(self.symbols, JOINER)
        for (tokens, offsets), first in zip(self.blocks, self.first_labels, strict=False):
            yield speller.entries(tokens, offsets, first).data


@dataclass(frozen=True)
class Entries:
    """The labels of each entry's two phrases, and its costs. One that is not named is 0."""

    sources: Numbers
    targets: Numbers
    costs: Mapping[str, ArrayLike]


@dataclass(frozen=True)
class TableStream:
    """`entries` come in blocks, each with higher source labels than the one before.

    The inventories may grow until the last block has been read. `names` are those of the costs.
    """

    source: Inventory
    target: Inventory
    names: Sequence[str]
    entries: Iterator[Entries]

    @classmethod
    def of(cls, table: PhraseTable, workspace: Workspace) -> Self:
        (source, sources), (target, targets) = (
            _labelled(side, workspace) for side in (table.source, table.target)
        )
        return cls(source, target, [*table.costs], iter([Entries(sources, targets, table.costs)]))

    def rounded(self) -> Self:
        """With costs that take a third of the bits in a model's file, and translate as well."""

        def on_grid(name: str, costs: ArrayLike) -> ArrayLike:
            steps = _ORIENTATION_STEPS if name in ORIENTATIONS else _SCORE_STEPS
            return np.rint(np.multiply(costs, steps)) / steps

        entries = (
            replace(each, costs={name: on_grid(name, costs) for name, costs in each.costs.items()})
            for each in self.entries
        )
        return replace(self, entries=entries)

    def word_pairs(
        self, sources: Sequence[str], targets: Sequence[str], costs: Mapping[str, ArrayLike]
    ) -> Entries:
        """A further block, of one word on each side. No source word may have an entry yet."""
        return Entries(self.source.labels_of(sources), self.target.labels_of(targets), costs)


def _labelled(side: Side, workspace: Workspace) -> tuple[Inventory, Numbers]:
    """A phrase with no words is epsilon."""
    phrases, inventory = side.phrases, Inventory(side.phrases.symbols, workspace)
    has_words = np.diff(phrases.offsets) > 0
    inventory.add(phrases.tokens, phrases.offsets[np.append(True, has_words)])
    return inventory, np.where(has_words, np.cumsum(has_words), 0)[side.entries]
