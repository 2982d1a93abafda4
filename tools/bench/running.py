"""Runs and measures processes."""

import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tools.bench.results import Measurement

CASCADE = (sys.executable, "-m", "cascade")

# A child's peak memory starts at its parent's, so a small parent is put between.
_PARENT = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(usage.ru_utime + usage.ru_stime, time.perf_counter() - start, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass(frozen=True)
class Setup:
    data: Path
    """The folder of the corpora."""
    work: Path
    """An empty folder for the topic's models and other files."""
    moses: Path | None
    """A Moses tree with `bin/` and `scripts/`."""
    moses2: Path | None
    """The program."""
    repeats: int

    def moses_program(self, name: str) -> Path | None:
        return self.moses / "bin" / name if self.moses else None

    def in_turn(self, *sides: Callable[[], Measurement]) -> list[Measurement]:
        """Each side's median. They alternate, so that a busy spell falls on all of them."""
        rounds = [[side() for side in sides] for _ in range(self.repeats)]
        ranked = (sorted(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True))
        return [runs[(len(runs) - 1) // 2] for runs in ranked]


@dataclass(frozen=True)
class Run:
    lines: list[str]
    errors: str
    cpu_seconds: float
    wall_seconds: float
    megabytes: float


def run(*command: object, input: str = "") -> Run:
    """A whole process with its children."""
    words = [str(word) for word in command]
    with tempfile.NamedTemporaryFile("r") as usage:
        done = subprocess.run(
            [sys.executable, "-S", "-c", _PARENT, usage.name, *words],
            input=input.encode(),
            capture_output=True,
        )
        errors = done.stderr.decode(errors="replace")
        if done.returncode:
            raise SystemExit(f"{errors[-2000:]}\nfailed: {' '.join(words)}")
        cpu, wall, kilobytes = map(float, usage.read().split())
    return Run(done.stdout.decode().split("\n")[:-1], errors, cpu, wall, kilobytes / 1024)


def fed(*command: object, lines: Sequence[str]) -> Run:
    """A program that answers each line with a line. Its times start once it has answered a
    one-word line, so they leave out its loading."""
    words = [str(word) for word in command]
    pipe, text = subprocess.PIPE, "".join(f"{line}\n" for line in lines).encode()
    with (
        tempfile.TemporaryFile() as errors,
        subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=errors) as process,
    ):
        source, results = process.stdin, process.stdout
        assert source and results
        clock = ~process.pid << 3 | 2  # Linux's number for the process's CPU clock

        def send(data: bytes) -> None:
            source.write(data)
            source.flush()

        def receive() -> str:
            if not (line := results.readline()):
                errors.seek(0)
                raise SystemExit(f"{errors.read()[-2000:]!r}\nfailed: {' '.join(words)}")
            return line.decode().strip("\n ")

        send(b"a\n")
        receive()
        cpu, wall = time.clock_gettime(clock), time.perf_counter()
        threading.Thread(target=send, args=[text], daemon=True).start()
        answers = [receive() for _ in lines]
        cpu, wall = time.clock_gettime(clock) - cpu, time.perf_counter() - wall
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
        process.kill()
    return Run(answers, "", cpu, wall, int(peak[0]) / 1024)


def beyond_loading(whole: Run, first: Run) -> Run:
    """`first` is the same command on its first input alone."""
    return replace(
        whole,
        cpu_seconds=whole.cpu_seconds - first.cpu_seconds,
        wall_seconds=whole.wall_seconds - first.wall_seconds,
    )
