"""Takes each kind of input to the right search."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from cascade._acoustic.scorer import Recording
from cascade._errors import CascadeError, DataError
from cascade._lattice.lattice import Lattice, Unreadable
from cascade._model import coupling
from cascade._model.averaged import AveragedSearch
from cascade._model.branches import best_joined, joined
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice_input import LatticeInput
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.reading import Reader, Text, text_of
from cascade._model.recognizer import Recognizer
from cascade._model.unit_recognizer import UnitRecognizer
from cascade._model.word_lattice import WordLattice
from cascade._search.component import Component
from cascade._search.decoders import WordDecoder

Input: TypeAlias = str | Recording | Lattice | Unreadable


class Decoder:
    def __init__(self, parts: Parts, recognizer: Recognizer | None = None) -> None:
        self._parts = parts
        self._sentences = WordDecoder(parts.components)
        self._branches = {each: Decoder(parts.of_branch(each)) for each in parts.branches}
        hearing = parts.coupling.recognizer if parts.coupling else parts
        kind = UnitRecognizer if hearing.speech and hearing.speech.units else Recognizer
        self._recognizer = recognizer or (kind(hearing, hearing.speech) if hearing.speech else None)

    def prepare(self, input: Input, beam: float | None) -> None:
        """Raise whatever is wrong with the model or the beam, for any input of this kind."""
        self._parts.beam.with_width(beam)
        if isinstance(input, str):
            for decoder in self._branches.values() or [self]:
                decoder._sentences.prepare()
        elif isinstance(input, Recording):
            self._hearing().prepare()
        elif isinstance(input, Lattice):
            (self._averaged or self._lattices.search).prepare()
        elif not isinstance(input, Unreadable):
            raise DataError(
                f"cannot decode a {type(input).__name__}; give a str, an Audio or a Lattice"
            )

    def best(self, input: Input, beam: float | None) -> Hypothesis:
        if self._branches and isinstance(input, str):
            return joined([each.best() for each in self._branch_queries(input, beam)])
        speech = self._parts.speech
        if speech is None or not isinstance(input, Recording):
            return self._query(input, beam).best()
        hearing = self._hearing()
        if isinstance(hearing, UnitRecognizer):
            return self._lattice_query(hearing.lattice(input, beam, 0), None).best()
        components, policy = self._parts.trunk, self._parts.text
        paths = list(hearing.paths(input, beam))
        words = [word for path in paths for word in path.tape(len(speech.components) - 1)]
        reader = Reader(policy=policy, weights=weights_of(components), last=len(components) - 1)
        return reader.hypothesis(policy.transcript(words), paths)

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text]:
        """What `best` gives without the features. That is several times faster for
        sentences and lattices."""
        for each in {type(each): each for each in inputs}.values():
            self.prepare(each, beam)
        try:
            quick = self._quick_texts(inputs, beam)
        except CascadeError:  # each input must answer for itself
            quick = [None] * len(inputs)
        return [text or self._text(each, beam) for text, each in zip(quick, inputs, strict=True)]

    def nbest(self, input: Input, n: int, beam: float | None) -> list[Hypothesis]:
        if self._branches and isinstance(input, str):
            return best_joined([each.nbest(n) for each in self._branch_queries(input, beam)], n)
        return self._query(input, beam).nbest(n)

    def lattice(
        self, input: Input, language: str | None, beam: float | None, width: float | None
    ) -> Lattice:
        if language is None and isinstance(input, Recording):
            return self._hearing().lattice(input, beam, width)
        query = self._reaching(input, language)._query(input, beam)
        weights = query.reader.weights
        found = query.alternatives(
            language, query.beam.width if width is None else width, list(weights)
        )
        return Lattice._of(
            found.arcs.spelled(found.phrases), weights, "" if isinstance(input, str) else input.id
        )

    def word_lattice(
        self, input: Input, language: str, beam: float | None, width: float
    ) -> WordLattice:
        """The translations within `width` of the best, with a column for each of the weights."""
        query = self._reaching(input, language)._query(input, beam)
        return query.alternatives(language, width, list(self._parts.weights))

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        """What the recogniser hands over to the components that read words."""
        lattice = self._hearing().lattice(recording, beam, None)
        coupled = self._parts.coupling
        return coupling.reduced(lattice, coupled.method) if coupled else lattice

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return Hypothesis(
            source=input if isinstance(input, str) else "",
            translations=dict.fromkeys(self._parts.text.languages, ""),
            cost=math.inf,
            features={},
            error=str(error),
        )

    def _text(self, input: Input, beam: float | None) -> Text:
        try:
            best = self.best(input, beam)
        except CascadeError as error:
            return Text("", (), str(error))
        has_words = best.source or any(best.translations.values())
        return Text(best.text if has_words else "", best.unknown)

    def _quick_texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        """None where it takes the whole path to tell."""
        policy, searched = self._parts.text, self._parts.beam.with_width(beam)
        if policy.languages and all(isinstance(each, str) for each in inputs):
            lines = [policy.tokens(str(line)) for line in inputs]
            symbols = [policy.symbols(tokens) for tokens in lines]
            decoders = self._branches.values() or [self]
            policies = [each._parts.text for each in decoders]
            found = [each._sentences.outputs(symbols, searched) for each in decoders]
            return [
                text_of(policies, outputs, tokens) if tokens else None
                for tokens, *outputs in zip(lines, *found, strict=True)
            ]
        texts: list[Text | None] = [None] * len(inputs)
        if not policy.languages or policy.unspoken or self._averaged:
            return texts
        # A path of empty arcs is not translated.
        plain = {
            k: each
            for k, each in enumerate(inputs)
            if isinstance(each, Lattice) and len(labels := each._arcs.labels) and labels.all()
        }
        if plain:
            words = [self._lattices.of(each)[0] for each in plain.values()]
            for k, output in zip(
                plain, self._lattices.search.outputs(words, searched), strict=True
            ):
                texts[k] = text_of([policy], [output], plain[k]._arcs.words[1:])
        return texts

    def _hearing(self) -> Recognizer | UnitRecognizer:
        if self._recognizer is None:
            raise DataError(
                "this model takes only text; for speech give it a recogniser with --asr"
            )
        return self._recognizer

    @cached_property
    def _lattices(self) -> LatticeInput:
        return LatticeInput(self._parts, self._sentences)

    @cached_property
    def _averaged(self) -> AveragedSearch | None:
        averaging = self._parts.averaging
        return AveragedSearch(self._parts, averaging) if averaging else None

    def _reaching(self, input: Input, language: str | None) -> "Decoder":
        """The decoder that takes this input to this language."""
        return self._branches.get(language or "", self) if isinstance(input, str) else self

    def _branch_queries(self, line: str, beam: float | None) -> list[Query]:
        tokens = self._parts.text.tokens(line)
        return [each._sentence_query(line, tokens, beam) for each in self._branches.values()]

    def _query(self, input: Input, beam: float | None) -> Query:
        self.prepare(input, beam)
        if isinstance(input, Unreadable):
            raise input.error
        if isinstance(input, Recording):  # the beam is the recogniser's
            return self._lattice_query(self.heard(input, beam), beam if beam == math.inf else None)
        if isinstance(input, Lattice):
            return self._lattice_query(input, beam)
        return self._sentence_query(input, self._parts.text.tokens(input), beam)

    def _sentence_query(self, line: str, tokens: Sequence[str], beam: float | None) -> Query:
        parts = self._parts
        return Query(
            name=line,
            words=parts.text.symbols(tokens),
            search=self._sentences,
            beam=parts.beam.with_width(beam),
            reader=self._reader(parts.components, {}, tokens),
            text=" ".join(line.split()),
            is_empty=not tokens,
        )

    def _lattice_query(self, lattice: Lattice, beam: float | None) -> Query:
        if self._averaged:
            return self._averaged.query(lattice, beam)
        search, (words, inputs) = self._lattices.search, self._lattices.of(lattice)
        return Query(
            name=lattice.id,
            words=words,
            search=search,
            beam=self._parts.beam.with_width(beam),
            reader=self._reader(search.components, inputs, lattice._arcs.words[1:]),
            text=None,
            is_empty=not lattice._arcs.labels.any(),
        )

    def _reader(
        self, components: Sequence[Component], inputs: Mapping[str, float], tokens: Sequence[str]
    ) -> Reader:
        weights = {**inputs, **weights_of(components)}
        return Reader(
            policy=self._parts.text, weights=weights, last=len(components) - 1, tokens=tokens
        )
