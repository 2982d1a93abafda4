"""How a word lattice enters the components that read words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.fst.symbols import CLASS, EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.matching import matching_component
from cascade._model.query import Query
from cascade._model.reading import Reader, Text, text_of
from cascade._model.search import Search
from cascade._model.stage import weights_of
from cascade._native import _engine

# Until it is tuned, a nat of the recogniser's counts as this many of the target language model's.
_TRUST = 4


class Written(Lattice):
    """A lattice of the model's own tokens, which needs neither matching nor a scale."""

    origin: str | None = None  # the text that an earlier search made it from


class LatticeInput:
    def __init__(self, stage: Search) -> None:
        self._stage = stage
        self._weights: dict[tuple[tuple[str, float], ...], dict[str, float]] = {}

    def prepare(self, input: object) -> None:
        if isinstance(input, Lattice):
            self._search(input).prepare()
        elif not isinstance(input, Unreadable):
            raise DataError(
                f"cannot decode a {type(input).__name__}; give a str, a list of tokens, an Audio, "
                "a Lattice or an FST"
            )

    def query(self, lattice: Lattice | Unreadable, beam: float | None) -> Query:
        if isinstance(lattice, Unreadable):
            raise lattice.error
        words, brought = self._source(lattice)
        tokens = [each for each in lattice._arcs.words[1:] if CLASS not in each]
        search = self._search(lattice)
        return Query(
            name=lattice.id,
            words=words,
            search=search,
            beam=self._stage.beam.with_width(beam),
            reader=Reader.of(self._stage.text, search.components, tokens, brought),
            text=lattice.origin if isinstance(lattice, Written) else None,
            is_empty=not lattice._arcs.labels.any(),
            id=lattice.id,
        )

    def texts(self, inputs: Sequence[object], beam: Beam) -> list[Text | None]:
        """As `Search.texts`."""
        policy = self._stage.text
        texts: list[Text | None] = [None] * len(inputs)
        if policy.unspoken:
            return texts
        # A path of empty arcs is not translated.
        plain = {
            k: each
            for k, each in enumerate(inputs)
            if type(each) is Lattice and len(labels := each._arcs.labels) and labels.all()
        }
        if plain:
            words = [self._source(each)[0] for each in plain.values()]
            for k, output in zip(plain, self._matched.outputs(words, beam), strict=True):
                texts[k] = text_of(policy, output, plain[k]._arcs.words[1:])
        return texts

    def _search(self, lattice: Lattice) -> WordDecoder:
        return self._stage.sentences if isinstance(lattice, Written) else self._matched

    @cached_property
    def _matched(self) -> WordDecoder:
        stage = with_matching(self._stage)
        return WordDecoder(stage.trunk) if stage.front and not stage.frame_beam else stage.sentences

    def _source(self, lattice: Lattice) -> tuple[_engine.Component, Mapping[str, float]]:
        """The search's input, and the weights of its features."""
        if isinstance(lattice, Written):
            known, arcs = self._stage.input_weights, lattice._arcs
            own = {name: known.get(name, weight) for name, weight in lattice._weights.items()}
            return arcs.source([EPSILON, *self._stage.text.symbols(arcs.words[1:])], own), own
        lattice = lattice._with_derived(self._stage.input_weights)
        arcs, weights = lattice._arcs, self._weights_for(lattice._weights)
        words = arcs.words[1:]
        if self._is_matched:  # a word with a class is to be copied as it is
            words = [each if CLASS in each else each.lower() for each in words]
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
            replaced = weights_of(self._matched.components)
            brought = {name: value for name, value in key if name not in replaced}
            weights = with_input_weights(self._stage, brought).weights
            known = {name: weights[name] for name in brought}
            self._weights = {key: known}  # a batch's lattices all have the same
        return known

    @property
    def _is_matched(self) -> bool:
        return self._matched is not self._stage.sentences

    @cached_property
    def _known(self) -> frozenset[str] | None:
        """The only words whose scores count, if the model leaves some out as Moses does."""
        if self._is_matched or not self._stage.text.free_unknowns:
            return None
        return frozenset(self._stage.components[0]._graph.native.input_symbols())


def taking(search: Search, own: Mapping[str, float], *, is_coupled: bool = False) -> Search:
    """With what it needs for a recogniser's lattices, whose features have the weights `own`."""
    return search.with_entrances(
        lambda each: with_input_weights(with_matching(each, always=is_coupled), own)
    )


def with_matching(search: Search, *, always: bool = False) -> Search:
    """A lattice's words need matching, unless they come from a file to a tokenised model."""
    if search.front or search.components[0]._has_text or (search.text.tokenized and not always):
        return search
    matching = matching_component(search.components[0], _lm_weight(search) or 1.0)
    return replace(search, front=(matching,))


def with_input_weights(search: Search, own: Mapping[str, float]) -> Search:
    """With a weight for each feature of a recogniser's lattice, whose own weights are `own`."""
    known = search.weights
    if not (added := {name: weight for name, weight in own.items() if name not in known}):
        return search
    scale = _TRUST * _lm_weight(search) or 1.0
    scaled = {name: scale * weight for name, weight in added.items()}
    return replace(search, input_weights={**search.input_weights, **scaled})


def _lm_weight(search: Search) -> float:
    """Of all the target's n-gram models together. A joint model's costs are nats already."""
    models = [each for each in search.components if each._graph.native.is_backoff_model]
    return 0.0 if search.text.extended else abs(sum(weights_of(models).values()))
