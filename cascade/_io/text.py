"""The one way in which text files are opened."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sized
from itertools import chain, islice
from os import PathLike
from typing import TypeAlias

from cascade._io.encodings import decoded
from cascade._io.errors import DataError
from cascade._io.files import Content, StrPath, file_name, read_blocks, read_bytes

Text: TypeAlias = StrPath | Iterable[str]
"""The path of a text file, or its lines."""

BLOCK_BYTES = 1 << 16
_LONGEST_LINE = 200_000_000  # characters; a line may be the PLF of a whole talk


def decode(data: bytes, name: StrPath, encoding: str | None = None) -> str:
    """Bytes as NFC text."""
    pieces = decoded([data, b""], file_name(name), encoding)
    return _composed("".join(filter(None, pieces)))  # one piece is joined without a copy


def split_lines(text: str) -> list[str]:
    """Lines without their ends. A carriage return or U+2028 inside a line stays there."""
    has_returns_only = "\n" not in text and (text.endswith("\r") or text.count("\r") > 1)
    lines = text.split("\r" if has_returns_only else "\n")
    if not lines[-1]:
        lines.pop()
    return [line.rstrip("\r") for line in lines] if "\r" in text else lines


def read_text(path: StrPath, encoding: str | None = None) -> str:
    return decode(read_bytes(path), path, encoding)


def read_lines(text: Text, encoding: str | None = None) -> list[str]:
    """Read a text as every command does.

    Args:
        text: A file, which may be compressed, or its lines.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        The lines without their ends. Accents are composed (NFC).

    Raises:
        DataError: It is not text, or in another encoding.
        FileError: A file cannot be read.
    """
    return list(stream_lines(text, encoding))


def stream_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    """The lines of a text that may be larger than memory."""
    if isinstance(text, str | PathLike):
        blocks = read_blocks(text, BLOCK_BYTES)
        return chain.from_iterable(line_blocks(blocks, file_name(text), encoding))
    return map(given_line, text)


def line_blocks(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[list[str]]:
    """The lines that each of a file's blocks completes."""
    return (split_lines(_composed(text)) for text in text_blocks(blocks, name, encoding))


def text_blocks(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """The same as pieces of text that end in a line feed, with their accents as they came."""
    count, length = 0, 0
    begun: list[str] = []
    for text in decoded(blocks, name, encoding):
        whole, end, rest = text.rpartition("\n")
        if end:
            yield "".join([*begun, whole, end])
            count, length, begun = count + whole.count("\n") + 1, 0, []
        begun.append(rest)
        if (length := length + len(rest)) > _LONGEST_LINE:
            raise DataError(
                f"{name}, line {count + 1}: it has over {_LONGEST_LINE:,} characters; "
                "end each line with a line feed"
            )
    if last := "".join(begun):
        yield (last if count else "\n".join(split_lines(last))) + "\n"


class Lines:
    """A file's lines, for any number of passes, and never held in memory.

    Making it reads them through, so that a fault in the text is raised before any work.
    """

    def __init__(self, content: Content, encoding: str | None) -> None:
        self._content, self._encoding = content, encoding
        self._count = sum(map(len, line_blocks(read_blocks(content), str(content), encoding)))

    def __iter__(self) -> Iterator[str]:
        # The results may be appended to this very file.
        return islice(stream_lines(self._content, self._encoding), self._count)

    def __len__(self) -> int:
        return self._count


def given_line(line: object) -> str:
    """As if it had come from a file, which the caller may have opened in any way."""
    if not isinstance(line, str):
        raise DataError(
            f"a text holds something other than strings, {line!r:.40}; give a string a line"
        )
    if line.isascii():
        return line.rstrip("\r\n")
    try:
        line.encode()
    except UnicodeEncodeError:
        raise DataError(f"{line!r:.60} is not valid Unicode; decode its file properly") from None
    return _composed(line.replace("\ufeff", "").rstrip("\r\n"))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text)


def name_of(text: Text, role: str) -> str:
    """What a message calls `text`: its path, or else its role."""
    return file_name(text) if isinstance(text, str | PathLike) else role


def check_parallel(texts: Mapping[str, Sized]) -> None:
    """Refuse named texts that should go line by line but differ in length."""
    (first, lines), *others = texts.items()
    for name, other in others:
        if len(other) != len(lines):
            raise DataError(
                f"{first} has {len(lines)} lines but {name} has {len(other)}; "
                "they must match line by line"
            )
