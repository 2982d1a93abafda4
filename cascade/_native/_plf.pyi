"""Reads a line of PLF, of at most `most` arcs. The headers in plf/ describe the results."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Column: TypeAlias = NDArray[np.int32]

def parse(
    line: str, has_probabilities: bool, most: int, /
) -> tuple[_Column, _Column, _Column, NDArray[np.float32], list[str]]:
    """Sources, targets, labels, a column of costs, and the words."""

def score_range(line: str, most: int, /) -> tuple[float, float]: ...
