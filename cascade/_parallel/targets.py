"""Reads `--scheduler`: an address, or a batch queue with the options of Kaldi's queue.pl."""

import argparse
import math
import os
import re
import shlex
import sys
from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn, TypeAlias

from cascade._io.errors import DataError

if TYPE_CHECKING:
    from distributed import Client

_LOCAL = "local", "run.pl"
_SYSTEMS = {
    **{name: name for name in ("slurm", "sge", "pbs")},
    **{"slurm.pl": "slurm", "queue.pl": "sge", "pbs.pl": "pbs"},
}
_ADDRESS = re.compile(r"\w+://.+|[^\s/]+:\d+")
_OPTION = re.compile(r"--?[A-Za-z]")  # and not a negative number
_WAIT = 120.0


@dataclass(frozen=True)
class Running:
    """A scheduler that someone else has started: its address, its scheduler file or a client."""

    scheduler: "str | Client"
    wait: float = _WAIT


@dataclass(frozen=True, kw_only=True)
class Queue:
    """A batch system to submit workers to. What is None is left to dask-jobqueue's settings."""

    system: str
    wait: float
    mem: str | None  # "0" asks for none
    per_thread: bool  # as Kaldi's slurm.pl and queue.pl take --mem
    gpu: int
    time: str | None
    num_threads: int | None
    max_jobs_run: int | None
    interface: str | None
    log_dir: str | None
    directives: tuple[str, ...]


Target: TypeAlias = Running | Queue


def target_of(scheduler: "str | Client") -> Target | None:
    """None stands for local threads."""
    if not isinstance(scheduler, str):
        if not isinstance(scheduler, getattr(sys.modules.get("distributed"), "Client", ())):
            raise DataError(
                f"the scheduler is a {type(scheduler).__name__}; give a str or a Dask Client"
            )
        return Running(scheduler)
    if scheduler.endswith(".json") and os.path.isfile(scheduler):  # noqa: PTH113 (never raises)
        return Running(scheduler)  # whose name may have spaces or quotes
    try:
        first, *options = shlex.split(scheduler) or ["local"]
    except ValueError as error:
        raise DataError(f"the scheduler {scheduler!r} cannot be read: {error}") from None
    name = first.rpartition("/")[2]  # as in utils/queue.pl
    if name in _LOCAL:
        return None
    if name in _SYSTEMS:
        return _queue(name, options)
    if not (_ADDRESS.fullmatch(first) or first.endswith(".json")):
        raise DataError(
            f"the scheduler {first!r} is unknown; give HOST:PORT, a scheduler file that ends in "
            ".json, slurm, sge, pbs or local"
        )
    return Running(first, _Parser(_WAIT).parse_args(options).wait)


class _Parser(argparse.ArgumentParser):
    def __init__(self, wait: float) -> None:
        super().__init__(add_help=False, allow_abbrev=False)
        self.add_argument("--wait", type=seconds, default=wait)

    def error(self, message: str) -> NoReturn:
        raise DataError(f"in the scheduler's options: {message}")


def _queue(system: str, options: list[str]) -> Queue:
    parser = _Parser(math.inf)
    parser.add_argument("--mem", type=size)
    parser.add_argument("--gpu", type=int, choices=range(65), default=0)
    for name in "--num-threads", "--max-jobs-run":
        parser.add_argument(name, type=count)
    for name in "--time", "--interface", "--log-dir", "--config":
        parser.add_argument(name)
    known, others = parser.parse_known_args(options)
    if vars(known).pop("config"):
        parser.error("Kaldi's queue.conf is not read; give the queue's own options, such as -q")
    directives: list[str] = []
    for word in others:
        if _OPTION.match(word):
            directives.append(_directive_word(word))
        elif directives:
            directives[-1] += f" {_directive_word(word)}"
        else:
            parser.error(f"{word!r} follows no option; the number of jobs is set by --jobs")
    known.time = known.time and _directive_word(known.time)
    known.per_thread = system in ("slurm.pl", "queue.pl")
    return Queue(system=_SYSTEMS[system], directives=tuple(directives), **vars(known))


def _directive_word(word: str) -> str:
    """As a job script holds it. Each queue has its own idea of escapes and comments."""
    if not word.isprintable() or re.search(r"""["'\\#]""", word):
        raise DataError(
            f"a job script cannot hold the scheduler's {word!r}; "
            "leave out quotes, backslashes, # and line breaks"
        )
    return f'"{word}"' if " " in word or not word else word


# argparse names these functions in its messages: "invalid count value".
def size(text: str) -> str:
    """As the queues read it, 4G is 4 GiB."""
    if text == "0":
        return text
    if not (found := re.fullmatch(r"(\d+(?:\.\d+)?) ?([KMGT])(?:I?B)?", text.upper())):
        raise argparse.ArgumentTypeError(f"{text!r} is no size; write it as 500M or 4G")
    return f"{found[1]}{found[2]}iB"


def count(text: str) -> int:
    if int(text) < 1:
        raise ValueError
    return int(text)


def seconds(text: str) -> float:
    if not float(text) > 0:
        raise ValueError
    return float(text)
