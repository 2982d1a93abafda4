"""What a source sentence adds to a word n-gram model: the words and n-grams of its translations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.constfst import SymbolTable
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Floats
from cascade._engine.fst.symbols import END, EPSILON, FAILURE, START, UNKNOWN
from cascade._systems.dictation.bilexicon import BiLexicon
from cascade._systems.dictation.expectations import ORDER, Ngram

FEATURES = (
    "predicted_words",  # -ln p(f | e) / p(f)
    "predicted_bigrams",  # from 0 to -1, as the translation is surer to have the bigram
    "predicted_trigrams",
    "steered_words",  # counts the words that are scored so
    "source_ignored",  # 1 on the path that leaves every word to the n-gram model
)
IGNORED = FEATURES[-1]
_WORDS, _BIGRAMS, _TRIGRAMS, _STEERED, _IGNORED = range(len(FEATURES))

# The shares in p(f | e) of the translations, the bi-lexical parameters and p(f).
_SHARES = 0.48, 0.48, 0.04
_LEAST_COUNT = 0.002
_FLATTENING = 0.25  # that a translation has an n-gram at all says more than how likely that one is

_START, _PLAIN, _ROOT = range(3)
_FAILURE, _FIRST_WORD = 1, 3


@dataclass(frozen=True, eq=False)
class Predictions:
    """`lexicon` has one class, so its entries are the `words`. Some of those are `silent`."""

    words: list[str]
    silent: Sequence[str]
    lexicon: BiLexicon

    def graph(self, source: Sequence[str], expected: Mapping[Ngram, float]) -> Graph:
        """An acceptor of any words. A path is biased by the source throughout, or not at all.

        The biased part has a state for each history of a predicted n-gram, and failure arcs.
        """
        labels, size = self._labels, len(self.words)
        ngrams = self._usable(expected)
        histories = sorted({(START,), *(ngram[:-1] for ngram in ngrams)})
        states = {(): _ROOT} | {history: q for q, history in enumerate(histories, _ROOT + 1)}

        def state(words: Ngram) -> int:
            # Recursion would tie all of this into a cycle, for the garbage collector to stall on.
            while words not in states:
                words = words[1:]
            return states[words]

        def bonus(ngram: Ngram) -> list[float]:
            row = [0.0] * len(FEATURES)
            row[_BIGRAMS] = -ngrams.get(ngram[-2:], 0)
            row[_TRIGRAMS] = -ngrams[ngram] if len(ngram) == ORDER else 0
            return row

        alone = np.zeros((_FIRST_WORD + size, len(FEATURES)), np.float32)
        alone[_FIRST_WORD:, _WORDS] = self._word_costs(source, expected)
        alone[_FIRST_WORD:, _STEERED] = ~self._is_silent
        every, after = np.arange(_FIRST_WORD, len(alone)), np.full(len(alone), _ROOT)
        arcs = [(_START, _PLAIN, 0)]
        rows = [[float(k == _IGNORED and bool(source)) for k in range(len(FEATURES))]]
        finals = np.full((_ROOT + len(states), len(FEATURES)), np.inf)
        finals[[_PLAIN, _ROOT]] = 0
        for history in histories:
            arcs.append((states[history], state(history[1:]), _FAILURE))
            rows.append([0.0] * len(FEATURES))
            if len(history) == 1 and history != (START,):
                after[labels[history[0]]] = states[history]
        if source:
            arcs.append((_START, states[START,], 0))
            rows.append([0.0] * len(FEATURES))
        for ngram in ngrams:
            if ngram[-1] == END:
                finals[states[ngram[:-1]]] = bonus(ngram)
            else:
                arcs.append((states[ngram[:-1]], state(ngram), labels[ngram[-1]]))
                rows.append(bonus(ngram))
        sources, targets, read = np.array(arcs).T
        ilabels = np.concatenate([every, every, read])
        return Graph.build(
            sources=np.concatenate([np.repeat([_PLAIN, _ROOT], size), sources]),
            targets=np.concatenate([np.full(size, _PLAIN), after[every], targets]),
            ilabels=ilabels,
            olabels=np.where(ilabels == _FAILURE, 0, ilabels),
            weights=np.vstack(
                [0 * alone[every], alone[every], alone[read] + np.array(rows, np.float32)]
            ),
            finals=finals,
            input_symbols=self._table,
            output_symbols=self._table,
        )

    def ignoring(self) -> Graph:
        """What all the graphs have in common: the paths that ignore their source."""
        every = np.arange(_FIRST_WORD, len(self._table))
        return Graph.build(
            sources=0 * every,
            targets=0 * every,
            ilabels=every,
            olabels=every,
            weights=np.zeros((len(every), len(FEATURES))),
            finals=np.eye(len(FEATURES))[[_IGNORED]],
            input_symbols=self._table,
            output_symbols=self._table,
        )

    def follows(self, lm: Graph) -> bool:
        """Whether `lm` hands on the labels that it reads, and they are the same as here."""
        arcs, tables = lm.arcs, (lm.native.input_symbols(), lm.native.output_symbols())
        is_copy = np.where(arcs["ilabel"] == _FAILURE, 0, arcs["ilabel"]) == arcs["olabel"]
        return all(tuple(each) == self._table for each in tables) and bool(is_copy.all())

    def foreseen(self, graph: Graph, weights: Sequence[float]) -> NDArray[np.float32]:
        """For each label of one of these graphs, what it costs when biased and out of context."""
        assert graph.features is not None
        first, costs = graph.states["first_arc"][_ROOT], np.zeros(len(self._table), np.float32)
        costs[_FIRST_WORD:] = graph.features[first : first + len(self.words)] @ np.array(weights)
        return costs

    def _usable(self, expected: Mapping[Ngram, float]) -> dict[Ngram, float]:
        """What the likely n-grams of known words earn. One silent word earns nothing after
        another, or a loop of them could gain for ever."""
        known, silent = self._known, set(self.silent)
        return {
            ngram: min(count, 1.0) ** _FLATTENING
            for ngram, count in expected.items()
            if len(ngram) > 1
            and count >= _LEAST_COUNT
            and known.issuperset(ngram)
            and not silent.issuperset(ngram[-2:])
        }

    def _word_costs(self, source: Sequence[str], expected: Mapping[Ngram, float]) -> Floats:
        pure, counts = self.lexicon.lexical, np.zeros(len(self.words))
        for ngram, count in expected.items():
            if len(ngram) == 1 and ngram[0] in self._labels:
                counts[self._labels[ngram[0]] - _FIRST_WORD] = count
        translated = counts / counts.sum() if counts.any() else pure
        mixed = np.dot(_SHARES, [translated, self.lexicon.given(source)[0], pure])
        costs: Floats = np.log(pure / mixed)
        return np.where(self._is_silent, np.maximum(costs, 0), costs)

    @cached_property
    def _labels(self) -> dict[str, int]:
        return {word: label for label, word in enumerate(self.words, _FIRST_WORD)}

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset([*self.words, START, END])

    @cached_property
    def _is_silent(self) -> NDArray[np.bool_]:
        silent = set(self.silent)
        return np.array([word in silent for word in self.words])

    @cached_property
    def _table(self) -> SymbolTable:
        """That of the n-gram model."""
        return SymbolTable([EPSILON, FAILURE, UNKNOWN, *self.words])
