"""The variables that the user gave Make, and the folder in which a recipe works."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._errors import DataError, FileError
from cascade._formats.files import reporting
from cascade._formats.replacing import replacing

STAGES = "data", "train", "graph", "tune", "decode", "score", "report"

_STATE = ".steps"
_OWN = *STAGES, "log", _STATE


@dataclass(frozen=True, kw_only=True)
class Experiment:
    conf: Path
    folder: Path
    data: Path | None
    mirror: str
    systems: tuple[str, ...]
    subset: int | None
    always: bool
    jobs: int
    """Threads on this machine. On a cluster JOBS may be far more."""
    resources: dict[str, str]
    """Options that change how a command works, and not its result."""

    @classmethod
    def of(cls, assignments: Iterable[str]) -> Self:
        """From words such as DATA=folder. Without that one, DATA is what it was last time."""
        given = {name: value for name, _, value in (each.partition("=") for each in assignments)}
        folder = _path(given.get("EXP") or "exp")
        data = given.get("DATA")
        if data is None:
            with suppress(OSError):
                data = os.fsdecode((folder / _STATE / "DATA").read_bytes())
        resources = {name.lower(): given.get(name) for name in ("JOBS", "SCHEDULER", "MEMORY")}
        return cls(
            conf=_path(given.get("CONF") or "conf.yaml"),
            folder=folder,
            data=_path(data).absolute() if data else None,
            mirror=given.get("MIRROR", ""),
            systems=tuple(given.get("SYSTEMS", "").replace(",", " ").split()),
            subset=_positive("SUBSET", given),
            always=bool(given.get("ALWAYS")),
            jobs=min(_positive("JOBS", given) or 1, os.cpu_count() or 1),
            resources={name: value for name, value in resources.items() if value},
        )

    @property
    def state(self) -> Path:
        """Records, locks, drafts and caches."""
        return self.folder / _STATE

    def output(self, step: str) -> Path:
        return self.folder / step.removesuffix("/page")

    def log(self, step: str) -> Path:
        return self.folder / "log" / f"{step}.log"

    def producers(self, paths: Iterable[Path]) -> tuple[str, ...]:
        """The steps that write any of these files."""
        inside = (p.relative_to(self.folder).parts for p in paths if p.is_relative_to(self.folder))
        return tuple("/".join(parts[:2]) for parts in inside if parts and parts[0] in STAGES)

    def open(self) -> None:
        """Make the folder, and remember DATA in it."""
        self._check_ownership()
        if self.data and not self.data.is_dir():
            raise FileError(
                f"DATA={self.data} is not a folder; name the corpus's, or give DATA= to forget it"
            )
        with reporting(self.folder, "write"):
            self.state.mkdir(parents=True, exist_ok=True)
        with replacing(self.state / "DATA") as file:
            file.write(os.fsencode(self.data or ""))

    def clean(self) -> None:
        """Remove what the steps made, and nothing else."""
        self._check_ownership()
        for path in (self.folder / name for name in _OWN):
            if self.data and self.data.resolve().is_relative_to(path.resolve()):
                raise FileError(f"{path} holds DATA; move that out before cleaning")
        with reporting(self.folder, "remove"):
            for name in _OWN:
                remove(self.folder / name)
        with suppress(OSError):
            self.folder.rmdir()

    def _check_ownership(self) -> None:
        with reporting(self.folder, "read"):
            taken = [name for name in _OWN if (self.folder / name).exists()]
        if taken and _STATE not in taken and not self.state.exists():
            raise FileError(
                f"{self.folder / taken[0]} was not made by a recipe; name another folder with EXP="
            )


def remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _path(text: str) -> Path:
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises for an unknown user)
    return path.absolute() if str(path).startswith("-") else path  # or it would be an option


def _positive(name: str, given: dict[str, str]) -> int | None:
    text = given.get(name)
    if text and not (text.isdecimal() and int(text)):
        raise DataError(f"{name}={text} will not do; give a whole number above 0")
    return int(text) if text else None
