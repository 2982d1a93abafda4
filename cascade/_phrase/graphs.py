"""The FSTs of M ∘ R ∘ T ∘ N ∘ P ∘ G. Neighbours share a symbol table, so none is relabelled."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from cascade._fst.corpus import Corpus
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, FAILURE, JOINER, UNKNOWN
from cascade._lm import NgramModel, lm_graph
from cascade._phrase.table import Numbers, PhraseTable
from cascade._progress import task
from cascade._search.component import Component
from cascade._search.reordering import (
    DISTORTION,
    ORIENTATIONS,
    REORDERING,
    UNCOUNTED,
    Limits,
    copying_graph,
)

TABLE = "phrase_table"
PHRASE_PENALTY = "phrase_penalty"
UNKNOWN_WORDS = "unknown_words"
WORD_PENALTY = "word_penalty"
CLASS_LM = "class_lm"

# Moses' values, negated.
PHRASE_COST = -1.0
WORD_COST = 1.0
UNKNOWN_WORD_COST = 100.0


def scores_of(features: Iterable[str]) -> list[str]:
    """Those of T's features that are columns of a Moses table."""
    return [name for name in features if name not in (PHRASE_PENALTY, UNKNOWN_WORDS, *ORIENTATIONS)]


def phrase_components(
    table: PhraseTable,
    lms: Mapping[str, NgramModel],
    weights: Mapping[str, float],
    limits: Limits | None,
    classes: tuple[Graph, Graph] | None = None,
) -> tuple[Component, ...]:
    """M, R if it has `limits`, T, N, P and a G for each of `lms`, with their features' weights.

    `classes` are the two FSTs of a class model, which go after N.
    """

    def component(name: str, graph: Graph, *features: str) -> Component:
        return Component._of(name, graph, {each: weights[each] for each in features or [name]})

    with task("Building the cascade"):
        table = _with_penalties(table)
        sources, targets = table.source.phrases, table.target.phrases
        grammars = {name: lm_graph(lm) for name, lm in lms.items()}
        lm_words = [word for graph in grammars.values() for word in graph.native.input_symbols()]
        words = list(dict.fromkeys([EPSILON, *lm_words, *targets.symbols]))
        source_symbols, target_symbols = _phrase_symbols(sources), _phrase_symbols(targets)
        m = _segmentation(sources, source_symbols)
        t = _translation(table, source_symbols, target_symbols)
        n = _target_segmentation(targets, target_symbols, words)
        components = [Component._of("segmentation", m)]
        if limits:
            distortion = {DISTORTION: weights[DISTORTION]}
            components.append(Component._of(REORDERING, copying_graph(), distortion, limits))
        components += component(TABLE, t, *table.costs), Component._of("target_segmentation", n)
        if classes:
            tagger, class_lm = classes
            components += Component._of("word_classes", tagger), component(CLASS_LM, class_lm)
        components.append(component(WORD_PENALTY, _word_penalty(words)))
        return (*components, *(component(name, graph) for name, graph in grammars.items()))


def _with_penalties(table: PhraseTable) -> PhraseTable:
    """Every phrase is counted, and a word that has no translation of its own is copied."""
    counted = table.costs | {PHRASE_PENALTY: np.full(len(table), PHRASE_COST, np.float32)}
    copied = [*table.source.words_never_alone(), UNKNOWN]
    costs = {PHRASE_PENALTY: PHRASE_COST, UNKNOWN_WORDS: UNKNOWN_WORD_COST}
    table = replace(table, costs=counted).with_word_pairs(copied, copied, costs)
    names = sorted(table.costs, key=ORIENTATIONS.__contains__)  # the engine wants those last
    return replace(table, costs={name: table.costs[name] for name in names})


def _phrase_symbols(phrases: Corpus) -> list[str]:
    """Epsilon, and then a symbol for each phrase that has words."""
    words = np.array(phrases.symbols, object)[phrases.tokens].tolist()
    bounds = pairwise(phrases.offsets.tolist())
    return [EPSILON, *(JOINER.join(words[begin:end]) for begin, end in bounds if begin < end)]


def _phrase_labels(phrases: Corpus) -> Numbers:
    has_words = np.diff(phrases.offsets) > 0
    return np.where(has_words, np.cumsum(has_words), 0)


@dataclass(frozen=True)
class _Trie:
    """The prefixes of phrases or, read backwards, their suffixes. Node 0 is the root.

    Edge i goes from `parents[i]` to `children[i]` by `words[i]`. A phrase's last word leads back to
    the root, and only that edge has a label: the phrase's.
    """

    parents: Numbers
    children: Numbers
    words: Numbers
    labels: Numbers
    nodes: int

    @classmethod
    def of(cls, phrases: Corpus, *, backwards: bool) -> Self:
        has_words = np.diff(phrases.offsets) > 0
        begins, ends = phrases.offsets[:-1][has_words], phrases.offsets[1:][has_words]
        places, lasts, step = (ends - 1, begins, -1) if backwards else (begins, ends - 1, 1)
        reached = np.zeros(len(places), np.int64)
        edges = [np.empty(0, np.int64)]
        nodes = 1
        while (unfinished := np.flatnonzero(places != lasts)).size:
            keys = reached[unfinished] << 32 | phrases.tokens[places[unfinished]]
            new, numbers = np.unique(keys, return_inverse=True)
            reached[unfinished] = nodes + numbers
            places[unfinished] += step
            edges.append(new)
            nodes += len(new)
        inner = np.concatenate(edges)
        return cls(
            parents=np.append(inner >> 32, reached),
            children=np.pad(np.arange(1, nodes), (0, len(reached))),
            words=np.append(inner & 0xFFFFFFFF, phrases.tokens[lasts]),
            labels=np.pad(np.arange(1, len(reached) + 1), (len(inner), 0)),
            nodes=nodes,
        )

    @property
    def finals(self) -> list[float]:
        return [0.0] + [np.inf] * (self.nodes - 1)


def _segmentation(phrases: Corpus, symbols: Sequence[str]) -> Graph:
    """M reads words, and writes a phrase as it reads the phrase's last word."""
    trie = _Trie.of(phrases, backwards=False)
    return Graph.build(
        sources=trie.parents,
        targets=trie.children,
        ilabels=trie.words + 1,
        olabels=trie.labels,
        finals=trie.finals,
        input_symbols=[EPSILON, *phrases.symbols],
        output_symbols=symbols,
    )


def _translation(table: PhraseTable, sources: Sequence[str], targets: Sequence[str]) -> Graph:
    """T has one state, and a loop for each entry."""
    return Graph.build(
        sources=np.zeros(len(table), np.int64),
        targets=0,
        ilabels=_phrase_labels(table.source.phrases)[table.source.entries],
        olabels=_phrase_labels(table.target.phrases)[table.target.entries],
        weights=np.column_stack(list(table.costs.values())),
        summed=sum(name not in UNCOUNTED for name in table.costs),
        finals=[0],
        input_symbols=sources,
        output_symbols=targets,
    )


def _target_segmentation(phrases: Corpus, symbols: Sequence[str], words: Sequence[str]) -> Graph:
    """N is M's mirror image: it reads a phrase as it writes the phrase's first word."""
    trie = _Trie.of(phrases, backwards=True)
    labels = {word: label for label, word in enumerate(words)}
    return Graph.build(
        sources=trie.children,
        targets=trie.parents,
        ilabels=trie.labels,
        olabels=np.array([labels[word] for word in phrases.symbols])[trie.words],
        finals=trie.finals,
        input_symbols=symbols,
        output_symbols=words,
    )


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
