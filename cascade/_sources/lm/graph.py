"""Compiles an n-gram model to G, whose failure arcs make its scores exact."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN
from cascade._io.errors import DataError
from cascade._sources.lm.model import NgramModel


def lm_graph(model: NgramModel, *, inputs: Sequence[str] | None = None) -> Graph:
    """A state for each context that has a continuation, and a <phi>:<eps> arc to back off.

    The start state is the context <s>. A state is final where the model lists its </s>; any other
    finds its final weight along the failure arcs. With `inputs`, the arcs of `model.symbols[i]`
    read `inputs[i]` (the entries for <s> and </s> are ignored), and the back-off arcs are
    <phi>:<phi>, which fail on each pair of labels and so hide no other output of an input.
    """
    if inputs is not None and len(inputs) != len(model.symbols):
        raise DataError(f"{len(inputs)} inputs for {len(model.symbols)} symbols; give one for each")
    start, (sources, targets, words, costs, finals) = model.trie().acceptor(*model.boundaries)
    ilabels, olabels = Labels.of_both(model.symbols, model.boundaries, inputs)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels.of_words[words],
        olabels=olabels.of_words[words],
        weights=costs,
        finals=finals,
        start=start,
        input_symbols=ilabels.table,
        output_symbols=olabels.table,
    )


def passing_graph(lm: Graph, names: Sequence[str]) -> Graph:
    """A G of our own estimating that reads its words under these `names`, and writes nothing.

    Any other symbol is copied, and leaves the state alone.
    """
    symbols = [EPSILON, FAILURE, UNKNOWN, *names]
    unknown, states = symbols.index(UNKNOWN), np.arange(len(lm.states))
    kept = lm.arcs["ilabel"] != unknown
    arcs, loops = lm.arcs[kept], np.ones_like(states)
    return Graph.build(
        sources=np.append(lm.sources[kept], states),
        targets=np.append(arcs["target"], states),
        ilabels=np.append(arcs["ilabel"], unknown * loops),
        olabels=np.append(np.zeros(len(arcs), int), loops),
        weights=np.append(arcs["weight"], 0 * loops),
        finals=lm.states["final"],
        start=lm.native.start,
        input_symbols=symbols,
        output_symbols=[EPSILON, UNKNOWN],
    )


@dataclass(frozen=True)
class Labels:
    """A symbol table and each word's label. The back-off arcs' word, -1, finds the last entry."""

    table: list[str]
    of_words: NDArray[np.int32]

    @classmethod
    def of_both(
        cls, symbols: Sequence[str], boundaries: tuple[int, int], inputs: Sequence[str] | None
    ) -> tuple["Labels", "Labels"]:
        """Those that G reads, and those that it writes."""

        def of(symbols: Sequence[str], backoff: str) -> Labels:
            spelled = [EPSILON if word in boundaries else each for word, each in enumerate(symbols)]
            table = list(dict.fromkeys([EPSILON, FAILURE, *spelled]))
            labels = {symbol: label for label, symbol in enumerate(table)}
            return cls(table, np.array([labels[each] for each in [*spelled, backoff]], np.int32))

        if inputs is None:
            return of(symbols, FAILURE), of(symbols, EPSILON)
        return of(inputs, FAILURE), of(symbols, FAILURE)
