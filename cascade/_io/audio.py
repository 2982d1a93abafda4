"""Recordings: finding them, and reading them as mono blocks at any rate."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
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
    files_in,
    is_scp,
    locate,
    scp_entries,
    target_of,
)
from cascade._io.recording import Recording

_BLOCK = 1 << 15
_RATES = range(1000, 768_001)
_MOST_CHANNELS = 64
_LOUDEST = 2.0**32
_OPPOSED = -0.5  # a correlation
_FEWEST_FOR_PHASE = 64  # frames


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
        mixed: NDArray[np.float32] = _in_phase(block).mean(axis=1, dtype=np.float32)
        return mixed


def _in_phase(block: NDArray[np.floating]) -> NDArray[np.floating]:
    """A channel that is wired the other way round would cancel the first, so it is inverted."""
    if block.shape[1] == 1 or len(block) < _FEWEST_FOR_PHASE:
        return block
    channels = np.array(block.T, np.float64, order="C")
    channels -= channels.mean(axis=1, keepdims=True)
    norms = np.linalg.norm(channels, axis=1)
    is_opposed = channels @ channels[0] < _OPPOSED * norms * norms[0]
    return np.where(is_opposed, -block, block) if is_opposed.any() else block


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
    """The recordings in files, folders and Kaldi wav.scp lists. None of them is opened yet."""
    found: list[Audio] = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
            found += _in_folder(path)
        elif is_scp(path):
            found += _in_scp(path, allow_pipes, encoding)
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
