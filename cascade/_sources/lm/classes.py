"""Word classes, and an n-gram model over them that scores words as they pass."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, JOINER, UNKNOWN
from cascade._engine.fst.writer import GraphWriter
from cascade._io.progress import task
from cascade._native import _ngram
from cascade._parallel.spill import Workspace, count_pairs
from cascade._sources.lm.compiling import Compiler, shards_of
from cascade._sources.lm.estimation import END_WORD, START_WORD
from cascade._sources.lm.graph import Labels

_MOST_SWEEPS = 8

_STAGE = "finding word classes"
_BYTES_PER_BIGRAM, _BYTES_PER_WORD, _BYTES_PER_CLASS_PAIR = 40, 400, 32


def word_classes(
    corpus: Corpus, count: int, workspace: Workspace | None = None
) -> NDArray[np.int32]:
    """A class below `count` for each of the corpus's symbols."""
    workspace, edge = workspace or Workspace(), len(corpus.symbols)
    shards, sizes = shards_of(corpus)

    def neighbours(shard: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        part = corpus.part(shards[shard])
        text = np.insert(part.tokens, part.offsets, edge)
        return text[:-1], text[1:]

    bigrams = count_pairs(workspace, _STAGE, neighbours, sizes)
    tables = _BYTES_PER_WORD * edge + _BYTES_PER_CLASS_PAIR * count**2
    workspace.reserve(_BYTES_PER_BIGRAM * len(bigrams) + tables, _STAGE)
    exchange = _ngram.Exchange(bigrams, edge, count)
    with task("Finding word classes", _MOST_SWEEPS) as advance:
        for _ in range(_MOST_SWEEPS):
            if not exchange.sweep():
                break
            advance()
    return exchange.classes()


def class_names(count: int) -> list[str]:
    """No word has these spellings."""
    return [f"class{JOINER}{number}" for number in range(count)]


def class_graphs(
    corpus: Corpus, count: int, order: int, workspace: Workspace | None = None
) -> tuple[Graph, Graph]:
    """An FST that writes each word and then its class, and one that scores and removes classes.

    An unknown word has the class of most of the words that occur once.
    """
    workspace = workspace or Workspace()
    used, classes = np.unique(word_classes(corpus, count, workspace), return_inverse=True)
    names = class_names(len(used))
    frequencies = corpus.frequencies()
    of_unknown = np.bincount(classes[frequencies == frequencies.min()]).argmax()
    inputs, tags = [EPSILON, *corpus.symbols, UNKNOWN], np.append(classes, of_unknown)
    tagger = tagger_graph(np.arange(len(tags)), tags, inputs, [*inputs, *names])
    workspace.reserve(corpus.tokens.nbytes, _STAGE)
    text = Corpus(names, classes.astype(np.int32)[corpus.tokens], corpus.offsets)
    return tagger, _passing(Compiler(text, order, "kneser-ney", workspace, warn=False), workspace)


def _passing(model: Compiler, workspace: Workspace) -> Graph:
    """As `passing_graph`: it writes no class, and copies any other symbol."""
    labels, _ = Labels.of_both(model.symbols, (START_WORD, END_WORD), None)
    unknown, writer = labels.table.index(UNKNOWN), GraphWriter(workspace)
    for each in model.states():
        ilabels, states = labels.of_words[each.words], np.arange(len(each.finals), dtype=np.int32)
        kept, loops = ilabels != unknown, np.ones_like(states)
        writer.add(
            each.first,
            sources=np.append(each.sources[kept], states),
            targets=np.append(each.targets[kept], each.first + states),
            ilabels=np.append(ilabels[kept], unknown * loops),
            olabels=np.append(0 * ilabels[kept], loops),
            weights=np.append(each.costs[kept], np.zeros_like(each.finals)),
            finals=each.finals,
        )
    tables = map(constfst.symbol_table, (labels.table, [EPSILON, UNKNOWN]))
    return writer.finish(tables, model.start)


def tagger_graph(
    words: NDArray[np.integer],
    classes: NDArray[np.integer],
    inputs: Sequence[str],
    outputs: Sequence[str],
    costs: ArrayLike = 0,
) -> Graph:
    """Writes `words[k]` and then `classes[k]`, from a state for that class. Both count from 0.

    `inputs` are <eps> and the words, and `outputs` go on with the classes.
    """
    states = np.arange(1, len(outputs) - len(inputs) + 1)
    return Graph.build(
        sources=np.append(0 * words, states),
        targets=np.append(classes + 1, 0 * states),
        ilabels=np.append(words + 1, 0 * states),
        olabels=np.append(words + 1, len(inputs) - 1 + states),
        weights=np.append(np.broadcast_to(costs, len(words)), 0 * states),
        finals=[0] + [np.inf] * len(states),
        input_symbols=inputs,
        output_symbols=outputs,
    )
