"""Runs shards, and keeps the process under its memory limit."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from mmap import mmap
from typing import Self, TypeVar
from weakref import WeakSet

import numpy as np
from numpy.typing import ArrayLike

from cascade._io.errors import DataError
from cascade._io.progress import task
from cascade._parallel import Scheduler, Workers
from cascade._parallel.spill.buffers import Runs, SpillBuffer
from cascade._parallel.spill.memory import (
    MEGABYTE,
    Memory,
    as_bytes,
    bytes_of,
    release_freed,
    resident,
    spelled,
)
from cascade._parallel.spill.scratch import BLOCK_BYTES, Blocks, ScratchFile, Tape

Item = TypeVar("Item")
Result = TypeVar("Result")

# Each shard sends rows to each part, so beyond this many, both their number and their size grow.
_MANY_SHARDS = 64
_HELD_SHARE = 0.5  # of the limit, for results that wait
_SLACK = 16 * MEGABYTE  # for whatever is too small to be announced
_COPIES_IN_FLIGHT = 3  # of what goes to or comes from a cluster


def count_shards(size: int, unit: int) -> int:
    """For a job of this size, where a shard of `unit` fits the processor's cache."""
    count = max(1, -(-size // unit))
    return min(count, math.isqrt(count * _MANY_SHARDS))


def cut(sizes: ArrayLike, count: int) -> list[slice]:
    """Up to `count` stretches of about equal size, none of them empty."""
    ends = np.cumsum(sizes, dtype=np.int64)
    inner = np.searchsorted(ends, np.arange(1, count) * int(ends[-1]) // count, "right")
    return [slice(*each) for each in pairwise(sorted({0, *inner.tolist(), len(ends)}))]


class Workspace:
    """The limit is on the resident memory of the whole process, and not on a cluster's workers.

    Every stage says what it is about to need. Leaving the `with` block frees all scratch space but
    that of the data that `joined` gave out.
    """

    def __init__(self, jobs: int = 1, scheduler: Scheduler = None, memory: Memory = None) -> None:
        self._limit = None if memory is None else bytes_of(memory)
        self._workers = Workers(jobs, scheduler)
        self._stores: WeakSet[SpillBuffer | Runs] = WeakSet()
        self._quota = math.inf if self._limit is None else _HELD_SHARE * self._limit
        self._earlier_peak = 0 if self._limit is None else resident()[1]
        self._stage = "starting"
        # A wrong scratch folder is better found now than after an hour.
        self._blocks = None if self._limit is None else Blocks()
        self.reserve(0, self._stage)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        for store in self._stores:
            store.clear()
        if self._blocks:
            self._blocks.file.close()
        self._workers.__exit__()
        if error is None:
            self._check_peak()

    @property
    def is_limited(self) -> bool:
        return self._limit is not None

    @property
    def threads(self) -> int:
        """For the work that stays in this process."""
        return self._workers.threads

    def spill_buffer(self) -> SpillBuffer:
        self._stores.add(buffer := SpillBuffer(self._may_hold, self._new_tape))
        return buffer

    def runs(self, parts: int) -> Runs:
        self._stores.add(runs := Runs(self._may_hold, self._new_tape, parts))
        return runs

    def joined(self, pieces: Iterable[bytes | memoryview]) -> bytes | mmap:
        """Under a limit it is a scratch file, which takes no memory until it is read."""
        if self._blocks is None:
            return b"".join(pieces)
        file, size = ScratchFile(), 0
        try:
            for piece in map(as_bytes, pieces):
                self._blocks.discard((size + len(piece)) // BLOCK_BYTES - size // BLOCK_BYTES)
                file.write(piece, size)
                size += len(piece)
            return file.mapped()
        finally:
            file.close()

    def reserve(self, need: int, stage: str) -> float:
        """Make room for this many more bytes, or refuse the limit. Gives the room that there is."""
        if self._limit is None:
            return math.inf
        self._check_peak()
        self._stage = stage
        if (room := self._room(self._limit)) < need:
            release_freed()
            while (room := self._room(self._limit)) < need:
                if not self._quota:
                    raise self._too_little(self._limit + need - int(room))
                self._lower_quota(self._quota / 2 if self._quota > _SLACK else 0)
        return room

    def steps(self, stage: str, needs: ArrayLike) -> Iterator[int]:
        """The number of each step that runs here, once there is room for it."""
        sizes = np.asarray(needs).tolist()
        with task(stage.capitalize(), len(sizes)) as advance:
            for number, need in enumerate(sizes):
                self.reserve(need, stage)
                yield number
                advance()

    def map(
        self,
        stage: str,
        work: Callable[[Item], Result],
        load: Callable[[int], Item],
        needs: ArrayLike,
    ) -> Iterator[Result]:
        """`work(load(i))` for each shard in order, on the workers. `load` runs here.

        Shard i takes `needs[i]` bytes from being loaded until its result is put away. No more are
        under way at once than there is room for.
        """
        sizes = np.asarray(needs, np.int64)
        is_serial = self.threads == 1 and not self._workers.is_remote
        copies = _COPIES_IN_FLIGHT if self._workers.is_remote else 1
        begin = 0
        with task(stage.capitalize(), len(sizes)) as advance:
            while begin < len(sizes):
                room = self.reserve(int(sizes[begin]), stage)
                fitting = np.count_nonzero(copies * np.cumsum(sizes[begin:]) <= room)
                wave = range(begin, begin + (1 if is_serial else max(1, int(fitting))))
                if len(wave) == 1 and not self._workers.is_remote:
                    results: Iterable[Result] = map(work, map(load, wave))
                else:
                    results = self._workers.map(work, map(load, wave))
                for result in results:
                    yield result
                    advance()
                begin = wave.stop

    def _held(self) -> int:
        return sum(store.held for store in self._stores)

    def _may_hold(self, size: int) -> bool:
        return self._limit is None or self._held() + size <= self._quota

    def _new_tape(self) -> Tape:
        assert self._blocks  # without a limit everything is held
        return Tape(self._blocks)

    def _room(self, limit: int) -> float:
        """What is left once waiting results have filled their quota."""
        return limit - _SLACK - resident()[0] - (self._quota - self._held())

    def _lower_quota(self, quota: float) -> None:
        self._quota = quota
        if self._held() > quota:
            for store in self._stores:
                store.spill()
            release_freed()

    def _check_peak(self) -> None:
        """A stage that took more than it announced does not pass unnoticed."""
        if self._limit is not None and (peak := resident()[1]) > max(
            self._limit, self._earlier_peak
        ):
            raise self._too_little(peak + _SLACK)

    def _too_little(self, needed: int) -> DataError:
        return DataError(
            f"--memory {spelled(self._limit or 0)} is too little: {self._stage} needs at least "
            f"{spelled(needed)}; raise the limit"
        )
