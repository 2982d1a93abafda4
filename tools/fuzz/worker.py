"""Tries folders in a child process, so that a crash or a hang is a finding like any other."""

import faulthandler
import gc
import mmap
import os
import signal
import tempfile
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

from cascade import CascadeError
from tools.fuzz.target import Uses

_IDLE_SECONDS = 600  # a hang that uses no processor time


@dataclass(frozen=True)
class Limits:
    """For one case. The time is the processor's, so a busy machine changes nothing."""

    seconds: float = 10
    megabytes: int = 1000


@dataclass(frozen=True)
class Outcome:
    results: int = 0
    refusals: tuple[str, ...] = ()
    fault: str = ""  # the report of anything else


class Worker:
    """The child serves case after case, and is replaced when it dies."""

    def __init__(self, uses: Callable[[Path], Uses], limits: Limits) -> None:
        self._uses, self._limits = uses, limits
        self._child = 0

    def run(self, folder: Path) -> Outcome:
        if not self._child:
            self._start()
        most = _megabytes(self._child) + self._limits.megabytes
        self._connection.send(folder)
        while not self._connection.poll(0.02):
            if _megabytes(self._child) > most:
                os.kill(self._child, signal.SIGUSR1)
        try:
            outcome: Outcome = self._connection.recv()
        except (EOFError, ConnectionError):
            return Outcome(fault=self._death())
        return outcome

    def close(self) -> None:
        if self._child:
            os.kill(self._child, signal.SIGKILL)
            self._death()

    def _start(self) -> None:
        self._connection, theirs = Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the child)
        self._child = os.fork()
        if not self._child:
            self._connection.close()
            self._serve(theirs)
        theirs.close()

    def _serve(self, connection: Connection) -> NoReturn:
        try:
            gc.freeze()  # or else some case would pay for copying the parent's objects
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            os.dup2(self._errors.fileno(), 2)
            faulthandler.disable()  # its stack is too small for the sanitizer's report of a crash
            warnings.simplefilter("error", RuntimeWarning)  # NumPy met a NaN or an overflow
            for limit in _LIMITS:
                signal.signal(limit, signal.SIG_DFL)
                faulthandler.register(limit, 2, all_threads=False, chain=True)
            while folder := connection.recv():
                self._errors.truncate(self._errors.seek(0))
                signal.setitimer(signal.ITIMER_PROF, self._limits.seconds)
                signal.alarm(_IDLE_SECONDS)
                connection.send(_outcome(self._uses(folder)))
        finally:
            os._exit(1)

    def _death(self) -> str:
        status = os.waitstatus_to_exitcode(os.waitpid(self._child, 0)[1])
        self._child = 0
        with self._connection, self._errors as errors:
            errors.seek(0)
            report = errors.read().decode(errors="replace")
        if status >= 0:
            return f"{report}the process ended with status {status}"
        return report + _LIMITS.get(-status, f"the process died of {signal.Signals(-status).name}")


_LIMITS: dict[int, str] = {
    signal.SIGPROF: "over the limit of time",
    signal.SIGALRM: "stuck",
    signal.SIGUSR1: "over the limit of memory",
}


def _outcome(uses: Uses) -> Outcome:
    results, refusals = 0, list[str]()
    try:
        while True:  # a generator that has raised is at its end
            try:
                if (use := next(uses, None)) is None:
                    return Outcome(results, tuple(refusals))
                use()
                results += 1
            except CascadeError as error:
                if len(str(error).splitlines()) != 1:
                    raise AssertionError("the refusal is not one line") from error
                refusals.append(str(error))
    except BaseException:
        return Outcome(fault=traceback.format_exc().strip())


def _megabytes(process: int) -> int:
    return int(Path(f"/proc/{process}/statm").read_text().split()[1]) * mmap.PAGESIZE >> 20
