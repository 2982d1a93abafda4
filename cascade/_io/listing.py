"""The two ways to name many recordings: a folder, and a Kaldi scp list."""

import os
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn

from cascade._io.compression import plain_name
from cascade._io.errors import DataError, FileError
from cascade._io.text import read_lines

_SOUND = """aac ac3 aif aifc aiff amr ape au caf flac m4a m4b mka mp2 mp3 nist oga ogg opus rf64 shn
    sph spx w64 wav wave weba wma wv"""
_VIDEO = "3gp avi flv m2ts m4v mkv mov mp4 mpeg mpg mts ogv webm wmv"  # .ts is often text
AUDIO_SUFFIXES = {f".{suffix}" for suffix in f"{_SOUND} {_VIDEO}".split()}
SEGMENTS = "segments"


class Target(NamedTuple):
    """What an scp list gives for an id: `name:offset[ranges]`, or `command |`."""

    name: str
    offset: int
    ranges: str | None

    @property
    def command(self) -> str | None:
        return self.name[:-1] if self.name.endswith("|") else None


def files_in(folder: Path) -> list[Path]:
    """At any depth and in sorted order, without the hidden ones."""

    def refuse(error: OSError) -> NoReturn:
        raise FileError(f"{error.filename}: cannot list: {error.strerror}") from error

    files: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not name.startswith(".")]
        files += (Path(parent, name) for name in names if not name.startswith("."))
    return sorted(files)


def is_scp(path: Path) -> bool:
    return plain_name(str(path)).name.lower().endswith(".scp")


def scp_beside(segments: Path) -> Path | None:
    """The list whose recordings a Kaldi `segments` file cuts. None if this is no such file."""
    if segments.name != SEGMENTS or not os.path.isfile(segments):  # noqa: PTH113
        return None
    return next(filter(os.path.exists, map(segments.with_name, ("wav.scp", "wav.scp.gz"))), None)


def scp_entries(
    scp: Path, encoding: str | None, wanted: str = "a path"
) -> Iterator[tuple[str, str, str]]:
    """Each line's place for messages, its id, and the rest of it."""
    lines = read_lines(scp, encoding)
    if not any(map(str.strip, lines)):
        raise DataError(f"{scp}: no recordings are listed; write an id and {wanted} on each line")
    for number, line in enumerate(lines, 1):
        place = f"{scp}, line {number}"
        match line.strip().split(maxsplit=1):
            case [id, rest]:
                yield place, id, rest
            case [id]:
                raise DataError(f"{place}: only {id!r} is here; write an id and then {wanted}")


def target_of(listed: str) -> Target:
    found = re.fullmatch(r"(?s)(.+?)(?::([0-9]{1,18}))?(?:\[([0-9:, ]*+)\])?", listed)
    assert found
    return Target(found[1], int(found[2] or 0), found[3])


def locate(path: str, folder: Path) -> Path:
    """A listed file: from the working directory, as in Kaldi, or else from the list's folder."""
    # The text reader composes accents; the file's name may not, and the locale may not be UTF-8.
    spellings = [os.fsdecode(name.encode()) for name in (path, unicodedata.normalize("NFD", path))]
    places = (base / spelling for base in (Path(), folder) for spelling in spellings)
    return next(filter(os.path.exists, places), Path(spellings[0]))
