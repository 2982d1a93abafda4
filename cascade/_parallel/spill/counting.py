"""Counts pairs of numbers that come in shards."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from cascade._native import _arrays
from cascade._parallel.spill.workspace import Workspace

_BYTES_PER_ROW = 100
_BYTES_PER_SORTED_ROW = 60


def count_pairs(
    workspace: Workspace,
    stage: str,
    load: Callable[[int], tuple[NDArray[np.int32], NDArray[np.int32]]],
    sizes: NDArray[np.int64],
) -> NDArray[np.int32]:
    """A row of left, right and count for each distinct pair, sorted. No number is negative.

    `load(i)` gives the left and the right numbers of shard i, which has up to `sizes[i]` pairs.
    """
    runs, counted = workspace.runs(len(sizes)), workspace.spill_buffer()
    for shard in workspace.steps(stage, _BYTES_PER_ROW * sizes):
        rows = _summed(*load(shard), None)
        runs.scatter(rows, (rows[:, 0] ^ rows[:, 1]) % runs.parts)
    for part in workspace.steps(stage, _BYTES_PER_ROW * runs.sizes()):
        counted.add(_summed(*runs.part(part).T.copy()))
    runs.clear()
    workspace.reserve(_BYTES_PER_SORTED_ROW * int(counted.rows().sum()), stage)
    rows = np.concatenate([each for [each] in counted])
    counted.clear()
    left, right = rows[:, 0].copy(), rows[:, 1].copy()
    return rows.take(_arrays.sorted_groups(left, left.max() + 1, right, right)[0], axis=0)


def _summed(
    left: NDArray[np.int32], right: NDArray[np.int32], counts: NDArray[np.int32] | None
) -> NDArray[np.int32]:
    numbers, firsts = _arrays.number_pairs(left, right)
    sums = np.bincount(numbers, counts).astype(np.int32)
    return np.column_stack([left[firsts], right[firsts], sums])
