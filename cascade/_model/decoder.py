"""Takes each kind of input to the right search."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from cascade._acoustic.scorer import Recording
from cascade._errors import CascadeError, DataError
from cascade._fst.symbols import EPSILON, escape
from cascade._lattice.lattice import Lattice, Unreadable
from cascade._model import coupling
from cascade._model.averaged import AveragedSearch
from cascade._model.branches import best_joined, joined
from cascade._model.hypothesis import Hypothesis
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.reading import Reader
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
            (self._averaged or self._lattices[1]).prepare()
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

    def _hearing(self) -> Recognizer | UnitRecognizer:
        if self._recognizer is None:
            raise DataError(
                "this model takes only text; for speech give it a recogniser with --asr"
            )
        return self._recognizer

    @cached_property
    def _lattices(self) -> tuple[tuple[Component, ...], WordDecoder]:
        """The components that a lattice passes through, and their search."""
        parts = coupling.with_matching(self._parts)
        components = parts.matching + parts.components
        return components, WordDecoder(components) if parts.matching else self._sentences

    @cached_property
    def _vocabulary(self) -> frozenset[str]:
        return frozenset(self._parts.components[0]._graph.native.input_symbols())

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
            words=[parts.text.symbol(token) for token in tokens],
            search=self._sentences,
            beam=parts.beam.with_width(beam),
            reader=self._reader(parts.components, {}, tokens),
            text=" ".join(line.split()),
            is_empty=not tokens,
        )

    def _lattice_query(self, lattice: Lattice, beam: float | None) -> Query:
        """A feature that a component here has too, such as a language model's, is replaced."""
        if self._averaged:
            return self._averaged.query(lattice, beam)
        components, search = self._lattices
        lattice = lattice._with_derived(self._parts.input_weights)
        arcs, own = lattice._arcs, weights_of(components)
        brought = {name: value for name, value in lattice.weights.items() if name not in own}
        weights = coupling.with_input_weights(self._parts, brought).weights
        inputs = {name: weights[name] for name in brought}
        is_matched = search is not self._sentences
        symbols = [
            EPSILON,
            *(escape(word.lower() if is_matched else word) for word in arcs.words[1:]),
        ]
        if self._parts.text.free_unknowns and not is_matched:
            is_known = np.array([symbol in self._vocabulary for symbol in symbols])
            arcs = replace(arcs, features=arcs.features * is_known[arcs.labels, None])
        kept = [column for column, name in enumerate(lattice.weights) if name in brought]
        return Query(
            name=lattice.id,
            words=Component._of("input", arcs.graph(symbols, kept), inputs or None),
            search=search,
            beam=self._parts.beam.with_width(beam),
            reader=self._reader(components, inputs, arcs.words[1:]),
            text=None,
            is_empty=not arcs.labels.any(),
        )

    def _reader(
        self, components: tuple[Component, ...], inputs: Mapping[str, float], tokens: Sequence[str]
    ) -> Reader:
        weights = {**inputs, **weights_of(components)}
        return Reader(
            policy=self._parts.text, weights=weights, last=len(components) - 1, tokens=tokens
        )
