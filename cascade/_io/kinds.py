"""Tells what an input holds, from its name and its start. A pipe is left unread.

Every command that is given a file comes here, so nothing heavy is imported.
"""

import os
import re
from pathlib import Path
from typing import Literal, TypeAlias

from cascade._io.compression import plain_name
from cascade._io.encodings import codec_of
from cascade._io.errors import CascadeError
from cascade._io.files import HEAD_BYTES, Content, StrPath, read_head, reporting
from cascade._io.listing import (
    AUDIO_SUFFIXES,
    files_in,
    is_scp,
    locate,
    scp_beside,
    scp_entries,
    target_of,
)

LatticeFormat: TypeAlias = Literal["plf", "slf", "kaldi"]
Kind: TypeAlias = Literal["text", "audio", "scores", "plf", "slf", "kaldi"]

# Patterns are compiled when they are first needed, which for plain text few are.
_AUDIO = (
    rb"(?s)(RIFF|RIFX|RF64)....WAVE|FORM....AIF[FC]|fLaC[\0\x80]|OggS\0|NIST_1A\n|\.snd\0|caff\0"
    rb"|riff\.\x91|ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]|\0...ftyp|\x1aE\xdf\xa3"
    rb"|RIFF....AVI |FLV\x01|0&\xb2u\x8ef|\0\0\1\xba[!D]|G@\x11\x10\0B|G@\0.\0\0\xb0|#!AMR(-WB)?\n"
    rb"|wvpk...\0|\xff[\xf1\xf9]"
)

KALDI_KEY = rb"(?:\xef\xbb\xbf)?\s*+([^\0- ]{1,1000}+)[ \t]"
MATRIX = rb"\0B[FDC][MV]|[ \t]*+\[\s*+(?:\]|[-+.\d]|(?i:nan|inf))"
VECTOR_FST = b"\xd6\xfd\xb2\x7e\x06\0\0\0vector"
LATTICE_ARCS = rb"(?s:.)\0\0\0(?:lattice([48])|compactlattice([48])4)"
_FEATURE_COMMAND = r"\b(ark|scp)[,\w]{0,40}:|-(feats|matrix)\b|\.(ark|mat)\b"

_PLF = r"""(?>(?:\s*+\(\s*+\))*)(?:\s*+\(){3}\s*+(['"])(?>(?:\\.|(?!\1).)*)\1\s*+,[^()']++\)"""
# Nothing but fields and comments, up to a size and then a node or a link.
_SLF_HEADER = r"(?>(?:\s*+(?:#.*+|(?![IJ]=)[A-Za-z]\w*+=.*+))+)\s*+[IJ]="
_SLF_SIZE = r"(?:^|\s)(?:N|NODES)="
_COST = r"[-+]?(?:[0-9.]++(?:e[-+]?[0-9]++)?|infinity|inf|nan|badnumber)"
KALDI_WEIGHT = rf"(?i:({_COST}),({_COST})(?:,([0-9_]*+))?)"
# On lines whose fields have single spaces between them.
_KALDI_FINAL = rf"[0-9]++(?: {KALDI_WEIGHT})?"
_KALDI_BARE_ARC = r"[0-9]++ [0-9]++(?: [0-9]++)? \S++"
_LONG = 20  # lines; the final states of a longer lattice may lie beyond the head of the file

_SUFFIXES: dict[str, Kind] = {
    ".plf": "plf",
    ".slf": "slf",
    ".npy": "scores",
    ".npz": "scores",
    **dict.fromkeys(AUDIO_SUFFIXES, "audio"),
}


def kind_of(path: StrPath) -> Kind:
    """By the content where that is certain, and else by the suffix."""
    path = Path(path)
    if str(path) == "-":
        return "text"
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        return _kind_of_folder(path)
    if is_scp(path):
        return "scores" if _is_file(path) and _lists_matrices(path) else "audio"
    if scp_beside(path):
        return "audio"
    if _is_file(path):
        return kind_in(read_head(path)) or _SUFFIXES.get(_suffix(path), "text")
    return "scores" if _suffix(path) == ".ark" else _SUFFIXES.get(_suffix(path), "text")


