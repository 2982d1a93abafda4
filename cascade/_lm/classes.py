"""Word classes, and an n-gram model over them that scores words as they pass."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cascade._fst.corpus import Corpus
from cascade._fst.graph import Graph
from cascade._fst.symbols import EPSILON, JOINER, UNKNOWN
from cascade._lm.estimation import estimate
from cascade._lm.graph import lm_graph, passing_graph
from cascade._native import _ngram
from cascade._progress import task

_MOST_SWEEPS = 8


def word_classes(corpus: Corpus, count: int) -> NDArray[np.int32]:
    """A class below `count` for each of the corpus's symbols."""
    edge = len(corpus.symbols)
    exchange = _ngram.Exchange(np.insert(corpus.tokens, corpus.offsets, edge), edge, count)
    with task("Finding word classes", _MOST_SWEEPS) as advance:
        for _ in range(_MOST_SWEEPS):
            if not exchange.sweep():
                break
            advance()
    return exchange.classes()


def class_names(count: int) -> list[str]:
    """No word has these spellings."""
    return [f"class{JOINER}{number}" for number in range(count)]


def class_graphs(corpus: Corpus, count: int, order: int) -> tuple[Graph, Graph]:
    """An FST that writes each word and then its class, and one that scores and removes classes.

    An unknown word has the class of most of the words that occur once.
    """
    used, classes = np.unique(word_classes(corpus, count), return_inverse=True)
    names = class_names(len(used))
    frequencies = np.bincount(corpus.tokens)
    of_unknown = np.bincount(classes[frequencies == frequencies.min()]).argmax()
    text = Corpus(names, classes[corpus.tokens].astype(np.int32), corpus.offsets)
    return (
        _tagger([*corpus.symbols, UNKNOWN], np.append(classes, of_unknown), names),
        passing_graph(lm_graph(estimate(text, order, warn=False)), names),
    )


def _tagger(words: Sequence[str], classes: NDArray[np.integer], names: Sequence[str]) -> Graph:
    """A state for each class, which a word leads to and the class leads back from."""
    labels, states = np.arange(1, len(words) + 1), np.arange(1, len(names) + 1)
    return Graph.build(
        sources=np.append(0 * labels, states),
        targets=np.append(classes + 1, 0 * states),
        ilabels=np.append(labels, 0 * states),
        olabels=np.append(labels, len(words) + states),
        finals=[0] + [np.inf] * len(names),
        input_symbols=[EPSILON, *words],
        output_symbols=[EPSILON, *words, *names],
    )
