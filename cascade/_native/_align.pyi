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
    def __init__(
        self,
        source_tokens: NDArray[np.int32],
        source_offsets: NDArray[np.int64],
        target_tokens: NDArray[np.int32],
        target_offsets: NDArray[np.int64],
        /,
    ) -> None: ...
    def words(self) -> NDArray[np.int32]: ...
    def expect(
        self,
        lexicon: NDArray[np.float32],
        jumps: Sequence[Sequence[float]] | None,
        null_probability: float,
        agreement: float,
        /,
    ) -> tuple[NDArray[np.float32], list[list[float]]]:
        """Each word pair's expected links, and each direction's expected jumps."""

    def decode(
        self,
        lexicon: NDArray[np.float32],
        jumps: Sequence[Sequence[float]],
        null_probability: float,
        method: Symmetrization,
        /,
    ) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """The links, and how many each sentence pair has."""

class Estimator:
    def __init__(
        self,
        source_stems: NDArray[np.int32],
        source_shares: NDArray[np.float32],
        source_uniform: float,
        target_stems: NDArray[np.int32],
        target_shares: NDArray[np.float32],
        target_uniform: float,
        /,
    ) -> None: ...
    def tally(
        self, words: NDArray[np.int32], stem_pairs: NDArray[np.int32], links: NDArray[np.float64], /
    ) -> None: ...
    def estimate(
        self, words: NDArray[np.int32], stem_pairs: NDArray[np.int32], links: NDArray[np.float64], /
    ) -> NDArray[np.float32]: ...

def forward_backward(
    emissions: NDArray[np.float32], jumps: Sequence[float], null_probability: float, /
) -> tuple[NDArray[np.float32], list[float]]:
    """One direction's link posteriors and expected jumps, for one sentence pair."""

def symmetrize(
    forward: NDArray[np.float32], backward: NDArray[np.float32], method: Symmetrization, /
) -> list[tuple[int, int]]: ...
