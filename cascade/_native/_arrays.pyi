"""Numbering and ordering. arrays/grouping.h describes the results."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Column: TypeAlias = NDArray[np.integer]
_Rows: TypeAlias = NDArray[np.int32]

def number_pairs(left: _Column, right: _Column, /) -> tuple[_Rows, _Rows]:
    """Each row's number, and each number's first row."""

def group(groups: _Column, count: int, /) -> tuple[_Rows, NDArray[np.int64]]:
    """The rows in order of their groups, and where each group starts and the last ends."""

def sorted_groups(
    groups: _Column, count: int, left: _Column, right: _Column, /
) -> tuple[_Rows, NDArray[np.int64]]: ...
