"""The one way in which text files are opened."""

import codecs
import unicodedata
from collections.abc import Iterable, Mapping, Sized
from os import PathLike
from typing import TypeAlias

from cascade._errors import DataError
from cascade._formats.files import StrPath, read_bytes

Text: TypeAlias = StrPath | Iterable[str]
"""The path of a text file, or its lines."""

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
    try:
        text = data.decode(codec)
    except LookupError:
        raise DataError(f"--encoding {codec} is unknown; try cp1252 or utf-16-le") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DataError(
            f"{name}, line {line}: not {codec} text; name its encoding, as in --encoding cp1252"
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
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
    if isinstance(text, str | PathLike):
        return split_lines(read_text(text, encoding))
    return [unicodedata.normalize("NFC", line.rstrip("\r\n")) for line in text]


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
