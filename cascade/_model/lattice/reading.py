"""Reads the lattices of a file, a folder or standard input."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import get_args

from cascade._io import kinds
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import Content, StrPath, read_blocks, read_head
from cascade._io.kinds import LatticeFormat
from cascade._io.progress import log
from cascade._io.text import Lines
from cascade._model.lattice.kaldi import FRAME_SHIFT, Words, check_frame_shift
from cascade._model.lattice.kaldi_binary import parse_kaldi_binary
from cascade._model.lattice.kaldi_text import parse_kaldi_text
from cascade._model.lattice.lattice import Lattice, Unreadable
from cascade._model.lattice.plf import parse_plf
from cascade._model.lattice.slf import parse_slf


def read_lattices(
    path: StrPath,
    format: LatticeFormat | None = None,
    *,
    words: StrPath | None = None,
    probabilities: bool | None = None,
    frame_shift: float = FRAME_SHIFT,
    encoding: str | None = None,
) -> list[Lattice]:
    """Read the lattices of a PLF, SLF or Kaldi file, or of a folder of SLF files.

    Args:
        path: The file or the folder.
        format: By default its content tells.
        words: Kaldi's words.txt, by default the one beside the file.
        probabilities: Whether PLF has those, or their logarithms. By default the scores tell.
        frame_shift: The seconds in one of Kaldi's frames.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        The lattices, in order.

    Raises:
        DataError: One is malformed, or has a cycle.
        FileError: A file cannot be read.
    """
    lattices = []
    for each in _Reader(format, words, probabilities, frame_shift, encoding).read(Path(path)):
        if isinstance(each, Unreadable):
            raise each.error
        lattices.append(each)
    return lattices


def each_lattice(
    path: StrPath,
    format: LatticeFormat | None = None,
    *,
    words: StrPath | None = None,
    probabilities: bool | None = None,
    frame_shift: float = FRAME_SHIFT,
    encoding: str | None = None,
) -> Iterator[Lattice | Unreadable]:
    """As `read_lattices`, but a bad lattice or SLF file fails alone.

    A fault of a whole PLF file or Kaldi archive is raised, since its lattices cannot be counted.
    """
    return _Reader(format, words, probabilities, frame_shift, encoding).read(Path(path))


def own_words(path: StrPath) -> Path:
    """Where the table goes that is made for a binary archive."""
    return Path(f"{path}.words.txt")


@dataclass(frozen=True)
class _Reader:
    format: LatticeFormat | None
    words: StrPath | None
    probabilities: bool | None
    frame_shift: float
    encoding: str | None

    def __post_init__(self) -> None:
        if self.format not in (None, *get_args(LatticeFormat)):
            known = ", ".join(get_args(LatticeFormat))
            raise DataError(f"the lattice format {self.format!r} is unknown; use {known}")
        check_frame_shift(self.frame_shift)

    def read(self, path: Path) -> Iterator[Lattice | Unreadable]:
        if self.format in (None, "slf") and os.path.isdir(path):  # noqa: PTH112 (it never raises)
            files = kinds.slf_files(path)
            if not files:
                raise DataError(f"{path}: this folder has no SLF files; name the lattices' file")
            return (each for file in files for each in self._slf_file(file))
        if self.format == "slf":
            return self._slf_file(path)
        return self._parse(Content(path))

    def _parse(self, content: Content) -> Iterator[Lattice | Unreadable]:
        head, name = read_head(content), str(content)
        found = kinds.lattice_format_in(head)
        format = self.format or found or kinds.lattice_format_named(name)
        if found and found != format:
            raise DataError(
                f"{name}: these lattices are {found}, not {format}; give --from {found}"
            )
        if format is None:
            next(read_blocks(content))  # or else it says why it cannot be read
            raise DataError(f"{name}: not known as lattices; give --from plf, slf or kaldi")
        if kinds.is_kaldi_binary(head):
            data, words = content.mapped(), self._words(name)
            return parse_kaldi_binary(data, name, words, self.frame_shift, self.encoding)
        lines = Lines(content, self.encoding)
        if format == "plf":
            return parse_plf(lines, name, self.probabilities)
        if format == "slf":
            return parse_slf(lines, name, self.encoding)
        return parse_kaldi_text(lines, name, lambda: self._words(name), self.frame_shift)

    def _slf_file(self, path: Path) -> Iterator[Lattice | Unreadable]:
        try:
            yield from self._parse(Content(path))
        except CascadeError as error:
            yield Unreadable(path.stem, error)

    def _words(self, name: str) -> Words:
        if self.words is not None:
            return Words.read(self.words, self.encoding)
        for path in own_words(name), Path(name).with_name("words.txt"):
            if Path(name).is_file() and path.is_file():
                log.info(f"taking the words of {name} from {path}")
                return Words.read(path, self.encoding)
        raise DataError(f"{name}: its words are numbers; give the graph's words.txt with --words")
