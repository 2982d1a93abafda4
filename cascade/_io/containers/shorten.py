"""NIST SPHERE files that are compressed by shorten.

libsndfile reads none of them, and FFmpeg none with mu-law samples, as telephone corpora have.
"""

import mmap
import re
from collections.abc import Iterator

import numpy as np

from cascade._io.containers.source import BLOCK_SAMPLES, Block, Source
from cascade._io.errors import DataError
from cascade._native import _shorten


def sphere_field(source: Source, name: str) -> int:
    """A whole number of the header, or else 0."""
    found = re.search(rb"\n%s -[ir] (\d{1,18})" % name.encode(), source.read(0, 4096))
    return int(found[1]) if found else 0


def blocks(source: Source) -> Iterator[Block]:
    yield source.opened(sphere_field(source, "sample_rate"))
    data = mmap.mmap(source.descriptor, 0, access=mmap.ACCESS_READ)
    header = re.match(rb"NIST_1A\n *(\d{1,9})", source.read(0, 32))
    start, frames = source.start + (int(header[1]) if header else 0), 0
    try:
        decoder = _shorten.Decoder(np.frombuffer(data, np.uint8)[start:])
        while len(block := decoder.read(BLOCK_SAMPLES)):
            data.madvise(mmap.MADV_DONTNEED)  # or else what has been read stays in memory
            frames += len(block)
            yield block * np.float32(2**-15)
    except DataError as error:
        raise DataError(
            f"{source.name}: cannot read it as audio ({error}); copy it again, or convert it with "
            "sph2pipe"
        ) from None
    source.is_cut_short = frames < sphere_field(source, "sample_count")
