"""From a text straight to G, with only a part of the n-grams in memory at a time.

An n-gram's part goes by its last word but one. Its context's other n-grams, its own suffix and the
n-grams that it is the suffix of all have that word too, so a part can be estimated by itself. Only
the state that an arc leads to lies in another part, which sends its number.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst import constfst
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import END, START, UNKNOWN
from cascade._engine.fst.writer import BYTES_PER_ARC, GraphWriter
from cascade._io.errors import DataError
from cascade._native import _arrays
from cascade._parallel.spill import Runs, Workspace, count_shards, cut
from cascade._sources.lm.estimation import (
    END_WORD,
    START_WORD,
    Rule,
    Smoothing,
    check_settings,
    check_text,
    marked,
    mix,
    rules_for,
    spectrum_of,
)
from cascade._sources.lm.graph import Labels
from cascade._sources.lm.model import NO_WORD

_Ints: TypeAlias = NDArray[np.int32]
_Costs: TypeAlias = NDArray[np.float32]

SHARD_WORDS = 50_000

_STAGE = "estimating a language model"
_POSITION, _WORD, _HISTORY = 0, 1, 2  # the columns of an event; the history goes backwards
_BYTES_PER_EVENT, _BYTES_PER_EVENT_AND_ORDER = 80, 50
_BYTES_PER_WORD = 400  # of the vocabulary


@dataclass(frozen=True)
class States:
    """Consecutive states of G. `sources` count from `first`, and a failure arc has NO_WORD."""

    first: int
    sources: _Ints
    targets: _Ints
    words: _Ints
    costs: _Costs
    finals: _Costs


class _Level(NamedTuple):
    """A part's n-grams of one order and their contexts, both in order of first appearance."""

    backoffs: _Ints  # the state that each context backs off to
    contexts: _Ints
    words: _Ints
    suffixes: _Ints  # among the level below
    counts: _Ints


def shards_of(corpus: Corpus) -> tuple[list[slice], NDArray[np.int64]]:
    """With the size of each, counting <s> and </s>."""
    sizes = np.diff(corpus.offsets) + 2
    shards = cut(sizes, count_shards(int(sizes.sum()), SHARD_WORDS))
    return shards, np.array([sizes[shard].sum() for shard in shards])


def estimated_graph(
    corpus: Corpus,
    order: int,
    smoothing: Smoothing,
    workspace: Workspace,
    *,
    inputs: Sequence[str] | None = None,
    warn: bool = True,
) -> Graph:
    """`lm_graph(estimate(...))`, but for the order of the states. `inputs` are of the corpus's
    symbols."""
    model = Compiler(corpus, order, smoothing, workspace, warn)
    reads = None if inputs is None else [*model.symbols[: -len(inputs)], *inputs]
    ilabels, olabels = Labels.of_both(model.symbols, (START_WORD, END_WORD), reads)
    writer = GraphWriter(workspace)
    for each in model.states():
        writer.add(
            each.first,
            sources=each.sources,
            targets=each.targets,
            ilabels=ilabels.of_words[each.words],
            olabels=olabels.of_words[each.words],
            weights=each.costs,
            finals=each.finals,
        )
    return writer.finish(map(constfst.symbol_table, (ilabels.table, olabels.table)), model.start)


