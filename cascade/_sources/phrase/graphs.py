"""The FSTs of M ∘ R ∘ T ∘ N ∘ P ∘ G. Neighbours share a symbol table, so none is relabelled."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN
from cascade._engine.fst.writer import GraphWriter
from cascade._engine.reordering import (
    DISTORTION,
    ORIENTATIONS,
    REORDERING,
    UNCOUNTED,
    Limits,
    copying_graph,
)
from cascade._parallel.spill import Workspace
from cascade._sources.lm import NgramModel, lm_graph
from cascade._sources.phrase.segmentation import segmentation, target_segmentation
from cascade._sources.phrase.stream import Entries, TableStream
from cascade._sources.phrase.table import PhraseTable

TABLE = "phrase_table"
PHRASE_PENALTY = "phrase_penalty"
UNKNOWN_WORDS = "unknown_words"
WORD_PENALTY = "word_penalty"
CLASS_LM = "class_lm"

# Moses' values, negated.
PHRASE_COST = -1.0
WORD_COST = 1.0
UNKNOWN_WORD_COST = 100.0

_BYTES_PER_WORD = 500  # of the vocabularies, for their symbol tables


def scores_of(features: Iterable[str]) -> list[str]:
    """Those of T's features that are columns of a Moses table."""
    return [name for name in features if name not in (PHRASE_PENALTY, UNKNOWN_WORDS, *ORIENTATIONS)]


def phrase_components(
    table: PhraseTable,
    lms: Mapping[str, NgramModel],
    weights: Mapping[str, float],
    limits: Limits | None,
) -> tuple[Component, ...]:
    """M, R if it has `limits`, T, N, P and a G for each of `lms`, with their features' weights."""
    workspace = Workspace()
    grammars = {name: lm_graph(lm) for name, lm in lms.items()}
    words = [word for graph in grammars.values() for word in graph.native.input_symbols()]
    stream = TableStream.of(table, workspace)
    return streamed_components(stream, grammars, words, weights, limits, None, workspace)


def streamed_components(
    table: TableStream,
    grammars: Mapping[str, Graph],
    lm_words: Sequence[str],
    weights: Mapping[str, float],
    limits: Limits | None,
    classes: tuple[Graph, Graph] | None,
    workspace: Workspace,
) -> tuple[Component, ...]:
    """The same from each G and the symbols that they read, with no graph held in memory.

    `classes` are the two FSTs of a class model, which go after N.
    """

    def component(name: str, graph: Graph, *features: str) -> Component:
        return Component._of(name, graph, {each: weights[each] for each in features or [name]})

    names = [*table.names, PHRASE_PENALTY, UNKNOWN_WORDS]
    names.sort(key=ORIENTATIONS.__contains__)  # the engine wants those last
    t = _translation(table, names, workspace)
    words = list(dict.fromkeys([EPSILON, *lm_words, *table.target.symbols]))
    workspace.reserve(_BYTES_PER_WORD * len(words), "building the cascade")
    components = [Component._of("segmentation", segmentation(table.source, workspace))]
    if limits:
        distortion = {DISTORTION: weights[DISTORTION]}
        components.append(Component._of(REORDERING, copying_graph(), distortion, limits))
    n = target_segmentation(table.target, words, workspace)
    components += component(TABLE, t, *names), Component._of("target_segmentation", n)
    if classes:
        tagger, class_lm = classes
        components += Component._of("word_classes", tagger), component(CLASS_LM, class_lm)
    components.append(component(WORD_PENALTY, _word_penalty(words)))
    return (*components, *(component(name, graph) for name, graph in grammars.items()))


def _with_copies(table: TableStream) -> Iterator[Entries]:
    """A word that has no translation of its own is copied."""
    yield from table.entries
    copied = [*table.source.words_never_alone(), UNKNOWN]
    yield table.word_pairs(copied, copied, {UNKNOWN_WORDS: UNKNOWN_WORD_COST})


def _translation(table: TableStream, names: Sequence[str], workspace: Workspace) -> Graph:
    """T has one state, and a loop for each entry."""
    writer = GraphWriter(workspace)
    for entries in _with_copies(table):
        costs = {**entries.costs, PHRASE_PENALTY: PHRASE_COST}
        weights = np.empty((len(entries.sources), len(names)), np.float32)
        for column, name in enumerate(names):
            weights[:, column] = costs.get(name, 0)
        writer.add(
            0,
            sources=np.zeros(len(weights), np.int32),
            targets=0,
            ilabels=entries.sources,
            olabels=entries.targets,
            weights=weights,
            summed=sum(name not in UNCOUNTED for name in names),
            finals=[0],
        )
    return writer.finish(chain(table.source.symbol_table(), table.target.symbol_table()))


def _word_penalty(words: Sequence[str]) -> Graph:
    """P has one state, and charges for each word."""
    labels = [label for label, word in enumerate(words) if word not in (EPSILON, FAILURE)]
    return Graph.build(
        sources=np.zeros(len(labels), np.int64),
        targets=0,
        ilabels=labels,
        olabels=labels,
        weights=WORD_COST,
        finals=[0],
        input_symbols=words,
        output_symbols=words,
    )
