"""What a Dask worker does with a shard."""

import gc
import hashlib
import logging
import os
import pickle
import sys
import threading
import time
import traceback
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cloudpickle
from distributed import Worker, get_worker

from cascade._io.errors import CascadeError
from cascade._io.progress import log
from cascade._parallel.sharing import Shared
from cascade._parallel.threads import check_stopped, stop_when


@dataclass(frozen=True)
class Message:
    """A warning. Of those that were logged with the same `extra={"once": ...}`, one is shown."""

    level: int
    text: str
    once: object


@dataclass
class Outcome:
    result: Any = None
    error: Exception | None = None
    messages: list[Message] = field(default_factory=list)


_HOST = os.uname().nodename
_FORGET_SECONDS = 1

_thread = threading.local()
_portables: dict[str, Shared[object]] = {}


@cache
def release() -> str:
    """The hash of the sources tells apart checkouts that have one version number."""
    sources = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        sources.update(path.read_bytes())
    python = "{}.{}".format(*sys.version_info)
    return f"Cascade {version('cascade-fst')} ({sources.hexdigest()[:8]}) on Python {python}"


def run(expected: str, shard: bytes, recipes: Sequence["array[int]"]) -> bytes:
    """The pickled outcomes, as far as the first error, and the seconds that they took.

    Every release must keep this name and these arguments, so that it can refuse another's work.
    """
    if expected != release():
        raise CascadeError(
            f"the worker on {_HOST} has {release()}, but this is {expected}; "
            "start the workers from this installation"
        )
    keys, work, items = pickle.loads(shard)
    start, outcomes = time.perf_counter(), []
    with _in_task(dict(zip(keys, map(_kept, keys, recipes), strict=True))):
        for item in items:
            outcomes.append(_attempt(work, item))
            if outcomes[-1].error:
                break
    return bytes(cloudpickle.dumps((outcomes, time.perf_counter() - start)))


def made(key: str) -> object:
    """This worker's copy of a portable."""
    return _thread.portables[key].value


def _kept(key: str, recipe: "array[int]") -> Shared[object]:
    new, worker = Shared(_follow, recipe), get_worker()
    if (kept := _portables.setdefault(key, new)) is new:
        worker.loop.add_callback(_forget_in_time, worker, key)
    return kept


def _forget_in_time(worker: Worker, key: str) -> None:
    """A portable lasts until Dask drops its recipe, as it does when the client goes away."""
    if key in worker.data:
        worker.loop.call_later(_FORGET_SECONDS, _forget_in_time, worker, key)
        return
    del _portables[key]
    if not _portables:
        gc.collect()  # a traceback may hold a model in a cycle, and an idle worker seldom collects


def _follow(recipe: "array[int]") -> object:
    with _collecting([]):  # the client has heard these warnings, when it made its own
        return pickle.loads(recipe)()


def _attempt(work: bytes, item: bytes) -> Outcome:
    check_stopped()
    outcome = Outcome()
    try:
        with _collecting(outcome.messages):
            outcome.result = pickle.loads(work).value(pickle.loads(item))
    except Exception as error:
        if not isinstance(error, CascadeError):
            error.add_note(f"On the worker on {_HOST}:\n{traceback.format_exc()}")
        outcome.error = error
    return outcome


@contextmanager
def _in_task(portables: dict[str, Shared[object]]) -> Iterator[None]:
    """Dask cannot interrupt a thread. It only marks the task, for a search to notice."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    stop_when(lambda: task is not None and task.state == "cancelled")
    _thread.portables = portables
    try:
        yield
    finally:
        del _thread.portables
        stop_when(None)


@contextmanager
def _collecting(messages: list[Message]) -> Iterator[None]:
    outer, _thread.messages = getattr(_thread, "messages", None), messages
    try:
        yield
    finally:
        _thread.messages = outer


def _divert(record: logging.LogRecord) -> bool:
    messages = getattr(_thread, "messages", None)
    if messages is not None:
        messages.append(Message(record.levelno, record.getMessage(), vars(record).get("once")))
    return messages is None


log.addFilter(_divert)
