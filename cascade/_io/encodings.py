"""From a file's bytes to characters."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from cascade._io.errors import DataError

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WIDE = ("utf-16", "utf-32")
_CONTROL = r"[\0-\x08]"
_SAMPLE = 1 << 12


def codec_of(head: bytes, encoding: str | None = None) -> str:
    """What the start of a file shows it to be; or else `encoding`, whose default is UTF-8."""
    named = _named(encoding or "utf-8")
    marked = (codec for mark, codec in _MARKS if head.startswith(mark))
    if codec := next(marked, None) or _unmarked_utf16(head[:_SAMPLE]):
        return codec
    # One option serves all of a command's files, and those that Cascade wrote are UTF-8.
    return "utf-8" if named != "utf-8" and _is_utf8(head, named) else named


def decoded(blocks: Iterable[bytes], name: str, encoding: str | None) -> Iterator[str]:
    """The text of each block. The last of the blocks, and no other, is empty."""
    decoder = _Decoder(name, encoding)
    return map(decoder.decode, blocks)


class _Decoder:
    def __init__(self, name: str, encoding: str | None) -> None:
        self._name, self._encoding, self._line = name, encoding, 1
        self._codec = ""
        self._is_undecided = True  # between a code page and UTF-8, since all was ASCII so far
        self._held = b""

    def decode(self, block: bytes) -> str:
        data, self._held = self._held + block, b""
        if self._is_undecided:
            if block and data[-1] > 0x7F and data[:-3].isascii():  # perhaps half a character
                self._held = data
                return ""
            self._choose(data)
        try:
            text = self._decoder.decode(data, not block)
        except UnicodeError as error:
            raise self._undecodable(error) from None
        if "\0" in text:
            line = self._line + text.count("\n", 0, text.index("\0"))
            raise DataError(
                f"{self._name}, line {line}: NUL bytes; if this is text, try --encoding utf-16-le"
            )
        self._line += text.count("\n")
        # Joined files carry marks in the middle, too.
        return text.replace("\ufeff", "")

    def _choose(self, data: bytes) -> None:
        if not self._codec:
            self._use(codec_of(data, self._encoding))
        elif _is_utf8(data, self._codec):
            self._use("utf-8")
        self._is_undecided = data.isascii() and not self._codec.startswith("utf")

    def _use(self, codec: str) -> None:
        self._codec, self._decoder = codec, codecs.getincrementaldecoder(codec)()

    def _undecodable(self, error: UnicodeError) -> DataError:
        line = self._line
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(self._codec, "ignore").count("\n")
        fix = "name its encoding, as in --encoding cp1252"
        if self._encoding and self._codec != _named(self._encoding):
            fix = "it starts so, whatever --encoding says; save all of it in one encoding"
        return DataError(f"{self._name}, line {line}: not {self._codec} text; {fix}")


def _named(encoding: str) -> str:
    try:
        "".encode(encoding)  # refuses the codecs that are not for text
        codec = codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError):
        codec = ""
    if not codec or codec.endswith(("escape", "idna", "punycode", "utf-7")):
        raise DataError(f"--encoding {encoding} is unknown; try cp1252 or utf-16-le")
    return f"{codec}-le" if codec in _WIDE else codec


def _unmarked_utf16(sample: bytes) -> str | None:
    """In alphabets from Latin to Arabic, every other byte is one that other text never has."""
    for codec, high in ("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2]):
        if 2 * len(re.findall(_CONTROL.encode(), high)) > len(high) > 1:
            text = _start(sample, codec)
            if text and not re.search(_CONTROL, text):
                return codec
    return None


def _is_utf8(data: bytes, rival: str) -> bool:
    """Whether it is valid, in a way that text in the rival encoding hardly ever is."""
    text = "" if b"\0" in data else _start(data, "utf-8")
    return "\n" in text if rival.startswith(_WIDE) else not text.isascii()


def _start(data: bytes, codec: str) -> str:
    """The text of bytes that may end inside a character; nothing if they are invalid."""
    with suppress(UnicodeDecodeError):
        return codecs.getincrementaldecoder(codec)().decode(data)
    return ""
