"""One Kaldi matrix: text, binary or compressed. Only this module imports kaldi_io."""

import io
import os
import re
import struct
import threading
import warnings
from functools import cache
from typing import IO, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError

Matrix: TypeAlias = NDArray[np.floating]

# The layout of the sizes, and the bytes for each column and for each value.
_BINARY = {
    b"\0BFM ": ("<xixi", 0, 4),
    b"\0BDM ": ("<xixi", 0, 8),
    b"\0BCM ": ("<8xii", 8, 1),
    b"\0BCM2 ": ("<8xii", 0, 2),
    b"\0BCM3 ": ("<8xii", 0, 1),
}
_HEAD = 32
_BLOCK = 1 << 13
_MOST_COLUMNS = 1_000_000
_IMPORTING = threading.Lock()


def skip_matrix(file: IO[bytes], place: str) -> None:
    """Move past the matrix that starts here, having checked that all of it is there."""
    start = file.tell()
    head = file.read(_HEAD)
    if head.startswith(b"\0B"):
        end = start + _binary_size(head, place)
        if end > file.seek(0, os.SEEK_END):
            raise _cut_short(place)
        file.seek(end)
    elif head.lstrip().startswith(b"["):
        file.seek(start)
        while (end := (block := file.read(_BLOCK)).find(b"]")) < 0:
            if not block:
                raise _cut_short(place)
        file.seek(end + 1 - len(block), os.SEEK_CUR)
    else:
        raise _no_matrix(place) if head else _cut_short(place)


def read_matrix(file: IO[bytes], place: str) -> Matrix:
    start = file.tell()
    skip_matrix(file, place)
    size = file.tell() - start
    file.seek(start)
    data = file.read(size)
    if data.startswith(b"\0BCM"):
        return _decompressed(data)
    if not data.startswith(b"\0B"):
        data = _as_kaldi_writes(data)
    try:
        # Given a name instead, kaldi_io might run it in a shell.
        with np.errstate(all="ignore"):
            matrix: Matrix = _kaldi_io().read_mat(io.BytesIO(data))
    except Exception:  # it raises many kinds
        raise DataError(
            f"{place}: the rows differ in length or hold other things than numbers; "
            "write the matrix again"
        ) from None
    return matrix


def _as_kaldi_writes(text: bytes) -> bytes:
    """Kaldi also reads `;` between rows and a bracket on its own line. kaldi_io does not."""
    return b" [" + re.sub(rb"[;\r]", b"\n", text.lstrip()[1:-1]).rstrip() + b" ]"


def _binary_size(head: bytes, place: str) -> int:
    kind = head[: head.find(b" ") + 1]
    if kind not in _BINARY:
        raise _no_matrix(place)
    layout, per_column, per_value = _BINARY[kind]
    header = len(kind) + struct.calcsize(layout)
    if len(head) < header:
        raise _cut_short(place)
    rows, columns = struct.unpack_from(layout, head, len(kind))
    if min(rows, columns) < 0:
        raise _no_matrix(place)
    if columns > _MOST_COLUMNS:
        raise DataError(
            f"{place}: the matrix claims {columns:,} columns, and the most are {_MOST_COLUMNS:,}; "
            "copy or write the file again"
        )
    return int(header + columns * (per_column + rows * per_value))


def _decompressed(data: bytes) -> Matrix:
    """kaldi_io rejects CM2 and CM3, and its CM calls NumPy in a way that NumPy has dropped."""
    kind, _, rest = data.partition(b" ")
    least, span, rows, columns = struct.unpack_from("<ffii", rest)

    def spread(dtype: str, count: int) -> Matrix:
        codes = np.frombuffer(rest, dtype, count, 16)
        with np.errstate(all="ignore"):
            return np.array(least + span / np.iinfo(codes.dtype).max * codes, np.float32)

    if kind != b"\0BCM":
        return spread("<u2" if kind == b"\0BCM2" else "u1", rows * columns).reshape(rows, columns)
    quartiles = spread("<u2", 4 * columns).reshape(columns, 4)
    codes = np.frombuffer(rest, "u1", offset=16 + 8 * columns).reshape(columns, rows)
    matrix = np.empty((rows, columns), np.float32)
    for column in range(columns):
        matrix[:, column] = np.interp(codes[column], (0, 64, 192, 255), quartiles[column])
    return matrix


@cache
def _kaldi_io() -> Any:
    """On import it edits the environment, and prints a warning unless KALDI_ROOT exists."""
    with _IMPORTING, warnings.catch_warnings(action="ignore"):
        before = {name: os.environ.get(name) for name in ("PATH", "KALDI_ROOT")}
        os.environ.update(PATH=before["PATH"] or "", KALDI_ROOT=os.sep)
        try:
            import kaldi_io
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value
    return kaldi_io


def _cut_short(place: str) -> DataError:
    return DataError(f"{place}: the matrix is cut short; copy or write the file again")


def _no_matrix(place: str) -> DataError:
    return DataError(f"{place}: no Kaldi matrix is here; give features or per-frame scores")