def kind_in(head: bytes) -> Kind | None:
    """What a file that starts so certainly holds."""
    return "audio" if is_audio(head) else "scores" if _is_table(head) else lattice_format_in(head)


def is_audio(head: bytes) -> bool:
    return bool(re.match(_AUDIO, head))


def lattice_format_in(head: bytes) -> LatticeFormat | None:
    if is_kaldi_binary(head):
        return "kaldi"
    text = head.decode(codec_of(head), "replace").replace("\ufeff", "")
    text = text if "\n" in text else text.replace("\r", "\n")
    if "(" in text and re.match(_PLF, text):
        return "plf"
    if "=" in text and (header := re.match(_SLF_HEADER, text)) and re.search(_SLF_SIZE, header[0]):
        return "slf"
    lines = text.split("\n")
    return "kaldi" if _is_kaldi_text(lines[:-1] if len(head) >= HEAD_BYTES else lines) else None


def lattice_format_named(name: str) -> LatticeFormat | None:
    kind = _SUFFIXES.get(_suffix(name))
    return kind if kind == "plf" or kind == "slf" else None


def is_kaldi_binary(head: bytes) -> bool:
    """Whether it is an archive of lattices."""
    lattice = KALDI_KEY + rb"(?:\0B)?" + re.escape(VECTOR_FST) + LATTICE_ARCS
    return VECTOR_FST in head and bool(re.match(lattice, head))


def slf_files(folder: Path) -> list[Path]:
    """In the order of their names. A damaged .lat counts, so that its fault is reported."""
    with reporting(folder, "read"):
        files = [each for each in sorted(folder.iterdir()) if not each.name.startswith(".")]
    return [
        file
        for file in filter(_is_file, files)
        if (kind := kind_of(file)) == "slf" or (kind == "text" and _suffix(file) == ".lat")
    ]


def _kind_of_folder(folder: Path) -> Kind:
    """Audio wins over the lattices or the scores that lie beside it."""
    files = files_in(folder)
    with_audio = {file.parent for file in files if _suffix(file) in AUDIO_SUFFIXES}
    if folder not in with_audio and slf_files(folder):
        return "slf"
    return "scores" if not with_audio and ".npy" in map(_suffix, files) else "audio"


def _is_table(head: bytes) -> bool:
    """In text, only a bracket at the end of its line tells a matrix from a sentence."""
    if b"\0B" not in head and b"[" not in head:
        return False
    if (codec := codec_of(head)) != "utf-8":
        head = head.decode(codec, "replace").encode()
    key = re.match(KALDI_KEY + rb"(?=[ \t]*+\[ *+[\r\n]|\0B)|(?=\0B)", head)
    return bool(key and re.match(MATRIX, head[key.end() :]))


def _lists_matrices(scp: Path) -> bool:
    try:
        _, _, listed = next(scp_entries(scp, "latin-1"))
        target = target_of(listed)
        if target.command is not None:
            return bool(re.search(_FEATURE_COMMAND, target.command))
        if not _is_file(path := locate(target.name, scp.parent)):
            return target.offset > 0 or path.suffix in (".ark", ".mat")
        with Content(path).open() as file:
            file.seek(target.offset)
            return bool(re.match(MATRIX, file.read(1024)))
    except CascadeError:  # whoever reads the list reports it
        return False


def _is_kaldi_text(lines: list[str]) -> bool:
    """Keys with only arcs and final states under them, up to a lattice that has weights."""
    size, has_weights, has_final = 0, False, False
    for line in [*lines, ""]:
        if not (line := " ".join(line.split())):
            if has_weights:
                return has_final or size > _LONG
            size, has_final = 0, False
        elif (size := size + 1) == 1:
            continue
        elif not line[0].isdigit():
            return False
        elif re.fullmatch(_KALDI_FINAL, line):
            has_final = True
        elif re.fullmatch(rf"{_KALDI_BARE_ARC} {KALDI_WEIGHT}", line):
            has_weights = True
        elif not re.fullmatch(_KALDI_BARE_ARC, line):
            return False
    return False


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises where access is denied)


def _suffix(name: StrPath) -> str:
    return plain_name(str(name)).suffix.lower()
