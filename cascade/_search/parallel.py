"""Runs searches on threads, in order, and stops them when the caller stops."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from itertools import islice
from typing import TypeVar

from cascade._errors import DataError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Enough to keep the other threads busy behind one long input.
_AHEAD_PER_JOB = 16

_worker = threading.local()


def check_stopped() -> None:
    """Raise in a worker whose results are no longer wanted. Only the main thread hears Ctrl-C."""
    if hasattr(_worker, "stopped") and _worker.stopped.is_set():
        raise CancelledError


def check_jobs(jobs: int) -> None:
    if jobs < 1:
        raise DataError(f"--jobs is {jobs}; it must be at least 1")


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Iterator[Result]:
    check_jobs(jobs)
    return map(work, items) if jobs == 1 else _map_on_threads(work, iter(items), jobs)


def _map_on_threads(
    work: Callable[[Item], Result], items: Iterator[Item], jobs: int
) -> Iterator[Result]:
    stopped = threading.Event()
    pool = ThreadPoolExecutor(jobs, initializer=lambda: setattr(_worker, "stopped", stopped))
    pending: deque[Future[Result]] = deque()
    try:
        pending.extend(pool.submit(work, item) for item in islice(items, jobs * _AHEAD_PER_JOB))
        while pending:
            yield pending.popleft().result()
            pending.extend(pool.submit(work, item) for item in islice(items, 1))
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
