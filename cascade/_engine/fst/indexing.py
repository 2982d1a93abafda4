"""Keys, ranges and ranks over columns of whole numbers, from which graphs are built."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]


def pack(high: Ints, low: Ints) -> Ints:
    return high.astype(np.int64) << 32 | low


def unpack(keys: Ints) -> tuple[Ints, Ints]:
    return keys >> 32, keys & (1 << 32) - 1


def find(keys: Ints, wanted: Ints) -> Ints:
    """The places in sorted `keys`, or -1."""
    order = np.argsort(wanted)  # sorted queries stay in the cache
    places = np.empty(len(wanted), np.int64)
    places[order] = np.minimum(np.searchsorted(keys, wanted[order]), len(keys) - 1)
    return np.where(keys[places] == wanted, places, -1)


def ranges(begins: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """For every member of each range, the range's number and the member."""
    sizes = ends - begins
    numbers = np.repeat(np.arange(len(sizes)), sizes)
    return numbers, np.arange(len(numbers)) + (ends - np.cumsum(sizes))[numbers]


def best(groups: Ints, scores: Floats | Ints, most: int) -> Ints:
    """The places of each group's `most` highest scores, by group. On a tie the earlier wins."""
    order = np.lexsort((-scores, groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < most]


def numbered(rows: Ints) -> tuple[Ints, Ints]:
    """The different rows, sorted, and each row's place among them."""
    numbers = np.zeros(len(rows), np.int64)
    for column in rows.T:
        dense = column + 1 if column.max() < 1 << 31 else np.unique(column, return_inverse=True)[1]
        numbers = np.unique(pack(numbers, dense), return_inverse=True)[1]
    different = np.empty((numbers.max() + 1, rows.shape[1]), np.int64)
    different[numbers] = rows
    return different, numbers
