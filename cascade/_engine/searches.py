"""Graphs that are prepared once and shared, and a search for each thread."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

from cascade._parallel.threads import check_stopped

Prepared = TypeVar("Prepared")
Search = TypeVar("Search")


class Searches(Generic[Prepared, Search]):
    """Lends each thread a search of its own. A search is reused, for its caches."""

    def __init__(
        self,
        prepare: Callable[[], Prepared],
        create: Callable[[Prepared, Callable[[], None]], Search],
    ) -> None:
        self._prepare, self._create = prepare, create
        self._prepared: Prepared | None = None
        self._idle: list[Search] = []
        self._lock = threading.Lock()

    def prepared(self) -> Prepared:
        with self._lock:
            if self._prepared is None:
                self._prepared = self._prepare()
            return self._prepared

    @contextmanager
    def borrow(self) -> Iterator[Search]:
        """A search that fails is dropped, since its caches may be half written."""
        prepared = self.prepared()
        with self._lock:
            search = self._idle.pop() if self._idle else self._create(prepared, check_stopped)
        yield search
        self._idle.append(search)
