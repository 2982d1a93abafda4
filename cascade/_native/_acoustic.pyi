from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

BATCH: int

def kernels() -> list[str]: ...
def checksum(words: NDArray[np.uint32], /) -> int: ...

class Mixtures:
    def __init__(
        self,
        means: NDArray[np.float32],
        variances: NDArray[np.float32],
        weights: NDArray[np.float32],
        widths: Sequence[int],
        sharing: Sequence[int],
    ) -> None: ...
    def score(
        self, features: NDArray[np.float32], costs: NDArray[np.float32], kernel: str
    ) -> list[float]: ...

class NoiseSuppressor:
    def __init__(self) -> None: ...
    def apply(self, energies: NDArray[np.float64]) -> None: ...
