"""L for any vocabulary, spelled in the phones or the tokens of an acoustic model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import (
    END,
    EPSILON,
    FAILURE,
    OTHER_SPEECH,
    REJECTED,
    SLOT,
    START,
    UNKNOWN,
    unescape,
)
from cascade._io.errors import DataError
from cascade._io.progress import task
from cascade._io.text import Text
from cascade._sources.acoustic.english import english_dictionary
from cascade._sources.acoustic.interface import AcousticModel, Phones
from cascade._sources.acoustic.sphinx.graphs import phone_symbols
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon import token_tree
from cascade._sources.lexicon.additions import with_free_phones, with_free_tokens
from cascade._sources.lexicon.dictionary import Dictionary, read_dictionary
from cascade._sources.lexicon.graph import FEATURES, lexicon_graph
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lexicon.spelling import listed, spelled

PHONE_WEIGHTS = dict(zip(FEATURES, (1.0, 1.5, 10.0), strict=True))
"""Chosen on development speech, against a language model of weight 1."""

TOKEN_WEIGHTS = dict(zip(token_tree.FEATURES, (3.5, -2.8, 5.5, 1.1), strict=True))
"""Chosen likewise. That of an unknown word includes what G asks for <unk> out of context."""
UNKNOWN_COST = 15.0
"""Of the <unk> that an open vocabulary adds to a G with none: about that of a rare word."""

_LEAST_LISTED = 0.7  # of a text's running words
_NO_WORDS = EPSILON, FAILURE, START, END, UNKNOWN


class Speller(ABC):
    """An acoustic model's way of spelling a word."""

    grammar_weights: ClassVar[Mapping[str, float]] = {}

    @abstractmethod
    def pronounce(self, words: Sequence[str]) -> Dictionary:
        """A word that cannot be said is left out. One that makes no sound has an empty entry."""

    @abstractmethod
    def component(self, dictionary: Dictionary) -> Component:
        """det(L), with its default weights."""

    @abstractmethod
    def with_free_speech(self, lexicon: Component, symbols: Sequence[str]) -> Component:
        """With the paths for any sounds at all, if `symbols` ask for them."""

    def speaks(self, corpus: Corpus) -> bool:
        """Whether the text is in the dictionary's language."""
        return True

    @property
    def spells_any_word(self) -> bool:
        return False

    def open_lexicon(self, symbols: Iterable[str], grammar: Component | None) -> Component:
        """L that also spells the words that are not among the symbols, and writes <unk> for them.

        Its weights suit `grammar`, which follows it. One that cannot read <unk> gets a closed L.
        """
        return self.lexicon(symbols)[0]

    def lexicon(self, symbols: Iterable[str]) -> tuple[Component, tuple[str, ...]]:
        """L for the symbols that G reads, and the words among them that make no sound."""
        symbols = list(symbols)
        words = _words(symbols)
        is_free = not words and any(each not in _NO_WORDS for each in symbols)  # only slots, say
        dictionary = {} if is_free else self.pronounce(words)
        unspoken = tuple(word for word, variants in dictionary.items() if variants == [()])
        if len(unspoken) == len(dictionary) and not is_free:
            raise DataError(
                "none of the model's words can be pronounced; give a --lexicon for them"
            )
        with task("Building L"):
            lexicon = self.component(dictionary)
            if REJECTED in symbols:  # a grammar charges nothing for words, which these would offset
                lexicon = lexicon.with_weights(self.grammar_weights)
            return self.with_free_speech(lexicon, symbols), unspoken


def _words(symbols: Iterable[str]) -> list[str]:
    """Those that are pronounced."""
    others = {*_NO_WORDS, OTHER_SPEECH, REJECTED}
    return [unescape(each) for each in symbols if each not in others and not SLOT.fullmatch(each)]


def speller(model: AcousticModel, lexicon: Text | None, encoding: str | None, jobs: int) -> Speller:
    """Without a `lexicon`, phones come from the English one, and tokens from the letters."""
    alphabet = model._alphabet
    if isinstance(alphabet, Tokens):
        entries = None if lexicon is None else read_dictionary(lexicon, alphabet.columns, encoding)
        return TokenSpeller(alphabet, entries, model.language)
    if lexicon is None:
        lexicon, encoding = english_dictionary(), None
    return PhoneSpeller(alphabet, read_dictionary(lexicon, alphabet.phones, encoding), jobs)


class PhoneSpeller(Speller):
    grammar_weights: ClassVar = {"word_count": 0.4}

    def __init__(self, phones: Phones, entries: Dictionary, jobs: int) -> None:
        self._phones, self._entries = phones, entries
        self._pronouncer = Pronouncer(entries, jobs)

    def pronounce(self, words: Sequence[str]) -> Dictionary:
        return self._pronouncer(words)

    def component(self, dictionary: Dictionary) -> Component:
        graph = phone_lexicon_graph(dictionary, self._phones)
        return Component._of("lexicon", graph, PHONE_WEIGHTS)._with(writes_words=True)

    def with_free_speech(self, lexicon: Component, symbols: Sequence[str]) -> Component:
        return with_free_phones(lexicon, self._phones, self._entries, symbols)

    def speaks(self, corpus: Corpus) -> bool:
        is_word = [any(map(str.isalpha, "".join(_words([each])))) for each in corpus.symbols]
        counts = np.bincount(corpus.tokens) * is_word
        is_listed = [self._pronouncer.lists(word) for word in corpus.symbols]
        return bool(counts[is_listed].sum() >= _LEAST_LISTED * counts.sum())


