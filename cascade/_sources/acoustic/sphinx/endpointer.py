"""Searches a stream with a Sphinx model, and ends an utterance where the search finds a pause."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic

import numpy as np
from numpy.typing import NDArray

from cascade._io.audio import Audio, Signal
from cascade._io.recording import Recording
from cascade._parallel.threads import check_stopped
from cascade._sources.acoustic.interface import AcousticModel, Costs, Phones, Result
from cascade._sources.acoustic.sphinx.cepstra import Matrix, is_digital_silence
from cascade._sources.acoustic.sphinx.features import Features
from cascade._sources.acoustic.sphinx.running import Activity, LiveCepstra, Moments
from cascade._sources.acoustic.streams import Endpointer, OnlineSearch, Samples

_CONTEXT = 4  # frames on each side of one, which its differences need

# In seconds.
_LEAD_IN = 0.3  # searched before the sound that ends a silence
_PRIOR = 1.5  # what the old mean is worth after a silence, when the speaker may be another
_SECOND_LOOKS = 0.5, 1.0, 2.0
_WORDLESS = 2.0  # a search that has heard only silence for so long starts afresh
_IMPATIENT, _SHORT_PAUSE = 15.0, 0.05  # in an utterance this long, so short a pause will do
_ATTENTIVE = 0.03  # between looks, while a pause may be about to end an utterance
_LONGEST = 30.0
_LIVE_STEP = 0.1
# With no one waiting, the cepstral mean can take in what comes after a frame.
_RECORDED_STEP, _LAG = 0.16, 3.0

_MOST_DRIFT = 8.0  # of the cepstral mean, as a distance


@dataclass(frozen=True)
class _Pace:
    """In seconds."""

    pause: float  # that ends an utterance
    step: float  # between looks at the search
    lag: float  # of the search behind the cepstral mean


class CepstralModel(AcousticModel):
    """One Sphinx model or several, which score the features of one front end."""

    _features: Features

    @abstractmethod
    def score_features(
        self, features: NDArray[np.float32], silent: NDArray[np.bool_]
    ) -> Iterator[Costs]:
        """The chunks for any frames of a stream. `silent` marks those of digital silence."""

    @abstractmethod
    def _warn_if_narrow(self, signal: Signal) -> None: ...

    @property
    @abstractmethod
    def _alphabet(self) -> Phones: ...

    def _stream(
        self, search: OnlineSearch[Result], rate: int, pause: float, name: str
    ) -> Endpointer[Result]:
        self._warn_if_narrow(Signal(name, rate, iter(())))
        return _Endpointer(self, search, rate, _Pace(pause, min(_LIVE_STEP, pause / 2 + 0.01), 0))

    def _search_phrases(
        self, search: OnlineSearch[Result], recording: Recording, pause: float | None
    ) -> Iterator[Result]:
        if pause is None or not isinstance(recording, Audio):
            yield from super()._search_phrases(search, recording, pause)
            return
        with recording._open() as signal:
            self._warn_if_narrow(signal)
            pace = _Pace(pause, min(_RECORDED_STEP, pause / 2 + 0.01), _LAG)
            endpointer = _Endpointer(self, search, signal.rate, pace)
            for samples in signal.mono(signal.rate):
                check_stopped()
                yield from endpointer.feed(samples)
            yield from endpointer.finish()


class _Endpointer(Generic[Result]):
    """Frames are counted from the start of the stream."""

    def __init__(
        self, model: CepstralModel, search: OnlineSearch[Result], rate: int, pace: _Pace
    ) -> None:
        self._model, self._search, self._pace = model, search, pace
        self._settings = model._features.settings
        self._fillers = {model._alphabet.silence, *model._alphabet.noises}
        self._cepstra = LiveCepstra(self._settings, rate)
        self._activity = Activity(self._settings)
        self._moments = self._moments_of_speech = Moments.empty(self._settings)
        self._kept: Matrix = np.zeros((0, self._settings.ncep))  # the last frames
        self._known = 0  # where they end
        self._is_searching = False  # not in a silence
        self._has_words = False  # since the last silence
        self._start = self._searched = self._due = 0  # of the utterance, and of its next step
        self._means: Matrix = np.zeros(self._settings.ncep)  # the sum of those searched with

    @property
    def seconds(self) -> float:
        return self._cepstra.samples.seconds

    def feed(self, samples: Samples) -> Iterator[Result]:
        self._cepstra.samples.add(samples)
        while self._cepstra.has(end := self._next_end()):
            yield from self._take(end)

    def finish(self) -> Iterator[Result]:
        if self._cepstra.total > self._known:
            yield from self._take(self._cepstra.total)
        yield from self._fall_silent()

    def _frames(self, seconds: float) -> int:
        return round(seconds * self._model.frame_rate)

    def _next_end(self) -> int:
        end = self._known + self._frames(self._pace.step)
        return min(end, self._due + self._behind) if self._is_searching else end

    @property
    def _behind(self) -> int:
        return _CONTEXT + self._frames(self._pace.lag)

    def _take(self, end: int) -> Iterator[Result]:
        frames = self._cepstra.until(end)
        self._activity.add(frames)
        if self._is_searching:
            self._moments = self._moments.with_frames(frames)
        else:
            self._start = max(self._searched, self._known - self._frames(_LEAD_IN))
        self._kept = np.concatenate([self._between(self._start - _CONTEXT, self._known), frames])
        self._known = end
        if not self._activity.is_moving:
            yield from self._fall_silent()
            return
        if not self._is_searching:
            self._is_searching = True
            sound = self._between(self._start, end)
            self._moments = self._moments_of_speech.worth(_PRIOR).with_frames(sound)
            self._begin(self._start)
        yield from self._step_until(end - self._behind)

    def _between(self, start: int, end: int) -> Matrix:
        first = self._known - len(self._kept)
        return self._kept[max(start - first, 0) : end - first]

    def _fall_silent(self) -> Iterator[Result]:
        if not self._is_searching:
            return
        yield from self._step_until(self._known - _CONTEXT)
        self._advance(self._known)
        yield self._end()
        if self._has_words:  # a cough or a slammed door leaves the mean as it was
            self._moments_of_speech = self._moments
        self._is_searching = self._has_words = False

    def _begin(self, start: int) -> None:
        self._search.begin(start)
        self._start = self._searched = start
        self._due = start + self._frames(self._pace.step)
        self._means = np.zeros_like(self._means)

    def _end(self) -> Result:
        self._has_words |= self._search.last_word_end() is not None
        result = self._search.final()
        self._begin(self._searched)
        return result

    def _step_until(self, end: int) -> Iterator[Result]:
        while (due := self._due) <= end:
            if self._has_drifted():
                self._begin(self._start)
            self._advance(due)
            yield from self._look()

    def _has_drifted(self) -> bool:
        """Early in an utterance, whether the mean that it was searched with has proved wrong."""
        done, due = self._searched - self._start, self._due - self._start
        if not done or not any(done < self._frames(each) <= due for each in _SECOND_LOOKS):
            return False
        return bool(np.linalg.norm(self._means / done - self._moments.mean) > _MOST_DRIFT)

    def _advance(self, end: int) -> None:
        before = min(self._searched, _CONTEXT)
        frames = self._between(self._searched - before, end + _CONTEXT)
        own = slice(before, before + end - self._searched)
        features = self._model._features.of_normalised(self._moments.normalised(frames))
        silent = is_digital_silence(frames, self._settings)
        for chunk in self._model.score_features(features[own], silent[own]):
            self._search.advance(chunk)
        self._means += (end - self._searched) * self._moments.mean
        self._searched = end

    def _look(self) -> Iterator[Result]:
        """End the utterance, or set the next look for when a pause that has begun would end it."""
        now, length = self._searched, self._searched - self._start
        phones = self._search.last_phones()
        if phones is None or length >= self._frames(_LONGEST):
            yield self._end()
            return
        # The search may yet find that the last word ended where the sound did.
        step = _ATTENTIVE if self._has_just_faded() else self._pace.step
        self._due = now + self._frames(step)
        # C writes each phone one early, so the path is in one of its last two.
        if self._fillers.intersection(phones[-2:]):
            pause = _SHORT_PAUSE if length >= self._frames(_IMPATIENT) else self._pace.pause
            if (end := self._search.last_word_end()) is not None:
                over = self._frames(end + pause)
            else:
                over = self._start + self._frames(_WORDLESS)
            if over <= now:
                yield self._end()
                return
            self._due = min(self._due, over)
        yield self._search.partial()

    def _has_just_faded(self) -> bool:
        """Whether the level has been below its mean for about a pause, and no longer."""
        levels = self._between(self._start, self._searched)[:, 0]
        loud = np.flatnonzero(levels > self._moments.mean[0])
        quiet = (len(levels) - loud[-1]) / self._model.frame_rate if len(loud) else 0
        return bool(self._pace.pause - self._pace.step < quiet < 2 * self._pace.pause)
