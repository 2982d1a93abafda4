"""TransTalk's translation model: a tri-class model whose p(f | c) becomes p(f | c, e)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._engine.fst.constfst import SymbolTable
from cascade._engine.fst.corpus import Corpus, places_of
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.indexing import Floats, Ints
from cascade._engine.fst.symbols import EPSILON
from cascade._sources.lm.classes import class_names, tagger_graph
from cascade._systems.dictation.bilexicon import BiLexicon

Smoothing: TypeAlias = Literal["interpolation", "maximum", "e-testing"]

_HELD_OUT_EVERY = 20
_MOST_HELD_OUT = 500
_CANDIDATES = np.arange(1, 20) / 20
_PAPERS_CONSTANTS = {"interpolation": 0.85, "maximum": 0.0, "e-testing": 0.3}


@dataclass(frozen=True, eq=False)
class TriClass:
    """`constant` is the weight of p(f | c, e) in the interpolation, or the threshold of e-testing.

    `words` are the symbols of the spoken language.
    """

    words: list[str]
    lexicon: BiLexicon
    smoothing: Smoothing
    constant: float

    @classmethod
    def train(
        cls, source: Corpus, target: Corpus, tags: Ints, lexical: Floats, smoothing: Smoothing
    ) -> Self:
        """`tags` are the classes of the target's tokens, and `lexical` is words × classes."""
        lexicon = BiLexicon.train(source, target, tags, lexical)
        model = cls(target.symbols, lexicon, smoothing, _PAPERS_CONSTANTS[smoothing])
        if smoothing == "maximum" or len(source) < _HELD_OUT_EVERY:
            return model
        costs = _held_out_costs(source, target, tags, lexical.shape, smoothing)
        return replace(model, constant=float(_CANDIDATES[costs.argmin()])) if costs.any() else model

    def emissions(self, source: Sequence[str]) -> Floats:
        """The smoothed p(f | c, e) of each entry. With no source it is p(f | c)."""
        pure = self.lexicon.lexical
        if not source:
            return pure
        return smoothed(self.smoothing, self.constant, pure, *self.lexicon.given(source))

    def graph(self, source: Sequence[str]) -> Graph:
        """Writes each word and then one of its classes."""
        costs = -np.log(self.emissions(source))
        return tagger_graph(self.lexicon.words, self.lexicon.classes, *self._tables, costs)

    @cached_property
    def _tables(self) -> tuple[SymbolTable, SymbolTable]:
        words, names = [EPSILON, *self.words], class_names(self.lexicon.classes.max() + 1)
        return SymbolTable(words), SymbolTable([*words, *names])


def smoothed(
    smoothing: Smoothing, constant: float, pure: Floats, translated: Floats, strongest: Floats
) -> Floats:
    """Section 3.3. Only the interpolation sums to 1."""
    if smoothing == "interpolation":
        return constant * translated + (1 - constant) * pure
    if smoothing == "maximum":
        return np.maximum(translated, pure)
    return np.where(strongest > constant, translated, pure)


def _held_out_costs(
    source: Corpus, target: Corpus, tags: Ints, shape: tuple[int, ...], smoothing: Smoothing
) -> Floats:
    """With each candidate constant, the cost of some sentences' words under a model of the rest.

    Each class is normalised, or else a method would gain by making every word likelier.
    """
    is_held = np.zeros(len(source), bool)
    is_held[:: max(_HELD_OUT_EVERY, len(source) // _MOST_HELD_OUT)] = True
    rest, is_held_token = _only(target, ~is_held), np.repeat(is_held, np.diff(target.offsets))
    counts = np.zeros(shape)
    np.add.at(counts, (rest.tokens, tags[~is_held_token]), 1)
    lexical = counts / np.maximum(counts.sum(axis=0), 1)
    lexicon = BiLexicon.train(_only(source, ~is_held), rest, tags[~is_held_token], lexical)
    numbers = np.full(shape, -1)
    numbers[lexicon.words, lexicon.classes] = np.arange(len(lexicon.words))

    costs = np.zeros(len(_CANDIDATES))
    for sentence, i in zip(_only(source, is_held), np.flatnonzero(is_held), strict=True):
        places = slice(target.offsets[i], target.offsets[i + 1])
        entries = numbers[target.tokens[places], tags[places]]
        entries, given = entries[entries >= 0], lexicon.given(sentence)
        for n, constant in enumerate(_CANDIDATES):
            p = smoothed(smoothing, constant, lexicon.lexical, *given)
            totals = np.bincount(lexicon.classes, p)[lexicon.classes[entries]]
            costs[n] -= np.log(p[entries] / totals).sum()
    return costs


def _only(corpus: Corpus, is_kept: NDArray[np.bool_]) -> Corpus:
    places, offsets = places_of(corpus.offsets, np.flatnonzero(is_kept))
    return Corpus(corpus.symbols, corpus.tokens[places], offsets)
