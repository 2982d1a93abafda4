"""Kaldi's tables of matrices, ark and scp. A matrix is read only when it is asked for."""

import gzip
import re
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import IO, NoReturn, Self

from cascade._errors import CascadeError, DataError
from cascade._formats.files import reporting
from cascade._formats.kaldi_matrix import MATRIX_START, Matrix, read_matrix, skip_matrix
from cascade._formats.listing import is_scp, locate, scp_entries

_GZIP = b"\x1f\x8b"
_HEAD = 1024
_KEY = re.compile(rb"(?:\xef\xbb\xbf)?\s*([^\0- ]+)[ \t]")
_TARGET = re.compile(r"(?P<path>.+?)(?::(?P<offset>\d{1,18}))?(?:\[(?P<range>[\d:, ]*)\])?")
_SPAN = re.compile(r"(\d{1,9}):(\d{1,9})")
_FEATURE_COMMAND = re.compile(r"\b(ark|scp)[,\w]*:|-(feats|matrix)\b|\.(ark|mat)\b")
# Kaldi lets a range run this far past the last row, since segment times are rounded.
_ROW_TOLERANCE = 3


@dataclass(frozen=True)
class Entry:
    key: str
    place: str  # for messages
    read: Callable[[], Matrix]

    @classmethod
    def failing(cls, key: str, place: str, error: CascadeError) -> Self:
        def read() -> NoReturn:
            raise error

        return cls(key, place, read)


def read_table(path: Path, allow_pipes: bool, encoding: str | None) -> list[Entry]:
    """An scp, an ark, or a file of one matrix, whose key is the file's stem."""
    if is_scp(path):
        return list(_in_scp(path, allow_pipes, encoding))
    if not (entries := list(_in_ark(_Archive(path)))):
        raise DataError(f"{path}: the file is empty; give a Kaldi archive of matrices")
    return entries


def is_table(path: Path) -> bool:
    """Whether a file starts as a table of matrices does, or is a list that leads to one."""
    if is_scp(path):
        try:
            _, _, target = next(scp_entries(path, "latin-1"))
        except DataError:
            return False
        return _names_matrix(target, path.parent)
    head = _head(path, 0)
    key = _KEY.match(head)
    if key and re.match(rb"[ \t]*\[ *\r?\n|\0B", head[key.end() :]):
        return MATRIX_START.match(head, key.end()) is not None
    return head.startswith(b"\0B") and MATRIX_START.match(head) is not None


def _names_matrix(target: str, folder: Path) -> bool:
    name, offset, _ = _parts(target)
    if name.endswith("|"):
        return _FEATURE_COMMAND.search(name) is not None
    if (path := locate(name, folder)).is_file():
        return MATRIX_START.match(_head(path, offset)) is not None
    return offset > 0 or path.suffix in (".ark", ".mat")


def _head(path: Path, offset: int) -> bytes:
    with path.open("rb") as file:
        start = file.tell()  # /dev/stdin may share its position with standard input
        try:
            content = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP) else file
            content.seek(start + offset)
            return content.read(_HEAD)
        except (OSError, EOFError, zlib.error):
            return b""
        finally:
            file.seek(start)


class _Archive:
    """A file to seek in. Gzip data or a pipe is copied to a temporary file, once."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with reporting(self.path, "read"):
            copy = self._copy
            with (Path(copy.name) if copy else self.path).open("rb") as file:
                yield file

    def matrix_at(self, offset: int, place: str) -> Matrix:
        with self.open() as file:
            file.seek(offset)
            return read_matrix(file, place)

    @cached_property
    def _copy(self) -> IO[bytes] | None:
        with self.path.open("rb") as file:
            is_gzip = file.peek(2).startswith(_GZIP)
            if file.seekable() and not is_gzip:
                return None
            copy = tempfile.NamedTemporaryFile()  # noqa: SIM115 (it lasts as long as the archive)
            try:
                shutil.copyfileobj(gzip.GzipFile(fileobj=file) if is_gzip else file, copy)
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise DataError(
                    f"{self.path}: damaged gzip data ({error}); copy the file again"
                ) from None
            copy.flush()
            return copy


def _in_ark(archive: _Archive) -> Iterator[Entry]:
    """Damage after the first matrix ends the table with an entry that fails."""
    with archive.open() as file:
        start = 0
        while (head := file.read(_HEAD)).strip():
            found = None if MATRIX_START.match(head) else _KEY.match(head)
            key = found[1].decode(errors="replace") if found else archive.path.stem
            place = f"{archive.path}, {key if found else f'byte {start}'}"
            offset = file.seek(start + (found.end() if found else 0))
            try:
                skip_matrix(file, place)
            except DataError as error:
                if start == 0:
                    raise
                yield Entry.failing(key, place, error)
                return
            yield Entry(key, place, partial(archive.matrix_at, offset, place))
            start = file.tell()


def _in_scp(scp: Path, allow_pipes: bool, encoding: str | None) -> Iterator[Entry]:
    shared = cache(lambda name: _Archive(locate(name, scp.parent)))

    def read(target: str, place: str) -> Matrix:
        name, offset, ranges = _parts(target)
        if not name.endswith("|"):
            archive = shared(name) if offset else _Archive(locate(name, scp.parent))
            matrix = archive.matrix_at(offset, f"{place} ({archive.path}, byte {offset})")
        elif allow_pipes:
            matrix = _output_of(name[:-1], place)
        else:
            raise DataError(
                f"{place}: this entry is a shell command; if you trust the list, "
                "let it run with --allow-pipes"
            )
        return matrix if ranges is None else _within(matrix, ranges, place)

    for place, key, target in scp_entries(scp, encoding):
        yield Entry(key, place, partial(read, target, place))


def _parts(target: str) -> tuple[str, int, str | None]:
    """The path, offset and ranges of `path:offset[ranges]`."""
    found = _TARGET.fullmatch(target)
    assert found
    return found["path"], int(found["offset"] or 0), found["range"]


def _output_of(command: str, place: str) -> Matrix:
    with reporting(place, "run the command"), tempfile.TemporaryFile() as output:
        done = subprocess.run(command, shell=True, stdin=subprocess.DEVNULL, stdout=output)
        if done.returncode:
            raise DataError(f"{place}: the command ended with status {done.returncode}; mend it")
        output.seek(0)
        return read_matrix(output, place)


def _within(matrix: Matrix, ranges: str, place: str) -> Matrix:
    """`first:last` of the rows, and perhaps of the columns. Kaldi's ranges include both ends."""

    def span(text: str, size: int) -> slice:
        if text == ":":
            return slice(None)
        if (ends := _SPAN.fullmatch(text)) and int(ends[1]) <= int(ends[2]) < size:
            return slice(int(ends[1]), int(ends[2]) + 1)
        raise DataError(
            f"{place}: [{ranges}] is no range of a matrix of {matrix.shape[0]} × "
            f"{matrix.shape[1]}; write first:last, counting from 0"
        )

    rows, _, columns = ranges.replace(" ", "").partition(",")
    return matrix[span(rows, len(matrix) + _ROW_TOLERANCE), span(columns or ":", matrix.shape[1])]
