"""Cuts speech that was dictated word by word at its pauses."""

from collections.abc import Iterator
from contextlib import nullcontext
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cascade._io.audio import Audio, Signal
from cascade._sources.acoustic.interface import AcousticModel, Costs

_RATE = 16000
_MOST_BYTES_IN_MEMORY = 1 << 24
_BLOCK = 1 << 16  # samples
# In seconds. The margin holds the weak consonants at a word's edges, and two fit in any pause.
_SHORTEST_PAUSE = 0.25
_SHORTEST_WORD = 0.05
_MARGIN = 0.12
_NEARBY = 0.4
# In decibels. A frame is loud if it is near enough to the peak, and well above the background.
_BELOW_PEAK = 35
_ABOVE_BACKGROUND = 10
# Loud frames that stay this far below a sound nearby are a click or a breath, and end no pause.
_BELOW_NEARBY = 16


def acoustic_tokens(model: AcousticModel, audio: Audio) -> Iterator[Costs]:
    """The frames of each stretch of speech between pauses.

    The pauses are shortened before scoring, as so much silence would skew the cepstral mean.
    """
    size = round(_RATE / model.frame_rate)
    with SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as copy:  # a pipe can be read only once
        powers = [np.empty(0)]
        for frames in _frames(audio, size):
            copy.write(frames.tobytes())
            powers.append(frames.var(axis=1))
        spans = speech_spans(10 * np.log10(np.concatenate(powers) + 1e-10), model.frame_rate)
        shorter = Audio(audio.id, id=audio.id)
        shorter._open = lambda: nullcontext(Signal(audio.id, _RATE, _read(copy, size * spans)))
        ends = np.cumsum(spans[:, 1] - spans[:, 0])
        places = np.column_stack([np.append(0, ends)[:-1], ends])
        for utterance in model.utterances(shorter):
            costs = np.concatenate(list(utterance))
            for begin, end in (places - utterance.first_frame).tolist():
                if 0 <= (begin + end) // 2 < len(costs):
                    yield costs[max(begin, 0) : end]


def speech_spans(levels: NDArray[np.float64], frame_rate: float) -> NDArray[np.int64]:
    """The first frame of each word and the one after its last, from each frame's decibels."""
    if not len(levels):
        return np.empty((0, 2), np.int64)
    threshold = max(levels.max() - _BELOW_PEAK, np.percentile(levels, 10) + _ABOVE_BACKGROUND)
    reach, margin = round(_NEARBY * frame_rate), round(_MARGIN * frame_rate)
    nearby = sliding_window_view(np.pad(levels, reach, "edge"), 2 * reach + 1).max(axis=1)
    is_loud = levels > threshold
    bursts = np.cumsum(~is_loud)
    strong = bursts[is_loud & (levels > nearby - _BELOW_NEARBY)]
    speech = np.flatnonzero(is_loud & np.isin(bursts, strong))
    runs = np.split(speech, np.flatnonzero(np.diff(speech) > _SHORTEST_PAUSE * frame_rate) + 1)
    spans = [
        (run[0] - margin, run[-1] + 1 + margin)
        for run in runs
        if len(run) >= _SHORTEST_WORD * frame_rate
    ]
    return np.array(spans, np.int64).reshape(-1, 2).clip(0, len(levels))


def _frames(audio: Audio, size: int) -> Iterator[NDArray[np.float32]]:
    """Blocks of frames × samples."""
    rest = np.empty(0, np.float32)
    with audio._open() as signal:
        for block in signal.mono(_RATE):
            rest = np.append(rest, block).astype(np.float32)
            whole = len(rest) - len(rest) % size
            yield rest[:whole].reshape(-1, size)
            rest = rest[whole:]


def _read(file: IO[bytes], spans: NDArray[np.int64]) -> Iterator[NDArray[np.float32]]:
    """Blocks of samples × one channel."""
    width = np.dtype(np.float32).itemsize
    for begin, end in spans.tolist():
        file.seek(width * begin)
        for first in range(begin, end, _BLOCK):
            yield np.frombuffer(file.read(width * min(_BLOCK, end - first)), np.float32)[:, None]
