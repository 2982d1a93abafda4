"""Tells the formats of lattices from each other, and from text."""

import zlib
from pathlib import Path
from typing import Literal, TypeAlias

from cascade._formats.audio import is_audio
from cascade._formats.files import StrPath, reporting
from cascade._formats.text import codec_of
from cascade._lattice import kaldi_binary, kaldi_text, plf, slf_fields

Format: TypeAlias = Literal["plf", "slf", "kaldi"]

_HEAD = 1 << 16
_GZIP = 16 + zlib.MAX_WBITS
_SUFFIXES: dict[str, Format] = {".plf": "plf", ".slf": "slf"}


def lattice_format(path: StrPath) -> Format | None:
    """What a file or a folder certainly holds. A pipe is left unread, and audio comes first."""
    path = Path(path)
    try:
        if path.is_dir():
            has_audio = any(each.is_file() and is_audio(each) for each in path.iterdir())
            return "slf" if not has_audio and slf_files(path) else None
        return format_of(_head(path), path) if path.is_file() else None
    except OSError:  # whoever reads the file reports it
        return None


def format_of(data: bytes, name: StrPath) -> Format | None:
    """By the start of the content, or else by the suffix."""
    if kaldi_binary.recognizes(data):
        return "kaldi"
    head = data[:_HEAD].decode(codec_of(data), "replace").replace("\ufeff", "")
    if plf.recognizes(head):
        return "plf"
    if len(data) > _HEAD // 2:  # the last line may be cut short
        head = head.rpartition("\n")[0]
    if slf_fields.recognizes(head):
        return "slf"
    return "kaldi" if kaldi_text.recognizes(head) else _SUFFIXES.get(_suffix(name))


def slf_files(folder: Path) -> list[Path]:
    """In the order of their names. A damaged .lat counts, so that its fault is reported."""
    with reporting(folder, "read"):
        files = [each for each in sorted(folder.iterdir()) if each.is_file()]
    return [
        file
        for file in files
        if not file.name.startswith(".")
        and (lattice_format(file) or _suffix(file)) in ("slf", ".lat")
    ]


def _suffix(name: StrPath) -> str:
    return Path(str(name).lower().removesuffix(".gz")).suffix


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        start = file.tell()  # /dev/stdin may share its position with standard input
        head = file.read(_HEAD)
        file.seek(start)
    if not head.startswith(b"\x1f\x8b"):
        return head
    try:
        return zlib.decompressobj(_GZIP).decompress(head, _HEAD)
    except zlib.error:
        return b""