def phone_lexicon_graph(dictionary: Dictionary, phones: Phones) -> Graph:
    """Once they have served, the disambiguation symbols all become #1. So one C suits every L."""
    graph, _ = lexicon_graph(dictionary, phones)
    symbols = phone_symbols(phones, 1)
    return _reading(graph, np.minimum(graph.arcs["ilabel"], len(symbols) - 1), symbols)


def numbered_marks(lexicon: Graph, phones: Phones) -> tuple[Graph, int]:
    """L with each state's #1s told apart again, as det(L ∘ G) needs; and how many marks it has."""
    first, sources = len(phone_symbols(phones, 0)), lexicon.sources
    labels = lexicon.arcs["ilabel"].copy()
    marks = np.flatnonzero(labels >= first)
    ranks = np.arange(len(marks)) - np.searchsorted(sources[marks], sources[marks])
    labels[marks], count = first + ranks, int(ranks.max(initial=0)) + 1
    return _reading(lexicon, labels, phone_symbols(phones, count)), count


def _reading(graph: Graph, labels: ArrayLike, symbols: Sequence[str]) -> Graph:
    """The same arcs with other input labels."""
    arcs = graph.arcs
    assert graph.features is not None
    return Graph.build(
        sources=graph.sources,
        targets=arcs["target"],
        ilabels=labels,
        olabels=arcs["olabel"],
        weights=graph.features[: len(arcs)],
        finals=graph.states["final"],
        start=graph.native.start,
        input_symbols=symbols,
        output_symbols=graph.native.output_symbols(),
    )


class TokenSpeller(Speller):
    grammar_weights: ClassVar = {"word_count": 0.0, "token_count": 0.0}

    def __init__(self, tokens: Tokens, entries: Dictionary | None, language: str | None) -> None:
        self._tokens, self._entries, self._language = tokens, entries, language

    def pronounce(self, words: Sequence[str]) -> Dictionary:
        if self._entries is None:
            return spelled(words, self._tokens, self._language)
        return listed(words, self._entries, self._tokens)

    def component(self, dictionary: Dictionary) -> Component:
        graph = token_tree.token_lexicon_graph(dictionary, self._tokens, is_open=False)
        weights = {name: TOKEN_WEIGHTS[name] for name in token_tree.FEATURES[:2]}
        return Component._of("lexicon", graph, weights)._with(writes_words=True)

    def with_free_speech(self, lexicon: Component, symbols: Sequence[str]) -> Component:
        return with_free_tokens(lexicon, self._tokens, symbols)

    @property
    def spells_any_word(self) -> bool:
        return self._entries is None

    def open_lexicon(self, symbols: Iterable[str], grammar: Component | None) -> Component:
        included = 0.0 if grammar is None else unknown_cost(grammar)
        if REJECTED in (symbols := list(symbols)) or included is None or not self.spells_any_word:
            return self.lexicon(symbols)[0]
        words = _words(symbols)
        dictionary = self.pronounce(words) if words else {}
        with task("Building L"):
            graph = token_tree.token_lexicon_graph(dictionary, self._tokens, is_open=True)
        weights = TOKEN_WEIGHTS | {"unknown_count": TOKEN_WEIGHTS["unknown_count"] - included}
        weights = weights if words else dict.fromkeys(weights, 0.0)
        lexicon = Component._of("lexicon", graph, weights)._with(writes_words=True)
        return self.with_free_speech(lexicon, symbols)


def silent_words(lexicon: Component) -> tuple[str, ...]:
    """Those that L writes only on loops that read no sound, as punctuation."""
    graph = lexicon._graph
    is_mute = np.array([each in (EPSILON, "#1") for each in graph.native.input_symbols()])
    arcs, words = graph.arcs, graph.native.output_symbols()
    is_loop = is_mute[arcs["ilabel"]] & (graph.sources == arcs["target"])
    labels = np.setdiff1d(arcs["olabel"][is_loop], np.append(arcs["olabel"][~is_loop], 0))
    return tuple(unescape(words[label]) for label in labels)


def unknown_cost(grammar: Component) -> float | None:
    """What it asks for <unk> in its state without context. None if it never reads that.

    A grammar that does not back off has put its own price on the places that take any word.
    """
    graph = grammar._graph
    symbols = graph.native.input_symbols()
    if UNKNOWN not in symbols:
        return None
    rows = np.flatnonzero(graph.arcs["ilabel"] == symbols.index(UNKNOWN))
    if not len(rows) or not (graph.native.has_failures or graph.native.num_states == 1):
        return 0.0 if len(rows) else None
    states = np.searchsorted(graph.states["first_arc"], rows, side="right") - 1
    row = rows[graph.states["arcs"][states].argmax()]
    costs = graph.arcs["weight"][row, None] if graph.features is None else graph.features[row]
    return round(float(costs @ list(grammar.weights.values())), 3)
