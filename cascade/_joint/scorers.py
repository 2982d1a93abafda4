"""The FSTs after J, which score each language on its own.

The splitter writes an extended symbol's parts before the symbol itself. A part is tagged with its
reader, which takes it off the tape; to every other FST it is an unknown symbol to copy.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from cascade._fst.corpus import Corpus
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, JOINER, UNKNOWN
from cascade._joint.backoff import RESERVED
from cascade._joint.conditional import Floats, Ints, ranges

_COPYING = (EPSILON, UNKNOWN)
_FAILURE, _UNKNOWN = RESERVED.index(FAILURE), RESERVED.index(UNKNOWN)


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


def splitter_graph(symbols: Sequence[str], streams: Sequence[Stream], features: Floats) -> Graph:
    """Reads an extended symbol for its row of `features`; writes its parts, and then the symbol."""
    outputs = [*_COPYING, *symbols]
    owners, olabels = [], []
    for stream in streams:
        numbers, places = ranges(stream.begins, stream.ends)
        owners.append(numbers)
        olabels.append(stream.text.tokens[places] + len(outputs))
        outputs += stream.symbols
    own = np.arange(len(symbols))
    owner = np.concatenate([*owners, own])
    order = np.argsort(owner, kind="stable")
    owner, written = owner[order], np.concatenate([*olabels, own + len(_COPYING)])[order]

    is_last: NDArray[np.bool_] = np.append(np.diff(owner) > 0, True)
    is_first = np.roll(is_last, 1)
    targets = np.cumsum(~is_last) * ~is_last
    weights = np.zeros((len(owner) + 1, features.shape[1]), np.float32)
    weights[np.flatnonzero(is_first)] = features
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


def reader_graph(stream: Stream, model: Graph) -> Graph:
    """Scores a stream as `model` scores its output, and writes nothing for it. Copies the rest.

    The output symbols of `model`, which is a G or a J, are the reserved ones and the stream's.
    """
    arcs, states = model.arcs, np.arange(len(model.states))
    rows = model.features
    if rows is None:
        rows = np.append(arcs["weight"], model.states["final"])[:, None]
    kept = np.flatnonzero(arcs["ilabel"] != _UNKNOWN)
    own = np.where(arcs["ilabel"] == _FAILURE, _FAILURE, arcs["olabel"])[kept]
    weights = np.pad(rows[kept], [(0, len(states)), (0, 0)])
    finals = np.where(np.isfinite(model.states["final"])[:, None], rows[len(arcs) :], np.inf)
    return Graph.build(
        sources=np.append(np.repeat(states, model.states["arcs"])[kept], states),
        targets=np.append(arcs["target"][kept], states),
        ilabels=np.append(own, np.full(len(states), _UNKNOWN)),
        olabels=np.append(np.zeros_like(own), np.ones_like(states)),
        weights=weights[:, 0] if model.features is None else weights,
        finals=finals[:, 0] if model.features is None else finals,
        start=model.native.start,
        input_symbols=[*RESERVED, *stream.symbols],
        output_symbols=_COPYING,
    )
