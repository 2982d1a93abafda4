"""Compiles an n-gram model to G, whose failure arcs make its scores exact."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cascade._errors import DataError
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, UNKNOWN
from cascade._lm.model import NgramModel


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
    input_symbols, ilabels = _labels(model, model.symbols if inputs is None else inputs, FAILURE)
    output_symbols, olabels = _labels(model, model.symbols, EPSILON if inputs is None else FAILURE)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=ilabels[words],
        olabels=olabels[words],
        weights=costs,
        finals=finals,
        start=start,
        input_symbols=input_symbols,
        output_symbols=output_symbols,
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


def _labels(
    model: NgramModel, symbols: Sequence[str], backoff: str
) -> tuple[list[str], NDArray[np.int32]]:
    """A symbol table and each word's label. The back-off arcs' word, -1, finds the last entry."""
    boundaries = model.boundaries
    spelled = [EPSILON if word in boundaries else symbol for word, symbol in enumerate(symbols)]
    table = list(dict.fromkeys([EPSILON, FAILURE, *spelled]))
    labels = {symbol: label for label, symbol in enumerate(table)}
    return table, np.array([labels[symbol] for symbol in [*spelled, backoff]], np.int32)
