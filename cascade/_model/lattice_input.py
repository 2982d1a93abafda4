"""How a word lattice enters the components that read words."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._model import coupling
from cascade._model.averaged import AveragedSearch
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.parts import Parts, weights_of
from cascade._model.query import Query
from cascade._model.reading import Reader, Text, text_of
from cascade._native import _engine


class LatticeInput:
    def __init__(self, parts: Parts, sentences: WordDecoder) -> None:
        self._parts = parts
        matching = coupling.with_matching(parts).matching
        self._is_matched = bool(matching)
        self._search = WordDecoder(matching + parts.components) if matching else sentences
        self._averaged = AveragedSearch(parts, parts.averaging) if parts.averaging else None
        self._weights: dict[tuple[tuple[str, float], ...], dict[str, float]] = {}

    def prepare(self, input: object) -> None:
        if isinstance(input, Lattice):
            (self._averaged or self._search).prepare()
        elif not isinstance(input, Unreadable):
            raise DataError(
                f"cannot decode a {type(input).__name__}; give a str, an Audio or a Lattice"
            )

    def query(self, lattice: Lattice | Unreadable, beam: float | None) -> Query:
        if isinstance(lattice, Unreadable):
            raise lattice.error
        if self._averaged:
            return self._averaged.query(lattice, beam)
        words, brought = self._source(lattice)
        tokens = lattice._arcs.words[1:]
        return Query(
            name=lattice.id,
            words=words,
            search=self._search,
            beam=self._parts.beam.with_width(beam),
            reader=Reader.of(self._parts.text, self._search.components, tokens, brought),
            text=None,
            is_empty=not lattice._arcs.labels.any(),
        )

    def texts(self, inputs: Sequence[object], beam: Beam) -> list[Text | None]:
        """As `Decoder.texts`."""
        policy = self._parts.text
        texts: list[Text | None] = [None] * len(inputs)
        if policy.unspoken or self._averaged:
            return texts
        # A path of empty arcs is not translated.
        plain = {
            k: each
            for k, each in enumerate(inputs)
            if isinstance(each, Lattice) and len(labels := each._arcs.labels) and labels.all()
        }
        if plain:
            words = [self._source(each)[0] for each in plain.values()]
            for k, output in zip(plain, self._search.outputs(words, beam), strict=True):
                texts[k] = text_of([policy], [output], plain[k]._arcs.words[1:])
        return texts

    def _source(self, lattice: Lattice) -> tuple[_engine.Component, Mapping[str, float]]:
        """The search's input, and the weights of its features."""
        lattice = lattice._with_derived(self._parts.input_weights)
        arcs, weights = lattice._arcs, self._weights_for(lattice._weights)
        words = map(str.lower, arcs.words[1:]) if self._is_matched else arcs.words[1:]
        symbols = [EPSILON, *map(escape, words)]
        features = arcs.features
        if len(weights) < features.shape[1]:
            features = features[:, [name in weights for name in lattice.weights]]
        if self._known is not None and not self._known.issuperset(symbols):
            features = (
                features * np.array([each in self._known for each in symbols])[arcs.labels, None]
            )
        return arcs.source(symbols, weights, features), weights

    def _weights_for(self, own: Mapping[str, float]) -> dict[str, float]:
        """A feature that a component here has too, such as a language model's, is replaced."""
        key = tuple(own.items())
        if (known := self._weights.get(key)) is None:
            replaced = weights_of(self._search.components)
            brought = {name: value for name, value in key if name not in replaced}
            weights = coupling.with_input_weights(self._parts, brought).weights
            known = {name: weights[name] for name in brought}
            self._weights = {key: known}  # a batch's lattices all have the same
        return known

    @cached_property
    def _known(self) -> frozenset[str] | None:
        """The only words whose scores count, if the model leaves some out as Moses does."""
        if self._is_matched or not self._parts.text.free_unknowns:
            return None
        return frozenset(self._parts.components[0]._graph.native.input_symbols())
