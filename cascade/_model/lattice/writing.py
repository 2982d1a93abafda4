"""Writes lattices to a file or a folder."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal, TypeAlias, get_args
from urllib.parse import quote

from cascade._engine.fst.symbols import EPSILON
from cascade._io.compression import compressing
from cascade._io.errors import DataError
from cascade._io.files import StrPath
from cascade._io.replacing import replacing
from cascade._model.lattice.fillers import escaped
from cascade._model.lattice.kaldi import (
    FRAME_SHIFT,
    KaldiArc,
    Words,
    check_frame_shift,
    is_number,
    to_kaldi,
)
from cascade._model.lattice.kaldi_binary import kaldi_binary
from cascade._model.lattice.kaldi_text import kaldi_text
from cascade._model.lattice.lattice import Lattice
from cascade._model.lattice.plf import plf_line
from cascade._model.lattice.reading import own_words
from cascade._model.lattice.slf import slf_text

OutputFormat: TypeAlias = Literal["plf", "moses", "slf", "kaldi", "kaldi-binary"]


def write_lattices(
    lattices: Iterable[Lattice],
    path: StrPath,
    format: OutputFormat,
    *,
    words: StrPath | None = None,
    frame_shift: float = FRAME_SHIFT,
) -> None:
    """Write lattices for another toolkit.

    Args:
        lattices: In order.
        path: One file, compressed if its name ends in .gz; or an existing folder for SLF files.
        format: Of these, `moses` is PLF with probabilities.
        words: The words.txt that numbers Kaldi's words. Without one, text archives spell them out,
            and binary ones get a table of their own, PATH.words.txt.
        frame_shift: The seconds in one of Kaldi's frames.

    Raises:
        DataError: The format is unknown, or cannot hold a lattice.
        FileError: A file cannot be written.
    """
    table = None if words is None else Words.read(words, None)
    formatter = Formatter(format, table, frame_shift)
    if isinstance(lattices, Lattice):
        lattices = [lattices]
    if format == "slf" and Path(path).is_dir():
        _write_folder(lattices, Path(path), formatter)
        return
    with output_file(path) as file:
        for number, lattice in enumerate(lattices, 1):
            file.write(formatter.bytes(lattice, number))
        formatter.write_words(path)


@contextmanager
def output_file(path: StrPath) -> Iterator[IO[bytes]]:
    with replacing(path) as file, compressing(file, str(path)) as output:
        yield output


def key_of(lattice: Lattice, number: int) -> str:
    """The id as one field of a line. A lattice without one has its number."""
    return "_".join(lattice.id.split()) or str(number)


class Formatter:
    """Gives the lattices of one file their form, one at a time."""

    def __init__(
        self,
        format: OutputFormat,
        words: Words | None = None,
        frame_shift: float = FRAME_SHIFT,
    ) -> None:
        if format not in get_args(OutputFormat):
            known = ", ".join(get_args(OutputFormat))
            raise DataError(f"the lattice format {format!r} is unknown; use {known}")
        check_frame_shift(frame_shift)
        self._format, self._words, self._frame_shift = format, words, frame_shift
        self._numbers = {word: number for number, word in words.by_number.items()} if words else {}
        self._numbers[EPSILON] = "0"

    def bytes(self, lattice: Lattice, number: int) -> bytes:
        if not isinstance(lattice, Lattice):
            raise DataError(f"cannot write a {type(lattice).__name__}; give Lattices")
        if self._format == "kaldi-binary":
            return kaldi_binary(key_of(lattice, number), self._kaldi_arcs(lattice))
        return self.text(lattice, number).encode(errors="surrogateescape")

    def text(self, lattice: Lattice, number: int) -> str:
        """With its last newline. Binary archives are shown as text."""
        if self._format in ("plf", "moses"):
            return plf_line(lattice, probabilities=self._format == "moses")
        if self._format == "slf":
            return slf_text(lattice, lattice.id or str(number))
        return kaldi_text(key_of(lattice, number), self._kaldi_arcs(lattice))

    def write_words(self, archive: StrPath) -> None:
        """Write the table that was made on the way, if one was."""
        if self._format == "kaldi-binary" and self._words is None:
            with replacing(own_words(archive)) as file:
                file.write("".join(f"{w} {n}\n" for w, n in self._numbers.items()).encode())

    def _kaldi_arcs(self, lattice: Lattice) -> list[KaldiArc]:
        used = set(lattice._arcs.labels.tolist())
        words = [word if label in used else "" for label, word in enumerate(lattice._arcs.words)]
        arcs = to_kaldi(lattice, [self._label(word) for word in words], self._frame_shift)
        if self._is_spelled and any(map(is_number, words)):
            # An <eps> shows that numerals are words.
            final = lattice._arcs.num_states - 1
            arcs.append(KaldiArc(final, final + 1, EPSILON, 0, 0, 0))
        return arcs

    @property
    def _is_spelled(self) -> bool:
        return self._words is None and self._format == "kaldi"

    def _label(self, word: str) -> str:
        word = (word if self._words else escaped(word)) or EPSILON
        if word.split() != [word]:
            raise DataError(f"Kaldi's words have no spaces, but {word!r} does; write PLF or SLF")
        if self._is_spelled:
            return word
        if self._words and word not in self._numbers:
            raise DataError(f"{self._words.name} lacks the word {word!r}; add it, or give no table")
        return self._numbers.setdefault(word, str(len(self._numbers)))


def _write_folder(lattices: Iterable[Lattice], folder: Path, formatter: Formatter) -> None:
    written = set()
    for number, lattice in enumerate(lattices, 1):
        content = formatter.bytes(lattice, number)
        name = quote(key_of(lattice, number), safe="", errors="surrogateescape")
        path = folder / f"{name.lstrip('.') or number}.slf"  # not hidden
        if path in written:
            raise DataError(f"{path}: two lattices have this name; write them to one file")
        written.add(path)
        with replacing(path) as file:
            file.write(content)
