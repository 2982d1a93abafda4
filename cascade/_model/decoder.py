"""Takes each kind of input to the right search.

What only recordings, lattices or alternatives need is imported when they are first met, so that
translating a sentence from the shell does not wait for it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from cascade._engine.beam import Beam
from cascade._engine.words import WordDecoder
from cascade._io.errors import CascadeError, DataError
from cascade._io.recording import Recording
from cascade._model.branches import best_joined, joined
from cascade._model.hypothesis import Hypothesis
from cascade._model.parts import Parts
from cascade._model.query import Query
from cascade._model.reading import Reader, Text, text_of

if TYPE_CHECKING:
    from cascade._model.alternatives import WordLattice
    from cascade._model.lattice.lattice import Lattice, Unreadable
    from cascade._model.lattice_input import LatticeInput
    from cascade._model.recognizer import Recognizer
    from cascade._model.unit_recognizer import UnitRecognizer

Input: TypeAlias = "str | Recording | Lattice | Unreadable"


class Decoder:
    def __init__(self, parts: Parts, recognizer: Recognizer | None = None) -> None:
        self._parts = parts
        self._sentences = WordDecoder(parts.components)
        self._branches = {each: Decoder(parts.of_branch(each)) for each in parts.branches}
        self._recognizer = recognizer or _recognizer_of(parts)

    def prepare(self, input: Input, beam: float | None) -> None:
        """Raise whatever is wrong with the model or the beam, for any input of this kind."""
        self._parts.beam.with_width(beam)
        if isinstance(input, str):
            for decoder in self._branches.values() or [self]:
                decoder._sentences.prepare()
        elif isinstance(input, Recording):
            self._hearing().prepare()
        else:
            self._lattices.prepare(input)

    def best(self, input: Input, beam: float | None) -> Hypothesis:
        if self._branches and isinstance(input, str):
            return joined([each.best() for each in self._branch_queries(input, beam)])
        if self._parts.speech is None or not isinstance(input, Recording):
            return self._query(input, beam).best()
        heard = self._hearing().best(input, beam)
        return heard if isinstance(heard, Hypothesis) else self._lattices.query(heard, None).best()

    def texts(self, inputs: Sequence[Input], beam: float | None) -> list[Text | None]:
        """What `best` gives without the features, which is several times faster for sentences
        and lattices. None for an input that needs `best`, if only to give its error."""
        for each in {type(each): each for each in inputs}.values():
            self.prepare(each, beam)
        searched = self._parts.beam.with_width(beam)
        lines = [each for each in inputs if isinstance(each, str)]
        try:
            if not self._parts.text.languages:
                return [None] * len(inputs)
            if len(lines) == len(inputs):
                return self._sentence_texts(lines, searched)
            return self._lattices.texts(inputs, searched)
        except CascadeError:
            return [None] * len(inputs)

    def nbest(self, input: Input, n: int, beam: float | None) -> list[Hypothesis]:
        from cascade._model.alternatives import nbest

        if self._branches and isinstance(input, str):
            return best_joined([nbest(each, n) for each in self._branch_queries(input, beam)], n)
        return nbest(self._query(input, beam), n)

    def lattice(
        self, input: Input, language: str | None, beam: float | None, width: float | None
    ) -> Lattice:
        from cascade._model.alternatives import spelled_lattice

        if language is None and isinstance(input, Recording):
            return self._hearing().lattice(input, beam, width)
        query = self._reaching(input, language)._query(input, beam)
        return spelled_lattice(query, language, width, "" if isinstance(input, str) else input.id)

    def word_lattice(
        self, input: Input, language: str, beam: float | None, width: float
    ) -> WordLattice:
        """The translations within `width` of the best, with a column for each of the weights."""
        from cascade._model.alternatives import word_lattice

        query = self._reaching(input, language)._query(input, beam)
        return word_lattice(query, language, width, list(self._parts.weights))

    def heard(self, recording: Recording, beam: float | None) -> Lattice:
        """What the recogniser hands over to the components that read words."""
        from cascade._model.coupling import reduced

        lattice, coupled = self._hearing().lattice(recording, beam, None), self._parts.coupling
        return reduced(lattice, coupled.method) if coupled else lattice

    def failure(self, input: Input, error: CascadeError) -> Hypothesis:
        return Hypothesis(
            source=input if isinstance(input, str) else "",
            translations=dict.fromkeys(self._parts.text.languages, ""),
            cost=math.inf,
            features={},
            error=str(error),
        )

    def _sentence_texts(self, lines: Sequence[str], beam: Beam) -> list[Text | None]:
        policy, decoders = self._parts.text, self._branches.values() or [self]
        sentences = [policy.tokens(line) for line in lines]
        symbols = [policy.symbols(tokens) for tokens in sentences]
        policies = [each._parts.text for each in decoders]
        found = [each._sentences.outputs(symbols, beam) for each in decoders]
        return [
            text_of(policies, outputs, tokens) if tokens else None
            for tokens, *outputs in zip(sentences, *found, strict=True)
        ]

    def _hearing(self) -> Recognizer | UnitRecognizer:
        if self._recognizer is None:
            raise DataError(
                "this model takes only text; for speech give it a recogniser with --asr"
            )
        return self._recognizer

    @cached_property
    def _lattices(self) -> LatticeInput:
        from cascade._model.lattice_input import LatticeInput

        return LatticeInput(self._parts, self._sentences)

    def _reaching(self, input: Input, language: str | None) -> Decoder:
        """The decoder that takes this input to this language."""
        return self._branches.get(language or "", self) if isinstance(input, str) else self

    def _branch_queries(self, line: str, beam: float | None) -> list[Query]:
        tokens = self._parts.text.tokens(line)
        return [each._sentence_query(line, tokens, beam) for each in self._branches.values()]

    def _query(self, input: Input, beam: float | None) -> Query:
        self.prepare(input, beam)
        if isinstance(input, str):
            return self._sentence_query(input, self._parts.text.tokens(input), beam)
        if isinstance(input, Recording):  # the beam is the recogniser's
            return self._lattices.query(self.heard(input, beam), beam if beam == math.inf else None)
        return self._lattices.query(input, beam)

    def _sentence_query(self, line: str, tokens: Sequence[str], beam: float | None) -> Query:
        parts = self._parts
        return Query(
            name=line,
            words=parts.text.symbols(tokens),
            search=self._sentences,
            beam=parts.beam.with_width(beam),
            reader=Reader.of(parts.text, parts.components, tokens),
            text=" ".join(line.split()),
            is_empty=not tokens,
        )


def _recognizer_of(parts: Parts) -> Recognizer | UnitRecognizer | None:
    hearing = parts.coupling.recognizer if parts.coupling else parts
    if hearing.speech is None:
        return None
    from cascade._model.recognizer import Recognizer
    from cascade._model.unit_recognizer import UnitRecognizer

    return (UnitRecognizer if hearing.speech.units else Recognizer)(hearing, hearing.speech)
