"""What a request adds to a recogniser: hotwords, and the entries of its slots.

Both are FSTs beside the model's own, and G stays as it is. Where L spells any word, hotwords are
an acceptor of tokens before it. Otherwise they are further paths through L, as a slot's entries
always are. Those write a slot's entry as a word of its class, so back-off into a slot is exact.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self
from weakref import WeakKeyDictionary

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import CLASS, FAILURE, SLOT, UNKNOWN, escape, unescape
from cascade._io.errors import DataError, check_type
from cascade._io.progress import log
from cascade._model.coupling import Coupling
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.sorting import sorted_arcs
from cascade._model.pipeline import Pipeline
from cascade._model.recognizer import Recognizer
from cascade._model.search import Search
from cascade._model.wording import Wording
from cascade._sources.acoustic.tokens import Tokens
from cascade._sources.lexicon.additions import Phrase, with_phrases
from cascade._sources.lexicon.dictionary import Dictionary, some_of
from cascade._sources.lexicon.entries import pronouncer_like
from cascade._sources.steering.biasing import HOTWORDS, Biaser, widening
from cascade._sources.steering.phrases import PhraseList, Phrases, readings

SLOTS = "slots"

# In nats, for hotwords that are paths through L. Chosen on development speech.
_BONUS = 7.0
_RARE = 13.0  # the cost of the word that stands in for a new one, in a G without <unk>


@dataclass(frozen=True)
class Request:
    hotwords: PhraseList | None
    slots: tuple[tuple[str, PhraseList], ...]

    @classmethod
    def of(cls, hotwords: Phrases | None, slots: Mapping[str, Any] | None) -> Self:
        if slots is not None:
            check_type("slots", slots, Mapping, "a dict of names and lists of phrases")
        filled = (
            ("$" + str(name).removeprefix("$"), PhraseList.of(entries, f"the slot {name}"))
            for name, entries in (slots or {}).items()
        )
        return cls(None if hotwords is None else PhraseList.of(hotwords, HOTWORDS), tuple(filled))

    @property
    def features(self) -> list[str]:
        return [HOTWORDS] * (self.hotwords is not None) + [SLOTS] * bool(self.slots)


def with_features(model: Pipeline, names: Iterable[str]) -> Pipeline:
    """With a weight of its own for each feature that requests bring to a recogniser."""
    search = model.first
    added = {name: 1.0 for name in names if name in (HOTWORDS, SLOTS) and name not in model.weights}
    if not (added and search.frame_beam):
        return model
    if model.halves:
        from cascade._model.lattice_input import taking

        reader = model.halves[2].first
        return model.swapped(reader, taking(reader, added, is_coupled=True))
    return model.swapped(search, replace(search, input_weights={**search.input_weights, **added}))


def steered(model: Pipeline, request: Request) -> Pipeline:
    """The same stages, with the request's FSTs in the first."""
    search = model.first
    if search.frame_beam is None:
        raise DataError("hotwords and slots steer a recogniser, and this model takes only text")
    if search.why_no_times or len(search.front) < 2:
        raise DataError(
            "this recogniser has no lexicon of words to add to, and so takes no hotwords or "
            "slots; use one of `cascade train asr`, without --units"
        )
    if not request.features:
        return Pipeline(model.stages)
    weights = {name: search.input_weights.get(name, 1.0) for name in request.features}
    vocabulary, (*front, lexicon) = _Vocabulary.of(search), search.front
    phrases = [each for name, entries in request.slots for each in vocabulary.slot(name, entries)]
    written: dict[str, str] = {}
    beam = search.frame_beam
    if request.hotwords is not None:
        if vocabulary.biaser:
            biasing, written = vocabulary.biaser.component(request.hotwords, weights.pop(HOTWORDS))
            front.append(biasing)
            beam = beam.with_width(beam.width * widening(len(written)))
        else:
            phrases += vocabulary.hotwords(request.hotwords, written)
        if len(written) < len(request.hotwords.written) or not vocabulary.biaser:
            _warn_of_lost(request.hotwords.written, set(written.values()))
    if weights:
        lexicon = with_phrases(lexicon, search.acoustic._alphabet, phrases, weights)

    inputs = {name: w for name, w in search.input_weights.items() if name not in request.features}
    own = replace(
        search,
        front=(*front, lexicon),
        frame_beam=beam,
        input_weights=inputs,
        wording=Wording({} if search.text.languages else written),
    )
    frames = None
    if not weights:
        frames = search.recognizer.frames.with_lazy(search.components, before_lexicon=front[-1:])
    # It gets a copy, since a cycle would keep its graphs until Python next collects garbage.
    vars(own)["recognizer"] = Recognizer(copy(own), frames)
    stages = [own, *model.stages[1:]]
    if model.halves:
        _, coupling, translator = model.halves
        texts = [*written.values(), *(text for _, each in request.slots for text in each.written)]
        keeping = _Keeping(coupling.method, names=coupling.names, texts=texts, by=translator.first)
        stages = [keeping if each is coupling else each for each in stages]
    return Pipeline(tuple(stages))


