"""Reading the bytes of files, which may be compressed."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from cascade._errors import DataError, FileError

StrPath: TypeAlias = str | os.PathLike[str]

GZIP = b"\x1f\x8b"


@contextmanager
def reporting(path: StrPath, action: str) -> Iterator[None]:
    """Turn the block's OS errors into one line that names the file."""
    try:
        yield
    except FileError:
        raise
    except OSError as error:
        raise FileError(f"{path}: cannot {action}: {error.strerror or error}") from error


def read_bytes(path: StrPath) -> bytes:
    """The content of a file, decompressed if it is gzip."""
    with reporting(path, "read"):
        return decompress(Path(path).read_bytes(), path)


def read_blocks(path: StrPath, size: int) -> Iterator[bytes]:
    """The same a block at a time. The last block is empty."""
    with reporting(path, "read"), Path(path).open("rb") as file:
        yield from blocks_of(file, path, size)


def blocks_of(file: io.BufferedIOBase, name: StrPath, size: int) -> Iterator[bytes]:
    """Those of an open file. A pipe's are as long as what has arrived."""
    if not isinstance(file, io.BufferedReader):  # a stand-in for standard input cannot peek
        file = io.BufferedReader(io.BytesIO(file.read()))
    read = gzip.GzipFile(fileobj=file).read if file.peek().startswith(GZIP) else file.read1
    with _unpacking(name):
        while block := read(size):
            yield block
    yield b""


def decompress(data: bytes, name: StrPath) -> bytes:
    with _unpacking(name):
        return gzip.decompress(data) if data.startswith(GZIP) else data


@contextmanager
def _unpacking(name: StrPath) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise DataError(f"{name}: damaged gzip data ({error}); copy the file again") from error
