"""The cascade H ∘ (C) ∘ L ∘ G for a known text.

G is the text's factor automaton: once a stretch of the text is entered, its words follow for free.
Any state may fail out of the text. From there a path enters the text again anywhere, or reads
garbage, which is any phone or token as a word of its own. So the search keeps to the text wherever
it can, and never gets lost where it cannot.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import EPSILON, FAILURE
from cascade._io.errors import DataError
from cascade._io.text import Text
from cascade._model.cascade import Cascade
from cascade._model.recognizer import Recognizer
from cascade._model.search import Search
from cascade._sources.acoustic.ctc import CtcScorer
from cascade._sources.acoustic.interface import AcousticModel
from cascade._sources.acoustic.kaldi import KaldiScorer
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.dictionary import (
    LONGEST_PRONUNCIATION,
    Dictionary,
    Pronunciation,
    case_folded,
    read_dictionary,
)
from cascade._sources.lexicon.entries import is_spelled
from cascade._sources.lexicon.spellers import PhoneSpeller, Speller, TokenSpeller, speller
from cascade._tasks.alignment.readings import MOST_READINGS, Reading, all_readings, in_turn
from cascade._tasks.editing.lexicons import CtcLexicon, SphinxLexicon, lexicon_of, why_fixed


@dataclass(frozen=True)
class Costs:
    """In nats, against the acoustic model at its own weight."""

    leaving: float  # the text
    entering: float
    garbage: float  # for each phone or token, times the logarithm of their number
    beam: Beam
    lexicon: dict[str, float]


_HMM = Costs(12, 6, 1.25, Beam(28, 1500), {"word_count": 0, "silence_count": 0.5, "noise_count": 5})
_CTC = Costs(20, 12, 1.8, Beam(60, 300), {"word_count": 0, "token_count": 0})
_FEWEST_UNITS = 20


def is_garbage(word: str) -> bool:
    return word.startswith("'")


class TextGraphs:
    """Builds a recogniser for each text whose words are among `keys`."""

    def __init__(
        self, speech: Search, keys: Collection[str], lexicon: Text | None, encoding: str | None
    ) -> None:
        model = speech.acoustic
        if isinstance(model, KaldiScorer):
            raise DataError("Kaldi's HCLG takes no other text; use a model of `cascade train asr`")
        own = None if why_fixed(speech) else lexicon_of(speech)
        if isinstance(own, CtcLexicon):  # a model of format 1 has its tokens only in H
            model = CtcScorer(own._tokens, model.frame_rate, model.language or "en")
        alphabet, self._front = model._alphabet, model._components()
        self._speller: Speller
        if isinstance(alphabet, Tokens):
            self.tokens: Tokens | None = alphabet
            self._speller, self._costs = TokenSpeller(alphabet, None, None), _CTC
            units = [alphabet.names[k] for k in alphabet.written]
        else:
            self.tokens, self._speller, self._costs = None, PhoneSpeller(alphabet, {}, 1), _HMM
            units = [p for p in alphabet.phones if p not in (alphabet.silence, *alphabet.noises)]
        # L wants no separator beside an apostrophe, and no key begins with one.
        self._garbage: Dictionary = {f"'{k}'": [(unit,)] for k, unit in enumerate(units)}

        names = alphabet.columns if isinstance(alphabet, Tokens) else alphabet.phones
        given = {} if lexicon is None else case_folded(read_dictionary(lexicon, names, encoding))
        ways = all_readings([key for key in keys if key not in given], model.language == "en")
        words = list(dict.fromkeys(chain.from_iterable(chain.from_iterable(ways.values()))))
        sounds = _pronounced(model, own, words, given) if words else {}
        self.dictionary: Dictionary = {
            key: found
            for key in keys
            if (found := given.get(key) or self._spellings(ways[key], sounds))
        }

    def _spellings(self, ways: Iterable[Reading], sounds: Dictionary) -> list[Pronunciation]:
        """Each reading gets its first spelling before any gets a second."""
        between: Pronunciation = ()
        if self.tokens and self.tokens.separator is not None:
            between = (self.tokens.names[self.tokens.separator],)
        parts = ([each for w in way for each in ([between], sounds.get(w, []))][1:] for way in ways)
        ranked = chain.from_iterable(zip_longest(*map(in_turn, parts), fillvalue=()))
        found = dict.fromkeys(each for each in ranked if 0 < len(each) <= LONGEST_PRONUNCIATION)
        return list(found)[: 2 * MOST_READINGS]

    def recognizer(self, keys: Sequence[str]) -> Recognizer:
        """For a text whose words are all in the `dictionary`."""
        entries = {key: self.dictionary[key] for key in keys} | self._garbage
        lexicon = self._speller.component(entries).with_weights(self._costs.lexicon)
        text = Component._of("text", factor_graph(keys, list(self._garbage), self._costs))
        model = Cascade([*self._front, lexicon, text], beam=self._costs.beam)
        return model._stages.first.recognizer


def _pronounced(
    model: AcousticModel,
    own: SphinxLexicon | CtcLexicon | None,
    words: Sequence[str],
    given: Dictionary,
) -> Dictionary:
    """As the model says its own words. One of lexical units has none."""
    if own is None and model.language == "en":
        return speller(model, None, None, 1).pronounce(words) | given
    if own is None:
        return given
    if isinstance(own, CtcLexicon) and not is_spelled(own.entries, own._tokens, model.language):
        return case_folded(own.entries) | given
    return own.pronounce(words, given, 1)


def factor_graph(words: Sequence[str], garbage: Sequence[str], costs: Costs) -> Graph:
    """State 0 is outside the text. The start is inside it, before any of its words."""
    symbols = [EPSILON, FAILURE, *dict.fromkeys(words), *garbage]
    labels = {symbol: label for label, symbol in enumerate(symbols)}
    states = _suffix_automaton([labels[word] for word in words])
    states.append(states[0])
    each_unit, start = costs.garbage * math.log(max(len(garbage), _FEWEST_UNITS)), len(states) - 1
    arcs = [(0, target, label, costs.entering) for label, target in states[0].items()]
    arcs += [(0, 0, labels[each], each_unit) for each in garbage]
    for source, following in enumerate(states[1:], 1):
        arcs += [(source, target, label, 0) for label, target in following.items()]
        arcs.append((source, 0, labels[FAILURE], costs.leaving))
    sources, targets, read, weights = np.transpose(arcs)
    return Graph.build(
        sources=sources,
        targets=targets,
        ilabels=read,
        olabels=np.where(read == labels[FAILURE], 0, read),
        weights=weights,
        finals=np.zeros(len(states)),
        start=start,
        input_symbols=symbols,
        output_symbols=symbols,
    )


def _suffix_automaton(labels: Iterable[int]) -> list[dict[int, int]]:
    """Each state's targets by label. Blumer et al. (1985): at most two states for each label."""
    arcs: list[dict[int, int]] = [{}]
    links, lengths, last = [-1], [0], 0

    def add(targets: dict[int, int], link: int, length: int) -> int:
        arcs.append(targets)
        links.append(link)
        lengths.append(length)
        return len(arcs) - 1

    for label in labels:
        state, last = last, add({}, 0, lengths[last] + 1)
        while state >= 0 and label not in arcs[state]:
            arcs[state][label], state = last, links[state]
        if state < 0:
            continue
        links[last] = old = arcs[state][label]
        if lengths[old] > lengths[state] + 1:
            links[old] = links[last] = add(dict(arcs[old]), links[old], lengths[state] + 1)
            while state >= 0 and arcs[state].get(label) == old:
                arcs[state][label], state = links[last], links[state]
    return arcs
