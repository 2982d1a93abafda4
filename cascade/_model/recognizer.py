"""Searches recordings, an utterance at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cascade._engine.beam import Beam
from cascade._engine.frames import FrameDecoder
from cascade._engine.fst.symbols import escape, unescape
from cascade._io.errors import DataError
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._model.alternatives import WordLattice
from cascade._model.diagnosis import dead_speech
from cascade._model.hypothesis import Hypothesis
from cascade._model.lattice.arcs import Arcs
from cascade._model.lattice.lattice import Lattice
from cascade._model.reading import Reader
from cascade._model.search import Search, later_beam
from cascade._model.stage import Found, weights_of
from cascade._model.text_policy import TextPolicy
from cascade._model.wording import Wording
from cascade._native import _engine
from cascade._sources.acoustic.scored import utterances
from cascade._sources.lexicon.additions import FREE_SOUNDS

LATTICE_WIDTH = 6.0


class Recognizer:
    """`frames` may bring graphs that are already prepared."""

    def __init__(self, search: Search, frames: FrameDecoder | None = None) -> None:
        self.wording = search.wording or Wording({})
        self.search, self.acoustic = search, search.acoustic
        assert search.frame_beam
        self.beam = search.frame_beam
        self.frames = frames or FrameDecoder(search.trunk, static=len(search.front))

    def prepare(self) -> None:
        self.frames.prepare()

    def run(self, recording: Recording, beam: float | None) -> Found:
        return _Recognized(self, recording, beam)

    def best(self, recording: Recording, beam: float | None) -> Hypothesis:
        return self.hypothesis(list(self._paths(recording, beam)))

    def hypothesis(self, paths: Sequence[_engine.Path]) -> Hypothesis:
        """Of utterances that follow each other."""
        policy = self.search.text
        words = [escape(word) for path in paths for word in self.words(path)]
        return Reader.of(policy, self.search.trunk).hypothesis(policy._transcript(words), paths)

    def words(self, path: _engine.Path) -> list[str]:
        """Those that are spoken, as a user reads them."""
        words, unspoken = (
            map(unescape, path.tape(len(self.search.front) - 1)),
            self.search.text.unspoken,
        )
        return self.wording.words([word for word in words if word not in unspoken])

    def _paths(self, recording: Recording, beam: float | None) -> Iterator[_engine.Path]:
        """Where none ends properly, the best that breaks off; a component at fault is named."""
        searched, fault = self.beam.with_width(beam), None
        for utterance in utterances(self.acoustic, recording):
            with self.frames._searched(utterance, searched, None) as search:
                complete = search.best_complete()
                path = complete or search.best_partial()
            if path is None:
                raise self._no_path(recording, searched)
            if not (complete or fault) and (
                fault := dead_speech(self.search, recording, searched, path)
            ):
                log.warning(fault)
            yield path

    def lattice(self, recording: Recording, beam: float | None, width: float | None) -> Lattice:
        weights = weights_of(self.search.trunk)
        parts = list(self.utterance_lattices(recording, beam, width))
        return Lattice._of(Arcs.chained(parts, len(weights)), weights, recording.id)

    def utterance_lattices(
        self, recording: Recording, beam: float | None, width: float | None
    ) -> Iterator[Arcs]:
        searched = self.beam.with_width(beam)
        width = LATTICE_WIDTH if width is None else width
        for utterance in utterances(self.acoustic, recording):
            found = self.frames.lattice(utterance, searched, width, self._starts_unit)
            if found is None:
                raise self._no_path(recording, searched)
            yield self.spoken_arcs(found, utterance.first_frame)

    def spoken_arcs(self, found: _engine.SpeechLattice, first_frame: int) -> Arcs:
        """With times from the start of the recording. A word that makes no sound is left out."""
        arcs = Arcs.from_native(found)
        arcs.labels[np.isin(arcs.words, self.search.text.unspoken)[arcs.labels]] = 0
        times = (first_frame + np.array(found.frames)) / self.acoustic.frame_rate
        return self.wording.arcs(replace(arcs, times=times), weights_of(self.search.trunk))

    @cached_property
    def _starts_unit(self) -> list[bool]:
        """For each input label of L, if its phones have position marks."""
        phones = self.search.front[-1]._graph.native.input_symbols()
        if not any(phone.endswith("_B") for phone in phones):
            return []
        return [not phone.endswith(("_I", "_E")) and phone[0] not in "#<" for phone in phones]

    def _no_path(self, recording: Recording, beam: Beam) -> DataError:
        lost = DataError(f"no path through the cascade fits {recording.id!r}; try a wider --beam")
        return dead_speech(self.search, recording, beam, None) or lost


@dataclass(frozen=True)
class _Recognized(Found):
    """Alternatives come from a second search, of the words' lattice."""

    recognizer: Recognizer
    recording: Recording
    beam: float | None

    @property
    def weights(self) -> Mapping[str, float]:
        return weights_of(self.recognizer.search.trunk)

    def best(self) -> Hypothesis:
        return self.recognizer.best(self.recording, self.beam)

    def nbest(self, n: int) -> list[Hypothesis]:
        return self._words().nbest(n)

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        if language is None:
            return self.recognizer.lattice(self.recording, self.beam, width)
        return self._words().lattice(language, width)

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        return self._words().word_lattice(language, width, names)

    def _words(self) -> Found:
        lattice = self.recognizer.lattice(self.recording, self.beam, None)
        return self.recognizer.search.run(lattice, later_beam(self.beam))


def reworded(search: Search, lattice: Lattice) -> Found | None:
    """The paths of a recogniser's own lattice, if G may be unable to read their words again."""
    has_others = search.wording or FREE_SOUNDS in search.front[-1].weights
    is_own = lattice.weights == weights_of(search.trunk)
    return _Listed(lattice, search.text) if has_others and is_own else None


@dataclass(frozen=True)
class _Listed(Found):
    heard: Lattice
    text: TextPolicy

    @property
    def weights(self) -> Mapping[str, float]:
        return self.heard.weights

    def best(self) -> Hypothesis:
        return self.nbest(1)[0]

    def nbest(self, n: int) -> list[Hypothesis]:
        return [
            Hypothesis(
                source=self.text._transcript(list(map(escape, path.words))),
                translations={},
                cost=path.cost,
                features=path.features,
            )
            for path in self.heard.nbest(n)
        ]

    def lattice(self, language: str | None, width: float | None) -> Lattice:
        return self.heard

    def word_lattice(self, language: str | None, width: float, names: Sequence[str]) -> WordLattice:
        raise DataError("a recogniser has no translations")
