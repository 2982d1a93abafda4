"""The one way in which a user's file is opened. It may be compressed, and `-` is standard input."""

import io
import mmap
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import IO, TypeAlias, cast

from cascade._io import compression
from cascade._io.errors import CascadeError, DataError, FileError
from cascade._io.mapping import MappedFile

StrPath: TypeAlias = str | os.PathLike[str]

HEAD_BYTES = 1 << 16
_BLOCK_BYTES = 1 << 16


@contextmanager
def reporting(path: StrPath, action: str) -> Iterator[None]:
    """Turn the block's OS errors into one line that names the file."""
    try:
        yield
    except FileError:
        raise
    except OSError as error:
        raise FileError(f"{path}: cannot {action}: {error.strerror or error}") from error


def file_name(path: StrPath) -> str:
    """What a message calls it."""
    return "standard input" if str(path) == "-" else str(path)


def is_stream(path: StrPath) -> bool:
    """Whether it can be read only once."""
    with reporting(path, "read"):
        return os.fspath(path) == "-" or Path(path).is_fifo() or Path(path).is_char_device()


def read_blocks(path: StrPath, size: int = _BLOCK_BYTES) -> Iterator[bytes]:
    """The content, unpacked. A pipe's blocks are as long as what has arrived.

    The first has a whole line, or else enough to hold any mark. The last, and no other, is empty.
    """
    name = file_name(path)
    first, blocks = _gathered(_stored_blocks(path, size))
    if compression.is_compressed(first):
        first, blocks = _gathered(compression.unpacked(first, blocks, size, name))
    compression.check_plain(first, name)
    if first:
        yield first
        yield from blocks
    yield b""


def read_bytes(path: StrPath) -> bytes:
    most = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    content = io.BytesIO()
    for block in read_blocks(path, 1 << 20):
        if content.tell() + len(block) > most // 2:
            raise DataError(
                f"{file_name(path)}: it is read whole, and would fill over half of the "
                f"{most / 1e9:.0f} GB of memory; prune it, or use a larger machine"
            )
        content.write(block)
    return content.getvalue()


def read_head(path: StrPath) -> bytes:
    """Enough to tell a format by. A fault is left for whoever reads the file to report."""
    head = b""
    with suppress(CascadeError):
        for block in read_blocks(path):
            if len(head := head + block) >= HEAD_BYTES:
                break
    return head[:HEAD_BYTES]


class Content(os.PathLike[str]):
    """A path that can be read any number of times. A pipe is copied to a temporary file first."""

    def __init__(self, path: StrPath) -> None:
        self._path = path
        self._copy = _copied(read_blocks(path), str(self)) if is_stream(path) else None

    def __str__(self) -> str:
        return file_name(self._path)

    def __fspath__(self) -> str:
        return _path_of(self._copy) if self._copy else os.fspath(self._path)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """To seek in. Compressed data is unpacked to a temporary file, once."""
        with reporting(self, "read"):
            copy = self._unpacked
            with Path(_path_of(copy) if copy else self).open("rb") as file:
                yield file

    def mapped(self) -> mmap.mmap:
        """It must not be empty."""
        with self.open() as file:
            return MappedFile(file)

    @cached_property
    def _unpacked(self) -> IO[bytes] | None:
        is_packed = compression.is_packed(next(_stored_blocks(self, 512), b""))
        return _copied(read_blocks(self), str(self)) if is_packed else None


def _stored_blocks(path: StrPath, size: int) -> Iterator[bytes]:
    with reporting(file_name(path), "read"), _opened(path) as file:
        yield from iter(partial(file.read1, size), b"")


def _opened(path: StrPath) -> AbstractContextManager[io.BufferedIOBase]:
    if os.fspath(path) != "-":
        return Path(path).open("rb")
    if sys.stdin is None:
        raise FileError("standard input is closed; name a file")
    if sys.stdin is not sys.__stdin__:
        return nullcontext(cast(io.BufferedIOBase, sys.stdin.buffer))
    # Python aborts at its exit if a thread is still waiting in `sys.stdin` itself.
    return open(0, "rb", closefd=False)


def _gathered(blocks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The start and the rest. A pipe may bring a mark in pieces, or a line and then nothing."""
    first = b""
    for block in blocks:
        if len(first := first + block) >= compression.MARK_BYTES or b"\n" in block:
            break
    return first, blocks


def _copied(blocks: Iterable[bytes], name: str) -> IO[bytes]:
    import tempfile

    with reporting(tempfile.gettempdir(), f"write a copy of {name}"):
        copy = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as its content)
        copy.writelines(blocks)
        copy.flush()
    return copy


def _path_of(copy: IO[bytes]) -> str:
    """A copy has no name of its own, so that it is gone even if the process is killed."""
    return f"/proc/self/fd/{copy.fileno()}"
