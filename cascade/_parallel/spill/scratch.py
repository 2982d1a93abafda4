"""Files without a name, which vanish with the process however that ends."""

import ctypes
import mmap
import os
import tempfile
import weakref

from cascade._io.errors import FileError

BLOCK_BYTES = 4 << 20

_PUNCH_HOLE = 3  # FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE


def scratch_folder() -> str:
    """Not /tmp unless it must be: on many systems that is itself in memory."""
    return os.environ.get("TMPDIR") or ("/var/tmp" if os.access("/var/tmp", os.W_OK) else "/tmp")


class ScratchFile:
    """Views are of bytes."""

    def __init__(self) -> None:
        self._folder = scratch_folder()
        try:
            self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise self._failure(error) from None
        self.close = weakref.finalize(self, self._file.close)

    def write(self, data: memoryview, offset: int) -> None:
        try:
            while data:
                written = os.pwrite(self._file.fileno(), data, offset)
                offset, data = offset + written, data[written:]
        except OSError as error:
            raise self._failure(error) from None

    def read_into(self, out: memoryview, offset: int) -> None:
        try:
            while out:
                if not (read := os.preadv(self._file.fileno(), [out], offset)):
                    raise OSError("a file was cut short")
                offset, out = offset + read, out[read:]
        except OSError as error:
            raise self._failure(error) from None

    def discard(self, offset: int, size: int) -> None:
        """Frees the disk under these bytes, if the file system can."""
        stretch = map(ctypes.c_int64, (offset, size))
        ctypes.CDLL(None).fallocate(self._file.fileno(), _PUNCH_HOLE, *stretch)

    def mapped(self) -> mmap.mmap:
        """The content, which outlives this object."""
        try:
            return mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)
        except OSError as error:
            raise self._failure(error) from None

    def _failure(self, error: OSError) -> FileError:
        return FileError(
            f"{self._folder}: cannot keep scratch files there: {error.strerror or error}; "
            "set TMPDIR to a folder on a disk with room"
        )


class Blocks:
    """One file, lent out in blocks that are known by their offsets.

    Writing over a block that has been used costs a fraction of what a new one does.
    """

    def __init__(self) -> None:
        self.file = ScratchFile()
        self._end = 0
        self._spare: list[int] = []

    def take(self) -> int:
        if self._spare:
            return self._spare.pop()
        self._end += BLOCK_BYTES
        return self._end - BLOCK_BYTES

    def give_back(self, blocks: list[int]) -> None:
        self._spare += reversed(blocks)

    def discard(self, count: int) -> None:
        """Leaves the disk under up to this many spare blocks to other files."""
        for _ in range(min(count, len(self._spare))):
            self.file.discard(self._spare.pop(), BLOCK_BYTES)


class Tape:
    """A growing string of bytes on borrowed blocks, which go back when it is dropped."""

    def __init__(self, blocks: Blocks) -> None:
        self._lender, self._blocks, self.size = blocks, list[int](), 0
        weakref.finalize(self, blocks.give_back, self._blocks)

    def append(self, data: memoryview) -> None:
        while data:
            if not (within := self.size % BLOCK_BYTES):
                self._blocks.append(self._lender.take())
            piece = data[: BLOCK_BYTES - within]
            self._lender.file.write(piece, self._blocks[-1] + within)
            self.size, data = self.size + len(piece), data[len(piece) :]

    def read_into(self, out: memoryview, offset: int) -> None:
        while out:
            block, within = divmod(offset, BLOCK_BYTES)
            rest = BLOCK_BYTES - within
            self._lender.file.read_into(out[:rest], self._blocks[block] + within)
            offset, out = offset + rest, out[rest:]
