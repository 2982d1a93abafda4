"""T and P of M ∘ R ∘ T ∘ N ∘ P ∘ G, and the names of their features."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, UNKNOWN
from cascade._engine.fst.writer import GraphWriter
from cascade._engine.reordering import ORIENTATIONS, UNCOUNTED
from cascade._sources.phrase.stream import Entries, TableStream
from cascade._sources.phrase.table import STANDARD_SCORES

TABLE = "phrase_table"
PHRASE_PENALTY = "phrase_penalty"
UNKNOWN_WORDS = "unknown_words"
WORD_PENALTY = "word_penalty"
CLASS_LM = "class_lm"

# Moses' values, negated.
PHRASE_COST = -1.0
WORD_COST = 1.0
UNKNOWN_WORD_COST = 100.0

# Those of `train_phrase`, scaled to a weight of 1 for G.
_WEIGHTS = {
    **dict(zip(STANDARD_SCORES, (0.6, 0.3, 0.9, 0.07), strict=True)),
    **dict(zip(ORIENTATIONS, (0.8, 0.6, 0.2, 0.13, 0.4, 0.7), strict=True)),
    PHRASE_PENALTY: 0.04,
    UNKNOWN_WORDS: 1.0,
}
_ORIENTED_PHRASE_PENALTY = 0.4  # a bonus, which makes up for what each phrase's orientations cost


def scores_of(features: Iterable[str]) -> list[str]:
    """Those of T's features that are columns of a Moses table."""
    return [name for name in features if name not in (PHRASE_PENALTY, UNKNOWN_WORDS, *ORIENTATIONS)]


def score_names(count: int) -> tuple[str, ...]:
    """The usual names of a table's columns."""
    if count == len(STANDARD_SCORES):
        return STANDARD_SCORES
    return tuple(f"table_{number + 1}" for number in range(count))


def default_weights(costs: Sequence[str], prefix: str) -> dict[str, float]:
    """For all of T's features, in their order. The engine wants the orientations last."""
    names = sorted([*costs, PHRASE_PENALTY, UNKNOWN_WORDS], key=ORIENTATIONS.__contains__)
    other = min(1.0, round(2 / len(scores_of(costs)), 3))
    weights = {
        name: _WEIGHTS.get(name, _WEIGHTS.get(name.removeprefix(prefix), other)) for name in names
    }
    if UNCOUNTED[0] in names:
        weights[PHRASE_PENALTY] = _ORIENTED_PHRASE_PENALTY
    return weights


def _with_copies(table: TableStream) -> Iterator[Entries]:
    """A word that has no translation of its own is copied."""
    yield from table.entries
    copied = [*table.source.words_never_alone(), UNKNOWN]
    yield table.word_pairs(copied, copied, {UNKNOWN_WORDS: UNKNOWN_WORD_COST})


def translation(table: TableStream, names: Sequence[str]) -> Graph:
    """T has one state, and a loop for each entry."""
    writer = GraphWriter(table.source.workspace)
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


def word_penalty(words: Iterable[str]) -> Graph:
    """P has one state, and charges for each word."""
    symbols = dict.fromkeys([EPSILON, *words, UNKNOWN])
    return Graph.loop([each for each in symbols if each != FAILURE], WORD_COST)
