"""What the search asks of an acoustic model."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.files import StrPath
from cascade._io.recording import Recording

Costs: TypeAlias = NDArray[np.float32]


@dataclass(frozen=True)
class Utterance:
    """Chunks of frames × costs, in nats. Column k is input label k + 1 of H."""

    first_frame: int
    chunks: Iterator[Costs]

    def __iter__(self) -> Iterator[Costs]:
        return self.chunks


class Scorer(Protocol):
    """Threads may share one."""

    @property
    def frame_rate(self) -> float: ...

    def utterances(self, recording: Recording, /) -> Iterator[Utterance]: ...

    def save(self, folder: StrPath) -> None:
        """Write what `read_scorer` opens."""


def read_scorer(folder: Path) -> Scorer:
    from cascade._sources.acoustic.ctc import CtcScorer
    from cascade._sources.acoustic.kaldi import KaldiScorer
    from cascade._sources.acoustic.model import AcousticModel
    from cascade._sources.acoustic.union import ModelUnion

    for kind in CtcScorer, KaldiScorer, ModelUnion:
        if (folder / kind.MARK).exists():
            return kind.read(folder)
    return AcousticModel.read(folder)
