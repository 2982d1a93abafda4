"""Where work runs."""

import atexit
import os
from collections.abc import Callable, Generator, Iterable
from contextlib import ExitStack
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self, TypeAlias
from weakref import WeakSet

from cascade._io.errors import CascadeError
from cascade._parallel.intake import Item, intake_of
from cascade._parallel.threads import Result, check_jobs, map_in_order

if TYPE_CHECKING:
    from distributed import Client

    from cascade._parallel.dispatch import Dispatcher
else:

    class Client:
        """Stands for Dask's in annotations, since Dask may not be installed."""


Scheduler: TypeAlias = str | Client | None
"""What `--scheduler` takes, or a Dask client, which is left open. None means local threads."""


class Workers:
    """Local threads, or the workers of a scheduler. With a batch queue, `jobs` counts its jobs.

    Nothing is connected or submitted until the first item is mapped, and then it lasts until the
    `with` block ends.
    """

    def __init__(
        self, jobs: int = 1, scheduler: Scheduler = None, *, most: int | None = None
    ) -> None:
        """`most` is the number of items, if it is known: further jobs would be idle."""
        check_jobs(jobs)
        self._jobs, self._target = min(jobs, most or jobs), None
        self._dispatcher: Dispatcher | None = None
        self._stack = ExitStack()
        self._maps: WeakSet[Generator[object, None, None]] = WeakSet()
        if scheduler is not None:
            from cascade._parallel.targets import target_of

            self._target = target_of(scheduler)
        if self._target and not find_spec("distributed"):
            raise missing_extra("Dask")

    @property
    def is_remote(self) -> bool:
        return self._target is not None

    @property
    def threads(self) -> int:
        """For the work that stays in this process."""
        return min(self._jobs, usable_cores()) if self.is_remote else self._jobs

    def map(
        self, work: Callable[[Item], Result], items: Iterable[Item], *, is_piped: bool = False
    ) -> Generator[Result, None, None]:
        """`work(item)` for each item, in order, reading only a little ahead.

        If the items come from a pipe, they are read on another thread, so that a result that is
        ready never waits for the next of them.

        On a cluster `work` is pickled once, as is each `Portable` in it or in the items for as
        long as that lives. An item may be worked on twice. Warnings and errors arrive here, at
        their item's turn.
        """
        if self._target and not self._dispatcher:
            from cascade._parallel.dispatch import Dispatcher

            self._dispatcher = Dispatcher(self._target, self._jobs, self._stack)
            # For results that are never read to their end. Dask's own handlers run after this.
            atexit.register(self._stack.close)
            self._stack.callback(atexit.unregister, self._stack.close)
        if self._dispatcher:
            results = self._dispatcher.map(work, intake_of(items, is_piped))
        else:
            results = map_in_order(work, items, self._jobs, is_piped=is_piped)
        self._maps.add(results)
        return results

    def map_once(
        self, work: Callable[[Item], Result], items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        """As `map`, outside a `with` block: the workers are let go when the results end."""
        with self:
            yield from self.map(work, items)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._dispatcher = None
        with self._stack:
            for each in list(self._maps):  # one that was left halfway ends before its client
                each.close()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0))


def missing_extra(what: str) -> CascadeError:
    return CascadeError(f"--scheduler needs {what}; run pip install 'cascade-fst[cluster]'")
