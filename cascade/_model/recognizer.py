"""Searches recordings, an utterance at a time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder
from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._model.diagnosis import dead_speech
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.parts import Parts, Speech, weights_of
from cascade._model.reading import Reader
from cascade._native import _engine

LATTICE_WIDTH = 6.0


class Recognizer:
    def __init__(self, parts: Parts, speech: Speech, frames: FrameDecoder | None = None) -> None:
        self._parts, self._speech = parts, speech
        self.frames = frames or FrameDecoder(parts.trunk, static=len(speech.components))

    def prepare(self) -> None:
        self.frames.prepare()

    def best(self, recording: Recording, beam: float | None) -> Hypothesis:
        policy, paths = self._parts.text, list(self._paths(recording, beam))
        words = [word for path in paths for word in path.tape(len(self._speech.components) - 1)]
        return Reader.of(policy, self._parts.trunk).hypothesis(policy.transcript(words), paths)

    def _paths(self, recording: Recording, beam: float | None) -> Iterator[_engine.Path]:
        """Where none ends properly, the best that breaks off; a component at fault is named."""
        searched, fault = self._speech.beam.with_width(beam), None
        for utterance in self._speech.model.utterances(recording):
            with self.frames._searched(utterance, searched, None) as search:
                complete = search.best_complete()
                path = complete or search.best_partial()
            if path is None:
                raise self._no_path(recording, searched)
            if not (complete or fault) and (
                fault := dead_speech(self._parts, recording, searched, path)
            ):
                log.warning(fault)
            yield path

    def lattice(self, recording: Recording, beam: float | None, width: float | None) -> Lattice:
        weights = weights_of(self._parts.trunk)
        parts = list(self.utterance_lattices(recording, beam, width))
        return Lattice._of(Arcs.chained(parts, len(weights)), weights, recording.id)

    def utterance_lattices(
        self, recording: Recording, beam: float | None, width: float | None
    ) -> Iterator[Arcs]:
        """The words that are spoken. One that makes no sound is left out."""
        searched = self._speech.beam.with_width(beam)
        width = LATTICE_WIDTH if width is None else width
        for utterance in self._speech.model.utterances(recording):
            found = self.frames.lattice(utterance, searched, width, self._starts_unit)
            if found is None:
                raise self._no_path(recording, searched)
            times = (utterance.first_frame + np.array(found.frames)) / self._speech.model.frame_rate
            arcs = Arcs.from_native(found)
            silent = np.isin(arcs.words, self._parts.text.unspoken)
            arcs.labels[silent[arcs.labels]] = 0
            yield replace(arcs, times=times)

    @cached_property
    def _starts_unit(self) -> list[bool]:
        """For each input label of L, if its phones have position marks."""
        phones = self._speech.components[-1]._graph.native.input_symbols()
        if not any(phone.endswith("_B") for phone in phones):
            return []
        return [not phone.endswith(("_I", "_E")) and phone[0] not in "#<" for phone in phones]

    def _no_path(self, recording: Recording, beam: Beam) -> DataError:
        lost = DataError(f"no path through the cascade fits {recording.id!r}; try a wider --beam")
        return dead_speech(self._parts, recording, beam, None) or lost
