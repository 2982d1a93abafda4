"""Files that hold text, but not a sentence a line."""

import re
from collections.abc import Iterable, Iterator
from os import PathLike

from cascade._io.compression import plain_name
from cascade._io.encodings import codec_of
from cascade._io.errors import DataError
from cascade._io.files import StrPath, file_name, is_stream, read_blocks, read_head
from cascade._io.text import BLOCK_BYTES, Text, line_blocks, stream_lines

SUBRIP, WEBVTT, TMX, TABLE = "SubRip subtitles", "WebVTT subtitles", "a TMX file", "a table"

_HEAD = 1 << 13
_BINARY = {
    b"%PDF-": "a PDF file",
    b"\xd0\xcf\x11\xe0": "an Excel workbook or a Word document",
    b"\xde\x12\x04\x95": "a gettext MO file",
    b"\x95\x04\x12\xde": "a gettext MO file",
    b"SQLite format 3": "an SQLite database",
    b"PAR1\x15": "a Parquet file",
    b"{\\rtf": "an RTF document",
}
_PROLOG = r"(?>(?:\s*<[?!][^>]*>)*)\s*"
# Each has a mark that it cannot lack, so that plain text compiles few of them.
_STARTS = (
    ("WEBVTT", r"\s*WEBVTT\b", WEBVTT),
    ("-->", r"\s*(?:\d+\s+)?\d+:\d\d:\d\d[,.]\d+ *--> *\d", SUBRIP),
    ("[Script Info]", r"\s*\[Script Info\]", "ASS subtitles"),
    ("msgid", r'(?>(?:\s*(?:#|msgctxt|").*)*)\s*msgid\s+"', "a gettext PO file"),
    ("<tmx", _PROLOG + "<tmx", TMX),
    ("<xliff", _PROLOG + "<xliff", "an XLIFF file"),
    ("<", r"(?i)\s*<(?:!doctype html|html\b)", "an HTML page"),
    ("<", r"\s*<(?:\?xml |!DOCTYPE |(?:src|ref|tst)set )", "an XML file"),
    ('"', r'\s*(?:(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\[[\s\[]*"[^\n]*",\s*")', "a JSON file"),
)
_SUFFIXES = {
    ".srt": SUBRIP,
    ".vtt": WEBVTT,
    ".tmx": TMX,
    **dict.fromkeys([".po", ".pot"], "a gettext PO file"),
    **dict.fromkeys([".xlf", ".xliff"], "an XLIFF file"),
    **dict.fromkeys([".json", ".jsonl"], "a JSON file"),
    **dict.fromkeys([".yaml", ".yml"], "a YAML file"),
    ".properties": "a Java properties file",
    ".strings": "an Apple strings file",
}
_BOTH_SIDES = "to train on it, give it as both the source and the target"
_FIXES = {
    **dict.fromkeys([SUBRIP, WEBVTT], "`cascade translate MODEL FILE` takes one such file alone"),
    TMX: _BOTH_SIDES,
    TABLE: f"take out the column that you mean or, {_BOTH_SIDES}",
}


def structure_in(head: bytes, name: str) -> str | None:
    """What a file that starts so is, if it is not plain text."""
    if binary := next((kind for mark, kind in _BINARY.items() if head.startswith(mark)), None):
        return binary
    text = head[:_HEAD].decode(codec_of(head), "replace").replace("\ufeff", "").replace("\r", "\n")
    for mark, start, kind in _STARTS:
        if mark in text and re.match(start, text):
            return kind
    suffix = plain_name(name).suffix.lower()
    if suffix in (".csv", ".tsv"):
        rows = [line for line in text.split("\n")[:-1] if line.strip()]
        marks = "\t" if suffix == ".tsv" else "\t;,"
        if any(sum(mark in row for row in rows) > 0.8 * len(rows) for mark in marks):
            return TABLE
    return _SUFFIXES.get(suffix) if text.strip() else None


def structure_of(path: StrPath) -> str | None:
    """A pipe is left unread."""
    return None if is_stream(path) else structure_in(read_head(path), str(path))


def are_subtitles(path: StrPath) -> bool:
    return structure_of(path) in (SUBRIP, WEBVTT)


def refusal(name: str, structure: str) -> DataError:
    fix = _FIXES.get(structure, "export its text with a sentence a line")
    return DataError(f"{name} is {structure}, not plain text; {fix}")


def unstructured(blocks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """The blocks of a file that must be plain text."""
    blocks = iter(blocks)
    first = next(blocks)
    if structure := structure_in(first, name):
        raise refusal(name, structure)
    yield first
    yield from blocks


def sentence_lines(text: Text, encoding: str | None = None) -> Iterator[str]:
    """As `stream_lines`, for a text that has a sentence a line."""
    if not isinstance(text, str | PathLike):
        return stream_lines(text)
    blocks = unstructured(read_blocks(text, BLOCK_BYTES), name := file_name(text))
    return (line for lines in line_blocks(blocks, name, encoding) for line in lines)
