"""The FSTs after J, which score the target words.

The splitter writes an extended symbol's target words before the symbol itself. They are tagged for
their language model, which takes them off the tape and copies the rest.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Ints, ranges
from cascade._engine.fst.symbols import EPSILON, JOINER, UNKNOWN

_COPYING = (EPSILON, UNKNOWN)


@dataclass(frozen=True)
class Stream:
    """Sentences to model, and the part of them that each extended symbol i stands for:
    `text.tokens[begins[i]:ends[i]]`.
    """

    name: str
    text: Corpus
    begins: Ints
    ends: Ints

    @classmethod
    def of(cls, name: str, text: Corpus, writers: Ints, examples: Ints) -> Self:
        """`writers` has each token's source token, and `examples` one for each extended symbol."""
        bounds = np.searchsorted(writers, np.arange(examples.max() + 2))
        return cls(name, text, bounds[examples], bounds[examples + 1])

    @property
    def symbols(self) -> list[str]:
        """No word or extended symbol has two joiners in a row."""
        return [f"{self.name}{JOINER}{JOINER}{symbol}" for symbol in self.text.symbols]


def splitter_graph(symbols: Sequence[str], stream: Stream) -> Graph:
    """Reads an extended symbol, and writes its words and then itself. Its feature counts words."""
    outputs = [*_COPYING, *symbols, *stream.symbols]
    owners, places = ranges(stream.begins, stream.ends)
    own = np.arange(len(symbols))
    owner = np.append(owners, own)
    labels = np.append(stream.text.tokens[places] + len(symbols), own) + len(_COPYING)
    order = np.argsort(owner, kind="stable")
    owner, written = owner[order], labels[order]

    is_last: NDArray[np.bool_] = np.append(np.diff(owner) > 0, True)
    is_first = np.roll(is_last, 1)
    targets = np.cumsum(~is_last) * ~is_last
    weights = np.zeros((len(owner) + 1, 1), np.float32)
    weights[np.flatnonzero(is_first), 0] = stream.ends - stream.begins
    return Graph.build(
        sources=np.append(np.roll(targets, 1), 0),
        targets=np.append(targets, 0),
        ilabels=np.append((owner + len(_COPYING)) * is_first, 1),
        olabels=np.append(written, 1),
        weights=weights,
        finals=np.append(0, np.full(targets.max(), np.inf)),
        input_symbols=[*_COPYING, *symbols],
        output_symbols=outputs,
    )
