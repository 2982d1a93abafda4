"""Files that are mapped into memory, which another program may overwrite meanwhile."""

import mmap
import os
from typing import IO, Self

from cascade._io.errors import FileError
from cascade._native import _watch


class MappedFile(mmap.mmap):
    """If it is overwritten while it is being read, the process ends with the error's line."""

    _fault: str
    _watch: _watch.Watch

    def __new__(cls, file: IO[bytes]) -> Self:
        """The file was opened by its path, and is not empty."""
        self = super().__new__(cls, file.fileno(), 0, access=mmap.ACCESS_READ)
        self._fault = (
            f"{file.name} was overwritten while it was in use; start again. To replace a model "
            "that is open, copy the new one beside it and rename the folders"
        )
        line = f"cascade: error: {FileError(self._fault)}\n".encode(errors="backslashreplace")
        path = os.fsencode(os.path.realpath(file.name))
        self._watch = _watch.Watch(file.fileno(), path, line)
        return self


def check_unchanged(*buffers: object) -> None:
    """Raise if one is a `MappedFile` that has been overwritten, or a memoryview of one."""
    for each in buffers:
        mapped = each.obj if isinstance(each, memoryview) else each
        if isinstance(mapped, MappedFile) and mapped._watch.has_changed():
            raise FileError(mapped._fault)
