"""Which files of a folder are the model's, and how to read them while another process saves."""

import re
import stat
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self, TypeVar

from cascade._io.errors import CascadeError, DataError, FileError
from cascade._io.files import reporting
from cascade._model.manifest import Manifest, read_manifest

T = TypeVar("T")

MANIFEST = "cascade.yaml"
ACOUSTIC = "acoustic-model"
RECOGNIZER = "recognizer"
AVERAGING = "averaging.npz"
MACRONEMES = "macronemes.json"
BILEXICON = "bilexicon.npz"
TRANSLATOR = "translator"

INCOMING = "cascade.being-saved"
"""While this folder has a manifest, it is the model, and the files around it are being replaced."""

_UNION_MEMBER = re.compile(r"model-\d+")
_ACOUSTIC_FILE = re.compile(
    r"feat\.params|mdef|means|variances|transition_matrices|sendump|mixture_weights|noisedict"
    r"|network\.(onnx|json)|network-\d+\.data"
    r"|feature_transform|ctc\.npz|kaldi\.npz|README|LICEN[SC]E|COPYING|NOTICE"
)


@dataclass(frozen=True)
class Folder:
    """`own` has the model's files and folders that exist, in an order in which to remove them.

    None of them is a link, a pipe or a device. Anything else in the folder is the user's.
    """

    path: Path
    manifest: Manifest
    inner: Self | None  # the recogniser or the translator
    own: tuple[Path, ...]

    @classmethod
    def at(cls, path: Path, *, is_inner: bool = False) -> Self | None:
        """None if there is no manifest."""
        if not _is_there(path / MANIFEST):
            return None
        manifest = read_manifest(path / MANIFEST)
        names = [f"{each.name}.fst" for each in manifest.entries]
        names += [f"{each.name}.npy" for each in manifest.entries if each.features]
        names += [AVERAGING] * bool(manifest.averaging) + [BILEXICON] * bool(manifest.dictation)
        names += [MACRONEMES] * bool(manifest.units and manifest.units.words_by == "macronemes")
        own, inner = [path / name for name in dict.fromkeys(names) if _is_there(path / name)], None
        if manifest.speech and _is_there(path / ACOUSTIC):
            own += _acoustic_files(path / ACOUSTIC, is_member=False)
        if name := inner_name(manifest):
            if is_inner:
                raise DataError(f"{path} is inside a model, so it can hold no {name} of its own")
            if _is_there(path / name):
                inner = cls.at(path / name, is_inner=True)
                own += [*(inner.own if inner else ()), path / name]
        return cls(path, manifest, inner, (*own, path / MANIFEST))


def inner_name(manifest: Manifest) -> str | None:
    if manifest.dictation and manifest.dictation.method == "combined":
        return TRANSLATOR
    return RECOGNIZER if manifest.coupling else None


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


def _acoustic_files(path: Path, *, is_member: bool) -> Iterator[Path]:
    for each in sorted(path.iterdir()):
        if not _is_there(each):
            continue
        if _UNION_MEMBER.fullmatch(each.name) and not is_member:
            yield from _acoustic_files(each, is_member=True)
        elif _ACOUSTIC_FILE.fullmatch(each.name):
            yield each
    yield path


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
