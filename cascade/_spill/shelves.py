"""Arrays that wait between two stages, in memory or in a scratch file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._native import _arrays
from cascade._spill.scratch import ScratchFile

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class _Spilled:
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]


class _Storage:
    """`may_hold` says whether this many more bytes may stay in memory."""

    def __init__(self, may_hold: Callable[[int], bool]) -> None:
        self._may_hold = may_hold
        self._items: list[list[Array | _Spilled]] = []
        self._file: ScratchFile | None = None
        self.held = 0

    def __len__(self) -> int:
        return len(self._items)

    def spill(self) -> None:
        for item in self._items:
            item[:] = (each if isinstance(each, _Spilled) else self._write(each) for each in item)
        self.held = 0

    def clear(self) -> None:
        if self._file:
            self._file.close()
        self._items, self._file, self.held = [], None, 0

    def _add(self, *arrays: Array) -> None:
        size = sum(each.nbytes for each in arrays)
        if self._may_hold(size):
            self._items.append(list(arrays))
            self.held += size
        else:
            self._items.append(list(map(self._write, arrays)))

    def _write(self, array: Array) -> _Spilled:
        self._file = self._file or ScratchFile()
        place = _Spilled(self._file.size, array.dtype, array.shape)
        self._file.append(_bytes(np.ascontiguousarray(array)).data)
        return place

    def _copy(self, stored: Array | _Spilled, first_row: int, out: Array) -> Array:
        if isinstance(stored, np.ndarray):
            out[:] = stored[first_row : first_row + len(out)]
        elif self._file and out.size:
            self._file.read_into(_bytes(out), stored.offset + first_row * out.nbytes // len(out))
        return out


class Shelf(_Storage):
    """A list of tuples of arrays. An array must not be changed once it is on it."""

    def add(self, *arrays: Array) -> None:
        self._add(*arrays)

    def __getitem__(self, index: int) -> tuple[Array, ...]:
        return tuple(
            each if isinstance(each, np.ndarray) else self._copy(each, 0, _empty(each))
            for each in self._items[index]
        )

    def __iter__(self) -> Iterator[tuple[Array, ...]]:
        return map(self.__getitem__, range(len(self)))

    def rows(self, column: int = 0) -> NDArray[np.int64]:
        """The length of that array of each tuple."""
        return np.array([item[column].shape[0] for item in self._items], np.int64)


class Runs(_Storage):
    """Rows on their way from shards to parts: each shard adds a run, with rows for every part."""

    def __init__(self, may_hold: Callable[[int], bool], parts: int) -> None:
        super().__init__(may_hold)
        self.parts = parts
        self._bounds: list[NDArray[np.int64]] = []

    def add(self, rows: Array, bounds: NDArray[np.int64]) -> None:
        """Part p gets `rows[bounds[p]:bounds[p + 1]]`."""
        self._add(rows)
        self._bounds.append(bounds)

    def scatter(self, rows: Array, parts: NDArray[np.integer]) -> None:
        """Row i goes to `parts[i]`."""
        order, bounds = _arrays.group(parts, self.parts)
        self.add(rows.take(order, axis=0), bounds)

    def sizes(self) -> NDArray[np.int64]:
        """The rows of each part."""
        return np.asarray(np.diff(np.sum(self._bounds, axis=0)), np.int64)

    def bounds(self, part: int) -> NDArray[np.int64]:
        """Where each run's rows are in a part: what an answer to each row is added with."""
        return np.cumsum([0, *(each[part + 1] - each[part] for each in self._bounds)])

    def part(self, part: int) -> Array:
        """Its rows from every run in turn."""
        bounds = self.bounds(part).tolist()
        rows = _empty(self._items[0][0], bounds[-1])
        for run, [stored] in enumerate(self._items):
            self._copy(stored, int(self._bounds[run][part]), rows[bounds[run] : bounds[run + 1]])
        return rows


def _empty(like: Array | _Spilled, rows: int | None = None) -> Array:
    return np.empty(like.shape if rows is None else (rows, *like.shape[1:]), like.dtype)


def _bytes(array: Array) -> NDArray[np.uint8]:
    return array.reshape(-1).view(np.uint8)
