"""From chunks of any size and rate to the samples that an acoustic model takes."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._io.audio import Audio
from cascade._io.errors import DataError

Mono: TypeAlias = NDArray[np.float32]
Chunk: TypeAlias = bytes | bytearray | memoryview | ArrayLike

_NAME = "the stream"
_MOST_CHANNELS = 64
# Seconds on each side of a resampled piece. The filter has died away by then.
_MARGIN = 0.012


class Mixer:
    """Checks chunks and mixes their channels. Bytes may end in the middle of a sample."""

    def __init__(self, rate: int, channels: int) -> None:
        Audio.from_samples([], rate, id=_NAME)  # which checks the rate
        if channels not in range(1, _MOST_CHANNELS + 1):
            raise DataError(f"{_NAME} has {channels!r} channels; give 1 to {_MOST_CHANNELS}")
        self._rate, self._channels = int(rate), int(channels)
        self.rest = b""

    def __call__(self, chunk: Chunk) -> list[Mono]:
        if isinstance(chunk, bytes | bytearray | memoryview):
            data = self.rest + bytes(chunk)
            whole = len(data) - len(data) % (2 * self._channels)
            chunk = np.frombuffer(data[:whole], "<i2").reshape(-1, self._channels)
            self.rest = data[whole:]
        with Audio.from_samples(chunk, self._rate, id=_NAME)._open() as signal:
            return list(signal.mono(self._rate))


class Resampler:
    """Gives its samples in pieces that the reader chooses, so it matters not how they came.

    Each piece is resampled by itself, with margins: soxr's own stream holds back up to 115 ms.
    """

    def __init__(self, rate: int, wanted: int) -> None:
        self._rate, self._wanted = rate, wanted
        self._margin = 0 if rate == wanted else math.ceil(_MARGIN * rate)
        self._period = rate // math.gcd(rate, wanted)  # the two rates' samples coincide so often
        self._kept: Mono = np.zeros(0, np.float32)
        self._first = 0  # of those kept, at the input's rate
        self._given = 0  # at the wanted rate
        self.seconds = 0.0  # of input that the pieces so far depend on

    def add(self, samples: Mono) -> None:
        self._kept = np.concatenate([self._kept, samples])

    @property
    def total(self) -> int:
        """How many samples there will be if no more are added."""
        return (self._first + len(self._kept)) * self._wanted // self._rate

    def has(self, end: int) -> bool:
        return self._needed(end) <= self._first + len(self._kept)

    def until(self, end: int) -> Mono:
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
