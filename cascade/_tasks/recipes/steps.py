"""A step, and the record by which it is known to be up to date.

That goes by content, never by dates: a copied folder, a touched file or a rerun that writes the
same result makes nothing stale, and a file that is swapped for an older one does.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from cascade._io.errors import CascadeError
from cascade._io.files import reporting
from cascade._io.listing import files_in, is_scp, locate, scp_entries
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import read_json, sha256, write_json, write_text


@dataclass(frozen=True)
class Job:
    """`make` writes a folder, and what it writes depends only on the other two."""

    settings: object
    inputs: Sequence[Path]
    make: Callable[[Path], str | None]
    """It may return something to tell the user."""
    commands: Sequence[str] = ()
    """What `make` runs, for the shell. With these it is given the output itself, and no draft."""


@dataclass(frozen=True)
class Step:
    name: str  # STAGE/NAME
    reads: Sequence[Path]
    """What must be made first, by a step or by a rule of the user's."""
    job: Callable[[], Job]
    """It may look at those."""

    @property
    def stage(self) -> str:
        return self.name.partition("/")[0]


@dataclass(frozen=True, kw_only=True)
class Record:
    settings: str
    inputs: list[str]
    needs: dict[str, str] = field(default_factory=dict)  # the user's own prerequisites
    outputs: list[str] | None = None  # until the step is finished
    cpu_seconds: float = 0
    peak_megabytes: float = 0

    @classmethod
    def of(cls, job: Job, last: "Record | None", experiment: Experiment) -> Self:
        needs = experiment.needs if experiment.needs is not None else last.needs if last else []
        return cls(
            settings=_hash(job.settings),
            inputs=[digest(path, experiment) for path in job.inputs],
            needs={each: digest(Path(each), experiment) for each in needs},
        )

    @classmethod
    def read(cls, step: str, experiment: Experiment) -> Self | None:
        try:
            return cls(**read_json(experiment.record(step)))
        except (OSError, ValueError, TypeError):
            return None

    def write(self, step: str, experiment: Experiment) -> None:
        write_json(experiment.record(step), self)


def why_stale(step: Step, experiment: Experiment) -> str | None:
    """None if it is up to date, and empty if there is nothing to explain."""
    last = Record.read(step.name, experiment)
    if last is None or experiment.always:
        return ""
    if last.outputs is None:
        return "it did not finish"
    for path in (experiment.output(step.name) / name for name in last.outputs):
        if not path.exists():
            return f"{path} is missing"
    now = Record.of(job := step.job(), last, experiment)
    if now.settings != last.settings or len(now.inputs) != len(last.inputs):
        return "its settings changed"
    changes: list[tuple[object, ...]] = [*zip(job.inputs, now.inputs, last.inputs, strict=True)]
    changes += (
        (each, now.needs.get(each), last.needs.get(each)) for each in now.needs | last.needs
    )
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
