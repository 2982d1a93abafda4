"""L with more paths between two words: whole phrases, and loops that take any speech."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise, product

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, OTHER_SPEECH, REJECTED, UNKNOWN
from cascade._io.errors import DataError
from cascade._sources.acoustic.interface import Phones
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.dictionary import Dictionary, Pronunciation
from cascade._sources.lexicon.graph import marked

FREE_SOUNDS = "free_sounds"
"""Of sounds that no word accounts for: a count of tokens, or the cost of phones in a bigram."""

_FREE_PHONE, _FREE_TOKEN = 1.45, 4.0  # chosen on development speech
_AMONG_WORDS = 1.1  # for phones, where an n-gram model would put its words into any stretch
_FIRST_TOKEN = 4.5  # of REJECTED, which would else take short words too readily
_BROKEN_OFF = 4.0  # of REJECTED for no sound, where a sentence stops short
_SAMPLE = 20_000  # of the words, for the bigram of phones
_MOST_VARIANTS = 8  # of a phrase


@dataclass(frozen=True)
class Phrase:
    """Each word's symbol with its pronunciations, and a cost in one feature for them all."""

    words: Sequence[tuple[str, Sequence[Pronunciation]]]
    feature: str
    cost: float


class _Draft:
    """The arcs that are added. L starts between two words, and has nothing to read there."""

    def __init__(self, lexicon: Component, weights: Mapping[str, float]) -> None:
        self._lexicon, self._weights = lexicon, {**lexicon.weights, **weights}
        native = lexicon._graph.native
        self._inputs = {symbol: label for label, symbol in enumerate(native.input_symbols())}
        self._outputs = {symbol: label for label, symbol in enumerate(native.output_symbols())}
        self.start, self._size = native.start, native.num_states
        # A tree of tokens has a second such state, where a separator is due.
        self.end = int(np.flatnonzero(np.isfinite(lexicon._graph.states["final"]))[-1])
        self._arcs: list[tuple[int, int, int, int]] = []
        self._features: list[list[float]] = []

    def state(self) -> int:
        self._size += 1
        return self._size - 1

    def arc(self, source: int, target: int, read: str, written: str, **features: float) -> None:
        if read not in self._inputs:
            raise DataError(
                f"{self._lexicon.name!r} does not read the acoustic model's {read!r}, so it can "
                "take no more words; train the model again"
            )
        label = self._outputs.setdefault(written, len(self._outputs))
        self._arcs.append((source, target, self._inputs[read], label))
        self._features.append([features.get(name, 0.0) for name in self._weights])

    def component(self) -> Component:
        graph, width = self._lexicon._graph, len(self._weights)
        old, rows = graph.arcs, graph.feature_matrix()
        rows = np.pad(rows, ((0, 0), (0, width - rows.shape[1])))
        sources, targets, ilabels, olabels = np.array(self._arcs, np.int32).reshape(-1, 4).T
        finals = np.full((self._size, width), np.inf, np.float32)
        is_final = np.flatnonzero(np.isfinite(graph.states["final"]))
        finals[is_final] = rows[len(old) + is_final]
        added = np.array(self._features, np.float32).reshape(-1, width)
        whole = Graph.build(
            sources=np.append(graph.sources, sources),
            targets=np.append(old["target"], targets),
            ilabels=np.append(old["ilabel"], ilabels),
            olabels=np.append(old["olabel"], olabels),
            weights=np.vstack([rows[: len(old)], added]),
            finals=finals,
            start=self.start,
            input_symbols=list(self._inputs),
            output_symbols=list(self._outputs),
        )
        return self._lexicon._with(graph=whole, weights=self._weights)


# What is read, what is written, and the count that it adds to.
_Step = tuple[str, str, str]


def with_phrases(
    lexicon: Component,
    alphabet: Phones | Tokens,
    phrases: Sequence[Phrase],
    weights: Mapping[str, float],
) -> Component:
    """They make a tree beside L's own words. A bonus is paid out word by word, and any other
    cost as early as the tree allows."""
    draft = _Draft(lexicon, weights)
    # By the steps that lead to a node: its state, and what has been charged on the way.
    nodes: dict[tuple[str, tuple[_Step, ...]], tuple[int, float]] = {}
    paths = [(each, steps) for each in phrases for steps in _paths(each, alphabet)]
    for phrase, steps in paths:
        for length in range(1, len(steps)):
            # Lookahead charges G's cost of a word at its first phone, so the bonus is due there.
            # On L's very first arc, though, it would be pushed onto the end of every other word.
            begun = sum(count == "first" for _, _, count in steps[:length]) / len(phrase.words)
            cost = max(phrase.cost, phrase.cost * begun * (length > 1))
            state, known = nodes.get(key := (phrase.feature, steps[:length]), (None, cost))
            nodes[key] = draft.state() if state is None else state, min(known, cost)

    def add(feature: str, steps: tuple[_Step, ...], target: int, cost: float) -> None:
        source, charged = nodes.get((feature, steps[:-1]), (draft.start, 0.0))
        read, written, count = steps[-1]
        costs = {"word_count": float(count == "first"), feature: cost - charged}
        draft.arc(
            source, target, read, written, token_count=read != EPSILON and bool(count), **costs
        )

    for (feature, steps), (state, cost) in nodes.items():
        add(feature, steps, state, cost)
        if not isinstance(alphabet, Tokens) and steps[-1][0].endswith(("_E", "_S")):
            draft.arc(state, state, alphabet.silence, EPSILON, silence_count=1)
    for phrase, steps in paths:
        add(phrase.feature, steps, draft.end, phrase.cost)
    return draft.component()


