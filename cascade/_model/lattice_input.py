"""How a word lattice enters the components that read words."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cascade._fst.symbols import EPSILON, escape
from cascade._lattice.lattice import Lattice
from cascade._model import coupling
from cascade._model.parts import Parts, weights_of
from cascade._native import _engine
from cascade._search.decoders import WordDecoder


class LatticeInput:
    def __init__(self, parts: Parts, sentences: WordDecoder) -> None:
        self._parts = parts
        matching = coupling.with_matching(parts).matching
        self._is_matched = bool(matching)
        self.search = WordDecoder(matching + parts.components) if matching else sentences
        self._weights: dict[tuple[tuple[str, float], ...], dict[str, float]] = {}

    def of(self, lattice: Lattice) -> tuple[_engine.Component, Mapping[str, float]]:
        """The search's input, and the weights of its features."""
        lattice = lattice._with_derived(self._parts.input_weights)
        arcs, weights = lattice._arcs, self._weights_for(lattice._weights)
        words = map(str.lower, arcs.words[1:]) if self._is_matched else arcs.words[1:]
        symbols = [EPSILON, *map(escape, words)]
        fst, order = _engine.Fst.acceptor(arcs.sources, arcs.targets, arcs.labels, symbols)
        features = arcs.features
        if len(weights) < features.shape[1]:
            features = features[:, [name in weights for name in lattice.weights]]
        if self._known is not None and not self._known.issuperset(symbols):
            features = (
                features * np.array([each in self._known for each in symbols])[arcs.labels, None]
            )
        rows = np.zeros((len(order) + fst.num_states, len(weights)), np.float32)
        rows[: len(order)] = features.take(order, axis=0)
        return _engine.Component("input", fst, rows, [*weights.values()] or [1.0]), weights

    def _weights_for(self, own: Mapping[str, float]) -> dict[str, float]:
        """A feature that a component here has too, such as a language model's, is replaced."""
        key = tuple(own.items())
        if (known := self._weights.get(key)) is None:
            replaced = weights_of(self.search.components)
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
