"""Finds the pauses in a CTC network's scores: runs of frames whose best token writes nothing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cascade._sources.acoustic.interface import Costs, Utterance
from cascade._sources.acoustic.tokens import Tokens

# In seconds.
_LONGEST_IN_WORD = 0.4
_LAST_SOUND = 0.1  # of a word goes on after the frame of its token


@dataclass(frozen=True)
class Pause:
    begin: int
    end: int
    parts_words: bool  # as far as the tokens show

    @property
    def middle(self) -> int:
        return (self.begin + self.end + 1) // 2


@dataclass(frozen=True)
class Pauses:
    tokens: Tokens
    frame_rate: float

    def of(self, costs: Costs) -> list[Pause]:
        """The first begins at frame 0 and the last ends with the costs, so these may be empty."""
        tokens, best = self.tokens, costs[:, : len(self.tokens.names)].argmin(axis=1).tolist()
        spoken = [k for k, column in enumerate(best) if column in tokens.written]
        found = []
        for begin, end in zip([0, *(k + 1 for k in spoken)], [*spoken, len(best)], strict=True):
            if begin < end or begin == 0 or end == len(best):
                following = tokens.pieces[best[end]] if end < len(best) else None
                parts_words = (
                    not (following and following.continues)
                    or tokens.separator in best[begin:end]
                    or end - begin > _LONGEST_IN_WORD * self.frame_rate
                )
                found.append(Pause(begin, end, parts_words))
        return found

    def best_cut(self, costs: Costs, first: int, last: int) -> int:
        """The frame amid the longest pause from `first` to `last`. Best is one between words."""
        choices = [
            (each.parts_words, length, min(max(each.middle, first), last))
            for each in self.of(costs)
            if (length := min(each.end, last) - max(each.begin, first)) > 0
        ]
        return max(choices)[2] if choices else min(last, len(costs))

    def between_words(self, costs: Costs, seconds: float) -> list[Pause]:
        """Those of so many seconds or more that have a word on both sides."""
        inner = (each for each in self.of(costs)[1:-1] if each.parts_words)
        return [each for each in inner if each.end - each.begin >= seconds * self.frame_rate]

    def phrases(self, utterance: Utterance, seconds: float) -> Iterator[Utterance]:
        first, kept = utterance.first_frame, None
        for chunk in utterance:
            kept = chunk if kept is None else np.concatenate([kept, chunk])
            pauses = self.between_words(kept, seconds + _LAST_SOUND)
            *phrases, kept = np.split(kept, [each.middle for each in pauses])
            for phrase in phrases:
                yield Utterance(first, iter([phrase]))
                first += len(phrase)
        if kept is not None:
            yield Utterance(first, iter([kept]))
