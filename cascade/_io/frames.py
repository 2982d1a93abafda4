"""Recordings that another program has turned into features or scores, a row for each frame."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._io.arrays import Npz, map_npy
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import StrPath
from cascade._io.kaldi_matrix import Matrix
from cascade._io.kaldi_table import Entry, read_table
from cascade._io.listing import files_in
from cascade._io.recording import Recording


class Frames(Recording):
    """A matrix of frames × values: a network's scores, or features.

    Args:
        source: An array, or a .npy file that is read when it is decoded.
        id: Names it in results; by default the file's name without its suffix.
    """

    def __init__(self, source: StrPath | ArrayLike, *, id: str | None = None) -> None:
        self._read: Callable[[], NDArray[Any]]
        if isinstance(source, str | os.PathLike):
            self.id = Path(source).stem if id is None else id
            self._name, self._read = str(source), partial(map_npy, Path(source))
            return
        self.id, self._name = id or "", id or "the frames"
        try:
            self._read = np.asarray(source).view
        except (ValueError, TypeError, RuntimeError) as error:
            raise DataError(f"{self._name}: not an array ({error}); give a NumPy array") from None

    @classmethod
    def _of(cls, entry: Entry) -> Self:
        frames = cls("", id=entry.key)
        frames._name, frames._read = entry.place, entry.read
        return frames

    def _matrix(self) -> Matrix:
        """A network's batch of one counts as its one matrix."""
        array = self._read()
        if array.ndim == 3 and 1 in array.shape[:2]:
            array = array.squeeze(array.shape.index(1))
        if array.ndim != 2 or array.dtype.kind not in "fiu":
            raise DataError(
                f"{self._name}: an array of {array.dtype} with shape {array.shape}; "
                "give numbers, frames × values"
            )
        return array if array.size else array[:0]

    def __repr__(self) -> str:
        return f"<Frames {self.id!r}>"


def _in_npz(path: Path) -> list[Entry]:
    npz = Npz(path)
    if not npz.names:
        raise DataError(f"{path}: no arrays are here; save one for each recording")
    return [Entry(name, f"{path}, {name}", partial(npz.read, name)) for name in npz.names]


def read_frames(
    path: StrPath, *, allow_pipes: bool = False, encoding: str | None = None
) -> list[Frames]:
    """List the matrices of an archive.

    Args:
        path: A Kaldi ark or scp, a .npy or .npz file, or a folder of .npy files.
        allow_pipes: Whether an scp entry that is a shell command may run.
        encoding: Of files that are neither UTF-8 nor UTF-16.

    Returns:
        The matrices. Each is read when it is decoded.

    Raises:
        DataError: The file is of another kind, or damaged.
        FileError: A file cannot be read.
    """
    path = Path(path)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        if not (found := [Frames(file) for file in files_in(path) if _suffix(file) == ".npy"]):
            raise DataError(f"{path}: no .npy files are here; for Kaldi data name the scp or ark")
        return found
    if _suffix(path) == ".npy":
        return [Frames(path)]
    entries = _in_npz(path) if _suffix(path) == ".npz" else read_table(path, allow_pipes, encoding)
    return [Frames._of(entry) for entry in entries]


def find_frames(
    paths: Iterable[StrPath], *, allow_pipes: bool = False, encoding: str | None = None
) -> Iterator[Frames]:
    """For a batch. A file that cannot be read gives one recording, which fails when decoded."""
    for path in paths:
        try:
            yield from read_frames(path, allow_pipes=allow_pipes, encoding=encoding)
        except CascadeError as error:
            yield Frames._of(Entry.failing(Path(path).stem, str(path), error))


def _suffix(path: Path) -> str:
    return path.suffix.lower()
