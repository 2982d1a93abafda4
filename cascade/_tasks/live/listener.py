"""Searches a stream of samples, and ends an utterance at each pause.

It works in steps whose ends follow from the sound alone, so it matters not how samples arrive.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Real
from typing import Self

import numpy as np

from cascade._io.audio import Signal
from cascade._io.errors import DataError
from cascade._model.lattice.lattice import Lattice
from cascade._native import _engine
from cascade._sources.acoustic.cepstra import Matrix, is_digital_silence
from cascade._sources.acoustic.model import SphinxModel
from cascade._sources.acoustic.union import ModelUnion
from cascade._tasks.live.front_end import Activity, LiveCepstra, Moments
from cascade._tasks.live.hearing import Heard, Hearing, timed_words
from cascade._tasks.live.samples import Mono

_CONTEXT = 4  # frames on each side of one, which its differences need

# In seconds.
_LEAD_IN = 0.3  # searched before the sound that ends a silence
_PRIOR = 1.5  # what the old mean is worth after a silence, when the speaker may be another
_SECOND_LOOKS = 0.5, 1.0, 2.0
_WORDLESS = 2.0  # a search that has heard only silence for so long starts afresh
_IMPATIENT, _SHORT_PAUSE = 15.0, 0.05  # in an utterance this long, so short a pause will do
_ATTENTIVE = 0.03  # between looks, while a pause may be about to end an utterance
_LONGEST = 30.0
_PAUSES = 0.1, 0.5

_MOST_DRIFT = 8.0  # of the cepstral mean, as a distance


@dataclass(frozen=True)
class Pace:
    """In seconds."""

    pause: float  # that ends an utterance
    step: float  # between looks at the search
    lag: float  # of the search behind the cepstral mean

    @classmethod
    def of(cls, pause: float, longest_step: float, lag: float) -> Self:
        is_number = isinstance(pause, Real)
        if not (is_number and _PAUSES[0] <= pause <= _PAUSES[1]):
            raise DataError(f"the pause is {pause!r}; give {_PAUSES[0]} to {_PAUSES[1]} seconds")
        return cls(pause, min(longest_step, pause / 2 + 0.01), lag)


@dataclass(frozen=True)
class Guess:
    """The best path so far, for the sound from `start` to `end`."""

    path: _engine.Path
    start: float
    end: float


class Listener:
    """Frames are counted from the start of the stream."""

    def __init__(self, hearing: Hearing, rate: int, pace: Pace, name: str) -> None:
        scorer = hearing.scorer
        if not isinstance(scorer, SphinxModel | ModelUnion):
            raise DataError("this model takes scores, not sound; use one with a Sphinx model")
        self._hearing, self._scorer, self._pace = hearing, scorer, pace
        self._model = model = scorer.models[0] if isinstance(scorer, ModelUnion) else scorer
        model._warn_if_narrow(Signal(name, rate, iter(())))
        self._fillers = {model.silence, *model.noises}
        self._cepstra = LiveCepstra(model._settings, rate)
        self._activity = Activity(model._settings)
        self._moments = self._moments_of_speech = Moments.empty(model._settings)
        self._kept: Matrix = np.zeros((0, model._settings.ncep))  # the last frames
        self._known = 0  # where they end
        self._borrowed = ExitStack()
        self._search: _engine.FrameSearch | None = None  # there is none in a silence
        self._has_words = False  # since the last silence
        self._start = self._searched = self._due = 0  # of the utterance, and of its next step
        self._means: Matrix = np.zeros(model._settings.ncep)  # the sum of those searched with

    @property
    def seconds(self) -> float:
        """How much of the stream the last result depends on."""
        return self._cepstra.samples.seconds

    def hear(self, samples: Mono) -> Iterator[Guess | Heard]:
        self._cepstra.samples.add(samples)
        while self._cepstra.has(end := self._next_end()):
            yield from self._take(end)

    def finish(self) -> Iterator[Guess | Heard]:
        if self._cepstra.total > self._known:
            yield from self._take(self._cepstra.total)
        yield from self._fall_silent()

    def _frames(self, seconds: float) -> int:
        return round(seconds * self._scorer.frame_rate)

    def _next_end(self) -> int:
        end = self._known + self._frames(self._pace.step)
        return min(end, self._due + self._behind) if self._search else end

    @property
    def _behind(self) -> int:
        return _CONTEXT + self._frames(self._pace.lag)

    def _take(self, end: int) -> Iterator[Guess | Heard]:
        frames = self._cepstra.until(end)
        self._activity.add(frames)
        if self._search:
            self._moments = self._moments.with_frames(frames)
        else:
            self._start = max(self._searched, self._known - self._frames(_LEAD_IN))
        self._kept = np.concatenate([self._between(self._start - _CONTEXT, self._known), frames])
        self._known = end
        if not self._activity.is_moving:
            yield from self._fall_silent()
            return
        if not self._search:
            self._search = self._borrowed.enter_context(self._hearing.borrow())
            sound = self._between(self._start, end)
            self._moments = self._moments_of_speech.worth(_PRIOR).with_frames(sound)
            self._begin(self._start)
        yield from self._step_until(end - self._behind)

    def _between(self, start: int, end: int) -> Matrix:
        first = self._known - len(self._kept)
        return self._kept[max(start - first, 0) : end - first]

    def _fall_silent(self) -> Iterator[Guess | Heard]:
        if not self._search:
            return
        yield from self._step_until(self._known - _CONTEXT)
        self._advance(self._known)
        yield self._end(self._hearing.lattice(self._search, self._start))
        if self._has_words:  # a cough or a slammed door leaves the mean as it was
            self._moments_of_speech = self._moments
        self._search, self._has_words = None, False
        self._borrowed.close()

    def _begin(self, start: int) -> None:
        assert self._search
        self._hearing.start(self._search)
        self._start = self._searched = start
        self._due = start + self._frames(self._pace.step)
        self._means = np.zeros_like(self._means)

    def _end(self, lattice: Lattice) -> Heard:
        assert self._search
        heard = self._hearing.final(self._search, lattice)
        self._has_words |= bool(heard.words)
        self._begin(self._searched)
        return heard

    def _step_until(self, end: int) -> Iterator[Guess | Heard]:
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
        assert self._search
        before = min(self._searched, _CONTEXT)
        frames = self._between(self._searched - before, end + _CONTEXT)
        own = slice(before, before + end - self._searched)
        features = self._model._features.of_normalised(self._moments.normalised(frames))
        silent = is_digital_silence(frames, self._model._settings)
        for chunk in self._scorer.score_features(features[own], silent[own]):
            self._search.advance(chunk)
        self._means += (end - self._searched) * self._moments.mean
        self._searched = end

    def _look(self) -> Iterator[Guess | Heard]:
        """End the utterance, or set the next look for when a pause that has begun would end it."""
        assert self._search
        now, length = self._searched, self._searched - self._start
        path = self._search.best_partial()
        if path is None or length >= self._frames(_LONGEST):
            yield self._end(self._hearing.lattice(self._search, self._start))
            return
        # The search may yet find that the last word ended where the sound did.
        step = _ATTENTIVE if self._has_just_faded() else self._pace.step
        self._due = now + self._frames(step)
        # C writes each phone one early, so the path is in one of its last two.
        if self._fillers.intersection(self._hearing.phones(path)[-2:]):
            lattice = self._hearing.lattice(self._search, self._start)
            pause = _SHORT_PAUSE if length >= self._frames(_IMPATIENT) else self._pace.pause
            if words := timed_words(lattice):
                over = self._frames(words[-1].end + pause)
            else:
                over = self._start + self._frames(_WORDLESS)
            if over <= now:
                yield self._end(lattice)
                return
            self._due = min(self._due, over)
        yield Guess(path, self._start / self._scorer.frame_rate, now / self._scorer.frame_rate)

    def _has_just_faded(self) -> bool:
        """Whether the level has been below its mean for about a pause, and no longer."""
        levels = self._between(self._start, self._searched)[:, 0]
        loud = np.flatnonzero(levels > self._moments.mean[0])
        quiet = (len(levels) - loud[-1]) / self._scorer.frame_rate if len(loud) else 0
        return bool(self._pace.pause - self._pace.step < quiet < 2 * self._pace.pause)
