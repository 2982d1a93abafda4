"""Takes text or audio through the right search, and makes a hypothesis of the path."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cascade._errors import CascadeError, DataError
from cascade._formats.audio import Audio
from cascade._fst.symbols import unescape
from cascade._model.hypothesis import Hypothesis
from cascade._model.parts import Parts, Speech
from cascade._model.word_lattice import WordLattice
from cascade._native import _engine
from cascade._search.component import Component
from cascade._search.decoders import FrameDecoder, WordDecoder


class Decoder:
    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._words = WordDecoder(parts.components)
        self._frames = FrameDecoder(
            parts.all_components, static=len(parts.all_components) - len(parts.components)
        )

    def prepare(self, input: str | Audio, beam: float | None) -> None:
        """Raise whatever is wrong with the model or the beam, for any input of this kind."""
        self._parts.beam.with_width(beam)
        if isinstance(input, str):
            self._words.prepare()
        elif isinstance(input, Audio):
            self._speech()
            self._frames.prepare()
        else:
            raise DataError(f"cannot decode a {type(input).__name__}; give a str or an Audio")

    def decode(self, input: str | Audio, beam: float | None) -> Hypothesis:
        self.prepare(input, beam)
        return self._text(input, beam) if isinstance(input, str) else self._audio(input, beam)

    def word_lattice(
        self, line: str, language: str, beam: float | None, width: float
    ) -> WordLattice:
        """The translations into one language that the search meets within `width` of the best."""
        parts = self._parts
        tokens = parts.text.tokens(line)
        symbols = [parts.text.symbol(token) for token in tokens]
        lattice = self._words.lattice(symbols, parts.beam.with_width(beam), width)
        if lattice is None:
            raise DataError(f"no path through the cascade reads {line!r}")
        sources, targets, labels, features = lattice.arcs()
        column = parts.text.languages.index(language)
        phrases = [
            parts.text.phrases(symbol, tokens if copied else None)[column]
            for symbol, copied in zip(lattice.symbols[1:], lattice.copied[1:], strict=True)
        ]
        names = tuple(name for each in parts.components for name in each.weights)
        return WordLattice(sources, targets, labels, [[], *phrases], features[:, 1:], names)

    def failure(self, input: str | Audio, error: CascadeError) -> Hypothesis:
        empty = self._hypothesis(input if isinstance(input, str) else "", [], [])
        return replace(empty, cost=math.inf, error=str(error))

    def _speech(self) -> Speech:
        if self._parts.speech is None:
            raise DataError("this model takes only text: it was trained without an acoustic model")
        return self._parts.speech

    def _text(self, line: str, beam: float | None) -> Hypothesis:
        parts = self._parts
        tokens = parts.text.tokens(line)
        if not tokens:
            return self._hypothesis("", parts.components, [])
        symbols = [parts.text.symbol(token) for token in tokens]
        path = self._words.decode(symbols, parts.beam.with_width(beam))
        if path is None:
            raise DataError(f"no path through the cascade reads {line!r}")
        return self._hypothesis(" ".join(line.split()), parts.components, [path], tokens)

    def _audio(self, audio: Audio, beam: float | None) -> Hypothesis:
        speech = self._speech()
        paths = []
        for frames in speech.model.utterances(audio):
            path = self._frames.decode(frames, speech.beam.with_width(beam))
            if path is None:
                raise DataError(
                    f"no path through the cascade fits {audio.id!r}; try a wider --beam"
                )
            paths.append(path)
        words = [word for path in paths for word in path.tape(len(speech.components) - 1)]
        transcript = self._parts.text.transcript(words)
        hypothesis = self._hypothesis(transcript, self._parts.all_components, paths)
        if transcript:
            return hypothesis
        # Punctuation makes no sound, so silence could otherwise be translated as a full stop.
        return replace(hypothesis, translations=dict.fromkeys(hypothesis.translations, ""))

    def _hypothesis(
        self,
        source: str,
        components: Sequence[Component],
        paths: Sequence[_engine.Path],
        tokens: Sequence[str] = (),
    ) -> Hypothesis:
        """`paths` follow each other, as the utterances of a long recording do."""
        policy = self._parts.text
        weights = {name: value for each in components for name, value in each.weights.items()}
        features = dict.fromkeys(weights, 0.0)
        targets: dict[str, list[str]] = {language: [] for language in policy.languages}
        for path in paths:
            for name, value in zip(weights, path.features[-len(weights) :], strict=True):
                features[name] += value
            copied = set(path.copied)
            for place, symbol in enumerate(path.tape(len(components) - 1)):
                phrases = policy.phrases(symbol, tokens if place in copied else None)
                for target, phrase in zip(targets.values(), phrases, strict=True):
                    target += phrase
        return Hypothesis(
            source=source,
            translations={each: policy.sentence(words, each) for each, words in targets.items()},
            cost=math.fsum(weights[name] * value for name, value in features.items()),
            features=features,
            unknown=tuple(unescape(word) for path in paths for word in path.unknown),
        )
