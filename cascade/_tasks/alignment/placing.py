"""Gives each written word its time, and marks the places where the speech differs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cascade._model.online import TimedWord
from cascade._tasks.alignment.formats import joined
from cascade._tasks.alignment.graphs import is_garbage
from cascade._tasks.alignment.matching import matching_runs
from cascade._tasks.alignment.results import AlignedWord, Alignment, Kind, Mismatch
from cascade._tasks.alignment.transcript import WrittenWord

# In seconds.
_SHORTEST_SPEECH = 0.2  # that no text accounts for; less is a breath or a click
_LETTER_TIMES = 0.025, 0.055, 0.15  # for each, in the fastest, in fast and in slow speech


def placed(
    id: str,
    duration: float,
    text: Sequence[WrittenWord],
    sayable: Collection[str],
    path: Sequence[TimedWord],
) -> Alignment:
    written = [k for k, word in enumerate(text) if word.key in sayable]
    heard = [k for k, word in enumerate(path) if not is_garbage(word.text)]
    runs = matching_runs([text[k].key for k in written], [path[k].text for k in heard])
    pairs = [(written[r.written + k], heard[r.heard + k]) for r in runs for k in range(r.length)]
    result = _Result(duration, [], [])
    for (i, j), (next_i, next_j) in pairwise([(-1, -1), *pairs, (len(text), len(path))]):
        end = path[next_j].start if next_j < len(path) else duration
        result.add_gap(text[i + 1 : next_i], path[j + 1 : next_j], end)
        if next_i < len(text):
            result.add(text[next_i], end, path[next_j].end, is_placed=True)
    words, mismatches = tuple(result.words), tuple(result.mismatches)
    return Alignment(id=id, duration=result.time(duration), words=words, mismatches=mismatches)


@dataclass
class _Result:
    duration: float
    words: list[AlignedWord]
    mismatches: list[Mismatch]

    def time(self, seconds: float) -> float:
        return round(min(seconds, self.duration), 3)

    def add(self, word: WrittenWord, start: float, end: float, *, is_placed: bool) -> None:
        self.words.append(
            AlignedWord(
                text=word.text,
                start=self.time(start),
                end=self.time(end),
                placed=is_placed,
                line=word.line,
                column=word.column,
            )
        )

    def add_gap(self, text: Sequence[WrittenWord], speech: Sequence[TimedWord], end: float) -> None:
        """What lies between the last word and the next one that is placed, at `end`."""
        start, line = (self.words[-1].end, self.words[-1].line) if self.words else (0.0, 1)
        seconds = sum(each.end - each.start for each in speech)
        is_speech = seconds >= _SHORTEST_SPEECH
        if text:
            letters = np.cumsum([0, *(len(word.key) for word in text)])
            fastest, fast, slow = (float(letters[-1] * each) for each in _LETTER_TIMES)
            if seconds < fast <= end - start:  # noise or music may hide the speech
                spans = [TimedWord("", start, min(end, start + slow))]
            else:
                spans = list(speech) if seconds >= fastest else [TimedWord("", start, start)]
            for word, times in zip(text, _shares(spans, letters / letters[-1]), strict=True):
                self.add(word, *times, is_placed=False)
            kind: Kind = "different" if is_speech and spans[-1].end > start else "unspoken"
            self._mark(kind, spans, joined(self.words[-len(text) :]), text[0].line)
            if kind == "different":
                return
        if is_speech:
            self._mark("untranscribed", speech, "", line)

    def _mark(self, kind: Kind, spans: Sequence[TimedWord], text: str, line: int) -> None:
        start, end = self.time(spans[0].start), self.time(spans[-1].end)
        self.mismatches.append(Mismatch(kind=kind, start=start, end=end, text=text, line=line))


def _shares(
    speech: Sequence[TimedWord], bounds: NDArray[np.float64]
) -> Iterator[tuple[float, float]]:
    """The times between these fractions of the speech, whose pauses do not count."""
    totals = np.cumsum([0, *(each.end - each.start for each in speech)])
    knots = np.repeat(totals / (totals[-1] or 1), 2)[1:-1]
    times = [time for each in speech for time in (each.start, each.end)]
    return pairwise(np.interp(bounds, knots, times).tolist())
