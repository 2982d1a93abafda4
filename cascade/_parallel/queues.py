"""Workers as the jobs of Slurm, SGE or PBS, around a scheduler in this process."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from distributed import Client, Security

from cascade._io.errors import CascadeError
from cascade._io.files import reporting
from cascade._io.progress import log
from cascade._io.signals import exiting_on_signals
from cascade._parallel.dialects import DIALECTS, ask, configured, is_hopeless
from cascade._parallel.targets import Queue
from cascade._parallel.workers import missing_extra

_TIME = "12:00:00"
_STOCK_TIME = "00:30:00"  # dask-jobqueue's, which is too short to tune in
# dask-jobqueue quotes no path. Besides, Slurm expands %j, and SGE and PBS read HOST:PATH,PATH.
_PLAIN_PATH = re.compile(r"[\w@+=./-]+")


class Jobs:
    """They are cancelled when `stack` closes. Their logs are kept if something went wrong."""

    def __init__(self, queue: Queue, count: int, stack: ExitStack) -> None:
        for module in "dask_jobqueue", "cryptography":
            if not find_spec(module):
                raise missing_extra(module.replace("_", "-"))
        import dask_jobqueue

        self._queue, self._dialect = queue, DIALECTS[queue.system]
        self._keeps_logs = False
        if not shutil.which(command := self._dialect.submit):
            raise CascadeError(
                f"there is no {command} here; run this where you submit {queue.system} jobs"
            )
        stack.enter_context(exiting_on_signals())  # so that the jobs are cancelled
        self._logs = stack.enter_context(self._log_folder())
        security = stack.enter_context(_temporary_key(self._logs))
        try:
            cluster = getattr(dask_jobqueue, self._dialect.cluster)(**self._settings(security))
        except (ValueError, RuntimeError, OSError) as error:
            raise CascadeError(f"cannot start a scheduler: {_one_line(error)}") from None
        stack.callback(cluster.close)
        self._ids: list[str] = []
        stack.callback(self._cancel)
        self.client = stack.enter_context(Client(cluster, set_as_default=False))
        script = cluster.job_script()
        if contact := configured(queue, "scheduler-options").get("contact_address"):
            script = script.replace(cluster.scheduler_address, contact)
        self._submit(script, min(count, queue.max_jobs_run or count))

    def state(self) -> tuple[str, str]:
        """What the queue says of the most hopeful job, and the error if there is no hope."""
        system, worst = self._queue.system, ""
        for id in self._ids:
            try:
                state = self._dialect.state(id)
            except (OSError, subprocess.TimeoutExpired):
                return f"{system} does not answer", ""
            if state and not is_hopeless(state):
                return f"{system} job {id} is {state}", ""
            worst = worst or (state and f"{system} job {id} is {state}")
        if worst:
            return "", f"{worst}, and will not start; check the scheduler's --time, --mem and queue"
        return "", f"all {system} jobs have ended, with work left; check their --time and --mem"

    def kept_logs(self) -> Path:
        self._keeps_logs = True
        return self._logs

    def _submit(self, script: str, count: int) -> None:
        """Not by the cluster's `scale`, which only logs a refusal and then waits for ever."""
        system, file = self._queue.system, self._logs / "job.sh"
        for number in range(1, count + 1):
            with reporting(file, "write"):
                file.write_text(f"{script.rstrip()} --name cascade-{number}\n")
            try:
                done = ask(self._dialect.submit, str(file))
            except (OSError, subprocess.TimeoutExpired) as error:
                raise CascadeError(f"cannot submit {system} job {number}: {error}") from None
            if done.returncode or not (id := re.search(r"\d+", done.stdout)):
                cause = _one_line(done.stderr or done.stdout)
                raise CascadeError(f"{system} refused job {number}: {cause}")
            self._ids.append(id[0])
        log.info(f"submitted {count} {system} job{'s' * (count > 1)}")

    def _cancel(self) -> None:
        """The command fails if some job has ended already, but cancels the others."""
        try:
            if self._ids:
                ask(self._dialect.cancel, *self._ids)
        except (OSError, subprocess.TimeoutExpired):
            log.warning(
                f"could not cancel the jobs; run {self._dialect.cancel} {' '.join(self._ids)}"
            )

    def _settings(self, security: Security) -> dict[str, object]:
        queue, site = self._queue, partial(configured, self._queue)
        cores = queue.num_threads or site("cores") or 1
        time = None if site("walltime") == _STOCK_TIME else site("walltime")
        given = [*site("job-extra-directives"), *queue.directives]
        directives, own = self._dialect.settings(queue, cores, given)
        skipped = [*site("job-directives-skip"), *own.get("job_directives_skip", [])]
        no_dashboard = "127.0.0.1:0"  # Dask serves HTTP in any case
        options = {"dashboard": False, "dashboard_address": no_dashboard}
        return own | {
            "job_name": "cascade",
            "cores": cores,
            "processes": site("processes") or 1,
            "memory": "1GiB",  # required, but the directives ask for it
            "walltime": queue.time or time or _TIME,
            "interface": queue.interface or site("interface"),
            "python": site("python") or shlex.quote(sys.executable),
            "log_directory": str(self._logs),
            "security": security,
            "scheduler_options": options | site("scheduler-options"),
            "job_extra_directives": [*site("job-extra-directives"), *directives, *queue.directives],
            "job_directives_skip": skipped,
            "worker_extra_args": [
                # Dask counts mapped graphs as memory, and would pause. The queue keeps the limit.
                *("--memory-limit", "0", "--no-dashboard", "--dashboard-address", no_dashboard),
                *site("worker-extra-args"),
            ],
        }

    @contextmanager
    def _log_folder(self) -> Iterator[Path]:
        """Only its owner can open it, since it holds the workers' key too."""
        named = self._queue.log_dir or configured(self._queue, "log-directory")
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


def _one_line(cause: object) -> str:
    return " ".join(str(cause).split())
