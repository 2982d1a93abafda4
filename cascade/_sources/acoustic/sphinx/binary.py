"""Reading Sphinx's binary files, in either byte order."""

import math
import re
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cascade._io.errors import DataError
from cascade._io.text import decode
from cascade._native._acoustic import checksum

_BYTE_ORDERS = {b"\x44\x33\x22\x11": False, b"\x11\x22\x33\x44": True}
# No trained parameter comes near this, and squares of smaller ones fit in a float.
_LARGEST = 1e12


def damaged(path: Path, cause: str) -> DataError:
    return DataError(f"{path}: {cause}; copy the model's folder again")


def text_of(data: bytes, path: Path) -> str:
    """A saved model keeps these files as they came, so no --encoding can be named for them."""
    try:
        return decode(data, path)
    except DataError:
        return decode(data, path, "latin-1")


class Cursor:
    """A position in a file's bytes. No read passes their end."""

    def __init__(self, data: bytes, path: Path, *, big_endian: bool, at: int = 0) -> None:
        self.data, self.path, self.big_endian, self.at = data, path, big_endian, at

    def array(self, dtype: DTypeLike, *shape: int) -> NDArray[Any]:
        stored = np.dtype(dtype).newbyteorder(">" if self.big_endian else "<")
        start, count = self.at, math.prod(shape)
        self.at += count * stored.itemsize
        if min(shape) < 0 or self.at > len(self.data):
            raise damaged(self.path, f"cut short or damaged after byte {start}")
        values = np.frombuffer(self.data, stored, count, start)
        return values.astype(dtype).reshape(shape)

    def integers(self, count: int) -> list[int]:
        return [int(value) for value in self.array(np.int32, count)]

    def counted_bytes(self) -> bytes:
        return self.array(np.uint8, *self.integers(1)).tobytes()

    def string(self) -> str:
        """Text up to a NUL."""
        length = self.data.find(b"\0", self.at) - self.at
        text = text_of(self.array(np.uint8, length).tobytes(), self.path)
        self.at += 1
        return text


class ParameterFile(Cursor):
    """A Sphinx-3 file: a text header, a byte-order mark, sizes, floats, and perhaps a checksum."""

    @classmethod
    def open(cls, data: bytes, path: Path) -> Self:
        header = re.match(rb"s3\n.*?endhdr\n(....)", data, re.DOTALL)
        if not header or header[1] not in _BYTE_ORDERS:
            raise damaged(path, "not a Sphinx parameter file")
        file = cls(data, path, big_endian=_BYTE_ORDERS[header[1]], at=header.end())
        if b"chksum0" in header[0]:
            words = file.array(np.uint32, (len(data) - file.at) // 4)
            if not len(words) or checksum(words[:-1]) != words[-1]:
                raise damaged(path, "cut short or damaged: the checksum is wrong")
            file.at = header.end()
        return file

    def floats(self, *shape: int) -> NDArray[np.float32]:
        if min(shape) <= 0 or self.integers(1) != [math.prod(shape)]:
            raise damaged(self.path, "the sizes in the header disagree")
        values = self.array(np.float32, *shape)
        if not np.abs(values).max() < _LARGEST:
            raise damaged(self.path, "some values are NaN, infinite or huge")
        return values


def read_array(data: bytes, path: Path) -> NDArray[np.float32]:
    """A parameter file that holds one three-dimensional array."""
    file = ParameterFile.open(data, path)
    return file.floats(*file.integers(3))