def _warn_of_lost(wanted: Sequence[str], found: set[str]) -> None:
    heard = {each.lower() for each in found}
    if lost := [each for each in wanted if each.lower() not in heard]:
        log.warning(
            f"the model cannot hear {some_of(lost)}; where its letters are to blame, add how it "
            "sounds, as in: Xi'an = she ahn"
        )


class _Vocabulary:
    """What requests need to know of L and G. Each part is worked out when it is first needed."""

    @classmethod
    def of(cls, search: Search) -> "_Vocabulary":
        by_reader = _vocabularies.setdefault(search.front[-1]._graph, WeakKeyDictionary())
        if (reader := search.components[0]._graph) not in by_reader:
            by_reader[reader] = cls(search)
        return by_reader[reader]

    def __init__(self, search: Search) -> None:
        # Copies, which do not keep the keys of `_vocabularies` alive.
        self._lexicon, self._reader = (
            each._with(graph=copy(each._graph)) for each in (search.front[-1], search.components[0])
        )
        self._acoustic, self._is_joint = search.acoustic, bool(search.text.languages)
        self._is_english = (search.acoustic.language or search.text.source_language) == "en"

    @cached_property
    def biaser(self) -> Biaser | None:
        try:
            tokens = self._acoustic._alphabet
        except DataError as error:
            raise DataError(f"no hotwords can be added: {error}") from None
        if isinstance(tokens, Tokens) and UNKNOWN in self._lexicon.output_symbols:
            return Biaser(self._lexicon, tokens, self._is_english)
        return None

    @cached_property
    def _pronounce(self) -> Callable[[Sequence[str]], Dictionary]:
        return pronouncer_like(self._lexicon, self._acoustic._alphabet, self._acoustic.language)

    @cached_property
    def _symbols(self) -> dict[str, str]:
        """Those that G reads, by their words in lower case."""
        symbols = [
            each for each in self._reader.input_symbols[1:] if each not in (UNKNOWN, FAILURE)
        ]
        exact = {each: each for each in symbols if each.islower() or SLOT.fullmatch(each)}
        return {unescape(each).lower(): each for each in symbols} | exact

    @cached_property
    def _stand_in(self) -> str | None:
        """What G reads for a word that it lacks: <unk>, or else a rare word that has no n-grams."""
        graph, symbols = self._reader._graph, self._reader.input_symbols
        if UNKNOWN in symbols and (self._is_joint or not graph.native.has_failures):
            return UNKNOWN
        if not graph.native.has_failures:
            return None
        root = int(graph.states["arcs"].argmax())
        first, count = graph.states[["first_arc", "arcs"]][root].tolist()
        arcs = graph.arcs[first : first + count]
        followers = np.where(arcs["target"] == root, 0, graph.states["arcs"][arcs["target"]])
        return symbols[int(arcs["ilabel"][np.argmin(abs(arcs["weight"] - _RARE) + followers)])]

    def _spoken(self, phrases: PhraseList) -> tuple[list[list[list[str]]], Dictionary]:
        """Each phrase's readings that can be pronounced, and the dictionary for them."""
        ways = [
            readings(each, self._symbols.__contains__, self._is_english) for each in phrases.spoken
        ]
        words = dict.fromkeys(word for each in ways for way in each for word in way)
        sounds = {w: [*filter(None, own)] for w, own in self._pronounce(list(words)).items()}
        return [
            [way for way in each if all(sounds.get(word) for word in way)] for each in ways
        ], sounds

    def hotwords(self, hotwords: PhraseList, written: dict[str, str]) -> list[Phrase]:
        """`written` gains the text for each sequence of words."""
        ways, sounds = self._spoken(hotwords)
        phrases = []
        for own, text, boost in zip(ways, hotwords.written, hotwords.boosts, strict=True):
            for way in own:
                symbols = [self._symbols.get(word, "") for word in way]
                if self._is_joint and not (all(symbols) and text == " ".join(way)):
                    # J copies it. One word takes its sounds, unless it has as many as are spoken.
                    parts = text.split() if len(text.split()) == len(way) else [text]
                    symbols = [""] * (len(way) - len(parts)) + [each + CLASS for each in parts]
                elif self._stand_in:
                    stand_ins = (f"{word}{CLASS}{self._stand_in}" for word in way)
                    symbols = [old or new for old, new in zip(symbols, stand_ins, strict=True)]
                elif not all(symbols):
                    continue
                words = [(symbol, sounds[word]) for symbol, word in zip(symbols, way, strict=True)]
                phrases.append(Phrase(words, HOTWORDS, -boost * _BONUS))
                written[" ".join(way)] = text
        return phrases

    def slot(self, name: str, entries: PhraseList) -> list[Phrase]:
        """An entry's probability within the slot is its share of the boosts."""
        if not (SLOT.fullmatch(name) and name in self._symbols):
            known = ", ".join(filter(SLOT.fullmatch, self._symbols)) or "none"
            raise DataError(f"the model has no slot {name}; it has {known}")
        ways, sounds = self._spoken(entries)
        _warn_of_lost(
            entries.written, {t for t, own in zip(entries.written, ways, strict=True) if own}
        )
        total, phrases = sum(entries.boosts), []
        for own, text, boost in zip(ways, entries.written, entries.boosts, strict=True):
            for way in own:
                symbols = [""] * (len(way) - 1) + [f"{escape(text)}{CLASS}{name}"]
                words = [(symbol, sounds[word]) for symbol, word in zip(symbols, way, strict=True)]
                phrases.append(Phrase(words, SLOTS, math.log(total / boost)))
        return phrases


