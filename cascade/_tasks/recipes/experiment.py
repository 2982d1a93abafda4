"""The variables that the user gave Make, and the folder in which a recipe works."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from cascade._io.errors import DataError, FileError
from cascade._io.files import reporting
from cascade._io.replacing import replacing
from cascade._parallel.workers import usable_cores
from cascade._tasks.recipes.files import remove

STAGES = "data", "train", "graph", "tune", "decode", "score", "report"
REPORT = "report/page"

_STATE, _LOGS = ".steps", "log"


@dataclass(frozen=True, kw_only=True)
class Experiment:
    conf: Path
    folder: Path
    data: Path | None
    mirror: str
    systems: tuple[str, ...]
    subset: int | None
    always: bool
    is_dry: bool
    needs: list[str] | None
    """The prerequisites that the user's Makefile gives the step, if Make has said."""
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
            is_dry=bool(given.get("DRY")),
            needs=given["NEEDS"].split() if "NEEDS" in given else None,
            jobs=min(_positive("JOBS", given) or 1, usable_cores()),
            resources={name: value for name, value in resources.items() if value},
        )

    @property
    def state(self) -> Path:
        """Records, locks, drafts and caches."""
        return self.folder / _STATE

    def output(self, step: str) -> Path:
        return self.folder / ("report" if step == REPORT else step)

    def log(self, step: str) -> Path:
        return self.folder / _LOGS / f"{step}.log"

    def scratch(self, step: str) -> Path:
        """Its files outlast an interruption, unless the settings or the inputs change."""
        return self.state / f"{step}.draft"

    def record(self, step: str) -> Path:
        """It exists once the step has started, and so owns its output."""
        return self.state / f"{step}.json"

    def producers(self, paths: Iterable[Path]) -> tuple[str, ...]:
        """The steps that write any of these files."""
        inside = (p.relative_to(self.folder).parts for p in paths if p.is_relative_to(self.folder))
        steps = ("/".join(parts[:2]) for parts in inside if parts and parts[0] in STAGES)
        return tuple(dict.fromkeys(REPORT if each.startswith("report") else each for each in steps))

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
        steps = [f"{each.parent.name}/{each.stem}" for each in self.state.glob("*/*.json")]
        made = [*map(self.output, steps), self.folder / _LOGS, self.state]
        for path in made:
            if self.data and self.data.resolve().is_relative_to(path.resolve()):
                raise FileError(f"{path} holds DATA; move that out before cleaning")
        with reporting(self.folder, "remove"):
            for path in made:
                remove(path)
            for path in *(self.folder / stage for stage in STAGES), self.folder:
                with suppress(OSError):  # it holds something of the user's
                    path.rmdir()
            if self._own_folders():
                self.state.mkdir()  # by which they are still known as a recipe's

    def _own_folders(self) -> list[Path]:
        with reporting(self.folder, "read"):
            return [path for name in (*STAGES, _LOGS) if (path := self.folder / name).exists()]

    def _check_ownership(self) -> None:
        if (taken := self._own_folders()) and not self.state.exists():
            raise FileError(f"{taken[0]} was not made by a recipe; name another folder with EXP=")


def _path(text: str) -> Path:
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path's raises for an unknown user)
    # A command would take the one for an option, and expand the other.
    return path.absolute() if str(path).startswith(("-", "~")) else path


def _positive(name: str, given: dict[str, str]) -> int | None:
    text = given.get(name)
    if text and not (re.fullmatch(r"\d{1,18}", text) and int(text)):
        raise DataError(f"{name}={text} will not do; give a whole number above 0")
    return int(text) if text else None
