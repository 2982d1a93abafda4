"""Searches a recording of any length in windows that overlap, so that memory stays flat.

The two ends of a window may cut a word, and are taken from its neighbours.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._io.recording import Recording
from cascade._model.lattice.lattice import Lattice
from cascade._model.online import TimedWord
from cascade._model.recognizer import Recognizer
from cascade._model.stage import weights_of
from cascade._native import _engine
from cascade._parallel.threads import check_stopped
from cascade._sources.acoustic.interface import AcousticModel, Costs
from cascade._sources.acoustic.tokens import Tokens

# In seconds.
_WINDOW, _OVERLAP, _CHUNK = 40.0, 5.0, 1.0
# A network writes a token for a frame or two, some way into its sound.
_BEFORE_TOKEN, _AFTER_TOKEN, _SHORTEST_PAUSE = 0.05, 0.07, 0.06
# A phone's HMM takes a little of the silence beside it.
_AFTER_SILENCE, _BEFORE_SILENCE = 0.02, 0.04


@dataclass(frozen=True)
class _Chunk:
    costs: Costs
    frames: NDArray[np.int64]  # in the recording, whose digital silence may have no scores
    is_sound: NDArray[np.bool_]  # as far as the scores alone show


class WindowSearch:
    def __init__(self, recognizer: Recognizer, model: AcousticModel, tokens: Tokens | None) -> None:
        self._recognizer, self._model, self._tokens = recognizer, model, tokens
        self._rate = model.frame_rate
        self.seconds = 0.0  # that have been searched

    def words(self, recording: Recording, beam: float | None) -> list[TimedWord]:
        """Those of the best path, garbage among them."""
        words: list[TimedWord] = []
        for start, end, found in self._windows(recording, beam):
            _splice(words, found, start, end)
        return _widened(words) if self._tokens else _narrowed(words)

    def _windows(
        self, recording: Recording, beam: float | None
    ) -> Iterator[tuple[float, float, list[TimedWord]]]:
        """The times of each one's overlap with the one before, and its words."""
        native = self._recognizer.beam.with_width(beam)._native()
        chunks, recent = self._chunks(recording), deque[_Chunk]()
        with self._recognizer.frames.borrow() as search:
            while (chunk := next(chunks, None)) is not None:
                start = recent[0].frames[0] if recent else 0
                overlap = start / self._rate, self.seconds
                search.start(native, 0)
                for each in recent:
                    search.advance(each.costs)
                frames, sounds = [c.frames for c in recent], [c.is_sound for c in recent]
                count = 0
                while chunk is not None:
                    check_stopped()
                    search.advance(chunk.costs)
                    frames.append(chunk.frames)
                    sounds.append(chunk.is_sound)
                    recent.append(chunk)
                    while sum(len(c.costs) for c in recent) > _OVERLAP * self._rate:
                        recent.popleft()
                    count += len(chunk.costs)
                    self.seconds = float(chunk.frames[-1] + 1) / self._rate
                    chunk = next(chunks, None) if count < _WINDOW * self._rate else None
                yield *overlap, self._best(search, np.concatenate(frames), np.concatenate(sounds))

    def _chunks(self, recording: Recording) -> Iterator[_Chunk]:
        size = max(round(_CHUNK * self._rate), 1)
        for utterance in self._model.utterances(recording):
            first = utterance.first_frame
            for whole in utterance:
                for start in range(0, len(whole), size):
                    costs = whole[start : start + size]
                    is_sound = np.ones(len(costs), bool)
                    if tokens := self._tokens:
                        best = costs[:, : len(tokens.names)].argmin(axis=1)
                        is_sound = np.isin(best, list(tokens.written))
                    yield _Chunk(costs, first + start + np.arange(len(costs)), is_sound)
                first += len(whole)

    def _best(
        self, search: _engine.FrameSearch, frames: NDArray[np.int64], is_sound: NDArray[np.bool_]
    ) -> list[TimedWord]:
        recognizer = self._recognizer
        if (found := search.good_paths(recognizer._starts_unit)) is None:
            return []
        arcs, bounds = recognizer.spoken_arcs(found, 0), found.frames
        lattice = Lattice._of(arcs, weights_of(recognizer.search.trunk))
        words = []
        for arc in lattice._best_arcs():
            first, end = bounds[arcs.sources[arc]], bounds[arcs.targets[arc]]
            if (text := lattice._text(arc)) and end > first:
                sounds = np.flatnonzero(is_sound[first:end])
                last = first + (sounds[-1] if len(sounds) else 0)
                start, stop = (frames[[first, last]] + [0, 1]) / self._rate + self._model._delay
                words.append(TimedWord(text, float(start), float(stop)))
        return words


def _splice(words: list[TimedWord], later: list[TimedWord], start: float, end: float) -> None:
    """They change over at the word nearest the middle of the overlap that both have."""
    middle, own = (start + end) / 2, len(words)
    while own and words[own - 1].end > start:
        own -= 1
    shared = {each.start for each in set(words[own:]).intersection(later)}
    seam = min(shared, key=lambda time: abs(time - middle), default=middle)
    words[own:] = [each for each in words[own:] if each.start < seam]
    words += [each for each in later if not words or each.start >= words[-1].end]


def _widened(words: list[TimedWord]) -> list[TimedWord]:
    """From the first and the last token of each word to its sound."""
    starts = np.maximum([each.start - _BEFORE_TOKEN for each in words], 0)
    ends = np.array([each.end + _AFTER_TOKEN for each in words])
    joins = np.flatnonzero(starts[1:] - ends[:-1] < _SHORTEST_PAUSE)
    ends[joins] = starts[joins + 1]
    return list(map(TimedWord, (each.text for each in words), starts.tolist(), ends.tolist()))


def _narrowed(words: list[TimedWord]) -> list[TimedWord]:
    starts, ends = np.array([(each.start, each.end) for each in words]).reshape(-1, 2).T
    is_pause, most = np.append(starts, np.inf) - np.append(0, ends) > 1e-6, (ends - starts) / 4
    starts += is_pause[:-1] * np.minimum(_AFTER_SILENCE, most)
    ends -= is_pause[1:] * np.minimum(_BEFORE_SILENCE, most)
    return list(map(TimedWord, (each.text for each in words), starts.tolist(), ends.tolist()))
