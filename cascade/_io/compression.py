"""Compressed data: gzip, bzip2 and xz are unpacked, and other packings are refused by name."""

import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any

from cascade._io.errors import DataError

MARK_BYTES = 10
"""Enough to tell a compression by. No mark holds a newline."""

# Text and models shrink 3 to 20 times. So any size passes, and a small file cannot fill a disk.
_MOST_RATIO = 200
_FREE_BYTES = 64_000_000
_PIECE = 1 << 16

_SUFFIXES = {".gz": "gzip", ".bz2": "bzip2", ".xz": "xz"}
_OFFICE = {
    ".xlsx": "an Excel workbook (XLSX)",
    ".xlsm": "an Excel workbook (XLSM)",
    ".ods": "an OpenDocument workbook (ODS)",
    ".docx": "a Word document (DOCX)",
    ".odt": "an OpenDocument text (ODT)",
}
_MARKS = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<xz>\xfd7zXZ\0)"
    rb"|(?P<zstd>\x28\xb5\x2f\xfd)|(?P<lz4>\x04\x22\x4d\x18)|(?P<compress>\x1f\x9d)"
    rb"|(?P<zip>PK\x03\x04|PK\x05\x06)|(?P<p7zip>7z\xbc\xaf)|(?P<rar>Rar!\x1a)"
    rb"|(?P<tar>.{257}ustar(?:  )?\0)",
    re.DOTALL,
)


def plain_name(name: str) -> Path:
    """Without the suffix of a compression."""
    path = Path(name)
    return path.with_suffix("") if path.suffix.lower() in _SUFFIXES else path


def is_packed(head: bytes) -> bool:
    return bool(_packing(head))


def is_compressed(head: bytes) -> bool:
    return _packing(head) in _SUFFIXES.values()


def check_plain(head: bytes, name: str) -> None:
    if _packing(head) == "zip" and (office := _OFFICE.get(Path(name).suffix.lower())):
        raise DataError(f"{name} is {office}; save it as CSV or plain text")
    if packing := _packing(head):
        raise DataError(f"{name}: its content is packed by {packing}; unpack it first")


def check_expansion(packed: int, unpacked: int, name: str) -> None:
    if unpacked > _FREE_BYTES + _MOST_RATIO * packed:
        raise DataError(
            f"{name}: it unpacks to over {_MOST_RATIO} times its size, which real data does not; "
            "if you trust it, unpack it first"
        )


def unpacked(first: bytes, rest: Iterable[bytes], size: int, name: str) -> Iterator[bytes]:
    """Streams may follow each other. The libraries' file classes pass over a damaged later one."""
    packing = _packing(first)
    unpacker, fault = _unpacker(packing)
    taken = given = 0
    try:
        for data in _pieces(chain([first], rest)):
            taken += len(data)
            while not unpacker.eof or (data := data.lstrip(b"\0")):  # zeros pad a stream
                if unpacker.eof:
                    unpacker, _ = _unpacker(packing)
                block = unpacker.decompress(data, size)
                unread = "unused_data" if unpacker.eof else "unconsumed_tail"
                data = getattr(unpacker, unread, b"")
                check_expansion(taken, given := given + len(block), name)
                if block:
                    yield block
                elif not unpacker.eof:
                    break
    except fault as error:
        cause = str(error).rpartition(": ")[2].lower()
        raise DataError(f"{name}: damaged {packing} data ({cause}); copy the file again") from None
    if not unpacker.eof:
        raise DataError(f"{name}: damaged {packing} data (cut short); copy the file again")


@contextmanager
def compressing(file: IO[bytes], name: str) -> Iterator[IO[bytes]]:
    """Writes gzip, bzip2 or xz if the name ends so. The same data always gives the same bytes."""
    import bz2
    import gzip
    import lzma

    packers: dict[str, Callable[[], Any]] = {
        ".gz": partial(gzip.GzipFile, "", "wb", 4, file, mtime=0),
        ".bz2": partial(bz2.BZ2File, file, "wb"),
        ".xz": partial(lzma.LZMAFile, file, "wb", preset=1),
    }
    with packers.get(Path(name).suffix.lower(), lambda: nullcontext(file))() as packed:
        yield packed


def _pieces(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Small ones, so that what is taken is close to what has been unpacked."""
    return (each[at : at + _PIECE] for each in blocks for at in range(0, len(each), _PIECE))


def _packing(head: bytes) -> str:
    mark = _MARKS.match(head)
    return str(mark.lastgroup) if mark else ""


def _unpacker(packing: str) -> tuple[Any, type[Exception]]:
    """For one stream, with what it raises."""
    if packing == "gzip":
        return zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
    if packing == "bzip2":
        import bz2

        return bz2.BZ2Decompressor(), OSError
    import lzma

    return lzma.LZMADecompressor(), lzma.LZMAError
