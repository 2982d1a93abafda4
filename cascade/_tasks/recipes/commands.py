"""The `cascade` commands that steps run, and their options as `conf.yaml` gives them."""

import io
import os
import shlex
import subprocess
import sys
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias

from cascade._io.errors import CascadeError, unknown
from cascade._io.replacing import replacing
from cascade._io.yaml_classes import Node
from cascade._tasks.recipes.steps import Job

_BY_MAKE = "jobs", "scheduler", "memory"
_PATHS = "$EXP/", "./", "../", "~/", "/"

SCRIPT = "python"


@dataclass(frozen=True)
class Flag:
    takes_value: bool
    takes_file: bool
    takes_name: bool  # or a number, in place of that file
    is_repeated: bool
    opposite: str | None  # as --no-pruning is of --pruning


class Program(Protocol):
    """The command line, which is a layer above this one."""

    def flags(self, command: Sequence[str]) -> Mapping[str, Flag]:
        """The long options, without their dashes."""

    def kinds(self) -> Collection[str]:
        """What `cascade train` makes."""

    def run(self, words: Sequence[str]) -> int:
        """The exit status."""


@dataclass(frozen=True)
class File:
    """A word that names an input, whose content counts and whose place does not."""

    path: Path
    prefix: str = ""

    def __str__(self) -> str:
        return f"{self.prefix}{self.path}"


class Made(File):
    """A word that names what the step itself writes."""


Word: TypeAlias = str | File


@dataclass(frozen=True)
class Command:
    name: str  # such as `train phrase`, or SCRIPT
    words: Sequence[Word]
    stdout: Path | None = None


class CommandFailed(CascadeError):
    def __init__(self, name: str, status: int) -> None:
        super().__init__(f"`{name}` ended with status {status}")
        self.status = status


def files_of(words: Iterable[Word]) -> list[Path]:
    return [word.path for word in words if type(word) is File]


def settings_of(words: Iterable[Word]) -> list[str]:
    return [f"{word.prefix}FILE" if isinstance(word, File) else word for word in words]


def is_path(text: str, path: Path) -> bool:
    """Of a word that could be a name too. `path` is where it would lead."""
    return text.startswith(_PATHS) or (bool(text) and os.path.exists(path))  # noqa: PTH110


def read_options(
    pairs: Iterable[tuple[Node, Node]], flags: Mapping[str, Flag], reserved: Collection[str]
) -> tuple[Word, ...]:
    """`order: 3` is --order=3 and `pruning: false` is --no-pruning. Their order does not count."""
    known = [name for name in flags if name not in (*reserved, *_BY_MAKE, "output", "help")]
    options: dict[str, list[Word]] = {}
    for key, value in pairs:
        name = key.text().replace("_", "-")
        if name in _BY_MAKE:
            raise key.error(f"{name} changes no result; give it to Make, as {name.upper()}=")
        if name not in known:
            raise key.error(unknown("option", name, known))
        options[name] = _words(name, value, flags[name])
    return tuple(word for name in sorted(options) for word in options[name])


def _words(name: str, value: Node, flag: Flag) -> list[Word]:
    if not flag.takes_value:
        return [f"--{name}"] if value.read(bool) else [flag.opposite] if flag.opposite else []
    prefix = f"--{name}="
    if value.is_mapping and flag.is_repeated:
        values = [(f"{prefix}{key.text()}=", each) for key, each in value.pairs()]
    elif flag.is_repeated or flag.takes_file:
        values = [(prefix, each) for each in (value.items() if flag.is_repeated else [value])]
    else:
        return [prefix + ",".join(each.text() for each in value.items())]

    def word(prefix: str, node: Node) -> Word:
        text = node.text()
        if flag.takes_file and (not flag.takes_name or is_path(text, node.read(Path))):
            return File(node.read(Path), prefix)
        return prefix + text

    return [word(*each) for each in values]


@dataclass(frozen=True)
class Runner:
    """Runs commands in this process, with the `resources` that each of them takes."""

    program: Program
    resources: Mapping[str, str]
    threads: int

    def job(self, *commands: Command) -> Job:
        def make(_: Path) -> None:
            for each in commands:
                self._run(each)

        folders = (str(each.stdout.parent) for each in commands if each.stdout)
        return Job(
            [[each.name, *settings_of(each.words)] for each in commands],
            files_of(word for each in commands for word in each.words),
            make,
            [*(shlex.join(["mkdir", "-p", each]) for each in folders), *map(self._line, commands)],
        )

    def _words(self, command: Command) -> list[str]:
        if command.name == SCRIPT:
            return [sys.executable, *map(str, command.words)]
        flags = self.program.flags(command.name.split()) if self.resources else {}
        taken = {name: value for name, value in self.resources.items() if name in flags}
        if "jobs" in taken and "scheduler" not in taken:
            taken["jobs"] = str(self.threads)
        extra = [f"--{name}={value}" for name, value in taken.items()]
        return ["cascade", *command.name.split(), *map(str, command.words), *extra]

    def _line(self, command: Command) -> str:
        redirection = f" > {shlex.quote(str(command.stdout))}" if command.stdout else ""
        return shlex.join(self._words(command)) + redirection

    def _run(self, command: Command) -> None:
        print(f"$ {self._line(command)}", file=sys.stderr, flush=True)
        words = self._words(command)
        with _printing_to(command.stdout) if command.stdout else nullcontext():
            is_script = command.name == SCRIPT
            status = subprocess.call(words) if is_script else self.program.run(words[1:])
        if status:
            raise CommandFailed(" ".join(words[:2]), status)


@contextmanager
def _printing_to(path: Path) -> Iterator[None]:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, "utf-8", "replace", "\n")
        with redirect_stdout(text):
            yield
        text.detach()
