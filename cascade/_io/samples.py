"""The samples of an open recording, mixed to mono at any rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError

BLOCK = 1 << 15  # frames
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
