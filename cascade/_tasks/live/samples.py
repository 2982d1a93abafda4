"""From chunks of a stream, of any size and layout, to mono samples."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from cascade._io.audio import Audio
from cascade._io.errors import DataError
from cascade._sources.acoustic.streams import Samples

Chunk: TypeAlias = bytes | bytearray | memoryview | ArrayLike

_NAME = "the stream"
_MOST_CHANNELS = 64


class Mixer:
    """Checks chunks and mixes their channels. Bytes may end in the middle of a sample."""

    def __init__(self, rate: int, channels: int) -> None:
        Audio.from_samples([], rate, id=_NAME)  # which checks the rate
        if channels not in range(1, _MOST_CHANNELS + 1):
            raise DataError(f"{_NAME} has {channels!r} channels; give 1 to {_MOST_CHANNELS}")
        self._rate, self._channels = int(rate), int(channels)
        self.rest = b""

    def __call__(self, chunk: Chunk) -> list[Samples]:
        if isinstance(chunk, bytes | bytearray | memoryview):
            data = self.rest + bytes(chunk)
            whole = len(data) - len(data) % (2 * self._channels)
            chunk = np.frombuffer(data[:whole], "<i2").reshape(-1, self._channels)
            self.rest = data[whole:]
        with Audio.from_samples(chunk, self._rate, id=_NAME)._open() as signal:
            return list(signal.mono(self._rate))
