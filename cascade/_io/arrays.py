"""NumPy's files. None is ever unpickled."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from numpy.typing import NDArray

from cascade._io.compression import check_expansion
from cascade._io.errors import CascadeError, DataError
from cascade._io.files import reporting


def map_npy(path: Path) -> NDArray[Any]:
    fix = "write one with numpy.save, or open an .npz file or a Kaldi table with read_frames"
    with _refusing(path, f"{path}: not a whole .npy file of numbers; {fix}"):
        return np.asarray(np.lib.format.open_memmap(path, "r"))


def read_npz(path: Path) -> dict[str, NDArray[Any]]:
    """All the arrays, in their order."""
    npz = Npz(path)
    try:
        return {name: npz.read(name) for name in npz.names}
    finally:
        _opened.cache_clear()


class Npz:
    """Each of its arrays is read when it is asked for."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with _refusing(path, f"{path}: not a whole .npz file; copy it or write it again"):
            members, size = _opened(self, path).infolist(), path.stat().st_size
        # zipfile gives no more of a member than the size that is claimed here.
        check_expansion(size, sum(member.file_size for member in members), str(path))
        self._members = {member.filename.removesuffix(".npy"): member for member in members}
        self.names = list(self._members)

    def read(self, name: str) -> NDArray[Any]:
        member = self._members[name]
        fault = f"{self._path}, {name}: not a whole array of numbers; copy it or write it again"
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # others unpack without bound
            raise DataError(fault)
        with _refusing(self._path, fault), _opened(self, self._path).open(member) as file:
            return np.lib.format.read_array(file, allow_pickle=False)


@lru_cache(maxsize=4)
def _opened(_owner: Npz, path: Path) -> ZipFile:
    """Opening one reads its whole index, and a batch may have more than can be open at once."""
    return ZipFile(path)


@contextmanager
def _refusing(path: Path, fault: str) -> Iterator[None]:
    with reporting(path, "read"), np.errstate(all="ignore"):
        path.open("rb").close()  # what cannot be opened is not called damaged
        try:
            yield
        except CascadeError:
            raise
        except Exception:  # zipfile and NumPy's header parser raise many kinds
            raise DataError(fault) from None
