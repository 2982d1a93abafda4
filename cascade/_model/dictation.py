"""Decodes a spoken translation with a cascade that is built for its source sentence."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from typing import Self

import numpy as np

from cascade._engine.component import Component
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import escape, unescape
from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import StrPath
from cascade._io.recording import Recording
from cascade._model.decoder import Decoder, Input
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.lattice import Lattice
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.recognizer import Recognizer
from cascade._systems.dictation.doubt import DoubtingDecoder
from cascade._systems.dictation.expectations import Ngram, expected_ngrams
from cascade._systems.dictation.isolated import Candidates, WordLister, word_choices
from cascade._systems.dictation.pauses import acoustic_tokens
from cascade._systems.dictation.predictions import IGNORED, Predictions

STEERED = "prediction"  # the component that is built anew for each source sentence
_RECASER = "recaser"
_OUT_OF_REACH = 1e4
# The tokeniser loads at the first punctuation, and the translator indexes its symbols at the first
# unknown word. Each would hold up a sentence for a tenth of a second or more.
_WARM_UP = "qxzjq, l'qxzjq."

# Chosen on development speech. The scale turns the translator's costs into nats.
_TRANSLATION_WIDTH = 1.5
_POSTERIOR_SCALE = 2.0
_LEAST_POSTERIOR = 1e-4


class Dictation(Audio):
    """A recording of someone who translates the sentence `source`.

    In `isolated` speech a pause of a quarter of a second or more follows every word.
    """

    def __init__(self, source: str, audio: Audio | StrPath, *, isolated: bool = False) -> None:
        if not isinstance(source, str) or not isinstance(audio, Audio | str | PathLike):
            raise DataError("a Dictation takes the source sentence as a str, and then an Audio")
        audio = audio if isinstance(audio, Audio) else Audio(audio)
        self.id, self._open = audio.id, audio._open
        self.source, self.isolated = source, isolated

    def __repr__(self) -> str:
        return f"<Dictation {self.id!r} of {self.source!r}>"


class _Heard(Lattice):
    """What the translator may have said, for a word search to score."""

    source = ""

    def of(self, source: str) -> Self:
        self.source = source
        return self

    def _with_derived(self, wanted: Container[str] = ()) -> Self:
        """The search over frames has no such features, so tuning must give them no weight."""
        return self


class DictationDecoder(Decoder):
    """A recording or a lattice that comes without a source is searched as the model stands.

    Frames are searched without the recaser, whose histories would more than double the work.
    """

    def __init__(self, parts: Parts) -> None:
        assert parts.dictation and parts.speech
        self._speech, self._predictor = parts.speech, parts.dictation.predictor
        heard = len(parts.components) - (parts.components[-1].name == _RECASER)
        text = replace(parts.text, unspoken=())
        self._uncased = replace(
            parts, components=parts.components[:heard], text=replace(text, tokenized=True)
        )
        rest = parts.components[heard:]
        self._recaser = Decoder(Parts(rest, text, parts.beam)) if rest else None
        self._frames = Recognizer(self._uncased, parts.speech).frames
        whole = self._frames.with_lazy(parts.components)
        super().__init__(parts, Recognizer(parts, parts.speech, whole))
        translator = parts.dictation.translator
        self._translator = translator and Decoder(translator)
        self._is_warm = False

    def prepare(self, input: Input, beam: float | None) -> None:
        if isinstance(input, str):
            raise DataError("a dictation model takes recordings; use `cascade dictate`")
        super().prepare(input, beam)
        if not self._is_warm:
            self.listener(_WARM_UP)._hearing().prepare()
            self._is_warm = True

    def best(self, input: Input, beam: float | None) -> Hypothesis:
        self.prepare(input, beam)
        if isinstance(input, Recording) and not _is_isolated(input):
            found = self._written(self.listener(_source(input)).best(input, beam))
            return self._finished(found, input)
        return self._finished(self._query(input, beam).best(), input)

    def nbest(self, input: Input, n: int, beam: float | None) -> list[Hypothesis]:
        return [self._finished(each, input) for each in super().nbest(input, n, beam)]

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return replace(super().failure(input, error), source=_source(input))

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        if isinstance(recording, Dictation) and recording.isolated:
            weights = weights_of(self._speech.components)
            lists = self.candidates(recording, beam)
            arcs = word_choices(lists, self._parts.text.unspoken, len(weights))
        else:
            lattice = self.listener(_source(recording)).heard(recording, beam)
            arcs, weights = lattice._arcs, lattice.weights
        return _Heard._of(arcs, weights, recording.id).of(_source(recording))

    def candidates(self, audio: Audio, beam: float | None) -> list[Candidates]:
        """The best words for each acoustic token, by their sound alone."""
        searched, tokens = (
            self._speech.beam.with_width(beam),
            acoustic_tokens(self._speech.model, audio),
        )
        return list(filter(None, (self._lister.candidates(token, searched) for token in tokens)))

    def given(self, source: str) -> Decoder:
        """The decoder of word lattices for one source sentence. Its punctuation counts as words."""
        parts = self._parts
        components = _with_steering(parts.components, self._graph(self._words(source)))
        return Decoder(replace(parts, components=components, text=replace(parts.text, unspoken=())))

    def listener(self, source: str) -> Decoder:
        """The decoder of recordings for one source sentence. It writes tokens in lower case."""
        parts, words, frames = self._uncased, self._words(source), self._frames
        if words:
            graph = self._graph(words)
            if isinstance(self._predictor, Predictions):
                frames = self._doubting(self._predictor, graph)
            else:
                frames = frames.with_lazy(_with_steering(parts.components, graph))
        return Decoder(parts, Recognizer(parts, self._speech, frames))

    def expected(self, source: Sequence[str]) -> dict[Ngram, float]:
        """The n-grams of the translator's lattice."""
        if not (source and self._translator):
            return {}
        parts, line = self._translator._parts, " ".join(map(unescape, source))
        found = self._translator.word_lattice(
            line, parts.text.languages[0], None, _TRANSLATION_WIDTH
        )
        costs = _POSTERIOR_SCALE * (found.features @ np.array(list(parts.weights.values())))
        phrases = [list(map(escape, phrase)) for phrase in found.phrases]
        return expected_ngrams(found.arcs, phrases, costs, _LEAST_POSTERIOR)

    def _words(self, source: str) -> list[str]:
        return [self._parts.text.symbol(token) for token in self._parts.text.tokens(source)]

    def _graph(self, words: Sequence[str]) -> Graph:
        if isinstance(self._predictor, Predictions):
            return self._predictor.graph(words, self.expected(words))
        return self._predictor.graph(words)

    def _doubting(self, predictor: Predictions, graph: Graph) -> FrameDecoder:
        components, foreseen = self._uncased.components, None
        if not any(each.name == STEERED for each in components):
            return self._frames
        if self._is_foreseeable:
            foreseen = predictor.foreseen(graph, [*components[1].weights.values()])
        committed = _with_steering(components, graph, {IGNORED: _OUT_OF_REACH})
        steered = self._frames.with_lazy(committed, foreseen)
        return DoubtingDecoder(steered, self._ignoring, weights_of(self._uncased.trunk))

    @cached_property
    def _ignoring(self) -> FrameDecoder:
        assert isinstance(self._predictor, Predictions)
        graph = self._predictor.ignoring()
        return self._frames.with_lazy(_with_steering(self._uncased.components, graph))

    @cached_property
    def _is_foreseeable(self) -> bool:
        """Whether lookahead may see the predictions. A user may have changed the components."""
        first, *others = self._parts.components
        is_second = bool(others) and others[0].name == STEERED
        predictor = self._predictor
        return is_second and isinstance(predictor, Predictions) and predictor.follows(first._graph)

    @cached_property
    def _lister(self) -> WordLister:
        reader, silent = self._parts.components[0]._graph, self._parts.text.unspoken
        return WordLister(self._speech.components, reader, silent)

    def _query(self, input: Input, beam: float | None) -> Query:
        self.prepare(input, beam)
        if isinstance(input, Recording):  # the beam is the recogniser's
            return self._query(self.heard(input, beam), beam if beam == np.inf else None)
        return self.given(_source(input))._query(input, beam)

    def _written(self, found: Hypothesis) -> Hypothesis:
        """A listener's result as the model's own text."""
        text, tokens = self._parts.text, found.text.split()
        if self._recaser:
            cased = self._recaser._sentence_query(found.text, tokens, None).best()
        else:
            written = {each: text.sentence(tokens, each) for each in text.languages}
            cased = Hypothesis(source="", translations=written, cost=0, features={})
        return Hypothesis(
            source=text.transcript(list(map(escape, found.source.split()))),
            translations=cased.translations,
            cost=found.cost + cased.cost,
            features=found.features | cased.features,
        )

    def _finished(self, found: Hypothesis, input: Input) -> Hypothesis:
        """Silence is no full stop. An input that brings no source has its transcript as one."""
        spoken = [word for word in found.source.split() if word not in self._parts.text.unspoken]
        return replace(
            found,
            source=_source(input) if isinstance(input, Dictation | _Heard) else " ".join(spoken),
            translations=found.translations if spoken else dict.fromkeys(found.translations, ""),
            segments=(),
            unknown=(),
        )


def _with_steering(
    components: Sequence[Component], graph: Graph, weights: Mapping[str, float] | None = None
) -> tuple[Component, ...]:
    return tuple(
        Component._of(STEERED, graph, {**each.weights, **(weights or {})})
        if each.name == STEERED
        else each
        for each in components
    )


def _source(input: Input) -> str:
    return " ".join(input.source.split()) if isinstance(input, Dictation | _Heard) else ""


def _is_isolated(recording: Recording) -> bool:
    return isinstance(recording, Dictation) and recording.isolated
