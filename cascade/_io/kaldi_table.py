"""Kaldi's tables of matrices, ark and scp. A matrix is read only when it is asked for."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from typing import IO, NoReturn, Self

from cascade._io.commands import output_of
from cascade._io.encodings import codec_of
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import Content
from cascade._io.kaldi_matrix import Matrix, read_matrix, skip_matrix
from cascade._io.kinds import KALDI_KEY, MATRIX
from cascade._io.listing import Target, is_scp, locate, scp_entries, target_of
from cascade._io.text import decode

_HEAD = 1024
_KEY, _MATRIX = re.compile(KALDI_KEY), re.compile(MATRIX)
_SPAN = re.compile(r"(\d{1,9}):(\d{1,9})")
_OPEN_ARCHIVES = 256  # each may hold a temporary file open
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
    if not (entries := list(_in_ark(path, encoding))):
        raise DataError(f"{path}: the file is empty; give a Kaldi archive of matrices")
    return entries


def _in_ark(path: Path, encoding: str | None) -> Iterator[Entry]:
    """Damage after the first matrix ends the table with an entry that fails."""
    archive = Content(path)
    with archive.open() as file:
        if (codec := codec_of(_next_head(file))) != "utf-8":
            raise DataError(
                f"{archive}: it is {codec} text, which no Kaldi table is; save it as UTF-8"
            )
        is_first = True
        while head := _next_head(file):
            start = file.tell()
            found = None if _MATRIX.match(head) else _KEY.match(head)
            key = found[1].decode(errors="replace") if found else path.stem
            place = f"{archive}, {key if found else f'byte {start}'}"
            offset = file.seek(start + (found.end() if found else 0))
            try:
                skip_matrix(file, place)
            except DataError as error:
                if is_first:
                    raise
                yield Entry.failing(key, place, error)
                return
            key = decode(found[1], place, encoding) if found else key
            yield Entry(key, place, partial(_matrix_at, archive, offset, place))
            is_first = False


def _next_head(file: IO[bytes]) -> bytes:
    """Move past white space, and show what follows it."""
    while head := file.read(_HEAD):
        if rest := head.lstrip():
            start = file.seek(file.tell() - len(rest))
            head = file.read(_HEAD)
            file.seek(start)
            break
    return head


def _matrix_at(archive: Content, offset: int, place: str) -> Matrix:
    with archive.open() as file:
        file.seek(offset)
        return read_matrix(file, place)


def _in_scp(scp: Path, allow_pipes: bool, encoding: str | None) -> Iterator[Entry]:
    firsts: dict[str, tuple[str, int]] = {}  # the key and the offset that a file is first named by

    @lru_cache(_OPEN_ARCHIVES)
    def archive_named(name: str) -> Content:
        path, beside = locate(name, scp.parent), scp.parent / Path(name).name
        is_moved = not os.path.lexists(path) and _has_key(beside, *firsts[name])
        return Content(beside if is_moved else path)

    def read(target: Target, place: str) -> Matrix:
        if target.command is None:
            archive, offset = archive_named(target.name), target.offset
            matrix = _matrix_at(archive, offset, f"{place} ({archive}, byte {offset})")
        else:
            with output_of(target.command, place, is_allowed=allow_pipes) as output:
                matrix = read_matrix(output, place)
        return matrix if target.ranges is None else _within(matrix, target.ranges, place)

    for place, key, listed in scp_entries(scp, encoding):
        target = target_of(listed)
        firsts.setdefault(target.name, (key, target.offset))
        yield Entry(key, place, partial(read, target, place))


def _has_key(archive: Path, key: str, offset: int) -> bool:
    """By this an archive is known that has been moved along with its list."""
    mark = f"{key} ".encode()
    with suppress(CascadeError), Content(archive).open() as file:
        file.seek(max(offset - len(mark), 0))
        return offset >= len(mark) and file.read(len(mark)) == mark
    return False


def _within(matrix: Matrix, ranges: str, place: str) -> Matrix:
    """`first:last` of the rows, and perhaps of the columns. Kaldi's ranges include both ends."""

    def span(text: str, size: int, tolerance: int) -> slice:
        if text == ":":
            return slice(None)
        if ends := _SPAN.fullmatch(text):
            first, last = map(int, ends.groups())
            if first < size and first <= last < size + tolerance:
                return slice(first, last + 1)
        raise DataError(
            f"{place}: [{ranges}] is no range of a matrix of {matrix.shape[0]} × "
            f"{matrix.shape[1]}; write first:last, counting from 0"
        )

    rows, _, columns = ranges.replace(" ", "").partition(",")
    height, width = matrix.shape
    return matrix[span(rows, height, _ROW_TOLERANCE), span(columns or ":", width, 0)]
