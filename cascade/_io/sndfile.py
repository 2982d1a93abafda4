"""Decodes audio with libsndfile, which left alone ends some files early and says nothing."""

import mmap
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

import numpy as np
import soundfile
from numpy.typing import NDArray

from cascade._io import sphere
from cascade._io.errors import DataError
from cascade._io.files import reporting
from cascade._io.kinds import is_audio
from cascade._io.progress import log

_BLOCK = 1 << 16  # samples, of all channels
_HEAD = 1 << 12
# Programs that write to a pipe cannot know the length, and put about 2 or 4 GB in the header.
_UNKNOWN_LENGTH = 0x7F000000
_MP3_PADDING = 3000  # bytes; the last two frames may hold no sound
_ID3V1_BYTES = 128
_CONVERT = "convert it to WAV or FLAC, for example with ffmpeg"


class _Sound(soundfile.SoundFile):  # type: ignore[misc]
    def __init__(self, file: IO[bytes], start: int) -> None:
        # libsndfile starts where the descriptor stands, and closes one that it cannot read.
        os.lseek(file.fileno(), start, os.SEEK_SET)
        super().__init__(os.dup(file.fileno()))

    def seekable(self) -> bool:
        """Otherwise soundfile seeks after each read, which garbles MP3 and slows FLAC."""
        return False


@contextmanager
def decoding(
    file: IO[bytes], name: str, start: int = 0
) -> Iterator[tuple[int, Iterator[NDArray[np.float32]]]]:
    """The rate, and blocks of frames × channels with full scale at 1."""
    head = os.pread(file.fileno(), _HEAD, start)
    if sphere.is_shortened(head):
        yield sphere.field(head, "sample_rate"), _shortened_blocks(file, head, name)
        return
    if head.startswith(b"OggS") and _is_chained(file):
        raise DataError(f"{name}: several Ogg streams follow each other; {_CONVERT}")
    with ExitStack() as stack:
        if not start and (place := _missing_length(head, os.fstat(file.fileno()).st_size)):
            with reporting(tempfile.gettempdir(), f"write a copy of {name}"):
                file = _with_open_length(file, place, stack.enter_context(tempfile.TemporaryFile()))
        try:
            sound = stack.enter_context(_Sound(file, start))
            yield sound.samplerate, _blocks(sound, file, head, name)
        except soundfile.LibsndfileError as error:
            cause = error.error_string.removeprefix("Error : ").rstrip(".") or "damaged data"
            raise DataError(
                f"{name}: cannot read it as audio ({cause}); copy it again, or {_CONVERT}"
            ) from None


def _is_chained(file: IO[bytes]) -> bool:
    """Whether an Ogg stream starts after the headers of the first ones."""
    first, later = (b"OggS\0" + flag + bytes(8) for flag in (b"\2", b"\0"))
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pages:
        return pages.find(first, max(pages.find(later), 1)) > 0


def _missing_length(head: bytes, size: int) -> int | None:
    """Where a WAV file says 0 though samples follow, as a recorder that was stopped leaves it."""
    if not head.startswith(b"RIFF") or (at := head.find(b"data\0\0\0\0")) < 0:
        return None
    rest = head[at + 8 :]
    is_chunk = re.match(rb"[\w ]{4}", rest) and int.from_bytes(rest[4:8], "little") < size
    return at + 4 if rest and not is_chunk else None


def _with_open_length(file: IO[bytes], place: int, copy: IO[bytes]) -> IO[bytes]:
    shutil.copyfileobj(file, copy)
    copy.flush()
    for length in 4, place:
        os.pwrite(copy.fileno(), b"\xff" * 4, length)
    return copy


def _blocks(sound: Any, file: IO[bytes], head: bytes, name: str) -> Iterator[NDArray[np.float32]]:
    frames = 0
    for block in _own_blocks(sound):
        frames += len(block)
        yield block
    if sound.format == "MP3" and frames >= sound.frames:
        yield from _further_mp3(sound.samplerate, file, name)
    elif _is_truncated(sound, head, frames):
        _warn_cut_short(name, frames / sound.samplerate)


def _shortened_blocks(file: IO[bytes], head: bytes, name: str) -> Iterator[NDArray[np.float32]]:
    frames = 0
    for block in sphere.shortened_blocks(file, head, name):
        frames += len(block)
        yield block
    if frames < sphere.field(head, "sample_count"):
        _warn_cut_short(name, frames / sphere.field(head, "sample_rate"))


def _warn_cut_short(name: str, seconds: float) -> None:
    log.warning(f"{name}: the file is cut short; using the {seconds:.1f} s that it holds")


def _own_blocks(sound: Any) -> Iterator[NDArray[np.float32]]:
    size = _BLOCK // max(sound.channels, 2)
    while len(block := sound.read(size, dtype="float32", always_2d=True)):
        yield block


def _further_mp3(rate: int, file: IO[bytes], name: str) -> Iterator[NDArray[np.float32]]:
    """An MP3's length is a guess from its first frame, or that of the first of joined files."""
    descriptor, start = file.fileno(), 0
    size = os.fstat(descriptor).st_size
    while start < (start := os.lseek(descriptor, 0, os.SEEK_CUR)) < size - _MP3_PADDING:
        start += _ID3V1_BYTES * (os.pread(descriptor, 3, start) == b"TAG")
        if not is_audio(os.pread(descriptor, _HEAD, start)):  # tags, perhaps with a picture
            return
        with suppress(soundfile.LibsndfileError), _Sound(file, start) as sound:
            if sound.samplerate != rate:
                raise DataError(f"{name}: its sample rate changes on the way; {_CONVERT}")
            yield from _own_blocks(sound)
            continue
        log.warning(f"{name}: its last {size - start:,} bytes are damaged; using the rest")
        return


def _is_truncated(sound: Any, head: bytes, frames: int) -> bool:
    """Whether the file promises more. libsndfile mends most headers, and says so in its log."""
    if sound.format == "NIST":
        return frames < sphere.field(head, "sample_count")
    if sound.format == "OGG":
        return bool(re.search("(lacks|without) an end-of-stream", sound.extra_info, re.IGNORECASE))
    if sound.format == "MP3" and not re.search(b"Xing|Info|VBRI", _first_frame(sound.name, head)):
        return False  # it promises nothing
    if sizes := re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", sound.extra_info):
        return int(sizes[2]) < int(sizes[1]) < _UNKNOWN_LENGTH
    return bool(frames / 0.9 < sound.frames < _UNKNOWN_LENGTH)


def _first_frame(descriptor: int, head: bytes) -> bytes:
    """Of an MP3. The size of the tag before it is written in 7 bits to a byte."""
    tag = sum(byte << 7 * place for place, byte in enumerate(head[9:5:-1]))
    return os.pread(descriptor, 200, 10 + tag) if head.startswith(b"ID3") else head[:200]
