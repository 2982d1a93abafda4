"""Gives each utterance of a Kaldi folder a file: runs its command, and cuts its segment."""

import math
import shlex
import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
from numpy.typing import NDArray

from cascade._io.audio import Audio
from cascade._io.commands import output_of
from cascade._io.errors import DataError
from cascade._io.replacing import replacing
from cascade._tasks.recipes.files import write_wave
from cascade._tasks.recipes.kaldi import Utterance

_SAMPLE = np.dtype(np.float32)


def extract(utterances: Mapping[Path, Utterance], scratch: Path) -> None:
    """Write each to its path. A command runs once, however many segments it has."""
    by_recording: defaultdict[object, dict[Path, Utterance]] = defaultdict(dict)
    for path, each in utterances.items():
        if each.span:
            by_recording[each.path, each.command][path] = each
        else:
            _run(each, path)
    for segments in by_recording.values():
        first = next(iter(segments.values()))
        source = _run(first, scratch / "whole.wav") if first.command else first.path
        for channel in dict.fromkeys(each.channel for each in segments.values()):
            own = {path: each for path, each in segments.items() if each.channel == channel}
            _cut(source, channel, own, scratch)


def _run(utterance: Utterance, path: Path) -> Path:
    command = f"cd {shlex.quote(str(utterance.path))} && {utterance.command}"
    place = f"the wav.scp's entry for {utterance.id!r}"
    with output_of(command, place, is_allowed=True) as output, replacing(path) as file:
        shutil.copyfileobj(output, file)
    return path


def _cut(
    source: Path, channel: int | None, segments: Mapping[Path, Utterance], scratch: Path
) -> None:
    """The samples are first laid out in a file, since the reader of audio does not seek."""
    with Audio(source)._open() as signal, TemporaryFile(dir=scratch) as whole:
        rate = signal.rate
        blocks = signal.blocks if channel is None else _channel(signal.blocks, channel, source)
        whole.writelines(each.tobytes() for each in replace(signal, blocks=blocks).mono(rate))
        length = whole.tell() // _SAMPLE.itemsize
        for path, each in segments.items():
            assert each.span
            start, end = (math.floor(min(seconds * rate, length)) for seconds in each.span)
            if start >= length:
                raise DataError(f"the segment {each.id!r} lies outside {source}; correct it")
            whole.seek(start * _SAMPLE.itemsize)
            samples = np.frombuffer(whole.read((end - start) * _SAMPLE.itemsize), _SAMPLE)
            write_wave(path, np.clip(samples, -1, 1), rate, "PCM_24")


def _channel(
    blocks: Iterable[NDArray[np.floating]], channel: int, source: Path
) -> Iterator[NDArray[np.floating]]:
    for block in blocks:
        if channel >= block.shape[1]:
            raise DataError(f"{source} has no channel {channel}; in `segments`, the first is 0")
        yield block[:, [channel]]
