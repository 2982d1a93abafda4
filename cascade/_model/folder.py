"""Which files of a folder are the model's, and how to read them while another process saves."""

import stat
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Self, TypeVar

from cascade._io.errors import CascadeError, DataError, FileError
from cascade._io.files import reporting
from cascade._io.yaml_classes import Node
from cascade._io.yaml_file import read_yaml_nodes
from cascade._model.manifest import FORMAT_VERSION, Manifest

T = TypeVar("T")

MANIFEST = "cascade.yaml"
ACOUSTIC = "acoustic-model"

INCOMING = "cascade.being-saved"
"""While this folder has a manifest, it is the model, and the files around it are being replaced."""

_DEEPEST = 20  # models inside each other


@dataclass(frozen=True)
class Folder:
    """`own` has the model's files and folders that exist, in an order in which to remove them.

    None of them is a link, a pipe or a device. Anything else in the folder is the user's.
    """

    path: Path
    manifest: Manifest
    inner: Mapping[str, Self | None]
    own: tuple[Path, ...]

    @classmethod
    def at(cls, path: Path, depth: int = 0) -> Self | None:
        """None if there is no manifest."""
        if not _is_there(path / MANIFEST):
            return None
        if depth > _DEEPEST:
            raise DataError(f"{path} is inside over {_DEEPEST} models")
        manifest = _read_manifest(path / MANIFEST)
        steps = {step for name in manifest.files for step in _steps(path, name)}
        own = [each for each in sorted(steps) if _is_there(each)][::-1]
        inner = {}
        for name in filter(lambda name: _is_there(path / name), manifest.models):
            found = inner[name] = cls.at(path / name, depth + 1)
            own += [*(found.own if found else ()), path / name]
        return cls(path, manifest, inner, (*own, path / MANIFEST))

    def file(self, name: str) -> Path:
        """A file or a folder, in which there is no way out of the model."""
        steps = _steps(self.path, name)
        if all(map(_is_there, steps)) and steps[-1].is_dir():
            for each in steps[-1].rglob("*"):
                _is_there(each)
        return steps[-1]


def _steps(folder: Path, name: str) -> list[Path]:
    """The folders that lead to a file, and the file."""
    parts = PurePosixPath(name).parts
    if not parts or name.startswith("/") or ".." in parts or "\0" in name:
        raise DataError(f"{folder / MANIFEST}: {name!r} is not a file inside the model")
    return [folder.joinpath(*parts[: k + 1]) for k in range(len(parts))]


def _read_manifest(path: Path) -> Manifest:
    root, version = (raw := read_yaml_nodes(path)) and Node(raw, path), 0
    if root and root.is_mapping and "format_version" in root:
        with suppress(DataError):
            version = root["format_version"].read(int)
    if not (root and version):
        raise DataError(f"{path}: no format_version; this is not a Cascade model")
    if version > FORMAT_VERSION:
        raise DataError(
            f"{path}: format version {version} is newer than {FORMAT_VERSION}; upgrade cascade-fst"
        )
    if version == FORMAT_VERSION:
        return root.into(Manifest)
    from cascade._model.format1 import Format1

    old = root.into(Format1)
    try:
        return old.converted(path.parent)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def read_steadily(path: Path, read: Callable[[Folder | None], T]) -> T:
    """What `read` makes of one whole model. It reads again if a save came between."""
    with reporting(path, "read"):
        while True:
            root, _ = before = _current(path)
            try:
                result = read(Folder.at(root))
            except (CascadeError, OSError):
                if _current(path) == before:
                    raise
            else:
                if _current(path) == before:
                    return result


def is_incoming(path: Path) -> bool:
    return not (path / INCOMING).is_symlink() and (path / INCOMING / MANIFEST).exists()


def _current(path: Path) -> tuple[Path, object]:
    """Where the model is, and what tells its manifest from that of any other save."""
    for _ in range(3):  # a save may move it between two looks
        root = path / INCOMING if is_incoming(path) else path
        with suppress(FileNotFoundError, NotADirectoryError):
            status = (root / MANIFEST).lstat()
            return root, (status.st_ino, status.st_ctime_ns)
    return path, None


def _is_there(path: Path) -> bool:
    """A link could lead out of the folder, and a pipe or a device might never end."""
    try:
        mode = path.lstat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return False
    if not (stat.S_ISREG(mode) or stat.S_ISDIR(mode)):
        kind = "a symbolic link" if stat.S_ISLNK(mode) else "a pipe or a device"
        raise FileError(f"{path} is {kind}, which no model holds; put a copy of the file there")
    return True
