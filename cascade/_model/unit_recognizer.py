"""Searches recordings for lexical units, and then the units for words."""

from dataclasses import replace
from itertools import chain

import numpy as np

from cascade._engine.component import Component
from cascade._engine.fst.symbols import EPSILON, escape
from cascade._engine.words import WordDecoder
from cascade._io.recording import Recording
from cascade._model.coupling import NBEST
from cascade._model.diagnosis import no_path
from cascade._model.lattice.arcs import Arc, Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.parts import UNIT_LM, Parts, Speech, weights_of
from cascade._model.recognizer import LATTICE_WIDTH, Recognizer
from cascade._systems.units.macronemes import Macronemes
from cascade._systems.units.text import unit_phones


class UnitRecognizer:
    def __init__(self, parts: Parts, speech: Speech) -> None:
        place = [each.name for each in speech.components].index(UNIT_LM)
        front, lm = speech.components[:place], speech.components[place]
        later = parts.all_components[place + 1 :]
        self._weights, self._beam = weights_of(parts.all_components), parts.beam
        self._unit_weights = weights_of([*front, lm])
        self._macronemes = speech.units and speech.units.macronemes

        # Until there are words, the units' model stands in for the words' too.
        share = self._weights.get("source_lm", 0)
        both = Component._of(lm.name, lm._graph, {k: w + share for k, w in lm.weights.items()})
        first = Speech(speech.model, front, speech.beam)
        self._units = Recognizer(Parts((both,), parts.text, parts.beam, first), first)
        self._words = WordDecoder(later)

    def prepare(self) -> None:
        self._units.prepare()
        self._words.prepare()

    def best(self, recording: Recording, beam: float | None) -> Lattice:
        """Its words have yet to be read off."""
        return self.lattice(recording, beam, 0)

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
