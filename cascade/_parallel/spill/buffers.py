"""Arrays that wait between two stages, in memory or in a scratch file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._native import _arrays
from cascade._parallel.spill.memory import as_bytes
from cascade._parallel.spill.scratch import Tape

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class _Spilled:
    tape: Tape
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]

    def read(self) -> Array:
        array = np.empty(self.shape, self.dtype)
        self.tape.read_into(as_bytes(array), self.offset)
        return array


class _Storage:
    """`may_hold` says whether this many more bytes may stay in memory."""

    def __init__(self, may_hold: Callable[[int], bool], new_tape: Callable[[], Tape]) -> None:
        self._may_hold, self._new_tape = may_hold, new_tape
        self._items: list[list[Array | _Spilled]] = []
        self._tape: Tape | None = None
        self.held = 0

    def __len__(self) -> int:
        return len(self._items)

    def spill(self) -> None:
        for item in self._items:
            item[:] = (each if isinstance(each, _Spilled) else self._write(each) for each in item)
        self.held = 0

    def clear(self) -> None:
        self._items, self._tape, self.held = [], None, 0

    def _add(self, *arrays: Array) -> None:
        size = sum(each.nbytes for each in arrays)
        if self._may_hold(size):
            self._items.append(list(arrays))
            self.held += size
        else:
            self._items.append(list(map(self._write, arrays)))

    def _write(self, array: Array) -> _Spilled:
        self._tape = self._tape or self._new_tape()
        place = _Spilled(self._tape, self._tape.size, array.dtype, array.shape)
        self._tape.append(as_bytes(array))
        return place


class SpillBuffer(_Storage):
    """A list of tuples of arrays. An array must not be changed once it is added."""

    def add(self, *arrays: Array) -> None:
        self._add(*arrays)

    def __getitem__(self, index: int) -> tuple[Array, ...]:
        return tuple(
            each.read() if isinstance(each, _Spilled) else each for each in self._items[index]
        )

    def __iter__(self) -> Iterator[tuple[Array, ...]]:
        return map(self.__getitem__, range(len(self)))

    def rows(self) -> NDArray[np.int64]:
        """The length of each tuple's first array."""
        return np.array([item[0].shape[0] for item in self._items], np.int64)


class Runs(_Storage):
    """Rows on their way from shards to parts: each shard adds a run, with rows for every part."""

    def __init__(
        self, may_hold: Callable[[int], bool], new_tape: Callable[[], Tape], parts: int
    ) -> None:
        super().__init__(may_hold, new_tape)
        self.parts = parts
        self._bounds = np.empty((0, parts + 1), np.int64)  # of each run, and then spare rows

    def add(self, rows: Array, bounds: NDArray[np.int64]) -> None:
        """Part p gets `rows[bounds[p]:bounds[p + 1]]`."""
        if len(self) == len(self._bounds):
            self._bounds = np.pad(self._bounds, [(0, len(self) + 1), (0, 0)])
        self._bounds[len(self)] = bounds
        self._add(rows)

    def scatter(self, rows: Array, parts: NDArray[np.integer]) -> None:
        """Row i goes to `parts[i]`."""
        order, bounds = _arrays.group(parts, self.parts)
        self.add(rows.take(order, axis=0), bounds)

    def sizes(self) -> NDArray[np.int64]:
        """The rows of each part."""
        return np.asarray(np.diff(self._bounds[: len(self)].sum(axis=0)), np.int64)

    def bounds(self, part: int) -> NDArray[np.int64]:
        """Where each run's rows are in a part: what an answer to each row is added with."""
        begins, ends = self._bounds[: len(self), part : part + 2].T
        return np.append(0, np.cumsum(ends - begins))

    def part(self, part: int) -> Array:
        """Its rows from every run in turn."""
        [like], bounds = self._items[0], self.bounds(part).tolist()
        rows = np.empty((bounds[-1], *like.shape[1:]), like.dtype)
        out, width = as_bytes(rows), rows[:1].nbytes
        firsts = self._bounds[: len(self), part].tolist()
        for [run], first, (begin, end) in zip(self._items, firsts, pairwise(bounds), strict=True):
            if isinstance(run, _Spilled):
                run.tape.read_into(out[width * begin : width * end], run.offset + width * first)
            else:
                rows[begin:end] = run[first : first + end - begin]
        return rows
