"""Word alignment's inner loops. The headers in align/ describe the arrays."""

from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

FIRST_JUMP: int
NEAR_JUMPS: int

class Symmetrization(Enum):
    GROW_DIAG_FINAL_AND = 0
    INTERSECTION = 1
    POSTERIOR = 2

class Batch:
    def expect(
        self,
        lexicon: NDArray[np.float32],
        jumps: Sequence[Sequence[float]] | None,
        null_probability: float,
        agreement: float,
        /,
    ) -> tuple[NDArray[np.int32], NDArray[np.float64], list[list[float]]]:
        """Word pairs, their expected links, and each direction's expected jumps."""

    def decode(
        self,
        lexicon: NDArray[np.float32],
        jumps: Sequence[Sequence[float]],
        null_probability: float,
        method: Symmetrization,
        /,
    ) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The links, and how many each sentence pair has."""

class WordPairs:
    def add(
        self,
        source_tokens: NDArray[np.int32],
        source_offsets: NDArray[np.int64],
        target_tokens: NDArray[np.int32],
        target_offsets: NDArray[np.int64],
        chosen: NDArray[np.int64],
        /,
    ) -> Batch: ...
    def words(self) -> NDArray[np.int32]: ...

def smooth(
    links: NDArray[np.float64],
    given: NDArray[np.int32],
    prior: NDArray[np.float32],
    alpha: float,
    discount: float,
    /,
) -> NDArray[np.float32]: ...
def forward_backward(
    emissions: NDArray[np.float32], jumps: Sequence[float], null_probability: float, /
) -> tuple[NDArray[np.float32], list[float]]:
    """One direction's link posteriors and expected jumps, for one sentence pair."""

def symmetrize(
    forward: NDArray[np.float32], backward: NDArray[np.float32], method: Symmetrization, /
) -> list[tuple[int, int]]: ...
