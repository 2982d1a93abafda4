"""Writing a file so that a failure, a kill or a second writer loses nothing."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from cascade._io.errors import FileError
from cascade._io.files import StrPath, reporting
from cascade._io.signals import exiting_on_signals

DRAFT, LOCK = ".cascade-draft", ".cascade-lock"
"""How the hidden names beside an output end."""

_DESCRIPTORS = ("/dev/std", "/dev/fd/", "/proc/self/fd/")
_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def check_writable(path: StrPath, *inputs: object) -> None:
    """Call it before the long work of making a file. Those `inputs` that are paths must stay."""
    with reporting(path, "write"):
        if Path(path).is_dir():
            raise FileError(f"{path} is a folder; name a file")
        if _is_stream(path):
            return
        final = real_path(path)
        if final in (real_path(each) for each in inputs if isinstance(each, str | os.PathLike)):
            raise FileError(f"{path} is an input too, and would be lost; choose another name")
        check_creatable(final)


def check_creatable(path: Path) -> None:
    """By trying, since permissions say nothing of quotas, root or read-only disks."""
    tempfile.TemporaryFile(dir=next(each for each in path.parents if each.exists())).close()


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Write a file under a temporary name, and rename it once the block succeeds."""
    with reporting(path, "write"):
        if _is_stream(path):
            with Path(path).open("ab") as file:
                yield file
            return
        with drafting(final := real_path(path)) as draft:
            with draft.open("xb") as file:
                yield file
            if final.exists():
                sync(draft)
                copy_mode(final, draft)
            draft.replace(final)


@contextmanager
def drafting(path: Path, *, alone: bool = False) -> Iterator[Path]:
    """An unused hidden name beside `path`, so that a rename stays on one file system.

    Whatever has the name is removed after the block or, after SIGKILL, by the next writer.
    With `alone`, it waits until no other writer is at work.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    lock = _hidden(path, LOCK)
    with exiting_on_signals(), _locked(lock, wait=alone) as is_alone:
        if alone and not is_alone:
            raise FileError(f"{path} is being written; if it is not, remove {lock}")
        draft = _hidden(path, DRAFT if is_alone else f".{os.urandom(4).hex()}{DRAFT}")
        _remove(draft)
        try:
            yield draft
        finally:
            _remove(draft)


def exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step. False if the system cannot, as on NFS or outside Linux."""
    import ctypes

    rename = getattr(ctypes.CDLL(None), "renameat2", None)
    arguments = _AT_FDCWD, bytes(first), _AT_FDCWD, bytes(second), _RENAME_EXCHANGE
    return rename is not None and rename(*arguments) == 0


def sync(*paths: Path) -> None:
    """Wait for the disk, or else a power cut may leave a new name with no content."""
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        except OSError:
            if path.is_file():  # not every file system can do it for folders
                raise
        finally:
            os.close(descriptor)


def copy_mode(old: Path, new: Path) -> None:
    with suppress(OSError):  # not every file system has permissions
        shutil.copymode(old, new)


def real_path(path: StrPath) -> Path:
    """Writing to a link replaces what it leads to. `Path.resolve` would raise on a loop."""
    return Path(os.path.realpath(path))


def _is_stream(path: StrPath) -> bool:
    """A pipe, a device, or a file that the shell has opened."""
    return str(path).startswith(_DESCRIPTORS) or (Path(path).exists() and not Path(path).is_file())


def _hidden(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name[:50]}{ending}")  # a name has at most 255 bytes


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
    with suppress(OSError):
        path.unlink()


@contextmanager
def _locked(path: Path, *, wait: bool) -> Iterator[bool]:
    """Gives whether the lock is ours. It ends with the process, and its file with the block."""
    with ExitStack() as held:
        while (is_ours := _lock(path, wait, held)) is None:
            held.close()
        if is_ours:
            held.callback(path.unlink, missing_ok=True)
        yield is_ours


def _lock(path: Path, wait: bool, held: ExitStack) -> bool | None:
    """None if the last holder has removed the file meanwhile."""
    try:
        descriptor, is_new = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666), True
    except FileExistsError:
        try:
            descriptor, is_new = os.open(path, os.O_RDWR | os.O_NOFOLLOW), False
        except OSError as error:
            return None if isinstance(error, FileNotFoundError) else False
    held.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except BlockingIOError:
        return False
    except OSError:  # on a file system without locks, the file itself is the lock
        return is_new
    with suppress(OSError):
        if os.path.samestat(os.fstat(descriptor), path.lstat()):
            return True
    return None
