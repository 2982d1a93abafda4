"""L for any vocabulary, spelled in the phones or the tokens of an acoustic model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from cascade._engine.component import Component
from cascade._engine.fst.corpus import Corpus
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import END, EPSILON, FAILURE, START, UNKNOWN, unescape
from cascade._io.errors import DataError
from cascade._io.progress import task
from cascade._io.text import Text
from cascade._sources.acoustic.english import english_dictionary
from cascade._sources.acoustic.graphs import phone_symbols
from cascade._sources.acoustic.interface import AcousticModel, Phones
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.dictionary import Dictionary, read_dictionary
from cascade._sources.lexicon.graph import FEATURES, lexicon_graph, token_lexicon_graph
from cascade._sources.lexicon.pronouncer import Pronouncer
from cascade._sources.lexicon.spelling import listed, spelled

PHONE_WEIGHTS = dict(zip(FEATURES, (0.5, 1.5, 10.0), strict=True))
"""Chosen on development speech, against a language model of weight 1."""

_LEAST_LISTED = 0.7  # of a text's running words
_NO_WORDS = EPSILON, FAILURE, START, END, UNKNOWN


class Speller(ABC):
    """An acoustic model's way of spelling a word."""

    @abstractmethod
    def pronounce(self, words: Sequence[str]) -> Dictionary:
        """A word that cannot be said is left out. One that makes no sound has an empty entry."""

    @abstractmethod
    def component(self, dictionary: Dictionary) -> Component:
        """det(L), with its default weights."""

    def speaks(self, corpus: Corpus) -> bool:
        """Whether the text is in the dictionary's language."""
        return True

    def lexicon(self, symbols: Iterable[str]) -> tuple[Component, tuple[str, ...]]:
        """L for the symbols that G reads, and the words among them that make no sound."""
        dictionary = self.pronounce([unescape(each) for each in symbols if each not in _NO_WORDS])
        unspoken = tuple(word for word, variants in dictionary.items() if variants == [()])
        if len(unspoken) == len(dictionary):
            raise DataError(
                "none of the model's words can be pronounced; give a --lexicon for them"
            )
        with task("Building L"):
            return self.component(dictionary), unspoken


def speller(model: AcousticModel, lexicon: Text | None, encoding: str | None, jobs: int) -> Speller:
    """Without a `lexicon`, phones come from the English one, and tokens from the letters."""
    alphabet = model._alphabet
    if isinstance(alphabet, Tokens):
        entries = None if lexicon is None else read_dictionary(lexicon, alphabet.columns, encoding)
        return TokenSpeller(alphabet, entries)
    if lexicon is None:
        lexicon, encoding = english_dictionary(), None
    return PhoneSpeller(alphabet, read_dictionary(lexicon, alphabet.phones, encoding), jobs)


class PhoneSpeller(Speller):
    def __init__(self, phones: Phones, entries: Dictionary, jobs: int) -> None:
        self._phones, self._pronouncer = phones, Pronouncer(entries, jobs)

    def pronounce(self, words: Sequence[str]) -> Dictionary:
        return self._pronouncer(words)

    def component(self, dictionary: Dictionary) -> Component:
        graph = phone_lexicon_graph(dictionary, self._phones)
        return Component._of("lexicon", graph, PHONE_WEIGHTS)._with(writes_words=True)

    def speaks(self, corpus: Corpus) -> bool:
        counts = np.bincount(corpus.tokens) * [any(map(str.isalpha, w)) for w in corpus.symbols]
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
    def __init__(self, tokens: Tokens, entries: Dictionary | None) -> None:
        self._tokens, self._entries = tokens, entries

    def pronounce(self, words: Sequence[str]) -> Dictionary:
        if self._entries is None:
            return spelled(words, self._tokens)
        return listed(words, self._entries, self._tokens)

    def component(self, dictionary: Dictionary) -> Component:
        graph = token_lexicon_graph(dictionary, separated=self._tokens.separator is not None)
        return Component._of("lexicon", graph, {"word_count": 0})._with(writes_words=True)
