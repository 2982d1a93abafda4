"""Runs a network that needs whole utterances on a stream, and ends one at each pause.

The network looks again and again at the last few seconds. Scores that had enough sound after them
are settled, and the others are replaced by the next look. A look is due when the level has been
low for a pause, since an utterance has then probably ended, and otherwise as often as the budget
allows. The scores, not the level, decide where an utterance ends.
"""

from collections import deque
from collections.abc import Iterator
from typing import Generic

import numpy as np

from cascade._sources.acoustic.interface import Costs, Result
from cascade._sources.acoustic.network.cutting import Cutter
from cascade._sources.acoustic.pauses import Pause
from cascade._sources.acoustic.streams import OnlineSearch, Resampler, Samples

# In seconds.
_TICK = 0.04
_BEFORE, _AFTER = 2.0, 1.0  # the sound around a frame that its scores rest on
_STEP = 0.6  # at least, between looks that no pause asks for
_STEADY = 0.5  # so long without a change of level is silence or noise
_RECENT = 2.0  # over which the level of the speech is taken
_SURE_PAUSE = 0.5  # ends an utterance, however loud it is
_LONGEST = 20.0  # of an utterance

_BUDGET = 4.0  # seconds that the network may read, for each second of the stream
_MOST_SAVED = 4.0  # of that budget, in seconds; and the most that a pause may overdraw
_LEAST_SWING = 2.0  # in decibels; speech in loud noise has little more
_QUIET = 0.35  # of the way from the lowest recent level to the highest


class NetworkEndpointer(Generic[Result]):
    """Frames are counted from the start of the stream."""

    def __init__(self, cutter: Cutter, search: OnlineSearch[Result], rate: int, pause: float):
        self._cutter, self._search, self._pause = cutter, search, pause
        self._frames, self._resampler = cutter.frames, Resampler(rate, cutter.rate)
        self._tick = max(self._frames(_TICK), 1)
        self._levels: deque[float] = deque(maxlen=self._ticks(_RECENT))
        self._lulls: deque[int] = deque(maxlen=500)  # where the level had been low for a pause
        self._kept: Samples = np.zeros(0, np.float32)
        self._first = self._now = 0  # the frames at which `_kept` begins and ends
        self._start = self._looked = 0  # of the utterance, and the end of the last look
        self._settled: Costs | None = None  # from the start; there are none in a silence
        self._credit = _MOST_SAVED

    @property
    def seconds(self) -> float:
        return self._resampler.seconds

    def feed(self, samples: Samples) -> Iterator[Result]:
        self._resampler.add(samples)
        while self._resampler.has(end := self._cutter.samples(self._now + self._tick)):
            self._take(self._resampler.until(end))
            if self._is_steady():
                yield from self._fall_silent()
            elif self._is_due():
                yield from self._look(is_last=False)

    def finish(self) -> Iterator[Result]:
        if self._resampler.total > self._cutter.samples(self._now):
            self._take(self._resampler.until(self._resampler.total))
        if self._settled is not None or not self._is_steady():
            yield from self._look(is_last=True)

    def _ticks(self, seconds: float) -> int:
        return max(-(-self._frames(seconds) // self._tick), 2)

    def _take(self, samples: Samples) -> None:
        first = max(self._unsettled - self._frames(_BEFORE), self._first)
        dropped = self._cutter.samples(first) - self._cutter.samples(self._first)
        self._kept, self._first = np.concatenate([self._kept[dropped:], samples]), first
        self._now += self._tick
        self._levels.append(10 * np.log10(samples.var(dtype=np.float64) + 1e-10))
        if self._quiet_ticks() >= self._ticks(self._pause):
            self._lulls.append(self._now)
        earned = _BUDGET * self._tick / self._cutter.pauses.frame_rate
        self._credit = min(self._credit + earned, _MOST_SAVED)

    @property
    def _unsettled(self) -> int:
        return self._start + (0 if self._settled is None else len(self._settled))

    def _is_steady(self) -> bool:
        return bool(np.ptp([*self._levels][-self._ticks(_STEADY) :] or [0]) < _LEAST_SWING)

    def _quiet_ticks(self) -> int:
        """How many of the last ones are far below the speech."""
        levels = np.array(self._levels)
        lowest = max(levels.min(), levels.max() - 60)  # digital silence is no measure
        return int(np.argmax(levels[::-1] >= lowest + _QUIET * (levels.max() - lowest)))

    def _is_due(self) -> bool:
        # The second look is for a word that ended in a faint sound.
        pauses = (1,) if self._settled is None else (1, 2)
        has_paused = self._quiet_ticks() / self._ticks(self._pause) in pauses
        if has_paused and self._credit > -_MOST_SAVED:
            return True
        return self._now - self._looked >= self._frames(_STEP) and self._credit >= 0

    def _fall_silent(self) -> Iterator[Result]:
        """The network rests, and cannot make words of noise."""
        if self._settled is not None or self._now - self._looked > self._frames(_STEADY):
            yield from self._look(is_last=True)
        self._start = max(self._start, self._now - self._frames(_STEADY))
        self._looked = self._now

    def _look(self, *, is_last: bool) -> Iterator[Result]:
        self._credit -= len(self._kept) / self._cutter.rate
        fresh = self._cutter.costs(self._kept)[self._unsettled - self._first :]
        costs = fresh if self._settled is None else np.concatenate([self._settled, fresh])
        settled, self._looked = len(costs) - len(fresh), self._now
        *finished, rest = np.split(costs, self._cuts(costs, is_last))
        for utterance in finished:
            self._search_again(utterance)
            yield self._search.final()
            self._start += len(utterance)
        settled -= len(costs) - len(rest)
        if len(self._cutter.pauses.of(rest)) == 1:  # no word has begun
            if not finished and self._settled is not None:
                self._search_again(rest[:0])
                yield self._search.final()  # which withdraws a wrong guess
            self._start += max(len(rest) - self._frames(_STEADY), 0)
            self._settled = None
            return
        last = max(len(rest) - self._frames(_AFTER), settled, 0)
        first = max(last - self._frames(_STEP) // 2, settled, 0)
        self._settled = rest[: self._cutter.pauses.best_cut(rest, first, last)]
        self._search_again(rest)
        yield self._search.partial()

    def _cuts(self, costs: Costs, is_last: bool) -> list[int]:
        """Where utterances end."""
        pauses, length = self._cutter.pauses, len(costs)
        if (tail := pauses.of(costs)[-1]).begin == 0:
            return []
        cuts = [e.middle for e in pauses.between_words(costs, self._pause) if self._is_silent(e)]
        if is_last or self._is_silent(tail):
            return [*cuts, length if is_last else tail.middle]
        if not cuts and length > self._frames(_LONGEST):
            return [pauses.best_cut(costs, length // 2, length - self._frames(_AFTER))]
        return cuts

    def _is_silent(self, pause: Pause) -> bool:
        """A drawn-out sound has blanks too, so the level must confirm a short pause."""
        length, shortest = pause.end - pause.begin, self._frames(self._pause - _TICK)
        frames = range(
            self._start + pause.begin + shortest, self._start + pause.end + 3 * self._tick
        )
        is_confirmed = any(map(frames.__contains__, self._lulls))
        return length >= (shortest if is_confirmed else self._frames(_SURE_PAUSE))

    def _search_again(self, costs: Costs) -> None:
        self._search.begin(self._start)
        if len(costs):
            self._search.advance(costs)
