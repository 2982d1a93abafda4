"""The one way in which text files are opened."""

import codecs
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager
from itertools import chain
from os import PathLike
from typing import TypeAlias

from cascade._errors import DataError
from cascade._formats.files import StrPath, read_blocks, read_bytes

Text: TypeAlias = StrPath | Iterable[str]
"""The path of a text file, or its lines."""

_BLOCK_BYTES = 1 << 20

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def codec_of(data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark wins over `encoding`, whose default is UTF-8."""
    return next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding or "utf-8")


def decode(data: bytes, name: StrPath, encoding: str | None = None) -> str:
    """Bytes as NFC text."""
    codec = codec_of(data, encoding)
    with _decoding(name, codec, 1):
        text = data.decode(codec)
    return _cleaned(text, name, 1)


@contextmanager
def _decoding(name: StrPath, codec: str, first_line: int) -> Iterator[None]:
    try:
        yield
    except LookupError:
        raise DataError(f"--encoding {codec} is unknown; try cp1252 or utf-16-le") from None
    except UnicodeDecodeError as error:
        line = first_line + error.object.count(b"\n", 0, error.start)
        raise DataError(
            f"{name}, line {line}: not {codec} text; name its encoding, as in --encoding cp1252"
        ) from None


def _cleaned(text: str, name: StrPath, first_line: int) -> str:
    if "\0" in text:
        line = first_line + text.count("\n", 0, text.index("\0"))
        raise DataError(
            f"{name}, line {line}: NUL bytes; if this is text, try --encoding utf-16-le"
        )
    # Joined files carry marks in the middle, too.
    return unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def split_lines(text: str) -> list[str]:
    """Lines without their ends. A carriage return or U+2028 inside a line stays there."""
    ends_with_returns_only = text.endswith("\r") and "\n" not in text
    lines = text.split("\r" if ends_with_returns_only else "\n")
    if not lines[-1]:
        lines.pop()
    return [line.rstrip("\r") for line in lines]


def read_text(path: StrPath, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def read_lines(text: Text, encoding: str | None = None) -> list[str]:
    return list(stream_lines(text, encoding))


def stream_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    """The lines of a text that may be larger than memory."""
    if isinstance(text, str | PathLike):
        return lines_of(read_blocks(text, _BLOCK_BYTES), text, encoding)
    return (unicodedata.normalize("NFC", line.rstrip("\r\n")) for line in text)


def lines_of(blocks: Iterator[bytes], name: StrPath, encoding: str | None) -> Iterator[str]:
    """The last of the blocks, and no other, is empty."""
    return chain.from_iterable(line_blocks(blocks, name, encoding))


def line_blocks(
    blocks: Iterator[bytes], path: StrPath, encoding: str | None
) -> Iterator[list[str]]:
    first = next(blocks)
    codec = codec_of(first, encoding)
    with _decoding(path, codec, 1):
        mark = "".encode(codec)  # UTF-16's incremental decoder insists on one
    decoder = codecs.getincrementaldecoder(codec)()
    decoder.decode(b"" if first.startswith(tuple(each for each, _ in _MARKS)) else mark)
    line, rest = 1, ""
    for block in chain([first], blocks):
        with _decoding(path, codec, line):
            whole, end, rest = (rest + decoder.decode(block, not block)).rpartition("\n")
        yield split_lines(_cleaned(whole + end, path, line))
        line += whole.count("\n") + len(end)
    if last := _cleaned(rest, path, line):
        yield split_lines(last if line == 1 else last + "\n")


def name_of(text: Text, role: str) -> str:
    """What a message calls `text`: its path, or else its role."""
    return str(text) if isinstance(text, str | PathLike) else role


def check_parallel(texts: Mapping[str, Sized]) -> None:
    """Refuse named texts that should go line by line but differ in length."""
    (first, lines), *others = texts.items()
    for name, other in others:
        if len(other) != len(lines):
            raise DataError(
                f"{first} has {len(lines)} lines but {name} has {len(other)}; "
                "they must match line by line"
            )
