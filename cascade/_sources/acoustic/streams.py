"""How an acoustic model drives a search through a stream, and ends an utterance at each pause."""

import math
from collections.abc import Iterator
from typing import Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]
Costs: TypeAlias = NDArray[np.float32]
Result_co = TypeVar("Result_co", covariant=True)

# Seconds on each side of a resampled piece. The filter has died away by then.
_MARGIN = 0.012


class OnlineSearch(Protocol[Result_co]):
    """The search of one utterance at a time. Frames are counted from the start of the stream."""

    def begin(self, first_frame: int) -> None:
        """Start an utterance, or start it again."""

    def advance(self, costs: Costs) -> None: ...

    def last_phones(self) -> list[str] | None:
        """Those that the best path has written last. None if there is no path."""

    def last_word_end(self) -> float | None:
        """In seconds, on the best path. None if it has no word."""

    def partial(self) -> Result_co:
        """The best guess so far."""

    def final(self) -> Result_co:
        """End the utterance."""


class Endpointer(Protocol[Result_co]):
    """Its steps follow from the sound alone, so it matters not how the samples arrive."""

    @property
    def seconds(self) -> float:
        """How much of the stream the last result depends on."""

    def feed(self, samples: Samples) -> Iterator[Result_co]: ...

    def finish(self) -> Iterator[Result_co]: ...


class Resampler:
    """Gives its samples in pieces that the reader chooses, so it matters not how they came.

    Each piece is resampled by itself, with margins: soxr's own stream holds back up to 115 ms.
    """

    def __init__(self, rate: int, wanted: int) -> None:
        self._rate, self._wanted = rate, wanted
        self._margin = 0 if rate == wanted else math.ceil(_MARGIN * rate)
        self._period = rate // math.gcd(rate, wanted)  # the two rates' samples coincide so often
        self._kept: Samples = np.zeros(0, np.float32)
        self._first = 0  # of those kept, at the input's rate
        self._given = 0  # at the wanted rate
        self.seconds = 0.0  # of input that the pieces so far depend on

    def add(self, samples: Samples) -> None:
        self._kept = np.concatenate([self._kept, samples])

    @property
    def total(self) -> int:
        """How many samples there will be if no more are added."""
        return (self._first + len(self._kept)) * self._wanted // self._rate

    def has(self, end: int) -> bool:
        return self._needed(end) <= self._first + len(self._kept)

    def until(self, end: int) -> Samples:
        """The samples from the last piece's end."""
        piece = self._kept[: self._needed(end) - self._first]
        self.seconds = (self._first + len(piece)) / self._rate
        if self._rate != self._wanted:
            import soxr

            piece = soxr.resample(piece, self._rate, self._wanted)
        offset = self._first * self._wanted // self._rate
        piece, self._given = piece[self._given - offset : end - offset], end
        first = max(end * self._rate // self._wanted - self._margin, 0)
        first -= first % self._period
        self._kept, self._first = self._kept[first - self._first :], first
        return piece

    def _needed(self, end: int) -> int:
        return -(-end * self._rate // self._wanted) + self._margin
