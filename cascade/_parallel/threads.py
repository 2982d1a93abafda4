"""Runs work on threads, in order, and stops it when the caller stops."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import TypeVar

from cascade._io.errors import DataError
from cascade._parallel.intake import Intake, Item, intake_of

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


def map_in_order(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, *, is_piped: bool = False
) -> Generator[Result, None, None]:
    """If the items come from a pipe, a result that is ready never waits for the next of them."""
    check_jobs(jobs)
    if jobs == 1:
        return (work(item) for item in items)
    return _map_on_threads(work, intake_of(items, is_piped), jobs)


def _map_on_threads(
    work: Callable[[Item], Result], intake: Intake[Item], jobs: int
) -> Generator[Result, None, None]:
    stopped = threading.Event()
    pool = ThreadPoolExecutor(jobs, initializer=stop_when, initargs=(stopped.is_set,))
    pending: deque[Future[Result]] = deque()
    most = jobs * AHEAD_PER_THREAD
    try:
        while pending or not intake.is_over:
            taken = intake.take(most - len(pending), is_idle=not pending)
            pending.extend(pool.submit(work, item) for item in taken)
            if pending and (pending[0].done() or len(pending) == most or intake.is_over):
                yield pending.popleft().result()
        intake.check()
    finally:
        intake.close()
        stopped.set()
        pool.shutdown(cancel_futures=True)