def _paths(phrase: Phrase, alphabet: Phones | Tokens) -> list[tuple[_Step, ...]]:
    """A word is written where it ends. One without a symbol belongs to the next, and is no word
    of its own for a lattice."""
    paths = []
    for way in islice(product(*(variants for _, variants in phrase.words)), _MOST_VARIANTS):
        steps: list[_Step] = []
        sounds: list[str] = []
        for (symbol, _), own in zip(phrase.words, way, strict=True):
            if isinstance(alphabet, Tokens):
                gap = [alphabet.separator] if steps and alphabet.separator is not None else []
                steps += [(alphabet.symbols[each], EPSILON, "later") for each in gap]
                steps += _word([alphabet.symbols[alphabet.columns[each]] for each in own], EPSILON)
                steps += [(EPSILON, symbol, "")] if symbol else []
                continue
            sounds += own
            if symbol:
                steps += _word(
                    [*marked(tuple(sounds), (alphabet.silence, *alphabet.noises))], symbol
                )
                sounds = []
        paths.append((*steps, *[("#1", EPSILON, "")] * (len(steps) == 1)))
    return paths


def _word(units: Sequence[str], symbol: str) -> list[_Step]:
    return [
        (unit, symbol if k == len(units) else EPSILON, "first" if k == 1 else "later")
        for k, unit in enumerate(units, 1)
    ]


def with_free_tokens(lexicon: Component, tokens: Tokens, symbols: Collection[str]) -> Component:
    """With a loop of all tokens for whichever of OTHER_SPEECH and REJECTED are among `symbols`,
    and for a grammar's <unk> a loop that spells one word."""
    if not (written := _free(symbols)):
        return lexicon
    draft = _Draft(lexicon, {FREE_SOUNDS: _FREE_TOKEN})
    inside, one = draft.state(), {FREE_SOUNDS: 1.0}
    for column, token in tokens.symbols.items():
        draft.arc(inside, inside, token, EPSILON, **one)
        for symbol in written if tokens.pieces[column] else ():
            first = _FIRST_TOKEN if symbol == REJECTED else 1.0
            draft.arc(draft.start, inside, token, symbol, **{FREE_SOUNDS: first})
    draft.arc(inside, draft.end, EPSILON, EPSILON)
    if REJECTED in symbols:
        draft.arc(draft.end, draft.end, EPSILON, REJECTED, **{FREE_SOUNDS: _BROKEN_OFF})
    if REJECTED in symbols and UNKNOWN in symbols:
        _add_any_word(draft, tokens)
    return draft.component()


def with_free_phones(
    lexicon: Component, model: Phones, dictionary: Dictionary, symbols: Collection[str]
) -> Component:
    """Likewise a bigram of the dictionary's phones, which may pause. C tells the phone before
    anyway, so its states make the search no larger."""
    if not (written := _free(symbols)):
        return lexicon
    draft = _Draft(lexicon, {FREE_SOUNDS: _FREE_PHONE if REJECTED in symbols else _AMONG_WORDS})
    phones = [each for each in model.phones if each not in (model.silence, *model.noises)]
    states, stopped = {each: draft.state() for each in phones}, draft.state()
    sample = (ways[0] for ways in [*dictionary.values()][:: len(dictionary) // _SAMPLE + 1] if ways)
    # Run together, so that the pairs across words are counted too.
    pairs = Counter(pairwise(chain.from_iterable(sample)))
    for before in phones:
        counts = np.array([pairs[before, each] for each in phones]) + 1
        for phone, cost in zip(phones, np.log(counts.sum() / counts).tolist(), strict=True):
            for target, mark in (states[phone], "I"), (stopped, "E"), (draft.end, "E"):
                draft.arc(states[before], target, f"{phone}_{mark}", EPSILON, **{FREE_SOUNDS: cost})
        for source, symbol in (stopped, EPSILON), *((draft.start, each) for each in written):
            first = {FREE_SOUNDS: math.log(len(phones))}
            draft.arc(source, states[before], f"{before}_B", symbol, **first)
    if REJECTED in symbols:
        draft.arc(draft.end, draft.end, "#1", REJECTED, **{FREE_SOUNDS: _BROKEN_OFF})
    draft.arc(stopped, stopped, model.silence, EPSILON, silence_count=1)
    return draft.component()


def _free(symbols: Collection[str]) -> list[str]:
    return [each for each in (OTHER_SPEECH, REJECTED) if each in symbols]


def _add_any_word(draft: _Draft, tokens: Tokens) -> None:
    """Where a mark ends words, one ends just at such a piece."""
    inside, mark = draft.state(), tokens.marks[1]
    whole = draft.state() if mark else inside
    for column, piece in enumerate(tokens.pieces):
        if piece:
            target = whole if tokens.written[column].endswith(mark) else inside
            for source in [draft.start] * piece.begins + [inside] * piece.continues:
                draft.arc(source, target, tokens.symbols[column], EPSILON, **{FREE_SOUNDS: 1.0})
    draft.arc(whole, draft.end, EPSILON, UNKNOWN)
