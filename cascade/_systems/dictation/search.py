"""Decodes a spoken translation with a cascade that is built for its source sentence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from cascade._engine.component import Component
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.graph import Graph
from cascade._engine.fst.symbols import escape, unescape
from cascade._io.audio import Audio
from cascade._io.errors import CascadeError, DataError
from cascade._io.recording import Recording
from cascade._model.alternatives import WordLattice
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.lattice import Lattice
from cascade._model.loading import Loader
from cascade._model.manifest import setting
from cascade._model.pipeline import Pipeline
from cascade._model.reading import Text
from cascade._model.recognizer import Recognizer
from cascade._model.saving import Saver
from cascade._model.search import Input, Search, later_beam
from cascade._model.stage import Change, Found, Role, changed, place_of, weights_of
from cascade._systems.dictation.expectations import Ngram, expected_ngrams
from cascade._systems.dictation.inputs import Dictated, Dictation, is_isolated, source_of
from cascade._systems.dictation.isolated import Candidates, WordLister, word_choices
from cascade._systems.dictation.pauses import acoustic_tokens
from cascade._systems.dictation.predictions import IGNORED, Predictions
from cascade._systems.dictation.storage import read_predictions, read_triclass, write_bilexicon
from cascade._systems.dictation.triclass import TriClass
from cascade._systems.dictation.unbiased import TwoPassDecoder

DictationMethod: TypeAlias = Literal["combined", "interpolation", "maximum", "e-testing"]

_TABLES, _TRANSLATOR = "bilexicon.npz", "translator"
_OUT_OF_REACH = 1e4
# The tokeniser loads at the first punctuation, and the translator indexes its symbols at the first
# unknown word. Each would hold up a sentence for a tenth of a second or more.
_WARM_UP = "qxzjq, l'qxzjq."

# Chosen on development speech. The scale turns the translator's costs into nats.
_TRANSLATION_WIDTH = 1.5
_POSTERIOR_SCALE = 2.0
_LEAST_POSTERIOR = 1e-4


@dataclass(frozen=True)
class Biasing(Role):
    """Of the component that is built anew for each source sentence. If a user removes that one,
    the first component keeps the role, and is not `rebuilt`."""

    predictor: TriClass | Predictions
    translator: Pipeline | None = None
    rebuilt: bool = True

    def search(self) -> type[Search]:
        return DictationSearch

    def save(self, saver: Saver) -> dict[str, str]:
        write_bilexicon(self.predictor.lexicon, self.predictor.words, saver.folder / _TABLES)
        if self.translator:
            saver.model(_TRANSLATOR, self.translator)
        settings = {"kind": "dictation", "method": "combined"}
        if isinstance(predictor := self.predictor, TriClass):
            settings |= {"method": predictor.smoothing, "constant": repr(float(predictor.constant))}
        return settings if self.rebuilt else settings | {"rebuilt": "false"}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        with loader.blaming_manifest():
            method = setting(settings, "method", DictationMethod)
            constant = _constant(settings.get("constant", "0"))
        tables, rebuilt = loader.file(_TABLES), settings.get("rebuilt") != "false"
        if method != "combined":
            return cls(read_triclass(tables, method, constant), None, rebuilt)
        translator, path = loader.model(_TRANSLATOR), loader.file(_TRANSLATOR)
        if not translator.text.languages:
            raise DataError(f"{path} is not a translator; train the model again")
        policies = [each.text for each in loader.manifest.stages if each.text]
        return cls(read_predictions(tables, policies[0].unspoken), translator, rebuilt)


def _constant(text: str) -> float:
    try:
        if 0 <= (constant := float(text)) < 1:
            return constant
    except ValueError:
        pass
    raise DataError(f"the dictation's constant is {text}; give 0 or more, below 1")


class DictationSearch(Search):
    """A recording or a lattice that comes without a source is searched as the model stands.

    Frames are searched without the recaser, whose histories would more than double the work.
    """

    why_no_times = "a dictation model needs each source sentence; use `cascade dictate`"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.frame_beam:
            raise DataError("a dictation model has its own recogniser; use `cascade dictate`")

    @property
    def biasing(self) -> Biasing:
        role: Biasing = self.trunk[place_of(self.trunk, Biasing) or 0]._role
        return role

    def mapped(self, change: Change) -> Search:
        components = list(changed(self.components, change))
        if components and place_of(components, Biasing) is None:
            components[0] = components[0]._with(role=replace(self.biasing, rebuilt=False))
        return self._of_changed(changed(self.front, change), components)

    def prepare(self, input: Input, beam: float | None) -> None:
        if isinstance(input, str):
            raise DataError("a dictation model takes recordings; use `cascade dictate`")
        super().prepare(input, beam)
        self._warm.prepare()

    def run(self, input: Any, beam: float | None) -> Found:
        self.prepare(input, beam)
        return _Dictated(self, input, beam)

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        return [None] * len(inputs)

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return replace(super().failure(input, error), source=source_of(input))

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        if isinstance(recording, Dictation) and recording.isolated:
            weights = weights_of(self.front)
            arcs = word_choices(self.candidates(recording, beam), self.text.unspoken, len(weights))
        else:
            lattice = self.biased(source_of(recording)).lattice(recording, beam, None)
            arcs, weights = lattice._arcs, lattice.weights
        return Dictated._of(arcs, weights, recording.id).of(source_of(recording))

    def candidates(self, audio: Audio, beam: float | None) -> list[Candidates]:
        """The best words for each acoustic token, by their sound alone."""
        searched, tokens = (
            self._uncased.beam.with_width(beam),
            acoustic_tokens(self.acoustic, audio),
        )
        return list(filter(None, (self._lister.candidates(token, searched) for token in tokens)))

    def given(self, source: str) -> Search:
        """The search of word lattices for one source sentence. Its punctuation counts as words."""
        components = _rebuilt(self.components, self._graph(self._words(source)))
        text = replace(self.text, unspoken=())
        return Search(components, text, self.beam, self.front, self.frame_beam, self.input_weights)

    def biased(self, source: str) -> Recognizer:
        """The recogniser for one source sentence. It writes tokens in lower case."""
        uncased, words = self._uncased, self._words(source)
        if not (words and self.biasing.rebuilt):
            return uncased
        graph, predictor = self._graph(words), self.biasing.predictor
        if isinstance(predictor, Predictions):
            return Recognizer(uncased.search, self._two_passes(predictor, graph))
        components = _rebuilt(uncased.search.components, graph)
        return Recognizer(uncased.search, uncased.frames.with_lazy(components))

    def expected(self, source: Sequence[str]) -> dict[Ngram, float]:
        """The n-grams of the translator's lattice."""
        if not (source and (translator := self.biasing.translator)):
            return {}
        line, weights = " ".join(map(unescape, source)), translator.weights
        found = translator.run(line, None).word_lattice(
            translator.text.languages[0], _TRANSLATION_WIDTH, [*weights]
        )
        costs = _POSTERIOR_SCALE * (found.features @ np.array(list(weights.values())))
        phrases = [list(map(escape, phrase)) for phrase in found.phrases]
        return expected_ngrams(found.arcs, phrases, costs, _LEAST_POSTERIOR)

    def written(self, found: Hypothesis) -> Hypothesis:
        """A result of `biased` as the model's own text."""
        text, tokens = self.text, found.text.split()
        if self._recaser:
            cased = self._recaser.query(found.text, tokens, None).best()
        else:
            written = {each: text.sentence(tokens, each) for each in text.languages}
            cased = Hypothesis(source="", translations=written, cost=0, features={})
        return Hypothesis(
            source=text._transcript(list(map(escape, found.source.split()))),
            translations=cased.translations,
            cost=found.cost + cased.cost,
            features=found.features | cased.features,
        )

    @cached_property
    def recognizer(self) -> Recognizer:
        return Recognizer(self, self._uncased.frames.with_lazy(self.components))

    @cached_property
    def _warm(self) -> Recognizer:
        return self.biased(_WARM_UP)

    @cached_property
    def _recaser(self) -> Search | None:
        """The last component, if it only chooses the case of the words that it reads."""
        fst = self.components[-1]._graph.native
        inputs, outputs = set(fst.input_symbols()), set(fst.output_symbols())
        if len(self.components) == 1 or outputs <= inputs or {*map(str.lower, outputs)} - inputs:
            return None
        return Search(self.components[-1:], replace(self.text, unspoken=()), self.beam)

    @cached_property
    def _uncased(self) -> Recognizer:
        components = self.components[:-1] if self._recaser else self.components
        text = replace(self.text, unspoken=(), tokenized=True)
        return Recognizer(Search(components, text, self.beam, self.front, self.frame_beam))

    def _words(self, source: str) -> list[str]:
        return [self.text._symbol(token) for token in self.text.tokens(source)]

    def _graph(self, words: Sequence[str]) -> Graph:
        if isinstance(predictor := self.biasing.predictor, Predictions):
            return predictor.graph(words, self.expected(words))
        return predictor.graph(words)

    def _two_passes(self, predictor: Predictions, graph: Graph) -> FrameDecoder:
        uncased, foreseen = self._uncased.search, None
        if self._is_foreseeable:
            foreseen = predictor.foreseen(graph, [*uncased.components[1].weights.values()])
        committed = _rebuilt(uncased.components, graph, {IGNORED: _OUT_OF_REACH})
        biased = self._uncased.frames.with_lazy(committed, foreseen)
        return TwoPassDecoder(biased, self._unbiased, weights_of(uncased.trunk))

    @cached_property
    def _unbiased(self) -> FrameDecoder:
        predictor = self.biasing.predictor
        assert isinstance(predictor, Predictions)
        components = _rebuilt(self._uncased.search.components, predictor.ignoring())
        return self._uncased.frames.with_lazy(components)

    @cached_property
    def _is_foreseeable(self) -> bool:
        """Whether lookahead may see the predictions. A user may have changed the components."""
        predictor, first = self.biasing.predictor, self.components[0]._graph
        is_second = place_of(self.components, Biasing) == 1
        return is_second and isinstance(predictor, Predictions) and predictor.follows(first)

    @cached_property
    def _lister(self) -> WordLister:
        return WordLister(self.front, self.components[0]._graph, self.text.unspoken)


