"""The files of a Sphinx model, held in memory so that a model outlives its folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._io.errors import DataError, FileError
from cascade._io.files import read_bytes, reporting
from cascade._io.replacing import replacing

_REQUIRED = ("feat.params", "mdef", "means", "variances", "transition_matrices")
_WEIGHTS = ("sendump", "mixture_weights")
_OPTIONAL = ("feature_transform", "noisedict")
_NOTICES = ("readme", "license", "licence", "copying", "notice")


@dataclass(frozen=True)
class Folder:
    path: Path
    files: dict[str, bytes]

    @classmethod
    def read(cls, path: Path) -> Self:
        with reporting(path, "read the acoustic model"):
            present = {file.name for file in path.iterdir() if file.is_file()}
        weights = next((name for name in _WEIGHTS if name in present), " or ".join(_WEIGHTS))
        if missing := [name for name in (*_REQUIRED, weights) if name not in present]:
            raise FileError(
                f"{path}: no {', '.join(missing)}; name the folder of a Sphinx acoustic model"
            )
        if "senmgau" in present:
            raise DataError(f"{path}: a senmgau file is not supported; use a model without one")
        notices = [name for name in sorted(present) if name.lower().startswith(_NOTICES)]
        names = [*_REQUIRED, weights, *_OPTIONAL, *notices]
        return cls(path, {name: read_bytes(path / name) for name in names if name in present})

    def __contains__(self, name: str) -> bool:
        return name in self.files

    def __getitem__(self, name: str) -> tuple[bytes, Path]:
        """A file's content, and its path for messages."""
        return self.files[name], self.path / name

    def write(self, path: Path) -> None:
        for name in ("sendump", "feature_transform"):
            if name not in self and (path / name).exists():
                raise FileError(f"{path} holds another model's {name}; choose an empty folder")
        for name, data in self.files.items():
            with replacing(path / name) as file:
                file.write(data)
