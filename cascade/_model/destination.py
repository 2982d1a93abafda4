"""Puts a new model in an old one's place, so that at every moment one of them opens whole.

As a rule the two folders change places in one step. That would disturb a folder that holds the
user's files or is the working directory, and it fails on a mount point and on NFS. There the new
model first moves into INCOMING, where readers find it, and then its files replace the old ones.
If that is cut short, the next save finishes it.
"""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cascade._io.errors import FileError
from cascade._io.files import StrPath, reporting
from cascade._io.replacing import (
    DRAFT,
    LOCK,
    check_creatable,
    copy_mode,
    drafting,
    exchange,
    real_path,
    replacing,
    sync,
)
from cascade._model.folder import ACOUSTIC, INCOMING, MANIFEST, Folder, is_incoming, read_steadily


def check_destination(path: StrPath) -> None:
    """Refuse to replace anything but a model or an empty folder. Call it before long work."""

    def check(found: Folder | None) -> None:
        if found is None and os.path.lexists(folder) and not _is_empty(folder):
            raise FileError(f"{path} exists and is not a model; choose another name")

    with reporting(path, "write"):
        folder = real_path(path)
        read_steadily(Path(path), check)
        check_creatable(folder / MANIFEST)


@contextmanager
def replacing_model(path: StrPath) -> Iterator[Path]:
    """An empty folder to write a model into. Writers take turns."""
    check_destination(path)
    with reporting(path, "write"):
        folder = real_path(path)
        is_beside = not folder.exists() or _has_room_beside(folder)
        with drafting(folder if is_beside else folder / "model", alone=True) as draft:
            draft.mkdir()
            yield draft
            sync(*draft.rglob("*"), draft)
            if folder.exists():
                check_destination(path)
                _replace(folder, draft)
            else:
                draft.rename(folder)
            with suppress(PermissionError):
                sync(folder.parent)


def _is_empty(folder: Path) -> bool:
    """But for what a killed writer left."""
    leftovers = DRAFT, LOCK, INCOMING
    return folder.is_dir() and all(each.name.endswith(leftovers) for each in folder.iterdir())


def _has_room_beside(folder: Path) -> bool:
    return os.access(folder.parent, os.W_OK) and not folder.is_mount()


def _replace(folder: Path, draft: Path) -> None:
    _settle(folder)
    own = set(_own(folder))
    if all(each in own for each in folder.rglob("*")) and not folder.samefile(os.curdir):
        copy_mode(folder, draft)
        if exchange(draft, folder):
            for late in list(draft.iterdir()):  # what the user has written since that look
                if folder / late.name not in own:
                    late.rename(folder / late.name)
            return
    _check_room(folder, own, draft)
    try:
        try:
            draft.rename(folder / INCOMING)
        except OSError:  # the folder is mounted from the same disk
            _fill(folder / INCOMING, draft)
        sync(folder)
        _settle(folder)
    finally:
        _settle(folder)  # after Ctrl-C too


def _check_room(folder: Path, own: set[Path], draft: Path) -> None:
    """The new model's names are known only now, and it may have taken hours."""
    for new in draft.rglob("*"):
        old = folder / new.relative_to(draft)
        are_folders = new.is_dir() and old.is_dir() and not old.is_symlink()
        is_notice = any(each.name == ACOUSTIC and each in own for each in old.parents)
        if os.path.lexists(old) and not (old in own or are_folders or is_notice):
            kept = draft.rename(draft.with_name(f"{folder.name}-{os.urandom(2).hex()}"))
            raise FileError(
                f"{old} is in the way of the new model's file, so the new model is in {kept}; "
                "use it there, or move the file and save again"
            )


def _settle(folder: Path) -> None:
    """Bring in the INCOMING model, if there is one. It may be cut short and begun again."""
    if is_incoming(folder):
        for each in _own(folder):
            if not each.is_dir():
                each.unlink()
            elif not any(each.iterdir()):
                each.rmdir()
        _fill(folder, folder / INCOMING)
        (folder / INCOMING / MANIFEST).unlink()
    shutil.rmtree(folder / INCOMING, ignore_errors=True)


def _own(folder: Path) -> tuple[Path, ...]:
    found = Folder.at(folder)
    return found.own if found else ()


def _fill(folder: Path, source: Path) -> None:
    """A manifest comes only when what it names is on the disk."""
    files = [each.relative_to(source) for each in source.rglob("*") if each.is_file()]
    for name in sorted(files, key=lambda each: (each.name == MANIFEST, -len(each.parts))):
        if name.name == MANIFEST:
            sync(*{(folder / each).parent for each in files if (folder / each).exists()})
        _link(source / name, folder / name)
    sync(folder)


def _link(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.unlink(missing_ok=True)
    try:
        target.hardlink_to(source)
    except OSError:  # not every file system has links
        with source.open("rb") as file, replacing(target) as copy:
            shutil.copyfileobj(file, copy)
        sync(target)
