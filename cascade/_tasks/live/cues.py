"""Cuts an utterance's text into cues that can be read, each at the time of its words."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cascade._model.online import Final, TimedWord

# In seconds.
_SHORTEST, _LONGEST = 1.0, 7.0
_LINGERING = 0.3
_MOST_DELAY = 2.0
_READING_SPEED = 17  # characters a second, where there is time

_STOPS = tuple(",;:.!?…。、，")
_WIDTHLESS = "Mn", "Me", "Cf"  # marks that sit on a letter, and invisible signs


@dataclass(frozen=True)
class Cue:
    start: float
    end: float
    lines: tuple[str, ...]


def timed_text(final: Final, language: str | None) -> list[TimedWord]:
    """The words of a translation or the transcript. A phrase has the time of its source.

    With reordering, the phrases take their sources' lengths in turn, so that time only goes on.
    """
    found, spoken = final.hypothesis, final.words
    text = found.source if language is None else found.translations[language]
    if not spoken or not (words := text.split()):
        return []
    # Pairs of how many characters are written and how many words are spoken by then.
    if language is None or not found.segments:
        pieces = [(len(word.text), 1) for word in spoken]
    else:
        pieces = [(len("".join(s.translations[language])), len(s.source)) for s in found.segments]
    written, said = np.cumsum([(0, 0), *pieces], axis=0, dtype=np.float64).T
    said *= len(spoken) / max(said[-1], 1)
    said[-1] = len(spoken)
    written, firsts = np.unique(written, return_index=True)  # a source that wrote nothing waits
    said = np.append(said[firsts[:-1]], said[-1])
    bounds = np.cumsum([0, *map(len, words)])
    places = np.interp(bounds * written[-1] / bounds[-1], written, said).round(6).tolist()
    return [
        TimedWord(word, _time(spoken, a, math.floor(a)), _time(spoken, b, math.ceil(b) - 1))
        for word, a, b in zip(words, places, places[1:], strict=False)
    ]


def _time(spoken: Sequence[TimedWord], place: float, number: int) -> float:
    number = min(max(number, 0), len(spoken) - 1)
    word = spoken[number]
    return word.start + (place - number) * (word.end - word.start)


class Cutter:
    """Takes one language's utterances in turn. A cue is held until the next one is known.

    With a `speed` in characters a second, `too_fast` counts the cues that could not keep to it.
    """

    def __init__(self, width: int, speed: float | None = None) -> None:
        self._width, self._speed, self.too_fast = width, speed, 0
        self._held: Cue | None = None

    def add(self, words: Sequence[TimedWord]) -> Iterator[Cue]:
        for cue in self._cut([part for word in words for part in self._parts(word)]):
            held, self._held = self._held, cue
            if held is None:
                continue
            if self._speed:
                read = min(held.start + self._reading(held), cue.start + _MOST_DELAY)
                self._held = cue = replace(cue, start=max(cue.start, read), end=max(cue.end, read))
            lines = held.lines + cue.lines
            if cue.start - held.start >= _SHORTEST:
                yield self._lingering(held, cue.start)
            elif cue.end - held.start <= _LONGEST and (
                joined := lines if len(lines) == 2 else self._lines(" ".join(lines).split())
            ):
                self._held = Cue(held.start, cue.end, joined)
            else:  # the next cue waits, as far as it can spare the time
                turn = max(cue.start, min(held.start + _SHORTEST, (held.start + cue.end) / 2))
                turn = max(turn, held.start + _SHORTEST / 2)
                self._held = replace(cue, start=turn)
                yield self._lingering(held, turn)

    def finish(self, end: float) -> Iterator[Cue]:
        """`end` is that of the recording."""
        if self._held:
            yield self._lingering(self._held, max(end, self._held.start + _SHORTEST))

    def _parts(self, word: TimedWord) -> Iterator[TimedWord]:
        """A word that is longer than a line is broken."""
        parts = [""]
        for character in word.text:
            if _columns(parts[-1] + character) > self._width:
                parts.append("")
            parts[-1] += character
        times = np.linspace(word.start, word.end, len(parts) + 1).tolist()
        return map(TimedWord, parts, times, times[1:])

    def _lines(self, words: Sequence[str]) -> tuple[str, ...]:
        """One line, or two of about equal length; none if the words do not fit."""
        if _columns(line := " ".join(words)) <= self._width:
            return (line,)
        pairs = ((" ".join(words[:k]), " ".join(words[k:])) for k in range(1, len(words)))
        return min(
            (pair for pair in pairs if max(map(_columns, pair)) <= self._width),
            key=lambda pair: max(map(_columns, pair)) - self._width / 6 * pair[0].endswith(_STOPS),
            default=(),
        )

    def _cut(self, words: Sequence[TimedWord]) -> list[Cue]:
        """Few cues of like length, which end at punctuation and pauses where they can."""
        best: list[tuple[float, int, tuple[str, ...]]] = [(0, 0, ())]  # cost, last cue's start
        most = (self._speed or math.inf) * _LONGEST  # characters
        for end in range(1, len(words) + 1):
            last, ways = words[end - 1], best[:0]
            gap = words[end].start - last.end if end < len(words) else 0
            for start in reversed(range(end)):
                seconds = last.end - words[start].start
                lines = self._lines([word.text for word in words[start:end]])
                if ways and (not lines or seconds > _LONGEST or sum(map(len, lines)) > most):
                    break
                fullness = sum(map(_columns, lines)) / (2 * self._width)
                cost = 2 + fullness**2 + max(_SHORTEST - seconds, 0)
                cost -= 0.4 * last.text.endswith(_STOPS) + 2 * min(gap, 1.5)
                ways.append((best[start][0] + cost, start, lines))
            best.append(min(ways))
        cues, end = [], len(words)
        while end:
            _, start, lines = best[end]
            cues.append(Cue(words[start].start, words[end - 1].end, lines))
            end = start
        return cues[::-1]

    def _reading(self, cue: Cue) -> float:
        """The seconds that it should stay. Times are written in milliseconds."""
        speed = self._speed or _READING_SPEED
        return min(max(sum(map(len, cue.lines)) / speed + 0.002, _SHORTEST), _LONGEST)

    def _lingering(self, cue: Cue, latest: float) -> Cue:
        end = max(cue.end + _LINGERING, cue.start + self._reading(cue))
        end = min(end, cue.start + _LONGEST, latest)
        if self._speed:
            self.too_fast += sum(map(len, cue.lines)) > self._speed * (end - cue.start)
        return replace(cue, end=end)


def _columns(text: str) -> int:
    if text.isascii():
        return len(text)
    shown = (each for each in text if unicodedata.category(each) not in _WIDTHLESS)
    return sum(1 + (unicodedata.east_asian_width(each) in ("W", "F")) for each in shown)
