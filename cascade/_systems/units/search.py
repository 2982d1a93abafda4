"""Searches recordings for lexical units, and then the units for words."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Literal, Self, TypeAlias

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.errors import DataError
from cascade._io.recording import Recording
from cascade._model.coupling import NBEST
from cascade._model.diagnosis import no_path
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.arcs import Arc, Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.loading import Loader
from cascade._model.manifest import setting
from cascade._model.recognizer import LATTICE_WIDTH, Recognizer
from cascade._model.saving import Saver
from cascade._model.search import Search
from cascade._model.stage import Change, Role, place_of, weights_of
from cascade._systems.units.macronemes import Macronemes
from cascade._systems.units.text import unit_phones

WordsBy: TypeAlias = Literal["lattice", "macronemes"]

_FILE = "macronemes.json"


@dataclass(frozen=True)
class Units(Role):
    """Of the language model of lexical units, which is as far as frames are searched.

    The components after it lead to words, unless `macronemes` do.
    """

    macronemes: Macronemes | None = None

    def search(self) -> type[Search]:
        return UnitSearch

    def save(self, saver: Saver) -> dict[str, str]:
        if self.macronemes:
            self.macronemes.write(saver.folder / _FILE)
        return {"kind": "units", "words_by": "macronemes" if self.macronemes else "lattice"}

    @classmethod
    def load(cls, settings: Mapping[str, str], loader: Loader) -> Self:
        with loader.blaming_manifest():
            words_by = setting(settings, "words_by", WordsBy)
        return cls(Macronemes.read(loader.file(_FILE)) if words_by == "macronemes" else None)


class UnitSearch(Search):
    why_no_times = "a recogniser of lexical units gives no times; train one on words"

    def mapped(self, change: Change) -> Search:
        if not isinstance(search := super().mapped(change), UnitSearch):
            raise DataError(
                "a recogniser of lexical units needs their language model; replace it instead"
            )
        return search

    @cached_property
    def recognizer(self) -> Recognizer:
        return _UnitRecognizer(self)


class _UnitRecognizer(Recognizer):
    def __init__(self, search: Search) -> None:
        super().__init__(search)
        at = place_of(search.trunk, Units) or 0
        front, lm, later = search.trunk[:at], search.trunk[at], search.trunk[at + 1 :]
        self._weights, self._beam = weights_of(search.trunk), search.beam
        self._unit_weights = weights_of([*front, lm])
        self._macronemes: Macronemes | None = lm._role.macronemes

        # Until there are words, the units' model stands in for the words' too.
        words = [each for each in later if each._graph.native.is_backoff_model]
        share = sum(weights_of(words).values())
        both = Component._of(lm.name, lm._graph, {k: w + share for k, w in lm.weights.items()})
        self._units = Recognizer(Search((both,), search.text, search.beam, front, self.beam))
        self._words = WordDecoder(later)

    def prepare(self) -> None:
        self._units.prepare()
        self._words.prepare()

    def best(self, recording: Recording, beam: float | None) -> Hypothesis:
        return self.search.run(self.lattice(recording, beam, 0), None).best()

    def lattice(self, recording: Recording, beam: float | None, width: float | None) -> Lattice:
        """Words, without times: a unit does not say where the words in it begin."""
        width = LATTICE_WIDTH if width is None else width
        if macronemes := self._macronemes:
            heard = self._units.utterance_lattices(recording, beam, width)
            parts = [self._aligned(each, macronemes, NBEST if width else 1) for each in heard]
        else:
            heard = self._units.utterance_lattices(recording, beam, max(width, LATTICE_WIDTH))
            parts = [self._composed(each, width, recording.id) for each in heard]
        timed = [replace(each, times=np.zeros(each.num_states)) for each in parts]
        arcs = replace(Arcs.chained(timed, len(self._weights)), times=None)
        return Lattice._of(arcs, self._weights, recording.id)

    def _composed(self, units: Arcs, width: float, name: str) -> Arcs:
        source = units.source([EPSILON, *map(escape, units.words[1:])], self._unit_weights)
        found = self._words.lattice(source, self._beam, width)
        if found is None:
            raise no_path(self._words, source, self._beam, f"the units of {name!r}")
        return Arcs.from_native(found)

    def _aligned(self, units: Arcs, macronemes: Macronemes, n: int) -> Arcs:
        """A path for the words of each of the `n` best unit sequences, with that one's costs."""
        costs: dict[tuple[str, ...], list[float]] = {}
        for path in Lattice._of(units, self._unit_weights).nbest(n):
            words = macronemes.words(tuple(chain.from_iterable(map(unit_phones, path.words))))
            costs.setdefault(words, [path.features.get(name, 0) for name in self._weights])
        last, nothing = 1 + sum(map(len, costs)), [0.0] * len(self._weights)
        arcs: list[Arc] = []
        unused = 1
        for words, features in costs.items():
            states = [0, *range(unused, unused + len(words))]
            unused += len(words)
            arcs += [(states[k], states[k + 1], word, nothing) for k, word in enumerate(words)]
            arcs.append((states[-1], last, "", features))
        return Arcs.of(arcs, len(nothing))
