"""A real Dask scheduler and its workers, as processes that listen only on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest

import cascade

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


class Cluster:
    """Its processes run in a folder of their own, so that relative paths mean nothing to them."""

    def __init__(self, folder):
        from distributed import Client

        self.folder, self.workers = folder, []
        self.file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", self.file)
        eventually(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        self.address = json.loads(self.file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def _start(self, role, *arguments, path=()):
        path = [*path, Path(cascade.__file__).parents[1], Path(__file__).parent]
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(map(str, path)),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
            # Idle, these would take a twentieth of a core in each process.
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
            "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
            "DASK_DISTRIBUTED__ADMIN__SYSTEM_MONITOR__INTERVAL": "10s",
        }
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *LOOPBACK]
        with (self.folder / f"{role}.log").open("ab") as log:
            return subprocess.Popen(
                command, cwd=self.folder, env=environment, stdout=log, stderr=log
            )

    def grow_to(self, count, path=()):
        """`path` is where new workers look for modules first."""
        self.workers = [each for each in self.workers if each.poll() is None]
        while len(self.workers) < count:
            options = "--nthreads", "1", "--no-nanny", "--memory-limit", "0"
            self.workers.append(self._start("worker", self.address, *options, path=path))
        eventually(lambda: len(self.client.nthreads()) == count)

    def kill_worker(self, pid=None):
        """The next test that asks for `cluster` has two again."""
        worker = next(each for each in self.workers if pid in (None, each.pid))
        worker.send_signal(signal.SIGKILL)
        worker.wait()
        self.workers.remove(worker)

    def close(self):
        self.client.close()
        for each in *self.workers, self.scheduler:
            each.kill()
            each.wait()


def require_dask():
    if not find_spec("distributed"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the extra `cluster`")


@pytest.fixture(scope="session")
def _running_cluster(tmp_path_factory):
    require_dask()
    running = Cluster(tmp_path_factory.mktemp("cluster"))
    yield running
    running.close()


@pytest.fixture
def cluster(_running_cluster):
    """A scheduler at `.address` with two workers of one thread."""
    _running_cluster.grow_to(2)
    return _running_cluster
