"""A client of a scheduler, which knows the workers and gives up when there are none."""

import asyncio
import json
import logging
import math
import operator
import pkgutil
import time
from array import array
from collections.abc import Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager
from typing import Any
from weakref import WeakSet

import dask.config
from dask.task_spec import Task
from distributed import Client, Future

from cascade._io.errors import CascadeError, DataError
from cascade._io.progress import log
from cascade._io.text import read_text
from cascade._parallel import shard
from cascade._parallel.queues import Jobs
from cascade._parallel.targets import Queue, Target

POLL_SECONDS = 0.25

_CONNECT_SECONDS = 10
_CHECK_SECONDS = 5.0  # without workers, before asking why; and then twice as long each time, up to
_LAST_CHECK_SECONDS = 60


class Connection:
    def __init__(self, target: Target, jobs: int, stack: ExitStack) -> None:
        self._wait, self._jobs = target.wait, None
        if isinstance(target, Queue):
            stack.enter_context(_quiet_dask())
            self._jobs = Jobs(target, jobs, stack)
            self._client, self._name = self._jobs.client, target.system
        elif isinstance(target.scheduler, str):
            stack.enter_context(_quiet_dask())
            self._name = _address(target.scheduler)
            self._client = stack.enter_context(_connect(self._name, target.wait))
        else:
            self._client = target.scheduler
            self._name = getattr(self._client.scheduler, "address", "the closed client")
        self._uploads: WeakSet[Future[Any]] = WeakSet()
        stack.callback(self._release)
        self._threads: dict[str, int] = {}
        self._polled = -math.inf
        self._vigil: Iterator[None] | None = None

    def threads(self) -> dict[str, int]:
        """Of each worker that takes work. It raises once there is no hope of any."""
        if time.monotonic() - self._polled >= POLL_SECONDS:
            before, self._threads = self._threads, self._ask_for_threads()
            self._polled = time.monotonic()
            for address in before.keys() - self._threads.keys():
                log.info(f"the worker at {address} has stopped; others take its share")
            self._vigil = None if self._threads else self._vigil or self._await_workers()
            if self._vigil:
                next(self._vigil)
        return self._threads

    def upload(self, recipe: bytes) -> Future[Any]:
        """As a task and not scattered, so that the scheduler can make it again if workers die."""
        with _large_tasks():
            uploaded: Future[Any] = self._client.submit(array, "B", recipe, pure=False)
        self._uploads.add(uploaded)
        return uploaded

    def submit(
        self, data: bytes, recipes: list[Future[Any]], worker: str | None
    ) -> futures.Future[bytes]:
        """Run a shard, by preference on this worker. Cancelling the result cancels the task."""
        # Named and not pickled: a worker that cannot unpickle a task dies without a word.
        run = Task(None, pkgutil.resolve_name, f"{shard.__name__}:{shard.run.__name__}")
        with _large_tasks():
            task = self._client.submit(
                *(operator.call, run, shard.release(), data, recipes),
                pure=False,
                workers=worker and [worker],
                allow_other_workers=bool(worker),
                fifo_timeout=0,  # or a worker may take a later shard first
            )

        # Dask's own executor logs a traceback if a task is cancelled while it is fetched.
        async def fetch() -> bytes:
            try:
                result: bytes = await task
            except futures.CancelledError:
                raise self._lost() from None
            finally:
                task.release()
            return result

        return asyncio.run_coroutine_threadsafe(fetch(), self._client.loop.asyncio_loop)

    def _lost(self) -> CascadeError:
        return CascadeError(f"the connection to {self._name} is lost; see the scheduler's log")

    def logs(self) -> str:
        """Where to look when workers fail."""
        return f"the logs in {self._jobs.kept_logs()}" if self._jobs else "the workers' logs"

    def _release(self) -> None:
        """A client that is left open would keep them for as long as some traceback does."""
        for each in list(self._uploads):
            each.release()

    def _ask_for_threads(self) -> dict[str, int]:
        """A worker that has paused for want of memory does not count."""
        if self._client.status != "running":
            raise self._lost()
        workers = self._client.scheduler_info(n_workers=-1).get("workers", {})
        return {
            name: each["nthreads"] for name, each in workers.items() if each["status"] == "running"
        }

    def _await_workers(self) -> Iterator[None]:
        """A step for each look that finds none."""
        start, said, was_hopeless = time.monotonic(), "", False
        check_at = interval = _CHECK_SECONDS
        while (waited := time.monotonic() - start) < self._wait:
            if waited > check_at:
                state, fault = (
                    self._jobs.state() if self._jobs else (f"none is at {self._name}", "")
                )
                if fault and was_hopeless:  # once may be a hiccup of the queue
                    raise CascadeError(f"{fault}, and see {self.logs()}")
                if state and state != said:
                    log.info(f"waiting for workers: {(said := state)}")
                was_hopeless = bool(fault)
                interval = _CHECK_SECONDS if fault else min(2 * interval, _LAST_CHECK_SECONDS)
                check_at = waited + interval
            yield
        start_some = "" if self._jobs else f"start some with `dask worker {self._name}`, or "
        raise CascadeError(
            f"{self._name} has had no workers for {self._wait:g} s; {start_some}"
            "add a longer --wait SECONDS to the scheduler"
        )


def _large_tasks() -> dask.config.set:
    return dask.config.set({"distributed.admin.large-graph-warning-threshold": "1PB"})


def _address(scheduler: str) -> str:
    if not scheduler.endswith(".json"):
        return scheduler
    text = read_text(scheduler)
    try:
        return str(json.loads(text)["address"])
    except (ValueError, LookupError, TypeError):
        raise DataError(
            f"{scheduler} names no address; write it with `dask scheduler --scheduler-file`"
        ) from None


def _connect(address: str, wait: float) -> Client:
    try:
        return Client(address, timeout=min(wait, _CONNECT_SECONDS), set_as_default=False)
    except OSError:
        raise CascadeError(
            f"no Dask scheduler answers at {address}; start one with `dask scheduler`, "
            "or check the address"
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise DataError(f"cannot connect to {address}: {error}") from None


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs tracebacks for faults that are reported here in a line."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado")]
    levels = [each.level for each in loggers]
    for each in loggers:
        each.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for each, level in zip(loggers, levels, strict=True):
            each.setLevel(level)
