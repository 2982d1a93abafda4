"""The `cascade` commands that steps run, and their options as `conf.yaml` gives them."""

import io
import shlex
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeAlias

from cascade._io.errors import CascadeError
from cascade._io.replacing import replacing
from cascade._tasks.recipes.nodes import Node, unknown

_BY_MAKE = "jobs", "scheduler", "memory"


@dataclass(frozen=True)
class Flag:
    takes_value: bool
    takes_file: bool
    is_repeated: bool
    opposite: str | None  # as --no-pruning is of --pruning


class Program(Protocol):
    """The command line, which is a layer above this one."""

    def flags(self, command: Sequence[str]) -> Mapping[str, Flag]:
        """The long options, without their dashes."""

    def run(self, words: Sequence[str]) -> int:
        """The exit status."""


@dataclass(frozen=True)
class File:
    """A word that names an input, whose content counts and whose place does not."""

    path: Path
    prefix: str = ""

    def __str__(self) -> str:
        return f"{self.prefix}{self.path}"


Word: TypeAlias = str | File


class CommandFailed(CascadeError):
    def __init__(self, name: str, status: int) -> None:
        super().__init__(f"`cascade {name}` ended with status {status}")
        self.status = status


def files_of(words: Iterable[Word]) -> list[Path]:
    return [word.path for word in words if isinstance(word, File)]


def settings_of(words: Iterable[Word]) -> list[str]:
    return [f"{word.prefix}FILE" if isinstance(word, File) else word for word in words]


def read_options(
    pairs: Iterable[tuple[Node, Node]],
    flags: Mapping[str, Flag],
    reserved: Collection[str],
    locate: Callable[[Node], Path],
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
        options[name] = _words(name, value, flags[name], locate)
    return tuple(word for name in sorted(options) for word in options[name])


def _words(name: str, value: Node, flag: Flag, locate: Callable[[Node], Path]) -> list[Word]:
    if not flag.takes_value:
        return [f"--{name}"] if value.flag() else [flag.opposite] if flag.opposite else []
    prefix = f"--{name}="
    if value.is_mapping and flag.is_repeated:
        values = [(f"{prefix}{key.text()}=", each) for key, each in value.pairs()]
    elif flag.is_repeated or flag.takes_file:
        values = [(prefix, each) for each in (value.items() if flag.is_repeated else [value])]
    else:
        return [prefix + ",".join(each.text() for each in value.items())]
    return [
        File(locate(each), start)
        if flag.takes_file and not each.text().isdecimal()  # --classes takes either
        else start + each.text()
        for start, each in values
    ]


@dataclass(frozen=True)
class Runner:
    """Runs commands in this process, with the `resources` that each of them takes."""

    program: Program
    resources: Mapping[str, str]
    threads: int

    def __call__(self, command: str, words: Iterable[Word], stdout: Path | None = None) -> None:
        flags = self.program.flags(command.split())
        taken = {name: value for name, value in self.resources.items() if name in flags}
        if "jobs" in taken and "scheduler" not in taken:
            taken["jobs"] = str(self.threads)
        extra = [f"--{name}={value}" for name, value in taken.items()]
        line = [*command.split(), *map(str, words), *extra]
        redirection = f" > {shlex.quote(str(stdout))}" if stdout else ""
        print(f"$ cascade {shlex.join(line)}{redirection}", file=sys.stderr, flush=True)
        with _printing_to(stdout) if stdout else nullcontext():
            status = self.program.run(line)
        if status:
            raise CommandFailed(command, status)


@contextmanager
def _printing_to(path: Path) -> Iterator[None]:
    with replacing(path) as file:
        text = io.TextIOWrapper(file, "utf-8", "replace", "\n")
        with redirect_stdout(text):
            yield
        text.detach()
