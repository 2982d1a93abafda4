"""NIST SPHERE files that are compressed by shorten, which libsndfile does not read."""

import mmap
import re
from collections.abc import Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError
from cascade._native import _shorten

_BLOCK = 1 << 16  # samples, of all channels


def is_shortened(head: bytes) -> bool:
    return head.startswith(b"NIST_1A\n") and b"embedded-shorten" in head.partition(b"end_head")[0]


def field(head: bytes, name: str) -> int:
    """A whole number of the header, or else 0."""
    found = re.search(rb"\n%s -[ir] (\d{1,18})" % name.encode(), head)
    return int(found[1]) if found else 0


def shortened_blocks(file: IO[bytes], head: bytes, name: str) -> Iterator[NDArray[np.float32]]:
    """Frames × channels, with full scale at 1."""
    data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    header = re.match(rb"NIST_1A\n *(\d{1,9})", head)
    try:
        decoder = _shorten.Decoder(np.frombuffer(data, np.uint8)[int(header[1]) if header else 0 :])
        while len(block := decoder.read(_BLOCK)):
            data.madvise(mmap.MADV_DONTNEED)  # or else what has been read stays in memory
            yield block * np.float32(2**-15)
    except DataError as error:
        raise DataError(
            f"{name}: cannot read it as audio ({error}); copy it again, or convert it with sph2pipe"
        ) from None
