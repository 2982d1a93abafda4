"""How the models that take frames check their input."""

from collections.abc import Iterator

import numpy as np

from cascade._io.errors import DataError
from cascade._io.frames import Frames
from cascade._io.kaldi_matrix import Matrix
from cascade._io.recording import Recording

_CHUNK = 64
# No score or feature comes near this, and a float holds sums of smaller ones.
_LARGEST = 1e9


def as_frames(recording: Recording, wanted: str) -> Frames:
    if not isinstance(recording, Frames):
        raise DataError(
            f"{recording.id or 'the audio'}: this model takes {wanted}, not audio; "
            "give them as .npy or .npz files, or a Kaldi ark or scp"
        )
    return recording


def chunks(matrix: Matrix) -> Iterator[Matrix]:
    """A mapped file is never in memory as a whole."""
    for first in range(0, len(matrix), _CHUNK):
        yield matrix[first : first + _CHUNK].astype(np.float64)


def check_values(matrix: Matrix, name: str, *, are_scores: bool) -> None:
    """A score may be minus infinity, as long as its frame has one that is not."""
    for number, chunk in enumerate(chunks(matrix)):
        extremes = np.abs(chunk.max(axis=1)) if are_scores else np.abs(chunk).max(axis=1)
        if len(faults := np.flatnonzero(~(extremes < _LARGEST))):
            raise DataError(
                f"{name}: frame {number * _CHUNK + faults[0]} has NaN, infinite or huge values; "
                "check the program that wrote them"
            )


def checked_frame_rate(rate: float) -> float:
    if not 1e-3 < rate < 1e9:
        raise DataError(f"the frame rate is {rate}; give the number of frames in a second")
    return float(rate)
