from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

class Fst:
    def __init__(self, columns: object, scales: Sequence[float]) -> None:
        """`columns` has the attributes that the method of that name gives as keys."""
    def columns(self, num_features: int) -> dict[str, Any]: ...
    def nbest(self, n: int, unique: bool) -> tuple[NDArray[np.int32], list[int]]: ...
