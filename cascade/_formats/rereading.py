"""Inputs that are checked in one pass and used in another, and never held in memory."""

import mmap
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from io import BufferedIOBase
from itertools import islice
from pathlib import Path
from typing import IO, cast

from cascade._formats.files import GZIP, blocks_of, reporting
from cascade._formats.text import line_blocks, lines_of

_BLOCK_BYTES = 1 << 16


class Content:
    """The bytes of a file, decompressed. `-` is standard input.

    What can be read only once, such as a pipe, is copied to a temporary file first.
    """

    def __init__(self, path: Path) -> None:
        self.name, self._path = _name(path), path
        self._copy = self._copied(_blocks(path)) if _is_stream(path) else None

    def blocks(self) -> Iterator[bytes]:
        return _blocks(self._file())

    def head(self) -> bytes:
        """Enough to tell the format by."""
        head = b""
        for block in self.blocks():
            if len(head := head + block) >= _BLOCK_BYTES:
                break
        return head

    def mapped(self) -> mmap.mmap:
        """It must not be empty."""
        with reporting(self.name, "read"), self._file().open("rb") as file:
            plain = self._copied(self.blocks()) if file.peek().startswith(GZIP) else file
            return mmap.mmap(plain.fileno(), 0, access=mmap.ACCESS_READ)

    def _file(self) -> Path:
        """A copy has no name, so that it is gone even if the process is killed."""
        return Path(f"/proc/self/fd/{self._copy.fileno()}") if self._copy else self._path

    def _copied(self, blocks: Iterable[bytes]) -> IO[bytes]:
        with reporting(tempfile.gettempdir(), f"write a copy of {self.name}"):
            copy = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the content)
            copy.writelines(blocks)
            copy.flush()
        return copy


class Lines:
    """Making it reads the text through, so that a fault in it is raised before any work."""

    def __init__(self, content: Content, encoding: str | None) -> None:
        self._content, self._encoding = content, encoding
        self._count = sum(1 for _ in self._read())

    def __iter__(self) -> Iterator[str]:
        return islice(self._read(), self._count)  # the results may be appended to this very file

    def __len__(self) -> int:
        return self._count

    def _read(self) -> Iterator[str]:
        return lines_of(self._content.blocks(), self._content.name, self._encoding)


def lines_at(path: Path, encoding: str | None) -> Iterable[Iterable[str]]:
    """Runs of lines that are at hand: a file's, checked first; or what a pipe has brought."""
    if not _is_stream(path):
        return [Lines(Content(path), encoding)]
    return line_blocks(_blocks(path), _name(path), encoding)


def _is_stream(path: Path) -> bool:
    with reporting(path, "read"):
        return str(path) == "-" or path.is_fifo() or path.is_char_device()


def _name(path: Path) -> str:
    return "standard input" if str(path) == "-" else str(path)


def _blocks(path: Path) -> Iterator[bytes]:
    with reporting(_name(path), "read"), _opened(path) as file:
        yield from blocks_of(file, _name(path), _BLOCK_BYTES)


def _opened(path: Path) -> AbstractContextManager[BufferedIOBase]:
    return (
        nullcontext(cast(BufferedIOBase, sys.stdin.buffer)) if str(path) == "-" else path.open("rb")
    )
