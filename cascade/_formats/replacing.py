"""Writing a file so that a failure loses nothing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from cascade._formats.files import StrPath, reporting


def temporary_name(path: Path) -> Path:
    """An unused hidden name beside `path`, so that a rename stays on one file system."""
    return path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Write a file under a temporary name, and rename it once the block succeeds."""
    with reporting(path, "write"):
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device
            with Path(path).open("wb") as file:
                yield file
            return
        final = Path(path).resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        draft = temporary_name(final)
        try:
            with draft.open("xb") as file:
                yield file
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
