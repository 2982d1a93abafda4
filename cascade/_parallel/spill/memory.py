"""Amounts of memory, and how much of it this process has."""

import ctypes
import mmap
import re
from contextlib import suppress
from numbers import Integral
from pathlib import Path
from typing import Any, BinaryIO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cascade._io.errors import DataError

Memory: TypeAlias = int | str | None
"""A number of bytes, or a size such as `8G`. None means no limit."""

MEGABYTE = 1 << 20

_SIZE = re.compile(r"\s*([0-9]{1,15}(?:\.[0-9]*)?)\s*([KMGT])(?:i?B)?\s*", re.IGNORECASE | re.ASCII)
_BYTES_PER_WRITE = 4 * MEGABYTE


def bytes_of(memory: int | str) -> int:
    size = 0
    if isinstance(memory, str) and (match := _SIZE.fullmatch(memory)):
        size = int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2].upper())))
    elif isinstance(memory, Integral):
        size = int(memory)
    if size < 1:
        raise DataError(f"--memory is {memory!r}; give a size with its unit, as in 8G or 500M")
    return size


def spelled(size: int) -> str:
    """As `--memory` takes it, rounded up."""
    for unit, name in (1 << 30, "G"), (MEGABYTE, "M"):
        if size >= unit and (size % unit == 0 or size >= 100 * unit):
            return f"{-(-size // unit)}{name}"
    return f"{-(-size // MEGABYTE)}M" if size >= MEGABYTE else f"{size} bytes"


def resident() -> tuple[int, int]:
    """The bytes that this process has in memory now, and the most that it has had."""
    status = Path("/proc/self/status").read_bytes()
    now, peak = (int(status.split(name)[1].split()[0]) << 10 for name in (b"VmRSS:", b"VmHWM:"))
    return now, peak


def available() -> int:
    """The bytes that this process could still take, within its control group's limit."""
    size = int(Path("/proc/meminfo").read_bytes().split(b"MemAvailable:")[1].split()[0]) << 10
    with suppress(OSError, IndexError):
        own = Path(Path("/proc/self/cgroup").read_text().split("0::")[1].splitlines()[0])
        for group in own, *own.parents:
            with suppress(OSError, ValueError):  # it has no limit
                limit = int(Path(f"/sys/fs/cgroup{group}/memory.max").read_bytes())
                size = min(size, limit - resident()[0])
    return max(size, 0)


def release_freed() -> None:
    """glibc keeps freed memory for itself until it is asked."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)


def as_bytes(data: bytes | memoryview | mmap.mmap | NDArray[Any]) -> memoryview:
    """A flat view. Only an array that is not contiguous is copied."""
    flat = data.ravel().view(np.uint8) if isinstance(data, np.ndarray) else np.frombuffer(data, "B")
    return flat.data


def write_without_holding(file: BinaryIO, data: bytes | mmap.mmap | NDArray[np.float32]) -> None:
    """Write data that may be mapped from a file, and leave none of that file's pages in memory."""
    flat = as_bytes(data)
    for begin in range(0, len(flat), _BYTES_PER_WRITE):
        file.write(flat[begin : begin + _BYTES_PER_WRITE])
        let_go(data)


def let_go(*buffers: object) -> None:
    """Of the pages of those that are mapped from a file."""
    for owner in buffers:
        while isinstance(owner, np.ndarray | memoryview):
            owner = owner.base if isinstance(owner, np.ndarray) else owner.obj
        if isinstance(owner, mmap.mmap) and memoryview(owner).readonly:
            owner.madvise(mmap.MADV_DONTNEED)
