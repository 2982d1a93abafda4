"""Files without a name, which vanish with the process however that ends."""

import mmap
import os
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from cascade._errors import FileError


def scratch_folder() -> str:
    """Not /tmp unless it must be: on many systems that is itself in memory."""
    return os.environ.get("TMPDIR") or ("/var/tmp" if os.access("/var/tmp", os.W_OK) else "/tmp")


class ScratchFile:
    def __init__(self) -> None:
        self._folder = scratch_folder()
        self.size = 0
        with self._reporting():
            self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        self.close = weakref.finalize(self, self._file.close)

    def append(self, data: bytes | memoryview) -> None:
        rest = np.frombuffer(data, np.uint8)
        with self._reporting():
            while len(rest):
                written = os.pwrite(self._file.fileno(), rest.data, self.size)
                self.size, rest = self.size + written, rest[written:]

    def read_into(self, out: NDArray[np.uint8], offset: int) -> None:
        with self._reporting():
            while len(out):
                if not (read := os.preadv(self._file.fileno(), [out.data], offset)):
                    raise OSError("a file was cut short")
                offset, out = offset + read, out[read:]

    def mapped(self) -> mmap.mmap:
        """The content, which outlives this object."""
        with self._reporting():
            return mmap.mmap(self._file.fileno(), self.size, access=mmap.ACCESS_READ)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise FileError(
                f"{self._folder}: cannot keep scratch files there: {error.strerror or error}; "
                "set TMPDIR to a folder on a disk with room"
            ) from None
