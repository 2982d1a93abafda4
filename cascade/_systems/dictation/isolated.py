"""Isolated words: lists the words that each acoustic token may be."""

import html
from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import TypeAlias

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE, escape, unescape
from cascade._model.lattice.arcs import Arc, Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._sources.acoustic.interface import Costs
from cascade._sources.lexicon.english import CLITICS

CANDIDATES = 20
_WITH_CLITICS = 5  # more, which would otherwise crowd out the plain words

Candidates: TypeAlias = dict[tuple[str, ...], list[float]]
"""Words, and then words with a clitic, each best first and with the features of H, C and L."""

# In acoustic nats, chosen on development speech. With no language model to stop it, the search
# explains a short word's onset and decay as further consonants, and "a" becomes "bait".
_PHONE_COST = 12.0

_SILENCES, _PHONES, _CLITICS = "silence_count", "phone_count", "clitic_count"
_DECISIVE = 1e4  # more than any two candidates differ by


class WordLister:
    """Searches H ∘ C ∘ L, the `front`, for one of the words that `reader` reads.

    Silence is free, since every token has some at its edges. The cost of a word's phones counts
    towards H's feature.
    """

    def __init__(self, front: Sequence[Component], reader: Graph, silent: Sequence[str]) -> None:
        [scale] = front[0].weights.values()
        searched = [*front[:-1], _counting_phones(front[-1], scale), _one_word(reader, silent)]
        self.frames = FrameDecoder(searched, static=len(front))
        self._weights = {name: value for each in searched for name, value in each.weights.items()}

    def candidates(self, token: Costs, beam: Beam) -> Candidates:
        """The best within the beam."""
        found = self.frames.lattice([token], beam, beam.width, [])
        if found is None:
            return {}
        lattice = Lattice._of(Arcs.from_native(found), self._weights)
        return {
            path.words: _own_features(path.features)
            for length, bias, n in [(1, _DECISIVE, CANDIDATES), (2, -_DECISIVE, _WITH_CLITICS)]
            for path in lattice.with_weights({_CLITICS: bias}).nbest(n)
            if len(path.words) == length
        }


def _own_features(searched: Mapping[str, float]) -> list[float]:
    """Those of H, C and L."""
    acoustic, *others = (
        0 if name == _SILENCES else value
        for name, value in searched.items()
        if name not in (_PHONES, _CLITICS)
    )
    return [acoustic + _PHONE_COST * searched[_PHONES], *others]


def word_choices(lists: Sequence[Candidates], silent: Sequence[str], num_features: int) -> Arcs:
    """A chain with a candidate of each list, and room for a silent word before and after each."""
    nothing, states = [0.0] * num_features, count()
    arcs: list[Arc] = []

    def add_room(before: int) -> int:
        after = next(states)
        arcs.extend((before, after, word, nothing) for word in ("", *silent))
        return after

    state = add_room(next(states)) if lists else 0
    for candidates in lists:
        inner = [[next(states) for _ in words[1:]] for words in candidates]
        end = next(states)
        for (words, row), between in zip(candidates.items(), inner, strict=True):
            for i, (q, r) in enumerate(pairwise([state, *between, end])):
                arcs.append((q, r, words[i], nothing if i else row))
        state = add_room(end)
    return Arcs.of(arcs, num_features)


def _counting_phones(lexicon: Component, scale: float) -> Component:
    """L with a cost for each phone of a word, and none for silence."""
    graph, weights = lexicon._graph, lexicon.weights
    if _SILENCES in weights:
        weights[_SILENCES] = 0
    marks = "_B", "_I", "_E", "_S"
    is_phone = np.array([each.endswith(marks) for each in graph.native.input_symbols()])
    phones = np.append(is_phone[graph.arcs["ilabel"]], np.zeros(len(graph.states)))
    plain = np.nan_to_num(np.append(graph.arcs["weight"], graph.states["final"]), posinf=0)
    features = np.column_stack([plain if graph.features is None else graph.features, phones])
    counting = Graph(graph.data, features.astype(np.float32), graph.origin)
    return Component._of(lexicon.name, counting, weights | {_PHONES: _PHONE_COST * scale})


def _one_word(reader: Graph, silent: Sequence[str]) -> Component:
    """Accepts a word that makes a sound, and perhaps a clitic, which its one feature counts.

    Each word has a final state of its own, or words that end alike would share their timing.
    """
    symbols, left_out = reader.native.input_symbols(), {EPSILON, FAILURE, *map(escape, silent)}
    is_clitic = np.array([html.unescape(unescape(each)).lower() in CLITICS for each in symbols])
    words = np.flatnonzero([symbol not in left_out for symbol in symbols] & ~is_clitic)
    clitics, states = np.flatnonzero(is_clitic), np.arange(1, len(words) + 1)
    labels = np.append(words, np.tile(clitics, len(words)))
    graph = Graph.build(
        sources=np.append(0 * words, np.repeat(states, len(clitics))),
        targets=np.append(states, np.full(len(labels) - len(words), len(words) + 1)),
        ilabels=labels,
        olabels=labels,
        weights=is_clitic[labels],
        finals=[np.inf] + [0] * (len(words) + 1),
        input_symbols=symbols,
        output_symbols=symbols,
    )
    return Component._of("one_word", graph, {_CLITICS: 0})
