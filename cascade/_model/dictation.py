"""Decodes a spoken translation with a cascade that is built for its source sentence."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike
from typing import Self

import numpy as np

from cascade._acoustic.scorer import Recording
from cascade._dictation import isolated
from cascade._dictation.expectations import Ngram, expected_ngrams
from cascade._dictation.predictions import Predictions
from cascade._errors import CascadeError, DataError
from cascade._formats.audio import Audio
from cascade._formats.files import StrPath
from cascade._fst.symbols import escape, unescape
from cascade._lattice.lattice import Lattice
from cascade._model.decoder import Decoder, Input
from cascade._model.hypothesis import Hypothesis
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.recognizer import Recognizer
from cascade._search.component import Component
from cascade._search.decoders import FrameDecoder

STEERED = "prediction"  # the component that is built anew for each source sentence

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


class DictationDecoder(Decoder):
    """A recording or a lattice that comes without a source is searched as the model stands."""

    def __init__(self, parts: Parts) -> None:
        assert parts.dictation and parts.speech
        recognizer = Recognizer(parts, parts.speech)
        super().__init__(parts, recognizer)
        self._frames = recognizer.frames
        self._speech, self._predictor = parts.speech, parts.dictation.predictor
        translator = parts.dictation.translator
        self._translator = translator and Decoder(translator)

    def prepare(self, input: Input, beam: float | None) -> None:
        if isinstance(input, str):
            raise DataError("a dictation model takes recordings; use `cascade dictate`")
        super().prepare(input, beam)
        if self._translator:
            self._translator.prepare("", None)

    def best(self, input: Input, beam: float | None) -> Hypothesis:
        self.prepare(input, beam)
        if isinstance(input, Recording) and not _is_isolated(input):
            return self._finished(self.given(_source(input)).best(input, beam), input)
        return self._finished(self._query(input, beam).best(), input)

    def nbest(self, input: Input, n: int, beam: float | None) -> list[Hypothesis]:
        return [self._finished(each, input) for each in super().nbest(input, n, beam)]

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return replace(super().failure(input, error), source=_source(input))

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        if isinstance(recording, Dictation) and recording.isolated:
            weights = weights_of(self._speech.components)
            lists = self.candidates(recording, beam)
            arcs = isolated.word_choices(lists, self._parts.text.unspoken, len(weights))
        else:
            lattice = self.given(_source(recording)).heard(recording, beam)
            arcs, weights = lattice._arcs, lattice.weights
        return _Heard._of(arcs, weights, recording.id).of(_source(recording))

    def candidates(self, audio: Audio, beam: float | None) -> list[isolated.Candidates]:
        """The best words for each acoustic token, by their sound alone."""
        searched, weights = self._speech.beam.with_width(beam), weights_of(self._speech.components)
        lists = (
            isolated.candidates(self._one_word, token, searched, weights)
            for token in isolated.acoustic_tokens(self._speech.model, audio)
        )
        return list(filter(None, lists))

    def given(self, source: str) -> Decoder:
        """The decoder of the cascade for one source sentence. Its punctuation counts as words."""
        parts = self._parts
        words = [parts.text.symbol(token) for token in parts.text.tokens(source)]
        foreseen = None
        if isinstance(self._predictor, Predictions):
            graph = self._predictor.graph(words, self.expected(words))
            if words and self._is_foreseeable:
                foreseen = self._predictor.foreseen(graph, [*parts.components[1].weights.values()])
        else:
            graph = self._predictor.graph(words)
        components = tuple(
            Component._of(STEERED, graph, each.weights) if each.name == STEERED else each
            for each in parts.components
        )
        own = replace(parts, components=components, text=replace(parts.text, unspoken=()))
        frames = self._frames.with_lazy(components, foreseen)
        return Decoder(own, Recognizer(own, self._speech, frames))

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

    @cached_property
    def _is_foreseeable(self) -> bool:
        """Whether lookahead may see the predictions. A user may have changed the components."""
        first, *others = self._parts.components
        is_second = bool(others) and others[0].name == STEERED
        predictor = self._predictor
        return is_second and isinstance(predictor, Predictions) and predictor.follows(first._graph)

    @cached_property
    def _one_word(self) -> FrameDecoder:
        reader, silent = self._parts.components[0]._graph, self._parts.text.unspoken
        return self._frames.with_lazy([isolated.one_word(reader, silent)])

    def _query(self, input: Input, beam: float | None) -> Query:
        self.prepare(input, beam)
        if isinstance(input, Recording):  # the beam is the recogniser's
            return self._query(self.heard(input, beam), beam if beam == np.inf else None)
        return self.given(_source(input))._query(input, beam)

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


def _source(input: Input) -> str:
    return " ".join(input.source.split()) if isinstance(input, Dictation | _Heard) else ""


def _is_isolated(recording: Recording) -> bool:
    return isinstance(recording, Dictation) and recording.isolated
