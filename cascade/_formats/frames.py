"""Recordings that another program has turned into features or scores, a row for each frame."""

import os
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cascade._errors import DataError
from cascade._formats.files import StrPath, reporting
from cascade._formats.kaldi_matrix import Matrix
from cascade._formats.kaldi_table import Entry, is_table, read_table
from cascade._formats.listing import AUDIO_SUFFIXES, files_in


class Frames:
    """A matrix of frames × values: an array, or a .npy file that is read when it is decoded.

    `id` names it in results, and is by default the file's name without its suffix.
    """

    def __init__(self, source: StrPath | ArrayLike, *, id: str | None = None) -> None:
        self._read: Callable[[], NDArray[Any]]
        if isinstance(source, str | os.PathLike):
            self.id = Path(source).stem if id is None else id
            self._name, self._read = str(source), partial(_mapped, Path(source))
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


def _mapped(path: Path) -> NDArray[Any]:
    with reporting(path, "read"):
        try:
            return np.asarray(np.lib.format.open_memmap(path, "r"))
        except Exception as error:  # NumPy's header parser raises many kinds
            if isinstance(error, OSError):
                raise
            raise DataError(
                f"{path}: not a whole .npy file of numbers; write one with numpy.save, "
                "or open a Kaldi table with read_frames"
            ) from None


def read_frames(
    path: StrPath, *, allow_pipes: bool = False, encoding: str | None = None
) -> list[Frames]:
    """The matrices of a Kaldi ark or scp, a .npy file, or a folder of .npy files.

    Each is read when it is decoded. An scp entry that is a shell command then fails, unless
    `allow_pipes` lets it run.
    """
    path = Path(path)
    if _is_npy(path):
        return [Frames(path)]
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        return [Frames._of(entry) for entry in read_table(path, allow_pipes, encoding)]
    if not (found := [Frames(file) for file in files_in(path) if _is_npy(file)]):
        raise DataError(f"{path}: no .npy files are here; for Kaldi data name the scp or ark")
    return found


def find_frames(
    paths: Iterable[StrPath], *, allow_pipes: bool = False, encoding: str | None = None
) -> list[Frames]:
    found = (read_frames(path, allow_pipes=allow_pipes, encoding=encoding) for path in paths)
    return [frames for each in found for frames in each]


def is_frames(path: StrPath) -> bool:
    """Whether an input holds matrices. A folder that has audio too is audio. Pipes stay unread."""
    path = Path(path)
    with reporting(path, "read"):
        if path.is_dir():
            suffixes = {file.suffix.lower() for file in files_in(path)}
            return ".npy" in suffixes and not suffixes & AUDIO_SUFFIXES
        return _is_npy(path) or (path.is_file() and is_table(path))


def _is_npy(path: Path) -> bool:
    return path.suffix.lower() == ".npy"
