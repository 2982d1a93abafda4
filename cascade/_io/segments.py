"""Kaldi's `segments`: utterances as spans of the recordings in the wav.scp beside it."""

import math
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import IO, Self

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._io.files import reporting
from cascade._io.samples import BLOCK, Signal

_SAMPLE = np.dtype(np.float32)
_KEPT = 4  # recordings; a list that is sorted by speaker may go back and forth between a few

Opener = Callable[[], AbstractContextManager[Signal]]


@dataclass(frozen=True)
class Segment:
    place: str  # for messages
    recording: str
    start: float  # seconds
    end: float  # may be infinite
    channel: int | None

    @classmethod
    def parse(cls, fields: str, place: str) -> Self:
        """What follows the utterance's id on its line."""
        try:
            recording, first, last, *rest = fields.split()
            (channel,) = [int(each) for each in rest] or [-1]
            start, end = float(first), math.inf if float(last) == -1 else float(last)
            if not 0 <= start < end:
                raise ValueError
        except ValueError:
            raise DataError(
                f"{place}: write a recording's id, a start and a later end in seconds"
            ) from None
        return cls(place, recording, start, end, channel if channel >= 0 else None)


class Cutter:
    """Decoders do not seek, so each recording is laid out once, in a temporary file."""

    def __init__(self, scratch: Path | None = None) -> None:
        self._scratch, self._lock = scratch, threading.Lock()
        self._laid_out = lru_cache(_KEPT)(self._lay_out)

    def __reduce__(self) -> tuple[type[Self], tuple[Path | None]]:
        return type(self), (self._scratch,)

    @contextmanager
    def open(self, recording: Opener, segment: Segment) -> Iterator[Signal]:
        with self._lock:
            name, rate, file = self._laid_out(recording, segment.channel)
        length = os.fstat(file.fileno()).st_size // _SAMPLE.itemsize
        start, end = (math.floor(min(at * rate, length)) for at in (segment.start, segment.end))
        if start >= length:
            raise DataError(
                f"{segment.place}: the segment lies outside {name}, which has "
                f"{length / rate:.2f} s; correct it"
            )

        def block(at: int) -> NDArray[np.float32]:
            size = min(BLOCK, end - at) * _SAMPLE.itemsize
            data = os.pread(file.fileno(), size, at * _SAMPLE.itemsize)
            return np.frombuffer(data, _SAMPLE)[:, None]

        yield Signal(segment.place, rate, map(block, range(start, end, BLOCK)))

    def _lay_out(self, recording: Opener, channel: int | None) -> tuple[str, int, IO[bytes]]:
        with recording() as signal:
            blocks = signal.blocks if channel is None else _channel(signal, channel)
            samples = replace(signal, blocks=blocks).mono(signal.rate)
            with reporting(self._scratch or tempfile.gettempdir(), f"unpack {signal.name}"):
                file = tempfile.TemporaryFile(dir=self._scratch)  # noqa: SIM115 (the cache has it)
                file.writelines(each.tobytes() for each in samples)
                file.flush()
            return signal.name, signal.rate, file


def _channel(signal: Signal, channel: int) -> Iterator[NDArray[np.floating]]:
    for block in signal.blocks:
        if channel >= block.shape[1]:
            raise DataError(
                f"{signal.name} has no channel {channel}; in `segments`, the first is 0"
            )
        yield block[:, [channel]]
