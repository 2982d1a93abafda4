"""Scores a recording of any length a window at a time, and cuts it between words.

A window ends a little after a quiet stretch. Its scores are kept up to their longest pause, and
the next window begins a little before that, so that the network hears both sides of every cut.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from cascade._sources.acoustic.interface import Costs
from cascade._sources.acoustic.pauses import Pauses
from cascade._sources.acoustic.streams import Samples

# In seconds.
WHOLE = 36.0  # a recording up to this long is not cut: networks are trained on such utterances
_EARLIEST, _LATEST = 6.0, 18.0  # for a cut
_QUIET = 0.4
_CONTEXT = 0.5


@dataclass(frozen=True)
class Cutter:
    costs: Callable[[Samples], Costs]
    pauses: Pauses
    rate: int

    def utterances(self, blocks: Iterable[Samples]) -> Iterator[tuple[int, Costs]]:
        """Each one's first frame and its costs."""
        kept: Samples = np.zeros(0, np.float32)
        start = done = 0  # the frame at which `kept` begins, and the first that is not yet given
        for block in blocks:
            kept = np.concatenate([kept, block])
            while len(kept) > (_LATEST + 2 * _CONTEXT if done else WHOLE) * self.rate:
                quiet = self._quietest(kept)
                costs = self.costs(kept[: self.samples(quiet + 2 * self.frames(_CONTEXT))])
                cut = self.pauses.best_cut(
                    costs, self.frames(_EARLIEST), quiet + self.frames(_CONTEXT) // 2
                )
                yield done, costs[done - start : cut]
                done, following = start + cut, start + cut - self.frames(_CONTEXT)
                kept, start = kept[self.samples(following) - self.samples(start) :], following
        if len(kept):
            yield done, self.costs(kept)[done - start :]

    def frames(self, seconds: float) -> int:
        return round(seconds * self.pauses.frame_rate)

    def samples(self, frames: int) -> int:
        return round(frames * self.rate / self.pauses.frame_rate)

    def _quietest(self, samples: Samples) -> int:
        """The frame amid the quietest stretch that may be cut; of equally quiet ones, the last."""
        size, length = self.samples(1), max(self.frames(_QUIET), 1)
        frames = samples[: size * self.frames(_LATEST)].reshape(-1, size)[self.frames(_EARLIEST) :]
        levels = np.log(frames.var(axis=1, dtype=np.float64) + 1e-10)
        totals = np.convolve(levels, np.ones(length), "valid")
        return self.frames(_EARLIEST) + len(totals) - 1 - int(totals[::-1].argmin()) + length // 2