@dataclass(frozen=True)
class _Dictated(Found):
    search: DictationSearch
    input: Recording | Lattice
    beam: float | None

    @property
    def weights(self) -> Mapping[str, float]:
        return self.search.weights

    def best(self) -> Hypothesis:
        if not isinstance(self.input, Recording) or is_isolated(self.input):
            return self._finished(self._words().best())
        found = self.search.biased(source_of(self.input)).best(self.input, self.beam)
        return self._finished(self.search.written(found))

    def nbest(self, n: int) -> list[Hypothesis]:
        return [self._finished(each) for each in self._words().nbest(n)]

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        return self._words().lattice(language, width)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        return self._words().word_lattice(language, width, names)

    def _words(self) -> Found:
        words, beam = self.input, self.beam
        if isinstance(words, Recording):
            words, beam = self.search.heard(words, beam), later_beam(beam)
        return self.search.given(source_of(words)).run(words, beam)

    def _finished(self, found: Hypothesis) -> Hypothesis:
        """Silence is no full stop. An input that brings no source has its transcript as one."""
        spoken = [word for word in found.source.split() if word not in self.search.text.unspoken]
        has_source = isinstance(self.input, Dictation | Dictated)
        return replace(
            found,
            source=source_of(self.input) if has_source else " ".join(spoken),
            translations=found.translations if spoken else dict.fromkeys(found.translations, ""),
            segments=(),
            unknown=(),
        )


def _rebuilt(
    components: Sequence[Component], graph: Graph, weights: Mapping[str, float] | None = None
) -> tuple[Component, ...]:
    return tuple(
        each._with(graph=graph, weights={**each.weights, **(weights or {})})
        if isinstance(each._role, Biasing) and each._role.rebuilt
        else each
        for each in components
    )
