"""Makes recordings fit to travel. Workers open audio files; all else is read here and sent."""

import copy
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from cascade._io.audio import Audio, Signal, _open_file
from cascade._io.errors import CascadeError
from cascade._io.frames import Frames
from cascade._parallel.sharing import SharedFile

# In a worker these would name its own streams.
_STREAMS = "/dev/stdin", "/dev/fd/", "/proc/"


def portable_audio(audio: Audio) -> Audio:
    sent = copy.copy(audio)
    if file := _file_of(audio):
        sent._open = partial(_open_file, file)
        return sent
    try:
        with audio._open() as signal:
            sent._open = partial(_open_blocks, signal.name, signal.rate, list(signal.blocks))
    except CascadeError as error:
        sent._open = partial(_fail, error)
    return sent


def portable_frames(frames: Frames) -> Frames:
    """They may lie in a compressed archive, or come from a shell command."""
    sent = copy.copy(frames)
    try:
        sent._read = partial(np.asarray, frames._read())
    except CascadeError as error:
        sent._read = partial(_fail, error)
    return sent


def _file_of(audio: Audio) -> SharedFile | None:
    if isinstance(audio._open, partial) and audio._open.func is _open_file:
        path = audio._open.args[0]
        with suppress(OSError):
            if Path(path).is_file() and not str(Path(path).absolute()).startswith(_STREAMS):
                return SharedFile(path)
    return None


def _open_blocks(
    name: str, rate: int, blocks: Sequence[NDArray[np.floating]]
) -> AbstractContextManager[Signal]:
    return nullcontext(Signal(name, rate, iter(blocks)))


def _fail(error: CascadeError) -> NoReturn:
    raise error
