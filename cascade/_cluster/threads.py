"""Runs work on threads, in order, and stops it when the caller stops."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import islice
from typing import Generic, TypeVar

from cascade._errors import DataError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough to keep the other threads busy behind one long input.
AHEAD_PER_THREAD = 16

_thread = threading.local()


def check_stopped() -> None:
    """Raise in a worker whose results are no longer wanted. Only the main thread hears Ctrl-C."""
    is_stopped = getattr(_thread, "is_stopped", None)
    if is_stopped and is_stopped():
        raise CancelledError


def stop_when(is_stopped: Callable[[], bool] | None) -> None:
    """Say what `check_stopped` asks in this thread."""
    _thread.is_stopped = is_stopped


def check_jobs(jobs: int) -> None:
    if jobs < 1:
        raise DataError(f"--jobs is {jobs}; it must be at least 1")


class ReadAhead(Generic[Item]):
    """Items whose failure to be read is held back, until the results before it are out."""

    def __init__(self, items: Iterable[Item]) -> None:
        self._error: Exception | None = None
        self.items = self._guarded(items)

    def _guarded(self, items: Iterable[Item]) -> Iterator[Item]:
        try:
            yield from items
        except Exception as error:
            self._error = error

    def check(self) -> None:
        if self._error:
            raise self._error


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Generator[Result, None, None]:
    check_jobs(jobs)
    if jobs == 1:
        return (work(item) for item in items)
    return _map_on_threads(work, ReadAhead(iter(items)), jobs)


def _map_on_threads(
    work: Callable[[Item], Result], source: ReadAhead[Item], jobs: int
) -> Generator[Result, None, None]:
    stopped = threading.Event()
    pool = ThreadPoolExecutor(jobs, initializer=stop_when, initargs=(stopped.is_set,))
    pending: deque[Future[Result]] = deque()

    def submit(count: int) -> None:
        pending.extend(pool.submit(work, item) for item in islice(source.items, count))

    try:
        submit(jobs * AHEAD_PER_THREAD)
        while pending:
            yield pending.popleft().result()
            submit(1)
        source.check()
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