class Compiler:
    """Counts as it is made. Its `symbols` are those that `estimate` gives."""

    def __init__(
        self, corpus: Corpus, order: int, smoothing: Smoothing, workspace: Workspace, warn: bool
    ) -> None:
        check_settings(order, smoothing)
        check_text(corpus)
        if len(corpus.tokens) + 2 * len(corpus) > np.iinfo(np.int32).max:
            raise DataError("the text has over 2 billion words; use a part of it")
        workspace.reserve(24 * len(corpus) + _BYTES_PER_WORD * len(corpus.symbols), _STAGE)
        self.symbols = [START, END, UNKNOWN, *corpus.symbols]
        self._workspace, self._levels = workspace, workspace.spill_buffer()
        self._order = min(order, int(np.diff(corpus.offsets).max()) + 2)
        self._is_adjusted = smoothing == "kneser-ney" and self._order > 1
        self._unigrams = np.append([0, len(corpus), 0], corpus.frequencies())
        self._word_states = np.zeros(len(self.symbols), np.int32)
        self._first_states, self._needs = [1], list[int]()
        self._spectra = np.tile(spectrum_of(np.empty(0, np.int32)), (self._order, 1))
        if self._order > 1:
            self._count(self._events(corpus))
        self._spectra[0] = spectrum_of(self._unigrams)
        self._rules = rules_for(smoothing, list(self._spectra), warn)
        self.start = int(self._word_states[START_WORD])

    def states(self) -> Iterator[States]:
        """To be read once."""
        words = np.arange(len(self.symbols), dtype=np.int32)
        root = _Level(words[:0], 0 * words, words, 0 * words, self._unigrams.astype(np.int32))
        uniform = np.log([len(words) - 1]).astype(np.float32)
        unigram_costs, _ = _interpolated(root, self._rules[0], uniform, 1)
        yield _states(0, root, self._word_states, unigram_costs, np.empty(0, np.float32))
        for part in self._workspace.steps(_STAGE, self._needs):
            arrays, width = self._levels[part], len(_Level._fields)
            levels = [_Level(*arrays[k : k + width]) for k in range(0, len(arrays), width)]
            own_states = self._own_states(part)
            first, costs, targets = self._first_states[part], unigram_costs, self._word_states
            for order, (level, rule) in enumerate(zip(levels, self._rules[1:], strict=True), 2):
                costs, backoffs = _interpolated(level, rule, costs, len(level.backoffs))
                targets = targets[level.suffixes]
                if order < self._order:
                    targets[level.words != END_WORD] = own_states[order]
                yield _states(first, level, targets, costs, backoffs)
                first += len(backoffs)
        self._levels.clear()

    def _events(self, corpus: Corpus) -> Runs:
        """Each word that is predicted. Its history has NO_WORD beyond <s>."""
        shards, sizes = shards_of(corpus)
        events, position = self._workspace.runs(len(shards)), 0
        for number in self._workspace.steps(_STAGE, self._bytes_per_event * sizes):
            text = marked(corpus.part(shards[number]))
            places = np.flatnonzero(text != START_WORD)
            rows = np.empty((len(places), self._order + 1), np.int32)
            rows[:, _POSITION], rows[:, _WORD] = position + places, text[places]
            for back in range(1, self._order):
                words = text.take(places - back, mode="clip")
                rows[:, _WORD + back] = np.where(rows[:, back] > START_WORD, words, NO_WORD)
            events.scatter(rows, rows[:, _HISTORY] % events.parts)
            position += len(text)
        return events

    @property
    def _bytes_per_event(self) -> int:
        return _BYTES_PER_EVENT + _BYTES_PER_EVENT_AND_ORDER * self._order

    def _count(self, events: Runs) -> None:
        self._sent = self._workspace.runs(events.parts)
        if self._is_adjusted:
            self._unigrams[:] = 0
        for part in self._workspace.steps(_STAGE, self._bytes_per_event * events.sizes()):
            levels = self._levels_of(events.part(part))
            if self._is_adjusted:  # count the different words before an n-gram, where they show
                self._unigrams += np.bincount(levels[0].words, minlength=len(self.symbols))
                for level, above in pairwise(levels):
                    before = np.bincount(above.suffixes, minlength=len(level.counts))
                    np.copyto(level.counts, before, "unsafe", before > 0)
            self._spectra[1:] += [spectrum_of(level.counts) for level in levels]
            self._levels.add(*chain.from_iterable(levels))
            sizes = [len(level.words) + len(level.backoffs) for level in levels]
            self._needs.append(BYTES_PER_ARC * (sum(sizes) // 3 + max(sizes)))
        events.clear()

    def _levels_of(self, events: _Ints) -> list[_Level]:
        """Numbers the part's states, and sends each to the part of the n-gram that it stands for,
        with the order and the first position by which that part knows it."""
        first, levels, sent = self._first_states[-1], [], []
        states, ngrams = np.zeros(len(events), np.int32), events[:, _WORD]
        for length in range(1, self._order):
            reaching = np.flatnonzero(events[:, _WORD + length] != NO_WORD)
            events = events.take(reaching, axis=0)
            shorter, suffixes = states[reaching], ngrams[reaching]
            contexts, new = _arrays.number_pairs(shorter, events[:, _WORD + length])
            ngrams, firsts = _arrays.number_pairs(contexts, events[:, _WORD])
            counts = np.bincount(ngrams).astype(np.int32)
            levels.append(
                _Level(
                    shorter[new], contexts[firsts], events[firsts, _WORD], suffixes[firsts], counts
                )
            )
            states = first + contexts
            if length == 1:
                self._word_states[events[new, _HISTORY]] = states[new]
            else:
                positions, parts = events[new, _POSITION], events[new, _HISTORY + 1]
                sent.append(np.column_stack([0 * new + length, positions, states[new], parts]))
            first += len(new)
        self._first_states.append(first)
        rows = np.concatenate([np.empty((0, 4), np.int32), *sent])
        self._sent.scatter(rows[:, :3], rows[:, 3] % self._sent.parts)
        return levels

    def _own_states(self, part: int) -> list[_Ints]:
        """By order, those of the part's n-grams that do not end a sentence."""
        orders, positions, states = self._sent.part(part).T
        rows, bounds = _arrays.sorted_groups(orders, self._order, positions, positions)
        return np.split(states[rows], bounds[1:-1])


def _interpolated(level: _Level, rule: Rule, lower: _Costs, contexts: int) -> tuple[_Costs, _Costs]:
    """The cost of each n-gram, and the back-off cost of each context."""
    below = np.exp(-lower[level.suffixes], dtype=np.float64)
    p, weights = mix(*rule(level.counts), below, level.contexts, contexts)
    return (-np.log(p)).astype(np.float32), (-np.log(weights)).astype(np.float32)


def _states(first: int, level: _Level, targets: _Ints, costs: _Costs, backoffs: _Costs) -> States:
    ends, is_arc = level.words == END_WORD, level.words > END_WORD
    finals = np.full(len(backoffs) if first else 1, np.inf, np.float32)
    finals[level.contexts[ends]] = costs[ends]
    failing = np.arange(len(backoffs), dtype=np.int32)
    return States(
        first,
        sources=np.append(failing, level.contexts[is_arc]),
        targets=np.append(level.backoffs, targets[is_arc]),
        words=np.append(np.full_like(failing, NO_WORD), level.words[is_arc]),
        costs=np.append(backoffs, costs[is_arc]),
        finals=finals,
    )
