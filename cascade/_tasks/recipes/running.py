"""Runs one step: under a lock, into a log, and into a draft."""

import faulthandler
import os
import resource
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from cascade._io.errors import CascadeError
from cascade._io.files import reporting
from cascade._io.progress import log
from cascade._io.replacing import drafting
from cascade._tasks.recipes.commands import CommandFailed
from cascade._tasks.recipes.drafts import check_replaceable, draft_of
from cascade._tasks.recipes.experiment import Experiment
from cascade._tasks.recipes.files import log_lines, remove
from cascade._tasks.recipes.steps import Record, Step, listing, why_stale

_LINES_SHOWN = 5
_STARTED = "# started "


def run(step: Step, experiment: Experiment) -> None:
    """Do nothing if the steps before it turned out to change none of its inputs."""
    lock = drafting(experiment.state / step.name, alone=True)  # there may be two Makes
    with reporting(experiment.folder, "write"), lock:
        path, reason = experiment.log(step.name), None
        try:
            if (reason := why_stale(step, experiment)) is None:
                experiment.output(step.name).touch()  # for Make
                return
        except CascadeError:  # the attempt will report that
            pass
        _say(sys.stdout, step.name + (f", since {reason}" if reason else ""))
        try:
            with _logged(path):
                message = _attempt(step, experiment)
        except _Logged:
            lines = [line for line in _last_attempt(path) if line and not line.startswith("$ ")]
            _say(sys.stderr, *lines[-_LINES_SHOWN:])
            raise CascadeError(f"{step.name} failed; see {path}") from None
        warnings = [line for line in _last_attempt(path) if line.startswith("cascade: warning: ")]
        for line in list(dict.fromkeys(warnings))[:_LINES_SHOWN]:
            _say(sys.stderr, line.replace("cascade", step.name, 1))
        if message:
            _say(sys.stdout, message)


def _say(stream: TextIO, *lines: str) -> None:
    """In one write, since other steps share the terminal."""
    stream.write("".join(f"{line}\n" for line in lines))
    stream.flush()


class _Logged(Exception):
    """A failure whose cause is in the log."""


def _attempt(step: Step, experiment: Experiment) -> str | None:
    try:
        return _make(step, experiment)
    except CommandFailed as failure:
        print(f"# {failure}", file=sys.stderr)
    except (CascadeError, MemoryError) as error:
        log.error("out of memory" if isinstance(error, MemoryError) else error)
    except OSError as error:
        log.error(f"{error.filename or experiment.folder}: {error.strerror or error}")
    except Exception:  # such as a fault in the recipe's own script
        traceback.print_exc()
    raise _Logged


def _make(step: Step, experiment: Experiment) -> str | None:
    name, output = step.name, experiment.output(step.name)
    scratch, last = experiment.scratch(name), Record.read(name, experiment)
    heading = f"{_STARTED}{time.strftime('%Y-%m-%d %H:%M:%S')} in {Path.cwd()}"
    try:
        record = Record.of(job := step.job(), last, experiment)
        if record != last:  # else this takes up an interrupted attempt
            remove(scratch)
            os.truncate(experiment.log(name), 0)
    finally:
        print(heading, file=sys.stderr)
    check_replaceable(output, job.inputs, is_known=last is not None)
    record.write(name, experiment)
    start = sum(os.times()[:4])
    with nullcontext(output) if job.commands else draft_of(output, scratch) as folder:
        message = job.make(folder)
    seconds = sum(os.times()[:4]) - start
    if not output.is_dir():
        raise CascadeError(f"there is no {output}; save the model to the script's first argument")
    output.touch()
    users = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    megabytes = max(resource.getrusage(each).ru_maxrss for each in users) / 1024
    done = replace(record, outputs=listing(output), cpu_seconds=seconds, peak_megabytes=megabytes)
    done.write(name, experiment)
    remove(scratch)
    print(f"# finished in {seconds:.1f} CPU seconds and {megabytes:.0f} MB", file=sys.stderr)
    return message


@contextmanager
def _logged(path: Path) -> Iterator[None]:
    """Whatever this process and its children print goes to the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    with path.open("a", 1, "utf-8", "backslashreplace") as file, redirect_stderr(file):
        if not faulthandler.is_enabled():
            faulthandler.enable(2)
        for descriptor in saved:
            os.dup2(file.fileno(), descriptor)
        try:
            yield
        finally:
            sys.stdout.flush()
            for descriptor, copy in saved.items():
                os.dup2(copy, descriptor)
                os.close(copy)


def _last_attempt(path: Path) -> list[str]:
    return "\n".join(log_lines(path)).rpartition(_STARTED)[2].splitlines()[1:]
