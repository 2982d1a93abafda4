"""Workers as the jobs of Slurm, SGE or PBS, around a scheduler in this process."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dask.config
from distributed import Client, Security

from cascade._io.errors import CascadeError
from cascade._io.files import reporting
from cascade._io.progress import log
from cascade._io.signals import exiting_on_signals
from cascade._parallel.targets import Queue
from cascade._parallel.workers import missing_extra

_MEMORY = "4GiB"
_TIME = "12:00:00"
_STOCK_TIME = "00:30:00"  # dask-jobqueue's, which is too short to tune in
_ANSWER_SECONDS = 60
# dask-jobqueue quotes no path. Besides, Slurm expands %j, and SGE and PBS read HOST:PATH,PATH.
_PLAIN_PATH = re.compile(r"[\w@+=./-]+")


@dataclass(frozen=True)
class _System:
    cluster: str  # dask-jobqueue's class
    status: tuple[str, ...]  # with a job's id, prints something and succeeds while it is queued
    environment: str  # the directive that hands this process's environment to the job


_SYSTEMS = {
    "slurm": _System("SLURMCluster", ("squeue", "-h", "-j"), "--export=ALL"),
    "sge": _System("SGECluster", ("qstat", "-j"), "-V"),
    "pbs": _System("PBSCluster", ("qstat",), "-V"),
}


class Jobs:
    """They are cancelled when `stack` closes. Their logs are kept if something went wrong."""

    def __init__(self, queue: Queue, count: int, stack: ExitStack) -> None:
        for module in "dask_jobqueue", "cryptography":
            if not find_spec(module):
                raise missing_extra(module.replace("_", "-"))
        import dask_jobqueue

        self._queue, self._system = queue, _SYSTEMS[queue.system]
        self._keeps_logs = False
        kind = getattr(dask_jobqueue, self._system.cluster)
        if not shutil.which(command := kind.job_cls.submit_command):
            raise CascadeError(
                f"there is no {command} here; run this where you submit {queue.system} jobs"
            )
        stack.enter_context(exiting_on_signals())  # so that the jobs are cancelled
        self._logs = stack.enter_context(self._log_folder())
        self._security = stack.enter_context(_temporary_key(self._logs))
        try:
            self._cluster = kind(**self._settings())
        except (ValueError, RuntimeError, OSError) as error:
            raise CascadeError(f"cannot start a scheduler: {_one_line(error)}") from None
        stack.callback(self._cluster.close)
        self._jobs: list[Any] = []
        stack.callback(self._cancel)
        self.client = stack.enter_context(Client(self._cluster, set_as_default=False))
        self._submit(min(count, queue.max_jobs_run or count))

    def any_left(self) -> bool:
        """Whether some job is waiting or running. If the queue does not say, it may be."""

        def is_queued(id: str) -> bool:
            done = _ask([*self._system.status, id])
            return done is None or (done.returncode == 0 and bool(done.stdout.strip()))

        return any(is_queued(job.job_id) for job in self._jobs)

    def kept_logs(self) -> Path:
        self._keeps_logs = True
        return self._logs

    def _submit(self, count: int) -> None:
        """One by one, and not by `scale`, which only logs a refusal and then waits for ever."""
        spec = self._cluster.new_spec

        async def submit(number: int) -> None:
            address = self._cluster.scheduler.contact_address or self._cluster.scheduler.address
            self._jobs.append(spec["cls"](address, name=f"cascade-{number}", **spec["options"]))
            await self._jobs[-1].start()

        for number in range(1, count + 1):
            try:
                self._cluster.sync(submit, number)
            except (RuntimeError, ValueError, OSError) as error:
                cause = _one_line(str(error).rpartition("stderr:")[2])
                raise CascadeError(f"{self._queue.system} refused job {number}: {cause}") from None
        log.info(f"submitted {count} {self._queue.system} job{'s' * (count > 1)}")

    def _cancel(self) -> None:
        """The command fails if some job has ended already, but cancels the others."""
        if ids := [job.job_id for job in self._jobs if job.job_id]:
            command = [*shlex.split(self._jobs[0].cancel_command), *ids]
            if _ask(command) is None:
                log.warning(f"could not cancel the jobs; run {shlex.join(command)}")

    def _settings(self) -> dict[str, object]:
        queue = self._queue

        def configured(key: str) -> Any:
            return dask.config.get(f"jobqueue.{queue.system}.{key}", None)

        cores = queue.num_threads or configured("cores") or 1
        time = None if configured("walltime") == _STOCK_TIME else configured("walltime")
        interface = queue.interface or configured("interface")
        directives = [*configured("job-extra-directives"), *queue.directives]
        no_dashboard = "127.0.0.1:0"  # Dask serves HTTP in any case
        # sbatch refuses these beside --mem, which dask-jobqueue always writes.
        has_memory = any(each.startswith("--mem-per-") for each in directives) and not queue.mem
        own = {"dashboard": False, "dashboard_address": no_dashboard}
        return {
            "job_name": "cascade",
            "cores": cores,
            "processes": configured("processes") or 1,
            "memory": queue.mem or configured("memory") or _MEMORY,
            "walltime": queue.time or time or _TIME,
            "interface": interface,
            "python": configured("python") or shlex.quote(sys.executable),
            "log_directory": str(self._logs),
            "security": self._security,
            "scheduler_options": own | configured("scheduler-options"),
            "job_extra_directives": [
                self._system.environment,
                *(self._sge_resources(cores) if queue.system == "sge" else []),
                *directives,
            ],
            "job_directives_skip": [*configured("job-directives-skip"), *["--mem="] * has_memory],
            "worker_extra_args": [
                # Dask counts mapped graphs as memory, and would pause. The queue keeps the limit.
                *("--memory-limit", "0", "--no-dashboard", "--dashboard-address", no_dashboard),
                *configured("worker-extra-args"),
            ],
        }

    def _sge_resources(self, cores: int) -> Iterator[str]:
        """dask-jobqueue asks SGE for neither shell, memory nor cores."""
        yield "-S /bin/bash"
        if self._queue.mem:
            yield f"-l mem_free={self._queue.mem.removesuffix('iB')}"
        if cores > 1 and not any(each.startswith("-pe ") for each in self._queue.directives):
            yield f"-pe smp {cores}"

    @contextmanager
    def _log_folder(self) -> Iterator[Path]:
        """Only its owner can open it, since it holds the workers' key too."""
        configured = dask.config.get(f"jobqueue.{self._queue.system}.log-directory", None)
        named = self._queue.log_dir or configured
        parent = Path(named or ".").expanduser().absolute()
        if not _PLAIN_PATH.fullmatch(str(parent)):
            raise CascadeError(
                f"a job script cannot name the folder {parent}; give the scheduler a --log-dir "
                "without spaces or signs"
            )
        with reporting(parent, "write"):
            parent.mkdir(parents=True, exist_ok=True)
            folder = Path(tempfile.mkdtemp(prefix="cascade-jobs-", dir=parent))
        try:
            yield folder
        finally:
            if not (named or self._keeps_logs):
                shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _temporary_key(folder: Path) -> Iterator[Security]:
    """Whoever can reach a scheduler can run code as its user, so it asks for this key."""
    made, file = Security.temporary(), folder / "key.pem"
    with reporting(file, "write"):
        file.write_text(made.tls_worker_key + made.tls_worker_cert)
    roles = "client", "scheduler", "worker"
    files = {f"tls_{role}_{part}": str(file) for role in roles for part in ("key", "cert")}
    try:
        yield Security(require_encryption=True, tls_ca_file=str(file), **files)
    finally:
        file.unlink(missing_ok=True)


def _ask(command: list[str]) -> subprocess.CompletedProcess[bytes] | None:
    """None if the queue's command is absent, or hangs."""
    try:
        return subprocess.run(command, capture_output=True, timeout=_ANSWER_SECONDS)
    except (OSError, subprocess.TimeoutExpired):
        return None


def _one_line(cause: object) -> str:
    return " ".join(str(cause).split())
