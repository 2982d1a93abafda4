"""Sound that comes down a pipe: raw PCM, a WAV as it is recorded, or any other audio file."""

import io
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from tempfile import TemporaryFile

from cascade._io.audio import _decoding
from cascade._io.files import reporting
from cascade._io.kinds import kind_in
from cascade._io.progress import log
from cascade._tasks.live.samples import Chunk

# By a WAV's format tag and its bits for each sample, in libsndfile's words.
_ENCODINGS = {
    (1, 8): "PCM_U8",
    (1, 16): "PCM_16",
    (1, 24): "PCM_24",
    (1, 32): "PCM_32",
    (3, 32): "FLOAT",
    (3, 64): "DOUBLE",
    (6, 8): "ALAW",
    (7, 8): "ULAW",
}
_EXTENSIBLE = 0xFFFE  # the true tag is further on
_LONGEST_HEADER = 1 << 20
_MP3_FRAMES = 4400  # bytes that hold three of the longest


@dataclass(frozen=True)
class Sound:
    """What a `Stream` is made with, and fed."""

    rate: int
    channels: int
    chunks: Iterable[Chunk]


@contextmanager
def opened_sound(blocks: Iterator[bytes], name: str, rate: int, channels: int) -> Iterator[Sound]:
    """`rate` and `channels` are those of raw PCM, which has no header to give them."""
    start = _Start(blocks)
    if not _is_file(start):
        yield Sound(rate, channels, start.after(0))
    elif wave := _wave(start):
        yield wave
    else:
        log.info(f"{name} is read to its end first; only raw PCM and plain WAV are heard live")
        with TemporaryFile() as file:
            with reporting(name, "keep a copy"):
                file.writelines(start.after(0))
                file.seek(0)
            with _decoding(file, name) as signal:
                yield Sound(signal.rate, 1, signal.mono(signal.rate))


class _Start:
    """A stream whose first bytes can be looked at again."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks, self._seen = blocks, b""

    def at(self, place: int, size: int) -> bytes:
        while len(self._seen) < place + size and (block := next(self._blocks, b"")):
            self._seen += block
        return self._seen[place : place + size]

    def number(self, place: int, size: int) -> int:
        return int.from_bytes(self.at(place, size), "little")

    def after(self, place: int) -> Iterator[bytes]:
        return chain([self._seen[place:]], self._blocks)


def _is_file(start: _Start) -> bool:
    head = start.at(0, 12)
    if kind_in(head) != "audio":
        return False
    # The two bytes that start each frame of an MP3 might also be a sample.
    return head[0] != 0xFF or start.at(0, _MP3_FRAMES).count(head[:2]) >= 3


def _wave(start: _Start) -> Sound | None:
    """None unless it is a WAV whose samples each stand for themselves."""
    chunks, place = {}, 12  # where the content of each starts
    while b"data" not in chunks and place < _LONGEST_HEADER and (kind := start.at(place, 4)):
        chunks[kind], size = place + 8, start.number(place + 4, 4)
        place += 8 + size + size % 2
    if start.at(0, 4) != b"RIFF" or not {b"fmt ", b"data"} <= chunks.keys():
        return None
    format = start.at(chunks[b"fmt "], 16).ljust(16, b"\0")
    tag, channels, rate, _, frame, bits = struct.unpack("<HHIIHH", format)
    tag = start.number(chunks[b"fmt "] + 24, 2) if tag == _EXTENSIBLE else tag
    if (tag, bits) not in _ENCODINGS or 8 * frame != channels * bits:
        return None
    blocks = start.after(chunks[b"data"])
    # A recorder cannot know the length, so that counts only if other chunks are said to follow.
    if size and 8 + start.number(4, 4) > place:
        blocks = _first_bytes(blocks, size)
    return Sound(rate, channels, _decoded(blocks, _ENCODINGS[tag, bits], rate, channels, frame))


def _first_bytes(blocks: Iterable[bytes], size: int) -> Iterator[bytes]:
    for block in blocks:
        yield block[:size]
        size = max(size - len(block), 0)


def _decoded(
    blocks: Iterable[bytes], encoding: str, rate: int, channels: int, frame: int
) -> Iterator[Chunk]:
    import soundfile

    data = b""
    for block in blocks:
        data += block
        if whole := len(data) - len(data) % frame:
            with soundfile.SoundFile(
                io.BytesIO(data[:whole]), "r", rate, channels, encoding, "LITTLE", "RAW"
            ) as sound:
                yield sound.read(dtype="float32")
            data = data[whole:]
