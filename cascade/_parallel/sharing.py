"""Large values, which reach each worker once and not with every shard."""

import os
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar

from cascade._io.errors import FileError
from cascade._io.files import StrPath, reporting

Value = TypeVar("Value")
Arguments = ParamSpec("Arguments")


class Portable:
    """An immutable object that each worker makes once, and keeps while this one lives."""

    def _recipe(self) -> Callable[[], object]:
        """What a worker calls to make it. It is pickled, and may hold other portables."""
        raise NotImplementedError


class Shared(Portable, Generic[Value]):
    """`Shared(make, *arguments).value` is made at its first use, once in each process."""

    def __init__(
        self,
        make: Callable[Arguments, Value],
        *arguments: Arguments.args,
        **keywords: Arguments.kwargs,
    ) -> None:
        self._make = partial(make, *arguments, **keywords)
        self._made: list[Value] = []
        self._lock = threading.Lock()

    @staticmethod
    def of(value: Value) -> "Shared[Value]":
        """A value that can be pickled as it is."""
        return Shared(_same, value)

    @property
    def value(self) -> Value:
        with self._lock:
            if not self._made:
                self._made.append(self._make())
        return self._made[0]

    def _recipe(self) -> Callable[[], object]:
        return partial(Shared, self._make)


def _same(value: Value) -> Value:
    return value


class SharedFile(os.PathLike[str]):
    """A file that workers open themselves. Messages name it as it was given.

    Unpickling it fails where the file is absent, or is not the one that it was made from.
    """

    def __init__(self, path: StrPath) -> None:
        self._name, self._path = str(path), Path(path).absolute()
        with reporting(path, "read"):
            self._stamp = self._current_stamp()

    def __fspath__(self) -> str:
        return str(self._path)

    def __str__(self) -> str:
        return self._name

    def fault(self) -> str | None:
        """Why this process cannot use the file."""
        try:
            return None if self._current_stamp() == self._stamp else "it has another size or date"
        except OSError as error:
            return error.strerror

    def _current_stamp(self) -> tuple[int, int]:
        with self._path.open("rb") as file:  # opening it makes NFS refresh what it knows
            status = os.fstat(file.fileno())
        return status.st_size, status.st_mtime_ns

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        if fault := self.fault():
            raise FileError(
                f"{self._path}: the worker on {os.uname().nodename} cannot use it ({fault}); "
                "keep it, unchanged, on a file system that all workers share"
            )