@dataclass(frozen=True)
class _Keeping(Coupling):
    """Hands over `texts` as words that the translator copies, and no path that goes round those
    of the best path. A text in lower case whose words it all knows is left for it to translate."""

    texts: Sequence[str] = ()
    by: Search | None = field(default=None, compare=False)

    @cached_property
    def _marking(self) -> Wording:
        assert self.by
        known = [_words_of(each.trunk[0]) for each in self.by.entrances]
        return Wording(
            {
                text.lower(): " ".join(word + CLASS for word in text.split())
                for text in self.texts
                if not all(each.issuperset(text.split()) for each in known)
            }
        )

    def spoken(self, lattice: Lattice) -> Lattice:
        arcs = self._marking.arcs(lattice._arcs, lattice.weights)
        if arcs.times is not None and any(CLASS in word for word in arcs.words):
            starts, ends = arcs.times[arcs.sources], arcs.times[arcs.targets]
            is_kept = np.ones(len(starts), bool)
            for k in lattice._of(arcs, lattice.weights)._best_arcs():
                if CLASS in arcs.words[arcs.labels[k]]:
                    middle = (starts[k] + ends[k]) / 2
                    is_kept &= (
                        (arcs.labels == arcs.labels[k]) | (starts > middle) | (ends <= middle)
                    )
            rows = zip(arcs.links(), arcs.features, is_kept, strict=True)
            links = [(q, r, arcs.words[label], row) for (q, r, label), row, kept in rows if kept]
            times = dict(enumerate(arcs.times.tolist()))
            arcs = sorted_arcs(links, 0, arcs.num_states - 1, len(lattice.weights), times)
        return super().spoken(lattice._of(arcs, lattice.weights, lattice.id))


_vocabularies: WeakKeyDictionary[Graph, WeakKeyDictionary[Graph, _Vocabulary]] = WeakKeyDictionary()
_read: WeakKeyDictionary[Graph, frozenset[str]] = WeakKeyDictionary()


def _words_of(reader: Component) -> frozenset[str]:
    if reader._graph not in _read:
        _read[reader._graph] = frozenset(reader.input_symbols)
    return _read[reader._graph]
