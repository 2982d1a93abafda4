"""Recordings: finding them, and opening them."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import IO, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._io.commands import output_of
from cascade._io.containers import decoding
from cascade._io.errors import DataError
from cascade._io.files import Content, StrPath, file_name
from cascade._io.listing import (
    AUDIO_SUFFIXES,
    SEGMENTS,
    files_in,
    is_scp,
    locate,
    scp_beside,
    scp_entries,
    target_of,
)
from cascade._io.progress import log
from cascade._io.recording import Recording
from cascade._io.samples import BLOCK
from cascade._io.samples import Signal as Signal
from cascade._io.segments import Cutter, Segment

_RATES = range(1000, 768_001)
_MOST_CHANNELS = 64


class Audio(Recording):
    """A recording. Its file is read only when it is decoded, and then a block at a time.

    Args:
        path: A sound or video file.
        id: Names it in results; by default the file's name without its suffix.
    """

    def __init__(self, path: StrPath, *, id: str | None = None) -> None:
        self.id = Path(path).stem if id is None else id
        self._open: Callable[[], AbstractContextManager[Signal]] = partial(_open_file, path)

    @classmethod
    def from_samples(cls, samples: ArrayLike, rate: float, *, id: str = "") -> Self:
        """Audio that is in memory.

        Args:
            samples: int16, or floats with full scale at 1; mono, or frames × channels.
            rate: Samples a second.
            id: Names it in results.

        Raises:
            DataError: The samples or the rate will not do.
        """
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
    blocks = (frames[at : at + BLOCK] * scale for at in range(0, len(frames), BLOCK))
    return nullcontext(Signal(name, rate, blocks))


@contextmanager
def _open_file(path: StrPath) -> Iterator[Signal]:
    with Content(path).open() as file, _decoding(file, file_name(path)) as signal:
        yield signal


@contextmanager
def _open_part(archive: Path, offset: int) -> Iterator[Signal]:
    """A recording inside a Kaldi archive."""
    name = f"{archive}, byte {offset}"
    with Content(archive).open() as file, _decoding(file, name, offset) as signal:
        yield signal


@contextmanager
def _open_output(command: str, place: str, is_allowed: bool) -> Iterator[Signal]:
    with output_of(command, place, is_allowed=is_allowed) as file, _decoding(file, place) as signal:
        yield signal


@contextmanager
def _decoding(file: IO[bytes], name: str, start: int = 0) -> Iterator[Signal]:
    with decoding(file, name, start) as (rate, blocks):
        yield Signal(name, _checked_rate(rate, name), blocks)


def find_audio(
    paths: Iterable[StrPath], *, allow_pipes: bool = False, encoding: str | None = None
) -> list[Audio]:
    """The recordings in files, folders and Kaldi's lists. None of them is opened yet.

    Args:
        paths: Audio files, folders of them, `wav.scp` lists, and `segments` files, which give the
            utterances of the `wav.scp` beside them.
        allow_pipes: Whether a shell may run the commands in a list.
        encoding: That of the lists, if it is not Unicode.

    Returns:
        The recordings, in order.

    Raises:
        DataError: A folder has no audio, or a list is malformed.
        FileError: A folder or a list cannot be read.
    """
    found: list[Audio] = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            found += _in_folder(path)
        elif is_scp(path):
            found += _in_scp(path, allow_pipes, encoding)
            if scp_beside(segments := path.with_name(SEGMENTS)) == path:
                log.warning(
                    f"{path}: its recordings are decoded whole; for their utterances give "
                    f"{segments} in its place, or add --from segments"
                )
        elif scp := scp_beside(path):
            found += _in_segments(path, scp, allow_pipes, encoding)
        else:
            found.append(Audio(path))
    return found


def _in_folder(folder: Path) -> list[Audio]:
    found = [Audio(file) for file in files_in(folder) if file.suffix.lower() in AUDIO_SUFFIXES]
    if not found:
        raise DataError(f"{folder}: no audio files here; expected .wav, .flac, .mp3, .mp4 or such")
    return found


def _in_scp(scp: Path, allow_pipes: bool, encoding: str | None) -> Iterator[Audio]:
    for place, id, listed in scp_entries(scp, encoding):
        audio, target = Audio(locate(listed, scp.parent), id=id), target_of(listed)
        if target.command is not None:
            audio._open = partial(_open_output, target.command, place, allow_pipes)
        elif target.offset and (archive := locate(target.name, scp.parent)).suffix == ".ark":
            audio._open = partial(_open_part, archive, target.offset)
        yield audio


def _in_segments(
    segments: Path, scp: Path, allow_pipes: bool, encoding: str | None
) -> Iterator[Audio]:
    recordings = {each.id: each._open for each in _in_scp(scp, allow_pipes, encoding)}
    cutter = Cutter()
    for place, id, fields in scp_entries(segments, encoding, "a recording with its span"):
        segment = Segment.parse(fields, place)
        if segment.recording not in recordings:
            raise DataError(f"{place}: {scp} has no recording {segment.recording!r}; add it")
        audio = Audio(segments, id=id)
        audio._open = partial(cutter.open, recordings[segment.recording], segment)
        yield audio
