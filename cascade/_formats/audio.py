"""Recordings: finding them, and reading them as mono blocks at any rate."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._errors import DataError
from cascade._formats.files import StrPath, reporting
from cascade._formats.frames import is_frames
from cascade._formats.listing import AUDIO_SUFFIXES, files_in, is_scp, locate, scp_entries
from cascade._formats.recording import Recording
from cascade._progress import log

_MAGIC = re.compile(
    rb"(RIFF|RIFX|RF64)....WAVE|FORM....AIF[FC]|fLaC[\0\x80]|OggS\0|NIST_1A\n|\.snd\0|caff\0"
    rb"|riff\.\x91|ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]",
    re.DOTALL,
)

_BLOCK = 1 << 15
_RATES = range(1000, 768_001)
_MOST_CHANNELS = 64
_LOUDEST = 2.0**32
# Programs that write to a pipe cannot know the length, and put about 2 or 4 GB in the header.
_UNKNOWN_LENGTH = 0x7F000000


@dataclass(frozen=True)
class Signal:
    """An open recording. `blocks` are frames × channels, with full scale at 1."""

    name: str
    rate: int
    blocks: Iterator[NDArray[np.floating]]

    def mono(self, rate: int) -> Iterator[NDArray[np.float32]]:
        """The mean of the channels at the given rate, a block at a time."""
        blocks = map(self._mix, self.blocks)
        if rate == self.rate:
            yield from blocks
            return
        import soxr

        resampler = soxr.ResampleStream(self.rate, rate, 1)
        yield from map(resampler.resample_chunk, blocks)
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)

    def _mix(self, block: NDArray[np.floating]) -> NDArray[np.float32]:
        if not float(np.abs(block).max()) <= _LOUDEST:
            raise DataError(
                f"{self.name}: some samples are NaN, infinite or huge; export the audio again"
            )
        mixed: NDArray[np.float32] = block.mean(axis=1, dtype=np.float32)
        return mixed


class Audio(Recording):
    """A recording. Its file is read only when it is decoded, and then a block at a time.

    `id` names it in results, and is by default the file's name without its suffix.
    """

    def __init__(self, path: StrPath, *, id: str | None = None) -> None:
        self.id = Path(path).stem if id is None else id
        self._open: Callable[[], AbstractContextManager[Signal]] = partial(_open_file, path)

    @classmethod
    def from_samples(cls, samples: ArrayLike, rate: float, *, id: str = "") -> Self:
        """Audio from int16 samples, or floats with full scale at 1: mono, or frames × channels."""
        name = id or "the audio"
        try:
            array = np.array(samples)
        except ValueError:
            raise DataError(f"{name}: rows of samples differ in length; give an array") from None
        if array.dtype.kind != "f" and (array.dtype.kind, array.itemsize) != ("i", 2):
            raise DataError(f"{name}: samples are {array.dtype}; give int16 or floats")
        frames = array[:, None] if array.ndim == 1 else array
        if frames.ndim != 2 or not 0 < frames.shape[1] <= _MOST_CHANNELS:
            raise DataError(
                f"{name}: samples have shape {array.shape}; give (frames,) or (frames, channels)"
            )
        audio = cls("", id=id)
        audio._open = partial(_open_samples, name, _checked_rate(rate, name), frames)
        return audio

    def __repr__(self) -> str:
        return f"<Audio {self.id!r}>"


def _checked_rate(rate: float, name: StrPath) -> int:
    if rate not in _RATES:
        raise DataError(
            f"{name}: the sample rate is {rate!r}; it must be a whole number of hertz, "
            f"from {_RATES[0]} to {_RATES[-1]}"
        )
    return int(rate)


def _open_samples(name: str, rate: int, frames: NDArray[Any]) -> AbstractContextManager[Signal]:
    scale = np.float32(1 if frames.dtype.kind == "f" else 2**-15)
    blocks = (frames[at : at + _BLOCK] * scale for at in range(0, len(frames), _BLOCK))
    return nullcontext(Signal(name, rate, blocks))


@contextmanager
def _open_file(path: StrPath) -> Iterator[Signal]:
    import soundfile

    class Stream(soundfile.SoundFile):  # type: ignore[misc]
        def seekable(self) -> bool:
            """Otherwise soundfile seeks after each read, which garbles MP3 and slows FLAC."""
            return False

    try:
        with Stream(_descriptor(path)) as sound:
            yield Signal(str(path), _checked_rate(sound.samplerate, path), _blocks(sound, path))
    except soundfile.LibsndfileError as error:
        cause = error.error_string.removeprefix("Error : ").rstrip(".") or "damaged data"
        raise DataError(
            f"{path}: cannot read it as audio ({cause}); "
            "copy it again, or convert it to WAV or FLAC, for example with ffmpeg"
        ) from None


def _descriptor(path: StrPath) -> int:
    """An open file for libsndfile to own. A pipe is copied first: most formats need to seek."""
    with reporting(path, "read"), Path(path).open("rb") as file:
        if file.seekable():
            return os.dup(file.fileno())
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            return os.dup(copy.fileno())


def _blocks(sound: Any, path: StrPath) -> Iterator[NDArray[np.float32]]:
    frames = 0
    while len(block := sound.read(_BLOCK, dtype="float32", always_2d=True)):
        frames += len(block)
        yield block
    if _is_truncated(sound, frames):
        seconds = frames / sound.samplerate
        log.warning(f"{path}: the file is cut short; using the {seconds:.1f} s that it holds")


def _is_truncated(sound: Any, frames: int) -> bool:
    """Whether the file promises more. libsndfile mends most headers, and says so in its log."""
    if sound.format == "NIST":
        count = re.search(rb"sample_count -i (\d+)", os.pread(sound.name, 1024, 0))
        return count is not None and frames < int(count[1])
    if sound.format == "OGG":
        return bool(re.search("(lacks|without) an end-of-stream", sound.extra_info, re.IGNORECASE))
    if sizes := re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", sound.extra_info):
        return int(sizes[2]) < int(sizes[1]) < _UNKNOWN_LENGTH
    return bool(frames / 0.9 < sound.frames < _UNKNOWN_LENGTH)  # an MP3's is only an estimate


def is_audio(path: StrPath) -> bool:
    """Whether an input is a recording, a folder or a wav.scp, and not text. Pipes stay unread."""
    path = Path(path)
    with reporting(path, "read"):
        if is_scp(path) or path.is_dir():
            return not is_frames(path)
        if path.suffix.lower() in AUDIO_SUFFIXES:
            return True
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.tell()  # /dev/stdin may share its position with standard input
            head = file.read(12)
            file.seek(start)
    return _MAGIC.match(head) is not None


def find_audio(paths: Iterable[StrPath], *, encoding: str | None = None) -> list[Audio]:
    """The recordings in files, folders and Kaldi wav.scp lists. None of them is opened yet."""
    found = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            found += _in_folder(path)
        elif is_scp(path):
            found += _in_scp(path, encoding)
        else:
            found.append(Audio(path))
    return found


def _in_folder(folder: Path) -> list[Audio]:
    found = [Audio(file) for file in files_in(folder) if file.suffix.lower() in AUDIO_SUFFIXES]
    if not found:
        raise DataError(f"{folder}: no audio files here; expected .wav, .flac, .ogg, .mp3 or .sph")
    return found


def _in_scp(scp: Path, encoding: str | None) -> list[Audio]:
    found = []
    for place, id, target in scp_entries(scp, encoding):
        if target.endswith("|"):
            found.append(Audio(scp, id=id))
            found[-1]._open = partial(_refuse_command, place)
        else:
            found.append(Audio(locate(target, scp.parent), id=id))
    return found


def _refuse_command(place: str) -> NoReturn:
    raise DataError(
        f"{place}: this entry is a shell command, which is never run; "
        "run it yourself and list the file that it writes"
    )
