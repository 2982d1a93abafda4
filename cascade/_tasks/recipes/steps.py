"""A step, and the record by which it is known to be up to date.

That goes by content, never by dates: a copied folder, a touched file or a rerun that writes the
same result makes nothing stale, and a file that is swapped for an older one does.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._io.errors import CascadeError
from cascade._io.files import reporting
from cascade._io.listing import files_in, is_scp, locate, scp_entries
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import read_json, sha256, write_json, write_text


@dataclass(frozen=True)
class Job:
    """`make` fills an empty folder, and what it writes depends only on the other two.

    Files that it leaves beside that folder are still there when an interrupted job is taken up.
    """

    settings: object
    inputs: Sequence[Path]
    make: Callable[[Path], str | None]
    """It may return something to tell the user."""


@dataclass(frozen=True)
class Step:
    name: str  # STAGE/NAME
    needs: tuple[str, ...]
    job: Callable[[], Job]
    """It may look at the outputs of `needs`."""

    @property
    def stage(self) -> str:
        return self.name.partition("/")[0]


@dataclass(frozen=True, kw_only=True)
class Record:
    settings: str
    inputs: list[str]
    outputs: list[str] | None = None  # until the step is finished
    cpu_seconds: float = 0
    peak_megabytes: float = 0

    @classmethod
    def of(cls, job: Job, experiment: Experiment) -> Self:
        inputs = [digest(path, experiment) for path in job.inputs]
        return cls(settings=_hash(job.settings), inputs=inputs)

    @classmethod
    def read(cls, step: str, experiment: Experiment) -> Self | None:
        try:
            return cls(**read_json(experiment.record(step)))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, step: str, experiment: Experiment) -> None:
        write_json(experiment.record(step), self)


def why_stale(step: str, job: Job, experiment: Experiment) -> str | None:
    """None if it is up to date, and empty if there is nothing to explain."""
    last = Record.read(step, experiment)
    if last is None or experiment.always:
        return ""
    if last.outputs is None:
        return "it did not finish"
    for path in (experiment.output(step) / name for name in last.outputs):
        if not path.exists():
            return f"{path} is missing"
    now = Record.of(job, experiment)
    if now.settings != last.settings or len(now.inputs) != len(last.inputs):
        return "its settings changed"
    changes = zip(job.inputs, now.inputs, last.inputs, strict=True)
    return next((f"{path} changed" for path, new, old in changes if new != old), None)


def digest(path: Path, experiment: Experiment) -> str:
    """Of a file, a folder, or a wav.scp's recordings. It is cached by their sizes and dates."""
    with reporting(path, "read"):
        members = [(name, file, _stamp(file)) for name, file in _members(path, experiment)]
        stamps = _hash([(name, stamp) for name, _, stamp in members])
        cache = experiment.state / "digests" / _hash(str(path))
        with suppress(OSError, ValueError):
            old_stamps, old = cache.read_text(encoding="ascii").split()
            if old_stamps == stamps:
                return old
    new = _hash([(name, stamp and sha256(file)) for name, file, stamp in members])
    write_text(cache, f"{stamps} {new}")
    return new


def listing(folder: Path) -> list[str]:
    return [str(file.relative_to(folder)) for file in files_in(folder)]


def _members(path: Path, experiment: Experiment) -> Iterator[tuple[str, Path]]:
    if path.is_dir():
        for parent, folders, names in os.walk(path, followlinks=True):
            folders[:] = sorted(name for name in folders if _counts(Path(parent, name), experiment))
            files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
            yield from ((str(file.relative_to(path)), file) for file in files)
        return
    if is_scp(path) and experiment.producers([path]):
        with suppress(CascadeError):  # the step that reads it will say what is wrong
            entries = list(scp_entries(path, None))
            yield from ((id, locate(target, path.parent)) for _, id, target in entries)
            return
    yield "", path


def _counts(folder: Path, experiment: Experiment) -> bool:
    """A hidden folder does not, nor one that a recipe works in, nor a link that leads back up."""
    is_loop = folder.is_symlink() and folder.parent.resolve().is_relative_to(folder.resolve())
    return not (folder.name.startswith(".") or is_loop or (folder / experiment.state.name).exists())


def _stamp(file: Path) -> tuple[int, ...] | None:
    if not file.is_file():
        return None
    status = file.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


def _hash(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:32]
