"""Takes a map's items ahead of its results."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from queue import Empty, Queue
from typing import Generic, TypeVar

Item = TypeVar("Item")

_MOMENT = 0.002  # seconds; an item that takes longer is not at hand


class Intake(Generic[Item]):
    """Reads on the caller's thread, which a user's iterable may insist on, as a cursor does.

    A failure to read is held back for `check`, until the results before it are out.
    """

    def __init__(self, items: Iterable[Item]) -> None:
        self.is_over = False
        self._items = iter(items)
        self._error: Exception | None = None

    def take(self, count: int, *, is_idle: bool) -> Iterator[Item]:
        """Up to `count`. If the caller `is_idle`, there are none only when the items are over."""
        for number in range(0 if self.is_over else count):
            try:
                item = self._next(None if is_idle and not number else _MOMENT)
            except _NotYet:
                return
            except Exception as error:
                self.is_over = True
                self._error = None if isinstance(error, StopIteration) else error
                return
            yield item

    def check(self) -> None:
        if self._error:
            raise self._error

    def close(self) -> None:
        """No more will be taken."""

    def _next(self, patience: float | None) -> Item:
        return next(self._items)


class PipeIntake(Intake[Item]):
    """Reads on a thread of its own, since the next item may wait for the last result.

    That thread is a daemon, because nothing can interrupt its read.
    """

    def __init__(self, items: Iterable[Item]) -> None:
        super().__init__(items)
        self._arrived: Queue[tuple[Item] | Exception] = Queue(1)
        self._reader = threading.Thread(target=self._read, daemon=True)

    def close(self) -> None:
        self.is_over = True
        with suppress(Empty):
            self._arrived.get_nowait()  # the reader may be waiting for room

    def _next(self, patience: float | None) -> Item:
        if self._reader.ident is None:
            self._reader.start()
        try:
            arrived = self._arrived.get(timeout=patience)
        except Empty:
            raise _NotYet from None
        if isinstance(arrived, Exception):
            raise arrived
        return arrived[0]

    def _read(self) -> None:
        try:
            while not self.is_over:
                self._arrived.put((next(self._items),))
        except Exception as error:  # StopIteration too
            self._arrived.put(error)


def intake_of(items: Iterable[Item], is_piped: bool) -> Intake[Item]:
    return PipeIntake(items) if is_piped else Intake(items)


class _NotYet(Exception):
    pass
